"""RULES, `verify`, and output that is whole and spares the user's files."""

import json
import re
import resource
import shutil
import signal
import subprocess
import sys
import time

import pytest

import dep2tag
from dep2tag import Dep2tagError
from tests.convert.samples import contents, derivations, invented_pairs, write_pairs


@pytest.fixture
def folder(invented, tmp_path):
    dep2tag.convert_treebank(invented / "dev.conll", tmp_path / "out", rules=invented / "rules", jobs=1)
    return tmp_path / "out"


def test_rules_are_text_with_an_example_each_and_survive_a_round_trip(invented, tmp_path):
    rows = [line.split("\t") for line in (invented / "rules").read_text(encoding="utf-8").splitlines()]
    count, _, etree, *_, example = next(row for row in rows if row[1:2] == ["[<A>] q> N"])
    assert (count, etree) == ("60", "(NP (A <>) @NP*)")
    assert re.search("<big>|<old>", example)
    dep2tag.load_rules(invented / "rules").save(tmp_path / "again")
    assert (tmp_path / "again").read_bytes() == (invented / "rules").read_bytes()


def test_the_same_pairs_give_the_same_rules_in_another_process(run_afresh, invented, tmp_path):
    run_afresh(
        "extract", invented / "train.conll", "--phrases", invented / "train.mrg", "-o", tmp_path / "rules"
    )
    assert (tmp_path / "rules").read_bytes() == (invented / "rules").read_bytes()


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda content: content[: len(content) // 2], "is cut off"),
        (lambda content: content.replace(b"(NP", b"(XP", 1), "edited or damaged"),
        (lambda content: content.replace(b"rules 2", b"rules 3", 1), "newer release"),
        (lambda content: b"", "not a rules file"),
    ],
)
def test_spoilt_rules_get_a_clear_message(invented, tmp_path, spoil, cause):
    (tmp_path / "rules").write_bytes(spoil((invented / "rules").read_bytes()))
    with pytest.raises(Dep2tagError, match=cause):
        dep2tag.load_rules(tmp_path / "rules")


def test_rules_with_windows_line_ends_open(invented, tmp_path):
    (tmp_path / "rules").write_bytes((invented / "rules").read_bytes().replace(b"\n", b"\r\n"))
    assert dep2tag.load_rules(tmp_path / "rules").profile == "plain"


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("trees.mrg", "(PP-LOC", "(PP", "not the one that its derivation gives"),
        ("trees.mrg", "\n", " ", "ends after"),
        ("grammar.tag", "(NP (A <>) @NP*)", "(NP (A <>) NP*)", "not the one that its derivation gives"),
        ("grammar.tag", " 30 ", " 31 ", "has the count 31"),
        ("supertags.conllu", "Supertag=a", "Supertag=x", "supertags are not"),
        ("report.json", '"converted": 30', '"converted": 29', "states 29"),
    ],
)
def test_verify_finds_an_edited_file(folder, name, old, new, cause):
    (folder / name).write_text((folder / name).read_text().replace(old, new, 1))
    assert any(cause in fault for fault in dep2tag.verify_folder(folder))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda each: each["tree_sets"][0]["antecedent"].update(etree=4), "dominance link"),
        (lambda each: each.update(tree_sets=[]), "not listed as a tree set"),
        (lambda each: each["ds"]["heads"].__setitem__(3, 2), "no rule is recorded"),
        (lambda each: each["ds_const"]["heads"].__setitem__(0, 0), "not DS_const's"),
    ],
)
def test_verify_finds_an_unfaithful_derivation(folder, spoil, cause):
    every = derivations(folder)
    line, passive = next(entry for entry in enumerate(every, 1) if "seen" in entry[1]["words"])
    spoil(passive)
    (folder / "derivations.jsonl").write_text("".join(json.dumps(each) + "\n" for each in every))
    (fault,) = dep2tag.verify_folder(folder)
    assert cause in fault
    assert f"derivations.jsonl:{line}:" in fault


def test_verify_exits_with_1_on_a_fault(run, folder):
    (folder / "trees.mrg").write_text((folder / "trees.mrg").read_text().replace("(S", "(X", 1))
    assert "trees.mrg:1" in run("verify", folder, code=1).stderr


def test_the_users_files_are_never_replaced(invented, folder, tmp_path):
    (folder / "notes.txt").write_text("mine")
    dep2tag.convert_treebank(invented / "train.conll", folder, rules=invented / "rules", jobs=1)
    assert (len(derivations(folder)), (folder / "notes.txt").read_text()) == (60, "mine")

    own = tmp_path / "own"
    own.mkdir()
    shutil.copy(invented / "dev.mrg", own / "trees.mrg")
    with pytest.raises(Dep2tagError, match="not an earlier output"):
        dep2tag.convert_treebank(invented / "dev.conll", own, rules=invented / "rules")
    with pytest.raises(Dep2tagError, match="not an earlier output"):
        dep2tag.load_rules(invented / "rules").save(own / "trees.mrg")
    assert contents(own) == {"trees.mrg": (invented / "dev.mrg").read_bytes()}


def test_a_full_disk_leaves_the_earlier_output(run_afresh, invented, folder):
    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    before = contents(folder)
    result = run_afresh("convert", invented / "dev.conll", "-o", folder, code=2, preexec_fn=small_files)
    assert "cannot be written" in result.stderr
    assert contents(folder) == before


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_kill_leaves_the_earlier_output(folder, tmp_path, ending):
    before = contents(folder)
    deps, _ = write_pairs(tmp_path, "many", invented_pairs(20_000, seed=3))
    command = [sys.executable, "-m", "dep2tag", "convert", deps, "-o", folder, "--jobs", "2"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not any(f.stat().st_size for f in folder.glob(".*/*/trees.mrg")):
            time.sleep(0.01)
        process.send_signal(ending)
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode != 0
    assert {name: (folder / name).read_bytes() for name in before} == before
    if ending == signal.SIGKILL:  # nothing could tidy up then, so the next run does
        dep2tag.convert_treebank(write_pairs(tmp_path, "few", invented_pairs(1, seed=3))[0], folder, jobs=1)
    assert contents(folder).keys() == before.keys()


def test_a_signal_that_lands_in_a_fork_hook_still_stops_the_run(tmp_path):
    deps, _ = write_pairs(tmp_path, "many", invented_pairs(20_000, seed=3))
    program = (
        "import os, signal; from dep2tag.cli.main import main\n"
        "stops = [signal.SIGTERM]\n"
        "os.register_at_fork(after_in_parent=lambda: stops and signal.raise_signal(stops.pop()))\n"
        "main()"
    )
    command = [sys.executable, "-c", program, "convert", deps, "-o", tmp_path / "out", "--jobs", "2"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, "Traceback" in result.stderr) == (128 + signal.SIGTERM, False)
    assert not (tmp_path / "out").exists()
