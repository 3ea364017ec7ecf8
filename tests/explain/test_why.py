import pytest
from msgspec.structs import replace

import dep2tag
from dep2tag.explain.reasons import explain
from dep2tag.explain.text import explanation_text
from dep2tag.extract.outlines import etree_of
from dep2tag.extract.rule_table import Rule, RuleTable
from dep2tag.trees.derivation import Unmet
from tests.explain.conftest import FRAME, PLAIN, WRAPPED
from tests.view.samples import TEMPLATES, moved, parsed, write


def first_word(folder, sentence="@1"):
    return dep2tag.explain_sentence(folder, sentence)["words"][0]


@pytest.mark.parametrize("method, judge", [("rules", "counts"), ("ranked", "ranker")])
def test_each_word_has_its_frame_its_rules_and_what_decided(convert, method, judge):
    adjective, _, verb = dep2tag.explain_sentence(convert(method, method=method), "1")["words"]
    assert (adjective["frame"], adjective["decided_by"], verb["decided_by"]) == (FRAME, judge, "only-rule")
    assert [(rule["count"], rule["etree"], rule["source"]) for rule in adjective["exact_rules"]] == [
        (2, PLAIN, "<big> cats sleep"),
        (1, WRAPPED, "<shy> hens sleep"),
    ]
    assert [rule["etree"] for rule in adjective["exact_rules"] if rule["taken"]] == [adjective["etree"]]


def nouns(file, *tags):
    """In no language that the bundled pairs have, so frames have UPOS."""
    rows = "1\tkora\t_\tNOUN\t{}\t_\t0\troot\t_\t_\n\n"
    file.write_text("".join(map(rows.format, tags)))
    return file


@pytest.mark.parametrize("tag", ["$,", "N*", "V@x", "{"])
def test_a_rule_that_takes_an_odd_tag_is_still_a_template(tmp_path, tag):
    dep2tag.convert_treebank(nouns(tmp_path / "in.conllu", tag), tmp_path / "out", profile="ud", jobs=1)
    rules = first_word(tmp_path / "out")["exact_rules"]
    assert {etree_of(rule["etree"]).preterminal for rule in rules} == {tag}
    assert sum(rule["taken"] for rule in rules) == 1


@pytest.mark.parametrize("spelt", ["_", "NOUN"])
def test_an_override_for_a_frame_of_upos_leaves_each_word_its_tag(tmp_path, spelt):
    dep2tag.convert_treebank(
        deps := nouns(tmp_path / "in.conllu", "Na", "Nb"), tmp_path / "out", profile="ud", jobs=1
    )
    line = first_word(tmp_path / "out")["override_line"]
    assert line == "always\tROOT <NOUN>\t(TOP (NP (_ <>)))"
    (overrides := tmp_path / "overrides.txt").write_text(line.replace("(NP (_", f"(XP ({spelt}"))
    results = dep2tag.convert_sentences(deps, profile="ud", overrides=overrides)
    assert [str(each.tree) for each in results] == ["(TOP (XP (Na kora)))", "(TOP (XP (Nb kora)))"]


def test_a_word_without_rules_names_its_rung(convert):
    word = first_word(convert("plain"), "@2")
    assert (word["decided_by"], word["exact_rules"]) == ("no-rule", [])
    assert word["backoff"][:7] in word["reason"]


def test_the_printed_line_works_as_an_override(convert, run):
    printed = run("show", convert("plain"), "--sentence", "1", "--why").stdout
    line = next(line for line in printed.split("\n") if line.lstrip().startswith("always"))
    word = first_word(convert("always", line))
    assert (word["decided_by"], word["etree"]) == ("override", PLAIN)
    assert word["reason"].endswith("overrides.txt:2")
    word = first_word(convert("never", line.replace("always", "never")))
    assert word["etree"] == WRAPPED and "overrides.txt:2 forbade" in word["reason"]


def test_passing_over_edits_and_flags_are_told():
    derivation = replace(moved(), unmet=[Unmet(3, "mine.txt:4")], breaches=["no-loops"])
    derivation.etrees[2] = replace(
        derivation.etrees[2], frame="ROOT k1:N k2:* <V>", coarse_frame="ROOT k1 k2:* <v>", passed_over=True
    )
    etree, verb = TEMPLATES["opens"].text, derivation.etrees[2]
    table = RuleTable(
        [
            Rule(5, verb.frame, etree.replace("VP", "XP"), "x", verb.coarse_frame, "", "s1", "it <fell>"),
            Rule(
                2, "ROOT k1:N k2:* <W>", etree.replace("(V ", "(W "), "w", verb.coarse_frame, "", "s2", "<x>"
            ),
        ]
    )
    explanation = explain(derivation, TEMPLATES, table, "rules")
    word = explanation.words[2]
    assert word.decided_by == "passed-over" and "could not combine" in word.reason
    assert [(rule.count, rule.etree) for rule in word.coarse_rules if rule.taken] == [(2, etree)]
    assert word.override_line == f"always\tROOT k1:N k2:\\* <V>\t{etree}"
    assert "ranker's evidence" in explain(derivation, TEMPLATES, table, "ranked").words[2].reason
    text = explanation_text(explanation)
    assert "keeps: no-loops" in text and "mine.txt:4 cannot be met here" in text
    assert "rule unaccusative: *CASE* inserted under opens, coindexed with door" in text.split("3   opens")[1]


def test_folders_without_frames_get_one_note(tmp_path):
    for derivation, note in ((parsed(), "`parse` chose"), (moved(), "An earlier release")):
        explanation = dep2tag.explain_sentence(write(tmp_path / derivation.id, [derivation]))
        assert [each[: len(note)] for each in explanation["notes"]] == [note]
        assert {word["decided_by"] for word in explanation["words"]} == {"unrecorded"}


def test_what_cannot_be_explained_gets_one_message(convert, run):
    folder = convert("damaged")
    assert "name one with --sentence" in run("show", folder, "--why", code=2).stderr
    file = folder / "matched-rules.tsv"
    text = file.read_text()
    for damaged, message in (
        (text.replace("rules 1", "rules 2"), "upgrade dep2tag"),
        (text + "x\ty\n", r"tsv:\d+: is not a rule's line"),
        ("", "tsv:1: is not a file of matched rules"),
    ):
        file.write_text(damaged)
        with pytest.raises(dep2tag.Dep2tagError, match=message):
            first_word(folder)
