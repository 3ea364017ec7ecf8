"""Small runs on real treebanks. Each floor is about a point under what the product scores."""

import json
import zipfile

import pytest

import dep2tag
from dep2tag.corpora.brackets.penn import parse_tree

SHORT = 10  # words; the parsers are scored on dev sentences of up to this length


def lines(file):
    return file.read_text(encoding="utf-8").splitlines()


def converted_f1(folder, work, **options):
    """On every third sentence of dev."""
    sentences = (folder / "dev.conllu").read_text(encoding="utf-8").strip().split("\n\n")[::3]
    (work / "dev").write_text("\n\n".join(sentences) + "\n\n", encoding="utf-8")
    (work / "gold").write_text("\n".join(lines(folder / "dev.mrg")[::3]), encoding="utf-8")
    dep2tag.convert_treebank(work / "dev", work / "out", jobs=1, **options)
    assert dep2tag.verify_folder(work / "out") == []
    return dep2tag.evaluate_trees(work / "gold", work / "out")["f1"]


def test_conversion_from_a_hundred_pairs(data, tmp_path):
    deps, phrases = data / "ewt" / "train-100.conllu", data / "ewt" / "train-100.mrg"
    dep2tag.convert_treebank(deps, tmp_path / "kept", phrases=phrases, jobs=1)
    assert lines(tmp_path / "kept" / "trees.mrg") == lines(phrases)
    assert converted_f1(data / "ewt", tmp_path, rules=dep2tag.extract_rules(deps, phrases)) > 92.2


def test_empty_categories_from_a_hundred_pairs_of_another_tradition(data, tmp_path):
    folder = data / "icelandic"
    rules = dep2tag.extract_rules(folder / "train-100.conllu", folder / "train-100.mrg", bundled=False)
    dep2tag.convert_treebank(folder / "dev.conllu", tmp_path / "out", rules=rules, jobs=1)
    found = dep2tag.evaluate_trees(folder / "dev.mrg", tmp_path / "out")
    assert found["f1"] > 88
    assert found["empty_categories"]["f1"] > 62
    assert found["coindexation"]["f1"] > 48


@pytest.mark.parametrize(("method", "floor"), [("ranked", 91.5), ("rules", 89.7)])
def test_conversion_from_the_bundled_pairs(data, tmp_path, method, floor):
    assert converted_f1(data / "ewt", tmp_path, method=method) > floor


@pytest.fixture(scope="module")
def ewt(data, tmp_path_factory):
    """A thousand converted pairs, and every third of dev's short trees."""
    train, ewt = tmp_path_factory.mktemp("ewt"), data / "ewt"
    dep2tag.convert_treebank(ewt / "train-1000.conllu", train, phrases=ewt / "train-1000.mrg", jobs=1)
    short = [tree for tree in map(parse_tree, lines(ewt / "dev.mrg")) if len(tree.words()) <= SHORT]
    return train, short[::3]


def parsed_f1(model, gold, **options):
    parser = dep2tag.load_parser(model, **options)
    return dep2tag.evaluate_trees(gold, [parser.parse(tree.words()).tree for tree in gold])["f1"]


def test_the_three_parsers(ewt, tmp_path):
    train, dev = ewt
    dep2tag.train_model(train, tmp_path / "model", epochs=4, jobs=1)
    assert parsed_f1(tmp_path / "model", dev) > 77.2
    assert parsed_f1(tmp_path / "model", dev, generative=True) > 71.3
    few = [tree for tree in dev if len(tree.words()) == 3][:12]
    assert parsed_f1(tmp_path / "model", few, full_tag=True) > 90


def test_an_induced_grammar(data, ewt, tmp_path):
    trees = data / "ewt" / "train-1000.mrg"
    dep2tag.induce_model(trees, tmp_path / "model", iterations=40, em_iterations=1, jobs=1)
    assert parsed_f1(tmp_path / "model", ewt[1]) > 74.6


def test_em_learns_from_trees_what_a_grammars_bare_counts_do_not_say(data, ewt, tmp_path):
    train, dev = ewt
    grammar, trees = train / "grammar.tag", data / "ewt" / "train-1000.mrg"
    dep2tag.train_model(grammar, tmp_path / "model", trees=trees, adjunction="node", iterations=2, jobs=1)
    with zipfile.ZipFile(tmp_path / "model") as model:
        first, second = json.loads(model.read("dep2tag-model.json"))["about"]["em"]["train"]
    assert second["log_likelihood"] > first["log_likelihood"]
    assert parsed_f1(tmp_path / "model", dev) > 66.0 > parsed_f1(grammar, dev)
