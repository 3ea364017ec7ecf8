"""A parsed pattern. Each part picks, from a set of nodes, those of which it holds.

A part is run once for the whole set, so nesting adds to the time and does not multiply it.
Only `Choice` runs its part again and again.
"""

from collections.abc import Callable, Sequence
from itertools import compress

from dep2tag.memo import Memo
from dep2tag.trees.patterns.attributes import OfNode, OfWord, Path, Scene
from dep2tag.trees.patterns.layers import Source
from dep2tag.trees.patterns.nodes import WORD, Label
from dep2tag.trees.patterns.relations import Relation
from dep2tag.trees.phrase import reference_in


class Expression:
    """`uses` has the node labels that must be bound before it is run. Cheap parts have a low `cost`."""

    cost = 1
    needs = Source.NOTHING
    uses: frozenset[str] = frozenset()
    parts: "Sequence[Expression]" = ()

    def select(self, scene: Scene, nodes: set[int]) -> set[int]:
        """Those of the nodes that match. Neither set is ever changed."""
        raise NotImplementedError

    def reach(self, scene: Scene, nodes: set[int], name: str) -> set[int]:
        """The nodes that can get this label, if the part is tried at `nodes`. Too many do no harm."""
        return set().union(*[part.reach(scene, nodes, name) for part in self.parts if name in part.uses])

    def with_parts(self, parts: "Sequence[Expression]") -> "Expression":
        return self

    def _take(self, parts: "Sequence[Expression]", least_cost: int = 0) -> None:
        self.parts = parts
        self.uses = frozenset().union(*[part.uses for part in parts])
        for part in parts:
            self.needs |= part.needs
        self.cost = max([least_cost, *(part.cost for part in parts)])


class LabelTest(Expression):
    def __init__(self, test: Callable[[Label], object]) -> None:
        self.test = Memo(test).__getitem__

    def select(self, scene: Scene, nodes: set[int]) -> set[int]:
        labels = scene.tree.labels
        if nodes is scene.everything:
            return set(compress(range(len(labels)), map(self.test, labels)))
        return set(compress(nodes, map(self.test, map(labels.__getitem__, nodes))))


class CategoryTest(LabelTest):
    """Most patterns start with one, so a tree's nodes are looked up by category."""

    def __init__(self, accepts: Callable[[str], object]) -> None:
        super().__init__(lambda label: label.level is not WORD and accepts(label.category))
        self.accepts = Memo(accepts).__getitem__

    def select(self, scene: Scene, nodes: set[int]) -> set[int]:
        if nodes is not scene.everything or self.accepts(""):
            return super().select(scene, nodes)
        index = scene.tree.by_category
        return set().union(*map(index.__getitem__, filter(self.accepts, index)))


class Position(Expression):
    """`N(0,1)`: the second child of the root's first."""

    def __init__(self, places: Sequence[int]) -> None:
        self.places = places

    def select(self, scene: Scene, nodes: set[int]) -> set[int]:
        node = 0
        for place in self.places:
            children = scene.tree.children(node)
            if place >= len(children):
                return set()
            node = children[place]
        return nodes & {node}


class NodeTest(Expression):
    def __init__(self, attribute: OfNode) -> None:
        self.holds, self.needs = attribute
        self.cost = 3 if self.needs else 2

    def select(self, scene: Scene, nodes: set[int]) -> set[int]:
        return {node for node in nodes if self.holds(scene, node)}


class WordTest(Expression):
    cost = 3

    def __init__(self, path: Path, attribute: OfWord, accepts: Callable[[str], object]) -> None:
        self.path = path
        self.values = attribute.values
        self.accepts = Memo(accepts).__getitem__
        self.needs = path.needs | attribute.needs

    def select(self, scene: Scene, nodes: set[int]) -> set[int]:
        layers, values, accepts = scene.layers, self.values, self.accepts
        starts = self.path.starts(scene).of_each(nodes)
        if self.path.moves:
            ends = [(start, word) for start in set(starts) for word in self.path.follow(layers, start)]
            good = {start for start, word in ends if any(map(accepts, values(layers, word)))}
        else:
            good = {word for word in set(starts) if word and any(map(accepts, values(layers, word)))}
        return set(compress(nodes, map(good.__contains__, starts)))


class Labelled(Expression):
    """The node that a label stands for: `=x`, either where it gives the label or where it refers to it."""

    cost = 0

    def __init__(self, name: str, place: int, gives: bool = False) -> None:
        self.name, self.place, self.gives = name, place, gives
        self.uses = frozenset([name])

    def select(self, scene: Scene, nodes: set[int]) -> set[int]:
        return nodes & {scene.bound[self.name]}

    def reach(self, scene: Scene, nodes: set[int], name: str) -> set[int]:
        return nodes if self.gives else set()


class SameWord(Labelled):
    """`[head==x]`: a word that is reached from this node is also reached from the labelled one."""

    cost = 3

    def __init__(self, name: str, place: int, here: Path, there: Path) -> None:
        super().__init__(name, place)
        self.here, self.there = here, there
        self.needs = here.needs | there.needs

    def select(self, scene: Scene, nodes: set[int]) -> set[int]:
        layers, starts = scene.layers, self.here.starts(scene)
        words = self.there.follow(layers, self.there.starts(scene)[scene.bound[self.name]])
        return {node for node in nodes if words & self.here.follow(layers, starts[node])}


class SameIndex(Labelled):
    cost = 1

    def select(self, scene: Scene, nodes: set[int]) -> set[int]:
        labels = scene.tree.labels
        if (number := reference_in(labels[scene.bound[self.name]].index)) is None:
            return set()
        return {node for node in nodes if reference_in(labels[node].index) == number}


class All(Expression):
    """With no parts, this is `*`."""

    def __init__(self, parts: Sequence[Expression]) -> None:
        flat = [each for part in parts for each in (part.parts if isinstance(part, All) else [part])]
        self._take(sorted(flat, key=lambda part: part.cost))

    def select(self, scene: Scene, nodes: set[int]) -> set[int]:
        for part in self.parts:
            if not (nodes := part.select(scene, nodes)):
                break
        return nodes

    def reach(self, scene: Scene, nodes: set[int], name: str) -> set[int]:
        for part in self.parts:
            # A Choice is left out, or the choices within it would be run once more at each level.
            if nodes and part.uses <= scene.bound.keys() and part.cost < Choice.cost:
                nodes = part.select(scene, nodes)
        return super().reach(scene, nodes, name) if nodes else nodes

    def with_parts(self, parts: Sequence[Expression]) -> Expression:
        return All(parts)


class Either(Expression):
    def __init__(self, parts: Sequence[Expression]) -> None:
        self._take(sorted(parts, key=lambda part: part.cost))

    def select(self, scene: Scene, nodes: set[int]) -> set[int]:
        found: set[int] = set()
        for part in self.parts:
            if rest := nodes - found if found else nodes:
                found |= part.select(scene, rest)
        return found

    def with_parts(self, parts: Sequence[Expression]) -> Expression:
        return Either(parts)


class Not(Expression):
    def __init__(self, part: Expression) -> None:
        self._take([part], 1)

    def select(self, scene: Scene, nodes: set[int]) -> set[int]:
        return nodes - self.parts[0].select(scene, nodes)

    def with_parts(self, parts: Sequence[Expression]) -> Expression:
        return Not(parts[0])


class Related(Expression):
    def __init__(self, relation: Relation, part: Expression) -> None:
        self.relation = relation
        self._take([part], 4 if part.needs else 2)

    def select(self, scene: Scene, nodes: set[int]) -> set[int]:
        others = self.relation.forward(scene.tree, nodes)
        others = others and self.parts[0].select(scene, others)
        return others and nodes & self.relation.backward(scene.tree, others)

    def reach(self, scene: Scene, nodes: set[int], name: str) -> set[int]:
        return super().reach(scene, self.relation.forward(scene.tree, nodes), name)

    def with_parts(self, parts: Sequence[Expression]) -> Expression:
        return Related(self.relation, parts[0])


class Segment(Expression):
    """`: =x < B` holds of every node or of none, since it is about the labelled one."""

    def __init__(self, part: Expression) -> None:
        self._take([part], 4)

    def select(self, scene: Scene, nodes: set[int]) -> set[int]:
        return nodes if self.parts[0].select(scene, scene.everything) else set()

    def reach(self, scene: Scene, nodes: set[int], name: str) -> set[int]:
        return super().reach(scene, scene.everything, name)

    def with_parts(self, parts: Sequence[Expression]) -> Expression:
        return Segment(parts[0])


class Choice(Expression):
    """Its part holds for some choice of the node that a label stands for."""

    cost = 5

    def __init__(self, name: str, part: Expression) -> None:
        self.name = name
        self._take([part], Choice.cost)
        self.uses -= {name}

    def select(self, scene: Scene, nodes: set[int]) -> set[int]:
        part, rest = self.parts[0], nodes
        for choice in part.reach(scene, nodes, self.name):
            scene.bound[self.name] = choice
            if (found := part.select(scene, rest)) and not (rest := rest - found):
                break
        scene.bound.pop(self.name, None)
        return nodes - rest
