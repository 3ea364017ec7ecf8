"""A loop of symbolic links, wherever it is given as input, gets one message that names it."""

import shutil

import pytest

import dep2tag
from dep2tag import Dep2tagError
from dep2tag.rules.profile import BUNDLED
from tests.corpora.samples import CONLLU, TREES
from tests.formats.test_released_formats import OLD
from tests.parsing.samples import AMBIGUOUS, ATTACHMENT
from tests.view.samples import parsed, write

CALLS = {
    "deps": lambda loop: dep2tag.convert_treebank(loop, "out"),
    "phrases": lambda loop: dep2tag.extract_rules("deps", loop),
    "propbank": lambda loop: dep2tag.extract_rules("deps", "trees", propbank=loop),
    "profile": lambda loop: dep2tag.extract_rules("deps", "trees", profile=loop),
    "rules": lambda loop: dep2tag.suggest_sentences("deps", 1, "out", rules=loop),
    "read": dep2tag.read_folder,
    "verify": dep2tag.verify_folder,
    "check": dep2tag.check_grammar,
    "grammar": dep2tag.load_grammar,
    "gold": lambda loop: dep2tag.evaluate_trees(loop, "trees"),
    "test": lambda loop: dep2tag.evaluate_trees("trees", loop),
    "export": lambda loop: dep2tag.export_folder(loop, "mica", "out"),
    "show": lambda loop: dep2tag.show_folder(loop, "out"),
    "show gold": lambda loop: dep2tag.show_folder("folder", "out", gold=loop),
    "train": lambda loop: dep2tag.train_model(loop, "out"),
    "train dev": lambda loop: dep2tag.train_model("folder", "out", dev=loop),
    "train trees": lambda loop: dep2tag.train_model("tag", "out", trees=loop),
    "train text": lambda loop: dep2tag.train_model("tag", "out", text=loop),
    "induce": lambda loop: dep2tag.induce_model(loop, "out"),
    "heads": lambda loop: dep2tag.induce_model("trees", "out", heads=loop),
    "model": lambda loop: dep2tag.parse_text(loop, "text", "out"),
    "text": lambda loop: dep2tag.parse_text("tag", loop, "out"),
    "supertags": lambda loop: dep2tag.parse_text(OLD / "trained.model", "text", "out", supertags=loop),
}


@pytest.fixture(autouse=True)
def _inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"deps": CONLLU, "trees": TREES, "tag": ATTACHMENT, "text": AMBIGUOUS}.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    write(tmp_path / "folder", [parsed()])
    (tmp_path / "circle").symlink_to("circle")


@pytest.mark.parametrize("call", CALLS)
def test_a_loop_as_input(call):
    for loop in ("circle", "circle/inside"):
        with pytest.raises(Dep2tagError, match="circle"):
            CALLS[call](loop)


@pytest.mark.parametrize("name", ["profile.toml", "rules.txt", "pairs"])
def test_a_loop_in_a_profile(tmp_path, name):
    shutil.copytree(BUNDLED / "plain", "mine", ignore=shutil.ignore_patterns(name))
    (tmp_path / "mine" / name).symlink_to(name)
    with pytest.raises(Dep2tagError, match=f"{name}: cannot be read"):
        dep2tag.convert_sentences("deps", profile="mine")


def test_loops_in_an_input_folder_are_passed_over(tmp_path):
    (folder := tmp_path / "many").mkdir()
    shutil.copy("trees", folder)
    (folder / "up").symlink_to(folder)
    (folder / "circle").symlink_to("circle")
    assert dep2tag.evaluate_trees(folder, "trees")["f1"] == 100
