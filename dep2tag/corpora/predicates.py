"""The PropBank layer in files of its own, in whichever format."""

from collections.abc import Iterator

from dep2tag.corpora.alignment.by_key import Aligner
from dep2tag.corpora.conll import rows as conll_rows
from dep2tag.corpora.conll import with_roles
from dep2tag.corpora.formats import choose_sources
from dep2tag.corpora.phrases import READERS
from dep2tag.corpora.propbank import gold_conll, pointers
from dep2tag.corpora.propbank.propositions import Entry, Proposition, from_heads
from dep2tag.corpora.reading.skipping import or_skipped, usable
from dep2tag.corpora.reading.sources import Block, Inputs, Source, open_sources
from dep2tag.corpora.reading.spelling import match_key, opening
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.trees.sentence import Sentence

STAND_OFF = "up2-standoff"
FORMATS = ("gold_conll", "pointers", "conll2008", "conll2009", "up1", "up2", STAND_OFF, "brackets")


class PropBankFiles:
    """Trees among these files serve the pointer lines. If there are none, `phrases` do."""

    def __init__(
        self, inputs: Inputs, encoding: str | None, phrases: list[tuple[Source, str]], notes: list[str]
    ) -> None:
        chosen = choose_sources(open_sources(inputs, encoding), FORMATS, "a PropBank layer", notes)
        trees = [(source, format) for source, format in chosen if format == "brackets"]
        self.sources = [(source, format) for source, format in chosen if format != "brackets"]
        self._pointers = [source for source, format in chosen if format == "pointers"]
        self._trees = trees or phrases
        if trees and not self.sources:
            raise Dep2tagError(
                "holds trees, and no PropBank layer; did you mean --phrases?", trees[0][0].name
            )
        if self._pointers and not self._trees:
            reason = "PropBank pointers need their trees; add those with --propbank or --phrases"
            raise Dep2tagError(reason, self._pointers[0].name)

    def with_words(self) -> Iterator[Entry | Skipped]:
        for source, format in self.sources:
            if format not in ("pointers", STAND_OFF):
                yield from _entries(source, format)
        if self._pointers:
            trees = [(source, READERS[format](source)) for source, format in self._trees]
            yield from pointers.read_entries(self._pointers, trees)

    def stand_off(self) -> Iterator[Entry | Skipped]:
        for source, format in self.sources:
            if format == STAND_OFF:
                yield from _entries(source, format)


class PropBankPass:
    """One pass that gives each sentence its entry. What is broken or left over goes to `unmatched`."""

    def __init__(self, files: PropBankFiles, unmatched: list[Skipped]) -> None:
        self._files, self._unmatched = files, unmatched
        entries = usable(files.with_words(), unmatched)
        self._by_words = Aligner((match_key(entry.words), entry) for entry in entries)
        self._stand_off: Aligner[Entry] | None = None

    def take(self, key: str, length: int, sentence_id: str, number: int) -> list[Proposition] | None:
        """Stand-off entries go by `sent_id`, or by position if the first sentence has none."""
        if self._stand_off is None:
            self._by_id = bool(sentence_id)
            self._stand_off = Aligner(self._keyed_stand_off())
        entry = self._by_words.take(key) or self._stand_off.take(sentence_id if self._by_id else str(number))
        if entry and entry.length != length:
            reason = f"the PropBank entry has {entry.length} words, and its sentence {length}"
            self._unmatched.append(entry.skipped(reason))
            return None
        return entry.propositions if entry else None

    def finish(self) -> None:
        for entry in self._by_words.left_over():
            self._unmatched.append(
                entry.skipped(f"the PropBank entry of {opening(entry.words)} matches no sentence")
            )
        for entry in self._stand_off.left_over() if self._stand_off else ():
            self._unmatched.append(entry.skipped("the PropBank entry matches no sentence"))

    def _keyed_stand_off(self) -> Iterator[tuple[str, Entry]]:
        for number, entry in enumerate(self._files.stand_off(), 1):
            if isinstance(entry, Skipped):
                self._unmatched.append(entry)
            else:
                yield entry.id if self._by_id else str(number), entry


def _entries(source: Source, format: str) -> Iterator[Entry | Skipped]:
    for block in source.blocks() if format == "gold_conll" else conll_rows.cut_sentences(source):
        if entry := or_skipped(_entry, block, format):
            yield entry


def _entry(block: Block, format: str) -> Entry | None:
    if format == "gold_conll":
        return gold_conll.parse_entry(block)
    name = conll_rows.sentence_id(block.text)
    if format == STAND_OFF:
        rows = conll_rows.word_rows(block, Sentence(name, []))
        predicates = with_roles.listed_predicates(block, rows, 1, name)
        return Entry(block.file, block.line, name, [], len(rows), from_heads(predicates))
    sentence = with_roles.parse_sentence(block, format, 0, need_heads=False)
    words = [token.form for token in sentence.tokens]
    return Entry(block.file, block.line, name, words, len(words), from_heads(sentence.predicates))
