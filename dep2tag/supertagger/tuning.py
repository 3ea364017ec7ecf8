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


_WIDER = (
    Beam((20, 9), (8, 9), (32, 14), 7),
    Beam((50, 13), (14, 14), (48, 24), 10),
    Beam((100, math.inf), (30, math.inf), (24, math.inf), 4),
)
_FOR_TAGGER = Beam((40, 25), (12, 25), (64, math.inf), math.inf)
_WIDEST = Beam((200, math.inf), (30, math.inf), (96, math.inf), math.inf)
# Sure brackets that cross each other leave no parse in a long sentence, whose beams all obey them.
_ACROSS_BRACKETS = Beam((100, math.inf), (30, math.inf), (6, math.inf), math.inf)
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
    first_beam: Beam = Beam((20, 8), (8, 8), (32, 7), 6)

    def beams(self, words: int, prune: bool = True, supertagged: bool = False) -> list[Beam]:
        """In the order of trying. `supertagged` says that the scores are another tagger's."""
        beams = [_FOR_TAGGER] if supertagged else [self.first_beam, *_WIDER]
        widest, last_resorts = (_WIDEST, []) if words <= _LONG else (_WIDER[-1], [_ACROSS_BRACKETS])
        widening = list(dict.fromkeys([*beams, widest]))
        return (widening if prune else widening[::-1]) + last_resorts
