"""Any depth gives a result or a message. Each host program is a new process, with its own limit."""

import subprocess
import sys
from textwrap import dedent

import pytest

from dep2tag.limits import MAX_NESTING, MAX_WORDS
from tests.view.samples import chain, parsed, write


def host(program, folder):
    """Run on a small stack, which recursion in C would overflow. The settings must end as they began."""
    source = f"""
import gc, pickle, sys, threading, dep2tag
from concurrent.futures import ThreadPoolExecutor
sys.setrecursionlimit(900)
gc.set_threshold(50_000)
threading.stack_size(1 << 20)
ThreadPoolExecutor().submit(exec, {dedent(program)!r}, globals()).result()
assert (sys.getrecursionlimit(), gc.get_threshold()[0]) == (900, 50_000)
"""
    result = subprocess.run([sys.executable, "-c", source], cwd=folder, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr[-2000:]
    return result.stdout


@pytest.fixture(scope="module")
def deep_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("deep")
    # The long sentence comes after the first batch, so that a worker gets it.
    write(folder / "out", [*[parsed()] * 100, chain("long", [f"w{n}" for n in range(MAX_WORDS)])])
    return folder


def test_importing_leaves_the_limit_alone(tmp_path):
    host("from dep2tag import *\nimport dep2tag.cli.main", tmp_path)


def test_every_member_of_a_deep_result(deep_folder):
    program = """
        for result in dep2tag.read_folder("out"):
            assert sys.getrecursionlimit() == 900
        for value in pickle.loads(pickle.dumps((result, result.tree))):
            for name in [name for name in dir(value) if name[0] != "_"]:
                if callable(member := getattr(value, name)):
                    member()
            print(repr(value).count("(N "))
    """
    assert host(program, deep_folder).split() == [str(MAX_WORDS)] * 2


def test_functions_and_spawned_workers_on_a_deep_folder(deep_folder):
    program = """
        import dep2tag.workers
        dep2tag.workers.START_METHOD = "spawn"
        dep2tag.show_folder("out", "page.html", gold="out", jobs=2)
        dep2tag.export_folder("out", "tiger", "tiger.xml")
        print(dep2tag.verify_folder("out"), dep2tag.evaluate_trees("out", "out")["f1"])
    """
    assert host(program, deep_folder) == "[] 100.0\n"


def test_the_command_on_a_deep_folder(run_afresh, deep_folder):
    assert f"w{MAX_WORDS - 1}" in run_afresh("show", deep_folder / "out", "--sentence", "long").stdout


def test_a_derived_tree_past_the_limit_gets_a_message(tmp_path):
    folder = write(tmp_path / "out", [chain("long", ["w"] * 200)])
    slot = "(NP " * (MAX_NESTING // 10) + "NP!" + ")" * (MAX_NESTING // 10)
    (folder / "grammar.tag").write_text(f"noun (NP (N <>))\nchain (NP (N <>) NP! )\nunused {slot}\n")
    program = """
        (result,) = dep2tag.read_folder("out")
        try:
            result.tree
        except dep2tag.Dep2tagError as error:
            print(error)
    """
    assert host(program, tmp_path) == ""
    address = ".".join(["2"] + ["1"] * (MAX_NESTING // 10))
    for name, old, new in [("grammar.tag", "NP! ", slot), ("derivations.jsonl", '"2"', f'"{address}"')]:
        (folder / name).write_text((folder / name).read_text().replace(old, new))
    assert "nested too deeply" in host(program, tmp_path)


def test_the_last_thread_to_leave_restores_the_limit(tmp_path):
    program = """
        from dep2tag.recursion import deep
        entered, left = threading.Event(), threading.Event()
        @deep()
        def second():
            entered.set()
            left.wait()
            return sys.getrecursionlimit()
        with deep():
            limit = ThreadPoolExecutor().submit(second)
            entered.wait()
        left.set()
        print(limit.result())
    """
    assert host(program, tmp_path) == "100000\n"
