import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from dep2tag.corpora.folder import read_grammar
from dep2tag.parsing.annotation.annotator import Annotator, train_annotations
from dep2tag.parsing.annotation.arcs import HEAD, REACH, SHAPE, SHAPES, WORD, candidate_arcs, greedy_tree
from dep2tag.parsing.annotation.words import overt_heads
from dep2tag.trees.derivation import ROOT, SUBSTITUTE, Derivation, Layer, Step
from dep2tag.trees.grammar import Grammar, parse_grammar
from dep2tag.trees.replay import derive
from dep2tag.trees.sentence import dependents_of, top_down


def without_annotation(derivation):
    steps = [replace(step, indices=None) for step in derivation.etrees]
    return Derivation(derivation.version, derivation.id, derivation.words, steps)


@st.composite
def links(draw):
    order = draw(st.permutations(range(1, draw(st.integers(1, 12)) + 1)))
    heads = [0] * (len(order) + 1)
    for place, word in enumerate(order[1:], 1):
        heads[word] = draw(st.sampled_from(order[max(0, place - 2) : place]))
    return np.array(heads, np.int64)


def every_arc(heads):
    return candidate_arcs(heads, np.full(len(heads), -1, np.int64), np.ones((len(heads), SHAPES), np.bool_))


@given(links())
def test_an_arcs_shape_counts_the_links_up_and_down(heads):
    def line(word):
        return {word} | (line(heads[word]) if word else set())

    arcs = every_arc(heads)
    assert len(arcs) == (len(heads) - 1) ** 2
    for word, head, shape in arcs[:, [WORD, HEAD, SHAPE]].tolist():
        ups, downs = len(line(word) - line(head)), len(line(head) - line(word))
        assert shape == (ups * REACH + downs if max(ups, downs) < REACH else SHAPES - 1)


@given(links(), st.integers(0, 99), st.floats(0, 1))
def test_any_arcs_in_any_order_give_a_tree(heads, seed, share):
    arcs = every_arc(heads)
    order = np.random.default_rng(seed).permutation(len(arcs))[: int(share * len(arcs))]
    tree = greedy_tree(arcs, order, len(heads))[1:].tolist()
    assert tree.count(0) == 1 and len(top_down(dependents_of(tree))) == len(tree)


def test_a_word_under_a_silent_node_takes_the_nearest_overt_ancestor():
    assert overt_heads(Layer([*"abcde"], [*"_____"], [2, 3, 5, 5, 0], [*"_____"], empty=[2, 3])) == [3, 3, 0]
    assert overt_heads(Layer([*"ab"], [*"__"], [2, 1], [*"__"])) is None


def test_moves_and_indices_are_recovered_on_unseen_derivations(folder, derivations):
    templates, held_out = read_grammar(folder).templates, derivations[::5]
    seen = [each for place, each in enumerate(derivations) if place % 5]
    annotator = Annotator.from_parts(train_annotations(seen, templates, seed=0), Grammar())
    kept, moved, coindexed = [], [], []
    for gold in held_out:
        guess = without_annotation(gold)
        annotator.annotate(guess, templates)
        for link, real, head in zip(gold.links(), overt_heads(gold.ds), guess.ds.heads, strict=True):
            (kept if link == real else moved).append(head == real)
        if gold.tree_sets:
            places = [{(found.antecedent, found.trace) for found in each.tree_sets} for each in (gold, guess)]
            coindexed.append(places[0] == places[1])
    assert np.mean(kept) > 0.95 and np.mean(moved) > 0.6 and np.mean(coindexed) > 0.8


@pytest.mark.parametrize(
    ("address", "trace"), [("2.2.1", "(NP (-NONE- *T*-1))"), ("2.2", "(NP-1 (-NONE- *T*))")]
)
def test_the_index_goes_where_the_treebank_puts_it(address, trace):
    templates = parse_grammar("verb (S NP! (VP (V <>) (NP (-NONE- *T*))))\nnoun (NP (N <>))").templates
    steps = [
        Step("noun", 1, SUBSTITUTE, 1, "1", indices={"0": "-7"}),
        Step("verb", 2, ROOT, indices={address: "-7"}),
    ]
    gold = Derivation(1, "1", ["ice", "melts"], steps)
    guess = without_annotation(gold)
    Annotator.from_parts(train_annotations([gold], templates, seed=0), Grammar()).annotate(guess, templates)
    assert str(derive(guess.etrees, guess.words, templates)) == f"(S (NP-1 (N ice)) (VP (V melts) {trace}))"
    assert len(guess.tree_sets) == 1
