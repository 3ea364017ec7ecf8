import pytest

from dep2tag.corpora.folder import read_derivations
from dep2tag.parsing.train_job import TrainOptions, train_model
from tests.parsing.samples import HINDI_PAIRS, QUICK


@pytest.fixture(scope="session")
def folder(tmp_path_factory, run):
    """The bundled Hindi pairs, converted. They have traces, lifted phrases and silent heads."""
    folder = tmp_path_factory.mktemp("pipeline") / "converted"
    run("convert", *HINDI_PAIRS, "-o", folder, "--jobs", 1)
    return folder


@pytest.fixture(scope="session")
def derivations(folder):
    return list(read_derivations(folder))


@pytest.fixture(scope="session")
def model(folder):
    train_model(folder, folder.parent / "model", TrainOptions(**QUICK), jobs=1)
    return folder.parent / "model"


@pytest.fixture(scope="session")
def text(folder, derivations):
    """Enough short sentences for three batches."""
    lines = [" ".join(each.words) + "\n" for each in derivations if len(each.words) < 9][:40]
    (folder.parent / "text").write_text("".join(lines), encoding="utf-8")
    return folder.parent / "text"
