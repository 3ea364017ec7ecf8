"""Every dynamic program gives what listing the derivations gives."""

import math
from collections import defaultdict
from functools import cache, reduce
from itertools import product
from operator import add

import numpy as np
import pytest

from dep2tag.ostag.model import Counts, GenerativeModel, Observation, Settings
from dep2tag.ostag.probabilities.events import count_derivations
from dep2tag.ostag.probabilities.lexicon import pair_arrays
from dep2tag.trees.grammar import parse_grammar
from dep2tag.trees.replay import derive
from tests.ostag.enumeration import derivations, random_model, shape

MOST_WORDS = 4
SETTINGS = [
    Settings("symbol"),
    Settings("node", contexts=True),
    Settings("child", spine_adjunctions=1),
    Settings("child", insertion=True, lexicalised=False),
    Settings("node", spine_adjunctions=2, contexts=True),
    Settings("symbol", spine_adjunctions=1, insertion=True, contexts=True),
]
SEEDS = range(18)
each_grammar = pytest.mark.parametrize("seed", SEEDS)


@cache
def example(seed):
    model = random_model(seed, SETTINGS[seed % len(SETTINGS)])
    return model, derivations(model, MOST_WORDS)


def total(listed):
    return math.fsum(derivation.probability for derivation in listed)


def counts_of(model, derivation):
    layout, emitters = model.structure.layout, model.structure.emitters
    seen = count_derivations([derivation], layout, emitters)
    return Counts(seen.parameters, *pair_arrays(seen.pairs, emitters, model.vocabulary))


def assert_counts(model, observation, listed, tolerance=1e-9):
    counts, log_likelihood = model.expected_counts([observation])
    assert math.exp(log_likelihood) == pytest.approx(total(listed), rel=tolerance)
    expected = reduce(add, (counts_of(model, one) * (one.probability / total(listed)) for one in listed))
    np.testing.assert_allclose(counts.parameters, expected.parameters, atol=tolerance)
    np.testing.assert_allclose((counts + expected * -1).pair_counts, 0, atol=tolerance)


def spans(tree, start=0):
    end = start
    for child in () if tree.is_empty_leaf else tree.children:
        if not isinstance(child, str):
            yield from spans(child, end)
        end += 1 if isinstance(child, str) else len(child.words())
    yield start, end


@each_grammar
def test_sentence_probabilities_and_all_derivations_in_order(seed):
    model, listed = example(seed)
    for length in range(MOST_WORDS + 1):
        for words in product("ab", repeat=length):
            expected = {shape(one.etrees): one.probability for one in listed[words]}
            found, log_probability = model.parse(words, k=len(expected) + 1)
            assert math.exp(log_probability) == pytest.approx(total(listed[words]), rel=1e-9)
            assert len(found) == len(expected)
            assert {shape(steps): math.exp(score) for score, steps in found} == pytest.approx(
                expected, rel=1e-9
            )
            assert [score for score, _ in found] == sorted((score for score, _ in found), reverse=True)
            for score, steps in found[:3]:
                assert model.log_probability(steps, words) == pytest.approx(score)


@each_grammar
def test_expected_counts_from_text(seed):
    model, listed = example(seed)
    for words in [words for words in sorted(listed) if listed[words]][::4]:
        assert_counts(model, Observation(words), listed[words])


@each_grammar
@pytest.mark.parametrize("derived", [False, True])
def test_expected_counts_from_trees(seed, derived):
    model, listed = example(seed)
    by_tree = defaultdict(list)
    for words in sorted(listed):
        for one in listed[words]:
            by_tree[str(one.tree if derived else one.tree.flattened())].append(one)
    groups = sorted(by_tree.values(), key=len, reverse=True)
    for group in groups[:6] + groups[6 :: len(groups) // 8 + 1]:
        assert_counts(model, Observation(tree=group[0].tree, derived=derived), group)


@pytest.mark.parametrize("seed", [seed for seed in SEEDS if not SETTINGS[seed % len(SETTINGS)].insertion])
def test_expected_counts_from_brackets(seed):
    model, listed = example(seed)
    words = max((words for words in sorted(listed) if len(words) == 4), key=lambda words: len(listed[words]))
    for left, right in [(0, 2), (1, 3), (1, 4)]:
        fitting = [
            one
            for one in listed[words]
            if not any(
                start < left < end < right or left < start < right < end for start, end in spans(one.tree)
            )
        ]
        observation = Observation(words, [(left, right)])
        if fitting:
            assert_counts(model, observation, fitting)
        else:
            assert model.expected_counts([observation])[0].failed == 1


@pytest.mark.parametrize("seed", range(6))
def test_cycles_and_empty_trees(seed):
    """These have endless derivations, so the list stops at a probability, and agrees only closely."""
    model = random_model(seed, SETTINGS[seed], cyclic=True)
    listed = derivations(model, 2, 1e-9)
    for words in sorted(listed):
        if total(listed[words]) > 1e-3:
            assert_counts(model, Observation(words), listed[words], 2e-3)
            best = sorted((one.probability for one in listed[words] if one.probability > 1e-8), reverse=True)
            found, _ = model.parse(words, k=len(best))
            assert [math.exp(score) for score, _ in found] == pytest.approx(best)
            assert all(derive(steps, words, model.grammar.templates) for _, steps in found)


@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_a_prefix_is_a_sentence_or_goes_on(seed, cyclic):
    assert_prefixes(random_model(seed, SETTINGS[seed % len(SETTINGS)], cyclic))


def assert_prefixes(model):
    for words in ["", "a", "b", "ab", "ba", "aab", "baab", "abbab"]:
        prefix = model.prefix_log_probabilities(words)[-1]
        longer = [model.prefix_log_probabilities(words + word)[-1] for word in "ab"]
        assert math.exp(prefix) == pytest.approx(
            sum(map(math.exp, [model.parse(words)[1], *longer])), rel=1e-8
        )


def test_prefixes_with_wrapping_trees_whose_sides_and_sites_can_be_empty():
    trees = [
        "(S X! b)",
        "(S a)",
        "(X ε)",
        "(X b)",
        "(E ε)",
        "(E a)",
        "(X E! (S X* E!) b)",
        "(X a X* E!)",
        "(X E! X* S!)",
    ]
    lines = [f"t{number} {0.1 if '*' in tree else 1} {tree}" for number, tree in enumerate(trees)]
    assert_prefixes(GenerativeModel.from_grammar(parse_grammar(lines)))


@pytest.mark.parametrize("seed", range(6))
def test_unsmoothed_em_never_lowers_the_likelihood(seed):
    model = random_model(seed, SETTINGS[seed], cyclic=seed % 2 == 0)
    texts = ["aa", "aba", "abba", "bbaba", "b", "aabbaa"]
    observations = [Observation(text, [(0, 2)] if len(text) == 4 else []) for text in texts]
    for _, steps in model.parse("abaa", k=2)[0]:
        observations.append(Observation(tree=derive(steps, "abaa", model.grammar.templates)))
    likelihoods, failures = [], set()
    for _ in range(6):
        counts, log_likelihood = model.expected_counts(observations)
        model = model.reestimated(counts, smoothing=0)
        likelihoods.append(log_likelihood)
        failures.add(counts.failed)
    assert len(failures) == 1
    assert np.all(np.diff(likelihoods) > -1e-9)
    assert likelihoods[-1] > likelihoods[0] + 0.1
