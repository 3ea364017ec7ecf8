"""Imports point one way, and light commands stay light."""

import ast
import subprocess
import sys
from functools import cache
from pathlib import Path

import networkx as nx

PACKAGE = Path(__file__).parent.parent / "dep2tag"
RESTS_ON = nx.DiGraph(
    {
        "cli": ["workbench"],
        "workbench": ["api"],
        "api": ["explain", "parsing"],
        "explain": ["convert", "view"],
        "convert": ["extract"],
        "extract": ["rules"],
        "rules": ["learning", "corpora"],
        "parsing": ["supertagger", "induction", "tag"],
        "supertagger": ["ostag"],
        "induction": ["ostag"],
        "tag": ["ostag"],
        "ostag": ["learning", "corpora"],
        "view": ["learning", "corpora"],
        "corpora": ["trees"],
    }
)


@cache
def imports():
    """Each module's path in the package, with that of a module that it imports, at the top or late."""
    return [
        (file.relative_to(PACKAGE).with_suffix(""), target)
        for file in PACKAGE.rglob("*.py")
        for target in imported_by(file)
    ]


def imported_by(file):
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("dep2tag."):
            module = Path(*node.module.split(".")[1:])
            is_package = (PACKAGE / module).is_dir()
            yield from [module / each.name for each in node.names] if is_package else [module]


def test_a_package_imports_only_those_that_it_rests_on():
    packages = {folder.parent.name for folder in PACKAGE.glob("*/__init__.py")}
    assert packages == set(RESTS_ON)
    upwards = [
        f"{module} imports {target}"
        for module, target in imports()
        if {module.parts[0], target.parts[0]} <= packages
        if not nx.has_path(RESTS_ON, module.parts[0], target.parts[0])
    ]
    assert upwards == []


def test_no_modules_import_each_other():
    assert list(nx.simple_cycles(nx.DiGraph(imports()))) == []


def test_no_package_has_a_quarter_of_the_source():
    lines = {
        name: sum(len(file.read_bytes().splitlines()) for file in (PACKAGE / name).rglob("*.py"))
        for name in RESTS_ON
    }
    assert max(lines.values()) < sum(lines.values()) / 4


def test_commands_that_run_no_kernel_do_not_import_numba():
    modules = (
        "cli.main",
        "convert.verification",
        "api.evaluation",
        "view.page",
        "api.export",
        "api.conversion",
    )
    program = (
        "".join(f"import dep2tag.{module}\n" for module in modules)
        + "import sys; print('numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"
