"""A refined model as settings and arrays, and back, with every part checked."""

from dataclasses import dataclass

import msgspec
import numpy as np

from dep2tag.errors import require_version
from dep2tag.learning.archive import Part
from dep2tag.ostag.latent.backbone import GOAL, RULE, Backbone
from dep2tag.ostag.latent.model import LatentModel
from dep2tag.ostag.latent.refinement import Counts, Refinement, block_firsts
from dep2tag.ostag.latent.spines import Spines
from dep2tag.ostag.latent.words import Words
from dep2tag.ostag.storage import Versioned, restore_vocabulary
from dep2tag.trees.grammar import Grammar

LATENT_VERSION = 1
MAX_SUBSTATES = 64

# A count is stored as a step on a logarithmic scale. The step 0 is no count at all, as most are.
_LEAST_COUNT, _STEP, _STEPS = 1e-4, 1 / 32, 1200
_COUNT_AT = np.append(0, _LEAST_COUNT * np.exp(_STEP * np.arange(1, _STEPS))).astype(np.float32)


@dataclass
class _Stored:
    version: int
    labels: list[str]
    levels: list[str]
    words: list[str]
    classes: list[str]
    smoothing: float
    guides: int
    members: int


def store(model: LatentModel) -> Part:
    backbone, words, vocabulary = model.backbone, model.words, model.words.vocabulary
    stored = _Stored(
        LATENT_VERSION, backbone.labels, [level.text for level in backbone.levels], vocabulary.words,
        vocabulary.classes, words.smoothing, len(model.guides), len(model.members),
    )  # fmt: skip
    arrays = {
        "rules": np.array(backbone.rules.tolist(), np.int32),
        "tags": backbone.tags,
        "pairs": words.pairs,
        "uses": words.uses,
        "wider": vocabulary.wider,
        "word_classes": vocabulary.word_classes,
    }
    for number, refinement in enumerate([*model.guides, *model.members]):
        arrays[f"sizes{number}"] = refinement.counts.sizes
        arrays[f"rules{number}"] = _steps(refinement.counts.rules)
        arrays[f"words{number}"] = _steps(refinement.counts.words)
    return Part(msgspec.to_builtins(stored), arrays)


def _steps(counts: np.ndarray) -> np.ndarray:
    steps: np.ndarray = np.rint(np.log(counts.clip(_LEAST_COUNT) / _LEAST_COUNT) / _STEP)
    return steps.astype(np.uint16)


def restore(part: Part, grammar: Grammar) -> LatentModel:
    require_version(part.typed(Versioned).version, LATENT_VERSION, "refined model", part.file)
    stored = part.typed(_Stored)
    if min(stored.guides, stored.members) < 1 or not 0 <= stored.smoothing < 1e30:
        raise part.damaged("its refinements' settings are out of range")
    backbone = _backbone(part, stored, Spines(grammar))
    words = _words(part, stored, len(backbone.tags))
    refinements = [
        Refinement(backbone, words, _counts(part, number, backbone, words))
        for number in range(stored.guides + stored.members)
    ]
    return LatentModel(refinements[: stored.guides], refinements[stored.guides :])


def _backbone(part: Part, stored: _Stored, spines: Spines) -> Backbone:
    labels, symbols = stored.labels, range(1, len(stored.labels))
    rows = part.array("rules", np.int32, len(stored.levels), 3, within=range(len(labels)))
    tags = part.array("tags", np.int64, None, within=symbols)
    parents, lefts, rights = rows.T
    if not (len(tags) and labels[-1] == GOAL and np.all(np.diff(parents) >= 0) and np.all(np.diff(tags) > 0)):
        raise part.damaged("its refined rules are out of order")
    try:
        backbone = Backbone(spines, labels, rows.ravel().view(RULE), stored.levels, tags)
    except KeyError:
        raise part.damaged("its refined rules are for other templates than its grammar's") from None
    fitting = [
        level.labels == (labels[left], labels[right])[: 1 + bool(right)]
        for level, left, right in zip(backbone.levels, lefts, rights, strict=True)
    ]
    if not all(fitting) or np.any((lefts == 0) | (rights == 0) & (lefts >= parents)):
        raise part.damaged("its refined rules do not fit their levels")
    return backbone


def _words(part: Part, stored: _Stored, tag_count: int) -> Words:
    vocabulary = restore_vocabulary(part, stored.words, stored.classes)
    pairs = part.array("pairs", np.int64, None, within=range(len(vocabulary) * tag_count))
    uses = part.array("uses", np.float32, len(pairs))
    if not len(pairs) or np.any(np.diff(pairs) <= 0) or not np.all((uses > 0) & (uses < 1e30)):
        raise part.damaged("its refined lexicon is out of order")
    return Words(vocabulary, tag_count, pairs, uses, stored.smoothing)


def _counts(part: Part, number: int, backbone: Backbone, words: Words) -> Counts:
    allowed = range(1, MAX_SUBSTATES + 1 if number else 2)
    sizes = part.array(f"sizes{number}", np.int64, len(backbone.labels), within=allowed)
    if sizes[0] != 1 or sizes[-1] != 1:
        raise part.damaged("it refines a symbol that is no node")
    length, steps = int(block_firsts(backbone, sizes)[-1]), range(_STEPS)
    by_rule = part.array(f"rules{number}", np.uint16, length, within=steps)
    by_pair = part.array(f"words{number}", np.uint16, len(words.pairs), sizes.max(), within=steps)
    return Counts(sizes, _COUNT_AT[by_rule], _COUNT_AT[by_pair])
