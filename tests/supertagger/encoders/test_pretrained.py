"""With a tiny encoder of random weights, whose window holds 14 pieces.

torch is imported late, or each parallel test worker would spend seconds on it.
"""

import json
import pickle
import shutil
import zipfile
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

import dep2tag
from dep2tag.errors import Dep2tagError
from dep2tag.learning.checkpoint import Checkpoint
from dep2tag.progress import Progress
from dep2tag.supertagger import fitting
from dep2tag.supertagger.layers import Pass
from dep2tag.supertagger.loss import Objective
from dep2tag.supertagger.model import LexicalModel
from dep2tag.supertagger.training import train_lexical
from tests.supertagger import toy

pytestmark = pytest.mark.skipif(
    not all(map(find_spec, ("torch", "transformers"))), reason="needs dep2tag[encoder]"
)

FORMATS = Path(__file__).parents[2] / "formats"
WORDS = sorted(word for words in toy.WORDS.values() for word in words)
PIECES = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", "[", "]", "SEP", "x", "##x", "##y", *WORDS]


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    import torch
    import transformers

    folder = tmp_path_factory.mktemp("encoder")
    layout = transformers.BertConfig(
        vocab_size=len(PIECES),
        hidden_size=16,
        num_hidden_layers=3,
        num_attention_heads=2,
        intermediate_size=16,
        max_position_embeddings=18,
        initializer_range=0.1,
    )
    torch.manual_seed(0)
    transformers.BertModel(layout, add_pooling_layer=False).save_pretrained(folder)
    vocabulary = {piece: number for number, piece in enumerate(PIECES)}
    transformers.BertTokenizer(vocab=vocabulary, do_lower_case=False).save_pretrained(folder)
    return folder


def loaded(folder, device="cpu"):
    from dep2tag.supertagger.encoders.fine_tuning import FineTuned

    return FineTuned.named(str(folder), device, 1)


def trained(folder, sentences=4, **options):
    options = {"epochs": 2, "sizes": toy.SMALL, **options}
    return train_lexical(toy.GRAMMAR, toy.treebank(sentences), encoder=loaded(folder), **options)


def bytes_of(model):
    return {name: array.tobytes() for name, array in model.to_part().arrays.items()}


@pytest.fixture(scope="module")
def model(tiny):
    return LexicalModel.from_part(trained(tiny, 100, epochs=8).to_part(), toy.GRAMMAR)


def test_learns_the_derivations_of_new_sentences(model):
    held_out = toy.treebank(20, seed=1)
    assert sum(model.parse(each.words).derivations[0][1] == each.etrees for each in held_out) >= 15


def test_the_upper_layers_learn_and_the_rest_is_frozen(tiny, model):
    before, after = loaded(tiny).to_part().arrays, model.to_part().arrays
    moved = {".".join(name.split(".")[1:4]) for name in before if (before[name] != after[name]).any()}
    assert moved == {"encoder.layer.1", "encoder.layer.2"}


def test_the_transformer_gets_the_gradient_of_its_states(tiny, model):
    encoder, sentences = loaded(tiny), [["cats", "xxy"], ["owls"] * 20]
    slopes = {name: np.zeros_like(array) for name, array in model.weights.items()}
    states, back = encoder.encode(Pass(model.weights, slopes), sentences)
    gradient = np.random.default_rng(0).standard_normal(states.shape, np.float32)
    back(gradient)
    weights = encoder.transformer.encoder.layer[1].output.dense.weight
    step, values = 0.01 * weights.grad / weights.grad.norm(), []
    for move in (step, -2 * step):
        weights.data += move
        values.append((encoder.encode(Pass(model.weights), sentences)[0] * gradient).sum())
    assert (values[0] - values[1]) / 0.02 == pytest.approx(float(weights.grad.norm()), rel=0.02)


@pytest.mark.parametrize("count", [1, 11, 12, 13, 14, 15, 40])
def test_each_word_finds_its_first_and_last_piece(model, count):
    sentences = [["owls"], [*(WORDS * 3)[:count], "xxy"]]
    pieces, mask, ends = model.encoder.splitter.windows(sentences)
    assert pieces.shape[1] <= 16 and mask.ravel()[ends].all()
    found = [[PIECES[piece] for piece in pair] for pair in pieces.ravel()[ends[1]]]
    assert found == [["[CLS]"] * 2, *([word] * 2 for word in sentences[1][:-1]), ["x", "##y"], ["[SEP]"] * 2]


@pytest.mark.parametrize(
    ("word", "pieces"),
    [
        ("\u200b", ["[UNK]"]),
        (" ", ["[UNK]"]),
        ("\ud800", ["[UNK]"]),
        ("[SEP]", ["[", "SEP", "]"]),
        ("x" * 50 + "y", ["x", *["##x"] * 14, "##y"]),
    ],
    ids=ascii,
)
def test_odd_words_have_pieces_and_parse(model, word, pieces):
    assert [PIECES[piece] for piece in model.encoder.splitter.pieces_of(word)] == pieces
    assert len(model.parse(["the", word, "sleep"]).derivations[0][1]) == 3


def test_a_sentence_longer_than_the_window_parses(model):
    assert len(model.parse(["fetch", "cats", *["with", "the", "dogs"] * 20]).derivations[0][1]) == 62


def test_a_sentence_reads_alike_in_any_company_and_in_a_worker(model):
    sentences = [each.words for each in toy.treebank(8)] + [["cats"] * 20]
    copy = pickle.loads(pickle.dumps(model))
    together = dict(model.scored(sentences))
    for place, words in enumerate(sentences):
        np.testing.assert_allclose(copy.scores(words).templates, together[place].templates, atol=1e-4)
        np.testing.assert_allclose(copy.scores(words).heads, together[place].heads, atol=1e-4)


def test_resumes_inside_an_epoch_with_the_same_result(tiny, tmp_path, monkeypatch):
    class Interrupting(Progress):
        def note(self, message):
            if "saved at 50% of epoch 2" in message:
                raise KeyboardInterrupt

    monkeypatch.setattr(fitting, "SAVE_SECONDS", -1)
    options = {"checkpoint": Checkpoint(tmp_path / "model"), "progress": Interrupting()}
    with pytest.raises(KeyboardInterrupt):
        trained(tiny, **options)
    assert bytes_of(trained(tiny, **options)) == bytes_of(trained(tiny))


def test_keeps_the_transformer_of_the_best_epoch(tiny, monkeypatch):
    seen = []

    def accuracy(objective, run, batches):
        seen.append({name: array.tobytes() for name, array in objective.encoder.learnt().items()})
        return 1 / len(seen), 0.0

    monkeypatch.setattr(Objective, "accuracy", accuracy)
    kept = trained(tiny, dev=toy.treebank(1)).encoder.learnt()
    assert {name: array.tobytes() for name, array in kept.items()} == seen[0] != seen[1]


def test_bfloat16_is_used_only_where_the_processor_has_it(tiny, model, monkeypatch):
    from dep2tag.supertagger.encoders.pretrained import Pretrained

    def error_with(abilities):
        monkeypatch.setattr("torch.cpu.get_capabilities", lambda: abilities)
        encoder = loaded(tiny)
        exact = Pretrained(encoder.transformer, encoder.splitter)
        found, wanted = (each.encode(Pass(model.weights), [WORDS])[0] for each in (encoder, exact))
        return abs(found - wanted).max()

    assert error_with({"avx2": True, "avx512_bf16": False}) < 1e-5 < error_with({"avx512_bf16": True}) < 0.2


def test_amd_multiplies_with_onednn_to_the_same_scores(model, monkeypatch):
    import torch

    if not torch.backends.mkldnn.is_available():
        pytest.skip("this build of torch has no oneDNN")
    layouts, linear = [], torch.nn.functional.linear
    monkeypatch.setattr(
        "torch.nn.functional.linear", lambda *given: layouts.append(given[0].is_mkldnn) or linear(*given)
    )

    def scores_on(processor):
        layouts.clear()
        monkeypatch.setattr("torch.cpu.get_capabilities", lambda: {"cpu_name": processor})
        scores = pickle.loads(pickle.dumps(model)).scores(WORDS)
        assert set(layouts) == {processor == "AMD EPYC"}
        return scores.templates

    np.testing.assert_allclose(scores_on("AMD EPYC"), scores_on("Intel Xeon"), atol=1e-4)


def test_the_model_file_is_plain_data_and_needs_nothing_else(tiny, tmp_path):
    folder = FORMATS / "version-1" / "folder"
    source = shutil.copytree(tiny, tmp_path / "source")
    dep2tag.train_model(folder, tmp_path / "model", encoder=source, device="cpu", epochs=1, jobs=1)
    shutil.rmtree(source)
    with zipfile.ZipFile(tmp_path / "model") as zipped:
        assert {Path(name).suffix for name in zipped.namelist()} == {".json", ".npy", ".tag"}
    report = dep2tag.parse_text(tmp_path / "model", folder / "supertags.conllu", tmp_path / "parsed", jobs=2)
    assert (report["parser"], report["skipped"]) == ("lexical", [])
    assert dep2tag.verify_folder(tmp_path / "parsed") == []


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda folder: (folder / "config.json").unlink(), "cannot be loaded"),
        (lambda folder: (folder / "model.safetensors").write_text("cut"), "cannot be loaded"),
        (lambda folder: (folder / "tokenizer.json").unlink(), "no tokenizer.json"),
        (lambda folder: edit(folder / "config.json", num_hidden_layers=4), "weights lack encoder.layer.3"),
        (lambda folder: edit(folder / "config.json", is_encoder_decoder=True), "not an encoder"),
    ],
)
def test_a_bad_encoder_is_refused(tiny, tmp_path, damage, message):
    damage(shutil.copytree(tiny, tmp_path / "copy"))
    with pytest.raises(Dep2tagError, match=message):
        loaded(tmp_path / "copy")


def edit(file, **changes):
    file.write_text(json.dumps(json.loads(file.read_text()) | changes))


@pytest.mark.parametrize("device", ["abacus", "cuda:99", "meta"])
def test_a_bad_device_is_refused(tiny, device):
    with pytest.raises(Dep2tagError, match=f"--device {device} cannot be used"):
        loaded(tiny, device)


@pytest.mark.parametrize(
    ("section", "change", "message"),
    [
        ("configuration", {"model_type": "unheard-of"}, "newer transformers"),
        ("configuration", {"vocab_size": 10**9}, "wrong type or shape"),
        ("vocabulary", {"tokeniser": "{"}, "damaged"),
        ("vocabulary", {"unknown": 999}, "more pieces"),
        ("vocabulary", {"window": 999}, "window"),
    ],
)
def test_a_damaged_model_is_refused(model, section, change, message):
    part = model.to_part()
    part.settings["encoder"][section].update(change)
    with pytest.raises(Dep2tagError, match=message):
        LexicalModel.from_part(part, toy.GRAMMAR)
