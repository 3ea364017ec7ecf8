"""The templates as one automaton that grows a phrase outwards from its head word.

A *state* is what a template still has to do after it has taken a dependent. From a state, a *move*
climbs over unary nodes, which puts a chain of brackets over the span, to a *port*. A port either takes
a dependent, at a slot or by adjunction, or gives the finished tree to a head. Ports fit if they have
the same *key*. Templates that end alike share their states.
"""

from collections.abc import Collection, Hashable, Sequence
from typing import NamedTuple

import numpy as np

from dep2tag.supertagger.inventory import OTHER, Chain, Numbering
from dep2tag.supertagger.shapes import LEFT, RIGHT, Level, Shape
from dep2tag.trees.derivation import ADJOIN, ROOT, SUBSTITUTE
from dep2tag.trees.template import ROOT_ADDRESS

# Sisters on the two sides of a node give one tree in any order, so only extraction's order is built.
INNER_SISTERS = RIGHT


class Key(NamedTuple):
    operation: str
    symbol: str = ""
    visible: bool = True  # whether the slot or foot is a bracket
    side: int = -1  # of an auxiliary tree


class Port(NamedTuple):
    key: int
    side: int  # on which the dependent stands; -1 is either
    following: int  # the state after taking a dependent; -1 in a port that gives
    column: int  # of the network's classes of site and filler
    address: str = ""


class Tables(NamedTuple):
    """The automaton, for kernels. Key 0 is the sentence's root, and chain 0 is the empty one."""

    first_move: np.ndarray  # (states + 1)
    moves: np.ndarray  # (moves, 3): port, chain, the network's class of that chain
    ports: np.ndarray  # (ports, 4): key, side, following, column


Moves = tuple[tuple[int, Chain], ...]


class Automaton:
    def __init__(self, shapes: Sequence[Shape], starts: Collection[str], numbering: Numbering) -> None:
        self._starts = starts
        self._numbering = numbering
        self._keys = {Key(ROOT): 0}
        self._ports: dict[Port, int] = {}
        self._states: list[Moves] = []
        self._keys_ahead: list[frozenset[int]] = []  # for each state, those that it may yet take
        self._built: dict[Hashable, int] = {}
        self._auxiliary = {_auxiliary_key(shape) for shape in shapes if shape.foot}
        self._slots = {
            Key(SUBSTITUTE, slot.symbol, slot.visible)
            for shape in shapes
            for level in shape.levels
            for slot in level.slots
        }
        first, last = zip(*map(self._add, shapes), strict=True)
        self.first_states = np.array(first, np.int32)
        self.ports = list(self._ports)
        self.operations = [key.operation for key in self._keys]
        self.chains = sorted({(), *(chain for moves in self._states for _, chain in moves)})
        self.tables = self._tables()
        self.takes, self.gives = np.zeros((2, len(shapes), len(self._keys)), bool)
        for template in range(len(shapes)):
            self.takes[template, list(self._keys_ahead[first[template]])] = True
            for port, _ in self._states[last[template]]:
                self.gives[template, self.ports[port].key] = True

    def _tables(self) -> Tables:
        numbers = {chain: number for number, chain in enumerate(self.chains)}
        classes = self._numbering.chains
        moves = [
            (port, numbers[chain], classes.get(chain, OTHER)) for each in self._states for port, chain in each
        ]
        return Tables(
            np.cumsum([0, *map(len, self._states)]).astype(np.int32),
            np.array(moves, np.int32).reshape(-1, 3),
            np.array([port[:4] for port in self.ports], np.int32).reshape(-1, 4),
        )

    def _add(self, shape: Shape) -> tuple[int, int]:
        """The template's first state and its last. They are built from the root down."""
        state = last = self._finish(shape)
        for level in reversed(shape.levels):
            node = level.node
            identity = (
                state,
                level.address,
                node.category,
                node.refinement,
                node.added,
                level.slots,
                level.site,
            )
            if identity not in self._built:
                self._built[identity] = self._level(level, state)
            state = self._built[identity]
        return state, last

    def _finish(self, shape: Shape) -> int:
        root = shape.root
        identity = (shape.filler, shape.side, root.added, bool(shape.levels), bool(shape.foot))
        if identity not in self._built:
            column = len(self._numbering.sites) + self._numbering.fillers.get(shape.filler, OTHER)
            own = (root.category,) if shape.levels else ()
            ends: list[tuple[Key, Chain]] = [(_auxiliary_key(shape), ())]  # the host brackets the result
            if not shape.foot:
                slots = [Key(SUBSTITUTE, root.symbol, visible) for visible in (True, False)]
                ends = [(key, own * key.visible) for key in slots if key in self._slots]
                ends += [(Key(ROOT), own * (not root.added))] * (root.symbol in self._starts)
            moves = tuple((self._port(key, key.side, -1, column), chain) for key, chain in ends)
            self._built[identity] = self._state(moves, frozenset())
        return self._built[identity]

    def _level(self, level: Level, above: int) -> int:
        """The state in which a node is entered from below: first its slots, then adjunction."""
        state = self._adjunction(level, above)
        for slot in reversed(level.slots):
            key = Key(SUBSTITUTE, slot.symbol, slot.visible)
            port = self._port(
                key, slot.side, state, self._numbering.sites.get(slot.site, OTHER), slot.address
            )
            state = self._state(((port, ()),), self._keys_ahead[state] | {self._keys[key]})
        return state

    def _adjunction(self, level: Level, above: int) -> int:
        node = level.node
        # A root's bracket is its place's, so `_finish` has counted it.
        own = (node.category,) * (not node.added and level.address != ROOT_ADDRESS)
        leaving = tuple((port, own + chain) for port, chain in self._states[above])
        kinds = [
            Key(ADJOIN, node.symbol, visible, side) for visible in (False, True) for side in (LEFT, RIGHT)
        ]
        keys = [key for key in kinds if key in self._auxiliary and level.site]
        free, after_outer_sister = len(self._states), len(self._states) + 1
        column = self._numbering.sites.get(level.site, OTHER)
        moves = {}
        for key in keys:
            following = free if key.visible or key.side == INNER_SISTERS else after_outer_sister
            port = self._port(key, key.side, following, column, level.address)
            moves[key] = (port, (node.category,) * key.visible)
        ahead = self._keys_ahead[above] | {self._keys[key] for key in keys}
        self._state((*moves.values(), *leaving), ahead)
        if keys:
            moves.pop(Key(ADJOIN, node.symbol, False, INNER_SISTERS), None)
            self._state((*moves.values(), *leaving), ahead)
        return free

    def _port(self, key: Key, side: int, following: int, column: int, address: str = "") -> int:
        port = Port(self._keys.setdefault(key, len(self._keys)), side, following, column, address)
        return self._ports.setdefault(port, len(self._ports))

    def _state(self, moves: Moves, keys_ahead: frozenset[int]) -> int:
        self._states.append(moves)
        self._keys_ahead.append(keys_ahead)
        return len(self._states) - 1


def _auxiliary_key(shape: Shape) -> Key:
    return Key(ADJOIN, shape.root.symbol, not (shape.foot and shape.foot.added), shape.side)
