import numpy as np
import pytest

from dep2tag.supertagger.encoders import bilstm
from dep2tag.supertagger.encoders.bilstm import BiLSTM
from dep2tag.supertagger.encoders.interface import Encoder
from dep2tag.supertagger.encoders.spelling import FEATURES_PER_WORD, features_of
from dep2tag.supertagger.inventory import Numbering, annotate, shapes_of, take_inventory
from dep2tag.supertagger.layers import Pass
from dep2tag.supertagger.loss import Batch, Objective
from dep2tag.supertagger.network import Composition, training_shapes
from tests.supertagger import toy


@pytest.fixture(scope="module")
def network():
    annotations = [each._replace(tags=each.templates) for each in annotate(toy.treebank(4), toy.GRAMMAR)]
    shapes = shapes_of(toy.GRAMMAR)
    encoder = BiLSTM.for_words(word for each in annotations for word in each.words)
    inventory = take_inventory(annotations, shapes, encoder.features)
    composition = Composition.of(list(shapes.values()))
    noise = np.random.default_rng(0)
    learnt = encoder.shapes(toy.SMALL) | training_shapes(toy.SMALL, inventory, composition.rows.max() + 1)
    weights = {name: 0.2 * noise.standard_normal(shape, np.float32) for name, shape in learnt.items()}
    objective = Objective(encoder, composition, len(inventory.sites), 1, 0.2)
    return objective, weights, [Numbering(inventory).example(each) for each in annotations]


def loss_and_slopes(objective, weights, examples, seed=None):
    slopes = {name: np.zeros_like(array) for name, array in weights.items()}
    noise = None if seed is None else np.random.default_rng(seed)
    value, tables = objective.loss(Pass(weights, slopes, noise), Batch.of(examples))
    for name, (rows, gradient) in tables.items():
        slopes[name][rows[:, 0] - 1] = gradient
    return value, slopes


def test_gradient_matches_differences(network, monkeypatch):
    """With dropout and sampled rivals. Along the gradient, a wrong term of it shows as a wrong length."""
    monkeypatch.setattr(BiLSTM, "loss", Encoder.loss)
    objective, weights, examples = network
    _, slopes = loss_and_slopes(objective, weights, examples, 1)
    noise = np.random.default_rng(2)
    for name, slope in slopes.items():
        length = np.linalg.norm(slope)
        aside = noise.standard_normal(slope.shape, np.float32) / np.float32(slope.size**0.5)
        step = np.float32(0.002) * (slope / length + aside)
        above, below = (
            loss_and_slopes(objective, weights | {name: weights[name] + way}, examples, 1)[0]
            for way in (step, -step)
        )
        assert (above - below) / 2 == pytest.approx((slope * step).sum(), rel=0.02, abs=2e-5), name


def test_the_push_raises_the_loss_and_the_gradient_is_that_of_both_passes(network, monkeypatch):
    objective, weights, examples = network
    pushes, push, read = [], bilstm.push, bilstm._read
    monkeypatch.setattr(bilstm, "push", lambda *given: pushes.append(push(*given)) or pushes[0])
    value, both = loss_and_slopes(objective, weights, examples, 1)

    def one_pass(shift):
        monkeypatch.setattr(bilstm, "_read", lambda run, vectors, *rest: read(run, vectors + shift, *rest))
        return loss_and_slopes(objective, weights, examples, 1)

    monkeypatch.setattr(BiLSTM, "loss", Encoder.loss)
    (plain, first), (pushed, second) = one_pass(0), one_pass(pushes[0])
    assert pushed > plain == value
    for name, slope in both.items():
        np.testing.assert_allclose(slope, first[name] + second[name], atol=1e-4)


@pytest.mark.parametrize("scale", [1e5, -1e5])
def test_the_loss_is_positive_however_sure_the_brackets_are(network, scale):
    objective, weights, examples = network
    sure = weights | {"span_query": scale * weights["span_query"]}
    assert loss_and_slopes(objective, sure, examples)[0] > 0


def test_padding_changes_nothing(network):
    objective, weights, examples = network
    assert len({len(example.labels) for example in examples}) > 1
    together, slopes = loss_and_slopes(objective, weights, examples)
    alone = [loss_and_slopes(objective, weights, [example]) for example in examples]
    assert together == pytest.approx(sum(value for value, _ in alone), rel=1e-5)
    for name, slope in slopes.items():
        np.testing.assert_allclose(slope, sum(each[name] for _, each in alone), atol=1e-3)


@pytest.mark.parametrize("word", ["", "a", "Straße", "किताबें", "猫", "٣٤", "\u200d", "x" * 5000])
def test_every_word_has_all_features(word):
    assert len(set(features_of(word))) == FEATURES_PER_WORD


def test_spelling_folds_case_digits_and_composition():
    assert features_of("Caf\u00e9") == features_of("Cafe\u0301")
    assert features_of("1984") == features_of("२०२४")
    assert set(features_of("Owl")) ^ set(features_of("owl")) == {"cLuLl+", "cLl+"}
