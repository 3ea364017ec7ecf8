"""What the parser reads: tokenised text, or the words of a dependency treebank."""

import re
from collections.abc import Iterator
from itertools import count

from dep2tag.corpora import dependencies
from dep2tag.corpora.detection import TEXT
from dep2tag.corpora.formats import choose_sources
from dep2tag.corpora.reading.links import NO_HEAD
from dep2tag.corpora.reading.skipping import or_skipped
from dep2tag.corpora.reading.sources import Inputs, Source, open_sources
from dep2tag.corpora.reading.spelling import GAP
from dep2tag.corpora.untokenised import Untokenised
from dep2tag.corpora.word_columns import rows_by_sentence, word_column
from dep2tag.errors import Skipped
from dep2tag.limits import MAX_WORDS, TOO_LONG
from dep2tag.progress import SILENT, Progress
from dep2tag.trees.sentence import Sentence, Token

_FORMATS = (TEXT, *dependencies.FORMATS)
_IDS_AND_SENTENCES = re.compile(r"(?>(?:(?=\S*?[0-9])\S++\t[^\t\n]++\n\s*+){2,})[^\n]*+")


def read_words(
    inputs: Inputs,
    format: str | None = None,
    encoding: str | None = None,
    progress: Progress = SILENT,
    untokenised: Untokenised | None = None,
) -> Iterator[Sentence | Skipped]:
    """Heads are not checked, and are -1 where the input has none. `untokenised` sees each line."""
    numbers, notes = count(1), list[str]()
    chosen = choose_sources(open_sources(inputs, encoding), _FORMATS, "words", notes, format)
    for note in notes:
        progress.note(note)
    for source, name in chosen:
        if not format and _may_be_columns(source, name) and (column := word_column(source)) is not None:
            progress.note(f"{source.name} is read as a word a line, from column {column + 1}")
            yield from _read_columns(source, column, numbers)
        elif name == TEXT:
            if _IDS_AND_SENTENCES.fullmatch(source.sample()):
                progress.note(
                    f"Each line of {source.name} seems to start with an id and a tab. "
                    "The id is read as a word; `cut -f 2` takes it away."
                )
            yield from _read_lines(source, numbers, untokenised)
        else:
            for block in dependencies.cut_sentences(source, name):
                yield or_skipped(
                    dependencies.parse_sentence,
                    block,
                    name,
                    next(numbers),
                    use_propbank=False,
                    need_heads=False,
                )


def _may_be_columns(source: Source, format: str) -> bool:
    """A few numbered columns look like CoNLL-U with short rows."""
    if format != "conllu":
        return format == TEXT
    return all(line.count("\t") < 7 for line in source.sample().split("\n"))


def _read_lines(
    source: Source, numbers: Iterator[int], untokenised: Untokenised | None
) -> Iterator[Sentence | Skipped]:
    for line, text in source.lines():
        if text := text.strip(" \t"):
            words = GAP.split(text, MAX_WORDS)
            if untokenised:
                untokenised.look_at(words, source.name, line)
            yield _sentence(words, str(next(numbers)), source.name, line)


def _read_columns(source: Source, column: int, numbers: Iterator[int]) -> Iterator[Sentence | Skipped]:
    for rows in rows_by_sentence(source.lines()):
        name, (start, first) = str(next(numbers)), rows[0]
        if faulty := [
            line for line, row in rows if len(row) != len(first) or not any(row[column : column + 1])
        ]:
            yield Skipped(source.name, faulty[0], name, "the rows of the sentence differ in their columns")
        else:
            yield _sentence([row[column] for _, row in rows], name, source.name, start)


def _sentence(words: list[str], name: str, file: str, line: int) -> Sentence | Skipped:
    if len(words) > MAX_WORDS:
        return Skipped(file, line, name, TOO_LONG)
    tokens = [Token(position, word, head=NO_HEAD) for position, word in enumerate(words, 1)]
    return Sentence(name, tokens, file, line, [f"# sent_id = {name}", f"# text = {' '.join(words)}"])
