"""The page's edits to a tree. Nodes are numbered in preorder, and no edit can change the words."""

import re
from collections.abc import Callable
from itertools import count

from msgspec import Struct

from dep2tag.corpora.brackets.penn import parse_leaf, split_label
from dep2tag.errors import Dep2tagError, unknown
from dep2tag.trees.phrase import EMPTY_TAG, Tree, reference_in

_LABEL = re.compile(r"[^\s()\\]{1,80}")
_NUMBER = re.compile(r"\d+")


class Operation(Struct):
    """The selection runs from node `first` to node `last`. It may cut through phrases."""

    name: str
    first: int
    last: int
    target: int = -1
    text: str = ""


class Editor:
    """One edit, made in place."""

    def __init__(self, tree: Tree, operation: Operation, categories: frozenset[str] = frozenset()) -> None:
        self.operation, self.categories = operation, categories
        self.top = Tree("", [tree])  # so that the root has a parent too
        self.nodes = list(tree.subtrees())
        self._parents: dict[int, Tree] = {}
        self._leaves: dict[int, range] = {}  # ECs included
        self._words_before = [0]  # by leaf
        self._measure(self.top)
        self.selected = self._cover(self._node(operation.first), self._node(operation.last))

    def apply(self) -> tuple[Tree, list[int]]:
        """The new tree, and the first and last node to select in it."""
        if self.operation.name not in _OPERATIONS:
            raise Dep2tagError(unknown("operation", self.operation.name, _OPERATIONS))
        chosen = _OPERATIONS[self.operation.name](self)
        (tree,) = _phrases(self.top)
        numbers = {id(node): number for number, node in enumerate(tree.subtrees())}
        return tree, [numbers.get(id(node), 0) for node in (chosen[0], chosen[-1])]

    def targets(self) -> list[int]:
        """The phrases that the selection can move into."""
        inside = {id(node) for each in self.selected for node in each.subtrees()}
        return [
            number
            for number, node in enumerate(self.nodes)
            if id(node) not in inside and not node.is_preterminal and self._can_take(node)
        ]

    def relabel(self) -> list[Tree]:
        node, text = self._single("relabel"), _checked(self.operation.text)
        if node.is_empty_leaf:
            new = parse_leaf(EMPTY_TAG, text)
            node.children, node.index = new.children, new.index
        else:
            node.category, node.tags, node.index = split_label(text, self.categories)
        return [node]

    def group(self) -> list[Tree]:
        phrase = self._phrase(self.operation.text, self.selected)
        self._put([phrase], self._above(self.selected[0], self.selected[-1]))
        return [phrase]

    def ungroup(self) -> list[Tree]:
        node = self._single("ungroup")
        if node.is_preterminal:
            raise Dep2tagError("only a phrase can be ungrouped; a word keeps its tag")
        if node is self.nodes[0] and len(node.children) > 1:
            raise Dep2tagError("the top phrase holds the sentence together, so it can only be relabelled")
        self._put(_phrases(node), self._parent(node))
        return _phrases(node)

    def move(self) -> list[Tree]:
        if self.operation.target not in self.targets():
            raise Dep2tagError("the words keep their order, so move to a phrase around or beside them")
        self._put(self.selected, self.nodes[self.operation.target])
        return self.selected

    def add_empty(self, after: bool) -> list[Tree]:
        """`NP *T*` is a phrase over an EC. It becomes the selection's sister, or the top phrase's child."""
        *labels, kind = self.operation.text.split() or [""]
        new = parse_leaf(EMPTY_TAG, _checked(kind))
        for label in reversed(labels):
            new = self._phrase(label, [new])
        beside = self.selected[-1 if after else 0]
        if beside is self.nodes[0]:
            if beside.is_preterminal:
                raise Dep2tagError("group the word first, so that there is a phrase to hold the EC")
            beside = _phrases(beside)[-1 if after else 0]
        self._parent(beside).children.insert(self._place(beside) + after, new)
        return [new]

    def shift(self, step: int) -> list[Tree]:
        node = self._single("shift")
        sisters, place = self._parent(node).children, self._place(node)
        if self._words(node):
            raise Dep2tagError("only an EC can change places; the words keep their order")
        if not 0 <= place + step < len(sisters):
            raise Dep2tagError("the EC is at the edge of its phrase; move it into another")
        sisters.insert(place + step, sisters.pop(place))
        return [node]

    def delete(self) -> list[Tree]:
        """ECs go, with the phrases that hold nothing else. A phrase with words only loses its bracket."""
        if any(map(self._words, self.selected)):
            return self.ungroup()
        host = self._above(self.selected[0], self.selected[-1])
        while not self._words(host):
            host = self._parent(host)
        gone = {reference_in(node.index) for each in self.selected for node in each.subtrees()}
        self._put([], host)
        self._drop_lone(gone)
        return [host]

    def coindex(self) -> list[Tree]:
        node, antecedent = self._single("coindex"), self._node(self.operation.target)
        while len(node.children) == 1 and not node.is_preterminal and not self._words(node):
            (node,) = _phrases(node)  # a trace carries its index itself
        if any(each is node for each in antecedent.subtrees()) and not self._words(antecedent):
            raise Dep2tagError("choose another node as the antecedent")
        if antecedent is node:
            raise Dep2tagError("a node cannot be its own antecedent")
        old = reference_in(node.index)
        if (number := reference_in(antecedent.index)) is None:
            used = {int(found) for each in self.nodes for found in _NUMBER.findall(each.index)}
            number = next(free for free in count(1) if free not in used)
            antecedent.index = f"-{number}{antecedent.index}"
        node.index = f"-{number}{node.index.replace(f'-{old}', '', 1)}"
        self._drop_lone({old})
        return [node]

    def _measure(self, node: Tree) -> None:
        start = len(self._words_before) - 1
        if node.is_preterminal:
            self._words_before.append(self._words_before[-1] + (not node.is_empty_leaf))
        for child in _phrases(node):
            self._parents[id(child)] = node
            self._measure(child)
        self._leaves[id(node)] = range(start, len(self._words_before) - 1)

    def _node(self, number: int) -> Tree:
        if not 0 <= number < len(self.nodes):
            raise Dep2tagError(f"the tree has no node {number}")
        return self.nodes[number]

    def _parent(self, node: Tree) -> Tree:
        return self._parents[id(node)]

    def _place(self, node: Tree) -> int:
        return next(place for place, sister in enumerate(self._parent(node).children) if sister is node)

    def _words(self, node: Tree) -> range:
        leaves = self._leaves[id(node)]
        return range(self._words_before[leaves.start], self._words_before[leaves.stop])

    def _holds(self, outer: Tree, inner: Tree) -> bool:
        while inner is not outer and inner is not self.top:
            inner = self._parent(inner)
        return inner is outer

    def _above(self, one: Tree, other: Tree) -> Tree:
        """The lowest phrase that is over both."""
        above = self._parent(one)
        while not self._holds(above, other):
            above = self._parent(above)
        return above

    def _cover(self, one: Tree, other: Tree) -> list[Tree]:
        """The highest nodes from one to the other."""
        for outer, inner in ((one, other), (other, one)):
            if self._holds(outer, inner):
                return [outer]
        ends = self._leaves[id(one)], self._leaves[id(other)]
        start, stop = min(end.start for end in ends), max(end.stop for end in ends)
        cover, waiting = [], _phrases(self._above(one, other))[::-1]
        while waiting:
            leaves = self._leaves[id(node := waiting.pop())]
            if start <= leaves.start and leaves.stop <= stop:
                cover.append(node)
            else:
                waiting += _phrases(node)[::-1]
        return cover

    def _single(self, verb: str) -> Tree:
        if len(self.selected) > 1:
            raise Dep2tagError(f"select one node to {verb}")
        return self.selected[0]

    def _phrase(self, label: str, children: list[Tree]) -> Tree:
        category, tags, index = split_label(_checked(label), self.categories)
        return Tree(category, [*children], tags, index)

    def _can_take(self, phrase: Tree) -> bool:
        if all(self._parent(node) is phrase for node in self.selected):
            return False
        start, stop = self._words(self.selected[0]).start, self._words(self.selected[-1]).stop
        own, children = self._words(phrase), map(self._words, _phrases(phrase))
        is_buried = any(child.start < start and stop < child.stop for child in children)
        return start == stop or (own.start <= stop and start <= own.stop and not is_buried)

    def _put(self, nodes: list[Tree], host: Tree) -> None:
        """Take the selection out, give the host these nodes in its stead, and drop phrases left empty."""
        start = self._leaves[id(self.selected[0])].start
        for node in self.selected:
            del self._parent(node).children[self._place(node)]
        place = sum(self._leaves[id(child)].start < start for child in _phrases(host))
        host.children[place:place] = nodes
        for node in reversed(self.nodes):
            if not node.children:
                del self._parent(node).children[self._place(node)]

    def _drop_lone(self, numbers: set[int | None]) -> None:
        """An index that only one node still has says nothing."""
        for number in filter(None, numbers):
            having = [node for node in self.top.subtrees() if str(number) in _NUMBER.findall(node.index)]
            if len(having) == 1:
                having[0].index = having[0].index.replace(f"-{number}", "", 1)


_OPERATIONS: dict[str, Callable[[Editor], list[Tree]]] = {
    "relabel": Editor.relabel,
    "group": Editor.group,
    "ungroup": Editor.ungroup,
    "move": Editor.move,
    "empty-before": lambda editor: editor.add_empty(after=False),
    "empty-after": lambda editor: editor.add_empty(after=True),
    "shift-back": lambda editor: editor.shift(-1),
    "shift-on": lambda editor: editor.shift(1),
    "delete": Editor.delete,
    "coindex": Editor.coindex,
}


def _phrases(node: Tree) -> list[Tree]:
    return [child for child in node.children if isinstance(child, Tree)]


def _checked(label: str) -> str:
    if not _LABEL.fullmatch(label) or not label.isprintable():
        raise Dep2tagError("a label has 1 to 80 characters, and no space, bracket or backslash")
    if EMPTY_TAG in label:
        raise Dep2tagError(f"{EMPTY_TAG} is kept for ECs; add one, as `NP *T*` for instance")
    return label
