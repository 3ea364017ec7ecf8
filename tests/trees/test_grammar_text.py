import gzip
import random

import pytest
from hypothesis import given

from dep2tag.corpora.grammar_files import load_grammar
from dep2tag.errors import Dep2tagError
from dep2tag.limits import MAX_NESTING
from dep2tag.ostag.reduction.compact_cfg import compact_cfg
from dep2tag.tag.checks.report import check_grammar
from dep2tag.trees.grammar import parse_grammar
from tests.trees.grammars import JOSHI_SARKAR, random_grammar
from tests.trees.strategies import damaged, grammars

PIECES = [
    *'()"\\!*@^{},#ε↓ \n\t\x85',
    "<>",
    "[NA]",
    "-NONE-",
    "none",
    "start",
    "word",
    "nan",
    "1e999",
    "0",
    "-1",
    "\\ud800",
]


def content(grammar):
    roots = {name: template.root for name, template in grammar.templates.items()}
    return roots, grammar.counts, grammar.starts, grammar.lexicon, grammar.adjunctions


@given(grammars())
def test_round_trip(grammar):
    assert content(parse_grammar(grammar.to_text())) == content(grammar)


def test_damaged_text_is_read_and_checked_or_refused_with_its_line():
    chance = random.Random(0)
    texts = [JOSHI_SARKAR, *(random_grammar(seed).to_text() for seed in range(3))]
    outcomes = set()
    for _ in range(600):
        try:
            grammar = parse_grammar(damaged(chance.choice(texts), PIECES, chance), "file")
        except Dep2tagError as error:
            assert error.file == "file" and (error.line or "no initial tree" in error.reason)
            outcomes.add("refused")
            continue
        assert content(parse_grammar(grammar.to_text())) == content(grammar)
        assert check_grammar(grammar).spectral_radius >= 0
        compact_cfg(grammar)
        outcomes.add("read")
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("b (S x", "closing bracket"),
        ("b (S x))", "after the tree's last bracket"),
        ('b (S "x)', 'closing " is missing'),
        ("b (S " + '"\\' * 200_000, 'closing " is missing'),
        ("b (S NP* x)", "the foot is NP"),
        ("b (S S* S*)", "more than one foot"),
        ("b (S (NP))", "no children"),
        ("a (S y)", "already used on line 1"),
        ("b many (S x)", "not a count"),
        ("b 1e308 (S x)", "not a count"),
        ("word b x", "no tree is named b"),
        ("adjoin a 7 none 1", "no inner node at 7"),
        ("adjoin a 0 a 1", "not an auxiliary tree"),
        ("adjoin a 1 aux 1\naux (S S* y)", r"marked \[NA\]"),
        ("b " + "(S " * (MAX_NESTING + 1), "nest more than"),
        ("b " + "(S " * 5_000 + "x " * 20_000 + ")" * 5_000, "too many deeply nested"),
        ("# dep2tag grammar 99", "upgrade"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_is_named_with_its_line(line, cause):
    with pytest.raises(Dep2tagError, match=cause) as caught:
        parse_grammar(f"a (S (S[NA] x))\n{line}", "file")
    assert (caught.value.file, caught.value.line) == ("file", 2)
    assert len(caught.value.reason) < 200


@pytest.mark.parametrize("line", ["start S 2", "adjoin a 0 none 1"])
def test_a_repeated_line_is_not_overwritten_in_silence(line):
    with pytest.raises(Dep2tagError, match="twice"):
        parse_grammar(f"a (S x)\n{line}\n{line}")


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: gzip.compress(text.rstrip().encode()),
    ],
)
def test_files_as_people_save_them(tmp_path, save):
    (tmp_path / "grammar.tag").write_bytes(save(JOSHI_SARKAR))
    assert content(load_grammar(tmp_path)) == content(parse_grammar(JOSHI_SARKAR))


@pytest.mark.parametrize(
    ("stored", "cause"),
    [(b"", "no initial tree"), (b"%PDF", "not text"), (b"<html/>", "no XMG")],
)
def test_other_files_are_refused(tmp_path, stored, cause):
    (tmp_path / "file").write_bytes(stored)
    with pytest.raises(Dep2tagError, match=cause):
        load_grammar(tmp_path / "file")
    with pytest.raises(Dep2tagError, match="neither a grammar.tag nor"):
        load_grammar(tmp_path)
