"""What the ranker learns from the pairs of a tradition that no profile knows."""

import random

import numpy as np
import pytest

import dep2tag
from dep2tag.convert.ranking.empty_categories import EmptyClasses
from dep2tag.convert.ranking.network import dense_shapes, forward
from dep2tag.learning.layers import Pass
from tests.convert.samples import trees, write_pairs

# Each construction has two forms that differ in little but what the trees should follow.
_CONSTRUCTIONS = {
    "a crossing link leaves a trace": [
        (
            "{0}/N/2/x came/V/0/r that/C/4/m sings/V/1/z",
            "(S (NP (N {0}) (CP (-NONE- *ICH*-1))) (V came) (CP-1 (C that) (V sings)))",
        ),
        ("{0}/N/2/x came/V/0/r that/C/4/m sings/V/2/z", "(S (NP (N {0})) (V came) (CP (C that) (V sings)))"),
    ],
    "the index is on one of a word's phrases": [
        (
            "{0}/N/2/x runs/V/0/r says/W/2/p {1}/N/3/x",
            "(S (S-1 (NP (N {0})) (V runs)) (PRN (W says) (S (-NONE- *T*-1)) (NP (N {1}))))",
        ),
        ("{0}/N/2/x seen/U/0/r", "(S (NP-1 (N {0})) (U seen) (NP (-NONE- *-1)))"),
    ],
    "a gapped clause shares a number with the whole one": [
        (
            "{0}/N/2/x eats/V/0/r and/J/4/c {1}/N/2/j {2}/N/4/o",
            "(S (S-1 (NP (N {0})) (V eats)) (J and) (S=1 (NP (N {1})) (NP (N {2}))))",
        ),
        (
            "{0}/N/2/x eats/V/0/r and/J/5/c {1}/N/5/x runs/V/2/j",
            "(S (S (NP (N {0})) (V eats)) (J and) (S (NP (N {1})) (V runs)))",
        ),
    ],
    "an expletive shares a number with its associate": [
        (
            "it/E/2/e seems/X/0/r {0}/N/4/x runs/V/2/k",
            "(S (NP-1 (E it)) (X seems) (CP-1 (NP (N {0})) (V runs)))",
        ),
        ("he/E/2/x seems/X/0/r {0}/N/4/x runs/V/2/k", "(S (NP (E he)) (X seems) (CP (NP (N {0})) (V runs)))"),
    ],
    # No feature of the first adjective or of its noun reaches the word of the second adjective.
    "a modifier's place follows the other conjunct": [
        (
            "big/A/2/q {0}/N/0/r and/J/7/c the/D/7/d two/Q/7/n small/A/7/q {1}/N/2/j here/R/7/a now/R/7/a",
            "(NP (NP (A big) (N {0})) (J and) (NP (D the) (Q two) (A small) (N {1}) (R here) (R now)))",
        ),
        (
            "big/A/2/q {0}/N/0/r and/J/7/c the/D/7/d two/Q/7/n other/A/7/q {1}/N/2/j here/R/7/a now/R/7/a",
            "(NP (A big) (NP (NP (N {0})) (J and) (NP (D the) (Q two) (A other) (N {1}) (R here) (R now))))",
        ),
    ],
}


def _filled(forms, chance):
    for form in forms:
        nouns = [f"noun{chance.randrange(1000)}" for _ in range(3)]
        yield tuple(layer.format(*nouns) for layer in form)


@pytest.fixture(scope="module")
def rules(tmp_path_factory):
    folder, chance = tmp_path_factory.mktemp("tradition"), random.Random(0)
    pairs = [pair for forms in _CONSTRUCTIONS.values() for pair in _filled(forms * 15, chance)]
    dep2tag.extract_rules(*write_pairs(folder, "train", pairs)).save(folder / "rules")
    return folder / "rules"


@pytest.mark.parametrize("construction", _CONSTRUCTIONS)
def test_a_construction_is_learnt(construction, rules, tmp_path):
    pairs = list(_filled(_CONSTRUCTIONS[construction], random.Random(1)))
    dependencies, _ = write_pairs(tmp_path, "dev", pairs)
    dep2tag.convert_treebank(dependencies, tmp_path / "out", rules=rules, jobs=1)
    assert trees(tmp_path / "out") == [tree for _, tree in pairs]


def test_a_doubt_between_labels_gives_one_ec_and_not_none_or_both():
    kinds = [("0", "adverb"), ("0", "noun"), ("*pro*", "subject")]
    classes = EmptyClasses(kinds, [(), (0,), (1,), (2,), (1, 2)], 0.35)
    chances = [[0.4, 0.26, 0.32, 0.01, 0.01], [0.7, 0.1, 0.1, 0.05, 0.05], [0.1, 0.3, 0.1, 0.3, 0.2]]
    assert [classes.sets[each] for each in classes.chosen(np.log(chances))] == [(1,), (), (1, 2)]


def test_the_gradient_through_a_family_agrees_with_differences():
    noise, heads = np.random.default_rng(0), np.array([1, 5, 1, 4, 1])
    shapes = dense_shapes(8, 3, hears_families=True)
    weights = {name: noise.normal(0, 0.5, shape).astype(np.float32) for name, shape in shapes.items()}
    embeddings, wanted = (noise.normal(size=(5, width)).astype(np.float32) for width in (8, 3))
    run = Pass(weights, {name: np.zeros_like(matrix) for name, matrix in weights.items()})
    rows, scales = np.arange(1, 6, dtype=np.uint32)[:, None], np.ones(5, np.float32)

    def loss(moved):
        return float((forward(run, rows, moved, scales, heads)[0] * wanted).sum())

    found = forward(run, rows, embeddings, scales, heads)[1](wanted.copy())
    steps = 1e-3 * np.eye(embeddings.size, dtype=np.float32).reshape(-1, *embeddings.shape)
    differences = [(loss(embeddings + step) - loss(embeddings - step)) / 2e-3 for step in steps]
    assert found.ravel() == pytest.approx(differences, abs=0.02)
