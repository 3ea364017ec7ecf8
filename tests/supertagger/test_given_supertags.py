import pytest

from dep2tag.corpora.export.partage import partage_notation
from dep2tag.corpora.reading.sources import Source
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.supertagger.supertag_file import read_supertags
from tests.supertagger import toy

NOUN, OF, WITH = "(NP (N <>))", "(NP (NP* ) (PP (P <>) (NP )))", "(VP* (PP (P <>) (NP)))"
FETCH = "(TOP (S (NP (-NONE- )) (VP (V <>) (NP ))))"
WORDS = ["fetch", "cats", "with", "dogs"]


def read(text):
    return list(read_supertags(Source.of_text(text, "tags.tsv")))


def given(preposition, heads=""):
    rows = [
        f"fetch\t\t{FETCH}:1",
        f"cats\t\t{NOUN}:1.0",
        f"with\t{heads}\t{preposition}",
        "dogs\t3:1\tnoun:4e-1",
    ]
    return read("".join(f"{number}\t{row}\n" for number, row in enumerate(rows, 1)))[0]


def preposition(supertags):
    step = toy.model().parse(WORDS, supertags=supertags).derivations[0][1][2]
    return step.template, step.parent


def test_the_given_distribution_overrules_the_network():
    assert preposition(None) == preposition(given(f"{OF}:0.3\t{WITH}:0.7")) == ("with", 0)
    assert preposition(given(f"{OF}:0.7\t{WITH}:0.3")) == ("of", 1)


def test_given_heads_decide_between_equal_supertags():
    assert preposition(given(f"{OF}:0.5\t{WITH}:0.5", "1:0.2|2:0.8")) == ("of", 1)
    assert preposition(given(f"{OF}:0.5\t{WITH}:0.5", "1:0.8|2:0.2")) == ("with", 0)


def test_the_network_mends_supertags_that_give_no_derivation():
    parse = toy.model().parse(WORDS, supertags=given(f"{FETCH}:1"))
    assert parse.widenings == 1
    assert [step.template for step in parse.derivations[0][1]] == ["order", "noun", "with", "noun"]


@pytest.mark.parametrize("spelling", [partage_notation, lambda tree: tree.text, lambda tree: tree.name])
def test_gold_supertags_give_the_gold_derivation(spelling):
    for gold in toy.treebank(15, seed=2):
        words = ["x"] * len(gold.words)
        rows = [
            f"{step.anchor}\tx\t{step.parent + 1}:1\t{spelling(toy.GRAMMAR.templates[step.template])}:1"
            for step in gold.etrees
        ]
        [(_, steps)] = toy.model().parse(words, supertags=read("\n".join(rows))[0]).derivations
        assert [(step.template, step.parent) for step in steps] == [
            (step.template, step.parent) for step in gold.etrees
        ]


def test_unknown_trees_are_counted_and_one_must_be_known():
    assert toy.model().unknown_supertags(given(f"(X <>):0.9\t{OF}:0.1")) == 1
    assert preposition(given(f"(X <>):0.9\t{OF}:0.1")) == ("of", 1)
    assert preposition(given("(X <>):1")) == preposition(None)
    with pytest.raises(Dep2tagError, match="tags.tsv:1: .* none of the supertags"):
        toy.model().parse(["cats"], supertags=read("1\tcats\t\t(X <>):1")[0])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["fetch", "owls", "with", "dogs"], "tags.tsv:2: .*'cats'.*'owls'"),
        (WORDS[:2], "4 words, but the text has 2"),
    ],
)
def test_words_must_be_the_text(words, message):
    with pytest.raises(Dep2tagError, match=message):
        toy.model().parse(words, supertags=given(f"{OF}:1"))


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("2 b 1:1 (A <>):1", "between tabs"),
        ("2\tb\t1:1\t(A <>)", "expected TREE:PROBABILITY"),
        ("2\tb\t1:1\t(A <>):nan", "expected TREE:PROBABILITY"),
        ("2\tb\t1:1\t(A <>):-2.3", "logarithms"),
        ("2\tb\t1:1\t(A <>):0", "probability 0"),
        ("2\tb\t1:1\t(A (B <>):1", "do not balance"),
        ("2\tb\t1\t(A <>):1", "expected HEAD:PROBABILITY"),
        ("2\tb\t3:1\t(A <>):1", "from 0 to 2"),
    ],
)
def test_a_broken_sentence_is_named_and_the_next_is_read(row, reason):
    good = "1\ta\t0:1\t(: <>):1\r\n"
    first, broken, last = read(f"{good}\r\n{good}{row}\n\n\n{good}")
    assert isinstance(broken, Skipped) and (broken.line, last.line) == (4, 7) and reason in broken.reason
    assert first.trees == last.trees == [{"( : <> )": 1}]


def test_reads_the_sample_of_partage(data):
    [sentence] = read_supertags(data / "formats" / "partage" / "little.tsv")
    assert (sentence.words[1], sentence.heads[2]) == ("eats", {4: 0.5, 1: 0.5})
    assert list(sentence.trees[1].values()) == [0.6, 0.4]
