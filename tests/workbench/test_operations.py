from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dep2tag.corpora.brackets.penn import parse_tree
from dep2tag.errors import Dep2tagError
from dep2tag.workbench.operations import Editor, Operation

#       0  1   2     3     4   5     6   7     8
TREE = "(S (NP (D a) (N b)) (VP (V c) (NP (N d)) (A e)))"
TRACED = "(S (NP-1 (N b)) (VP (V c) (NP (-NONE- *T*-1))))"


def edited(brackets, *fields, **more):
    return str(Editor(parse_tree(brackets), Operation(*fields, **more)).apply()[0])


@pytest.mark.parametrize(
    ("brackets", "operation", "expected"),
    [
        (TREE, ("relabel", 1, 1, -1, "NP-SBJ-2"), TREE.replace("(NP (D", "(NP-SBJ-2 (D")),
        (TREE, ("group", 6, 5, -1, "X"), "(S (NP (D a) (N b)) (VP (X (V c) (NP (N d))) (A e)))"),
        (TREE, ("group", 3, 5, -1, "X"), "(S (NP (D a)) (X (N b) (V c)) (VP (NP (N d)) (A e)))"),
        (TREE, ("group", 0, 0, -1, "X"), f"(X {TREE})"),
        (TREE, ("ungroup", 4, 4), "(S (NP (D a) (N b)) (V c) (NP (N d)) (A e))"),
        (TREE, ("move", 8, 8, 0), "(S (NP (D a) (N b)) (VP (V c) (NP (N d))) (A e))"),
        (TREE, ("move", 8, 8, 6), "(S (NP (D a) (N b)) (VP (V c) (NP (N d) (A e))))"),
        (TREE, ("move", 2, 3, 4), "(S (VP (D a) (N b) (V c) (NP (N d)) (A e)))"),
        (TREE, ("empty-after", 5, 5, -1, "NP *T*"), TREE.replace("(V c)", "(V c) (NP (-NONE- *T*))")),
        (TRACED.replace("-1", ""), ("coindex", 5, 5, 1), TRACED),
        (TRACED, ("coindex", 6, 6, 3), "(S (NP (N b)) (VP-2 (V c) (NP (-NONE- *T*-2))))"),
        (TRACED, ("shift-back", 5, 5), "(S (NP-1 (N b)) (VP (NP (-NONE- *T*-1)) (V c)))"),
        (TRACED, ("move", 5, 5, 1), "(S (NP-1 (N b) (NP (-NONE- *T*-1))) (VP (V c)))"),
        (TRACED, ("delete", 6, 6), "(S (NP (N b)) (VP (V c)))"),
    ],
)
def test_an_operation(brackets, operation, expected):
    assert edited(brackets, *operation) == expected


@pytest.mark.parametrize(
    ("operation", "cause"),
    [
        (("move", 6, 6, 0), "keep their order"),
        (("move", 4, 4, 6), "keep their order"),
        (("delete", 2, 2), "a word keeps its tag"),
        (("ungroup", 0, 0), "top phrase"),
        (("shift-on", 2, 2), "only an EC"),
        (("relabel", 2, 2, -1, "-NONE-"), "kept for ECs"),
        (("relabel", 2, 2, -1, "D x) (D"), "no space"),
        (("group", 2, 99, -1, "X"), "no node 99"),
        (("coindex", 1, 1, 1), "its own antecedent"),
    ],
)
def test_what_would_do_damage_is_refused(operation, cause):
    with pytest.raises(Dep2tagError, match=cause):
        edited(TREE, *operation)


NAMES = "relabel group ungroup move move empty-before empty-after shift-on shift-back delete coindex".split()  # noqa: SIM905
NODES = st.integers(0, 11)


@given(st.lists(st.tuples(st.sampled_from(NAMES), NODES, st.none() | NODES, NODES), min_size=25, max_size=25))
def test_no_run_of_operations_changes_the_words(operations):
    brackets = TREE
    for name, first, last, target in operations:
        with suppress(Dep2tagError):
            brackets = edited(brackets, name, first, last or first, target, "X *" if "empty" in name else "X")
        assert parse_tree(brackets).words() == list("abcde")
