"""Turn traces back into crossing branches."""

import itertools
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from dep2tag.trees.phrase import Tree, reference_in

# The traces that, by the bracket format's convention, stand for a crossing branch. Other coindexed ECs
# share an argument (control, raising, case), and their antecedent is at home where it stands.
DISPLACEMENTS = ("*T*", "*ICH*", "*EXP*", "*RNR*", "*SCR*", "*EXTR*")


@dataclass(eq=False, slots=True)
class Vertex:
    """A phrase, or with a `position`, from 1, a word."""

    category: str
    function: str = ""
    position: int = 0
    parent: "Vertex | None" = None
    children: "list[Vertex]" = field(default_factory=list)
    secondary: "list[tuple[str, Vertex]]" = field(default_factory=list)

    def below(self) -> "Iterator[Vertex]":
        """This vertex and all under it, in preorder."""
        stack = [self]
        while stack:
            yield (vertex := stack.pop())
            stack += reversed(vertex.children)

    def above(self) -> "Iterator[Vertex]":
        """This vertex and all over it."""
        vertex: Vertex | None = self
        while vertex:
            yield vertex
            vertex = vertex.parent


@dataclass
class _Trace:
    index: int
    kind: str
    place: Vertex  # the silent phrase, or the EC if it stands beside words
    position: int  # of the word before it


def with_crossing_branches(
    flat: Tree, changes: Counter[str], traces: Collection[str] = DISPLACEMENTS
) -> Vertex:
    """The tree without ECs. An antecedent moves to its nearest trace of a kind in `traces`."""
    builder = _Builder()
    root = builder.vertex(flat, None)
    if not builder.empty_categories:
        return root
    moved: set[Vertex] = set()
    shared = []
    for trace in sorted(builder.traces, key=builder.distance):
        antecedent = builder.antecedent(trace.index)
        if antecedent is None or trace.place.parent is None:
            continue
        if trace.kind not in traces or antecedent in moved or antecedent in trace.place.above():
            shared.append((trace.place, antecedent))
        else:
            _move(antecedent, trace.place)
            moved.add(antecedent)
    _prune(root)
    kept = set(root.below())
    linked = [(place, antecedent) for place, antecedent in shared if antecedent in kept]
    for place, antecedent in linked:
        next(vertex for vertex in place.above() if vertex in kept).secondary.append(
            (place.function, antecedent)
        )
    dropped = builder.empty_categories - len(moved) - len(linked)
    changes += Counter(
        {
            "traces undone": len(moved),
            "traces made secondary edges": len(linked),
            "other ECs dropped": dropped,
        }
    )
    return root


def _move(antecedent: Vertex, place: Vertex) -> None:
    assert antecedent.parent and place.parent
    antecedent.parent.children.remove(antecedent)
    place.parent.children.insert(place.parent.children.index(place), antecedent)
    antecedent.parent = place.parent
    antecedent.function = place.function or antecedent.function


def _prune(vertex: Vertex) -> int:
    """Drop what has no words, order children by their first word, and give this vertex's first word."""
    firsts = {child: _prune(child) for child in vertex.children}
    vertex.children = sorted(filter(firsts.get, firsts), key=firsts.__getitem__)
    return vertex.position or min(filter(None, firsts.values()), default=0)


class _Builder:
    def __init__(self) -> None:
        self.words = 0
        self.empty_categories = 0
        self.traces: list[_Trace] = []
        self.overt: dict[int, tuple[Vertex, int, int]] = {}  # by index, with the words that it spans
        self.chains: dict[int, int] = {}  # a silent antecedent's index -> that of the trace which it holds

    def vertex(self, tree: Tree | str, parent: Vertex | None) -> Vertex:
        if isinstance(tree, str):
            self.words += 1
            return Vertex("", position=self.words, parent=parent)
        vertex = Vertex(tree.category, "-".join(tree.tags), parent=parent)
        start = self.words
        chain = _unary_chain(tree)
        if chain[-1].is_empty_leaf:
            self.empty_categories += 1
            if indices := _indices(chain):  # an index may stand on the EC or on a phrase over it
                self.traces.append(_Trace(indices[-1], str(chain[-1].children[0]), vertex, start))
                self.chains.update(itertools.pairwise(indices))
        elif tree.is_preterminal:
            self.words = vertex.position = start + 1
        else:
            vertex.children = [self.vertex(child, vertex) for child in tree.children]
        for index in _indices([tree]) if tree.index and self.words > start else ():
            self.overt.setdefault(index, (vertex, start, self.words))
        return vertex

    def antecedent(self, index: int) -> Vertex | None:
        for _ in range(len(self.chains)):  # bounded, since indices may form a ring
            index = index if index in self.overt else self.chains.get(index, index)
        return self.overt[index][0] if index in self.overt else None

    def distance(self, trace: _Trace) -> tuple[bool, int]:
        if trace.index not in self.overt:
            return True, 0
        _, start, end = self.overt[trace.index]
        return False, max(start - trace.position, trace.position - end)


def _unary_chain(tree: Tree) -> list[Tree]:
    chain = [tree]
    while len(chain[-1].children) == 1 and isinstance(child := chain[-1].children[0], Tree):
        chain.append(child)
    return chain


def _indices(nodes: list[Tree]) -> list[int]:
    return [found for node in nodes if (found := reference_in(node.index)) is not None]
