"""Files that a release wrote. They are never made again: a new version gets a new folder beside them."""

import json
import shutil
from pathlib import Path

import pytest

import dep2tag
from dep2tag.workbench.corpus import Corpus
from dep2tag.workbench.project import Project

OLD = Path(__file__).parent / "version-1"
TREES = (OLD / "folder" / "trees.mrg").read_text(encoding="utf-8").splitlines()


def test_the_folder_verifies_and_reads_whole():
    assert dep2tag.verify_folder(OLD / "folder") == []
    results = list(dep2tag.read_folder(OLD / "folder"))
    assert [str(result.tree) for result in results] == TREES
    lines = (OLD / "folder" / "derivations.jsonl").read_bytes().splitlines()
    assert [result.derivation for result in results] == [json.loads(line) for line in lines]


def test_the_grammar_parses():
    parser = dep2tag.load_parser(OLD / "folder" / "grammar.tag")
    result = next(dep2tag.read_folder(OLD / "folder"))
    assert parser.parse(result.words).derivation.get("fallback") is None


def test_the_rules_convert_as_they_did():
    results = dep2tag.convert_sentences(OLD / "folder" / "supertags.conllu", OLD / "rules")
    assert [str(result.tree) for result in results] == TREES
    scores = [result.derivation["score"] for result in dep2tag.read_folder(OLD / "folder")]
    assert [result.derivation["score"] for result in results] == pytest.approx(scores, abs=0.01)


@pytest.mark.parametrize(
    ("folder", "case"),
    [
        pytest.param(file.parent, case, id=f"{file.parent.name} {case['name']}")
        for file in sorted(OLD.parent.glob("*/parses.json"))
        for case in json.loads(file.read_bytes())
    ],
)
def test_the_models_parse_as_they_did(folder, case):
    for module in case.get("needs", []):
        pytest.importorskip(module)
    result = dep2tag.load_parser(folder / case["model"], **case["options"]).parse(case["words"])
    assert str(result.tree) == case["tree"]
    assert result.derivation["score"] == pytest.approx(case["score"], abs=0.01)
    assert result.derivation.get("ds", {}).get("heads") == case["heads"]


@pytest.mark.parametrize("version", ["version-1", "version-2"])
def test_the_rule_lines_convert_by_counts(version):
    old = OLD.with_name(version)
    results = dep2tag.convert_sentences(old / "folder" / "supertags.conllu", old / "rules", method="rules")
    assert [result.words for result in results] == [
        each.words for each in dep2tag.read_folder(old / "folder")
    ]
    assert "exact" in {step["backoff"] for result in results for step in result.derivation["etrees"]}


def test_the_rules_of_version_2_convert_as_they_did_and_their_folder_says_why():
    folder = OLD.with_name("version-2") / "folder"
    results = dep2tag.convert_sentences(folder / "supertags.conllu", folder.with_name("rules"))
    assert [str(result.tree) for result in results] == (folder / "trees.mrg").read_text().splitlines()
    assert dep2tag.verify_folder(folder) == []
    assert all(word["exact_rules"] for word in dep2tag.explain_sentence(folder, "@1")["words"])


def test_the_rules_of_version_2_place_ecs_traces_and_indices_as_they_did():
    folder = OLD.with_name("version-2") / "traces"
    results = dep2tag.convert_sentences(folder / "supertags.conllu", folder.with_suffix(".rules"))
    kept = list(dep2tag.read_folder(folder))
    assert [str(result.tree) for result in results] == [str(result.tree) for result in kept]
    scores = [result.derivation["score"] for result in kept]
    assert [result.derivation["score"] for result in results] == pytest.approx(scores, abs=0.01)
    assert dep2tag.verify_folder(folder) == []


def test_the_folder_gives_a_lexicon_and_labelled_supertags(tmp_path):
    dep2tag.export_folder(OLD / "folder", "jsonl", tmp_path / "old.jsonl")
    first = json.loads((tmp_path / "old.jsonl").read_bytes().splitlines()[0])
    assert all(first["labels"]) and len(first["labels"]) == len(first["words"])
    assert dep2tag.export_folder(OLD / "folder", "lexicon", tmp_path / "old.csv")["written"]["frames"] > 1


def test_the_labelled_folder_of_version_2_verifies_and_reads_whole():
    folder = OLD.with_name("version-2") / "labelled"
    assert dep2tag.verify_folder(folder) == []
    assert dep2tag.load_grammar(folder).to_text() == (folder / "grammar.tag").read_text(encoding="utf-8")
    lines = (folder / "derivations.jsonl").read_bytes().splitlines()
    assert [result.derivation for result in dep2tag.read_folder(folder)] == [*map(json.loads, lines)]


def test_a_project_of_annotate_keeps_its_decisions_trees_and_overrides(tmp_path):
    folder = shutil.copytree(OLD.with_name("version-2") / "project", tmp_path / "project")
    project = Project(folder, Corpus([folder / "deps.conllu"]))
    assert [project.state(number) for number in range(1, 5)] == ["accepted", "skipped", "flagged", "draft"]
    assert project.decisions[3].note == "is the object right?"
    given = {"phrases": folder / "accepted.mrg", "overrides": folder / "overrides.txt", "method": "rules"}
    dep2tag.convert_treebank(folder / "deps.conllu", tmp_path / "out", jobs=1, **given)
    assert (tmp_path / "out" / "trees.mrg").read_text(encoding="utf-8").splitlines()[:2] == [
        "(S (NP (A old) (N cats)) (VP (V sleep)))",
        "(S (NP (AP (A old)) (N cats)) (VP (V sing)))",
    ]
