import pickle

import msgspec
import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from dep2tag.errors import Dep2tagError
from dep2tag.learning.blas import one_thread
from dep2tag.learning.checkpoint import Checkpoint
from dep2tag.progress import Progress
from dep2tag.supertagger import fitting
from dep2tag.supertagger.encoders.bilstm import BiLSTM
from dep2tag.supertagger.loss import Objective
from dep2tag.supertagger.model import LexicalModel
from dep2tag.supertagger.shapes import unsuitable
from dep2tag.supertagger.training import train_lexical
from dep2tag.trees.derivation import ROOT, Derivation, Step
from dep2tag.trees.grammar import parse_grammar
from dep2tag.trees.replay import derive
from tests.supertagger import toy


def quickly(**options):
    return train_lexical(toy.GRAMMAR, toy.treebank(20), sizes=toy.SMALL, **{"epochs": 3, **options})


def weights_of(model):
    return {name: array.tobytes() for name, array in model.weights.items()}


def tree_of(words, **options):
    [(_, steps)] = toy.model().parse(words.split(), **options).derivations
    return str(derive(steps, words.split(), toy.GRAMMAR.templates).flattened())


@pytest.mark.parametrize("decode", ["derivation", "brackets"])
def test_learns_the_derivations_of_new_sentences(decode):
    held_out = toy.treebank(50, seed=1)
    parses = [toy.model().parse(each.words, decode=decode) for each in held_out]
    right = [parse.derivations[0][1] == each.etrees for parse, each in zip(parses, held_out, strict=True)]
    assert sum(right) >= 48
    assert all(0.2 < parse.confidence <= 1 for parse in parses)


def test_tags_an_unseen_word_by_its_context():
    assert (
        tree_of("the 企鹅 will snore") == "(TOP (S (NP-SBJ (D the) (N 企鹅)) (VP (M will) (VP (V snore)))))"
    )


def test_tags_fix_preterminals():
    assert "(R cats)" not in tree_of("the cats sleep")
    assert "(R cats)" in tree_of("the cats sleep", tags=["", "R", "unheard of"])


def test_underivable_sentence_gives_no_derivation():
    parse = toy.model().parse(["cats"])
    assert (parse.derivations, parse.confidence) == ([], 0)


@pytest.mark.parametrize("prune", [True, False])
def test_long_sentence(prune):
    assert tree_of("fetch cats" + " with the dogs" * 80, prune=prune).count("(PP") == 80


def test_seed_decides_the_weights():
    assert weights_of(quickly(seed=1)) == weights_of(quickly(seed=1)) != weights_of(quickly(seed=-1))


def test_a_sentence_is_scored_alike_in_any_company():
    sentences = [each.words for each in toy.treebank(12, seed=2)]
    for place, scores in toy.model().scored(sentences):
        alone, together = (toy.model().parse(sentences[place], k=3, scores=own) for own in (None, scores))
        assert [steps for _, steps in together.derivations] == [steps for _, steps in alone.derivations]
        assert together.derivations[0][0] == pytest.approx(alone.derivations[0][0], abs=1e-3)


def test_blas_is_held_to_one_thread_and_let_go():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if "numpy" in pool["filepath"]}

    with threadpool_limits(2):
        before = threads()
        with one_thread():
            with one_thread():
                pass
            assert threads() <= {1}
        assert threads() == before


@pytest.mark.parametrize("last_note", ["epoch 2 of", "% of epoch 3"])
def test_resumes_with_the_same_result(tmp_path, monkeypatch, last_note):
    class Interrupting(Progress):
        def note(self, message):
            notes.append(message)
            if last_note in message and sum(last_note in note for note in notes) == 1:
                raise KeyboardInterrupt

    notes = []
    monkeypatch.setattr(fitting, "SAVE_SECONDS", -1)
    options = {"dev": toy.treebank(10, seed=1), "epochs": 4}
    checkpoint = Checkpoint(tmp_path / "model")
    with pytest.raises(KeyboardInterrupt):
        quickly(checkpoint=checkpoint, progress=Interrupting(), **options)
    resumed = quickly(checkpoint=checkpoint, progress=Interrupting(), **options)
    assert weights_of(resumed) == weights_of(quickly(**options))
    assert sum("epoch 1 of" in note for note in notes) == 1


def test_keeps_the_epoch_that_is_best_on_dev(monkeypatch):
    accuracies, seen = iter([0.5, 0.9, 0.7]), []

    def accuracy(objective, run, batches):
        seen.append(run.weights["link"].tobytes())
        return next(accuracies), 0.0

    monkeypatch.setattr(Objective, "accuracy", accuracy)
    assert weights_of(quickly(dev=toy.treebank(2)))["link"] == seen[1] != seen[2]


def test_epochs_scale_with_the_treebank():
    default_epochs = BiLSTM.recipe.default_epochs
    assert default_epochs(100) > default_epochs(200_000) > default_epochs(10**8) > 0


def test_one_word_is_enough_to_train_on():
    grammar = parse_grammar("only (X <>)")
    steps = [Step("only", 1, ROOT)]
    model = train_lexical(grammar, [Derivation(1, "1", ["hi"], steps)], epochs=1)
    copy = LexicalModel.from_part(model.to_part(), grammar)
    assert [found for _, found in copy.parse(["ho"], k=3).derivations] == [steps]


def test_saved_and_pickled_models_parse_alike():
    part = toy.model().to_part()
    part.settings = msgspec.json.decode(msgspec.json.encode(part.settings))
    words = ["dogs", "see", "cats", "of", "owls"]
    for copy in (
        LexicalModel.from_part(part, parse_grammar(toy.GRAMMAR.to_text())),
        pickle.loads(pickle.dumps(toy.model())),
    ):
        assert copy.parse(words, k=3) == toy.model().parse(words, k=3)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda part: part.settings.update(version=3), "newer release"),
        (lambda part: part.settings["inventory"].update(sites=[]), "empty"),
        (lambda part: part.settings["inventory"]["templates"].__setitem__(0, "gone"), "another grammar"),
        (lambda part: part.settings["sizes"].update(state=25), "wrong type or shape"),
        (lambda part: part.settings["tuning"].update(first_beam=[[0, 1], [1, 1], [1, 1], 1]), "damaged"),
        (lambda part: part.arrays.update(link=part.arrays["link"] * np.nan), "out of range"),
    ],
)
def test_damaged_model_is_refused(damage, message):
    part = toy.model().to_part()
    damage(part)
    with pytest.raises(Dep2tagError, match=message):
        LexicalModel.from_part(part, toy.GRAMMAR)


@pytest.mark.parametrize(
    ("tree", "cause"),
    [
        ("(S S! S!)", "has no anchor"),
        ("(S (A <>) (A <>))", "has several anchors"),
        ('(S (A <>) (P "of"))', "has a fixed word"),
        ("(S <> S!)", "has no preterminal over its anchor"),
        ("(S (A <>) S* S!)", "wraps around its foot"),
        ("(S (A <>) (B S*))", "has a foot that is not a child of its root"),
    ],
)
def test_says_why_a_grammar_is_unsuitable(tree, cause):
    grammar = parse_grammar(f"good 1 (S (A <>))\nodd 1 {tree}")
    assert unsuitable(grammar) == f"its tree odd {cause}"
    with pytest.raises(Dep2tagError, match=cause):
        train_lexical(grammar, [])
    grammar.counts["good"] = 100
    assert not unsuitable(grammar)


def test_fallbacks_teach_nothing():
    fallbacks = [msgspec.structs.replace(each, fallback=True) for each in toy.treebank(3)]
    with pytest.raises(Dep2tagError, match="not fallbacks"):
        train_lexical(toy.GRAMMAR, fallbacks)
