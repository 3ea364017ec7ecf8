"""The conventions of the Penn-Helsinki historical corpora, restated as those of the Penn Treebank."""

import re

from rapidfuzz.distance import Indel

from dep2tag.corpora.brackets.penn import parse_block, parse_leaf, split_label, tagged_words
from dep2tag.corpora.reading.sources import Block
from dep2tag.trees.phrase import EMPTY_TAG, Tree

_SIGN = re.compile(r"\(ID\s++[^\s()]++\s*+\)\s*+\)\s*+(?:\(\s*+\(|\Z)|\(\s*+\(ID\s|\(CODE\s++[<{]")
_CLAUSE = re.compile(r"\(IP-(?:MAT|SUB)\b")
_NOT_TEXT = re.compile(r"ID|CODE|VERSION|METADATA|LB|CODING(?:-.*)?")
_EMPTY = re.compile(r"\*(?:[^\s*]+\*)?(?:-\w+)*|0")
_NUMERAL = ("NUM", "CD")
_SPLIT_MARK = re.compile(r"^[$@](?=[^\W\d])|(?<=[^\W\d])[$@]$")
_SHARE_WITH_LEMMA = 0.75
_ENOUGH_WORDS = 4


def is_helsinki(name: str, sample: str) -> bool:
    """By the file's name, by its ID or CODE nodes, or by its clauses with bare traces or lemmas."""
    if ".psd" in name.lower()[-8:] or _SIGN.search(sample):
        return True
    if EMPTY_TAG in sample or not _CLAUSE.search(sample):
        return False
    return has_lemmas(sample) or any(_is_empty(tag, word) for tag, word in tagged_words(sample))


def has_lemmas(text: str, otherwise: bool = False) -> bool:
    """`otherwise` is the answer for a text that is too short to tell."""
    leaves = tagged_words(text)
    words = [word for tag, word in leaves if not _NOT_TEXT.fullmatch(tag) and not _is_empty(tag, word)]
    hyphenated = sum("-" in word[1:-1] for word in words)
    if len(words) < _ENOUGH_WORDS and hyphenated == len(words) == 1:
        return otherwise
    return hyphenated >= _SHARE_WITH_LEMMA * len(words) > 0 or (otherwise and 2 * hyphenated >= len(words))


def restated(block: Block, file_has_lemmas: bool) -> Block | None:
    """None if the brackets hold no text, but only a heading's code or the like."""
    name = next((word for tag, word in tagged_words(block.text) if tag == "ID"), block.name)
    tree = _restated(parse_block(block), has_lemmas(block.text, file_has_lemmas))
    if tree is None or not tree.words():
        return None
    return Block(str(tree), block.file, block.line, name=name, has_untagged=block.has_untagged)


def _restated(node: Tree, with_lemmas: bool) -> Tree | None:
    if _NOT_TEXT.fullmatch(node.category):
        return None
    if node.is_empty_leaf:
        return node
    if node.is_preterminal:
        word = str(node.children[0])
        if _is_empty(node.category, word):
            category, tags, _ = split_label(node.category)
            return Tree(category, [parse_leaf(EMPTY_TAG, word)], tags, node.index)
        node.children = [_SPLIT_MARK.sub("", _without_lemma(word) if with_lemmas else word)]
        return node
    children = [_restated(child, with_lemmas) for child in node.children if isinstance(child, Tree)]
    node.children = [child for child in children if child]
    return node if node.children else None


def _is_empty(tag: str, word: str) -> bool:
    is_word = tag.startswith(_NUMERAL) if word == "0" else word == "*" and not tag[0].isalpha()
    return not is_word and bool(_EMPTY.fullmatch(word))


def _without_lemma(leaf: str) -> str:
    """Word and lemma may both have hyphens. The cut is where the two sides are most alike."""
    cuts = [place for place in range(1, len(leaf) - 1) if leaf[place] == "-"][:50]
    if len(cuts) < 2:
        return leaf[: cuts[0]] if cuts else leaf
    return leaf[
        : max(cuts, key=lambda cut: Indel.normalized_similarity(leaf[:cut].lower(), leaf[cut + 1 :].lower()))
    ]
