"""The hindi profile from end to end, with only its bundled pairs."""

import json
import re
from pathlib import Path

import pytest

import dep2tag
from benchmarks import hindi as measures
from dep2tag.corpora.treebank import Treebank
from dep2tag.extract.pairs import bundled_pairs
from dep2tag.rules.profile import BUNDLED, load_profile
from tests.corpora.samples import examples_of

PAPER = Path(__file__).with_name("paper.ssf")
DEMO = BUNDLED / "hindi" / "demo.ssf"


@pytest.fixture(scope="module")
def convert(tmp_path_factory):
    def convert(*inputs, **options):
        folder = tmp_path_factory.mktemp("hindi")
        dep2tag.convert_treebank(inputs, folder, jobs=1, **options)
        assert dep2tag.verify_folder(folder) == []
        return folder

    return convert


@pytest.fixture(scope="module")
def converted(convert):
    return list(measures.sentences(convert(PAPER, DEMO)))


def test_example_1_has_case_and_three_etrees(converted):
    derivation, tree = converted[0]
    assert str(tree) == (
        "(VP (NP-1 (N khirkiyã:)) (VP-Pred (AdvP (Adv acaanak)) (VP-Pred (NP (-NONE- *CASE*-1)) (V ţuuţĩ:))))"
    )
    assert [step.operation for step in derivation.etrees] == ["substitute", "adjoin", "root"]


@pytest.mark.parametrize(
    ("number", "noun", "controller", "verb"),
    [(2, "kitaabẽ", "mẼ-ne", "khariid-nii"), (3, "kitaab", "sab-se", "khariid-ne-ko")],
)
def test_examples_2_and_3_have_a_tree_set(converted, number, noun, controller, verb):
    derivation, tree = converted[number - 1]
    anchors = [derivation.words[step.anchor - 1] for step in derivation.etrees]
    sets = [[anchors[each.antecedent.etree], anchors[each.trace.etree]] for each in derivation.tree_sets]
    assert sorted(sets) == [[noun, verb], [controller, verb]]
    assert derivation.links()[derivation.words.index(noun)] == len(derivation.words)
    assert f"(VP-Pred (NP (-NONE- *SCR*-1)) (V {verb}))" in str(tree)


def test_demo_sentences_are_new_and_convert_by_the_conventions(converted):
    known = {
        tuple(item.sentence.words) for item in examples_of(Treebank(load_profile("hindi").pair_files[0]))
    }
    demo = converted[3:]
    assert len(demo) == 8 and not known & {tuple(derivation.words) for derivation, _ in demo}
    assert all(measures.is_binary(tree) for _, tree in demo)
    assert measures.verbs_with_case(demo[0][1]) == {2}
    assert "(VP-Pred (NP (N ग़ज़ल)) (V (-NONE- *NULL*)))" in str(demo[-1][1])


def test_each_auxiliary_has_its_own_vp():
    auxiliaries = [
        [child.category for child in node.children if child.category != "SYM"]
        for pair in bundled_pairs(load_profile("hindi"))
        for node in pair.tree.subtrees()
        if not node.is_preterminal and any(child.category == "V-Aux" for child in node.children)
    ]
    assert len(auxiliaries) > 250 and all(children == ["VP", "V-Aux"] for children in auxiliaries)


def test_the_rules_make_every_pair_consistent_and_the_pairs_show_every_label():
    profile = load_profile("hindi")
    pairs = bundled_pairs(profile)
    assert len(pairs) >= 500 and all(pair.is_consistent for pair in pairs)
    assert len({tuple(pair.source.words) for pair in pairs}) == len(pairs)
    labels = {label for pair in pairs for spine in pair.analysis.spines for label in spine}
    assert labels == profile.categories | {"-NONE-"}


def test_hdtb_dev(convert, data):
    folder = convert(*sorted((data / "hdtb" / "dev-words").iterdir())[::3])
    words, verbs = measures.coverage(folder)
    assert words >= 96 and verbs >= 84  # each about a point under its figure
    assert measures.subtrees_kept(folder) >= 97
    assert all(measures.is_binary(tree) for _, tree in measures.sentences(folder))


def test_case_follows_propbank(convert, data):
    folder = convert(*sorted((data / "hindi-propbank").iterdir())[::3])
    assert set(measures.case_counts(folder, folder)) == {("ARG1", True), ("ARG0", False)}


@pytest.mark.parametrize(("name", "controlled"), [("hindi-propbank", 213), ("urdu-propbank", 49)])
def test_control_agrees_with_propbank(convert, data, tmp_path, name, controlled):
    for file in (data / name).iterdir():  # only the sentences that say something about it
        sentences = re.findall(r"(?s)<Sentence .*?</Sentence>", file.read_text(encoding="utf-8"))
        if kept := [each for each in sentences if "pbref" in each]:
            (tmp_path / file.name).write_text("\n".join(kept) + "\n", encoding="utf-8")
    counts = measures.control_counts(convert(tmp_path, use_propbank=False), tmp_path)
    assert counts["right"] >= 0.75 * counts.total() >= 0.75 * controlled


def test_telugu_is_known_and_keeps_the_conventions(convert, data):
    report = json.loads((convert(data / "telugu") / "report.json").read_text(encoding="utf-8"))
    assert report["converted"] == 800 and not report["unknown_tags"] and not report["warnings"]
    assert len(report["flagged"]) <= 8
