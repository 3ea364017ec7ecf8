"""A cache is never stale, and never a reason to fail."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

from dep2tag.caches import reached_from
from dep2tag.convert import bundled
from dep2tag.convert.rules_file import read_rules
from dep2tag.progress import SILENT
from dep2tag.rules.profile import BUNDLED, load_profile
from tests.test_imports import PACKAGE, imports

KERNEL = "from dep2tag.kernels import flat_kernel\n"
MODULES = {
    "constants": "STEP = 1\n",
    "callee": f"{KERNEL}from dep2tag import (\n    constants,\n)\n@flat_kernel\n"
    "def step(number): return number + constants.STEP\n",
    "caller": f"{KERNEL}from dep2tag.callee import step\n@flat_kernel\n"
    "def total(pair): return step(pair.first)\n",
    "records": "from collections import namedtuple\nPair = namedtuple('Pair', 'first second')\n",
}
PROGRAM = "from dep2tag import caller, records; print(caller.total(records.Pair(10, 20)))"
DAMAGE = {
    "emptied": lambda file: file.write_bytes(b""),
    "cut": lambda file: file.write_bytes(file.read_bytes()[:-200]),
    "garbled": lambda file: file.write_bytes(file.read_bytes().replace(b"\0\0\0\0", b"\0\1\0\0") + b"?"),
    "folder": lambda file: file.unlink() or file.mkdir(),
    "loop": lambda file: file.unlink() or file.symlink_to(file.name),
}


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    """The package's top modules, with two kernels beside them that have run once."""
    (folder := tmp_path_factory.mktemp("compiled") / "dep2tag").mkdir()
    for file in PACKAGE.glob("*.py"):
        shutil.copy(file, folder)
    (folder / "__init__.py").write_text('"""Nothing is imported."""')
    for name, source in MODULES.items():
        (folder / f"{name}.py").write_text(source)
    assert total(folder) == (11, True)
    return folder


@pytest.fixture
def package(compiled, tmp_path):
    return shutil.copytree(compiled, tmp_path / "dep2tag")


def total(package, before=""):
    """The result, and whether anything was compiled."""
    own = ("DEP2TAG_QUIET_COMPILE", "NUMBA_CACHE_DIR")
    environment = {name: value for name, value in os.environ.items() if name not in own}
    environment["XDG_CACHE_HOME"] = str(package.parent / "cache")
    command = [sys.executable, "-B", "-c", f"{before}\n{PROGRAM}"]
    result = subprocess.run(command, cwd=package.parent, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return int(result.stdout), "Compiling" in result.stderr


def edit(file, old, new):
    file.write_text(file.read_text().replace(old, new))


def test_an_edit_to_anything_that_a_kernel_uses_compiles_it_again(package):
    edit(package / "limits.py", "Sizes", "Amounts")
    assert total(package) == (11, False)
    edit(package / "constants.py", "1", "2")
    assert total(package) == (12, True)
    edit(package / "records.py", "first second", "second first")
    assert total(package) == (22, True)
    edit(package / "kernels.py", "nogil=True", "nogil=False")
    assert total(package) == (22, True)


def test_no_import_is_missed():
    names = [[".".join(("dep2tag", *path.parts)) for path in pair] for pair in imports()]
    graph = nx.DiGraph(map(tuple, names))
    assert len(graph) > 100
    assert [module for module in graph if nx.descendants(graph, module) - reached_from(module)] == []


def test_damaged_kernels_are_compiled_again_and_kept(package):
    for names in (("emptied", "cut"), ("garbled", "loop"), ("folder", "folder")):
        for name, file in zip(names, files := sorted(package.glob("__pycache__/*.nbc")), strict=True):
            DAMAGE[name](file)
        damaged = [file.read_bytes() if file.is_file() else None for file in files]
        assert total(package) == (11, True), names
        assert all(
            file.is_dir() or file.read_bytes() != old for file, old in zip(files, damaged, strict=True)
        )
    assert total(package) == (11, False)


def test_kernels_run_where_no_cache_can_be_written(package):
    pytest.importorskip("resource")
    shutil.rmtree(package / "__pycache__")
    assert total(package, "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99))") == (
        11,
        True,
    )
    assert list(package.parent.rglob("call*-*")) == []


@pytest.mark.parametrize(
    "change",
    [
        "numba.core.caching.NullCache.load_overload = lambda self, one, two, three=0: None",
        "del numba.core.compiler.CompileResult._rebuild",
    ],
)
def test_a_numba_that_differs_costs_only_the_cache(package, change):
    assert total(package, f"import numba; {change}") == (11, True)


@pytest.fixture
def small_profile(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    others = shutil.ignore_patterns("[!q]*.conllu", "[!q]*.mrg")
    return load_profile(Path(shutil.copytree(BUNDLED / "ud", tmp_path / "small", ignore=others)))


def test_damaged_rules_are_learnt_again_and_kept(small_profile, tmp_path, monkeypatch):
    rules = bundled.bundled_rules(small_profile, 0, SILENT)
    monkeypatch.setattr(bundled, "learn_rule_set", lambda *_: rules)
    (file,) = (tmp_path / "cache").rglob("*.rules")
    for damage in DAMAGE.values():
        damage(file)
        assert bundled.bundled_rules(small_profile, 0, SILENT) is rules
        assert read_rules(file).pairs == rules.pairs
    assert bundled.bundled_rules(small_profile, 0, SILENT) is not rules
    shutil.rmtree(file.parent)
    file.parent.write_text("in the way")
    assert bundled.bundled_rules(small_profile, 0, SILENT) is rules
