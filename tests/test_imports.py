"""Imports point one way, and light commands stay light."""

import ast
import subprocess
import sys
from pathlib import Path

PACKAGE = Path(__file__).parent.parent / "dep2tag"
HEIGHTS = {
    "trees": 0,
    "corpora": 1,
    "rules": 2,
    "extract": 3,
    "convert": 4,
    "ostag": 4,
    "view": 4,
    "api": 5,
    "cli": 6,
}


def test_a_package_imports_only_those_below_it():
    upwards = [
        f"{file.relative_to(PACKAGE)} imports {node.module}"
        for room, height in HEIGHTS.items()
        for file in (PACKAGE / room).rglob("*.py")
        for node in ast.walk(ast.parse(file.read_bytes()))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("dep2tag.")
        if (other := node.module.split(".")[1]) != room and HEIGHTS.get(other, -1) >= height
    ]
    assert upwards == []


def test_commands_that_run_no_kernel_do_not_import_numba():
    modules = "cli.main", "convert.verification", "evaluation", "view.page", "ostag.export", "api.conversion"
    program = (
        "".join(f"import dep2tag.{module}\n" for module in modules)
        + "import sys; print('numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"
