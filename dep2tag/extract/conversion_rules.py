"""Table 1 of Bhatt, Rambow and Xia (2012): from analysed pairs to etree-based rules."""

from msgspec import Struct

from dep2tag.extract.analysis import Analysis
from dep2tag.extract.arguments import ArgumentTable
from dep2tag.extract.etrees import Cutter
from dep2tag.extract.frames import Frames, Rule, RuleTable
from dep2tag.extract.silent_heads import fold_silent_heads
from dep2tag.trees.derivation import Step
from dep2tag.trees.sentence import Sentence


class Cut(Struct):
    ds_const: Sentence
    steps: list[Step]
    frames: Frames


def cut(analysis: Analysis, table: ArgumentTable, cutter: Cutter) -> Cut:
    arguments = table.mark(analysis.sentence)
    analysis = fold_silent_heads(analysis, arguments, table.profile.is_punctuation)
    frames = Frames(analysis.sentence, arguments, table.profile)
    return Cut(analysis.sentence, cutter.cut(analysis, arguments, frames.dependents), frames)


def extract_rule_table(analyses: list[Analysis], table: ArgumentTable) -> RuleTable:
    """Each rule keeps the shortest sentence that it came from, with its word in angle brackets."""
    cutter = Cutter(table.profile.binary)
    rules: dict[tuple[str, str, str], Rule] = {}
    for analysis in sorted(analyses, key=lambda analysis: len(analysis.spines)):
        result = cut(analysis, table, cutter)
        for step, position in zip(result.steps, result.frames.word_positions, strict=True):
            key = result.frames.exact(position), result.frames.coarse(position), step.template
            if key not in rules:
                words = analysis.sentence.words
                words[step.anchor - 1] = f"<{words[step.anchor - 1]}>"
                text = cutter.templates[step.template].text
                rules[key] = Rule(0, *key, text, analysis.sentence.id, _around(words, step.anchor - 1))
            rules[key].count += 1
    return RuleTable(rules.values())


def _around(words: list[str], place: int, reach: int = 40) -> str:
    shown = words[max(0, place - reach) : place + reach + 1]
    return " ".join(["…"] * (place > reach) + shown + ["…"] * (place + reach + 1 < len(words)))
