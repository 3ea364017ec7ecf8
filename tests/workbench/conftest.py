import pytest

from benchmarks.served import Served
from tests.workbench import samples


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("annotate")


@pytest.fixture(scope="module")
def arguments(folder):
    return samples.write(folder)


@pytest.fixture(scope="module")
def served(folder, arguments):
    with Served(*arguments, "-o", folder / "project") as served:
        served.rest()
        yield served
        assert "Traceback" not in served.log
