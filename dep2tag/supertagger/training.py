"""Train the lexical parser on derivations."""

from collections.abc import Iterable

import numpy as np

from dep2tag.errors import Dep2tagError
from dep2tag.learning.blas import one_thread
from dep2tag.learning.checkpoint import NO_CHECKPOINT, Checkpoint
from dep2tag.progress import SILENT, Progress
from dep2tag.supertagger.encoders.bilstm import BiLSTM
from dep2tag.supertagger.encoders.interface import Encoder
from dep2tag.supertagger.fitting import Fitting, new_optimiser
from dep2tag.supertagger.inventory import Annotation, Numbering, annotate, shapes_of, take_inventory
from dep2tag.supertagger.loss import Objective
from dep2tag.supertagger.model import LexicalModel
from dep2tag.supertagger.network import Composition, Sizes, training_shapes, weight_shapes
from dep2tag.supertagger.shapes import unsuitable
from dep2tag.trees.derivation import Derivation
from dep2tag.trees.grammar import Grammar

_LONGEST = 300  # words; the pairs of a sentence's words are all scored


def train_lexical(
    grammar: Grammar,
    derivations: Iterable[Derivation],
    *,
    dev: Iterable[Derivation] = (),
    dev_grammar: Grammar | None = None,
    seed: int = 0,
    epochs: int | None = None,
    encoder: Encoder | None = None,
    sizes: Sizes | None = None,
    progress: Progress = SILENT,
    checkpoint: Checkpoint = NO_CHECKPOINT,
) -> LexicalModel:
    """`dev` chooses the epoch; its templates are those of `dev_grammar`, if that is given.

    Without `encoder`, a BiLSTM is trained from nothing.
    """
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
    words = [word for each in annotations for word in each.words]
    encoder = encoder or BiLSTM.for_words(words)
    recipe = encoder.recipe
    features = encoder.features if isinstance(encoder, BiLSTM) else []
    inventory = take_inventory(annotations, shapes, features)
    numbering = Numbering(inventory)
    composition = Composition.of(list(shapes.values()))
    seed %= 1 << 64
    sizes, epochs = sizes or recipe.sizes, epochs or recipe.default_epochs(len(words))
    learnt = encoder.shapes(sizes) | training_shapes(sizes, inventory, composition.rows.max() + 1)
    fitting = Fitting(
        Objective(encoder, composition, len(inventory.sites), recipe.rivals, recipe.dropout_for(epochs)),
        new_optimiser(learnt, recipe.rates, np.random.default_rng([seed, 0])),
        [numbering.example(each) for each in annotations],
        [numbering.example(each) for each in _usable(dev, dev_grammar or grammar, progress)],
        seed,
        epochs,
        progress,
        checkpoint,
    )
    with one_thread():
        weights = fitting.run()
    weights["templates"] = composition.vectors(weights["parts"]).T.copy()
    kept = {name: weights[name] for name in encoder.shapes(sizes) | weight_shapes(sizes, inventory)}
    return LexicalModel(grammar, inventory, sizes, kept, encoder, recipe.tuning)


def _usable(derivations: Iterable[Derivation], grammar: Grammar, progress: Progress) -> list[Annotation]:
    annotations = list(annotate(derivations, grammar))
    short = [each for each in annotations if len(each.words) <= _LONGEST]
    if too_long := len(annotations) - len(short):
        progress.note(f"supertagger: {too_long} sentences of more than {_LONGEST} words are left out")
    return short
