import math
from collections import Counter
from itertools import product

import numpy as np
import pytest

from dep2tag.induction.blocked import new_chart, sample_blocked
from dep2tag.induction.flat_treebank import FlatTreebank
from dep2tag.induction.local import sample_locally
from dep2tag.induction.sampler import Sampler, Scheme
from tests.induction.enumeration import derivations, joint_probability, rule_probabilities, tree

CONCENTRATION, EXPAND, EXPAND_SPINE, ADJOIN = 1.5, 0.7, 0.8, 0.45
SCHEMES = [
    Scheme(),
    Scheme(adjunction=True),
    Scheme(adjunction=True, on_spine=True),
    Scheme(local=True),
    Scheme(adjunction=True, local=True),
    Scheme(adjunction=True, on_spine=True, local=True),
]
TREEBANKS = {
    # Feet up to four levels down, piles, spine adjunction, and etrees that recur within a tree.
    "chain": ["(S (S (S (S (S (A a))))))"],
    # Left, right and wrapping trees, and etrees that the other tree has cached.
    "branching": ["(S (A a) (S (S (A a)) (A b)))", "(S (A a) (S (A a)))"],
    "a tag as the foot": ["(S (S (A a) (S b)) (A a))", "(S (A a) (S b))"],
    "cached spine": ["(S (T (T (S (A a)))))", "(S (T (S (A a))))"],
}


def fixed_sampler(trees, scheme):
    sampler = Sampler(FlatTreebank(trees), scheme, seed=1)
    # Room for every fragment there is, since `visits` never drops the unused ones.
    room = np.resize(sampler.cache.fragments, 2048)
    sampler.cache = sampler.cache._replace(fragments=room, buckets=np.zeros(4096, np.int32))
    sampler.cache.processes["concentration"] = CONCENTRATION
    sampler.cache.processes["expand"] = EXPAND, EXPAND_SPINE
    sampler.cache.adjoin[:] = ADJOIN * scheme.adjunction
    sampler.recount(fits=True)
    return sampler


def exact_posterior(trees, scheme):
    """The probability of each bag of etrees and adjunctions, and that of one derivation with that bag."""
    rules, posterior, joints = rule_probabilities(trees), Counter(), {}
    for chosen in product(*(derivations(root, scheme.adjunction, scheme.on_spine) for root in trees)):
        events = sum(chosen, [])
        bag = frozenset(Counter(event for event in events if event[0] != "stop").items())
        joints[bag] = joint_probability(events, rules, CONCENTRATION, EXPAND, EXPAND_SPINE, ADJOIN)
        posterior[bag] += joints[bag]
    total = posterior.total()
    return {bag: probability / total for bag, probability in posterior.items()}, joints


def bag_of(sampler):
    sample = sampler.sample()
    initial = [(("initial", etree), count) for etree, count in sample.initial.items()]
    return frozenset(initial + [(("adjoin", *pair), count) for pair, count in sample.adjunctions.items()])


def visits(sampler, draws):
    """How often each state is met, in every sixth sweep. Calling the kernels directly is far quicker."""
    nodes, scheme, roots = sampler.nodes, sampler.scheme, np.tile(sampler.treebank.roots, 6)
    listed = np.zeros(2 * len(nodes) + 2, np.int64)
    chart = () if scheme.local else (new_chart(len(nodes)),)
    step = sample_locally if scheme.local else sample_blocked
    cuts, feet, states = nodes["cut"], nodes["foot"], Counter()
    for seed in range(draws):
        step(nodes, sampler.cache, *chart, listed, roots, scheme.adjunction, scheme.on_spine, seed)
        states[cuts.tobytes(), feet.tobytes()] += 1
    return states


@pytest.mark.parametrize("scheme", SCHEMES, ids=str)
@pytest.mark.parametrize("name", TREEBANKS)
def test_frequencies_agree_with_the_exact_posterior(name, scheme):
    trees, draws = [tree(text) for text in TREEBANKS[name]], 8_000
    posterior, joints = exact_posterior(trees, scheme)
    sampler, found = fixed_sampler(trees, scheme), Counter()
    for (cuts, feet), count in visits(sampler, draws).items():
        sampler.nodes["cut"], sampler.nodes["foot"] = np.frombuffer(cuts, "i4"), np.frombuffer(feet, "i4")
        log_likelihood, bag = sampler.recount(), bag_of(sampler)
        assert log_likelihood == pytest.approx(math.log(joints[bag]))
        found[bag] += count / draws
    distance = sum(abs(found[bag] - probability) for bag, probability in posterior.items()) / 2
    # What independent draws would be off by, on average.
    noise = sum(min(math.sqrt(exact / (2 * math.pi * draws)), exact) for exact in posterior.values())
    assert distance < 1.5 * noise


def test_hyperparameters_are_drawn_from_their_posterior():
    """With the derivations held still, the mean of each draw is compared with sums over a grid."""
    trees = [tree("(S (A a) (A b))"), tree("(S (A a) (A a))"), tree("(S (A a))")] * 2
    sampler, random = Sampler(FlatTreebank(trees), Scheme(), seed=2), np.random.default_rng(0)
    sampler.nodes["cut"] = sampler.nodes["parent"] < 0
    sampler.nodes["cut"][0] = 1
    sampler.recount()
    processes = sampler.cache.processes
    grid = np.meshgrid(np.geomspace(0.01, 20_000, 60), np.linspace(0.01, 0.99, 50))
    weights = []
    for concentration, expand in zip(*map(np.ravel, grid), strict=True):
        processes["concentration"][0], processes["concentration"][1] = concentration, 1
        processes["expand"] = expand
        weights.append(math.exp(sampler.recount() - concentration / 1000) * concentration)
    exact = [np.average(values.ravel(), weights=weights) for values in (np.log(grid[0]), grid[1])]
    draws = []
    for _ in range(4000):
        sampler.resample_hyperparameters(random)
        draws.append((math.log(processes["concentration"][0, 0]), processes["expand"][1, 0]))
    assert np.mean(draws, axis=0) == pytest.approx(exact, rel=0.05)


@pytest.mark.parametrize("scheme", SCHEMES[:3], ids=str)
def test_a_long_tree_that_occurs_twice_neither_overflows_nor_underflows(scheme):
    text = "(S (A end))"
    for number in range(299):
        text = f"(S (A w{number}) {text})"
    sampler = Sampler(FlatTreebank([tree(text)] * 2), scheme, seed=0)
    sampler.nodes["cut"] = sampler.nodes["parent"] < 0
    before = sampler.recount()
    sampler.sweep()
    assert sampler.accepted == 1
    assert before < -1000 and sampler.log_likelihoods[-1] > 1.5 * before
    assert list(sampler.sample().initial.values()) == [2]


def test_a_tree_that_does_not_fit_the_chart_keeps_its_derivation():
    sampler = fixed_sampler([tree(TREEBANKS["chain"][0])], SCHEMES[2])
    chart, before = new_chart(len(sampler.nodes)), bag_of(sampler)
    chart = chart._replace(items=chart.items[:30])
    listed = np.zeros(100, np.int64)
    assert (
        sample_blocked(sampler.nodes, sampler.cache, chart, listed, sampler.treebank.roots, True, True, 0)
        == 0
    )
    assert bag_of(sampler) == before
