"""A model's counts and vocabulary as settings and arrays, and back, with every part checked."""

import hashlib
from dataclasses import dataclass

import msgspec
import numpy as np

from dep2tag.errors import require_version
from dep2tag.learning.archive import Part
from dep2tag.ostag.probabilities.counts import Counts, Smoothing
from dep2tag.ostag.probabilities.layout import Modifier
from dep2tag.ostag.probabilities.settings import Settings
from dep2tag.ostag.probabilities.vocabulary import Vocabulary
from dep2tag.ostag.reduction.structure import Structure
from dep2tag.trees.grammar import Grammar

GENERATIVE_VERSION = 1


@dataclass
class Versioned:
    version: int


@dataclass
class _Stored:
    version: int
    settings: Settings
    modifiers: list[Modifier]
    smoothing: Smoothing
    templates: str  # a digest
    words: list[str]
    classes: list[str]
    sentences: int
    word_count: int


def store(structure: Structure, vocabulary: Vocabulary, counts: Counts, smoothing: Smoothing) -> Part:
    stored = _Stored(
        GENERATIVE_VERSION, structure.settings, structure.modifiers, smoothing, _digest(structure),
        vocabulary.words, vocabulary.classes, counts.sentences, counts.words,
    )  # fmt: skip
    arrays = {
        "parameters": counts.parameters,
        "pairs": counts.pairs,
        "pair_counts": counts.pair_counts,
        "wider": vocabulary.wider,
        "word_classes": vocabulary.word_classes,
    }
    return Part(msgspec.to_builtins(stored), arrays)


def restore(part: Part, grammar: Grammar) -> tuple[Structure, Vocabulary, Counts, Smoothing]:
    require_version(part.typed(Versioned).version, GENERATIVE_VERSION, "generative model", part.file)
    stored = part.typed(_Stored)
    structure = Structure(grammar, stored.settings, stored.modifiers)
    if stored.templates != _digest(structure):
        raise part.damaged("its counts are for other templates than its grammar's")
    vocabulary = restore_vocabulary(part, stored.words, stored.classes)
    emitters = structure.emitters
    pairs = part.array("pairs", np.int64, None, within=range(len(vocabulary) * len(emitters)))
    if np.any(np.diff(pairs) <= 0) or np.any(pairs % max(len(emitters), 1) >= emitters.open_count):
        raise part.damaged("its lexicon is out of order")
    parameters = part.array("parameters", np.float64, structure.layout.size)
    pair_counts = part.array("pair_counts", np.float64, len(pairs))
    amounts = np.concatenate([parameters, pair_counts, msgspec.structs.astuple(stored.smoothing)])
    if not np.all((amounts >= 0) & (amounts < 1e300)):
        raise part.damaged("a count is negative or not a number")
    counts = Counts(parameters, pairs, pair_counts, stored.sentences, 0, stored.word_count)
    return structure, vocabulary, counts, stored.smoothing


def restore_vocabulary(part: Part, words: list[str], classes: list[str]) -> Vocabulary:
    if "" not in classes:
        raise part.damaged("it has no class for unknown words")
    numbers = range(len(classes))
    wider = part.array("wider", np.int32, len(classes), within=numbers)
    return Vocabulary(words, classes, wider, part.array("word_classes", np.int32, len(words), within=numbers))


def _digest(structure: Structure) -> str:
    layout = structure.layout
    lines = [
        *layout.start_symbols,
        *(f"{name} {template.text}" for name, template in layout.templates.items()),
    ]
    return hashlib.blake2b("\n".join(lines).encode(), digest_size=16).hexdigest()
