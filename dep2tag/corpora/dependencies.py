"""The dependency layer, in whichever format."""

from collections.abc import Iterator

from dep2tag.corpora import conll
from dep2tag.corpora.sources import Block, Source
from dep2tag.trees.sentence import Sentence

FORMATS = ("conllu",)


def cut_sentences(source: Source, format: str) -> Iterator[Block]:
    return conll.cut_sentences(source)


def parse_sentence(
    block: Block, format: str, number: int, *, use_propbank: bool = True, need_heads: bool = True
) -> Sentence:
    return conll.parse_sentence(block, number, need_heads)


def words_of(block: Block, format: str) -> list[str]:
    return conll.words_of(block)
