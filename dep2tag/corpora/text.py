"""What the parser reads: one tokenised sentence a line, or the words of a dependency treebank."""

from collections.abc import Iterator
from itertools import count

from dep2tag.corpora import dependencies
from dep2tag.corpora.formats import TEXT, choose_sources
from dep2tag.corpora.reading.links import NO_HEAD
from dep2tag.corpora.reading.skipping import or_skipped
from dep2tag.corpora.reading.sources import Inputs, Source, open_sources
from dep2tag.corpora.reading.spelling import GAP
from dep2tag.errors import Skipped
from dep2tag.limits import MAX_WORDS, TOO_LONG
from dep2tag.trees.sentence import Sentence, Token


def read_words(
    inputs: Inputs, format: str | None = None, encoding: str | None = None
) -> Iterator[Sentence | Skipped]:
    """Heads are not checked, and are -1 where the input has none."""
    sources = open_sources(inputs, encoding)
    numbers = count(1)
    for source, name in choose_sources(sources, (TEXT, *dependencies.FORMATS), "words", [], format):
        if name == TEXT:
            yield from _read_lines(source, numbers)
            continue
        for block in dependencies.cut_sentences(source, name):
            yield or_skipped(
                dependencies.parse_sentence, block, name, next(numbers), use_propbank=False, need_heads=False
            )


def _read_lines(source: Source, numbers: Iterator[int]) -> Iterator[Sentence | Skipped]:
    for line, text in source.lines():
        if not (text := text.strip(" \t")):
            continue
        name, words = str(next(numbers)), GAP.split(text, MAX_WORDS)
        if len(words) > MAX_WORDS:
            yield Skipped(source.name, line, name, TOO_LONG)
        else:
            tokens = [Token(position, word, head=NO_HEAD) for position, word in enumerate(words, 1)]
            yield Sentence(
                name, tokens, source.name, line, [f"# sent_id = {name}", f"# text = {' '.join(words)}"]
            )
