import pytest
from hypothesis import given
from hypothesis import strategies as st

from dep2tag.corpora.brackets.penn import parse_tree
from dep2tag.errors import Dep2tagError
from dep2tag.induction.heads import parse_head_table, read_head_table, word_depths
from dep2tag.induction.preparation import prepare
from dep2tag.trees.derivation import ROOT, Step
from dep2tag.trees.phrase import Tree
from dep2tag.trees.replay import derive
from dep2tag.trees.template import Template
from tests.induction.enumeration import tree

HEADS = read_head_table()
LABELS = st.sampled_from(["NP", "VP", "U", "TOP", "A^B", "@X", "#"])
TREES = st.recursive(
    st.builds(lambda tag, word: Tree(tag, [word]), LABELS, st.sampled_from(["a", "<>", "b!", '"'])),
    lambda below: st.builds(Tree, LABELS, st.lists(below, min_size=1, max_size=5)),
)


def test_binarisation_is_that_of_the_paper():
    prepared = prepare(parse_tree("(NP (DT a) (JJ b) (NN c) (SBAR (X d)))"), HEADS)
    assert prepared == tree("(NP (@NP^NN (@NP^NN (DT a) (@NP^NN (JJ b) (NN c))) (SBAR^U (X d))))")


def test_function_tags_indices_and_empty_phrases_are_dropped():
    prepared = prepare(
        parse_tree("( (S (NP-SBJ-1 (-NONE- *)) (VP-TPC=2 (VB go) (NP (-NONE- *T*-1)))))"), HEADS
    )
    assert prepared == tree('("" (S^U (VP^U (VB go))))')
    with pytest.raises(Dep2tagError, match="no words"):
        prepare(parse_tree("(S (-NONE- *))"), HEADS)


@given(TREES)
def test_replay_and_flattening_undo_the_preparation(original):
    template = Template(prepare(original, HEADS))
    assert all(len(node.children) <= 2 for node in template.nodes.values())
    derived = derive([Step(template.name, 0, ROOT)], original.words(), {template.name: template})
    assert str(derived.flattened()) == str(original)


def test_a_derivations_links_overrule_the_table():
    phrase = parse_tree("(PP (IN in) (NP (DT a) (NN box)))")
    assert prepare(phrase, HEADS).children[0].symbol == "PP^IN"
    assert word_depths([3, 3, 0]) == [1, 1, 0]
    assert prepare(phrase, HEADS, [1, 1, 0]).children[0].symbol == "PP^NP"
    assert word_depths([None, 0]) is None
    assert word_depths([2, 1]) is None


@pytest.mark.parametrize(
    ("parent", "children", "head"),
    [
        ("X", "A B C B", 1),  # an earlier group wins, whatever the order of the children
        ("X", "D C A", 1),
        ("X", "E F E F", 2),  # the second line, from the right
        ("X", "F X F", 1),
        ("X", "F F P", 1),
        ("Y", "P F F", 1),  # the default
        ("Y", "P P", 0),
    ],
)
def test_the_head_table(parent, children, head):
    table = parse_head_table("skip P\n* left\nX left B | A C\nX right E\n")
    assert table.head_of(parent, children.split()) == head


@pytest.mark.parametrize(
    ("text", "message"), [("\nNP up NN", "heads:2: expected"), ("# dep2tag head table 99", "newer release")]
)
def test_a_faulty_head_table_is_named(text, message):
    with pytest.raises(Dep2tagError, match=message):
        parse_head_table(text, "heads")
