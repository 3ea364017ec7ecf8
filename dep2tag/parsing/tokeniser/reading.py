"""Untokenised text as sentences whose words know their characters."""

from collections.abc import Iterable, Iterator
from itertools import count, groupby
from typing import TYPE_CHECKING

from dep2tag.corpora import dependencies
from dep2tag.corpora.detection import TEXT, detect_format
from dep2tag.corpora.formats import DESCRIPTIONS, choose_sources
from dep2tag.corpora.reading.links import NO_HEAD
from dep2tag.corpora.reading.sources import Inputs, open_sources, require_sentence_size
from dep2tag.errors import Dep2tagError
from dep2tag.progress import SILENT, Progress
from dep2tag.trees.sentence import Sentence, Token

if TYPE_CHECKING:  # it needs numba, which the full-TAG parser does without
    from dep2tag.parsing.tokeniser.model import Span, Tokeniser

_Lines = Iterable[tuple[int, str]]  # numbered


def read_raw(
    inputs: Inputs,
    tokeniser: "Tokeniser",
    paragraphs: bool = False,
    format: str | None = None,
    encoding: str | None = None,
    progress: Progress = SILENT,
) -> Iterator[Sentence]:
    """A sentence a line; or with `paragraphs`, any number between blank lines."""
    numbers, notes = count(1), list[str]()
    sources = [
        source
        for source, _ in choose_sources(open_sources(inputs, encoding), [TEXT], "text", notes, format or TEXT)
    ]
    for note in notes:
        progress.note(note)
    for source in sources:
        if not format and (found := detect_format(source)) in dependencies.FORMATS:
            advice = "leave out --raw, or add --format text"
            raise Dep2tagError(
                f"holds {DESCRIPTIONS[found]}, whose words are split already; {advice}", source.name
            )
        opening = [f"# newdoc id = {' '.join(source.name.split())}"] * (len(sources) > 1)
        for sentence in _sentences(source.lines(), source.name, tokeniser, paragraphs, numbers):
            sentence.comments[:0], opening = opening, []
            yield sentence


def sentences_in(text: str, tokeniser: "Tokeniser") -> Iterator[Sentence]:
    """Of paragraphs in memory. The offsets are the string's own, whatever its line ends."""
    return _sentences(enumerate(text.split("\n"), 1), "", tokeniser, True, count(1))


def _sentences(
    lines: _Lines, file: str, tokeniser: "Tokeniser", paragraphs: bool, numbers: Iterator[int]
) -> Iterator[Sentence]:
    for line, offset, text in _passages(lines, file, paragraphs):
        opening, counted = ["# newpar"] * paragraphs, 0
        for spans in tokeniser.sentences(text) if paragraphs else [tokeniser.tokens(text)]:
            line, counted = line + text.count("\n", counted, spans[0].start), spans[0].start
            sentence = sentence_of(text, spans, str(next(numbers)), offset)
            sentence.file, sentence.line = file, line
            sentence.comments[:0], opening = opening, []
            yield sentence


def _passages(lines: _Lines, file: str, paragraphs: bool) -> Iterator[tuple[int, int, str]]:
    """Each line or paragraph that is not blank, after its line's number and its offset in the file."""
    offset = 0
    for (is_blank, _), group in groupby(lines, lambda each: (not each[1].strip(), paragraphs or each[0])):
        start, kept = offset, []
        for number, text in group:
            offset += len(text) + 1
            if not is_blank:
                kept.append(text)
                require_sentence_size(offset - start, file, number)
        if kept:
            yield number - len(kept) + 1, start, "\n".join(kept)


def sentence_of(text: str, spans: "list[Span]", name: str, offset: int = 0) -> Sentence:
    """`TokenRange` goes in MISC; a contraction's is on its range's row, and its words share its offsets."""
    written = " ".join(text[spans[0].start : spans[-1].end].split()) if spans else ""
    sentence = Sentence(name, [], comments=[f"# sent_id = {name}", f"# text = {written}"])
    for start, end, words in spans:
        misc = (
            "SpaceAfter=No|" * bool(text[end : end + 1].strip())
            + f"TokenRange={offset + start}:{offset + end}"
        )
        before = len(sentence.tokens)
        if len(words) > 1:
            row = [f"{before + 1}-{before + len(words)}", text[start:end], *"_" * 7, misc]
            sentence.extra_rows.append((before, "\t".join(row)))
            misc = "_"
        for number, word in enumerate(words, before + 1):
            sentence.tokens.append(Token(number, word, head=NO_HEAD, misc=misc))
            sentence.offsets.append((offset + start, offset + end))
    return sentence
