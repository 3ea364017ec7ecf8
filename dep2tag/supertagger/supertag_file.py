"""Read another tagger's distributions over supertags and heads, in ParTAGe's format."""

import math
import re
from collections.abc import Iterator

from msgspec import Struct

from dep2tag.corpora.reading.sources import Block, Inputs, open_sources
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.trees.phrase import EMPTY_TAG

_TOKEN = re.compile(r"[()]|[^\s()]+")
_SISTER = re.compile(r"\( (\S+\*) ")
_ROUNDING = 1e-3
_HOST_SHARE = 0.5  # the head that is named comes first, where it has a node for the sister


class Supertagged(Struct):
    """One sentence. Trees are spelt by `canonical`. Head 0 is the root; a word's heads may be empty."""

    words: list[str]
    trees: list[dict[str, float]]
    heads: list[dict[int, float]]
    file: str = ""
    line: int = 0


def canonical(tree: str) -> str:
    """One spelling for the ways in which ParTAGe lets a tree be written."""
    return " ".join(_TOKEN.findall(tree)).replace(f"( {EMPTY_TAG} )", EMPTY_TAG)


def read_supertags(inputs: Inputs) -> Iterator[Supertagged | Skipped]:
    """One item for each sentence, so that a broken one leaves the others in step with the text."""
    for source in open_sources(inputs):
        for block in source.blocks():
            try:
                yield _sentence(block)
            except Dep2tagError as error:
                yield error.as_skipped()


def _sentence(block: Block) -> Supertagged:
    sentence = Supertagged([], [], [], block.file, block.line)
    rows = block.text.split("\n")
    for number, row in enumerate(rows):
        fields = row.rstrip().split("\t")
        try:
            if len(fields) < 4:
                raise Dep2tagError("expected ID, word, heads and at least one TREE:PROBABILITY, between tabs")
            sentence.words.append(fields[1])
            sentence.heads.append(_heads(fields[2].strip(), number + 1, len(rows)))
            sentence.trees.append(_trees(fields[3:]))
        except Dep2tagError as error:
            raise block.error(error.reason, number) from None
    sentence.heads = [_with_hosts(sentence, word) for word in range(len(rows))]
    return sentence


def _with_hosts(sentence: Supertagged, word: int) -> dict[int, float]:
    """In ParTAGe a sister may join an auxiliary tree's root. Here it adjoins to that tree's host."""
    heads = dict(sentence.heads[word])
    feet = [f"( {found[1]} )" for tree in sentence.trees[word] if (found := _SISTER.match(tree))]
    for head, share in sentence.heads[word].items():
        if head and any(foot in tree for foot in feet for tree in sentence.trees[head - 1]):
            for host, onward in sentence.heads[head - 1].items():
                if host != word + 1:
                    heads[host] = max(heads.get(host, 0), share * onward * _HOST_SHARE)
    return heads


def _trees(fields: list[str]) -> dict[str, float]:
    trees: dict[str, float] = {}
    for tree, probability in _distribution(fields, "TREE"):
        if tree.count("(") != tree.count(")"):
            raise Dep2tagError(f"the brackets of {tree} do not balance")
        trees[canonical(tree)] = trees.get(canonical(tree), 0) + probability
    return trees


def _heads(field: str, word: int, words: int) -> dict[int, float]:
    heads: dict[int, float] = {}
    if field in ("", "_"):
        return heads
    for head, probability in _distribution(field.split("|"), "HEAD"):
        if not re.fullmatch("[0-9]{1,9}", head) or int(head) > words:
            raise Dep2tagError(f"the head {head} is not a number from 0 to {words}")
        if int(head) != word:  # a tagger's softmax may give the word itself a share
            heads[int(head)] = heads.get(int(head), 0) + probability
    return heads


def _distribution(fields: list[str], kind: str) -> list[tuple[str, float]]:
    """The choices whose probability is not 0."""
    choices = []
    for field in fields:
        choice, _, number = field.rpartition(":")
        try:
            probability = float(number)
        except ValueError:
            probability = math.nan
        if not choice.strip() or math.isnan(probability):
            raise Dep2tagError(f"expected {kind}:PROBABILITY, not '{field}'")
        if not 0 <= probability <= 1 + _ROUNDING:
            raise Dep2tagError(f"{number} is not a probability from 0 to 1; logarithms are not read")
        if probability:
            choices.append((choice.strip(), probability))
    if not choices:
        raise Dep2tagError(f"every {kind.lower()} of the word has the probability 0")
    return choices
