"""Pictures for a terminal. A word ends its line, so no script's width or direction upsets the lines."""

from collections.abc import Iterator, Mapping

from dep2tag.trees.derivation import Derivation
from dep2tag.trees.phrase import Tree
from dep2tag.trees.sentence import dependents_of, top_down
from dep2tag.trees.template import Template
from dep2tag.view import figures
from dep2tag.view.figures import Box, Figure, Graph, printable, tree_figure
from dep2tag.view.sheet import TITLES, Sheet, place_key

_UP, _DOWN, _LEFT, _RIGHT = 1, 2, 4, 8
_STROKES = " ╵╷│╴┘┐┤╶└┌├─┴┬┼"  # by the sum of their directions
_OPERATIONS = {figures.SUBSTITUTED: "substituted", figures.ADJOINED: "adjoined"}
# Past this margin, numbers take the place of strokes, or the text would grow as the square of the depth.
_WIDEST = 200


def tree_text(tree: Tree) -> str:
    return "\n".join(_outline(tree_figure(tree).roots[0]))


def derivation_text(derivation: Derivation, templates: Mapping[str, Template], part: str = "all") -> str:
    """Each picture under its title, or just one of them. `part` is a key of `sheet.TITLES`."""
    sheet = Sheet(derivation, templates)
    sections = []
    for name, picture in sheet.pictures(part).items():
        if isinstance(picture, Graph):
            lines = _graph_lines(picture)
            if name == "ds-const":
                lines += _change_lines(sheet)
        elif name == "etrees":
            lines = [line for figure in picture for line in _etree_lines(sheet, figure)]
        else:
            lines = list(_outline(picture[0].roots[0]))
        sections.append("\n".join([TITLES[name], *(f"  {line}" for line in lines)]))
    if part == "all" and (flags := sheet.flags()):
        sections.append("\n".join(["Flagged", *(printable(f"  {flag}") for flag in flags)]))
    return "\n\n".join(sections)


def _outline(root: Box) -> Iterator[str]:
    """A phrase with one child shares its line; an etree in a derivation never does."""
    stack = [(root, "", "", 0)]
    while stack:
        box, first, rest, level = stack.pop()
        chain = [box]
        while len(chain[-1].children) == 1 and box.style not in _OPERATIONS:
            chain.append(chain[-1].children[0])
        operation = (
            f"{_OPERATIONS[box.style]} at {box.note}: " if box.note and box.style in _OPERATIONS else ""
        )
        margin = first if len(first) <= _WIDEST else f"[level {level}] "
        yield printable(margin + operation + " ─ ".join(link.label for link in chain))
        rest = (rest + " " * sum(len(link.label) + 3 for link in chain[:-1]))[:_WIDEST]
        for place, child in enumerate(reversed(chain[-1].children)):
            branch, below = ("├─ ", "│  ") if place else ("└─ ", "   ")
            stack.append((child, rest + branch, rest + below, level + 1))


def _change_lines(sheet: Sheet) -> Iterator[str]:
    for rule, nodes in sheet.changes():
        for node, edits in nodes:
            yield printable(f"* rule {rule}: {node} {edits}")


def _etree_lines(sheet: Sheet, figure: Figure) -> Iterator[str]:
    for root in figure.roots:
        remarks = ", ".join(sheet.remarks(-1 - root.owner))
        yield printable(f"{root.note:<4}{f'[{remarks}] ' if remarks else ''}{_bracketed(root)}")
    if not figure.links:
        return
    labels = {box.key: f"{box.label} of {root.note}" for root in figure.roots for box in root.boxes()}
    members = ", ".join(root.note for root in figure.roots)
    for found in sheet.derivation.tree_sets:
        if antecedent := labels.get(place_key(found.antecedent)):
            trace = labels[place_key(found.trace)]
            yield printable(f"tree set {{{members}}}: the node above {antecedent} dominates {trace}")


def _bracketed(box: Box) -> str:
    return (
        f"({box.label} {' '.join([_bracketed(child) for child in box.children])})"
        if box.children
        else box.label
    )


def _graph_lines(graph: Graph) -> list[str]:
    heads, labels = [0] * len(graph.columns), [""] * len(graph.columns)
    for arc in graph.arcs:
        heads[arc.dependent - 1], labels[arc.dependent - 1] = arc.head, arc.label + "*" * arc.changed
    roles = [[column.roleset] if column.roleset else [] for column in graph.columns]
    for arc in graph.roles:
        predicate = graph.columns[arc.head - 1]
        roles[arc.dependent - 1].append(f"{arc.label} of {predicate.roleset or predicate.form}")
    tags = [column.tag for column in graph.columns]
    label_width, tag_width = (max(map(len, texts), default=0) for texts in (labels, tags))
    return [
        printable(f"{branch} {label:<{label_width}}  {tag:<{tag_width}}  {column.form}")
        + (printable(f"  [{', '.join(notes)}]") if notes else "")
        for branch, label, tag, column, notes in zip(
            _branches(heads) or _numbered(heads), labels, tags, graph.columns, roles, strict=True
        )
    ]


def _numbered(heads: list[int]) -> list[str]:
    width = len(str(len(heads)))
    return [f"{row:>{width}} under {head:<{width}}" for row, head in enumerate(heads, 1)]


def _branches(heads: list[int]) -> list[str] | None:
    """Each head gets a vertical trunk, to the right of its own head's and clear of the other trunks."""
    dependents = dependents_of(heads)
    trunks = {0: -1}
    cells: list[dict[int, int]] = [{} for _ in dependents]
    for head in top_down(dependents):
        rows = range(min([head, *dependents[head]]), max([head, *dependents[head]]) + 1)
        trunk = trunks[heads[head - 1]] + 1
        while any(trunk in cells[row] for row in rows):
            trunk += 1
        if 2 * trunk > _WIDEST:
            return None
        trunks[head] = trunk
        for row in rows if dependents[head] else ():
            cells[row][trunk] = _UP * (row > rows[0]) + _DOWN * (row < rows[-1])
    width = max(trunks.values()) + 1
    lines = []
    for row, head in enumerate(heads, 1):
        start = trunks.get(head, -1)
        strokes = [
            _STROKES[cells[row].get(column, 0) + _LEFT * (column > start) + _RIGHT * (column >= start)]
            + ("─" if column >= start else " ")
            for column in range(width)
        ]
        lines.append("".join(strokes)[:-1])
    return lines
