import json
import math
import shutil
import zipfile

import pytest

from dep2tag.corpora.folder import DERIVATIONS, GRAMMAR, read_derivations
from dep2tag.parsing.check_job import check
from dep2tag.parsing.model_file import LATENT, load_model
from dep2tag.parsing.parser import ParseOptions, Parser
from dep2tag.parsing.train_job import TrainOptions, train_model
from tests.parsing.samples import written
from tests.parsing.test_parse import parsed
from tests.parsing.test_train import Notes

OPTIONS = TrainOptions(generative=True, iterations=4)


@pytest.fixture(scope="module")
def small(folder, tmp_path_factory):
    """Its shortest derivations, since each test here trains."""
    small = tmp_path_factory.mktemp("substates") / "folder"
    small.mkdir()
    shutil.copy(folder / GRAMMAR, small)
    lines = sorted((folder / DERIVATIONS).read_bytes().splitlines(keepends=True), key=len)
    (small / DERIVATIONS).write_bytes(b"".join(lines[:16]))
    return small


@pytest.fixture(scope="module")
def words(small):
    return [*read_derivations(small)][-1].words


@pytest.fixture(scope="module")
def text(small):
    return written(
        small.parent / "text", "".join(" ".join(each.words) + "\n" for each in read_derivations(small))
    )


@pytest.fixture(scope="module")
def refined(small):
    train_model(small, small.parent / "refined", OPTIONS, jobs=1)
    return small.parent / "refined"


def version_of(model):
    return json.loads(zipfile.ZipFile(model).read("dep2tag-model.json"))["version"]


def test_a_model_with_substates_has_the_second_version(refined):
    assert LATENT in load_model(refined).parts and version_of(refined) == 2


@pytest.mark.parametrize("option", [{"iterations": 0}, {"adjunction": "node"}])
def test_some_options_keep_the_counted_weights(refined, small, tmp_path, option):
    plain = train_model(small, tmp_path / "plain", TrainOptions(generative=True, **option), jobs=1)
    counts = load_model(refined).parts["generative"].arrays["parameters"]
    assert LATENT not in plain.parts and (plain.parts["generative"].arrays["parameters"] == counts).all()
    assert version_of(tmp_path / "plain") == 1


def test_a_killed_run_resumes_and_gives_the_same_bytes_with_more_workers(refined, small, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        train_model(small, tmp_path / "model", OPTIONS, jobs=2, progress=Notes("EM round 1"))
    train_model(small, tmp_path / "model", OPTIONS, jobs=2, progress=(notes := Notes()))
    assert not any(line.startswith("EM round 1") for line in notes.lines)
    assert (tmp_path / "model").read_bytes() == refined.read_bytes()


def test_the_k_best_are_derivations_with_the_models_probabilities(refined, text, tmp_path):
    report, results = parsed(refined, text, tmp_path / "out", k_best=3)
    assert report["parser"] == "generative" and any(len(each.alternatives) == 3 for each in results)
    for result in results:
        scores = [each.score for each in result.alternatives]
        mass = sum(
            math.exp(each.log_probability - result.sentence_log_probability) for each in result.alternatives
        )
        assert scores == sorted(scores, reverse=True) and 0 < mass < 1.0001


def test_surprisal_and_check_use_the_substates(refined, words):
    parser = Parser.load(refined, ParseOptions(surprisal=True, prune=False))
    result = parser.parse(words).derivation
    assert result.surprisal == parser.latent.surprisal(words) != parser.generative.surprisal(words)
    assert result.sentence_log_probability < -sum(result.surprisal) * math.log(2) < 0
    report = check(refined)
    assert report.consistent and "from substate to substate" in report.notes[-1]


def test_further_text_teaches_its_words(small, words, tmp_path):
    words = ["zzz", *words[1:]]
    text = written(tmp_path / "text", " ".join(words) + "\n")
    model = train_model(small, tmp_path / "model", OPTIONS, text=[text] * 5, trees=[small], dev=text, jobs=1)
    assert "zzz" in Parser(model).latent.words.vocabulary.numbers
    assert all(logs == sorted(logs) for logs in model.about["latent"]["further"])
    assert len(model.about["latent"]["dev"]) > 1


def test_em_from_a_model_drops_the_substates_and_says_so(refined, text, tmp_path):
    assert LATENT in train_model(refined, tmp_path / "copy").parts
    model = train_model(
        refined,
        tmp_path / "model",
        TrainOptions(iterations=1),
        text=[text],
        progress=(notes := Notes()),
        jobs=1,
    )
    assert LATENT not in model.parts and any("substates are dropped" in line for line in notes.lines)
