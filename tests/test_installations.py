"""Other ways to install and start dep2tag than the developer's."""

import os
import re
import shutil
import subprocess
import sys
import zipfile

import pytest

import dep2tag
from dep2tag import workers
from dep2tag.caches import user_cache
from tests.parsing.samples import AMBIGUOUS, ATTACHMENT, files_of, some_hindi, written
from tests.test_imports import PACKAGE


def test_the_version(run_afresh):
    assert run_afresh("--version").stdout == f"dep2tag {dep2tag.__version__}\n"


def test_from_a_zip_file(run, run_afresh, tmp_path):
    with zipfile.ZipFile(tmp_path / "dep2tag.whl", "w") as archive:
        for file in PACKAGE.rglob("*.*"):
            if "__pycache__" not in file.parts:
                archive.write(file, file.relative_to(PACKAGE.parent))
    run("demo", "-o", tmp_path / "plain")
    # The kernels and rules that the line above has made serve here too, as their source is the same.
    (kept := tmp_path / "cache" / "dep2tag").mkdir(parents=True)
    for file in [*PACKAGE.rglob("*.nbc"), *user_cache().glob("*.rules")]:
        shutil.copy(file, kept)
    zipped = {"PYTHONPATH": str(tmp_path / "dep2tag.whl"), "XDG_CACHE_HOME": str(kept.parent)}
    options = {"cwd": tmp_path, "env": os.environ | zipped}
    program = (
        "import pickle, dep2tag.induction.heads as heads, dep2tag.rules.profile as profile\n"
        "print(heads.__file__, len(heads.read_head_table().searches) > 0)\n"
        "print(pickle.loads(pickle.dumps(profile.load_profile('ud'))).name)"
    )
    printed = subprocess.check_output([sys.executable, "-c", program], text=True, **options)
    assert printed.endswith("dep2tag.whl/dep2tag/induction/heads.py True\nud\n")
    run_afresh("demo", "-o", "zipped", **options)
    assert files_of(tmp_path / "zipped") == files_of(tmp_path / "plain")
    assert "Wrote page.html" in run_afresh("show", "zipped", "-o", "page.html", **options).stdout


def test_spawned_workers_give_the_same_bytes(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "START_METHOD", "spawn")
    pools, start = [], workers.ProcessPoolExecutor
    monkeypatch.setattr(
        workers, "ProcessPoolExecutor", lambda *given: pools.append(given[1]) or start(*given)
    )
    grammar, text = written(tmp_path / "tag", ATTACHMENT), written(tmp_path / "text", f"{AMBIGUOUS}\n" * 50)
    deps = some_hindi(tmp_path / "deps", 60)
    for jobs in (1, 2):
        dep2tag.convert_treebank(deps, tmp_path / f"converted{jobs}", jobs=jobs)
        dep2tag.parse_text(grammar, text, tmp_path / f"parsed{jobs}", jobs=jobs)
    assert [pool.get_start_method() for pool in pools] == ["spawn", "spawn"]
    for name in ("converted", "parsed"):
        assert files_of(tmp_path / f"{name}1") == files_of(tmp_path / f"{name}2")


@pytest.mark.parametrize(("platform", "expected"), [("win32", 61), ("darwin", 64)])
def test_windows_takes_at_most_61_workers(monkeypatch, platform, expected):
    monkeypatch.setattr(workers, "_map_in_pool", lambda jobs, *_: [jobs])
    monkeypatch.setattr(sys, "platform", platform)
    assert list(workers.Workers(64).map(max, 0, [1, 2])) == [1, expected]


def test_no_pattern_repeats_a_group_possessively():
    """Python up to 3.11.4 matches `(?:ab)*+` wrongly. `(?>(?:ab)*)` means the same."""
    possessive = re.compile(r"(?<!\\)\)(?:[*+?]|\{[\d,]+\})\+")
    assert possessive.search("(?:ab){2,}+")
    assert [file for file in PACKAGE.rglob("*.py") if possessive.search(file.read_text("utf-8"))] == []
