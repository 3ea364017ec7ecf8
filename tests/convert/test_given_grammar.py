"""One inventory for all splits, `--closed`, and what a folder's grammar says of its derivations."""

import json
import re

import pytest

import dep2tag
from dep2tag.errors import Dep2tagError
from dep2tag.trees.grammar import parse_grammar
from tests.convert.samples import conll, derivations, invented_pairs, trees, write_pairs


@pytest.fixture(scope="module")
def train(invented):
    folder = invented / "train-folder"
    dep2tag.convert_treebank(invented / "train.conll", folder, phrases=invented / "train.mrg", jobs=1)
    return folder


def convert(invented, deps, folder, **options):
    report = dep2tag.convert_treebank(deps, folder, rules=invented / "rules", jobs=1, **options)
    assert dep2tag.verify_folder(folder) == []
    return report


def edited(folder, file, old, new):
    text, count = re.subn(old, new, (folder / "grammar.tag").read_text("utf-8"))
    assert count
    file.write_text(text, "utf-8")
    return file


def test_names_and_numbers_hold_in_every_export(invented, train, tmp_path):
    renamed = edited(train, tmp_path / "named.tag", r"\b[ab]([a-z2-7]{10})\b", r"mine-\1")
    deps, _ = write_pairs(tmp_path, "one", invented_pairs(1, seed=5))
    report = convert(invented, deps, tmp_path / "dev", grammar=renamed)
    assert report["grammar"]["words"] == 1 and report["grammar"]["new_templates"] == []
    given = dep2tag.load_grammar(renamed)
    assert report["templates"] < len(given.templates)
    dep2tag.export_folder(tmp_path / "dev", "mica", tmp_path / "mica")
    names = dict(line.split("\t") for line in (tmp_path / "mica" / "names.tsv").read_text().splitlines())
    assert names == {f"t{number}": name for name, number in given.numbers.items()}
    dep2tag.export_folder(tmp_path / "dev", "jsonl", tmp_path / "dev.jsonl")
    line, lists = (json.loads((tmp_path / name).read_bytes()) for name in ("dev.jsonl", "dev.labels.json"))
    assert all(name.startswith("mine-") for name in line["supertags"])
    assert line["supertag_ids"] == [given.numbers[name] for name in line["supertags"]]
    assert [lists["supertags"][number] for number in line["supertag_ids"]] == line["supertags"]
    rows = [row.split("\t") for row in deps.read_text().split("\n") if row]
    assert line["words"] == [row[1] for row in rows] and line["heads"].count(0) == 1


def test_a_new_template_takes_no_name_or_number_that_is_taken(invented, train, tmp_path):
    given = edited(train, tmp_path / "other.tag", r"\(NP \(A <>\) @NP\*\)", "(NP (AP (A <>)) @NP*)")
    report = convert(invented, invented / "dev.conll", tmp_path / "dev", grammar=given)
    [new] = report["grammar"]["new_templates"]
    before, after = dep2tag.load_grammar(given), dep2tag.load_grammar(tmp_path / "dev")
    assert (new["tree"], new["count"], report["grammar"]["sentences"]) == ("(NP (A <>) @NP*)", 30, 0)
    assert after.numbers == before.numbers | {new["template"]: len(before.numbers) + 1}


@pytest.mark.parametrize("method", ["ranked", "rules"])
def test_closed_takes_the_grammars_tree_and_says_so(invented, train, tmp_path, method):
    given = edited(train, tmp_path / "other.tag", r"\(NP \(A <>\) @NP\*\)", "(NP (AP (A <>)) @NP*)")
    options = {"grammar": given, "closed": True, "method": method, "k_best": 2}
    deps, phrases = write_pairs(
        tmp_path, "active", [pair for pair in invented_pairs(9, 3) if "sees" in pair[0]]
    )
    report = convert(invented, deps, tmp_path / "dev", **options)
    assert report["grammar"]["sentences"] == 1
    gold = phrases.read_text().splitlines()
    assert trees(tmp_path / "dev") == [re.sub(r"(\(A \w+\))", r"(AP \1)", tree) for tree in gold]
    words = dep2tag.explain_sentence(tmp_path / "dev", "@1")["words"]
    assert [word["word"] in ("big", "old") for word in words] == [
        word["decided_by"] == "grammar" for word in words
    ]
    used = {
        step["template"]
        for each in derivations(tmp_path / "dev")
        for alternative in each["alternatives"]
        for step in alternative["etrees"]
    }
    assert used <= dep2tag.load_grammar(given).templates.keys()


def test_a_sentence_that_the_grammar_cannot_derive_keeps_its_best_tree(invented, train, tmp_path):
    (tmp_path / "in").write_text(conll("cat/N/4/x dog/N/4/x owl/N/4/x sees/V/0/r"))
    convert(invented, tmp_path / "in", tmp_path / "free")
    report = convert(invented, tmp_path / "in", tmp_path / "closed", grammar=train, closed=True)
    assert report["grammar"]["sentences"] == 0 and trees(tmp_path / "closed") == trees(tmp_path / "free")
    with pytest.raises(Dep2tagError, match="--closed needs --grammar"):
        convert(invented, tmp_path / "in", tmp_path / "closed", closed=True)


def test_the_grammar_alone_gives_each_slots_label(train):
    grammar = dep2tag.load_grammar(train)
    for each in derivations(train):
        layer, steps = each["ds_const"], each["etrees"]
        labels = [
            label for place, label in enumerate(layer["labels"], 1) if place not in layer.get("empty", ())
        ]
        for step, label in zip(steps, labels, strict=True):
            if step["operation"] != "root":
                owner, address = (
                    (step, "0") if step["operation"] == "adjoin" else (steps[step["parent"]], step["address"])
                )
                assert grammar.labellings[owner["template"]][owner["labelling"]].at(address).label == label


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        (r"set \d+ .*\n", "", "tree set 1 is not in the grammar"),
        (r"\nset \d+", "\nset 1", "the tree set has the count 1"),
        ("=q", "=other", "another label or role"),
    ],
)
def test_verify_holds_the_grammar_against_the_derivations(invented, tmp_path, old, new, fault):
    convert(invented, invented / "dev.conll", tmp_path)
    edited(tmp_path, tmp_path / "grammar.tag", old, new)
    assert fault in dep2tag.verify_folder(tmp_path)[0]


def test_check_counts_tree_sets_and_finds_one_without_a_trace(train, tmp_path):
    assert dep2tag.check_grammar(train)["tree_sets"] == 1
    broken = edited(train, tmp_path / "broken.tag", r"(\nset \d+ \S+ \S+ \S+) \S+", r"\1 0")
    assert "the tree set has no trace" in dep2tag.check_grammar(broken)["faults"][0]["reason"]


def test_a_parser_labels_its_derivations_and_eval_scores_them(invented, train, tmp_path):
    convert(invented, invented / "dev.conll", tmp_path / "gold", grammar=train)
    dep2tag.train_model(train, tmp_path / "model", generative=True, jobs=1)
    for source, name in ((tmp_path / "model", "learnt"), (train / "grammar.tag", "counted")):
        dep2tag.parse_text(source, invented / "dev.conll", tmp_path / name, gold_tags=True, jobs=1)
        assert dep2tag.verify_folder(tmp_path / name) == []
        assert (
            dep2tag.load_grammar(tmp_path / name).numbers.items()
            <= dep2tag.load_grammar(train).numbers.items()
        )
    scores = dep2tag.evaluate_trees(tmp_path / "gold", tmp_path / "learnt")["derivations"]
    assert scores["labelled_attachment"] == scores["supertags"] == 100
    file = tmp_path / "learnt" / "derivations.jsonl"
    file.write_text(file.read_text().replace('"label":"q"', '"label":"x"'))
    scores = dep2tag.evaluate_trees(tmp_path / "gold", tmp_path / "learnt")["derivations"]
    assert scores["unlabelled_attachment"] == 100
    assert scores["labelled_attachment"] == round(100 - 100 * 30 / scores["words"], 2)


def test_the_new_lines_survive_a_round_trip_and_their_keywords_are_still_names():
    text = "set 2 (S NP! (V <>))\nlabels (NP (-NONE- *))\nnumber set 7\n"
    text += 'labels set k 2 "a (b" c 1=a%2Fb%20c/ARG0\n'
    grammar = parse_grammar(parse_grammar(text + "set 1 set 1 labels 0").to_text())
    assert grammar.numbered() == {"set": 7, "labels": 8}
    assert grammar.labellings["set"]["k"] == ("a (b", "c", (("1", "a/b c", "ARG0"),))
    assert grammar.tree_sets == {("set", "1", "labels", "0"): 1}


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ("number s 0", "a whole number"),
        ("number t 1", "s has the number 1 already"),
        ("number s 2", "s has a number already"),
        ("labels s k 1 f d 2=x", "no slot, empty category or link at 2"),
        ("labels s k 1 f d 1", "expected ADDRESS=LABEL"),
        ("labels s k 1", "expected `labels NAME"),
        ("set 1 s 1 t 9", "t has no node at 9"),
        ("set 1 s 1 u 0", "no tree is named u"),
    ],
)
def test_a_wrong_line_is_named(line, fault):
    with pytest.raises(Dep2tagError, match=f"g:4: .*{fault}"):
        parse_grammar(f"s (S NP! (V <>))\nt (NP (N <>))\nnumber s 1\n{line}", "g")
