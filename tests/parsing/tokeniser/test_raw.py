"""`parse --raw`, with a model that has learnt no tokeniser and one that has."""

import shutil
from pathlib import Path

import conllu
import pytest

import dep2tag
from tests.parsing.samples import written

FORMATS = Path(__file__).parents[2] / "formats"
OLD, NEW = FORMATS / "version-1" / "trained.model", FORMATS / "version-2" / "trained.model"
TEXT = "\n  Owls sleep, too. Do\nmice?\n \nNo (never)."


def parsed(tmp_path, model, text, **options):
    source = tmp_path / "text"
    source.write_bytes(text.encode())
    dep2tag.parse_text(model, source, tmp_path / "out", raw=True, jobs=1, **options)
    assert dep2tag.verify_folder(tmp_path / "out") == []
    rows = conllu.parse((tmp_path / "out" / "supertags.conllu").read_text(encoding="utf-8"))
    return list(dep2tag.read_folder(tmp_path / "out")), rows


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("paragraphs", "sentences", "lines"),
    [
        (False, ["Owls sleep , too . Do", "mice ?", "No ( never ) ."], [2, 3, 5]),
        (True, ["Owls sleep , too .", "Do mice ?", "No ( never ) ."], [2, 2, 5]),
    ],
)
def test_words_know_their_place_in_the_file(tmp_path, line_end, paragraphs, sentences, lines):
    results, rows = parsed(tmp_path, OLD, TEXT.replace("\n", line_end), paragraphs=paragraphs)
    assert [" ".join(result.words) for result in results] == sentences
    assert [result.derivation["line"] for result in results] == lines
    for result, tokens in zip(results, rows, strict=True):
        assert [TEXT[start:end] for start, end in result.offsets] == result.words
        assert [token["misc"]["TokenRange"] for token in tokens] == [f"{a}:{b}" for a, b in result.offsets]
        spelt = "".join(token["form"] + " " * ("SpaceAfter" not in token["misc"]) for token in tokens)
        assert spelt.strip() == tokens.metadata["text"]


def test_a_contraction_is_a_range_whose_words_share_its_offsets(tmp_path):
    [result], [rows] = parsed(tmp_path, NEW, "Eulen im Baum.")
    assert result.words == ["Eulen", "in", "dem", "Baum", "."]
    assert result.offsets[1:3] == [(6, 8)] * 2
    assert (rows[1]["id"], rows[1]["form"], rows[1]["misc"]) == ((2, "-", 3), "im", {"TokenRange": "6:8"})


def test_training_learns_the_tokeniser_from_the_folder(tmp_path):
    written(
        shutil.copytree(OLD.with_name("folder"), tmp_path / "folder") / "supertags.conllu", CONTRACTED * 100
    )
    dep2tag.train_model(tmp_path / "folder", tmp_path / "model", generative=True, iterations=0, jobs=1)
    assert dep2tag.load_parser(tmp_path / "model", raw=True).parse("im Baum.").words == [
        "in",
        "dem",
        "Baum",
        ".",
    ]


CONTRACTED = """\
# text = im Baum.
1-2 im _ _ _ _ _ _ _ _
1 in in ADP _ _ 3 case _ _
2 dem der DET _ _ 3 det _ _
3 Baum Baum NOUN _ _ 0 root _ _
4 . . PUNCT _ _ 3 punct _ _

""".replace(" ", "\t").replace("#\ttext\t=\tim\t", "# text = im ")


def test_strings_in_python():
    parser, text = dep2tag.load_parser(OLD, raw=True), TEXT.replace("\n", "\r\n")
    assert parser.parse(" Hi, you").offsets == [(1, 3), (3, 4), (5, 8)]
    assert parser.parse(["Hi,", "you"]).words == ["Hi,", "you"]
    results = parser.parse_paragraphs(text)
    assert [text[each.offsets[0][0] : each.offsets[-1][1]] for each in results] == [
        "Owls sleep, too.",
        "Do\r\nmice?",
        "No (never).",
    ]
    assert parser.parse_paragraphs(" \n") == []


def test_the_command_says_that_an_old_model_goes_by_classes(run):
    result = run("parse", OLD, "-", "--raw", "--paragraphs", "-o", "-", "--jobs", 1, input="(Hi.) Yes.")
    assert len(result.stdout.splitlines()) == 2
    assert "Unicode's classes" in result.stderr


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Hi.", {"paragraphs": True}, "--paragraphs needs --raw"),
        ("Hi.", {"raw": True, "gold_tags": True}, "does not work with --raw"),
        ("Hi.", {"raw": True, "format": "conllu"}, "not one of text"),
        (CONTRACTED, {"raw": True}, "split already"),
        (" \n\u00a0\n", {"raw": True}, "no sentences"),
        ("-+" * 200, {"raw": True}, "has 400 words"),
    ],
    ids=range(6),
)
def test_refusals(tmp_path, text, options, message):
    with pytest.raises(dep2tag.Dep2tagError, match=message):
        dep2tag.parse_text(OLD, written(tmp_path / "text", text), tmp_path / "out", **options)
