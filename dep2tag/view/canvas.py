"""Marks in a box, written as SVG. They carry their own colours, so that a picture survives any viewer."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dep2tag.view.figures import printable

INK = "#1d2430"
SIZE = 14
SMALL = 11
FONTS = "'Noto Sans', 'Helvetica Neue', Arial, sans-serif"

_SVG = "http://www.w3.org/2000/svg"
_NARROW = frozenset("iljtfrI.,:;'|!()[]-* ")
_BROAD = frozenset("mwMW@%")


class _Mark(NamedTuple):
    tag: str
    attributes: dict[str, object]
    text: str | None = None
    inside: "Sequence[_Mark]" = ()


@dataclass
class Canvas:
    """With `mirrored`, x runs from the right. Set `width` before drawing."""

    width: float = 0
    height: float = 0
    mirrored: bool = False
    marks: list[_Mark] = field(default_factory=list)

    def text(self, x: float, y: float, text: str, colour: str = INK, size: int = SIZE, **more: str) -> None:
        """Centred on x, on the baseline y."""
        attributes = {"x": self._x(x), "y": y, "font_size": size, "fill": colour, **more}
        self.marks.append(_Mark("text", attributes, printable(text)))

    def label(self, x: float, y: float, text: str, colour: str) -> None:
        """Small text that interrupts the line through y."""
        if text:
            width = text_width(text, SMALL) + 4
            self.marks.append(_blank(self._x(x) - width / 2, y - 6, width, 12))
            self.text(x, y + 3.5, text, colour, SMALL)

    def path(self, *steps: str | tuple[float, float], colour: str = INK, **more: str) -> None:
        """The steps are SVG's path commands and their points."""
        self.marks.append(
            _Mark("path", {"d": self._outline(steps), "fill": "none", "stroke": colour, **more})
        )

    def arrowhead(self, x: float, y: float, colour: str, downwards: bool) -> None:
        back = y - 6 if downwards else y + 6
        outline = self._outline(("M", (x, y), "L", (x - 3, back), (x + 3, back), "Z"))
        self.marks.append(_Mark("path", {"d": outline, "fill": colour}))

    def paste(self, other: "Canvas", x: float, y: float) -> None:
        left = self.width - x - other.width if self.mirrored else x
        self.marks.append(_Mark("g", {"transform": f"translate({left:.1f} {y:.1f})"}, inside=other.marks))

    def to_svg(self, margin: int = 10) -> str:
        from lxml import etree  # late, since the other pictures and the API's results do without it

        def add(parent: Any, marks: Sequence[_Mark]) -> None:
            for mark in marks:
                element = etree.SubElement(parent, f"{{{_SVG}}}{mark.tag}", _spelt(mark.attributes))
                element.text = mark.text
                add(element, mark.inside)

        width, height = round(self.width) + 2 * margin, round(self.height) + 2 * margin
        frame = {"class": "dep2tag-picture", "width": width, "height": height}
        frame |= {
            "viewBox": f"-{margin} -{margin} {width} {height}",
            "font_family": FONTS,
            "text_anchor": "middle",
        }
        default_namespace: Any = {None: _SVG}
        root = etree.Element(f"{{{_SVG}}}svg", _spelt(frame), default_namespace)
        add(root, [_blank(-margin, -margin, width, height), *self.marks])
        return etree.tostring(root, encoding="unicode", pretty_print=True)

    def _x(self, x: float) -> float:
        return self.width - x if self.mirrored else x

    def _outline(self, steps: tuple[str | tuple[float, float], ...]) -> str:
        return " ".join(
            step if isinstance(step, str) else f"{self._x(step[0]):.1f},{step[1]:.1f}" for step in steps
        )


def _blank(x: float, y: float, width: float, height: float) -> _Mark:
    return _Mark("rect", {"x": x, "y": y, "width": width, "height": height, "fill": "#fff"})


def _spelt(attributes: dict[str, object]) -> dict[str, str]:
    """A name's `_` stands for SVG's `-`, so that it can be a keyword."""
    return {
        name.replace("_", "-"): f"{value:.1f}" if isinstance(value, float) else str(value)
        for name, value in attributes.items()
    }


def text_width(text: str, size: int = SIZE) -> float:
    """An estimate, since the font is the viewer's."""
    return size * sum(map(_character_width, printable(text)))


def _character_width(character: str) -> float:
    if character.isascii():
        return (
            0.34
            if character in _NARROW
            else 0.92
            if character in _BROAD
            else 0.68
            if character.isupper()
            else 0.59
        )
    category = unicodedata.category(character)
    if category in ("Mn", "Me", "Cf"):
        return 0
    return 1 if unicodedata.east_asian_width(character) in "WF" else 0.3 if category == "Mc" else 0.66
