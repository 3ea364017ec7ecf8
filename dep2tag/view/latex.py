"""Pictures for LaTeX's `forest` package."""

import re
import unicodedata
from collections.abc import Iterator, Mapping

from dep2tag.trees.derivation import Derivation
from dep2tag.trees.phrase import Tree
from dep2tag.trees.sentence import dependents_of
from dep2tag.trees.template import Template
from dep2tag.view import figures
from dep2tag.view.figures import Box, Figure, Graph, printable, tree_figure
from dep2tag.view.sheet import ON_BASELINE, TITLES, Picture, Sheet

SIGNATURE = "% dep2tag picture 1"

_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "`": r"\textasciigrave{}"}
    | {'"': r"\textquotedbl{}", "'": r"\textquotesingle{}"}
)
_SYMBOLS = {"α": r"$\alpha$", "β": r"$\beta$", "↓": r"$\downarrow$"}
_OUR_SYMBOL = re.compile(r"^[αβ](?=\d)|↓")
_OPTIONS = {
    figures.WORD: ", font=\\itshape",
    figures.ADDED: ", text=gray",
    figures.SUBSTITUTED: ", edge=dashed",
}
_PREAMBLE = r"""\documentclass[multi=forest, border=6pt]{standalone}
\usepackage{iftex}
\ifPDFTeX\usepackage[T1]{fontenc}\usepackage{lmodern}\else\usepackage{fontspec}\fi
\usepackage{forest}"""


def tree_forest(tree: Tree) -> str:
    """A `forest` environment. Words in other scripts than Latin need a font in the document's preamble."""
    return _Writer(with_fonts=False).environment(tree_figure(tree), on_baseline=True)


def derivation_forest(derivation: Derivation, templates: Mapping[str, Template], part: str = "all") -> str:
    """A whole document, with a page for each tree."""
    return _document(Sheet(derivation, templates).pictures(part))


def tree_document(tree: Tree) -> str:
    return _document({"tree": [tree_figure(tree)]})


def _document(pictures: Mapping[str, Picture]) -> str:
    writer = _Writer(with_fonts=True)
    body = []
    for name, picture in pictures.items():
        body.append(f"% {TITLES[name]}")
        for figure in [_as_tree(picture)] if isinstance(picture, Graph) else picture:
            body.append(writer.environment(figure, name in ON_BASELINE))
    fonts = [
        rf"\newfontfamily\font{script}{{Noto Sans {script}}}[Script={script}]"
        if script not in ("Greek", "Cyrillic")
        else rf"\newfontfamily\font{script}{{Noto Serif}}"
        for script in sorted(writer.scripts)
    ]
    engine = "xelatex; change the fonts below to ones that you have" if fonts else "pdflatex or xelatex"
    lines = [f"{SIGNATURE}. Compile with {engine}.", _PREAMBLE, *fonts, r"\begin{document}"]
    return "\n".join([*lines, *body, r"\end{document}", ""])


def _as_tree(graph: Graph) -> Figure:
    """Dependencies as a tree of words, each under its label and roles."""
    boxes = [Box(column.form, figures.WORD if column.owner else figures.EMPTY) for column in graph.columns]
    heads = [0] * len(boxes)
    for arc in graph.arcs:
        heads[arc.dependent - 1], boxes[arc.dependent - 1].note = arc.head, arc.label
    for arc in graph.roles:
        boxes[arc.dependent - 1].note += f" / {arc.label}"
    roots, *below = ([boxes[position - 1] for position in group] for group in dependents_of(heads))
    for box, children in zip(boxes, below, strict=True):
        box.children = children
    return Figure(roots)


class _Writer:
    def __init__(self, with_fonts: bool) -> None:
        self.with_fonts = with_fonts
        self.scripts: set[str] = set()
        self._names: dict[int, str] = {}  # by the `id` of a box

    def environment(self, figure: Figure, on_baseline: bool) -> str:
        self._names = {}
        words = (box.label for root in figure.roots for box in root.boxes() if box.style == figures.WORD)
        mirrored = figures.is_right_to_left(words)
        links = list(self._links(figure, mirrored))
        lines = [
            r"\begin{forest}",
            f"for tree={{parent anchor=south, child anchor=north{', reversed=true' * mirrored}}},",
        ]
        if on_baseline or links:
            lines.append("where n children=0{tier=leaves}{},")
        if len(figure.roots) == 1:
            lines += self._lines(figure.roots[0], 0)
        else:
            lines.append("[, phantom, s sep=3em")
            lines += [*(line for root in figure.roots for line in self._lines(root, 1)), "]"]
        return "\n".join([*lines, *links, r"\end{forest}"])

    def _links(self, figure: Figure, mirrored: bool) -> Iterator[str]:
        """Each link has a lane of its own under the leaves, so that it crosses no tree."""
        keyed = {box.key: box for root in figure.roots for box in root.boxes()}
        places = {key: place for place, key in enumerate(keyed)}
        for lane, link in enumerate(figure.links):
            starts, ends = (
                [box for box in keyed[key].boxes() if not box.children] for key in (link.source, link.target)
            )
            forwards = places[link.source] < places[link.target]
            start, end = self._name(starts[-forwards]), self._name(ends[len(ends) // 2])
            down = f"yshift=-{10 + 5 * lane}pt"
            if link.kind == figures.TRACE:
                yield rf"\draw[->, dashed] ({start}.south) -- ([{down}]{start}.south) -| ({end}.south);"
            else:
                side, aside = ("east", "xshift=1em") if forwards != mirrored else ("west", "xshift=-1em")
                above, corner = self._name(keyed[link.source]), f"[{aside}, {down}]{start}.south {side}"
                yield rf"\draw[->, dotted, thick] ({above}.{side}) -| ({corner}) -| ({end}.south);"

    def _name(self, box: Box) -> str:
        return self._names.setdefault(id(box), f"n{len(self._names) + 1}")

    def _lines(self, root: Box, depth: int) -> Iterator[str]:
        stack: list[tuple[Box | None, int]] = [(root, depth)]  # None closes a bracket
        while stack:
            box, depth = stack.pop()
            yield " " * min(depth, 40) + (self._node(box) if box else "]")
            if box and box.children:
                stack += [(None, depth), *((child, depth + 1) for child in reversed(box.children))]

    def _node(self, box: Box) -> str:
        content, options = self._text(box.label), _OPTIONS.get(box.style, "")
        if box.note:
            content = rf"{{\scriptsize\upshape {self._text(box.note)}}}\\{{{content}}}"
            options += ", align=center"
        if id(box) in self._names:
            options += f", name={self._names[id(box)]}"
        return f"[{{{content}}}{options}" + "]" * (not box.children)

    def _text(self, text: str) -> str:
        spelt = re.sub(r"(?<=[-,])(?=[-,])", "{}", printable(text).translate(_ESCAPES))  # no ligatures
        spelt = _OUR_SYMBOL.sub(lambda found: _SYMBOLS[found[0]], spelt)
        return " ".join(map(self._in_its_font, spelt.split(" "))) if self.with_fonts else spelt

    def _in_its_font(self, word: str) -> str:
        """Each run of characters of another script gets that script's font."""
        return re.sub("[\u0370-\u1dff\u200c\u200d]+", self._switch_font, word)

    def _switch_font(self, run: re.Match[str]) -> str:
        script = unicodedata.name(run[0].strip("\u200c\u200d")[:1] or " ", "SPACE").split()[0].title()
        if script in ("Space", "Latin", "Modifier", "Combining") or not script.isalpha():
            return run[0]
        self.scripts.add(script)
        return rf"{{\upshape\font{script} {run[0]}}}"
