from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dep2tag.induction.expansion import expand
from dep2tag.induction.transform import Sample, spine, to_tsg, without_cycles
from dep2tag.trees.template import Kind
from tests.induction.enumeration import at, derivations, tree

HOST = tree("(S (A a) (T (A b)))")
WRAP = tree("(T (A a) (U T* (A b)))")
ON_SPINE = tree("(U (A b) U*)")
AT_ROOT = tree("(S S* A!)")
OFF_SPINE = tree("(T T* (T (A b)))")
ADJUNCTIONS = [
    (at(HOST, [1]), WRAP),
    (at(WRAP, [1]), ON_SPINE),
    (HOST, AT_ROOT),
    (at(HOST, [1]), OFF_SPINE),
    (tree("(T (A a))"), WRAP),
]
INITIAL = [HOST, tree("(S (A a) T!)"), tree("(T (A a))"), tree("(T (A b))"), tree("(A a)"), tree("(A b)")]
DERIVED = [
    "(S (A a) (T (A b)))",
    "(S (A a) (T (A a) (U (T (A b)) (A b))))",
    "(S (A a) (T (A a) (U (A b) (U (T (A a)) (A b)))))",
    "(S (S (S (A a) (T (A b))) (A a)) (A b))",
    "(S (A a) (T (T (A b)) (T (A a) (U (T (A b)) (A b)))))",
    "(S (A b) (T (A b)))",
]


def tag_probability(derived, sample):
    """Under the TAG whose adjunctions are conditioned on the site's Goodman index."""
    roots, at_site = Counter(), Counter(sample.sites)
    for etree, count in sample.initial.items():
        roots[etree.symbol] += count
    for (site, _), count in sample.adjunctions.items():
        at_site[site] += count
    total = 0.0
    for events in derivations(derived, only={*INITIAL, *(auxiliary for _, auxiliary in ADJUNCTIONS)}):
        probability = 1.0
        for kind, node, *auxiliary in events:
            if kind == "initial":
                probability *= sample.initial[node] / roots[node.symbol] if sample.initial[node] else 0
            elif node not in sample.sites:
                probability *= kind == "stop"
            else:
                count = sample.adjunctions[node, *auxiliary] if auxiliary else sample.sites[node]
                probability *= count / at_site[node]
            if not probability:
                break
        total += probability
    return total


def tsg_probability(derived, symbol, tsg):
    def matched(node, derived):
        if node.kind == Kind.SLOT:
            return tsg_probability(derived, node.symbol, tsg)
        if node.category != derived.category or len(node.children) != len(derived.children):
            return 0.0
        probability = 1.0
        for child, below in zip(node.children, derived.children, strict=True):
            probability *= matched(child, below)
        return probability

    own = {etree: count for etree, count in tsg.items() if etree.symbol == symbol}
    return sum(count * matched(etree, derived) for etree, count in own.items()) / sum(own.values())


@settings(max_examples=8)
@given(st.lists(st.integers(1, 9), min_size=16, max_size=16))
def test_the_tsg_gives_each_tree_the_probability_that_the_tag_gives_it(counts):
    counts = iter(counts)
    sample = Sample(
        Counter({etree: next(counts) for etree in INITIAL}),
        Counter({pair: next(counts) for pair in ADJUNCTIONS}),
        Counter({site: next(counts) for site, _ in ADJUNCTIONS}),
    )
    tsg = to_tsg(sample)
    assert not any(map(spine, tsg))
    expected = [tag_probability(tree(text), sample) for text in DERIVED]
    assert [tsg_probability(tree(text), "S", tsg) for text in DERIVED] == pytest.approx(expected, rel=1e-9)
    assert all(expected[:-1]) and not expected[-1]


@pytest.mark.parametrize(("there", "back"), [(5, 2), (2, 5)])
def test_a_cycle_of_spine_adjunctions_loses_its_rarest(there, back):
    other = tree("(U (T U* (A a)))")
    cycle = {(at(WRAP, [1]), other): there, (at(other, [0]), WRAP): back}
    adjunctions = Counter({(at(HOST, [1]), WRAP): 1, (at(WRAP, [1]), ON_SPINE): 1, **cycle})
    sample = Sample(Counter([HOST]), adjunctions, Counter(site for site, _ in adjunctions))
    assert list((adjunctions - without_cycles(sample).adjunctions).values()) == [2]
    tsg = to_tsg(sample)
    assert any('(A "a")))' in str(etree) and etree.category == "U" for etree in tsg) == (there > back)


def test_every_root_and_foot_pair_gives_an_auxiliary_tree_and_a_remainder():
    auxiliary, remainders = expand(
        {tree("(S (T a (T T! b)) c)"): 2, tree("(T a T!)"): 1, tree("(T (T d))"): 1}
    )
    assert auxiliary == {
        tree("(T a T*)"): 3,
        tree("(T T* b)"): 2,
        tree("(T a (T T* b))"): 2,
        tree("(T T*)"): 1,
    }
    assert remainders == {
        tree("(S (T T! b) c)"): 2,
        tree("(S (T a T!) c)"): 2,
        tree("(S T! c)"): 2,
        tree("(T d)"): 1,
    }
