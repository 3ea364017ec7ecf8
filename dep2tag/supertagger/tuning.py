"""How much each scorer counts, and how much of its choice the chart is given."""

import math
from typing import Annotated, NamedTuple

from msgspec import Meta, Struct

_Weight = Annotated[float, Meta(gt=0, le=100)]
_Limit = tuple[Annotated[int, Meta(ge=1, le=1000)], Annotated[float, Meta(gt=0)]]


class Beam(NamedTuple):
    """Each pair is how many are kept at most, and how far below the best in log probability."""

    templates: _Limit  # for a word
    heads: _Limit  # for a word
    ports: _Limit  # in a cell
    crossing: float  # no item crosses a bracket whose log odds are higher


_BEAMS = (
    Beam((20, 8), (8, 8), (32, 7), 6),
    Beam((20, 9), (8, 9), (32, 14), 7),
    Beam((50, 13), (14, 14), (48, 24), 10),
    Beam((100, math.inf), (30, math.inf), (24, math.inf), 4),
)
_WIDEST = Beam((200, math.inf), (30, math.inf), (96, math.inf), math.inf)
# Sure brackets that cross each other leave no parse in a long sentence, whose beams all obey them.
LAST_RESORT = Beam((100, math.inf), (30, math.inf), (6, math.inf), math.inf)
_LONG = 70  # words; past this, the widest beam's forest would not fit in the chart


class Tuning(Struct, frozen=True):
    """A model keeps its own, so that it always parses alike. Never change a default: old files have none.

    The scorers see the same facts, so each one's log probability counts for less than the whole.
    """

    template: _Weight = 0.35
    link: _Weight = 0.55
    site: _Weight = 0.15
    filler: _Weight = 0.15
    span: _Weight = 0.45
    chain: _Weight = 0.2
    first_beam: Beam = _BEAMS[0]

    @property
    def beams(self) -> tuple[Beam, ...]:
        return self.first_beam, *_BEAMS[1:]


def last_beam(words: int) -> Beam:
    """The widest beam that a sentence of this length can have."""
    return _WIDEST if words <= _LONG else _BEAMS[-1]
