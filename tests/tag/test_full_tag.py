import itertools
import math

import pytest
from pytest import approx

from dep2tag.errors import Dep2tagError
from dep2tag.ostag.model import GenerativeModel
from dep2tag.ostag.probabilities.settings import Settings
from dep2tag.tag import chart
from dep2tag.tag.parser import MAX_FULL_TAG_WORDS, parse_full_tag
from dep2tag.tag.weights import full_tag_weights
from dep2tag.trees.grammar import parse_grammar
from dep2tag.trees.replay import derive
from tests.tag.enumeration import enumerate_sentences, shape
from tests.trees.grammars import COUNTING, FIGURE_3, JOSHI_SARKAR, random_grammar

WEIGHTS = {
    "full": lambda seed: full_tag_weights(random_grammar(seed)),
    "one adjunction": lambda seed: full_tag_weights(random_grammar(seed, one_adjunction=True)),
    "two levels": lambda seed: GenerativeModel.from_grammar(
        random_grammar(seed), Settings(spine_adjunctions=2)
    ),
    "contexts": lambda seed: GenerativeModel.from_grammar(
        random_grammar(seed), Settings(contexts=True, insertion=True)
    ),
}


def parse(text, sentence, k=1):
    return parse_full_tag(full_tag_weights(parse_grammar(text)), sentence.split(), k)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", WEIGHTS)
def test_sums_and_k_best_equal_enumeration(kind, seed):
    weights = WEIGHTS[kind](seed)
    sentences = enumerate_sentences(weights, 4)
    assert sentences
    for words in (words for length in range(5) for words in itertools.product("ab", repeat=length)):
        expected = sentences.get(words, {})
        best, total = parse_full_tag(weights, words, k=12, prune=False)
        assert math.exp(total) == approx(sum(expected.values()), rel=1e-9, abs=0)
        chances = [math.exp(score) for score, _ in best]
        assert chances == approx(sorted(expected.values(), reverse=True)[:12], rel=1e-9, abs=0)
        assert [expected[shape(steps)] for _, steps in best] == approx(chances, rel=1e-9, abs=0)
        assert len({shape(steps) for _, steps in best}) == len(best)
        for _, steps in best:
            derive(steps, words, weights.grammar.templates)


def test_a_language_that_no_cfg_has():
    weights = full_tag_weights(parse_grammar(COUNTING))
    for counts in itertools.product(range(1, 4), repeat=4):
        words = [letter for letter, count in zip("abcd", counts, strict=True) for _ in range(count)]
        expected = 0.75 * 0.25 ** (counts[0] - 1) if len(set(counts)) == 1 else 0
        assert math.exp(parse_full_tag(weights, words)[1]) == approx(expected)
    assert parse_full_tag(weights, "abcdabcd") == ([], -math.inf)


def test_adjunction_at_an_auxiliary_root_is_written_as_a_pile():
    (first, second), total = parse(JOSHI_SARKAR, "a a", k=5)
    assert math.exp(total) == approx((0.99 * 0.02 + 0.01 * 0.98) * 0.01 * 0.02)
    assert [(step.parent, step.address, step.order) for step in first[1][1:]] == [(0, "0", 0), (0, "0", 1)]
    assert [(step.parent, step.address, step.order) for step in second[1][1:]] == [(0, "0", 0), (1, "1", 0)]


def test_a_unary_cycle_sums_to_its_limit_and_has_derivations_without_end():
    best, total = parse("loop 3 (S S!)\nend 1 (S x)", "x", k=4)
    assert total == approx(0, abs=1e-9)
    assert [math.exp(score) for score, _ in best] == approx([0.25 * 0.75**turns for turns in range(4)])
    assert [len(steps) for _, steps in best] == [1, 2, 3, 4]


def test_silent_auxiliary_trees_pile_up_without_end():
    best, total = parse("start S\nclause 3 (S x)\nsilent 1 (S S* ε)", "x", k=3)
    assert total == approx(0, abs=1e-9)
    assert [math.exp(score) for score, _ in best] == approx([0.75, 0.75 / 4, 0.75 / 16])


def test_tiny_weights_do_not_underflow():
    _, total = parse("more 1e-90 (S x S!)\nend 1 (S x)", "x " * 10)
    assert total == approx(9 * math.log(1e-90))


def test_the_beam_widens_until_the_sentence_has_a_parse():
    lines = [f"useless{number} 9 (X (V <>) Y!)\nword useless{number} go" for number in range(100)]
    rare = f"rare 1 (S (V <>) {'on ' * 20})\nword rare go"
    ((_, steps),), _ = parse("\n".join([rare, *lines]), "go" + " on" * 20)
    assert [(step.template, step.anchor) for step in steps] == [("rare", 1)]


def test_limits_are_named(monkeypatch):
    with pytest.raises(Dep2tagError, match=f"up to {MAX_FULL_TAG_WORDS}"):
        parse(FIGURE_3, "a " * (MAX_FULL_TAG_WORDS + 1))
    monkeypatch.setattr(chart, "MAX_EDGES", 10)
    with pytest.raises(Dep2tagError, match="limit of 10 steps"):
        parse(FIGURE_3, "a x a y")


def test_words_have_the_models_probabilities():
    model = GenerativeModel.from_grammar(
        parse_grammar("one (S (N <>))\ntwo (S (V <>))\nword one a 3\nword two b")
    )
    weights = full_tag_weights(model)
    for leaf in itertools.product(["one", "two"], ["1.1"], ["a", "b", "unknown"]):
        assert weights.word(*leaf) == model.word(*leaf) > 0
