"""Marks in a box, written as SVG. They carry their own colours, so that a picture survives any viewer."""

import unicodedata
from dataclasses import dataclass, field
from html import escape

from dep2tag.view.figures import printable

INK = "#1d2430"
SIZE = 14
SMALL = 11
FONTS = "'Noto Sans', 'Helvetica Neue', Arial, sans-serif"

_NARROW = frozenset("iljtfrI.,:;'|!()[]-* ")
_BROAD = frozenset("mwMW@%")


@dataclass
class Canvas:
    """With `mirrored`, x runs from the right. Set `width` before drawing."""

    width: float = 0
    height: float = 0
    mirrored: bool = False
    marks: list[str] = field(default_factory=list)

    def text(
        self, x: float, y: float, text: str, colour: str = INK, size: int = SIZE, more: str = ""
    ) -> None:
        """Centred on x, on the baseline y."""
        place = f'x="{self._x(x):.1f}" y="{y:.1f}" font-size="{size}" fill="{colour}"'
        self.marks.append(f"<text {place}{more}>{escape(printable(text))}</text>")

    def label(self, x: float, y: float, text: str, colour: str) -> None:
        """Small text that interrupts the line through y."""
        if text:
            width = text_width(text, SMALL) + 4
            place = f'x="{self._x(x) - width / 2:.1f}" y="{y - 6:.1f}" width="{width:.1f}" height="12"'
            self.marks.append(f'<rect {place} fill="#fff"/>')
            self.text(x, y + 3.5, text, colour, SMALL)

    def path(self, *steps: str | tuple[float, float], colour: str = INK, more: str = "") -> None:
        """The steps are SVG's path commands and their points."""
        self.marks.append(f'<path d="{self._outline(steps)}" fill="none" stroke="{colour}"{more}/>')

    def arrowhead(self, x: float, y: float, colour: str, downwards: bool) -> None:
        back = y - 6 if downwards else y + 6
        outline = self._outline(("M", (x, y), "L", (x - 3, back), (x + 3, back), "Z"))
        self.marks.append(f'<path d="{outline}" fill="{colour}"/>')

    def paste(self, other: "Canvas", x: float, y: float) -> None:
        left = self.width - x - other.width if self.mirrored else x
        self.marks += [f'<g transform="translate({left:.1f} {y:.1f})">', *other.marks, "</g>"]

    def to_svg(self, margin: int = 10) -> str:
        width, height = round(self.width) + 2 * margin, round(self.height) + 2 * margin
        return "\n".join(
            [
                f'<svg xmlns="http://www.w3.org/2000/svg" class="dep2tag-picture" width="{width}"'
                f' height="{height}" viewBox="-{margin} -{margin} {width} {height}" font-family="{FONTS}"'
                ' text-anchor="middle">',
                f'<rect x="-{margin}" y="-{margin}" width="{width}" height="{height}" fill="#fff"/>',
                *self.marks,
                "</svg>\n",
            ]
        )

    def _x(self, x: float) -> float:
        return self.width - x if self.mirrored else x

    def _outline(self, steps: tuple[str | tuple[float, float], ...]) -> str:
        return " ".join(
            step if isinstance(step, str) else f"{self._x(step[0]):.1f},{step[1]:.1f}" for step in steps
        )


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
