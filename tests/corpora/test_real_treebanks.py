"""The readers on the released treebanks."""

import re

import pytest

from benchmarks.chunks import agreement
from dep2tag.corpora.treebank import Example, Treebank
from dep2tag.errors import Skipped
from tests.corpora.samples import examples_of


def sentences(bank):
    return [example.sentence for example in examples_of(bank) if isinstance(example, Example)]


@pytest.mark.parametrize("deps", ["ewt/train-1000.conllu", "craft/train-1000.conll"])
def test_trees_match_and_come_back(data, deps):
    trees = (data / deps).with_suffix(".mrg")
    lines = trees.read_text(encoding="utf-8").rstrip("\n").split("\n")
    # Our brackets spell white space in a word, and a final backslash, in their own way.
    expected = [re.sub(r"[^\S ]", "_", line).replace("\\)", "\\ )") for line in lines]
    assert [str(example.tree) for example in examples_of(Treebank(data / deps, trees))] == expected


def test_chunks_expand_as_the_word_level_has_them(data):
    counts = agreement(data / "hdtb")
    assert counts["all, head"] >= 0.99 * counts["all"] > 30_000


@pytest.mark.parametrize(
    ("folder", "count", "broken"),
    [("hindi-propbank", 858, 1), ("urdu-propbank", 570, 0), ("hdtb/dev-wx", 415, 1)],
)
def test_ssf_as_released(data, folder, count, broken):
    examples = list(examples_of(Treebank(data / folder)))
    assert (len(examples), sum(isinstance(example, Skipped) for example in examples)) == (count, broken)


@pytest.mark.parametrize(
    ("deps", "layer", "predicates"),
    [
        ("ewt/dev.conllu", "ewt/dev.gold_conll", 4913),
        ("ud/hi-ud-dev.conllu", "ud/hi_hdtb-up-dev.conllup", 2463),
    ],
)
def test_propbank_layers_join(data, deps, layer, predicates):
    bank = Treebank(data / deps, (), data / layer)
    assert sum(len(sentence.predicates) for sentence in sentences(bank)) == predicates
    assert bank.unmatched == []
