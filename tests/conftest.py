import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from dep2tag.recursion import deep
from tests.commands import forked, started

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A folder's tests go to one worker, so that its fixtures are built and its kernels compiled once."""
    for item in items:
        item.add_marker(pytest.mark.xdist_group(item.path.relative_to(Path(__file__).parent).parts[0]))


@pytest.fixture(scope="session", autouse=True)
def _own_cache(pytestconfig):
    """The bundled pairs' rules stay out of the user's cache. All workers and later runs share them."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(pytestconfig.rootpath / ".pytest_cache"))
        yield


@pytest.fixture(scope="session", autouse=True)
def _room_to_recurse():
    """Tests call inner functions, which count on the room that commands and the API take for them."""
    with deep():
        yield


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_is_heard():
    """A run that a shell put in the background ignores it, and so would the commands that tests start."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def data():
    """The folder of real treebanks."""
    if not os.environ.get("DEP2TAG_DATA"):
        pytest.skip("DEP2TAG_DATA is not set")
    return Path(os.environ["DEP2TAG_DATA"]).resolve()


def _checked(start):
    def run(*arguments, code=0, **options):
        result = start([*map(str, arguments)], **options)
        assert "Traceback" not in result.stderr, result.stderr
        assert result.returncode == code, result.stderr
        return result

    return run


@pytest.fixture(scope="session")
def run():
    """Run the command, and check its exit code and that it shows no traceback."""
    return _checked(forked)


@pytest.fixture(scope="session")
def run_afresh():
    """`run` in a new interpreter, where that is what is tested."""
    return _checked(started)
