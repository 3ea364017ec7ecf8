import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dep2tag.corpora.brackets.penn import parse_tree
from dep2tag.extract.analysis import analyse
from dep2tag.extract.etrees import Cutter
from dep2tag.extract.silent_heads import fold_silent_heads
from dep2tag.trees.replay import derive, derive_flat
from dep2tag.trees.sentence import Sentence, Token, dependents_of
from tests.convert.samples import sentence


def never(token):
    return False


def cut(ds, tree, is_argument, sparing=False):
    analysis = analyse(ds, parse_tree(tree), never)
    arguments = [is_argument(token) for token in analysis.sentence.tokens]
    analysis = fold_silent_heads(analysis, arguments, never)
    cutter = Cutter(sparing)
    steps = cutter.cut(analysis, arguments, dependents_of(analysis.sentence.heads))
    flat = derive_flat(steps, ds.words, cutter.templates)
    assert str(flat) == tree and flat == derive(steps, ds.words, cutter.templates).flattened()
    return analysis.sentence, steps, [cutter.templates[step.template].text for step in steps]


def labelled_arg(token):
    return token.deprel == "arg"


def test_arguments_become_slots_and_adjuncts_auxiliary_trees():
    ds = sentence("the/D/2/mod cat/N/4/arg will/M/4/mod eat/V/0/root now/R/4/mod fish/N/4/arg")
    tree = "(S (NP-SBJ (D the) (N cat)) (VP (M will) (VP (V eat) (RP-TMP (R now)) (NP (N fish)))))"
    _, steps, etrees = cut(ds, tree, labelled_arg)
    assert etrees == [
        "(NP (D <>) @NP*)",
        "(NP (N <>))",
        "(VP (M <>) VP*)",
        "(S NP{SBJ}! (@S (VP (@VP (V <>)) NP!)))",
        "(VP @VP* (RP{TMP} (R <>)))",
        "(NP (N <>))",
    ]
    assert [(step.parent, step.address) for step in steps] == [
        (1, "0"), (3, "1"), (3, "2.1"), (-1, ""), (3, "2.1.1"), (3, "2.1.2"),
    ]  # fmt: skip


def test_an_ec_lives_in_its_heads_etree_and_its_number_in_the_derivation():
    ds = sentence("it/N/2/arg broke/V/0/root")
    _, steps, etrees = cut(
        ds, "(S (NP-7 (N it)) (VP (V broke) (NP (-NONE- *-7))))", labelled_arg, sparing=True
    )
    assert etrees == ["(NP (N <>))", "(S NP! (VP (V <>) (NP (-NONE- *))))"]
    assert [step.indices for step in steps] == [{"0": "-7"}, {"2.2.1": "-7"}]


def test_an_inconsistent_link_moves_and_is_recorded():
    ds = sentence("go/V/0/root to/P/1/mod bed/N/1/arg")
    ds_const, _, _ = cut(ds, "(VP (V go) (PP (P to) (N bed)))", labelled_arg)
    assert ds_const.heads == [0, 3, 1]
    assert [(c.rule, c.action, c.node, c.old, c.new) for c in ds_const.changes] == [
        ("given-tree", "attach", 2, 1, 3)
    ]


def test_a_silent_head_goes_into_the_etree_of_its_nearest_word():
    ds = sentence("she/N/3/arg tea/N/3/arg *NULL*/V/0/root")
    ds.tokens[2].empty = True
    tree = "(S (NP (N she)) (VP (NP (N tea)) (V (-NONE- *NULL*))))"
    ds_const, _, etrees = cut(ds, tree, labelled_arg, sparing=True)
    assert etrees == ["(NP (N <>))", "(S NP! (VP (NP (N <>)) (V (-NONE- *NULL*))))"]
    assert {change.rule for change in ds_const.changes} == {"silent-head"}


def random_tree(chance, depth):
    index = chance.choice(["", "", "", "-1", "=2", "-3"])
    if depth == 0 or chance.random() < 0.25:
        return f"(-NONE- *{index.replace('=', '-')})" if chance.random() < 0.25 else "(T w)"
    children = " ".join(random_tree(chance, depth - 1) for _ in range(chance.randint(1, 4)))
    return f"({chance.choice('AAB')}{chance.choice(['', '', '-F', '-F-G'])}{index} {children})"


@pytest.mark.parametrize("sparing", [False, True])
@given(seed=st.integers(0, 10**6))
def test_any_tree_comes_back_whatever_its_dependencies(sparing, seed):
    chance = random.Random(seed)
    tree = f"(TOP {random_tree(chance, 4)} (T w))"
    leaves = [node for node in parse_tree(tree).subtrees() if node.is_preterminal]
    leaves = [leaf for leaf in leaves if not leaf.is_empty_leaf or chance.random() < 0.6]
    order = chance.sample(range(1, len(leaves) + 1), len(leaves))
    heads = {node: chance.choice(order[:place] or [0]) for place, node in enumerate(order)}
    tokens = [
        Token(number, leaf.children[0], head=heads[number], empty=leaf.is_empty_leaf)
        for number, leaf in enumerate(leaves, 1)
    ]
    ds_const, steps, _ = cut(Sentence("s", tokens), tree, lambda token: chance.random() < 0.4, sparing)
    words = [position for position, token in enumerate(ds_const.tokens, 1) if not token.empty]
    assert [([*words, 0])[step.parent] for step in steps] == [ds_const.heads[word - 1] for word in words]
