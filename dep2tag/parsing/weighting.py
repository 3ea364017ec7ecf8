"""The generative model that a model file holds, or that a bare grammar's counts give."""

from typing import TYPE_CHECKING

from dep2tag.ostag.model import GenerativeModel
from dep2tag.ostag.probabilities.settings import Settings
from dep2tag.parsing.model_file import GENERATIVE, LATENT, Model
from dep2tag.trees.grammar import Grammar

if TYPE_CHECKING:
    from dep2tag.ostag.latent.model import LatentModel


def generative_model(source: Model | Grammar) -> GenerativeModel:
    if isinstance(source, Grammar):
        return GenerativeModel.from_grammar(source, Settings("symbol"), smoothing=smoothing_for(source))
    return GenerativeModel.from_part(source.parts[GENERATIVE], source.grammar)


def latent_model(source: Model | Grammar) -> "LatentModel | None":
    if isinstance(source, Grammar) or LATENT not in source.parts:
        return None
    from dep2tag.ostag.latent.storage import restore  # it imports numba

    return restore(source.parts[LATENT], source.grammar)


def smoothing_for(grammar: Grammar) -> float:
    """A lexicon is a sample, so it needs room for other words. Without one, the weights are as written."""
    return 1.0 if grammar.lexicon else 0.0
