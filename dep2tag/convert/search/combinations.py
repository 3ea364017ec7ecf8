"""All the combinations of Table 2, lines 18 to 21, as a forest that is built bottom up and read best first.

An item is a word's phrase at a site, or what is left to do in an etree whose dependents are being placed.
"""

import math
from collections.abc import Iterator, Mapping
from itertools import count
from typing import NamedTuple

from dep2tag.convert.overrides import Demand
from dep2tag.convert.search.options import ANY_SLOT, ANYWHERE, Evidence, Option, Site, Tops
from dep2tag.extract.analysis import category_of
from dep2tag.extract.frames import Frames
from dep2tag.extract.outlines import ABOVE, BESIDE, FIXED, INSIDE, OVER, Fixed, Move, Outline
from dep2tag.learning.k_best import KBest, Way
from dep2tag.trees.sentence import top_down

BROKEN_OVERRIDE = 1e7  # outweighs all else, so that an override is broken only where it cannot be met
_INNER_LEFTS = 6  # past so many dependents on the left, the right goes first where it can, to bound the time


class Combination(NamedTuple):
    score: float
    options: dict[int, Option]  # by word
    moves: dict[int, list[Move]]


class _Item:
    """An edge is a score, what it decides, and two items below."""

    __slots__ = ("best", "choice", "edges")

    def __init__(self, edges: "list[_Edge]") -> None:
        totals = [score + left.best + right.best for score, _, left, right in edges] or [0.0]
        self.edges = edges
        self.best: float = max(totals)
        self.choice = totals.index(self.best)

    def way(self, edge: int | None = None) -> "Way[_Item]":
        score, _, left, right = self.edges[edge := self.choice if edge is None else edge]
        return Way(-(score + left.best + right.best), edge, left, right)

    def ways(self) -> "list[Way[_Item]]":
        return [self.way(edge) for edge in range(len(self.edges))]


_Edge = tuple[float, tuple[int, Option | Move] | None, _Item, _Item]
_DONE = _Item([])


class Combinations:
    """A word's set is opened to the rest of the ladder only if it, or its head, has no phrase otherwise.

    An etree is not tried at a site if, with each dependent at its best, it would be `beam` behind another.
    """

    def __init__(
        self, frames: Frames, evidence: Evidence, demands: Mapping[int, Demand], beam: float = math.inf
    ) -> None:
        self.frames, self.evidence, self.demands = frames, evidence, demands
        self.beam = beam
        self._phrases: dict[int, dict[Site, _Item | None]] = {word: {} for word in frames.word_positions}
        self._placings: dict[tuple[int, Outline, tuple[Move, ...] | None], _Item | None] = {}
        self._tops: dict[int, Tops] = {}
        self._ceilings = dict.fromkeys(range(len(frames.dependents)), 0.0)  # the dependents' best, summed
        self._open: set[int] = set()

    def best_first(self, opened: set[int]) -> Iterator[Combination]:
        self._open |= opened
        order = top_down(self.frames.dependents)
        for word in reversed(order):
            if word in self._phrases:
                if not self.phrase(word, ANYWHERE):
                    self._open_up(word)
                anywhere = self.phrase(word, ANYWHERE)
                assert anywhere is not None  # a plain projection takes any dependents
                self._ceilings[self.frames.tokens[word - 1].head] += anywhere.best
        goal = self.phrase(order[0], ANY_SLOT)
        assert goal is not None
        ranking = KBest(_Item.way, _Item.ways, _DONE)
        for rank in count():
            if (way := ranking.way(goal, rank)) is None:
                return
            yield self._read(ranking, goal, rank, -way.cost)

    def phrase(self, word: int, site: Site) -> _Item | None:
        known = self._phrases[word]
        if site not in known:
            options = self.evidence.options(word, site, self._tops_below(word), word in self._open)
            if site != ANYWHERE and (demand := self.demands.get(word)):  # only a site settles the foot
                options = [
                    each._replace(score=each.score - BROKEN_OVERRIDE * bool(demand.broken_by(each.etree)))
                    for each in options
                ]
            edges: list[_Edge] = []
            best, reach = -math.inf, self._ceilings[word] + (0 if site == ANYWHERE else self.beam)
            for option in sorted(options, key=lambda option: -option.score):
                if option.score + reach <= best:
                    break
                if below := self._below(word, option):
                    edges.append((option.score, (word, option), below, _DONE))
                    best = max(best, option.score + below.best)
            known[site] = _Item(edges) if edges else None
        return known[site]

    def _open_up(self, word: int) -> None:
        for member in [word, *self.frames.dependents[word]]:
            if member in self._phrases:
                self._open.add(member)
                self._phrases[member].clear()
        del self._tops[word]
        self._placings = {key: item for key, item in self._placings.items() if key[0] != word}

    def _tops_below(self, word: int) -> Tops:
        if word not in self._tops:
            self._tops[word] = {
                argument: self._tops_of(argument)
                for argument in self.frames.fixed(word)
                if argument in self._phrases
            }
        return self._tops[word]

    def _tops_of(self, argument: int) -> list[tuple[str, float]]:
        item, tops = self.phrase(argument, ANY_SLOT), dict[str, tuple[str, float]]()
        for way in sorted(item.ways()) if item else ():
            assert item and (decision := item.edges[way.edge][1]) and isinstance(decision[1], Option)
            tops.setdefault(category_of(decision[1].top), (decision[1].top, -way.cost))
        return list(tops.values())

    def _below(self, word: int, option: Option) -> _Item | None:
        """The same at every site."""
        if not self.frames.dependents[word]:
            return None if option.etree.outline.fixed else _DONE
        key = word, option.etree.outline, option.moves
        if key not in self._placings:
            self._placings[key] = self._place(*key)
        return self._placings[key]

    def _place(self, word: int, outline: Outline, moves: tuple[Move, ...] | None) -> _Item | None:
        fixed = self.frames.fixed(word)
        if not _fits(outline, word, fixed, self.frames):
            return None
        if moves is None:
            return _Placing(self, word, outline).rest(_State(0, 0, 0))
        rest, contents = _DONE, dict(zip(fixed, outline.fixed, strict=True))
        for move in reversed(moves):
            if not (dependent := self.dependent(move, contents)):
                return None
            rest = _Item([(0.0, (word, move), dependent, rest)])
        return rest

    def dependent(self, move: Move, contents: Mapping[int, Fixed]) -> _Item | None:
        if move.how != FIXED:
            return self.phrase(move.dependent, Site(move.label, move.how))
        content = contents[move.dependent].content
        return (
            self.phrase(move.dependent, Site(category_of(content), FIXED))
            if isinstance(content, str)
            else _DONE
        )

    def _read(self, ranking: KBest[_Item], goal: _Item, rank: int, score: float) -> Combination:
        found = Combination(score, {}, {word: [] for word in self._phrases})
        waiting = [(goal, rank)]
        for item, rank in waiting:
            if item is _DONE:
                continue
            if rank and (way := ranking.way(item, rank)):
                edge, left_rank, right_rank = way.edge, way.left_rank, way.right_rank
            else:
                edge, left_rank, right_rank = item.choice, 0, 0
            _, decision, left, right = item.edges[edge]
            waiting += (left, left_rank), (right, right_rank)
            if decision:
                word, choice = decision
                if isinstance(choice, Move):
                    found.moves[word].append(choice)
                else:
                    found.options[word] = choice
        return found


def _fits(outline: Outline, word: int, fixed: list[int], frames: Frames) -> bool:
    """Whether the etree has a slot or the right EC for each member of the word's frame."""
    if len(fixed) != len(outline.fixed):
        return False
    for position, (_, on_left, content) in zip(fixed, outline.fixed, strict=True):
        token = frames.tokens[position - 1]
        kind = None if isinstance(content, str) else content[0]
        if on_left != (position < word) or kind != (token.form if token.empty else None):
            return False
    return True


class _State(NamedTuple):
    """A node on the way up from the anchor, and how many dependents are in or under it."""

    level: int
    lefts: int
    rights: int
    has_left: bool = False  # within a node the right side comes first, so each tree is built in one way
    is_layer: bool = False
    is_full: bool = False  # in a binary scheme: whether the node has its one phrase


class _Placing:
    """Every site and order of one word's adjuncts in one etree."""

    def __init__(self, search: Combinations, word: int, outline: Outline) -> None:
        frames = search.frames
        self.search, self.word, self.frames = search, word, frames
        self.categories = [*map(category_of, outline.spine)]
        self.fixed = dict(zip(frames.fixed(word), outline.fixed, strict=True))
        self.left = [other for other in reversed(frames.dependents[word]) if other < word]
        self.right = [other for other in frames.dependents[word] if other > word]
        # For each level, how many dependents must be taken on the left and on the right before it is left.
        self.due = [[0, 0] for _ in outline.spine]
        for side, dependents in enumerate((self.left, self.right)):
            for taken, dependent in enumerate(dependents, 1):
                for due in self.due[self.fixed[dependent].level :] if dependent in self.fixed else ():
                    due[side] = taken
        self._rests: dict[_State, _Item | None] = {}

    def rest(self, state: _State) -> _Item | None:
        if state not in self._rests:
            edges: list[_Edge] = []
            for move, following in self._moves(state):
                dependent = self.search.dependent(move, self.fixed) if move else _DONE
                if dependent and (rest := self.rest(following) if following else _DONE):
                    edges.append((0.0, move and (self.word, move), dependent, rest))
            self._rests[state] = _Item(edges) if edges else None
        return self._rests[state]

    def _moves(self, state: _State) -> list[tuple[Move | None, _State | None]]:
        """Each way on: a dependent joins this node or brings a layer, or the node is left for the next."""
        level, category = state.level, self.categories[state.level]
        moves: list[tuple[Move | None, _State | None]] = []
        can_close = state.lefts >= self.due[level][0] and state.rights >= self.due[level][1]
        following = self.right[state.rights : state.rights + 1] + self.left[state.lefts : state.lefts + 1]
        for dependent in following if level else ():
            on_left = dependent < self.word
            if on_left and moves and min(state.lefts, len(self.right)) >= _INNER_LEFTS:
                break
            is_phrase = self._counts_as_phrase(dependent)
            taken = level, state.lefts + on_left, state.rights + (not on_left), on_left
            can_join = on_left or not state.has_left
            if dependent in self.fixed:
                if can_join and not state.is_layer and self.fixed[dependent].level == level:
                    moves.append(
                        (Move(dependent, level, FIXED, category), _State(*taken, False, state.is_full))
                    )
                continue
            if (
                can_join
                and not (is_phrase and state.is_full)
                and (state.is_layer or self._takes_sisters(level))
            ):
                move = Move(dependent, level, BESIDE if state.is_layer else INSIDE, category)
                moves.append((move, _State(*taken, state.is_layer, state.is_full or is_phrase)))
            if can_close:
                move = Move(dependent, level, ABOVE if state.is_layer else OVER, category)
                moves.append((move, _State(*taken, True, is_phrase)))
        if can_close and level + 1 < len(self.categories):
            is_full = any(
                each.level == level + 1 and self._counts_as_phrase(other)
                for other, each in self.fixed.items()
            )
            moves.append((None, _State(level + 1, state.lefts, state.rights, is_full=is_full)))
        elif state.lefts == len(self.left) and state.rights == len(self.right):
            moves.append((None, None))
        return moves

    def _counts_as_phrase(self, dependent: int) -> bool:
        profile = self.frames.profile
        return profile.binary and not profile.is_punctuation(self.frames.tokens[dependent - 1])

    def _takes_sisters(self, level: int) -> bool:
        """With a sister, a node that only repeats the one below would be a layer, and another etree's."""
        repeats = level > 1 and self.categories[level] == self.categories[level - 1]
        return not repeats or any(each.level == level for each in self.fixed.values())
