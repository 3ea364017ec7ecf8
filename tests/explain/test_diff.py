import pytest

import dep2tag
from tests.explain.conftest import FRAME, WRAPPED


def files(folder, *sides):
    for name, trees in zip(("old.mrg", "new.mrg"), sides, strict=True):
        (folder / name).write_text("".join(f"{tree}\n" for tree in trees))
    return folder / "old.mrg", folder / "new.mrg"


def test_kinds_come_commonest_first_with_their_shortest_examples(tmp_path):
    old = ["(S (V a) (V b))", "(S (X (N c) (N d)) (X (N e) (N f)))", "(S (X (N g)) (V h))", "(S (N same))"]
    new = [tree.replace("(X", "(Y").replace("(V a)", "(N a)") for tree in reversed(old)]
    found = dep2tag.diff_trees(*files(tmp_path, old, new))
    assert (found["paired"], len(found["changed"])) == (4, 3)
    assert [(kind["kind"], kind["trees"], kind["edits"]) for kind in found["kinds"]] == [
        ("label X became Y", 2, 3),
        ("preterminal V became N", 1, 1),
    ]
    example = found["kinds"][0]["example"]
    assert (example["old"], example["new"], example["sentence"]["line"]) == ("(X (N g))", "(Y (N g))", 2)


def test_the_kth_occurrence_pairs_with_the_kth_and_the_rest_are_named(tmp_path, run):
    old = ["(A (N x))", "(S (N gone))", "(B (N x))", "(C (N x))", "(S (N broken)"]
    new = ["(A (N x))", "(B (N x))", *(f"(S (N \x1bnew{number}))" for number in range(7))]
    result = run("diff", *files(tmp_path, old, new))
    assert result.stdout.startswith("0 of 2 trees changed.\n\nOnly in OLD: 2 sentences\n")
    assert 'old.mrg:2  "gone"' in result.stdout and 'old.mrg:4  "x"' in result.stdout
    assert "and 2 more" in result.stdout and "\x1b" not in result.stdout
    assert "old.mrg:5: unbalanced" in result.stderr
    assert "new6" in run("diff", *files(tmp_path, old, new), "--all").stdout


def test_a_side_without_trees_is_an_error(tmp_path):
    with pytest.raises(dep2tag.Dep2tagError, match="NEW has no tree that can be read; .*unbalanced"):
        dep2tag.diff_trees(*files(tmp_path, ["(S (N a))"], ["(S (N a)"]))


def test_deep_trees(tmp_path):
    deep = "".join(f"(X (N w{number}) " for number in range(4000)) + "(N end)" + ")" * 4000
    moved = deep.replace(" (N end)", "")[:-1] + " (N end))"
    [kind] = dep2tag.diff_trees(*files(tmp_path, [deep], [moved]))["kinds"]
    assert kind["kind"] == "N moved up from X to X"


def test_folders_give_ids_and_causes(convert, run, tmp_path):
    before, after = convert("before"), convert("after", f"always\t{FRAME}\t{WRAPPED}")
    printed = run("diff", before, after).stdout
    assert "1 tree: bracket AP added in NP\n" in printed
    assert f"cause  the override {after.parent / 'overrides.txt'}:2 (1)\n  in     1 (@1)" in printed
    (tmp_path / "given.mrg").write_text("(S (XP (A wise) (N owls)) (VP (V sleep)))")
    [kind] = dep2tag.diff_trees(before, convert("given", phrases=tmp_path / "given.mrg"))["kinds"]
    assert kind["causes"] == [{"cause": "a given tree", "edits": 1}]
    [kind] = dep2tag.diff_trees(before / "trees.mrg", after)["kinds"]
    assert (kind["causes"], kind["example"]["sentence"]["id"]) == ([], "1")
