import math

import numpy as np
import pytest

from dep2tag.errors import Dep2tagError
from dep2tag.ostag.latent.backbone import derived_tree
from dep2tag.ostag.latent.rounds import Treebank
from dep2tag.ostag.latent.spines import Spines
from dep2tag.ostag.latent.storage import restore, store
from dep2tag.trees.derivation import Step
from dep2tag.trees.grammar import parse_grammar
from tests.ostag.latent.toy import GRAMMAR, derivations, model, treebank


def test_plain_em_climbs_at_every_step():
    bank = treebank(0.0)
    counts, runs = bank.round(bank.unrefined(), 8, [0])
    assert [len(logs) for logs in runs] == [9, 5]  # no step had to be refused
    assert runs[1][-1] > bank.sums(bank.refinement(bank.unrefined())).log_probability + 1
    assert len(counts.sizes) < counts.sizes.sum() < 2 * len(counts.sizes) - 2


@pytest.mark.parametrize("smoothing", [1.0, 30.0])
def test_the_likelihood_never_falls_under_smoothing(smoothing):
    bank = treebank(smoothing)
    counts, runs = bank.round(bank.unrefined(), 40, [0])
    assert all(logs == sorted(logs) for logs in runs)
    assert bank.sums(bank.refinement(counts)).log_probability == runs[1][-1]


def test_each_substates_rules_and_words_sum_to_one():
    member, backbone = model().members[0], model().backbone
    sums = np.zeros_like(member.uses)
    for (parent, _, _), block in zip(backbone.rules.tolist(), member.blocks(member.rules), strict=True):
        sums[parent, : len(block)] += block.sum(axis=(1, 2))
    emissions = member.emissions(model().every_tag(np.arange(len(member.words.vocabulary))))
    sums[backbone.tags] += emissions.reshape(-1, len(backbone.tags), 2).sum(axis=0)
    assert sums[1:] == pytest.approx(1.0 * (np.arange(2) < member.counts.sizes[1:, None]), abs=1e-5)


def test_a_word_in_another_case_takes_its_tag():
    def tag_of(word):
        emissions = model().guides[0].emissions(model().every_tag(model().terminals([word])))
        return model().backbone.labels[model().backbone.tags[emissions.argmax()]]

    assert [*map(tag_of, ["WITH", "Hoot", "MICE"])] == ["P", "V", "N"]


@pytest.mark.parametrize(
    "tree",
    [
        '(S (V "go"))',
        "(S NP! (V <>) NP!)",
        "(S (V <>) (V <>))",
        "(S (S S* (V <>)))",
        "(S[NA] (V <>))",
        "(S NP!)",
    ],
)
def test_a_template_of_another_shape_has_no_spine(tree):
    grammar = parse_grammar(f"fine (S (V <>))\nodd {tree}\n")
    assert [*Spines(grammar).rungs] == ["fine"]
    assert derived_tree([Step("odd", 1, "root")], Spines(grammar)) is None
    assert Treebank.of(grammar, derivations(), 1.0) is None


def test_a_stored_model_gives_nearly_the_same_probabilities():
    words, steps = derivations()[-1].words, derivations()[-1].etrees
    log = restore(store(model()), GRAMMAR).log_probability(steps, words)
    assert -math.inf < log == pytest.approx(model().log_probability(steps, words), abs=0.1)


@pytest.mark.parametrize("name", ["rules", "pairs", "uses", "sizes0", "sizes1", "rules1", "words2"])
@pytest.mark.parametrize("damage", [lambda array: array[1:], lambda array: array * 0 - 1])
def test_a_damaged_array_is_refused(name, damage):
    part = store(model())
    part.arrays[name] = damage(part.arrays[name])
    with pytest.raises(Dep2tagError, match="damaged"):
        restore(part, GRAMMAR)
