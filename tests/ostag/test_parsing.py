import math
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np
import pytest

from dep2tag.errors import Dep2tagError
from dep2tag.ostag.chart import filling, prefix, weighted
from dep2tag.ostag.chart.passes import cell_at
from dep2tag.ostag.model import GenerativeModel, Observation, Settings
from dep2tag.ostag.probabilities.settings import MAX_PARSE_WORDS
from dep2tag.ostag.reduction.labels import Extent
from dep2tag.trees.grammar import parse_grammar
from dep2tag.trees.replay import derive
from tests.ostag.enumeration import derivations, random_model
from tests.ostag.examples import trained, treebank

FIGURE_3 = "alpha (S (T x) (T y))\nbeta (T a T* a)\ngamma (T b T* b)"


def model_of(text, **settings):
    return GenerativeModel.from_grammar(parse_grammar(text), Settings(**settings))


@pytest.fixture
def always_prune(monkeypatch):
    monkeypatch.setattr(filling, "MIN_RULES_TO_PRUNE", 0)


def test_swanson_s_figure_3_accepts_just_its_language():
    model = model_of(FIGURE_3)
    halves = ["".join(half) for length in range(3) for half in product("ab", repeat=length)]
    language = {f"{left}x{left[::-1]}{right}y{right[::-1]}" for left in halves for right in halves}
    for length in range(7):
        for words in map("".join, product("abxy", repeat=length)):
            if words.count("x") == words.count("y") == 1:
                assert bool(model.parse(words)[0]) == (words in language)


def test_a_parse_is_the_derivation_with_its_anchors_and_empty_categories():
    model = trained()
    for example in treebank()[:40]:
        ((_, steps),), _ = model.parse(example.words)
        templates = model.grammar.templates
        assert str(derive(steps, example.words, templates)) == str(derive(*example, templates))
        assert sorted(step.anchor for step in steps) == list(range(1, len(example.words) + 1))


@pytest.mark.parametrize("levels", [0, 1, 2])
def test_each_level_of_spine_adjunction_allows_one_more_crossing(levels):
    """Full TAG would give a^n b^n x c^n d^n for every n."""
    model = model_of("i (S x)\nb (S a (S b S* c) d)", spine_adjunctions=levels)
    sentences = ["a" * size + "b" * size + "x" + "c" * size + "d" * size for size in range(1, 5)]
    derivable = [bool(model.parse(words)[0]) for words in sentences]
    assert derivable == [size <= levels + 1 for size in range(1, 5)]


def test_insertion_nests_without_bound_but_keeps_to_one_side():
    grammar = "i (S x)\nleft (S a (S b S*))\nright (S S* c)"
    assert not model_of(grammar).parse("aabbx")[0]
    model = model_of(grammar, insertion=True)
    assert model.parse("aaaabbbbx")[0]
    assert model.adjoin("left", "2", "right") == 0 < model.adjoin("left", "2", "left")


def test_a_unary_cycle_is_summed_and_ranked():
    found, log_probability = model_of("i 1 (S x)\nloop 9 (S S!)").parse("x", k=3)
    assert log_probability == pytest.approx(0, abs=1e-9)
    assert [math.exp(score) for score, _ in found] == pytest.approx([0.1, 0.09, 0.081])


@pytest.mark.parametrize("prune", [False, True])
def test_a_long_unlikely_sentence_does_not_underflow(prune, always_prune):
    model = model_of("i 1 (S x)\nrare 1e-9 (S a S* a)")
    words = "a" * 125 + "x" + "a" * 125
    expected = 125 * math.log(1e-9) - 126 * math.log1p(1e-9)
    ((score, _),), log_probability = model.parse(words, prune=prune)
    assert (score, log_probability) == pytest.approx((expected, expected))
    counts, log_likelihood = model.expected_counts([Observation(words)], prune)
    assert (model.reestimated(counts).tree_counts()["rare"], log_likelihood) == pytest.approx((125, expected))


def test_surprisal_is_in_bits_and_ends_at_an_impossible_word():
    model = model_of("i 1 (S x)\nj 1 (S y z)\nb 6 (S a S*)")
    assert model.surprisal("ayzxa") == pytest.approx([math.log2(4 / 3), 3, 0, None, None], abs=1e-9)
    assert model.surprisal(["strange"]) == [None]
    assert model.surprisal([]) == []
    rare = model_of("i 1 (S x)\nb 1e-9 (S a S*)")
    assert rare.surprisal("a" * 60) == pytest.approx([math.log2(1e9)] * 60)


def test_given_tags_hold_even_against_the_lexicon():
    model = trained()
    words = ["bbion", "in"]
    ((_, steps),), _ = model.parse(words, tags=[None, "V"])
    assert str(derive(steps, words, model.grammar.templates)) == "(S (NP-SBJ (N bbion)) (VP (V in)))"
    assert model.parse(["bbion", "bbed"], tags=["unheard of", None]) == model.parse(["bbion", "bbed"])
    with pytest.raises(Dep2tagError, match="1 tags for 2 words"):
        model.parse(words, tags=["N"])


@pytest.mark.parametrize(
    "grammar", ["start T\ni (S x)", "i (S T!)", "i (S S!)", "i 0 (S y)\nb 0 (S S*)", "i (S ε)"]
)
def test_a_grammar_that_cannot_derive_a_word_fails_quietly(grammar, always_prune):
    model = model_of(grammar)
    assert model.parse("x") == model.parse("x", prune=False) == ([], -math.inf)
    assert model.surprisal("x") == [None]
    assert model.expected_counts([Observation("x")])[0].failed == 1


def test_limits_are_named(monkeypatch):
    model = model_of("i 3 (S <>)\nj (S S! S!)")
    with pytest.raises(Dep2tagError, match=f"the limit is {MAX_PARSE_WORDS}"):
        model.parse("x" * (MAX_PARSE_WORDS + 1))
    expected = model.parse("x" * 12)
    monkeypatch.setattr(weighted, "FIRST_ROOM", 2)
    assert model_of("i 3 (S <>)\nj (S S! S!)").parse("x" * 12) == expected
    monkeypatch.setattr(weighted, "MAX_ROOM", 32)
    monkeypatch.setattr(prefix, "MAX_CHART_BYTES", 100)
    model = model_of("i 3 (S <>)\nj (S S! S!)")
    for action in (model.parse, model.surprisal):
        with pytest.raises(Dep2tagError, match="too long"):
            action("x" * 12)
    assert model.parse("xx")[0]


def test_threads_share_a_model():
    model, sentences = trained(), [example.words for example in treebank()]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(model.parse, sentences)) == list(map(model.parse, sentences))


def test_the_coarse_posteriors_of_a_pcfg_are_those_of_its_derivations():
    """The counts are large beside what the coarse grammar adds to them."""
    rules = [
        "4e9 (S X! X!)",
        "2e9 (S X! a X!)",
        "9e9 (X a)",
        "2e9 (X S! (B b))",
        "1e9 (X Y!)",
        "1e9 (Y X! a)",
    ]
    model = model_of("\n".join(f"t{number} {rule}" for number, rule in enumerate(rules)))
    words = tuple("aaabaa")
    listed = derivations(model, len(words))[words]
    labels, coarse = model.structure.labels, model._parser.coarse
    expected = np.zeros((21, labels.count))
    for one in listed:
        for label, start, end in nodes(one.tree, 0):
            expected[cell_at(start, end), labels.numbers[label]] += one.probability
    inside = coarse.inside(
        np.array([word.by_tag for word in model._parser.words(words)]), np.zeros((7, 7), bool)
    )
    found = coarse.allowed(inside, 0).reshape(21, len(Extent), -1)[:, Extent.NODE]
    phrases = list(labels.numbers.values())
    assert len(listed) > 3
    np.testing.assert_allclose(
        found[:, phrases], expected[:, phrases] / sum(one.probability for one in listed), atol=1e-6
    )


def nodes(tree, start):
    yield tree.category, start, start + len(tree.words())
    for child in tree.children:
        if not isinstance(child, str):
            yield from nodes(child, start)
        start += 1 if isinstance(child, str) else len(child.words())


@pytest.mark.parametrize("seed", range(12))
def test_the_widest_beam_loses_nothing_and_a_narrow_one_widens(seed, always_prune, monkeypatch):
    settings = Settings(spine_adjunctions=seed % 2, insertion=seed % 3 == 0, contexts=seed % 4 < 2)
    model = random_model(seed, settings, cyclic=seed > 5)
    sentences = [words for length in (1, 3, 5) for words in product("ab", repeat=length)]
    exact = [model.parse(words, prune=False)[1] for words in sentences]
    monkeypatch.setattr(filling, "NODE_BEAM", 0.9)
    monkeypatch.setattr(filling, "LEXICALISED_ITEM_BEAMS", {1: 0.9})
    for words, whole in zip(sentences, exact, strict=True):
        found, part = model.parse(words, k=3)
        assert bool(found) == (whole > -math.inf) and part <= whole + 1e-9
        assert [model.log_probability(steps, words) for _, steps in found] == pytest.approx(
            [score for score, _ in found]
        )
        if found:
            counts, _ = model.expected_counts([Observation(words)])
            starts = counts.parameters[model.structure.layout.start_first]
            assert starts == pytest.approx(1)
    monkeypatch.setattr(filling, "WIDENINGS", (0,))
    assert [model.parse(words)[1] for words in sentences] == pytest.approx(exact)
    bracketed = [Observation(words, [(1, 3)]) for words in sentences if len(words) == 5]
    assert model.expected_counts(bracketed)[1] == pytest.approx(
        model.expected_counts(bracketed, prune=False)[1]
    )
