"""Table 1 of Bhatt, Rambow and Xia (2012): from pairs of DS_const and PS to etree-based rules."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from msgspec.structs import replace

from dep2tag.extract.analysis import Analysis
from dep2tag.extract.arguments import ArgumentTable
from dep2tag.extract.etrees import Cutter
from dep2tag.extract.frames import Frames
from dep2tag.extract.outlines import FIXED, moves_of
from dep2tag.extract.rule_table import Rule, RuleTable, sites_text
from dep2tag.extract.silent_heads import fold_silent_heads
from dep2tag.trees.derivation import Step
from dep2tag.trees.template import Template

_Key = tuple[str, str, str]  # a frame, its coarse frame, and an etree's name


def extract_conversion_rules(pairs: list[Analysis], table: ArgumentTable) -> RuleTable:
    """The paper's ExtConvRules. `analyse` has chosen each pair's head children, as in step 2."""
    cutter, rules = Cutter(table.profile.binary), _Rules()
    for pair in sorted(pairs, key=lambda pair: len(pair.spines)):
        # Steps 1 and 2: mark each dependent as argument or adjunct, in DS_const and so in the PS.
        pair, frames = marked(pair, table)
        pair = _in_frame_tags(pair, frames)
        # Step 3: deflat the PS and extract etrees from it.
        steps = cutter.cut(pair, frames.arguments, frames.dependents)
        # Step 4: a rule from each word's frame to the etree that it anchors.
        rules.add_all(pair, frames, steps, cutter.templates, frames.word_positions)
        # An optional argument and its head also get the rules that they would have if it were an adjunct.
        if loose := frames.without_optional_arguments():
            steps = cutter.cut(pair, loose.arguments, loose.dependents)
            changed = [word for word in frames.word_positions if loose.exact(word) != frames.exact(word)]
            rules.add_all(pair, loose, steps, cutter.templates, changed)
    return rules.table()


def marked(analysis: Analysis, table: ArgumentTable) -> tuple[Analysis, Frames]:
    """Step 1 of both tables, with section 5's revision: an EC has no etree, and so can head no word."""
    arguments = table.mark(analysis.sentence)
    analysis = fold_silent_heads(analysis, arguments, table.profile.is_punctuation)
    return analysis, Frames(analysis.sentence, arguments, table.profile)


def _in_frame_tags(analysis: Analysis, frames: Frames) -> Analysis:
    """A preterminal that repeats the word's tag is spelt as in the frame, to fit any word that matches."""
    if frames.frame_tags is frames.tags:
        return analysis
    spines = [
        (frame_tag, *spine[1:]) if spine[0] == tag else spine
        for spine, tag, frame_tag in zip(analysis.spines, frames.tags, frames.frame_tags, strict=True)
    ]
    return replace(analysis, spines=spines)


def _ways(analysis: Analysis, frames: Frames) -> dict[int, str]:
    """How each word's phrase comes to its head."""
    ways = dict.fromkeys(frames.word_positions, FIXED)
    for head in frames.word_positions:
        if below := frames.dependents[head]:
            levels = [analysis.levels[dependent - 1] for dependent in below]
            _, moves = moves_of(head, analysis.spines[head - 1], below, levels, frames.fixed(head))
            ways.update((move.dependent, move.how) for move in moves)
    return ways


class _Rules:
    """Each rule keeps the first sentence that it came from, with its word in angle brackets."""

    def __init__(self) -> None:
        self.rules: dict[_Key, Rule] = {}
        self.sites: defaultdict[_Key, Counter[tuple[str, ...]]] = defaultdict(Counter)

    def add_all(
        self,
        pair: Analysis,
        frames: Frames,
        steps: list[Step],
        templates: Mapping[str, Template],
        words: list[int],
    ) -> None:
        ways, step_of = _ways(pair, frames), dict(zip(frames.word_positions, steps, strict=True))
        for position in words:
            name = step_of[position].template
            self.add(frames, position, templates[name].text, name, ways[position])

    def add(self, frames: Frames, position: int, etree: str, name: str, how: str) -> None:
        key = frames.exact(position), frames.coarse(position), name
        if key not in self.rules:
            self.rules[key] = Rule(
                0, key[0], etree, name, key[1], "", frames.sentence.id, _example(frames, position)
            )
        self.rules[key].count += 1
        self.sites[key][how, *frames.surroundings(position)] += 1

    def table(self) -> RuleTable:
        for key, rule in self.rules.items():
            rule.sites = sites_text(self.sites[key])
        return RuleTable(self.rules.values())


def _example(frames: Frames, position: int, reach: int = 40) -> str:
    words, place = frames.sentence.words, frames.word_positions.index(position)
    words[place] = f"<{words[place]}>"
    shown = words[max(0, place - reach) : place + reach + 1]
    return " ".join(["…"] * (place > reach) + shown + ["…"] * (place + reach + 1 < len(words)))
