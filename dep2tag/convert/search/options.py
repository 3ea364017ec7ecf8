"""What the search chooses among, and from whom it gets it."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, Protocol

from dep2tag.extract.outlines import BRINGS_LAYER, FIXED, Etree, Foot, Move


class Site(NamedTuple):
    """Where a phrase is wanted. An empty label is any, and an empty `how` is anywhere at all."""

    label: str = ""
    how: str = ""

    def foot(self, adjunct_on_left: bool) -> Foot | None:
        return None if self.how == FIXED else Foot(self.label, self.how in BRINGS_LAYER, adjunct_on_left)


ANYWHERE = Site()
ANY_SLOT = Site("", FIXED)


class Option(NamedTuple):
    """An etree that a word may anchor. With `moves`, the places of its dependents are settled too."""

    etree: Etree
    score: float
    top: str  # the label that a slot for it would have
    is_plain: bool = False  # whether it is the profile's projection
    moves: tuple[Move, ...] | None = None


# For each argument of a word, the labels that its phrase can have, each with its best score, best first.
Tops = Mapping[int, list[tuple[str, float]]]


class Evidence(Protocol):
    def options(self, word: int, site: Site, tops: Tops, is_open: bool) -> Iterable[Option]:
        """Those of the word's own set, and with `is_open` those of the rest of the ladder too."""
