import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from dep2tag.ostag.chart.observation import Observation
from dep2tag.ostag.latent.backbone import derived_tree
from dep2tag.ostag.latent.decoding import Decoder
from dep2tag.ostag.latent.prefix import Prefixes
from dep2tag.ostag.model import GenerativeModel
from dep2tag.trees.replay import derive
from tests.ostag.latent.toy import GRAMMAR, derivations, labellings, model, trees

SENTENCES = [["Owls"], ["owls", "hoot"], ["bats", "saw", "mice"]]


def whole_forest(words, brackets=()):
    (forest,) = model().forests(Observation(words, brackets), prune=False)
    return forest


def all_trees(words):
    return list(trees(model().backbone, model().backbone.goal, 0, len(words)))


def edges_of(forest):
    items = forest.items.tolist()
    return [
        (items[parent], rule, tuple(items[child] for child in children if child))
        for parent, *children, rule in forest.edges.tolist()
    ]


@pytest.mark.parametrize("words", SENTENCES)
def test_sums_posteriors_and_counts(words):
    member, forest = model().members[0], whole_forest(words)
    total, by_edge, by_weight = 0.0, Counter(), np.zeros(len(member.rules))
    for tree in all_trees(words):
        for probability, used in labellings(member, words, tree):
            total += probability
            by_edge.update(dict.fromkeys(tree, probability))
            np.add.at(by_weight, used, probability)
    first, second = model().sums(forest, model().terminals(words), [member, member])
    assert member.counts.sizes.max() == 2 and sorted(edges_of(forest)) == sorted(by_edge)
    assert first.log_probability == pytest.approx(math.log(total), abs=1e-5)
    assert first.posteriors() == pytest.approx([by_edge[edge] / total for edge in edges_of(forest)], abs=1e-5)
    by_rule, by_leaf = second.counts()
    assert by_rule == pytest.approx(by_weight / total, abs=2e-3)
    assert by_leaf.sum() == pytest.approx(len(words), abs=1e-2)


def test_brackets_bar_just_the_trees_that_cross_them():
    words = SENTENCES[-1]
    fitting = [tree for tree in all_trees(words) if all(item[1:] != (1, 3) for item, _, _ in tree)]
    assert 0 < len(fitting) < len(all_trees(words))
    assert set(edges_of(whole_forest(words, [(0, 2)]))) == {edge for tree in fitting for edge in tree}


def test_a_derivations_probability_is_the_mean_of_the_members():
    words, steps = derivations()[0].words, derivations()[0].etrees
    tree = edges_of(model().backbone.forest([derived_tree(steps, model().backbone.spines)]))
    sums = [sum(each for each, _ in labellings(member, words, tree)) for member in model().members]
    assert model().log_probability(steps, words) == pytest.approx(math.log(np.mean(sums)), abs=1e-5)


@pytest.mark.parametrize("words", [*SENTENCES, ["a", "b", "c", "d"]])
def test_the_decoder_ranks_just_the_grammars_derivations(words):
    backbone, forest = model().backbone, whole_forest(words)
    gains = np.random.default_rng(0).normal(size=len(forest.edges))
    gain_of, expected = dict(zip(edges_of(forest), gains, strict=True)), {}
    unrefined = GenerativeModel.from_grammar(replace(GRAMMAR, lexicon={}))
    for _, steps in unrefined.parse(words, 10_000)[0]:
        branch = derived_tree(steps, backbone.spines)  # none adjoins to a silent node
        if tree := branch and backbone.forest([branch]):
            expected[str(derive(steps, words, GRAMMAR.templates)), *names(steps)] = sum(
                map(gain_of.get, edges_of(tree))
            )
    found = Decoder(backbone, forest, gains).best(10_000)
    assert [score for score, _ in found] == pytest.approx(sorted(expected.values(), reverse=True))
    for score, steps in found:
        assert score == pytest.approx(expected[str(derive(steps, words, GRAMMAR.templates)), *names(steps)])
    assert 0 < len(found) <= len(all_trees(words))


def names(steps):
    return [step.template for step in sorted(steps, key=lambda step: step.anchor)]


@pytest.mark.parametrize("words", [[], *SENTENCES])
def test_a_prefix_is_a_sentence_or_goes_on_with_some_terminal(words):
    member, terminals = model().members[0], model().terminals(words)
    prefixes = Prefixes(member)

    def chance(terminals):
        emissions = member.emissions(model().every_tag(terminals))
        return math.exp(
            prefixes.log_probabilities(emissions.reshape(len(terminals), len(member.backbone.tags), 2))[-1]
        )

    whole = sum(each for tree in all_trees(words) for each, _ in labellings(member, words, tree))
    longer = sum(chance(np.append(terminals, following)) for following in range(len(member.words.vocabulary)))
    assert whole + longer == pytest.approx(chance(terminals), rel=1e-4)
    assert prefixes.spectral_radius() < 1
