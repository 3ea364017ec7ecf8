import json

import pytest

from tests.convert.samples import conll

KNOWN = "owl/N/2/x sees/V/0/r old/A/4/q hen/N/2/y"


@pytest.fixture
def convert(run, invented, tmp_path):
    def convert(*texts):
        (tmp_path / "in.conll").write_text(conll(*texts), encoding="utf-8")
        arguments = tmp_path / "in.conll", "--rules", invented / "rules", "--jobs", 1, "-o", tmp_path / "out"
        shown = run("convert", *arguments).stderr
        return json.loads((tmp_path / "out" / "report.json").read_text(encoding="utf-8")), shown

    return convert


def test_many_tags_and_labels_that_the_pairs_lack_are_named(convert):
    report, shown = convert("owl/NOUN/2/subj sees/V/0/r hen/NOUN/2/y", KNOWN)
    assert (report["unknown_tags"], report["unknown_labels"]) == ({"NOUN": 2}, {"subj": 1})
    tags, labels = report["warnings"]
    assert tags.startswith("29% of the tags are unknown") and labels.startswith("20% of the labels")
    assert "29% of the tags" in shown and "20% of the labels" in shown


def test_a_few_are_only_counted(convert):
    report, shown = convert("owl/NOUN/2/subj sees/V/0/r", *[KNOWN] * 10)
    assert report["unknown_tags"] == {"NOUN": 1} and not report["warnings"] and "unknown" not in shown
