"""Carry out the edits on a tree. No phrase is made, and one goes only if nothing is left in it."""

from dep2tag.corpora.alignment.edits import ADDED, SILENCED, Edit
from dep2tag.corpora.alignment.joining import is_wrapper
from dep2tag.corpora.alignment.tags import Tagger
from dep2tag.corpora.alignment.texts import Text
from dep2tag.corpora.brackets.penn import parse_leaf
from dep2tag.corpora.reading.folding import letters_of
from dep2tag.trees.phrase import EMPTY_TAG, Tree

TAGGED = "punctuation tagged"


def respelt(tree: Tree, edits: list[Edit], sentence: Text, tagger: Tagger) -> Tree:
    """The tree is used up."""
    leaves = [node for node in tree.subtrees() if node.is_preterminal and not node.is_empty_leaf]
    stand_ins: dict[int, list[Tree]] = {}
    added: dict[int, list[Tree]] = {}  # by the number of the tree's own words before them
    own_words = 0
    for edit in edits:
        old = [leaves[leaf] for leaf in edit.leaves]
        if edit.kind == ADDED:
            added.setdefault(own_words, []).append(_leaf(sentence, edit.words[0], "", tagger))
            continue
        own_words += len(edit.words)
        if edit.kind:
            stand_ins.update(zip(map(id, old), _stand_ins(old, edit, sentence, tagger), strict=True))
    tops = _replaced(tree, stand_ins)
    stands_alone = len(tops) == 1 and not (added and tops[0].is_preterminal)
    root = tops[0] if stands_alone else Tree(tree.category, [*tops])
    if added:
        _add_marks(root, added, own_words)
    return root


def _leaf(sentence: Text, word: int, otherwise: str, tagger: Tagger) -> Tree:
    form, tag = sentence.words[word], sentence.tags[word]
    if not otherwise or not letters_of(form):
        otherwise = form if tag == "_" else tag
    return Tree(tagger.tag(form, tag, otherwise), [form])


def _stand_ins(old: list[Tree], edit: Edit, sentence: Text, tagger: Tagger) -> list[list[Tree]]:
    """For each old leaf, the nodes that take its place."""
    if edit.kind == SILENCED:
        return [[Tree(old[0].category, [parse_leaf(EMPTY_TAG, str(old[0].children[0]))], (), old[0].index)]]
    if len(old) == len(edit.words) and edit.kind != TAGGED:
        return [
            [Tree(leaf.category, [sentence.words[word]], (), leaf.index)]
            for leaf, word in zip(old, edit.words, strict=True)
        ]
    new: list[list[Tree]] = [[] for _ in old]
    for word, host in zip(edit.words, _hosts(old, edit, sentence, tagger), strict=True):
        new[host].append(_leaf(sentence, word, old[host].category, tagger))
    for leaf, nodes in zip(old, new, strict=True):
        for first in nodes[:1]:
            first.index = leaf.index
    return new


def _hosts(old: list[Tree], edit: Edit, sentence: Text, tagger: Tagger) -> list[int]:
    """A joined word stands where its part with the same tag stood, or else its longest part."""
    if len(edit.words) != 1:
        return [place * len(old) // len(edit.words) for place in range(len(edit.words))]
    tag = tagger.tag(sentence.words[edit.words[0]], sentence.tags[edit.words[0]], "")
    fitness = [(leaf.category == tag, len(letters_of(str(leaf.children[0])))) for leaf in old]
    return [fitness.index(max(fitness))]


def _replaced(node: Tree, stand_ins: dict[int, list[Tree]]) -> list[Tree]:
    if node.is_preterminal:
        return stand_ins.get(id(node), [node])
    children: list[Tree | str] = []
    for child in node.children:
        children += _replaced(child, stand_ins) if isinstance(child, Tree) else [child]
    node.children = children
    return [node] if children else []


def _add_marks(root: Tree, added: dict[int, list[Tree]], words: int) -> None:
    """A mark joins the lowest phrase around it. The first and the last join the top phrase."""
    top = root
    while is_wrapper(top) and len(top.children) == 1 and isinstance(child := top.children[0], Tree):
        if child.is_preterminal:
            break
        top = child
    first, last = added.pop(0, []), added.pop(words, [])
    _add_within(top, added, 0)
    top.children = [*first, *top.children, *last]


def _add_within(node: Tree, added: dict[int, list[Tree]], before: int) -> None:
    children: list[Tree | str] = []
    for child in node.children:
        if isinstance(child, Tree) and added and (size := len(child.words())):
            children += added.pop(before, ())
            if size > 1:
                _add_within(child, added, before)
            before += size
        children.append(child)
    node.children = children
