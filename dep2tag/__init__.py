"""Turn a dependency treebank into a TAG treebank, and train a parser on it.

The names in `__all__` are the public API, which later releases keep working. All else is internal.
They load on first use, so that the command line starts quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

from dep2tag.errors import Dep2tagError
from dep2tag.progress import Progress

if TYPE_CHECKING:
    from dep2tag.api.conversion import (
        Rules,
        convert_sentences,
        convert_treebank,
        extract_rules,
        load_rules,
        suggest_sentences,
    )
    from dep2tag.api.explaining import diff_trees, explain_sentence
    from dep2tag.api.folders import (
        check_grammar,
        evaluate_trees,
        export_folder,
        load_grammar,
        read_folder,
        show_folder,
        verify_folder,
    )
    from dep2tag.api.parsing import Parser, induce_model, load_parser, parse_text, train_model
    from dep2tag.api.results import Result, Tree
    from dep2tag.api.searching import lint_trees, search_trees
    from dep2tag.workbench.opening import annotate_treebank

__version__ = "0.2.0"

__all__ = [
    "Dep2tagError",
    "Parser",
    "Progress",
    "Result",
    "Rules",
    "Tree",
    "annotate_treebank",
    "check_grammar",
    "convert_sentences",
    "convert_treebank",
    "diff_trees",
    "evaluate_trees",
    "explain_sentence",
    "export_folder",
    "extract_rules",
    "induce_model",
    "lint_trees",
    "load_grammar",
    "load_parser",
    "load_rules",
    "parse_text",
    "read_folder",
    "search_trees",
    "show_folder",
    "suggest_sentences",
    "train_model",
    "verify_folder",
]


def __getattr__(name: str) -> Any:
    if name == "annotate_treebank":
        return importlib.import_module("dep2tag.workbench.opening").annotate_treebank
    if name in __all__:
        for part in ("conversion", "explaining", "folders", "parsing", "results", "searching"):
            module = importlib.import_module(f"dep2tag.api.{part}")
            if hasattr(module, name):
                return getattr(module, name)
    raise AttributeError(f"module 'dep2tag' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
