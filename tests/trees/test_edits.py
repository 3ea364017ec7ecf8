import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dep2tag.corpora.brackets.penn import parse_tree
from dep2tag.trees.edits import edits_between

PP = "(PP (P at) (N dusk))"
TRACES = "(S (NP{} (N a)) (NP{} (N b)) (VP (V c) (NP (-NONE- *T*{}))))"


def kinds(old, new):
    return [edit.kind for edit in edits_between(parse_tree(old), parse_tree(new))]


@pytest.mark.parametrize(
    "old, new, there, back",
    [
        ("(S (NP (N a)) (V b))", "(S (XP (N a)) (V b))", "label NP became XP", "label XP became NP"),
        ("(NP (N a))", "(NP (V a))", "preterminal N became V", "preterminal V became N"),
        (
            "(S (NP (N a)) (V b))",
            "(S (NP-SBJ (N a)) (V b))",
            "function tag -SBJ added to NP",
            "function tag -SBJ removed from NP",
        ),
        (
            "(NP (A a) (N b) (N c))",
            "(NP (NML (A a) (N b)) (N c))",
            "bracket NML added in NP",
            "bracket NML removed in NP",
        ),
        (
            f"(VP (V saw) (NP-OBJ (NP (N owls)) {PP}))",
            f"(VP (V saw) (NP-OBJ (N owls)) {PP})",
            "PP moved from NP to VP",
            "PP moved from VP to NP",
        ),
        (
            f"(S (N we) (VP (V try) (S (VP (T to) (XP (V sleep) (, ,) {PP})))))",
            f"(S (N we) (VP (V try) (S (VP (T to) (XP (V sleep))))) (, ,) {PP})",
            "PP moved from XP to S",
            "PP moved from S to XP",
        ),
        (
            f"(VP (M will) (VP (V go) {PP}))",
            f"(VP (M will) (VP (V go)) {PP})",
            "PP moved up from VP to VP",
            "PP moved down from VP to VP",
        ),
        (
            "(VP (V try) (VP (V it)))",
            "(VP (V try) (S (NP-SBJ (-NONE- *PRO*)) (VP (V it))))",
            "bracket S added over VP, with EC NP-SBJ *PRO*",
            "bracket S removed over VP, with EC NP-SBJ *PRO*",
        ),
        (
            "(S (NP (N a)) (VP (V b)))",
            "(S (NP-1 (N a)) (VP (V b) (NP (-NONE- *-1))))",
            "EC NP * added to VP",
            "EC NP * removed from VP",
        ),
        (
            "(VP (V b) (NP (-NONE- *)))",
            "(VP (V b) (NP (-NONE- *T*)))",
            "EC NP * became NP *T*",
            "EC NP *T* became NP *",
        ),
        (TRACES.format("-1", "", "-1"), TRACES.format("", "-1", "-1"), *["index changed on EC NP *T*"] * 2),
        (TRACES.format("-1", "", "-1"), TRACES.format("-2", "", "-2"), *["indices renumbered"] * 2),
    ],
)
def test_one_edit_is_one_kind_in_either_direction(old, new, there, back):
    assert kinds(old, new) == [there]
    assert kinds(new, old) == [back]


def test_the_subtrees_are_the_smallest_that_show_the_edit():
    low, high = f"(VP (V saw) (NP (NP (N owls)) {PP}))", f"(VP (V saw) (NP (N owls)) {PP})"
    [edit] = edits_between(*(parse_tree(f"(S (N we) {phrase} (. .))") for phrase in (low, high)))
    assert (str(edit.old), str(edit.new), edit.words, edit.shown) == (low, high, range(3, 5), range(1, 5))


@st.composite
def trees(draw, size, depth=0):
    if size == 1 and (depth > 3 or draw(st.booleans())):
        return f"({draw(st.sampled_from('NV'))} w)"
    cut = draw(st.integers(1, size - (depth > 3)))
    parts = [draw(trees(part, depth + 1)) for part in (cut, size - cut) if part]
    if silent := draw(st.sampled_from(["", "", "", "(-NONE- *-1)", "(A (-NONE- 0))"])):
        parts.insert(draw(st.integers(0, len(parts))), silent)
    return f"({draw(st.sampled_from(['A', 'A', 'B', 'A-X', 'B-1']))} {' '.join(parts)})"


@settings(max_examples=150)
@given(st.integers(1, 5).flatmap(lambda size: st.tuples(trees(size), trees(size))))
def test_trees_have_edits_just_if_they_differ_and_each_shows_in_its_subtrees(pair):
    old, new = pair
    edits = edits_between(parse_tree(old), parse_tree(new))
    assert bool(edits) == (old != new)
    assert kinds(old, old) == []
    for edit in edits:
        assert len(edit.old.words()) == len(edit.new.words()) == len(edit.shown)
        assert str(edit.old) != str(edit.new)
