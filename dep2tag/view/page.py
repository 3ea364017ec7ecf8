"""One HTML page for a whole folder. Sentences lie in it as compressed blocks, and are drawn on demand."""

import base64
import zlib
from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass, field
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import Any

import msgspec

from dep2tag.corpora.alignment.by_key import Aligner
from dep2tag.corpora.folder import DERIVATIONS, read_derivations, read_grammar
from dep2tag.corpora.phrases import located_trees
from dep2tag.corpora.reading.sources import Source
from dep2tag.corpora.reading.spelling import match_key
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.output import XML_SEAL, FileKind, Output
from dep2tag.progress import SILENT, Progress
from dep2tag.trees.derivation import Derivation
from dep2tag.trees.parseval import differing_nodes, score_sentence
from dep2tag.trees.phrase import Tree
from dep2tag.trees.template import Template
from dep2tag.view.figures import Box, Figure, is_right_to_left, printable, tree_figure
from dep2tag.view.grammar_view import GrammarView
from dep2tag.view.sheet import TITLES, Sheet, template_box
from dep2tag.view.tree_files import TreeFiles
from dep2tag.workers import Workers, batched

_PAGE_FILE = FileKind(b'<meta name="generator" content="dep2tag page 1">', XML_SEAL)
FALLBACK = "fallback"

_BLOCK_SIZE = 100
_ALTERNATIVES_SHOWN = 50
_LEVELS_AT_ONCE = 50

_Entry = tuple[int, Derivation, Tree | None]  # the line of derivations.jsonl, its content, the gold tree


@dataclass
class Gold:
    """Trees to compare with, and the conventions by which they are read and scored."""

    files: list[Source]
    punctuation_tags: frozenset[str]
    categories: frozenset[str]


@dataclass
class PageSummary:
    sentences: int = 0
    with_gold: int = 0
    differing: int = 0


@dataclass
class _Context:
    file: str
    templates: dict[str, Template]
    punctuation_tags: Set[str]
    numbers: dict[str, int] = field(init=False)

    def __post_init__(self) -> None:
        self.numbers = {name: number for number, name in enumerate(self.templates)}


class _Row(msgspec.Struct, array_like=True):
    """What the list of sentences searches, sorts and filters by."""

    id: str
    text: str
    confidence: float | None
    agreement: float | None  # F1 against the gold tree
    templates: list[int]
    backoffs: list[str]
    marks: list[str]  # further things to filter by


def write_page(
    folder: Path,
    output: Path,
    *,
    gold: Gold | None = None,
    jobs: int | None = None,
    progress: Progress = SILENT,
) -> PageSummary:
    target = Output(output, progress=progress)
    target.check_file(_PAGE_FILE)
    grammar = read_grammar(folder)
    context = _Context(str(folder / DERIVATIONS), grammar.templates, gold.punctuation_tags if gold else set())
    trees = Aligner(_keyed_trees(gold, progress) if gold else iter(()))
    view = GrammarView(grammar)

    def entries() -> Iterator[_Entry]:
        for line, derivation in enumerate(read_derivations(folder), 1):
            view.add(derivation)
            yield line, derivation, trees.take(match_key(derivation.words)) if gold else None

    opening, closing = _frame(folder.resolve().name)
    rows: list[_Row] = []
    with target.file(_PAGE_FILE) as page, progress.task("drawing") as advance:
        page.write(opening)
        for block, block_rows in Workers(jobs).map(_block, context, batched(entries(), _BLOCK_SIZE)):
            page.write(block)
            rows += block_rows
            advance(len(block_rows))
        summary = _summary(rows, context.file, bool(gold))
        if unmatched := sum(1 for _ in trees.left_over()):
            progress.note(f"gold trees that have the words of no sentence, and are not shown: {unmatched:,}")
        templates = [
            (
                name,
                grammar.counts[name],
                template.text,
                bool(template.foot),
                _encodable(template_box(template)),
            )
            for name, template in grammar.templates.items()
        ]
        index = {"rows": rows, "templates": templates, "blockSize": _BLOCK_SIZE, "titles": TITLES}
        page.write(_packed("index", index | {"grammar": view.content()}) + closing)
    return summary


def write_tree_page(
    shown: TreeFiles, output: Path, gold: Gold | None = None, progress: Progress = SILENT
) -> PageSummary:
    golds = Aligner(_keyed_trees(gold, progress) if gold else iter(()))
    punctuation_tags = gold.punctuation_tags if gold else frozenset()
    opening, closing = _frame(Path(shown.name).name)
    rows: list[_Row] = []
    with Output(output, progress=progress).file(_PAGE_FILE) as page:
        page.write(opening)
        for batch in batched(shown.trees(progress), _BLOCK_SIZE):
            block: list[dict[str, Any]] = []
            for name, tree in batch:
                words, own_gold = tree.words(), golds.take(match_key(tree.words()))
                details, agreement = _compared(words, tree, own_gold, punctuation_tags)
                block.append(details | {"etrees": [], "flags": [], "scores": {}})
                rows.append(_Row(name, " ".join(words), None, agreement, [], [], []))
            page.write(_packed("block", block))
        summary = _summary(rows, shown.name, bool(gold))
        index = {"rows": rows, "templates": [], "blockSize": _BLOCK_SIZE, "titles": TITLES}
        page.write(_packed("index", index) + closing)
    return summary


def _summary(rows: list[_Row], file: str, has_gold: bool) -> PageSummary:
    if not rows:
        raise Dep2tagError("has no sentences", file)
    scores = [row.agreement for row in rows if row.agreement is not None]
    if has_gold and not scores:
        raise Dep2tagError("no gold tree has the words of any of these sentences", file)
    return PageSummary(len(rows), len(scores), sum(score < 100 for score in scores))


def _keyed_trees(gold: Gold, progress: Progress) -> Iterator[tuple[str, Tree]]:
    for found in located_trees(gold.files, gold.categories):
        if isinstance(found, Skipped):
            progress.note(f"skipped {found}")
        else:
            yield match_key(found[1].words()), found[1]


def _frame(title: str) -> tuple[bytes, bytes]:
    """The page before and after its data."""
    assets = files("dep2tag.view") / "assets"
    html, style, script = (
        "\n".join((assets / name).read_text(encoding="utf-8") for name in names)
        for names in (
            ["page.html"],
            ["figures.css", "page.css"],
            ["draw.js", "fit.js", "grammar.js", "page.js"],
        )
    )
    opening, _, closing = html.partition("{data}")
    opening = opening.replace("{style}", style).replace("{title}", escape(printable(title)))
    return opening.encode(), closing.replace("{script}", script).encode()


def _packed(kind: str, content: object) -> bytes:
    """Base64 keeps every word of the user's away from the HTML parser."""
    packed = base64.b64encode(zlib.compress(msgspec.json.encode(content), 5))
    return b'<script type="text/plain" class="%b">%b</script>\n' % (kind.encode(), packed)


def _encodable(root: Box) -> Box:
    """The encoder recurses on the C stack, so a deep tree is encoded beforehand, in layers from below."""
    cuts: list[Any] = []
    level, depth = [root], 0
    while level := [child for box in level for child in box.children]:
        depth += 1
        if depth % _LEVELS_AT_ONCE == 0:
            cuts += level
    while cuts:
        box = cuts.pop()  # and let go of, since the layer above holds a copy of its text
        box.children = box.children and msgspec.Raw(msgspec.json.encode(box.children))
    return root


def _block(context: _Context, entries: list[_Entry]) -> tuple[bytes, list[_Row]]:
    described = []
    for line, derivation, gold in entries:
        try:
            described.append(_describe(context, derivation, gold))
        except Dep2tagError as error:
            raise Dep2tagError(error.reason, context.file, line, derivation.id) from None
    return _packed("block", [details for details, _ in described]), [row for _, row in described]


def _compared(
    words: list[str],
    tree: Tree,
    gold: Tree | None,
    punctuation_tags: Set[str],
    figure_of: Callable[[Set[int]], Figure] | None = None,
) -> tuple[dict[str, Any], float | None]:
    """The pictures of a tree and its gold tree, with their differences marked; and its F1."""
    missed, extra = differing_nodes(gold, tree, punctuation_tags) if gold else ([], [])
    wrong = set(map(id, extra))
    figures = {"tree": figure_of(wrong) if figure_of else tree_figure(tree, wrong=wrong)}
    agreement = None
    if gold:
        figures["gold"] = tree_figure(gold, wrong=set(map(id, missed)))
        agreement = score_sentence(gold, tree, punctuation_tags).f1 if missed or extra else 100
    for figure in figures.values():
        figure.roots = [*map(_encodable, figure.roots)]
    return {"words": words, "mirrored": is_right_to_left(words), **figures}, agreement


def _describe(context: _Context, derivation: Derivation, gold: Tree | None) -> tuple[dict[str, Any], _Row]:
    sheet = Sheet(derivation, context.templates)
    numbers = [context.numbers[step.template] for step in sheet.steps]
    trees, agreement = _compared(
        derivation.words, sheet.flat, gold, context.punctuation_tags, sheet.flat_figure
    )
    details = {
        "ds": sheet.ds(),
        "dsConst": sheet.ds_const(),
        "changes": sheet.changes(),
        "etrees": [
            (numbers[place], sheet.words_of_steps[place], ", ".join(sheet.remarks(place)), step.indices)
            for place, step in enumerate(sheet.steps)
        ],
        "flags": sheet.flags(),
        "sets": [group for group in sheet.groups() if group[1]] if derivation.tree_sets else [],
        "derivation": sheet.derivation_figure(),
        "derived": sheet.derived_figure,
        "scores": {"score": derivation.score, "log probability": derivation.log_probability},
        "alternatives": [
            (other.score, other.tree) for other in derivation.alternatives[:_ALTERNATIVES_SHOWN]
        ],
        "alternativeCount": len(derivation.alternatives),
    }
    for figure in details.values():
        if isinstance(figure, Figure):
            figure.roots = [*map(_encodable, figure.roots)]
    backoffs = {step.backoff for step in sheet.steps} | {FALLBACK * derivation.fallback}
    text = " ".join(derivation.words)
    row = _Row(
        derivation.id,
        text,
        derivation.confidence,
        agreement,
        sorted({*numbers}),
        sorted(backoffs - {""}),
        _marks(derivation),
    )
    return trees | details, row


def _marks(derivation: Derivation) -> list[str]:
    marks = {
        "With a rule passed over": any(step.passed_over for step in derivation.etrees),
        "Decided by any override": any(step.override for step in derivation.etrees),
        "Flagged": derivation.breaches or derivation.unmet,
        "With an unmet override": derivation.unmet,
    }
    return [mark for mark, holds in marks.items() if holds] + [
        f"Breaks {name}" for name in derivation.breaches
    ]
