import math
import pickle
import subprocess
import sys

import numpy as np
import pytest

from dep2tag.errors import Dep2tagError
from dep2tag.learning.archive import Part
from dep2tag.ostag.model import GenerativeModel, Observation, Settings
from dep2tag.ostag.probabilities.settings import ADJUNCTION_MODELS
from dep2tag.trees.derivation import ADJOIN, ROOT, Step
from dep2tag.trees.grammar import parse_grammar
from dep2tag.trees.replay import derive
from dep2tag.trees.template import Kind
from tests.ostag.examples import DEVANAGARI, GRAMMAR, LATIN, Example, trained, treebank

SENTENCE = ["the", "bbous", "bbion", "bbed", "in", "ccion"]
ON_A_SPINE = "i (S x)\nb (S a (S S*) b)"
NESTED = Example(
    [Step("i", 0, ROOT), Step("b", 0, ADJOIN, 0, "0"), Step("b", 0, ADJOIN, 1, "2")], list("aaxbb")
)


@pytest.mark.parametrize("contexts", [False, True])
@pytest.mark.parametrize("adjunction", ADJUNCTION_MODELS)
def test_every_distribution_sums_to_one(adjunction, contexts):
    model = trained(settings=Settings(adjunction, contexts=contexts))
    templates = model.grammar.templates
    assert sum(map(model.start, templates)) == pytest.approx(1)
    for host, template in templates.items():
        for address, node in template.nodes.items():
            if node.kind == Kind.SLOT:
                assert sum(model.substitution(host, address, name) for name in templates) == pytest.approx(1)
            for previous in [None, "determiner", "adjective", "place"] if node.kind == Kind.INNER else []:
                adjoining = sum(model.adjoin(host, address, name, previous) for name in templates)
                assert model.stop(host, address, previous) + adjoining == pytest.approx(1)


def test_words_and_classes_sum_to_one_at_each_leaf():
    model = trained()
    total = sum(map(model._lexicon.probabilities, range(len(model.vocabulary))))
    np.testing.assert_allclose(total, 1)


def test_the_three_adjunction_models_tell_more_and_more_sites_apart():
    grammar = parse_grammar("i (S (X (A a)) (X (A b)) (X (B c)))\nb (X d X*)")
    seen = [Example([Step("i", 0, ROOT), Step("b", 0, ADJOIN, 0, "1")], list("dabc"))]
    expected = {"symbol": [3 / 4] * 3, "child": [2 / 3, 2 / 3, 1], "node": [1 / 2, 1, 1]}
    for adjunction, stops in expected.items():
        model = GenerativeModel.from_derivations(grammar, seen, Settings(adjunction), smoothing=0)
        assert [model.stop("i", address) for address in "123"] == pytest.approx(stops)


def test_with_contexts_an_adjunction_depends_on_the_one_before():
    model = trained()
    assert model.adjoin("noun", "0", "adjective", "determiner") < 0.01
    assert model.adjoin("noun", "0", "determiner", "adjective") > 0.1


def test_a_grammar_s_own_counts_are_its_weights():
    model = GenerativeModel.from_grammar(parse_grammar("i 0.3 (S x)\nj 0.7 (S y)\nb 0.25 (S a S*)"))
    assert (model.start("i"), model.start("j")) == pytest.approx((0.3, 0.7))
    assert model.adjoin("i", "0", "b") == pytest.approx(0.2)
    assert model.tree_counts() == pytest.approx({"i": 0.3, "j": 0.7, "b": 0.25})


@pytest.mark.parametrize("script", [LATIN, DEVANAGARI])
def test_unknown_words_are_tagged_by_their_endings(script):
    letters, *endings = script
    assert trained(script).best_tags([letters[:2] + ending for ending in endings]) == ["V", "N", "A"]


def test_a_word_can_take_a_template_that_it_was_not_seen_with():
    example = next(example for example in treebank() if example.etrees[0].template == "order")
    verb = example.words[0]
    assert trained(smoothing=0).word("verb", "2.1.1", verb) == 0
    assert 0 < trained().word("verb", "2.1.1", verb) < trained().word("order", "2.1.1", verb)


def test_em_on_unambiguous_trees_finds_the_derivations_counts():
    model = trained()
    trees = [
        Observation(tree=derive(*example, model.grammar.templates).flattened()) for example in treebank()
    ]
    first, second = model.expected_counts(trees[:70]), model.expected_counts(trees[70:])
    counts = first[0] + second[0]
    assert (counts.sentences, counts.failed, counts.words) == (200, 0, model.counts.words)
    np.testing.assert_allclose(counts.parameters, model.counts.parameters, atol=1e-9)
    np.testing.assert_allclose((counts + model.counts * -1).pair_counts, 0, atol=1e-9)
    assert first[1] + second[1] == pytest.approx(
        sum(model.log_probability(*example) for example in treebank())
    )


def test_what_cannot_be_derived_is_counted_as_failed():
    model = GenerativeModel.from_grammar(parse_grammar("i (S x)\nb (S a S*)"))
    strange = derive([Step("t", 0, ROOT)], ["x"], parse_grammar("t (T (S x))").templates)
    observations = [
        Observation("ax"),
        Observation("xa"),
        Observation("a" * 400 + "x"),
        Observation(tree=strange),
    ]
    counts, log_likelihood = model.expected_counts(observations)
    assert (counts.sentences, counts.failed, counts.words) == (4, 3, 2)
    assert log_likelihood == pytest.approx(math.log(1 / 4))
    with pytest.raises(Dep2tagError, match="not within the 2 words"):
        model.expected_counts([Observation("ax", [(1, 3)])])


def test_a_tree_that_spells_refinements_is_matched_by_symbol():
    grammar = parse_grammar("i (S X^U#1!)\nj (S X!)\nk (X^U#1 x)\nl (X x)")
    model = GenerativeModel.from_grammar(grammar)
    tree = derive([Step("t", 0, ROOT)], ["x"], parse_grammar("t (S (X x))").templates)
    uses = model.reestimated(model.expected_counts([Observation(tree=tree, derived=True)])[0]).tree_counts()
    assert uses == pytest.approx(dict.fromkeys("ijkl", 0.5))
    tree.children[0].category = "X^U"
    uses = model.reestimated(model.expected_counts([Observation(tree=tree, derived=True)])[0]).tree_counts()
    assert uses == pytest.approx({"i": 1, "j": 0, "k": 1, "l": 0})


def test_adjunction_on_a_spine_needs_the_setting():
    grammar = parse_grammar(ON_A_SPINE)
    with pytest.raises(Dep2tagError, match="--spine-adjunctions"):
        GenerativeModel.from_derivations(grammar, [NESTED])
    assert GenerativeModel.from_grammar(grammar).log_probability(*NESTED) == -math.inf
    model = GenerativeModel.from_derivations(grammar, [NESTED], Settings(spine_adjunctions=1))
    assert model.log_probability(*NESTED) > -math.inf


def test_a_stored_or_pickled_model_parses_the_same():
    model = trained()
    edited = parse_grammar(reversed(GRAMMAR.replace("200", "1").split("\n")))
    for copy in (GenerativeModel.from_part(model.to_part(), edited), pickle.loads(pickle.dumps(model))):
        assert copy.parse(SENTENCE, k=3) == model.parse(SENTENCE, k=3)


@pytest.mark.parametrize("name", ["parameters", "pairs", "pair_counts", "wider", "word_classes"])
def test_a_damaged_array_is_refused(name):
    model = trained()
    part = model.to_part()
    for damaged in (part.arrays[name][1:], np.full_like(part.arrays[name], -1)):
        with pytest.raises(Dep2tagError, match="damaged"):
            GenerativeModel.from_part(Part(part.settings, part.arrays | {name: damaged}), model.grammar)


def test_other_templates_a_later_version_and_bad_settings_are_refused():
    part = trained().to_part()
    with pytest.raises(Dep2tagError, match="other templates"):
        GenerativeModel.from_part(part, parse_grammar(GRAMMAR.replace("(D <>)", "(E <>)")))
    with pytest.raises(Dep2tagError, match="upgrade"):
        GenerativeModel.from_part(Part(part.settings | {"version": 2}, part.arrays), parse_grammar(GRAMMAR))
    with pytest.raises(Dep2tagError, match="symbol, child, node"):
        Settings("parent")
    with pytest.raises(Dep2tagError, match="from 0 up"):
        trained(smoothing=math.nan)


def test_estimation_does_not_import_numba():
    program = "import sys, dep2tag.ostag.model; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
