"""Input past a limit is refused after little reading, and in little memory."""

import gzip
import io
import itertools
import tracemalloc

import pytest

from dep2tag.corpora.phrases import read_trees
from dep2tag.corpora.reading.sources import Source
from dep2tag.corpora.text import read_words
from dep2tag.corpora.treebank import Treebank
from dep2tag.errors import Dep2tagError
from dep2tag.limits import MAX_NESTING, MAX_WORDS
from tests.corpora.brackets.test_tiger import as_negra
from tests.corpora.samples import (
    CONLLU,
    NEGRA,
    SSF_WORDS,
    TIGER,
    TREES,
    conllu_of,
    sentences,
    skipped,
    ssf,
)


class Endless(io.RawIOBase):
    """`start`, then `repeated` for ever, compressed. Reading far into it fails the test."""

    def __init__(self, start, repeated):
        member = gzip.compress(repeated.encode() * ((1 << 20) // len(repeated)), 1)
        self.members = itertools.chain([gzip.compress(start.encode())], itertools.repeat(member, 12))
        self.pending = b""

    def readable(self):
        return True

    def readinto(self, buffer):
        self.pending = self.pending or next(self.members, None) or pytest.fail("read on past the limit")
        size = min(len(buffer), len(self.pending))
        buffer[:size], self.pending = self.pending[:size], self.pending[size:]
        return size


def endless(start, repeated):
    return Source("endless", lambda: io.BufferedReader(Endless(start, repeated)))


@pytest.mark.parametrize(
    ("start", "repeated", "reader"),
    [
        ("", "a", read_words),
        ("", "a", read_trees),
        ("", "\n", read_words),
        (CONLLU, "a", read_words),
        (CONLLU, "\n", read_words),
        (CONLLU, "# a remark\n\n", read_words),
        (CONLLU, "1\ta\t_\tX\tX\t_\t0\troot\t_\t_\n", read_words),
        (SSF_WORDS + "<Sentence>\n", "1\ta\tNN\n", read_words),
        (TREES, "(", read_trees),
        (TREES + "(S\n", "  (NP (DT the) (JJ small) (NN owl))\n", read_trees),
        (NEGRA + "#BOS 2\n", "Brot\tNN\t--\t--\t0\n", read_trees),
        (TIGER.partition("</terminals>")[0], '<t id="a" word="Brot" pos="NN"/>', read_trees),
    ],
    ids=range(12),
)
def test_endless_compressed_input(start, repeated, reader):
    with pytest.raises(Dep2tagError, match="limit of"):
        list(reader(endless(start, repeated)))


def test_sentence_length():
    assert len(sentences(conllu_of("a" * MAX_WORDS, range(MAX_WORDS)))[0].tokens) == MAX_WORDS
    count = MAX_WORDS + 1
    refused = [
        *skipped(conllu_of("a" * count, range(count)) + CONLLU),
        *skipped(ssf(*["1 a NN"] * count)),
        *read_words(Source.of_text("a " * count)),
        *read_trees(Source.of_text(f"(S{' (X a)' * count})")),
        *read_trees(Source.of_text(as_negra(["a"] * count, [0] * count, [-1]))),
    ]
    assert [f"{MAX_WORDS:,}" in sentence.reason for sentence in refused] == [True] * 5


def test_nesting():
    def nested(depth):
        return "(S " * depth + "(X a)" + ")" * depth

    deep, too_deep = read_trees(Source.of_text(f"{nested(MAX_NESTING)}\n{nested(MAX_NESTING + 1)}\n"))
    assert str(deep) == nested(MAX_NESTING) and "nested deeper" in too_deep.reason
    deep, too_deep = (
        next(read_trees(Source.of_text(as_negra(["a"], [depth - 1], list(range(-1, depth - 1))))))
        for depth in (MAX_NESTING - 1, MAX_NESTING + 1)
    )
    assert deep.words() == ["a"] and "nested deeper" in too_deep.reason


def test_memory_does_not_grow_with_the_input(tmp_path):
    def peak(copies):
        (tmp_path / "deps").write_text(CONLLU.replace("\t_\n", f"\t{'x' * 300}\n") * copies, encoding="utf-8")
        bank = Treebank(tmp_path / "deps", Source.of_text(TREES * copies))
        tracemalloc.start()
        assert sum(item.has_tree for item in bank.items()) == 2 * copies
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert peak(2000) < peak(400) + 1_000_000
