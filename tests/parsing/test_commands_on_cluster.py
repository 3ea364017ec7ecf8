from contextlib import contextmanager

import pytest

from dep2tag.api.conversion import convert_treebank
from dep2tag.parsing.parse_job import parse_file
from dep2tag.parsing.train_job import TrainOptions, train_model
from dep2tag.progress import Progress
from tests.loopback import Loopback
from tests.parsing.samples import files_of, some_hindi, written


class Saboteur(Progress):
    """Kills a worker when a stage's first results come in, while it has further batches."""

    def __init__(self, worker, stage=""):
        self.worker, self.stage = worker, stage

    @contextmanager
    def task(self, description, total=None):
        yield lambda amount: self.stage in description.lower() and self.worker.kill()


@pytest.fixture(scope="module")
def loopback(tmp_path_factory):
    with Loopback(tmp_path_factory.mktemp("cluster")) as loopback:
        loopback.start_workers(1)
        yield loopback


def test_convert_gives_the_local_bytes_though_a_worker_is_killed(loopback, tmp_path, monkeypatch):
    monkeypatch.setattr("dep2tag.convert.jobs._BATCH_CHARACTERS", 10_000)
    (victim,) = loopback.start_workers(1)
    deps = some_hindi(tmp_path / "deps", 100)
    remote = {"scheduler": loopback.address, "progress": Saboteur(victim, "convert")}
    convert_treebank(deps, tmp_path / "local", jobs=1)
    convert_treebank(deps, tmp_path / "remote", **remote)
    assert victim.wait(5) < 0
    assert files_of(tmp_path / "remote") == files_of(tmp_path / "local")


def test_parse_gives_the_local_bytes_though_a_worker_is_killed(loopback, model, text, tmp_path):
    (victim,) = loopback.start_workers(1)
    longer = written(tmp_path / "text", text.read_text(encoding="utf-8") * 6)
    parse_file(model, longer, tmp_path / "local", jobs=1)
    parse_file(model, longer, tmp_path / "remote", scheduler=loopback.address, progress=Saboteur(victim))
    assert victim.wait(5) < 0
    assert files_of(tmp_path / "remote") == files_of(tmp_path / "local")


def test_em_gives_the_local_bytes_though_a_worker_is_killed(
    loopback, model, folder, text, tmp_path, monkeypatch
):
    monkeypatch.setattr("dep2tag.ostag.em._TREES_A_BATCH", 100)
    (victim,) = loopback.start_workers(1)
    lines = (folder / "trees.mrg").read_text(encoding="utf-8").splitlines(keepends=True)
    trees = written(tmp_path / "trees", "".join(lines[::3]))
    options, data = TrainOptions(iterations=2, generative=True), {"trees": [trees], "text": [text]}
    train_model(model, tmp_path / "local", options, jobs=1, **data)
    train_model(
        model, tmp_path / "remote", options, scheduler=loopback.address, progress=Saboteur(victim), **data
    )
    assert victim.wait(5) < 0
    assert (tmp_path / "remote").read_bytes() == (tmp_path / "local").read_bytes()
