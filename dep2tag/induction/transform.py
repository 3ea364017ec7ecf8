"""A sampled TAG, refined by Goodman index, as a TSG (Yamangil and Shieber 2013, sections 4 and 5).

Each site that trees adjoin at becomes a slot with a symbol of its own, such as `NP^#7`. The site's subtree
fills that slot, and so does a copy of each of its auxiliary trees, whose foot is such a slot again. A site on
a spine needs one symbol for each copy of its tree, which ends only if the spine adjunctions have a
topological order.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field

import networkx
from msgspec.structs import replace

from dep2tag.trees.template import Kind, Node

INDEX_MARK = "#"


@dataclass
class Sample:
    """The sufficient statistics of a treebank's derivations. A site is its Goodman index: its subtree."""

    initial: Counter[Node] = field(default_factory=Counter)
    adjunctions: Counter[tuple[Node, Node]] = field(default_factory=Counter)  # by site and auxiliary tree
    sites: Counter[Node] = field(default_factory=Counter)  # how often each site occurs
    sweeps: int = 1  # how many sweeps' derivations the counts add up

    def __iadd__(self, other: "Sample") -> "Sample":
        self.initial.update(other.initial)
        self.adjunctions.update(other.adjunctions)
        self.sites.update(other.sites)
        self.sweeps += other.sweeps
        return self

    def auxiliary(self) -> Counter[Node]:
        counts: Counter[Node] = Counter()
        for (_, tree), count in self.adjunctions.items():
            counts[tree] += count
        return counts


def spine(tree: Node) -> list[Node]:
    """The inner nodes above the foot, from the root down; none if there is no foot."""
    for child in tree.children:
        below = spine(child)
        if below or child.kind == Kind.FOOT:
            return [tree, *below]
    return []


def without_cycles(sample: Sample) -> Sample:
    """Drop the rarest adjunction of a cycle of spine adjunctions, until they can be sorted topologically."""
    kept = sample.adjunctions.copy()
    # An adjunction leads to the sites on its tree's spine, and a site to its adjunctions.
    graph: networkx.DiGraph = networkx.DiGraph()
    for site, tree in kept:
        if spine(site):
            graph.add_edge(site, (site, tree))
            graph.add_edges_from(((site, tree), below) for below in spine(tree)[1:])
    while not networkx.is_directed_acyclic_graph(graph):
        cycle = [start for start, *_ in networkx.find_cycle(graph) if isinstance(start, tuple)]
        rarest = min(cycle, key=kept.__getitem__)
        graph.remove_node(rarest)
        del kept[rarest]
    return Sample(sample.initial, kept, sample.sites, sample.sweeps)


def to_tsg(sample: Sample, discount: float = 0.0) -> dict[Node, float]:
    """Initial trees with counts a sweep. Normalised by root symbol, they are the refined TAG's probabilities.

    Most sites are too rare to have met the trees that may adjoin there. So `discount` is taken off the count
    of each tree at each site, and goes to a plain copy of the tree, which fits over any initial tree.
    """
    tsg = _Splitter(without_cycles(sample), discount).run()
    return {tree: count / sample.sweeps for tree, count in tsg.items()}


class _Splitter:
    def __init__(self, sample: Sample, discount: float) -> None:
        self.sample = sample
        self.adjoined: dict[Node, dict[Node, float]] = {}
        self.anywhere: dict[Node, float] = defaultdict(float)
        for (site, tree), count in sample.adjunctions.items():
            if count > discount:
                self.adjoined.setdefault(site, {})[tree] = count - discount
            if discount:
                self.anywhere[tree] += min(count, discount)
        self.slots: dict[tuple[Node, Node | None], Node] = {}
        self.unfilled: deque[tuple[Node, Node | None]] = deque()

    def run(self) -> dict[Node, float]:
        tsg: dict[Node, float] = defaultdict(float)
        for tree, count in self.sample.initial.items():
            # An initial tree's root has no parent to hold a slot, so its first choice is multiplied out.
            choices = list(self._choices(tree, None))
            total = sum(weight for _, weight in choices)
            for choice, weight in choices:
                tsg[choice] += count * weight / total
        for tree, weight in self.anywhere.items():
            tsg[self._split(tree, replace(tree, kind=Kind.SLOT, children=()))] += weight
        while self.unfilled:
            site, at_foot = self.unfilled.popleft()
            for choice, weight in self._choices(site, at_foot):
                tsg[replace(choice, refinement=self.slots[site, at_foot].refinement)] += weight
        return tsg

    def _choices(self, site: Node, at_foot: Node | None) -> Iterator[tuple[Node, float]]:
        """What may stand at a site, with counts: its own subtree, or an auxiliary tree over the site."""
        yield self._split(site, at_foot), self.sample.sites[site] or 1
        for tree, count in self.adjoined.get(site, {}).items():
            yield self._split(tree, self._slot(site, at_foot)), count

    def _split(self, node: Node, at_foot: Node | None) -> Node:
        """The subtree with a slot for each site below that is adjoined at, and `at_foot` for its foot."""
        children = []
        for child in node.children:
            if child.kind == Kind.FOOT and at_foot:
                children.append(at_foot)
            elif child in self.adjoined:
                children.append(self._slot(child, at_foot))
            else:
                children.append(self._split(child, at_foot) if child.children else child)
        return replace(node, children=tuple(children))

    def _slot(self, site: Node, at_foot: Node | None) -> Node:
        key = site, at_foot if spine(site) else None
        if key not in self.slots:
            refinement = f"{site.refinement}{INDEX_MARK}{len(self.slots) + 1}"
            self.slots[key] = replace(site, kind=Kind.SLOT, children=(), refinement=refinement)
            self.unfilled.append(key)
        return self.slots[key]
