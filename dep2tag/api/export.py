"""Write a folder in another tool's format."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import msgspec

from dep2tag.corpora.export import lexicon, mica, partage, supertag_lines, tiger, xmg
from dep2tag.corpora.export.common import EXPORT_VERSION, Exported
from dep2tag.corpora.export.crossing import DISPLACEMENTS
from dep2tag.corpora.folder import DERIVATIONS, read_derivations
from dep2tag.errors import Dep2tagError
from dep2tag.ostag.reduction import compact_cfg
from dep2tag.output import STANDARD_STREAM, XML_SEAL, FileKind, Output
from dep2tag.parsing.model_file import grammar_in
from dep2tag.progress import SILENT, Progress
from dep2tag.trees.grammar import Grammar

FORMATS = ("xmg", "partage", "mica", "cfg", "tiger", "lexicon", "jsonl")
_GRAMMAR_FORMATS = ("xmg", "cfg")
_FOLDER_FILES = {"xmg": xmg.FILES, "partage": partage.FILES, "mica": mica.FILES}


def export(
    source: Path,
    to: str,
    output: Path,
    *,
    probabilities: bool = False,
    min_count: float = 0,
    traces: Collection[str] = (),
    progress: Progress = SILENT,
) -> Exported:
    """`xmg`, `partage` and `mica` write a folder. `xmg` and `cfg` also take a grammar or model."""
    target = Output(output, [source], progress)
    _check_paths(source, to, target)
    for option, given, formats in (
        ("--probabilities", probabilities, ["cfg"]),
        ("--min-count", min_count, _GRAMMAR_FORMATS),
        ("--trace", traces, ["tiger"]),
    ):
        if given and to not in formats:
            raise Dep2tagError(f"{option} goes with --to {' or '.join(formats)} only")
    grammar = grammar_in(source, progress)
    if min_count:
        grammar = _without_rare_trees(grammar, min_count, progress)
    if to == "cfg":
        with target.file(FileKind(compact_cfg.SIGNATURE)) as stream:
            exported = compact_cfg.write_cfg(grammar, stream, probabilities)
    elif to == "tiger":
        with target.file(FileKind(tiger.SIGNATURE, XML_SEAL)) as stream:
            exported = tiger.write_tiger(source, grammar, stream, traces or DISPLACEMENTS)
    elif to == "lexicon":
        with target.file(lexicon.LEXICON_FILE) as stream:
            exported = lexicon.write_lexicon(
                source, grammar, stream, "\t" if output.suffix.lower() == ".tsv" else ","
            )
    elif to == "jsonl":
        beside = replace(target, path=supertag_lines.labels_path(output))
        with (
            target.file(supertag_lines.LINES_FILE) as lines,
            beside.file(supertag_lines.LABELS_FILE) as labels,
        ):
            exported = supertag_lines.write_supertag_lines(source, grammar, lines, labels)
        progress.note(f"the lists of labels are in {beside.path}")
    else:
        exported = _write_folder(source, grammar, to, target)
    progress.faults("skipped", exported.skipped)
    return exported


def _check_paths(source: Path, to: str, output: Output) -> None:
    if to not in FORMATS:
        raise Dep2tagError(f"the format {to!r} is not known; choose one of {', '.join(FORMATS)}")
    if output.path == STANDARD_STREAM:
        raise Dep2tagError("an export cannot go to standard output; give -o a name")
    if source.exists() and to not in _GRAMMAR_FORMATS and not (source / DERIVATIONS).is_file():
        reason = f"--to {to} needs derivations; give a folder that `convert` or `parse` wrote"
        raise Dep2tagError(reason, str(source))
    # A folder's earlier output gives way to the new one, and a treebank must not give way to an export.
    if to in _FOLDER_FILES and output.holds(DERIVATIONS):
        raise Dep2tagError("holds a treebank; export to a folder of its own", str(output.path))


def _without_rare_trees(grammar: Grammar, min_count: float, progress: Progress) -> Grammar:
    kept = {name: tree for name, tree in grammar.templates.items() if grammar.counts[name] >= min_count}
    if not any(not tree.is_auxiliary and tree.root.symbol in grammar.starts for tree in kept.values()):
        raise Dep2tagError(
            f"no tree that can start a sentence has a count of {min_count} or more", grammar.file
        )
    progress.note(f"left out {len(grammar.templates) - len(kept):,} trees with a count under {min_count}")
    lexicon = {(name, word): count for (name, word), count in grammar.lexicon.items() if name in kept}
    return replace(grammar, templates=kept, lexicon=lexicon)


def _write_folder(source: Path, grammar: Grammar, to: str, output: Output) -> Exported:
    report: dict[str, Any] = {"export": to, "export_version": EXPORT_VERSION}
    with output.folder(_FOLDER_FILES[to], report) as staging:
        if to == "xmg":
            is_labelled = grammar.labellings and (source / DERIVATIONS).is_file()
            exported = xmg.write_xmg(grammar, staging, read_derivations(source) if is_labelled else ())
        else:
            exported = (mica.write_mica if to == "mica" else partage.write_partage)(source, grammar, staging)
        report.update(
            exported.written,
            cannot_hold=exported.cannot_hold,
            changes=dict(exported.changes),
            skipped=msgspec.to_builtins(exported.skipped),
        )
    return exported
