"""Derivation as a branching process (Joshi and Sarkar 2003, section 14.5): trees draw trees from pools."""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from dep2tag.ostag.model import GenerativeModel
from dep2tag.ostag.probabilities.layout import NO_MANNER, Choice, Site
from dep2tag.trees.grammar import NO_ADJUNCTION

START_POOL = 0
_DENSE_SIZE = 300


class Draw(NamedTuple):
    """A node takes `mean` trees from a pool. A slot must take one, as must a node without `none`."""

    address: str
    pool: int
    mean: float
    obligatory: bool


class Process:
    """A type is a tree at a level of adjunction on spines. A pool is a distribution over types.

    Nodes that share a distribution share a pool, which keeps the matrices small.
    """

    def __init__(self, model: GenerativeModel, full_tag: bool) -> None:
        """With `full_tag` no level bounds the spines, and the grammar's `adjoin` lines count."""
        self._model = model
        self._full_tag = full_tag
        self._probabilities = model.probabilities
        self._layout = layout = model.structure.layout
        self.types = [(name, level) for name, level in layout.sites if not (level and full_tag)]
        self._numbers = {key: number for number, key in enumerate(self.types)}
        self._pool_numbers: dict[Hashable, int] = {}
        self._rates: dict[Site, list[float]] = {}
        self.pools: list[dict[int, float]] = []
        initials = [name for choice in layout.starts for name in choice.outcomes]
        self._add_pool("start", {name: model.start(name) for name in initials}, 0)
        self.draws = [list(self._draws(name, level)) for name, level in self.types]

    def _draws(self, name: str, level: int) -> Iterator[Draw]:
        layout, adjunctions = self._layout, self._model.grammar.adjunctions
        for address, choice in layout.slots[name].items():
            yield Draw(address, self._pool(choice, 0), 1.0, True)
        if self._full_tag and adjunctions:
            for address in layout.templates[name].children:
                if (name, address) in adjunctions:
                    yield self._stated_draw(address, adjunctions[name, address])
            return
        for address, site in layout.sites[name, level].items():
            below = 0 if self._full_tag else layout.level_of(layout.templates[name], address, level)
            for choice, mean in zip(site.choices.values(), self._mean_adjunctions(site), strict=True):
                if mean > 0:
                    yield Draw(address, self._pool(choice, below), mean, False)

    def _stated_draw(self, address: str, weights: dict[str, float]) -> Draw:
        if id(weights) not in self._pool_numbers:
            total = sum(weights.values()) or 1
            chances = {name: weight / total for name, weight in weights.items() if name != NO_ADJUNCTION}
            self._add_pool(id(weights), chances, 0)
        return Draw(address, self._pool_numbers[id(weights)], 1.0, not weights.get(NO_ADJUNCTION))

    def _pool(self, choice: Choice, level: int) -> int:
        if (choice, level) not in self._pool_numbers:
            chances = self._probabilities[choice.first : choice.first + len(choice.outcomes)].tolist()
            self._add_pool((choice, level), dict(zip(choice.outcomes, chances, strict=True)), level)
        return self._pool_numbers[choice, level]

    def _add_pool(self, key: Hashable, chances: dict[str, float], level: int) -> None:
        self._pool_numbers[key] = len(self.pools)
        self.pools.append({self._numbers[name, level]: chance for name, chance in chances.items() if chance})

    def _mean_adjunctions(self, site: Site) -> list[float]:
        """How many trees of each manner pile up at a site, from the Markov chain of its decisions."""
        if site not in self._rates:
            states, manners = list(site.decisions), list(site.choices)
            go_on = self._probabilities[[[site.go_on(state, way) for way in manners] for state in states]]
            leads_to = np.array(
                [[self._layout.state_after(way) == state for state in states] for way in manners]
            )
            # Rounding may leave no room to stop; the least leak keeps the system solvable.
            chain = np.eye(len(states)) - go_on @ leads_to * (1 - 1e-15)
            self._rates[site] = np.linalg.solve(chain, go_on)[states.index(NO_MANNER)].tolist()
        return self._rates[site]

    def reachable(self) -> set[int]:
        pools, seen = [START_POOL], {START_POOL}
        types: set[int] = set()
        for pool in pools:
            for number in self.pools[pool].keys() - types:
                types.add(number)
                new = {draw.pool for draw in self.draws[number]} - seen
                seen |= new
                pools += new
        return types

    def obstacles(self) -> dict[int, Draw]:
        """The types that no finite derivation finishes, each with a node that cannot be satisfied."""
        unmet = [{draw.pool: draw for draw in draws if draw.obligatory} for draws in self.draws]
        members: list[list[int]] = [[] for _ in self.types]
        waiting: list[list[int]] = [[] for _ in self.pools]
        for pool, chances in enumerate(self.pools):
            for number in chances:
                members[number].append(pool)
        for number, draws in enumerate(unmet):
            for pool in draws:
                waiting[pool].append(number)
        finished = [number for number, draws in enumerate(unmet) if not draws]
        for number in finished:
            for pool in members[number]:
                while waiting[pool]:
                    del unmet[other := waiting[pool].pop()][pool]
                    finished += [] if unmet[other] else [other]
        return {number: next(iter(draws.values())) for number, draws in enumerate(unmet) if draws}

    def spectral_radius(self) -> tuple[float, int]:
        """The radius of the expectation matrix of what can be reached, and the type that adds most to it.

        The matrix has a row for each tree and each node, as the paper's has. A generation takes two of
        its steps, so its radius is the square root of that from pools to pools.
        """
        reachable = self.reachable()
        draws = [[draw for draw in draws if number in reachable] for number, draws in enumerate(self.draws)]
        needs = _matrix([[(draw.pool, draw.mean) for draw in row] for row in draws], len(self.pools))
        gives = _matrix([list(chances.items()) for chances in self.pools], len(self.types))
        generation = gives @ needs
        count, components = csgraph.connected_components(generation, connection="strong")
        radii = np.bincount(components, generation.diagonal(), count)
        for component in np.flatnonzero(np.bincount(components) > 1):
            members = np.flatnonzero(components == component)
            radii[component] = _perron_root(generation[members][:, members])
        worst = (components == radii.argmax()).astype(float)
        return float(np.sqrt(radii.max())), int(((worst @ gives) * (needs @ worst)).argmax())


def _matrix(rows: list[list[tuple[int, float]]], width: int) -> sparse.csr_matrix:
    numbers = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
    columns, values = np.array([cell for row in rows for cell in row]).reshape(-1, 2).T
    return sparse.csr_matrix((values, (numbers, columns.astype(int))), (len(rows), width))


def _perron_root(block: sparse.csr_matrix) -> float:
    size = block.shape[0]
    if size > _DENSE_SIZE:
        try:  # the root is the eigenvalue furthest to the right, even where others are as long
            return float(
                linalg.eigs(block, 1, which="LR", v0=np.ones(size), maxiter=1000, tol=1e-10)[0][0].real
            )
        except linalg.ArpackError:
            pass
    return float(np.abs(np.linalg.eigvals(block.toarray())).max())
