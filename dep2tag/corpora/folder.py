"""The folder that `convert` and `parse` write: making it batch by batch, and reading it back."""

import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import msgspec

from dep2tag.corpora.conll.supertags import supertagged
from dep2tag.corpora.grammar_tally import GrammarTally, Labellings
from dep2tag.errors import Dep2tagError, Skipped, require_version
from dep2tag.output import STANDARD_STREAM, Output
from dep2tag.progress import Progress
from dep2tag.trees.derivation import DERIVATION_VERSION, Alternative, Derivation
from dep2tag.trees.grammar import Grammar, parse_grammar
from dep2tag.trees.phrase import Tree
from dep2tag.trees.replay import derive_flat
from dep2tag.trees.sentence import Sentence
from dep2tag.trees.template import Template
from dep2tag.trees.tree_sets import find_tree_sets

TREES = "trees.mrg"
DERIVATIONS = "derivations.jsonl"
GRAMMAR = "grammar.tag"
SUPERTAGS = "supertags.conllu"
MATCHED_RULES = "matched-rules.tsv"
MATCHED_RULES_VERSION = 1
FILES = [TREES, DERIVATIONS, SUPERTAGS, GRAMMAR]

_ENCODER = msgspec.json.Encoder()
_DECODER = msgspec.json.Decoder(Derivation)


class _Versioned(msgspec.Struct):
    version: int


def complete(
    derivation: Derivation | Alternative,
    words: list[str],
    templates: Mapping[str, Template],
    tree: Tree | None = None,
) -> Tree:
    """Replay a derivation unless `tree` is that, note its tree sets in it, and give the flattened tree."""
    tree = tree or derive_flat(derivation.etrees, words, templates)
    if any(step.indices for step in derivation.etrees):
        derivation.tree_sets = find_tree_sets(tree)
    return tree


def complete_all(derivation: Derivation, templates: Mapping[str, Template], tree: Tree | None = None) -> Tree:
    """`complete` for the derivation and for each of its alternatives, which also note their trees."""
    for alternative in derivation.alternatives:
        alternative.tree = str(complete(alternative, derivation.words, templates))
    return complete(derivation, derivation.words, templates, tree)


@dataclass
class Rendered:
    """A batch of results as text and counts. A worker fills it, and `write_folder` joins the batches."""

    trees: list[bytes] = field(default_factory=list)
    derivations: list[bytes] = field(default_factory=list)
    supertags: list[bytes] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    grammar: GrammarTally = field(default_factory=GrammarTally)
    backoff: Counter[str] = field(default_factory=Counter)
    tallies: Counter[str] = field(default_factory=Counter)  # further counts for the report

    def add(
        self,
        sentence: Sentence,
        derivation: Derivation,
        templates: Mapping[str, Template],
        tree: Tree | None = None,
        labellings: Labellings | None = None,
    ) -> None:
        tree = complete_all(derivation, templates, tree)
        self.grammar.add(derivation, tree.step, templates, labellings or {})
        self.trees.append(f"{tree}\n".encode())
        self.derivations.append(json_line(derivation))
        self.supertags.append(supertagged(sentence, derivation).encode())
        self.backoff.update([step.backoff for step in derivation.etrees if step.backoff])


def json_line(content: object) -> bytes:
    """Escape the characters that JSON allows raw, but at which some readers end a line."""
    json = _ENCODER.encode(content)
    if not json.isascii():
        for character in "\x85\u2028\u2029":
            json = json.replace(character.encode(), b"\\u%04x" % ord(character))
    return json + b"\n"


def check_folder(output: Output) -> None:
    """Fail now, not after the work, if the output cannot go here."""
    if output.path != STANDARD_STREAM:
        output.check_folder(FILES)


def write_folder(
    output: Output,
    batches: Iterable[Rendered],
    report: dict[str, Any],
    strict: bool = False,
    further: Mapping[str, str] | None = None,
    inventory: Grammar | None = None,
) -> dict[str, Any]:
    """Write the folder, or with the path `-` the trees alone to standard output. Give the report.

    `report` holds the caller's own entries, and `further` its own files by name. Both may still grow
    while `batches` runs. The folder's grammar keeps the templates and numbers of `inventory`.
    """
    total = Rendered()
    with ExitStack() as stack:
        if output.path == STANDARD_STREAM:
            for batch in _tallied(batches, total, report, output.progress, strict):
                sys.stdout.buffer.writelines(batch.trees)
            sys.stdout.buffer.flush()
            return report
        staging = stack.enter_context(output.folder(FILES, report))
        trees, derivations, supertags = (
            stack.enter_context((staging / name).open("wb")) for name in (TREES, DERIVATIONS, SUPERTAGS)
        )
        for batch in _tallied(batches, total, report, output.progress, strict):
            trees.writelines(batch.trees)
            derivations.writelines(batch.derivations)
            supertags.writelines(batch.supertags)
        for name, text in {GRAMMAR: total.grammar.text(inventory), **(further or {})}.items():
            (staging / name).write_bytes(text.encode())
    return report


def _tallied(
    batches: Iterable[Rendered], total: Rendered, report: dict[str, Any], progress: Progress, strict: bool
) -> Iterator[Rendered]:
    for batch in batches:
        if strict and batch.skipped:
            raise batch.skipped[0].as_error()
        total.skipped += batch.skipped
        total.grammar.update(batch.grammar)
        total.backoff.update(batch.backoff)
        total.tallies.update(batch.tallies)
        yield batch
    progress.faults("skipped", total.skipped)
    converted = total.grammar.starts.total()
    if not converted:
        if not total.skipped:
            raise Dep2tagError("the input has no sentences")
        first = total.skipped[0]
        raise Dep2tagError(f"no sentence could be used; the first: {first.reason}", first.file, first.line)
    report.update(sorted(total.tallies.items()))
    report.update(
        sentences=converted + len(total.skipped),
        converted=converted,
        skipped=msgspec.to_builtins(total.skipped),
        backoff={**report.get("backoff", {}), **dict(sorted(total.backoff.items()))},
        templates=len(total.grammar.texts),
    )


def read_lines(file: Path) -> Iterator[tuple[int, bytes]]:
    """The numbered lines of one of a folder's files."""
    try:
        with file.open("rb") as stream:
            yield from enumerate(stream, 1)
    except (FileNotFoundError, NotADirectoryError):
        reason = f"has no {file.name}; give a folder that `convert` or `parse` wrote"
        raise Dep2tagError(reason if file.parent.exists() else "no such folder", str(file.parent)) from None
    except OSError as error:
        raise Dep2tagError(f"cannot be read: {error.strerror}", str(file)) from None


def read_grammar(folder: Path) -> Grammar:
    file = folder / GRAMMAR
    try:
        text = b"".join(line for _, line in read_lines(file)).decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise Dep2tagError("is not UTF-8; save it in that encoding", str(file), line) from None
    return parse_grammar(text, str(file))


def read_derivations(folder: Path) -> Iterator[Derivation]:
    """Each derivation in order; the n-th stands on line n."""
    file = folder / DERIVATIONS
    for number, line in read_lines(file):
        try:
            version = msgspec.json.decode(line, type=_Versioned).version
            require_version(version, DERIVATION_VERSION, "derivation", str(file), number)
            yield _DECODER.decode(line)
        except (msgspec.DecodeError, UnicodeDecodeError) as error:
            raise Dep2tagError(f"is not a derivation: {error}", str(file), number) from None
