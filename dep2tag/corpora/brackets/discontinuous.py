"""Turn crossing branches into brackets: a phrase that stands apart is lifted, and leaves a trace."""

from dataclasses import dataclass, field
from itertools import count

from dep2tag.corpora.reading.spelling import quoted
from dep2tag.errors import Dep2tagError
from dep2tag.limits import MAX_NESTING, MAX_WORDS
from dep2tag.trees.phrase import EMPTY_TAG, WRAPPERS, Tree

TRACE = "*T*"
_HEAD_LABELS = ("HD", "hd", "H", "head")
_NO_LABEL = ("", "-", "--")
_VIRTUAL_ROOTS = WRAPPERS | {"VROOT", "top"}


@dataclass(eq=False)
class Vertex:
    """A word with its tag, or a phrase. `edge` labels the link to the parent."""

    category: str
    word: str | None = None
    edge: str = ""
    parent: "Vertex | None" = None
    children: "list[Vertex]" = field(default_factory=list)
    position: int = 0
    depth: int = -1


@dataclass(eq=False)
class _Piece:
    tree: Tree
    start: int
    end: int
    is_head: bool = False
    is_lifted: bool = False


def bracketed(words: list[Vertex], phrases: list[Vertex]) -> str:
    """`words` are in order, and each vertex has its `parent` set, if it has one."""
    if not 0 < len(words) <= MAX_WORDS:
        raise Dep2tagError(f"the tree has {len(words):,} words; the limits are 1 and {MAX_WORDS:,}")
    for position, word in enumerate(words):
        word.position = position
    root = _rooted([*words, *phrases])
    _lower_loose_words(root, words)
    return str(_continuous(root, count(1))[0].tree)


def _rooted(vertices: list[Vertex]) -> Vertex:
    root = Vertex("ROOT")
    for vertex in vertices:
        vertex.parent = vertex.parent or root
        vertex.parent.children.append(vertex)
    if (
        len(root.children) == 1
        and root.children[0].word is None
        and root.children[0].category in _VIRTUAL_ROOTS
    ):
        root = root.children[0]
        root.category, root.edge = root.category if root.category in WRAPPERS else "ROOT", ""
    root.depth, reached = 0, [root]
    for vertex in reached:
        if vertex.depth > MAX_NESTING:
            raise Dep2tagError(f"the tree is nested deeper than the limit of {MAX_NESTING:,}")
        for child in vertex.children:
            child.depth = vertex.depth + 1
        reached += vertex.children
    if any(vertex.depth < 0 for vertex in vertices):
        raise Dep2tagError("the phrases form a cycle")
    if bare := [vertex for vertex in vertices if vertex.word is None and not vertex.children]:
        raise Dep2tagError(f"the phrase {quoted(bare[0].category)} has no words")
    return root


def _lower_loose_words(root: Vertex, words: list[Vertex]) -> None:
    """Punctuation hangs from the root in these treebanks. It joins the lowest phrase that surrounds it."""
    attached = [word for word in words if word.parent is not root]
    for left, right in zip(attached, attached[1:], strict=False):
        if loose := words[left.position + 1 : right.position]:
            host = _common_ancestor(left, right)
            for word in loose:
                root.children.remove(word)
                host.children.append(word)


def _common_ancestor(left: Vertex, right: Vertex) -> Vertex:
    while left is not right:
        if left.depth < right.depth:
            left, right = right, left
        left = left.parent or right
    return left


def _continuous(vertex: Vertex, numbers: "count[int]") -> list[_Piece]:
    """The phrase around its head, then the pieces that must go higher."""
    is_head = vertex.edge in _HEAD_LABELS
    if vertex.word is not None:
        return [_Piece(Tree(vertex.category, [vertex.word]), vertex.position, vertex.position + 1, is_head)]
    pieces = [piece for child in vertex.children for piece in _continuous(child, numbers)]
    pieces.sort(key=lambda piece: piece.start)
    first, last = _run_of_head(pieces)
    traces = (
        [_lift(piece, numbers) for piece in pieces[:first]],
        [_lift(piece, numbers) for piece in pieces[last:]],
    )
    children = [*traces[0], *(piece.tree for piece in pieces[first:last]), *traces[1]]
    tags = () if vertex.edge in _NO_LABEL else (vertex.edge,)
    tree = Tree(vertex.category, [child for child in children if child], tags)
    return [_Piece(tree, pieces[first].start, pieces[last - 1].end, is_head), *pieces[:first], *pieces[last:]]


def _run_of_head(pieces: list[_Piece]) -> tuple[int, int]:
    """The unbroken run around the head; with no head, around the widest child."""
    head = max(pieces, key=lambda piece: (not piece.is_lifted, piece.is_head, piece.end - piece.start))
    first = last = pieces.index(head)
    while first and pieces[first - 1].end == pieces[first].start:
        first -= 1
    while last + 1 < len(pieces) and pieces[last].end == pieces[last + 1].start:
        last += 1
    return first, last + 1


def _lift(piece: _Piece, numbers: "count[int]") -> Tree | None:
    """The trace, if this is the first phrase that the piece leaves."""
    if piece.is_lifted:
        return None
    piece.is_lifted, piece.tree.index = True, f"-{next(numbers)}"
    tags, piece.tree.tags = piece.tree.tags, ()
    return Tree(piece.tree.category, [Tree(EMPTY_TAG, [TRACE], (), piece.tree.index)], tags)
