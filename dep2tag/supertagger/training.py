"""Train the lexical parser on derivations."""

from collections.abc import Iterable, Sequence

import numpy as np

from dep2tag.errors import Dep2tagError
from dep2tag.learning.blas import one_thread
from dep2tag.learning.checkpoint import NO_CHECKPOINT, Checkpoint
from dep2tag.progress import SILENT, Progress
from dep2tag.supertagger.fitting import Fitting, default_epochs, new_optimiser
from dep2tag.supertagger.inventory import (
    Annotation,
    Inventory,
    Numbering,
    annotate,
    feature_counts,
    shapes_of,
    take_inventory,
)
from dep2tag.supertagger.loss import Objective
from dep2tag.supertagger.model import LexicalModel
from dep2tag.supertagger.network import Composition, Sizes, training_shapes, weight_shapes
from dep2tag.supertagger.shapes import unsuitable
from dep2tag.trees.derivation import Derivation
from dep2tag.trees.grammar import Grammar

DEFAULT_SIZES = Sizes()

_LONGEST = 300  # words; the pairs of a sentence's words are all scored
_DROPOUT_BY_EPOCHS = ((4, 10, 30), (0.15, 0.2, 0.33))  # the more passes, the more there is to learn by heart
_RARITY = 1.0  # a feature seen n times is hidden with the chance _RARITY / (_RARITY + n)


def train_lexical(
    grammar: Grammar,
    derivations: Iterable[Derivation],
    *,
    dev: Iterable[Derivation] = (),
    dev_grammar: Grammar | None = None,
    seed: int = 0,
    epochs: int | None = None,
    sizes: Sizes = DEFAULT_SIZES,
    progress: Progress = SILENT,
    checkpoint: Checkpoint = NO_CHECKPOINT,
) -> LexicalModel:
    """`dev` chooses the epoch; its templates are those of `dev_grammar`, if that is given."""
    if cause := unsuitable(grammar):
        raise Dep2tagError(f"a supertagger needs a lexicalised grammar, but {cause}", grammar.file)
    if epochs is not None and epochs < 1:
        raise Dep2tagError("the supertagger needs at least one epoch")
    annotations = _usable(derivations, grammar, progress)
    if not annotations:
        raise Dep2tagError(
            f"a supertagger needs derivations of up to {_LONGEST} words that are not fallbacks"
        )
    shapes = shapes_of(grammar)
    if unused := len(grammar.templates) - len(shapes):
        progress.note(f"supertagger: {unused} templates of a shape that it cannot use are left out")
    inventory = take_inventory(annotations, shapes)
    numbering = Numbering(inventory)
    composition = Composition.of(list(shapes.values()))
    seed %= 1 << 64
    epochs = epochs or default_epochs(sum(len(each.words) for each in annotations))
    dropout = float(np.interp(epochs, *_DROPOUT_BY_EPOCHS))
    fitting = Fitting(
        Objective(composition, len(inventory.sites), _feature_dropout(annotations, inventory), dropout),
        new_optimiser(
            training_shapes(sizes, inventory, composition.rows.max() + 1), np.random.default_rng([seed, 0])
        ),
        [numbering.example(each) for each in annotations],
        [numbering.example(each) for each in _usable(dev, dev_grammar or grammar, progress)],
        seed,
        epochs,
    )
    with one_thread():
        weights = fitting.run(progress, checkpoint)
    weights["templates"] = composition.vectors(weights["parts"]).T.copy()
    kept = {name: weights[name] for name in weight_shapes(sizes, inventory)}
    return LexicalModel(grammar, inventory, sizes, kept)


def _usable(derivations: Iterable[Derivation], grammar: Grammar, progress: Progress) -> list[Annotation]:
    annotations = list(annotate(derivations, grammar))
    short = [each for each in annotations if len(each.words) <= _LONGEST]
    if too_long := len(annotations) - len(short):
        progress.note(f"supertagger: {too_long} sentences of more than {_LONGEST} words are left out")
    return short


def _feature_dropout(annotations: Sequence[Annotation], inventory: Inventory) -> np.ndarray:
    """Word dropout (Kiperwasser and Goldberg 2016), for affixes too: it teaches the way with new words."""
    counts = feature_counts(annotations)
    chances = [_RARITY / (_RARITY + counts[name]) if name in counts else 0 for name in inventory.features]
    return np.array(chances, np.float32)
