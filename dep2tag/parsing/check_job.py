"""`check`: from a model or a grammar on disk to its report."""

from pathlib import Path

from dep2tag.corpora.grammar_files import load_grammar
from dep2tag.parsing.model_file import LEXICAL, is_model_file, load_model
from dep2tag.parsing.weighting import generative_model, latent_model
from dep2tag.progress import SILENT, Progress
from dep2tag.tag.checks.report import CheckReport, check_grammar, check_model


def check(path: Path, progress: Progress = SILENT) -> CheckReport:
    """`path` is a model, or anything that `load_grammar` reads."""
    if not is_model_file(path):
        return check_grammar(load_grammar(path, progress))
    model = load_model(path, skip=[LEXICAL])
    return check_model(generative_model(model), latent_model(model))
