"""The quick one of the two background processes: it takes small lessons, drafts trees and ranks them."""

from collections import Counter
from collections.abc import Container
from contextlib import suppress

import msgspec

from dep2tag.convert.converter import Converted, Converter, Request
from dep2tag.convert.rule_set import RuleSet
from dep2tag.convert.suggestion import Candidate, Construction, pick
from dep2tag.corpora.folder import complete
from dep2tag.corpora.reading.sources import Block
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.extract.pairs import Pair
from dep2tag.workbench.corpus import Corpus, Settled
from dep2tag.workbench.drafts import Batch, Draft
from dep2tag.workbench.learning.adjusting import adjusted, bundled_part, style_of

_MOST_TRIED = 20  # of the newest trees, to find the corrections among them
_MOST_REMEMBERED = 600  # of the user's earlier pairs


class Drafter:
    """`base` is the last thorough learning's rules, and `taught` the trees that it had."""

    def __init__(self, corpus: Corpus, base: RuleSet, taught: Settled, seed: int) -> None:
        self._corpus, self._seed = corpus, seed
        self._candidates: dict[int, Candidate] = {}
        self._doubts = Counter[Construction]()
        self._bundled: tuple[object, list[Pair]] = None, []
        self.adopt(base, taught)
        self._converter = Converter(base, Request())
        self._fresh: set[int] = set()

    def adopt(self, base: RuleSet, taught: Settled) -> None:
        self._base, self._taught = base, taught
        self._earlier: list[Pair] | None = None

    def prepare(self) -> list[Pair]:
        """What the base was learnt from. It is read ahead, so that no lesson waits for it."""
        if self._earlier is None:
            self._corpus.settled = self._taught
            trees = {item.number: item.tree for item in self._corpus.items() if item.tree}
            own = self._pairs([*trees.items()][-_MOST_REMEMBERED:])
            if (style := style_of(self._base)) != self._bundled[0]:
                self._bundled = style, bundled_part(self._base)
            self._earlier = own + self._bundled[1]
        return self._earlier

    def catch_up(self, settled: Settled, request: Request) -> RuleSet | None:
        """The rules with the latest corrections, or None if the base gives those trees already."""
        news = [
            (number, tree) for number, tree in settled.items() if tree and tree != self._taught.get(number)
        ]
        pairs = self._pairs(news[-_MOST_TRIED:])
        rules = adjusted(self._base, pairs, self.prepare(), self._seed) if pairs else self._base
        self._converter, self._fresh = Converter(rules, request), set()
        return None if rules is self._base else rules

    def draft(self, numbers: list[int]) -> Batch:
        converter, batch = self._converter, Batch()
        for number, result in zip(
            numbers, converter.convert([*map(self._corpus.item, numbers)]), strict=True
        ):
            if isinstance(result, Skipped):
                batch.broken[number] = result
                continue
            self._survey(number, result)
            found = result.derivation
            tree = complete(found, found.words, converter.templates, result.tree)
            batch.templates |= {
                step.template: converter.templates[step.template].text for step in found.etrees
            }
            batch.drafts.append(
                Draft(
                    number, found.id, " ".join(found.words), str(tree), found.confidence or 0.0,
                    found.breaches, msgspec.msgpack.encode(found),
                )
            )  # fmt: skip
        return batch

    def rank(self, count: int, done: Container[int], among_fresh: bool = True) -> list[int]:
        """As `suggest` does. An older draft's doubts are no match for those of today's rules."""
        numbers = self._fresh if among_fresh else self._candidates
        return pick((self._candidates[each] for each in numbers if each not in done), self._doubts, count)

    def _survey(self, number: int, result: Converted) -> None:
        rules = self._converter.rules
        if old := self._candidates.pop(number, None):
            for construction, doubt in old.doubts.items():
                self._doubts[construction] = max(self._doubts[construction] - doubt, 0)  # type: ignore[assignment]
        if result.guess:
            self._candidates[number] = candidate = Candidate.of(number, result.guess, rules.profile)
            if rules.has_seen(result.derivation.words):
                candidate.doubts = {}
            self._doubts.update(candidate.doubts)
            self._fresh.add(number)

    def _pairs(self, trees: list[tuple[int, Block]]) -> list[Pair]:
        pairs = []
        for number, tree in trees:
            with suppress(Dep2tagError):  # thorough learning names the fault
                example = self._corpus.item(number, tree).load()
                assert example.tree
                pairs.append(Pair.of(example.sentence, example.tree, self._base.profile))
        return pairs
