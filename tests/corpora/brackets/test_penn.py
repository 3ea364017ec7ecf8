import nltk
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dep2tag.corpora.brackets.penn import parse_tree, split_label
from dep2tag.corpora.phrases import read_trees
from dep2tag.corpora.reading.sources import Source
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.trees.phrase import Tree
from tests.corpora.conll.test_conll import WORDS
from tests.corpora.samples import TREES

FIRST, SECOND = TREES.splitlines()


def read(text):
    return [tree if isinstance(tree, Skipped) else str(tree) for tree in read_trees(Source.of_text(text))]


def laid_out(tree, indent=2):
    return nltk.Tree.fromstring(tree).pformat(margin=20).replace("  ", " " * indent) + "\n"


@pytest.mark.parametrize(
    ("label", "parts"),
    [
        ("NP-SBJ-1", ("NP", ("SBJ",), "-1")),
        ("NP-SBJ-1=2", ("NP", ("SBJ",), "-1=2")),
        ("S-TTL-1-FRM", ("S", ("TTL", "1", "FRM"), "")),
        ("-LRB-", ("-LRB-", (), "")),
        ("VP-Pred", ("VP-Pred", (), "")),
        ("NP-P-Pred-TOP-3", ("NP-P-Pred", ("TOP",), "-3")),
        ("", ("", (), "")),
    ],
)
def test_labels(label, parts):
    assert split_label(label, frozenset({"VP-Pred", "NP-P", "NP-P-Pred"})) == parts


def test_only_the_empty_tag_makes_an_ec():
    tree = parse_tree("( (S (-NONE- *T*-1) (SYM *T*-1) (V-Aux-2 hE) (CD 10 000)))")
    empty, word, auxiliary, _ = tree.children[0].children
    assert (empty.children, empty.index, word.index) == (["*T*"], "-1", "")
    assert (auxiliary.category, auxiliary.index) == ("V-Aux", "-2")
    assert (tree.category, tree.words()) == ("", ["*T*-1", "hE", "10 000"])


@pytest.mark.parametrize("wrapper", ["{}", "( {})", "(ROOT {})", "(TOP {})"])
def test_layouts(wrapper):
    trees = [wrapper.format(tree) for tree in (FIRST, SECOND)]
    for text in (
        " ".join(trees),
        "".join(map(laid_out, trees)),
        "\n".join(laid_out(tree, 0) for tree in trees),
        "".join(laid_out(tree, 0) for tree in trees),
        "".join(f"# a remark (\n    {tree}\n" for tree in trees),
        f"{trees[0]}\n {trees[1]}\n",
        "\n".join(tree.replace(")", " )").replace("(", "( ") for tree in trees),
        "\n".join(tree.replace(" (", "(") for tree in trees),
    ):
        assert read(text) == trees, text


def test_brackets_as_bare_words():
    assert read("(NP (-LRB- () (NN a) (-RRB- )))\n") == ["(NP (-LRB- -LRB-) (NN a) (-RRB- -RRB-))"]


@pytest.mark.parametrize("layout", [lambda tree: tree + "\n", laid_out])
@pytest.mark.parametrize(
    ("old", "new"), [("café)", "café"), ("café)", "café))"), ("café)", "café)))"), ("(DT", "DT")]
)
def test_an_unbalanced_bracket_costs_its_tree_alone(layout, old, new):
    before = layout(SECOND)
    first, broken, last = read(before + layout(FIRST).replace(old, new) + before)
    assert first == last == SECOND
    assert broken.line == before.count("\n") + 1 and "unbalanced" in broken.reason


def test_opposite_faults_do_not_swallow_the_trees_between():
    results = read(f"{FIRST[:-1]}\n{SECOND}\n{FIRST})\n")
    assert [isinstance(result, Skipped) for result in results] == [True, False, True]


def test_stray_text_is_named():
    assert "'oops' stands outside any tree" in read(f"{FIRST}\noops\n{SECOND}\n")[1].reason


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(S (NP) (V a))", "no word"),
        ("(S a (V b))", "has no tag"),
        ("(A a) (B b)", "found 2"),
        ("", "found 0"),
    ],
)
def test_what_is_no_tree(text, cause):
    with pytest.raises(Dep2tagError, match=cause):
        parse_tree(text)


INDICES = st.sampled_from(["", "", "-1", "=2", "-12=3"])
LEAVES = st.builds(lambda word: Tree("NN", [word]), WORDS) | st.builds(
    lambda kind, index: Tree("-NONE-", [kind], (), index), st.sampled_from(["*", "0", "*T*"]), INDICES
)
TAGS = st.lists(st.sampled_from(["SBJ", "TMP"]), max_size=2).map(tuple)


def phrases(children):
    return st.builds(
        Tree, st.sampled_from(["S", "VP-Pred"]), st.lists(children, min_size=1, max_size=3), TAGS, INDICES
    )


@given(st.lists(phrases(st.recursive(LEAVES, phrases, max_leaves=8)), min_size=1, max_size=3))
def test_round_trip(trees):
    def labels(tree):
        return [(node.category, node.tags, node.index) for node in tree.subtrees()]

    found = list(read_trees(Source.of_text("\n".join(map(str, trees))), frozenset({"VP-Pred"})))
    assert [(str(tree), labels(tree)) for tree in found] == [(str(tree), labels(tree)) for tree in trees]
