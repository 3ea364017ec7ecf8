"""The dependency layer, in whichever format."""

from collections.abc import Iterator

from dep2tag.corpora.conll import layouts, with_roles
from dep2tag.corpora.conll import rows as conll_rows
from dep2tag.corpora.reading.sources import Block, Source
from dep2tag.corpora.ssf import rows as ssf_rows
from dep2tag.corpora.ssf import sentences as ssf_sentences
from dep2tag.corpora.ssf import wx
from dep2tag.errors import Dep2tagError
from dep2tag.trees.sentence import Sentence

FORMATS = ("conllu", "ssf", "conll2008", "conll2009", "up1", "up2", *layouts.FORMATS, "conllu-wx", "ssf-wx")


def cut_sentences(source: Source, format: str) -> Iterator[Block]:
    if format in layouts.FORMATS:
        return layouts.cut_sentences(source, format)
    return ssf_rows.cut_sentences(source) if format.startswith("ssf") else conll_rows.cut_sentences(source)


def parse_sentence(
    block: Block, format: str, number: int, *, use_propbank: bool = True, need_heads: bool = True
) -> Sentence:
    """`number` is the id of a sentence that states none."""
    if format in layouts.FORMATS:
        sentence = conll_rows.parse_sentence(layouts.as_conllu(block, format), number, need_heads)
    elif format.startswith("conllu"):
        sentence = conll_rows.parse_sentence(block, number, need_heads)
    elif format.startswith("ssf"):
        sentence = ssf_sentences.parse_sentence(block, number, use_propbank, need_heads)
    else:
        sentence = with_roles.parse_sentence(block, format, number, use_propbank, need_heads)
    if format.endswith("-wx"):
        wx.respell(sentence)
    return sentence


def words_of(block: Block, format: str) -> list[str]:
    """The words, if they can be told, even of a sentence whose links are broken."""
    if format in ("conllu", "conllu-wx"):
        return conll_rows.words_of(block)
    try:
        return parse_sentence(block, format, 0, use_propbank=False, need_heads=False).words
    except Dep2tagError:
        return []
