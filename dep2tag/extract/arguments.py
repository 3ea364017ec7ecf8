"""Which dependents are arguments (Table 1, step 1): by the profile's table, or by one learnt from pairs."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from dep2tag.extract.analysis import Analysis, category_of
from dep2tag.rules.profile import Profile
from dep2tag.trees.sentence import Sentence, Token, dependents_of

Entry = tuple[str, str, str]  # the head's coarse tag, the label, the dependent's coarse tag
ANY_TAG = "*"

# An argument is a phrase that its head often has, has once, and does not get by repeating its category.
_MIN_SHARE_OF_HEADS = 0.1
_MIN_PHRASAL = 0.9
_MAX_REPEATED = 0.05
_MAX_ON_A_LAYER = 0.3


class ArgumentTable:
    def __init__(self, profile: Profile, learnt: Iterable[Entry] = ()) -> None:
        self.profile = profile
        self.learnt = frozenset(learnt)
        self._known: dict[tuple[str, ...], bool] = {}

    def mark(self, sentence: Sentence) -> list[bool]:
        """For each token, whether it is an argument of its head."""
        tokens = sentence.tokens
        marks = []
        for token in tokens:
            head = tokens[token.head - 1]
            key = head.upos, head.xpos, token.deprel, token.upos, token.xpos
            mark = self._known.get(key)
            if mark is None:
                mark = self._known[key] = self._is_argument(head, token)
            marks.append(mark)
        return marks

    def _is_argument(self, head: Token, dependent: Token) -> bool:
        if not self.profile.learns_arguments:
            return self.profile.is_argument(head, dependent)
        link = self.profile.coarse_tag(head), dependent.deprel.casefold()
        return any((*link, tag) in self.learnt for tag in (ANY_TAG, self.profile.coarse_tag(dependent)))


@dataclass
class _Tally:
    links: int = 0
    heads: int = 0
    phrasal: int = 0
    on_a_layer: int = 0


def learn_arguments(analyses: list[Analysis], profile: Profile) -> ArgumentTable:
    """Where links have no labels to speak of, the dependent's tag stands in for one."""
    if not profile.learns_arguments:
        return ArgumentTable(profile)
    labels = {token.deprel for item in analyses for token in item.sentence.tokens if not token.empty}
    is_labelled = len(labels) > 3
    tallies: defaultdict[Entry, _Tally] = defaultdict(_Tally)
    heads: Counter[str] = Counter()
    for analysis in analyses:
        tokens = analysis.sentence.tokens
        tags = [profile.coarse_tag(token) for token in tokens]
        heads.update(tags)
        for head, dependents in enumerate(dependents_of(analysis.sentence.heads)[1:]):
            spine, seen = analysis.spines[head], set()
            for place in (position - 1 for position in dependents if not tokens[position - 1].empty):
                entry = tags[head], tokens[place].deprel.casefold(), ANY_TAG if is_labelled else tags[place]
                tally, level = tallies[entry], analysis.levels[place]
                tally.links += 1
                tally.heads += entry not in seen
                tally.phrasal += len(analysis.spines[place]) > 1
                tally.on_a_layer += category_of(spine[level]) == category_of(spine[level - 1])
                seen.add(entry)
    learnt = [entry for entry, tally in tallies.items() if _behaves_as_argument(tally, heads[entry[0]])]
    return ArgumentTable(profile, learnt)


def _behaves_as_argument(tally: _Tally, heads_with_tag: int) -> bool:
    return (
        tally.heads >= _MIN_SHARE_OF_HEADS * heads_with_tag
        and tally.phrasal >= _MIN_PHRASAL * tally.links
        and tally.links - tally.heads <= _MAX_REPEATED * tally.links
        and tally.on_a_layer <= _MAX_ON_A_LAYER * tally.links
    )
