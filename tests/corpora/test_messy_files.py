"""Messy files and odd words, from the command line to the output folder."""

import json

import nltk
import pytest
from typer.testing import CliRunner

from dep2tag.cli.main import app
from dep2tag.corpora.reading.spelling import match_key
from dep2tag.corpora.treebank import Treebank
from dep2tag.errors import Dep2tagError
from dep2tag.trees.phrase import Tree
from tests.corpora import samples
from tests.corpora.brackets.test_tiger import LIFTED
from tests.corpora.conll.test_conll import RANGES
from tests.corpora.reading.test_sources import BREAD, SAVED
from tests.corpora.samples import CONLLU, ODD_WORDS, TREES, conllu_of, examples_of

OUTPUTS = ("trees.mrg", "derivations.jsonl", "grammar.tag", "supertags.conllu")


def dep2tag(*arguments, **options):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False, **options)
    assert result.exit_code == 0, result.output
    return result


def lines_of(file):
    return file.read_text(encoding="utf-8").splitlines()


@pytest.fixture(scope="module")
def rules(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rules")
    (folder / "deps").write_text(CONLLU, encoding="utf-8")
    (folder / "trees").write_text(TREES, encoding="utf-8")
    dep2tag("extract", folder / "deps", "--phrases", folder / "trees", "--no-bundled", "-o", folder / "rules")
    return folder / "rules"


@pytest.fixture
def convert(tmp_path, rules):
    """Convert and verify. Give the folder."""

    def convert(deps, trees=None, *options, save=str.encode):
        (tmp_path / "deps").write_bytes(save(deps))
        if trees:
            (tmp_path / "trees").write_bytes(save(trees))
            options = ("--phrases", tmp_path / "trees", *options)
        dep2tag("convert", tmp_path / "deps", "--rules", rules, "-j1", "-o", tmp_path / "out", *options)
        dep2tag("verify", tmp_path / "out")
        return tmp_path / "out"

    return convert


def test_every_way_of_saving_gives_the_clean_files_bytes(convert):
    def outputs(*options, save=str.encode):
        folder = convert(CONLLU + RANGES, TREES.split("\n")[0] + "\n", *options, save=save)
        return [(folder / name).read_bytes() for name in OUTPUTS]

    clean = outputs()
    assert outputs("--encoding", "latin-1", save=lambda text: text.encode("latin-1")) == clean
    for way, save in SAVED.items():
        assert outputs(save=save) == clean, way


def test_labels_in_another_case(convert):
    clean = lines_of(convert(CONLLU) / "trees.mrg")
    shouted = CONLLU.replace("nsubj", "NSUBJ").replace("obj", "Obj").replace("root", "ROOT")
    assert lines_of(convert(shouted) / "trees.mrg") == clean


@pytest.mark.parametrize("with_tree", [False, True])
def test_odd_words_stay_one_word_in_every_output(convert, with_tree):
    tree = str(Tree("NP", [Tree("NN", [word]) for word in ODD_WORDS]))
    folder = convert(conllu_of(ODD_WORDS, range(len(ODD_WORDS))), with_tree and tree)
    (line,), (derivation,) = lines_of(folder / "trees.mrg"), lines_of(folder / "derivations.jsonl")
    leaves = [word for word, tag in nltk.Tree.fromstring(line).pos() if tag != "-NONE-"]
    assert len(leaves) == len(ODD_WORDS) and match_key(leaves) == match_key(ODD_WORDS)
    assert json.loads(derivation)["words"] == ODD_WORDS
    assert Treebank(folder / "supertags.conllu").peek()[0].words == ODD_WORDS
    assert line == tree or not with_tree


def test_odd_words_as_tags_and_labels(convert):
    rows = [
        f"{place}\tw\t{odd}\t{odd}\t{odd}\t{odd}\t{place - 1}\t{odd}\t_\t_\n"
        for place, odd in enumerate([*ODD_WORDS, "@X", "X*", "X!", "<>", "X{Y}", "TOP"], 1)
    ]
    tree = nltk.Tree.fromstring(*lines_of(convert("".join(rows)) / "trees.mrg"))
    assert [word for word, tag in tree.pos() if tag != "-NONE-"] == ["w"] * len(rows)


def test_a_row_tagged_as_an_ec_is_no_word(convert):
    deps = conllu_of(["Owls", "*T*-1", "hunt"], [3, 3, 0]).replace("1\t_\tNOUN\tNN", "1\t_\tX\t-NONE-")
    tree = "(S (NP-1 (NN Owls)) (VP (NP (-NONE- *T*-1)) (NN hunt)))"
    assert lines_of(convert(deps, tree) / "trees.mrg") == [tree]
    assert json.loads(*lines_of(convert(deps) / "derivations.jsonl"))["words"] == ["Owls", "hunt"]


@pytest.mark.parametrize(
    "heads", [range(1000), [*range(2, 1001), 0], [0] + [1] * 500], ids=["right", "left", "flat"]
)
def test_long_chains_and_wide_heads(convert, heads):
    words = [f"w{place}" for place in range(len(heads))]
    folder = convert(conllu_of(words, heads))
    assert (
        next(examples_of(Treebank(folder / "supertags.conllu", folder / "trees.mrg"))).tree.words() == words
    )


@pytest.mark.parametrize("wrapper", ["{}", "( {})", "(ROOT {})", "(TOP {})"])
def test_trees_over_many_lines_in_another_order_come_back(convert, wrapper):
    trees = [wrapper.format(tree) for tree in TREES.splitlines()]
    text = "\n".join(nltk.Tree.fromstring(tree).pformat(margin=20) for tree in reversed(trees))
    assert lines_of(convert(CONLLU, text) / "trees.mrg") == trees


def test_tiger_tree_comes_back_with_its_trace(convert):
    assert lines_of(convert(BREAD, samples.TIGER) / "trees.mrg") == [LIFTED]


@pytest.mark.parametrize(
    "deps", [samples.SSF_PROPBANK, samples.CONLL_X, samples.CONLL_2009, samples.UP2_MERGED, RANGES]
)
def test_supertags_file_reads_as_the_input_did(convert, deps):
    (read,), (written,) = samples.sentences(deps), Treebank(convert(deps) / "supertags.conllu").peek()
    assert (written.words, written.heads, written.extra_rows) == (read.words, read.heads, read.extra_rows)


def test_faults_are_listed_and_the_run_goes_on(convert):
    deps, trees = CONLLU + conllu_of("ab", [2, 1]), TREES.replace("café)", "café")
    report = json.loads((convert(deps, trees) / "report.json").read_text(encoding="utf-8"))
    assert (report["sentences"], report["converted"]) == (3, 2)
    assert [(fault["line"], "cycle" in fault["reason"]) for fault in report["skipped"]] == [(13, True)]
    assert [(fault["line"], "unbalanced" in fault["reason"]) for fault in report["unmatched"]] == [(1, True)]
    with pytest.raises(Dep2tagError, match="cycle"):
        convert(deps, None, "--strict")


def test_no_heads_at_all_is_one_clear_message(convert):
    with pytest.raises(Dep2tagError, match="no dependencies"):
        convert(conllu_of("ab", "__"))


def test_compressed_standard_input(convert, rules):
    piped = dep2tag("convert", "-", "--rules", rules, "-j1", "-o", "-", input=SAVED["gzip"](CONLLU))
    assert piped.stdout.splitlines() == lines_of(convert(CONLLU) / "trees.mrg")
