"""What two folders' derivations say of a difference: the sentences' ids, and each edit's likeliest cause."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from dep2tag.convert.etree_sets import GIVEN
from dep2tag.corpora.alignment.by_key import Aligner
from dep2tag.corpora.folder import read_derivations
from dep2tag.explain.difference import Cause, Difference, Place
from dep2tag.trees.derivation import Derivation
from dep2tag.view.sheet import words_of_nodes


def add_records(difference: Difference, old: Path | None, new: Path | None) -> None:
    """Either side may be no folder. Causes need both, and that `convert` wrote them."""
    olds = Aligner(_named(old, [*difference.only_old, *(each.old for each in difference.changed)]))
    news = Aligner(_named(new, [*difference.only_new, *(each.new for each in difference.changed)]))
    counts = defaultdict[str, Counter[str]](Counter)
    for changed in difference.changed:
        before, after = olds.take(str(changed.old.line)), news.take(str(changed.new.line))
        if before and after and before.ds and after.ds and len(before.words) == len(after.words):
            both = _Words(before), _Words(after)
            for kind, first, last in changed.edits:
                counts[kind][_cause(*both, first, last)] += 1
    for rest in (olds, news):
        list(rest.left_over())  # names the sentences of one side only
    for each in difference.kinds:
        each.causes = [Cause(*counted) for counted in counts[each.kind].most_common()]


def _named(folder: Path | None, places: list[Place]) -> Iterator[tuple[str, Derivation]]:
    """The derivations of these places, which get their ids on the way."""
    waiting = {place.line: place for place in places}
    for line, derivation in enumerate(read_derivations(folder) if folder and waiting else (), 1):
        if place := waiting.pop(line, None):
            place.id = derivation.id
            yield str(line), derivation
            if not waiting:
                return


class _Words:
    """A derivation by the numbers of its words."""

    def __init__(self, derivation: Derivation) -> None:
        self.steps = {step.anchor: step for step in derivation.etrees}
        self.heads = dict(enumerate(derivation.links(), 1))
        self.input: dict[int, tuple[object, ...]] = {}
        self.edits = defaultdict[int, set[tuple[str, str, object]]](set)
        words = words_of_nodes(derivation)
        if ds := derivation.ds:
            rows = list(zip(ds.tags, ds.heads, ds.labels, strict=False))
            self.input = dict(enumerate([rows[at - 1] for at in ds.word_positions() if at <= len(rows)], 1))
        for change in derivation.changes:
            new = words.get(change.new) if isinstance(change.new, int) else change.new
            self.edits[words.get(change.node, 0)].add((change.rule, change.action, new))

    def tops(self, first: int, last: int) -> set[int]:
        """The phrase's words whose heads are outside it."""
        return {word for word in range(first, last + 1) if not first <= (self.heads.get(word) or 0) <= last}

    def heads_of(self, words: Iterable[int]) -> set[int]:
        return {head for word in words if (head := self.heads.get(word))}

    def dependents_of(self, words: set[int]) -> set[int]:
        return {word for word, head in self.heads.items() if head in words}


def _cause(old: _Words, new: _Words, first: int, last: int) -> str:
    """The strongest thing that differs at the phrase's own head, or else at the words next to it."""
    own = old.tops(first, last) | new.tops(first, last)
    near = own | old.heads_of(own) | new.heads_of(own) | old.dependents_of(own) | new.dependents_of(own)
    for words, test in (
        (near, _given), (own, _override), (own, _input), (own, _rewriting), (near, _override),
        (own, _etree), (near, _input), (near, _rewriting), (near, _etree),
    ):  # fmt: skip
        for word in sorted(words):
            if word in old.steps and word in new.steps and (cause := test(old, new, word)):
                return cause
    return "the same etrees, joined at other sites or in another order"


def _given(old: _Words, new: _Words, word: int) -> str:
    was, now = (side.steps[word].backoff == GIVEN for side in (old, new))
    return "a given tree" if now else "a tree that is no longer given" if was else ""


def _override(old: _Words, new: _Words, word: int) -> str:
    was, now = old.steps[word], new.steps[word]
    if was.template == now.template or not (was.override or now.override):
        return ""
    return f"the override {now.override}" if now.override else f"no longer the override {was.override}"


def _input(old: _Words, new: _Words, word: int) -> str:
    return "other dependencies or tags in the input" if old.input.get(word) != new.input.get(word) else ""


def _rewriting(old: _Words, new: _Words, word: int) -> str:
    rules = sorted({rule for rule, _, _ in old.edits[word] ^ new.edits[word]})
    return f"the DS_const rule {' and '.join(rules)}" if rules else ""


def _etree(old: _Words, new: _Words, word: int) -> str:
    was, now = old.steps[word], new.steps[word]
    if was.template == now.template:
        return ""
    if not (was.frame and now.frame):
        return "another etree"
    return "another etree for the same frame" if was.frame == now.frame else "another frame"
