import pytest

from dep2tag.corpora.brackets.indenting import named_entry
from dep2tag.corpora.brackets.penn import parse_tree
from dep2tag.corpora.phrases import located_trees
from dep2tag.corpora.reading.sources import Source
from dep2tag.errors import Dep2tagError
from dep2tag.trees.sentence import Change
from dep2tag.view.picture import draw_sentence, write_picture
from dep2tag.view.sheet import lasting
from dep2tag.view.tree_files import TreeFiles

TREES = [
    "( (S (NP-1 (N Cats)) (VP (V sleep) (NP (-NONE- *-1)))))",
    "(X (SYM #) (N a\\ ) (XP (N <b>)))",
    "(N x)",
]


@pytest.mark.parametrize("name", ["s 1", "#1", "a(b", "a\tb", "", "<x>"])
def test_indented_trees_are_read_back(name):
    text = "".join(named_entry(name, parse_tree(tree)) for tree in TREES)
    found = [(block.name, str(tree)) for block, tree in located_trees([Source.of_text(text)])]
    assert found == [(name * (name == "s 1"), tree) for tree in TREES]


def test_one_tree_of_a_file_is_drawn_by_id_or_place(tmp_path):
    shown = TreeFiles(
        "trees", [Source.of_text(f"first\t{TREES[0]}\n(S (N broken)\n{TREES[2]}\n")], frozenset()
    )
    assert "Cats" in draw_sentence(shown, "first")
    assert draw_sentence(shown, "@2") == "N ─ x"
    for name in ("tree.svg", "tree.svg", "tree.tex"):
        write_picture(shown, "first", tmp_path / name)
        assert "sleep" in (tmp_path / name).read_text()
    with pytest.raises(Dep2tagError, match="has no part etrees"):
        draw_sentence(shown, "first", "etrees")


def test_edits_that_change_nothing_in_the_end_are_not_listed():
    undone = [Change("a", "attach", 1, 2, 3), Change("b", "attach", 1, 3, 2)]
    renamed = [Change("a", "rename", 4, "NULL", "*pro*"), Change("b", "rename", 4, "*pro*", "*PRO*")]
    passing = [
        Change("a", "insert", 5, None, 2),
        Change("a", "coindex", 5, None, 1),
        Change("b", "delete", 5),
    ]
    assert lasting(undone + renamed + passing) == renamed[1:]
