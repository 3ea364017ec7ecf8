"""Score trees against gold trees: brackets as EVALB does with COLLINS.prm, ECs, indices and function tags."""

import re
from collections import Counter
from collections.abc import Set
from dataclasses import asdict, dataclass, field
from typing import Any

from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.trees.phrase import WRAPPERS, Tree

EVALB_PUNCTUATION = frozenset({",", ":", "``", "''", "."})
_EVALB_EQUAL_LABELS = {"PRT": "ADVP"}
_NUMBER = re.compile(r"[0-9]+")

Span = tuple[str, int, int]  # a category, or a kind of EC, with its start and end


@dataclass(frozen=True)
class Counts:
    """Scores are percentages, and 0 where there is nothing to count."""

    matched: int = 0
    gold: int = 0
    test: int = 0

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(self.matched + other.matched, self.gold + other.gold, self.test + other.test)

    @property
    def precision(self) -> float:
        return _percent(self.matched, self.test)

    @property
    def recall(self) -> float:
        return _percent(self.matched, self.gold)

    @property
    def f1(self) -> float:
        return _percent(2 * self.matched, self.gold + self.test)

    @property
    def exact(self) -> bool:
        return self.matched == self.gold == self.test

    def report(self) -> dict[str, Any]:
        return {"precision": self.precision, "recall": self.recall, "f1": self.f1, **asdict(self)}


@dataclass
class Scorer:
    """Scores over many sentences. `unmatched` names the trees that had no counterpart or were broken."""

    punctuation_tags: Set[str] = EVALB_PUNCTUATION
    sentences: int = 0
    exact_sentences: int = 0
    brackets: Counts = Counts()
    coindexation: Counts = Counts()
    function_tags: Counts = Counts()
    empty_by_kind: dict[str, Counts] = field(default_factory=dict)
    errors: Counter[tuple[str, str]] = field(default_factory=Counter)
    unmatched: list[Skipped] = field(default_factory=list)

    @property
    def exact_match(self) -> float:
        return _percent(self.exact_sentences, self.sentences)

    @property
    def empty_categories(self) -> Counts:
        return sum(self.empty_by_kind.values(), Counts())

    def add(self, gold: Tree, test: Tree | None) -> Counts:
        """Give this sentence's bracket counts. With no `test` tree, all that the gold one has is missed."""
        expected, found = _parts_of_pair(gold, test, self.punctuation_tags)
        counts = _compare(expected.brackets, found.brackets)
        self.sentences += 1
        self.exact_sentences += counts.exact and test is not None
        self.brackets += counts
        if not counts.exact:
            self._note_bracket_errors(expected.brackets, found.brackets)
        if expected.empties or found.empties:
            self._add_empties(expected.empties, found.empties)
        if expected.indexed or found.indexed:
            self.coindexation += _compare(expected.links(), found.links())
        if expected.tags or found.tags:
            self._add_function_tags(expected, found)
        return counts

    def report(self, errors: int = 10) -> dict[str, Any]:
        """Every figure, and that many of the commonest errors."""
        commonest = sorted(self.errors.items(), key=lambda error: (-error[1], error[0]))[:errors]
        return {
            "version": 1,
            "sentences": self.sentences,
            **self.brackets.report(),
            "exact_match": self.exact_match,
            "empty_categories": self.empty_categories.report(),
            "empty_categories_by_kind": {
                kind: counts.report() for kind, counts in sorted(self.empty_by_kind.items())
            },
            "coindexation": self.coindexation.report(),
            "function_tags": self.function_tags.report(),
            "errors": [{"kind": kind, "label": label, "count": count} for (kind, label), count in commonest],
            "unmatched": [
                {"file": tree.file, "line": tree.line, "reason": tree.reason} for tree in self.unmatched
            ],
        }

    def _note_bracket_errors(self, gold: Counter[Span], test: Counter[Span]) -> None:
        missing: dict[tuple[int, int], list[str]] = {}
        for category, start, end in (gold - test).elements():
            missing.setdefault((start, end), []).append(category)
        absent = list(missing)
        for category, start, end in (test - gold).elements():
            if missing.get((start, end)):
                self.errors["wrong label", f"{category} for {missing[start, end].pop()}"] += 1
            elif any(left < start < right < end or start < left < end < right for left, right in absent):
                self.errors["crossing bracket", category] += 1
            else:
                self.errors["extra bracket", category] += 1
        self.errors.update(("missing bracket", category) for rest in missing.values() for category in rest)

    def _add_empties(self, gold: Counter[Span], test: Counter[Span]) -> None:
        for empty in gold | test:
            counts = Counts(min(gold[empty], test[empty]), gold[empty], test[empty])
            self.empty_by_kind[empty[0]] = self.empty_by_kind.get(empty[0], Counts()) + counts
        self.errors.update(("missing EC", kind) for kind, _, _ in (gold - test).elements())
        self.errors.update(("extra EC", kind) for kind, _, _ in (test - gold).elements())

    def _add_function_tags(self, expected: "_Parts", found: "_Parts") -> None:
        """On the brackets that both trees have, as in Blaheta and Charniak (2000)."""
        gold = Counter(tagged for tagged in expected.tags if tagged[0] in found.brackets)
        test = Counter(tagged for tagged in found.tags if tagged[0] in expected.brackets)
        self.function_tags += _compare(gold, test)
        self.errors.update(("missing function tag", tag) for _, tag in (gold - test).elements())
        self.errors.update(("extra function tag", tag) for _, tag in (test - gold).elements())


def score_sentence(gold: Tree, test: Tree | None, punctuation_tags: Set[str] = EVALB_PUNCTUATION) -> Counts:
    """One sentence's labelled brackets. Counts add up with `+`."""
    expected, found = _parts_of_pair(gold, test, punctuation_tags)
    return _compare(expected.brackets, found.brackets)


def differing_nodes(
    gold: Tree, test: Tree, punctuation_tags: Set[str] = EVALB_PUNCTUATION
) -> tuple[list[Tree], list[Tree]]:
    """The gold nodes whose brackets are missed, and the test nodes whose brackets are extra."""
    expected, found = _parts_of_pair(gold, test, punctuation_tags)
    return expected.nodes_beyond(found), found.nodes_beyond(expected)


class _Parts:
    """What is scored in one tree. `kept[n]` counts the scored words among the first n."""

    def __init__(self, tree: Tree | None, kept: list[int]) -> None:
        self.nodes: list[tuple[Span, Tree]] = []
        self.empties: Counter[Span] = Counter()
        self.tags: list[tuple[Span, str]] = []
        self.indexed: dict[str, list[tuple[bool, Span]]] = {}
        self._kept = kept
        if tree:
            self._visit(tree, 0)
        self.brackets = Counter(span for span, _ in self.nodes)

    def nodes_beyond(self, other: "_Parts") -> list[Tree]:
        """Of two nodes with one bracket, the lower is matched first."""
        unclaimed = other.brackets.copy()
        beyond = []
        for span, node in self.nodes:
            unclaimed[span] -= 1
            if unclaimed[span] < 0:
                beyond.append(node)
        return beyond

    def links(self) -> Counter[tuple[Span, Span]]:
        """Each indexed node with its chain's first overt node. The numbers themselves do not matter."""
        links: Counter[tuple[Span, Span]] = Counter()
        for chain in self.indexed.values():
            members = sorted(set(chain), key=lambda member: (member[0], member[1][1:], member[1][0]))
            links.update((span, members[0][1]) for _, span in members[1:])
        return links

    def _visit(self, node: Tree, start: int) -> int:
        end = start
        if node.is_empty_leaf:
            self.empties[str(node.children[0]), start, start] += 1
        else:
            for child in node.children:
                end = end + 1 if isinstance(child, str) else self._visit(child, end)
        span = _EVALB_EQUAL_LABELS.get(node.category, node.category), self._kept[start], self._kept[end]
        if span[1] < span[2] and not node.is_preterminal and node.category not in WRAPPERS:
            self.nodes.append((span, node))
            self.tags += [(span, tag) for tag in node.tags if not tag.isdigit()]
        for number in _NUMBER.findall(node.index) if node.index else ():
            # An index means the same on an EC and on the empty phrase over it.
            member = (_first_kind(node), start, start) if start == end else span
            self.indexed.setdefault(number, []).append((start == end, member))
        return end


def _parts_of_pair(gold: Tree, test: Tree | None, punctuation_tags: Set[str]) -> tuple[_Parts, _Parts]:
    kept = [0]
    stack: list[tuple[Tree | str, str]] = [(gold, "")]
    while stack:
        node, tag = stack.pop()
        if isinstance(node, str):
            kept.append(kept[-1] + (tag not in punctuation_tags))
        elif not node.is_empty_leaf:
            stack += [(child, node.category) for child in reversed(node.children)]
    if test and (length := len(test.words())) != len(kept) - 1:
        raise Dep2tagError(f"the test tree has {length} words, and the gold tree {len(kept) - 1}")
    return _Parts(gold, kept), _Parts(test, kept)


def _first_kind(node: Tree) -> str:
    return next((str(leaf.children[0]) for leaf in node.subtrees() if leaf.is_empty_leaf), "")


def _compare(gold: Counter[Any], test: Counter[Any]) -> Counts:
    return Counts((gold & test).total(), gold.total(), test.total())


def _percent(part: int, whole: int) -> float:
    return 100 * part / whole if whole else 0.0
