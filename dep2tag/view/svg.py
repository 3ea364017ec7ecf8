"""Pictures as SVG. The page's `draw.js` lays out the same figures with the browser's own text widths."""

from collections.abc import Mapping
from dataclasses import dataclass

from dep2tag.trees.derivation import Derivation
from dep2tag.trees.phrase import Tree
from dep2tag.trees.template import Template
from dep2tag.view import figures
from dep2tag.view.canvas import INK, SIZE, SMALL, Canvas, text_width
from dep2tag.view.figures import Arc, Box, Figure, Graph, is_right_to_left, tree_figure
from dep2tag.view.sheet import ON_BASELINE, TITLES, Picture, Sheet

SIGNATURE = 'class="dep2tag-picture"'

_GREY, _BLUE, _RUST, _TEAL, _VIOLET = "#6f7885", "#0b5394", "#b4451f", "#0f766e", "#7c3aed"
_COLOURS = {figures.ADDED: _GREY, figures.WORD: _BLUE, figures.EMPTY: _RUST}
_DASHED = {"stroke_dasharray": "4 3"}
_DOTTED = {"stroke_dasharray": "1 3"}
_LINKED = {"stroke_dasharray": "1 4", "stroke_width": "2.2", "stroke_linecap": "round"}
_WIDE = 500
_GAP, _ROW, _NOTED_ROW, _ARC_STEP, _LANE, _SET_GAP, _LEAST_WIDTH = 12, 36, 56, 19, 10, 36, 720


def tree_svg(tree: Tree) -> str:
    return _tree_canvas(tree_figure(tree), is_right_to_left(tree.words()), on_baseline=True).to_svg()


def derivation_svg(derivation: Derivation, templates: Mapping[str, Template], part: str = "all") -> str:
    """Each picture under its title, or just one of them, bare. `part` is a key of `sheet.TITLES`."""
    pictures = Sheet(derivation, templates).pictures(part)
    mirrored = is_right_to_left(derivation.words)
    pieces = {name: _canvases(name, picture, mirrored) for name, picture in pictures.items()}
    widest = max(canvas.width for canvases in pieces.values() for canvas in canvases)
    sheet = Canvas(max(widest, _LEAST_WIDTH) if "etrees" in pieces else widest, 0, mirrored)
    for name, canvases in pieces.items():
        if part == "all":
            side = "end" if mirrored else "start"
            sheet.text(0, sheet.height + SIZE, TITLES[name], font_weight="bold", text_anchor=side)
            sheet.height += 28
        _flow(sheet, canvases)
    sheet.height -= 2 * _GAP
    return sheet.to_svg()


def _canvases(name: str, picture: Picture, mirrored: bool) -> list[Canvas]:
    if isinstance(picture, Graph):
        return [_graph_canvas(picture, mirrored)]
    return [_tree_canvas(figure, mirrored, name in ON_BASELINE) for figure in picture]


def _flow(sheet: Canvas, canvases: list[Canvas]) -> None:
    """Add the canvases in rows, like words in a paragraph."""
    left, top = 0.0, sheet.height
    for canvas in canvases:
        if left and left + canvas.width > sheet.width:
            left, top = 0, sheet.height
        sheet.paste(canvas, left, top)
        left += canvas.width + 2 * _GAP
        sheet.height = max(sheet.height, top + canvas.height + 2 * _GAP)


@dataclass
class _Placed:
    """A box with the strip that its subtree takes. `y` is its label's baseline."""

    box: Box
    children: "list[_Placed]"
    own_width: float
    width: float
    left: float = 0
    x: float = 0
    y: float = 0


def _measured(box: Box) -> _Placed:
    children = [_measured(child) for child in box.children]
    own_width = max(text_width(box.label), text_width(box.note, SMALL)) + _GAP
    return _Placed(box, children, own_width, max(own_width, sum(child.width for child in children)))


def _place(node: _Placed, left: float, y: float, found: list[_Placed]) -> None:
    found.append(node)
    node.left, node.y = left, y
    child_left = left + (node.width - sum(child.width for child in node.children)) / 2
    room = _ROW / 2 * min(2, node.width // _WIDE) * (len(node.children) > 2)  # keeps a wide fan's edges apart
    for child in node.children:
        _place(child, child_left, y + room + (_NOTED_ROW if child.box.note else _ROW), found)
        child_left += child.width
    middle = (node.children[0].x + node.children[-1].x) / 2 if node.children else left
    node.x = min(max(middle, left + node.own_width / 2), left + node.width - node.own_width / 2)


def _tree_canvas(figure: Figure, mirrored: bool, on_baseline: bool) -> Canvas:
    nodes: list[_Placed] = []
    is_set = len(figure.roots) > 1
    left = border = 2.0 * _LANE * is_set
    for root in map(_measured, figure.roots):
        _place(root, left, SIZE + 16 * bool(root.box.note), nodes)
        left += root.width + _SET_GAP
    bottom = max(node.y for node in nodes)
    canvas = Canvas(left - _SET_GAP + border, bottom + 6, mirrored)
    for node in nodes:
        for child in node.children:
            _draw_edge(canvas, node, child, bottom if on_baseline and not child.children else child.y)
        box = node.box
        canvas.text(node.x, node.y, box.label, _COLOURS.get(box.style, INK))
        if box.note:
            canvas.text(node.x, node.y - 16, box.note, _GREY, SMALL)
    _draw_links(canvas, figure, {node.box.key: node for node in nodes})
    if is_set:
        _draw_brace(canvas, _LANE, -1)
        _draw_brace(canvas, canvas.width - _LANE, 1)
    return canvas


def _draw_edge(canvas: Canvas, parent: _Placed, child: _Placed, final_y: float) -> None:
    """A leaf that drops to the baseline hangs from a dotted line."""
    steps = [(parent.x, parent.y + 5), (child.x, child.y - SIZE - 14 * bool(child.box.note))]
    colour, more = INK, _DASHED if child.box.style == figures.SUBSTITUTED else {}
    if final_y > child.y:
        steps.append((child.x, final_y - SIZE))
        colour, more = _GREY, _DOTTED
    if child.box.on_link:
        colour, more = _VIOLET, _LINKED
    canvas.path("M", *steps, colour=colour, **more)
    child.y = final_y


def _draw_links(canvas: Canvas, figure: Figure, keyed: dict[str, _Placed]) -> None:
    """Each link has a lane of its own under the leaves, so that it crosses no tree."""
    floor = canvas.height + 3
    for lane, link in enumerate(figure.links):
        source, target = keyed[link.source], keyed[link.target]
        low = floor + (lane + 1.5) * _LANE
        canvas.height = low + 2
        if link.kind == figures.TRACE:
            left, right = target.left + 4, target.left + target.width - 4
            canvas.path("M", (left, floor), (right, floor), colour=_RUST)
            canvas.path(*_bracket(source.x, (left + right) / 2, floor, low), colour=_RUST, **_DASHED)
            canvas.arrowhead((left + right) / 2, floor + 1, _RUST, downwards=False)
            continue
        while target.children:
            target = target.children[0]
        side = 1 if target.x > source.x else -1
        beside = source.left + source.width / 2 + side * (source.width / 2 + _LANE)
        start, corner = (source.x + side * source.own_width / 2, source.y - 5), (beside, source.y - 5)
        steps = "M", start, corner, (beside, low), (target.x, low), (target.x, target.y + 13)
        canvas.path(*steps, colour=_VIOLET, **_LINKED)
        canvas.arrowhead(target.x, target.y + 6, _VIOLET, downwards=False)


def _draw_brace(canvas: Canvas, x: float, outwards: int) -> None:
    inner, outer, middle, end = x - 6 * outwards, x + 6 * outwards, canvas.height / 2, canvas.height
    for tip, step in ((0.0, 8), (end, -8)):
        upper = "M", (inner, tip), "Q", (x, tip), (x, tip + step)
        canvas.path(*upper, "L", (x, middle - step), "Q", (x, middle), (outer, middle), colour=_VIOLET)


def _bracket(start: float, end: float, base: float, far: float) -> list[str | tuple[float, float]]:
    """From `start` on the line `base`, out to the line `far` and back to `end`, with round corners."""
    if start == end:
        return ["M", (end, far), (end, base)]
    across = max(-6.0, min(6.0, (end - start) / 2))
    near = far + (6 if far < base else -6)
    return [
        *("M", (start, base), "L", (start, near), "Q", (start, far), (start + across, far)),
        *("L", (end - across, far), "Q", (end, far), (end, near), "L", (end, base)),
    ]


def _levels(arcs: list[Arc], size: int) -> list[int]:
    """Each arc lies just beyond the shorter ones that it overlaps."""
    heights, levels = [0] * (size + 1), [0] * len(arcs)
    for number in sorted(range(len(arcs)), key=lambda other: abs(arcs[other].head - arcs[other].dependent)):
        first, last = sorted((arcs[number].head, arcs[number].dependent))
        levels[number] = max(heights[first:last]) + 1
        heights[first:last] = [levels[number]] * (last - first)
    return levels


def _centres(graph: Graph) -> tuple[list[float], float]:
    """Each column's middle, from index 1, and the whole width. An arc is longer than its label."""
    ending: list[list[Arc]] = [[] for _ in range(len(graph.columns) + 1)]
    for arc in graph.arcs + graph.roles:
        ending[max(arc.head, arc.dependent)].append(arc)
    centres, right = [0.0], 0.0
    for column, arcs in zip(graph.columns, ending[1:], strict=True):
        small = max(text_width(column.tag, SMALL), text_width(column.roleset, SMALL))
        half = (max(text_width(column.form), small) + _GAP) / 2
        needed = [
            centres[first] + text_width(arc.label, SMALL) + 24 if first else text_width(arc.label, SMALL) / 2
            for arc in arcs
            for first in [min(arc.head, arc.dependent)]
        ]
        centres.append(max([right + half, *needed]))
        right = centres[-1] + half
    return centres, right


def _graph_canvas(graph: Graph, mirrored: bool) -> Canvas:
    centres, width = _centres(graph)
    links = [arc for arc in graph.arcs if arc.head]
    above, below = _levels(links, len(centres)), _levels(graph.roles, len(centres))
    top = (max(above, default=0) + 1) * _ARC_STEP + 8
    floor = top + 40 + 14 * any(column.roleset for column in graph.columns)
    canvas = Canvas(width, floor + max(below, default=0) * _ARC_STEP + 6 * bool(below), mirrored)
    for column, x in zip(graph.columns, centres[1:], strict=True):
        canvas.text(x, top + 18, column.form, _BLUE if column.owner else _RUST)
        canvas.text(x, top + 34, column.tag, _GREY, SMALL)
        if column.roleset:
            canvas.text(x, top + 48, column.roleset, _TEAL, SMALL)
    drawn = [(arc, top, 6.0) for arc in graph.arcs if not arc.head]
    drawn += [(arc, top, top - level * _ARC_STEP) for arc, level in zip(links, above, strict=True)]
    drawn += [(arc, floor, floor + level * _ARC_STEP) for arc, level in zip(graph.roles, below, strict=True)]
    labels = []
    for arc, base, far in drawn:
        colour = _TEAL if far > base else _RUST if arc.changed else INK
        end = centres[arc.dependent]
        start = centres[arc.head] + (5 if arc.head < arc.dependent else -5) if arc.head else end
        canvas.path(*_bracket(start, end, base, far), colour=colour)
        canvas.arrowhead(end, base, colour, downwards=far < base)
        labels.append(((start + end) / 2, far, arc.label, colour))
    for label in labels:
        canvas.label(*label)
    return canvas
