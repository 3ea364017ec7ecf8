"""Trees as the page draws them: without the outer bracket, and with differences marked."""

from collections import Counter

from dep2tag.corpora.reading.spelling import with_real_brackets
from dep2tag.trees.phrase import WRAPPERS, Tree
from dep2tag.view.figures import WORD, Figure, tree_figure


def unwrapped(tree: Tree) -> Tree:
    while tree.category in WRAPPERS and len(tree.children) == 1 and isinstance(tree.children[0], Tree):
        tree = tree.children[0]
    return tree


def wrapper_of(tree: Tree) -> str | None:
    return None if unwrapped(tree) is tree else tree.category


def wrapped(tree: Tree, wrapper: str | None) -> Tree:
    return tree if wrapper is None or tree.category in WRAPPERS else Tree(wrapper, [tree])


def marked_figure(tree: Tree, other: Tree) -> Figure:
    """The nodes that the other tree lacks, by label and words, are marked."""
    theirs, lacking = Counter(key for key, _ in brackets_of(other)), set()
    for key, node in brackets_of(tree):
        theirs[key] -= 1
        if theirs[key] < 0:
            lacking.add(id(node))
    figure = tree_figure(tree, wrong=lacking)
    for box in figure.roots[0].boxes():
        if box.style == WORD:
            box.label = with_real_brackets(box.label)
    return figure


def brackets_of(tree: Tree) -> list[tuple[tuple[str, int, int], Tree]]:
    found = []

    def end_of(node: Tree, start: int) -> int:
        end = start + (node.is_preterminal and not node.is_empty_leaf)
        for child in node.children:
            end = end_of(child, end) if isinstance(child, Tree) else end
        found.append(((node.label, start, end), node))
        return end

    end_of(tree, 0)
    return found
