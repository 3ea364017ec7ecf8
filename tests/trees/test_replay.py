import pytest

from dep2tag.errors import Dep2tagError
from dep2tag.trees.derivation import Step
from dep2tag.trees.grammar import parse_grammar
from dep2tag.trees.replay import derive, derive_flat

GRAMMAR = parse_grammar("""
sleeps (S NP{SBJ}! (@S (VP (V <>))))
noun (NP (N <>))
det (NP (D <>) @NP*)
post (NP NP* (A <>))
pair (S (T x) (T y))
a (T a T* a)
b (T b (T T*) b)
""")


def flat(steps, sentence):
    tree = derive_flat(steps, sentence.split(), GRAMMAR.templates)
    assert tree == derive(steps, sentence.split(), GRAMMAR.templates).flattened()
    return str(tree)


def clause():
    return [
        Step("det", 1, "adjoin", 1, "0", 0),
        Step("noun", 2, "substitute", 3, "1", indices={"0": "-1"}),
        Step("post", 3, "adjoin", 1, "0", 1),
        Step("sleeps", 4, "root"),
    ]


def test_marks_tags_and_indices_stay_with_the_position():
    tree = flat(clause(), "the man alone sleeps")
    assert tree == "(S (NP-SBJ-1 (NP (D the) (N man)) (A alone)) (VP (V sleeps)))"


def test_wrapping_trees_pile_up_in_order_and_on_the_spine():
    steps = [
        Step("pair", 0, "root"),
        Step("a", 0, "adjoin", 0, "1", 0),
        Step("b", 0, "adjoin", 0, "1", 1),
        Step("a", 0, "adjoin", 2, "2"),
    ]
    assert flat(steps, "b a a x a a b y") == "(S (T b (T a (T (T a (T x) a)) a) b) (T y))"


@pytest.mark.parametrize(
    ("number", "field", "value", "cause"),
    [
        (1, "address", "2", "cannot substitute"),
        (0, "parent", 3, "cannot adjoin"),
        (0, "parent", 2, "cannot adjoin"),
        (0, "parent", 9, "does not exist"),
        (0, "order", 1, "same order"),
        (0, "anchor", 3, "comes out as word 1"),
        (0, "template", "missing", "no template"),
        (0, "operation", "root", "exactly one root"),
    ],
)
def test_a_wrong_operation_is_named(number, field, value, cause):
    steps = clause()
    setattr(steps[number], field, value)
    with pytest.raises(Dep2tagError, match=cause):
        flat(steps, "the man alone sleeps")


def test_grammar_text_round_trip():
    grammar = parse_grammar(
        't 2.5 ("" (, <>) ("$(" "a b") (-NONE- *T*) ε (@X^U{A,"b c"}[NA] Y!))\nword t "\\"" 3'
    )
    again = parse_grammar(grammar.to_text())
    assert again.templates["t"].root == grammar.templates["t"].root
    assert (again.counts, again.starts, again.lexicon) == ({"t": 2.5}, {"": 1}, {("t", '"'): 3})
