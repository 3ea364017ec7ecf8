"""Read what EM learns from: whole trees, partial brackets and raw text."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from dep2tag.corpora.brackets.penn import split_label
from dep2tag.corpora.detection import detect_format
from dep2tag.corpora.folder import DERIVATIONS, read_derivations, read_grammar
from dep2tag.corpora.phrases import READERS, located_trees
from dep2tag.corpora.reading.sources import Block, Source, open_sources, require_sentence_size
from dep2tag.corpora.reading.spelling import with_real_brackets
from dep2tag.corpora.text import read_words
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.ostag.model import Observation
from dep2tag.ostag.probabilities.settings import MAX_PARSE_WORDS
from dep2tag.progress import Progress
from dep2tag.trees.derivation import Derivation
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.phrase import EMPTY_TAG, Tree
from dep2tag.trees.replay import derive
from dep2tag.trees.template import Kind

_EMPTY_LEAF = re.compile(rf"\(\s*{EMPTY_TAG}\s+[^()]*\)", re.ASCII)
_PIECE = re.compile(r"(\()([^\s()]*)|(\))|([^\s()]+)", re.ASCII)
_TOUCHING = re.compile(r"\(([^\s()]+)", re.ASCII)


def is_folder_of_derivations(path: Path) -> bool:
    return (path / DERIVATIONS).is_file()


class Reader:
    """Reads for one grammar. A sentence that cannot be used is named, or with `strict` is an error."""

    def __init__(self, grammar: Grammar, encoding: str | None, strict: bool, progress: Progress) -> None:
        self.encoding = encoding
        self.strict = strict
        self.progress = progress
        self.skipped = 0
        nodes = [node for template in grammar.templates.values() for node in template.nodes.values()]
        self.categories = frozenset(node.category for node in nodes if node.kind in (Kind.INNER, Kind.SLOT))
        self.words = {word for _, word in grammar.lexicon}
        self.words.update(node.category for node in nodes if node.kind == Kind.WORD)

    def folder(
        self, path: Path, grammar: Grammar | None = None
    ) -> tuple[list[Derivation], list[Observation]]:
        """The folder's derivations, and the flattened tree of each."""
        templates = (grammar or read_grammar(path)).templates
        file = str(path / DERIVATIONS)
        derivations, trees = [], []
        for line, derivation in enumerate(read_derivations(path), 1):
            if not self._fits(len(derivation.words), file, line, derivation.id):
                continue
            try:
                tree = derive(derivation.etrees, derivation.words, templates).flattened()
            except Dep2tagError as error:
                raise Dep2tagError(error.reason, file, line, derivation.id) from None
            derivation.ds_const, derivation.changes, derivation.alternatives = None, [], []  # to save memory
            derivations.append(derivation)
            trees.append(Observation(tree=tree))
        return derivations, _some(trees, path)

    def trees(self, path: Path) -> list[Observation]:
        if is_folder_of_derivations(path):
            return self.folder(path)[1]
        trees = []
        for found in located_trees(path, self.categories, self.encoding):
            if isinstance(found, Skipped):
                self._skip(found)
            elif self._fits(len(found[1].words()), found[0].file, found[0].line):
                trees.append(Observation(tree=self._respelt(found[1])))
        return _some(trees, path)

    def text(self, path: Path) -> list[Observation]:
        sentences = []
        for sentence in read_words(path, None, self.encoding, self.progress):
            if isinstance(sentence, Skipped):
                self._skip(sentence)
            elif self._fits(len(sentence.words), sentence.file, sentence.line, sentence.id):
                sentences.append(Observation(words=sentence.words))
        return _some(sentences, path)

    def trees_or_text(self, path: Path) -> list[Observation]:
        has_trees = is_folder_of_derivations(path) or any(
            not source.unreadable and detect_format(source) in READERS
            for source in open_sources(path, self.encoding)
        )
        return self.trees(path) if has_trees else self.text(path)

    def brackets(self, path: Path) -> list[Observation]:
        """Sentences with any number of brackets, labelled or not. Only the spans are kept."""
        sentences = []
        for source in open_sources(path, self.encoding):
            labelled = self._has_labels(source)
            for block in _bracketed_sentences(source):
                try:
                    words, spans = _words_and_spans(block, labelled)
                except Dep2tagError as error:
                    self._skip(error.as_skipped())
                    continue
                if self._fits(len(words), block.file, block.line):
                    sentences.append(Observation(words=[*map(self._word, words)], brackets=spans))
        return _some(sentences, path)

    def _has_labels(self, source: Source) -> bool:
        """Whether a label touches each `(`, as in `(NP the dog)`, or a word does, as in `(the dog)`."""
        touching = _TOUCHING.findall(source.sample())
        labels = sum(split_label(name, self.categories)[0] in self.categories for name in touching)
        return labels >= sum(name in self.words for name in touching)

    def _word(self, spelt: str) -> str:
        return spelt if spelt in self.words else with_real_brackets(spelt)

    def _respelt(self, tree: Tree) -> Tree:
        for node in tree.subtrees():
            if isinstance(word := node.children[0], str) and not node.is_empty_leaf:
                node.children[0] = self._word(word)
        return tree

    def _fits(self, words: int, file: str, line: int, name: str = "") -> bool:
        if not 0 < words <= MAX_PARSE_WORDS:
            self._skip(
                Skipped(file, line, name, f"has {words:,} words; training takes from 1 to {MAX_PARSE_WORDS}")
            )
        return 0 < words <= MAX_PARSE_WORDS

    def _skip(self, skipped: Skipped) -> None:
        if self.strict:
            raise skipped.as_error()
        self.skipped += 1
        self.progress.note(f"skipped {skipped}")


def _some(observations: list[Observation], path: Path) -> list[Observation]:
    if not observations:
        raise Dep2tagError("has no sentence that can be used", str(path))
    return observations


def _bracketed_sentences(source: Source) -> Iterator[Block]:
    """A sentence ends with its line, unless a bracket is open and the next line is indented."""
    lines: list[str] = []
    start = depth = size = 0
    for number, line in source.lines():
        if lines and not (depth > 0 and line.startswith((" ", "\t", ")"))):
            yield Block(" ".join(lines), source.name, start)
            lines, depth, size = [], 0, 0
        if line.strip(" \t"):
            start = start if lines else number
            lines.append(line)
            depth += line.count("(") - line.count(")")
            size += len(line)
            require_sentence_size(size, source.name, start)
    if lines:
        yield Block(" ".join(lines), source.name, start)


def _words_and_spans(block: Block, labelled: bool) -> tuple[list[str], list[tuple[int, int]]]:
    words: list[str] = []
    starts, spans = [], set()
    pieces: Iterable[tuple[str, ...]] = _PIECE.findall(_EMPTY_LEAF.sub(" ", block.text))
    for opening, touching, closing, word in pieces:
        if opening:
            starts.append(len(words))
            word = "" if labelled else touching
        elif closing and not starts:
            raise block.error("unbalanced brackets: one closes that was never opened")
        elif closing:
            spans.add((starts.pop(), len(words)))
        if word:
            words.append(word)
    if starts:
        raise block.error(f"unbalanced brackets: {len(starts)} not closed")
    return words, sorted((start, end) for start, end in spans if end - start > 1)
