"""Small runs on real treebanks. Each floor is about a point under what the product scores."""

import json
import zipfile

import pytest

import dep2tag

SHORT = 10  # words; the parsers are scored on dev sentences of up to this length


def lines(file):
    return file.read_text(encoding="utf-8").splitlines()


def converted_f1(folder, ending, work, **options):
    """On every third sentence of dev."""
    sentences = (folder / f"dev.{ending}").read_text(encoding="utf-8").strip().split("\n\n")[::3]
    (work / "dev").write_text("\n\n".join(sentences) + "\n\n", encoding="utf-8")
    (work / "gold").write_text("\n".join(lines(folder / "dev.mrg")[::3]), encoding="utf-8")
    dep2tag.convert_treebank(work / "dev", work / "out", jobs=1, **options)
    assert dep2tag.verify_folder(work / "out") == []
    return dep2tag.evaluate_trees(work / "gold", work / "out")["f1"]


@pytest.mark.parametrize(("corpus", "ending", "floor"), [("ewt", "conllu", 92.2), ("craft", "conll", 92.3)])
def test_conversion_from_a_hundred_pairs(data, tmp_path, corpus, ending, floor):
    deps, phrases = data / corpus / f"train-100.{ending}", data / corpus / "train-100.mrg"
    dep2tag.convert_treebank(deps, tmp_path / "kept", phrases=phrases, jobs=1)
    assert lines(tmp_path / "kept" / "trees.mrg") == lines(phrases)
    assert converted_f1(data / corpus, ending, tmp_path, rules=dep2tag.extract_rules(deps, phrases)) > floor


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
    assert converted_f1(data / "ewt", "conllu", tmp_path, method=method) > floor


@pytest.fixture(scope="module")
def ewt(data, tmp_path_factory):
    """A thousand converted pairs, and the short sentences of dev."""
    work = tmp_path_factory.mktemp("ewt")
    for part in ("train-1000", "dev"):
        deps, phrases = data / "ewt" / f"{part}.conllu", data / "ewt" / f"{part}.mrg"
        dep2tag.convert_treebank(deps, work / part, phrases=phrases, jobs=1)
    return work / "train-1000", [
        each for each in dep2tag.read_folder(work / "dev") if len(each.words) <= SHORT
    ]


def parsed_f1(model, gold, **options):
    parser = dep2tag.load_parser(model, **options)
    parsed = [parser.parse(result.words).tree for result in gold]
    return dep2tag.evaluate_trees([result.tree for result in gold], parsed)["f1"]


def test_the_three_parsers(ewt, tmp_path):
    train, dev = ewt
    dep2tag.train_model(train, tmp_path / "model", epochs=4, jobs=1)
    assert parsed_f1(tmp_path / "model", dev) > 77.6
    assert parsed_f1(tmp_path / "model", dev, generative=True) > 72.9
    few = [result for result in dev if len(result.words) == 3][:12]
    assert parsed_f1(tmp_path / "model", few, full_tag=True) > 80.5


def test_an_induced_grammar(data, ewt, tmp_path):
    trees = data / "ewt" / "train-1000.mrg"
    dep2tag.induce_model(trees, tmp_path / "model", iterations=40, em_iterations=1, jobs=1)
    assert parsed_f1(tmp_path / "model", ewt[1]) > 75.0


def test_em_learns_from_trees_what_a_grammars_bare_counts_do_not_say(data, ewt, tmp_path):
    train, dev = ewt
    grammar, trees = train / "grammar.tag", data / "ewt" / "train-1000.mrg"
    dep2tag.train_model(grammar, tmp_path / "model", trees=trees, adjunction="node", iterations=2, jobs=1)
    with zipfile.ZipFile(tmp_path / "model") as model:
        first, second = json.loads(model.read("dep2tag-model.json"))["about"]["em"]["train"]
    assert second["log_likelihood"] > first["log_likelihood"]
    assert parsed_f1(tmp_path / "model", dev) > 67.3 > parsed_f1(grammar, dev)
