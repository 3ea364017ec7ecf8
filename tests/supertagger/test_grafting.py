import numpy as np
import pytest

from dep2tag.supertagger.grafting import Grafter, branches_of
from dep2tag.supertagger.inventory import UNLABELLED, Example, Numbering, annotate, shapes_of, take_inventory
from tests.supertagger import toy


def examples_of(derivations):
    annotations = list(annotate(derivations, toy.GRAMMAR))
    numbering = Numbering(take_inventory(annotations, shapes_of(toy.GRAMMAR), []))
    return [numbering.example(each) for each in annotations]


def plain(example):
    return example.words, example.labels.tolist(), sorted(example.brackets.tolist())


def test_a_grafted_example_has_the_labels_of_a_real_one_with_the_same_templates():
    """In the toy treebank, a sentence's templates settle its derivation."""
    real = examples_of(toy.treebank(1000))
    by_templates = {tuple(example.labels[:, 0]): example for example in real}
    old = real[:100]
    before = list(map(plain, old))
    names, compared = list(shapes_of(toy.GRAMMAR)), 0
    for source, example in zip(old, Grafter(old, 0.4).examples(np.random.default_rng(0)), strict=True):
        templates = tuple(example.labels[:, 0])
        assert all(word in toy.WORDS[names[own]] for word, own in zip(example.words, templates, strict=True))
        if templates in by_templates:
            assert plain(example)[1:] == plain(by_templates[templates])[1:]
            compared += len(example.words) != len(source.words)
    assert compared > 10
    assert list(map(plain, old)) == before


def test_a_share_of_none_changes_nothing_and_draws_nothing():
    old, noise = examples_of(toy.treebank(5)), np.random.default_rng(0)
    assert list(map(plain, Grafter(old, 0).examples(noise))) == list(map(plain, old))
    assert noise.random() == np.random.default_rng(0).random()


@pytest.mark.parametrize(
    ("heads", "brackets", "spans"),
    [
        ([2, 3, 0, 3], [(0, 2), (0, 4)], [(3, 4), (0, 2), (0, 1)]),
        ([2, 3, 0, 3], [(1, 3), (0, 4)], [(3, 4), (0, 1)]),
        ([3, 0, 2, 2], [(0, 4)], [(3, 4), (0, 1)]),
        ([2, 0, UNLABELLED, 2], [(0, 4)], []),
    ],
    ids=["plain", "a bracket crosses", "a gap", "a head is unknown"],
)
def test_which_branches_can_be_cut(heads, brackets, spans):
    labels = np.array([[0, 0, head, 0, 0] for head in heads])
    example = Example(list("abcd"), labels, np.array([(*span, 1) for span in brackets]))
    assert [(branch.start, branch.end) for branch in branches_of(example)] == spans
