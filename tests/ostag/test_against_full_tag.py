"""The fast kernels against the plain parser, on sentences too long to enumerate."""

import itertools
import math
import random

import numpy as np
import pytest
from pytest import approx

from dep2tag.ostag.model import GenerativeModel
from dep2tag.ostag.probabilities.settings import Settings
from dep2tag.tag.parser import parse_full_tag
from dep2tag.trees.grammar import parse_grammar
from tests.tag.enumeration import shape
from tests.trees.grammars import random_grammar

SETTINGS = [
    Settings("symbol"),
    Settings("child", spine_adjunctions=1),
    Settings("node", spine_adjunctions=2),
    Settings("symbol", insertion=True),
    Settings("child", contexts=True),
    Settings("node", contexts=True, insertion=True, spine_adjunctions=1),
]

CYCLES = """
start S
down 2 (S A!)
up 1 (A S!)
nothing 1 (A (-NONE- *))
pair 1 (S A! A!)
first 3 (S a)
second 3 (A b)
silent 1 (S S* (A ε))
around 1 (A A! (S A*) b)
"""


def uneven_model(grammar, settings, seed):
    """A model in which no two classes of site have the same weights."""
    model = GenerativeModel.from_grammar(grammar, settings)
    counts = model.counts * 1.0
    counts.parameters = np.random.default_rng(seed).uniform(0.5, 5, len(counts.parameters))
    return model.reestimated(counts)


def compare(model, words):
    expected, expected_total = parse_full_tag(model, words, k=5, prune=False)
    found, total = model.parse(words, k=5, prune=False)
    assert total == approx(expected_total, abs=1e-6)
    assert [score for score, _ in found] == approx([score for score, _ in expected], abs=1e-6)
    assert len({shape(steps) for _, steps in found}) == len(found)
    for score, steps in found + expected:
        assert model.log_probability(steps, words) == approx(score, abs=1e-6)
    return total > -math.inf


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("number", range(len(SETTINGS)))
def test_random_grammars(number, seed):
    seed = 10 * number + seed
    model, chance = uneven_model(random_grammar(seed), SETTINGS[number], seed), random.Random(seed)
    sentences = [["a"], ["b"], *(chance.choices("ab", k=length) for length in (2, 3, 4, 5, 6, 7))]
    assert sum(compare(model, words) for words in sentences)


@pytest.mark.parametrize("settings", SETTINGS)
def test_unary_cycles_and_trees_without_words(settings):
    model = uneven_model(parse_grammar(CYCLES), settings, 0)
    assert all(compare(model, words) for words in itertools.product("ab", repeat=2))
