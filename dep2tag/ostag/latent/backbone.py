"""The unrefined rules: which level may stand at which symbol. A derivation is one tree of these rules."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from dep2tag.ostag.arrays import record
from dep2tag.ostag.latent.forest import EDGE, ITEM, LEAF, NOTHING, Forest
from dep2tag.ostag.latent.spines import Level, Spines, label_of
from dep2tag.trees.derivation import Step

RULE = record("parent left right")
GOAL = "@"  # no node has this label

_Symbol = tuple[str, int]  # a label, and which copy of it


class Branch(NamedTuple):
    """A node of a derived tree."""

    level: Level
    children: "tuple[Branch, ...]" = ()


def derived_tree(steps: Sequence[Step], spines: Spines) -> Branch | None:
    """None if a template has no spine, or a tree adjoins to a silent node."""
    if not all(step.template in spines.rungs for step in steps):
        return None
    attached = defaultdict(list)
    for number, step in sorted(enumerate(steps), key=lambda pair: pair[1].order):
        attached[step.parent, step.address if step.parent >= 0 else ""].append(number)

    def built(number: int, foot: Branch | None = None) -> Branch:
        below: list[Branch] = []
        for level, address, slot in spines.rungs[steps[number].template]:
            if other := built(attached.pop((number, slot))[0]) if slot else level.other and foot:
                below.insert(1 - level.head, other)
            top = Branch(level, tuple(below))
            for auxiliary in attached.pop((number, address), ()):
                top = built(auxiliary, top)
            below = [top]
        return top

    (root,) = attached.pop((-1, ""))
    tree = Branch(_start(label_of(spines.templates[steps[root].template].root)), (built(root),))
    return None if attached else tree


def _start(label: str) -> Level:
    return Level(f"{GOAL} {label}", (label,))


class Backbone:
    """Symbol 0 is a missing child, the last is the goal, and a unary rule's child precedes its parent.

    `levels` has each rule's level. `tags` are the symbols that may stand right above a word.
    """

    def __init__(
        self, spines: Spines, labels: list[str], rules: np.ndarray, texts: list[str], tags: np.ndarray
    ) -> None:
        self.spines, self.labels, self.rules, self.tags = spines, labels, rules, tags
        self.goal = len(labels) - 1
        self.levels = [
            _start(text.partition(" ")[2]) if parent == self.goal else spines.levels[text]
            for parent, text in zip(rules["parent"], texts, strict=True)
        ]
        self.tag_of = np.full(len(labels), -1)
        self.tag_of[tags] = np.arange(len(tags))
        self._rules = {
            (parent, text): (number, left, right)
            for number, ((parent, left, right), text) in enumerate(zip(rules.tolist(), texts, strict=True))
        }

    @classmethod
    def learn(cls, spines: Spines, trees: Sequence[Branch]) -> "Backbone":
        unaries = _Unaries(trees)
        rules: dict[tuple[_Symbol, str], list[_Symbol]] = {}
        tags = set()
        pending = [((GOAL, 0), tree) for tree in trees]
        while pending:
            symbol, (level, children) = pending.pop()
            if not children:
                tags.add(symbol)
            elif (symbol, level.text) not in rules:
                rules[symbol, level.text] = unaries.children(symbol, level.labels)
            pending += zip(rules.get((symbol, level.text), ()), children, strict=True)
        symbols = [("", 0), *unaries.ordered(tags.union(parent for parent, _ in rules))]
        numbers = {symbol: number for number, symbol in enumerate(symbols)}
        keys = sorted(rules, key=lambda key: (numbers[key[0]], key[1]))
        rows = [(*(numbers[each] for each in (key[0], *rules[key])), NOTHING)[:3] for key in keys]
        labels, texts = [label for label, _ in symbols], [text for _, text in keys]
        return cls(
            spines, labels, np.array(rows, RULE), texts, np.array(sorted(map(numbers.__getitem__, tags)))
        )

    def forest(self, trees: Iterable[Branch]) -> Forest | None:
        """The trees side by side, with their words numbered throughout. None if one needs another rule."""
        items, edges, roots, word = [(NOTHING, 0, 0)], [], [], 0

        def added(symbol: int, branch: Branch) -> int:
            nonlocal word
            start = word
            if branch.children:
                rule, *symbols = self._rules[symbol, branch.level.text]
                left = added(symbols[0], branch.children[0])
                right = added(symbols[1], branch.children[1]) if symbols[1] else NOTHING
            elif self.tag_of[symbol] >= 0:
                rule, left, right, word = LEAF, NOTHING, NOTHING, word + 1
            else:
                raise KeyError(symbol)
            edges.append((len(items), left, right, rule))
            items.append((symbol, start, word))
            return len(items) - 1

        try:
            roots += [added(self.goal, tree) for tree in trees]
        except KeyError:
            return None
        return Forest(np.array(items, ITEM), np.array(edges, EDGE), np.array(roots, np.int64))


class _Unaries:
    """Keeps unary rules free of cycles: a child that would close one becomes a copy of its symbol."""

    def __init__(self, trees: Sequence[Branch]) -> None:
        self.below: dict[_Symbol, set[_Symbol]] = defaultdict(set)
        counts: Counter[tuple[str, str]] = Counter()
        pending = [(GOAL, tree) for tree in trees]
        while pending:
            label, (level, children) = pending.pop()
            if len(children) == 1:
                counts[label, level.labels[0]] += 1
            pending += zip(level.labels, children, strict=True)
        for (parent, child), _ in counts.most_common():  # so that only rare rules need a copy
            self.children((parent, 0), (child,))

    def children(self, parent: _Symbol, labels: tuple[str, ...]) -> list[_Symbol]:
        if len(labels) > 1:
            return [(label, 0) for label in labels]
        child = labels[0], 0
        while self._reaches(child, parent):
            child = labels[0], child[1] + 1
        self.below[parent].add(child)
        return [child]

    def _reaches(self, symbol: _Symbol, target: _Symbol) -> bool:
        reached = [symbol]
        for each in reached:
            reached += self.below[each].difference(reached)
        return target in reached

    def ordered(self, symbols: set[_Symbol]) -> list[_Symbol]:
        graph = {symbol: sorted(self.below[symbol] & symbols) for symbol in sorted(symbols - {(GOAL, 0)})}
        return [*TopologicalSorter(graph).static_order(), (GOAL, 0)]
