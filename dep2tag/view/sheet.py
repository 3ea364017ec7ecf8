"""All the pictures of one derivation."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Set
from itertools import groupby
from operator import attrgetter, itemgetter

from dep2tag.errors import Dep2tagError
from dep2tag.trees.derivation import ADJOIN, Derivation, Layer, Place
from dep2tag.trees.phrase import Tree
from dep2tag.trees.replay import derive
from dep2tag.trees.sentence import Change, Predicate
from dep2tag.trees.template import ROOT_ADDRESS, Kind, Template, parent_address
from dep2tag.view import figures
from dep2tag.view.figures import Arc, Box, Column, Figure, Graph, Link, tree_figure

TITLES = {
    "tree": "Phrase structure",
    "ds": "DS",
    "ds-const": "DS_const",
    "etrees": "Elementary trees",
    "derivation": "Derivation",
    "derived": "Derived tree",
}
ON_BASELINE = ("derived", "tree")  # the pictures whose words stand in one row
ANCHOR_MARK = "◇"
PASSED_OVER = "rule passed over"

Picture = Graph | list[Figure]
_Forms = dict[int, str]  # by a node's id

_LEAF_STYLES = {Kind.ANCHOR: figures.WORD, Kind.WORD: figures.WORD, Kind.EMPTY: figures.EMPTY}
_MARKS = {Kind.SLOT: "↓", Kind.FOOT: "*"}
_PHRASES = {
    "attach": "under {new}",
    "relabel": "as {new}",
    "insert": "inserted under {new}",
    "coindex": "coindexed with {new}",
    "retag": "tagged {new}",
    "reclass": "treated as {new}",
    "rename": "renamed {new}",
    "delete": "deleted",
    "move": "moved",
}


class Sheet:
    def __init__(self, derivation: Derivation, templates: Mapping[str, Template]) -> None:
        self.derivation = derivation
        self.steps = steps = derivation.etrees
        self.derived = derive(steps, derivation.words, templates)
        self.flat = self.derived.flattened()
        self.templates = [templates[step.template] for step in steps]
        self._hosts, owners = self._owners_of_places()
        bound = {(found.trace.etree, found.trace.address) for found in derivation.tree_sets}
        self.derived_figure = tree_figure(self.derived, owners, bound)
        self.words_of_steps: list[list[int]] = [[] for _ in steps]
        for box in self.derived_figure.roots[0].boxes():
            for child in box.children:
                if child.style == figures.WORD:
                    self.words_of_steps[-1 - box.owner].append(child.owner)
        for words in self.words_of_steps:
            words.sort()

    def pictures(self, part: str = "all") -> dict[str, Picture]:
        """By the keys of TITLES. A parser's derivation has no dependency layers."""
        if part != "all" and part not in TITLES:
            raise Dep2tagError(f"no part {part}: choose all, {', '.join(TITLES)}")
        every: dict[str, Picture | None] = {
            "tree": [self.flat_figure()],
            "ds": self.ds(),
            "ds-const": self.ds_const(),
            "etrees": self.etrees(),
            "derivation": [self.derivation_figure()],
            "derived": [self.derived_figure],
        }
        found = {name: picture for name, picture in every.items() if picture and part in ("all", name)}
        if not found:
            raise Dep2tagError(f"has no {TITLES[part]} in its record")
        return found

    def ds(self) -> Graph | None:
        layer = self.derivation.ds
        return layer_graph(layer, self.derivation.predicates) if layer else None

    def ds_const(self) -> Graph | None:
        layer = self.derivation.ds_const
        changed = {change.node for change in lasting(self.derivation.changes)}
        return layer_graph(layer, [], changed) if layer else None

    def flat_figure(self, wrong: Set[int] = frozenset()) -> Figure:
        return tree_figure(self.flat, self._hosts, wrong=wrong)

    def changes(self) -> list[tuple[str, list[tuple[str, str]]]]:
        """Each rule in turn, with the nodes that it edited and their edits in words."""
        return [
            (rule, [(name, edits) for _, _, name, edits in run])
            for rule, run in groupby(described_changes(self.derivation), itemgetter(0))
        ]

    def remarks(self, number: int) -> list[str]:
        """What chose an etree, in a few words each."""
        step = self.steps[number]
        remarks = [step.backoff, PASSED_OVER * step.passed_over]
        if step.override:
            remarks.append(f"by {step.override}")
        return [remark for remark in remarks if remark]

    def flags(self) -> list[str]:
        """The conventions and overrides that the tree could not keep."""
        derivation = self.derivation
        return [f"breaks the convention {name}" for name in derivation.breaches] + [
            f"the override {unmet.override} cannot be met at word {unmet.word}" for unmet in derivation.unmet
        ]

    def name(self, number: int) -> str:
        """α for an initial tree and β for an auxiliary one, with the etree's place in the derivation."""
        return f"{'β' if self.templates[number].foot else 'α'}{number + 1}"

    def groups(self) -> list[tuple[list[int], list[Link]]]:
        """The etrees in order, with those of a tree set together."""
        group_of = {number: ([number], list[Link]()) for number in range(len(self.steps))}
        for tree_set in self.derivation.tree_sets:
            upper, lower = self._checked(tree_set.antecedent), self._checked(tree_set.trace)
            members, links = group = group_of[upper.etree]
            if (other := group_of[lower.etree]) is not group:
                members += other[0]
                links += other[1]
                group_of.update(dict.fromkeys(other[0], group))
            above = Place(upper.etree, parent_address(upper.address))
            links.append(Link(figures.DOMINANCE, place_key(above), place_key(lower)))
        return [(sorted(group[0]), group[1]) for first, group in group_of.items() if first == min(group[0])]

    def etrees(self) -> list[Figure]:
        return [Figure([*map(self._etree, members)], links) for members, links in self.groups()]

    def derivation_figure(self) -> Figure:
        boxes = []
        for number, step in enumerate(self.steps):
            words = " ".join(self.derivation.words[word - 1] for word in self.words_of_steps[number])
            style = figures.ADJOINED if step.operation == ADJOIN else figures.SUBSTITUTED
            boxes.append(Box(f"{self.name(number)} {words}".strip(), style, -1 - number, [], step.address))
        for number, step in enumerate(self.steps):
            if step.parent >= 0:
                boxes[step.parent].children.append(boxes[number])
        return Figure([box for box, step in zip(boxes, self.steps, strict=True) if step.parent < 0])

    def _etree(self, number: int) -> Box:
        root = template_box(self.templates[number])
        words = iter(self.words_of_steps[number])
        for box in root.boxes():
            box.label += (self.steps[number].indices or {}).get(box.key, "")
            box.owner, box.key = -1 - number, place_key(Place(number, box.key))
            if box.style == figures.WORD:
                box.owner = next(words)
                box.label = self.derivation.words[box.owner - 1]
        root.note = self.name(number)
        return root

    def _checked(self, place: Place) -> Place:
        if not 0 <= place.etree < len(self.steps) or place.address not in self.templates[place.etree].nodes:
            raise Dep2tagError("a tree set names a node that does not exist")
        return place

    def _owners_of_places(self) -> tuple[dict[tuple[int, str], int], dict[tuple[int, str], int]]:
        """For each foot the etree that it lies in; for each foot and site the one that gives it children.

        A derived node remembers its position only, and after adjunction its children are another etree's.
        """
        piles: dict[tuple[int, str], list[int]] = defaultdict(list)
        for number, step in enumerate(self.steps):
            if step.operation == ADJOIN:
                piles[step.parent, step.address].append(number)
        hosts, owners = {}, {}
        for site, pile in piles.items():
            below = site[0]
            for number in sorted(pile, key=lambda number: self.steps[number].order):
                foot = number, self.templates[number].foot
                hosts[foot], owners[foot], below = site[0], below, number
            owners[site] = below
        return hosts, owners


def place_key(place: Place) -> str:
    return f"{place.etree}:{place.address}"


def template_box(template: Template, address: str = ROOT_ADDRESS) -> Box:
    """Each box has its Gorn address as its key."""
    node = template.nodes[address]
    if node.kind in _LEAF_STYLES:
        return Box(node.category or ANCHOR_MARK, _LEAF_STYLES[node.kind], key=address)
    label = "@" * node.added + Tree(node.symbol, [], node.tags).label + "[NA]" * node.closed
    children = [template_box(template, below) for _, below in template.children.get(address, ())]
    style = figures.ADDED if node.added else figures.NODE
    return Box(label + _MARKS.get(node.kind, ""), style, 0, children, key=address)


def layer_graph(layer: Layer, predicates: list[Predicate], changed: Set[int] = frozenset()) -> Graph:
    ids, size = _ids(layer), len(layer.forms)
    if {len(ids), len(layer.tags), len(layer.heads), len(layer.labels)} != {size}:
        raise Dep2tagError("the columns of a dependency layer differ in length")
    words = {position: word for word, position in enumerate(layer.word_positions(), 1)}
    rows = enumerate(zip(layer.forms, layer.tags, strict=True), 1)
    columns = [Column(form, "" if tag == "_" else tag, words.get(place, 0)) for place, (form, tag) in rows]
    arcs = [
        Arc(head, position, "" if label == "_" else label, node in changed)
        for position, (head, label, node) in enumerate(zip(layer.heads, layer.labels, ids, strict=True), 1)
        if 0 <= head <= size and head != position
    ]
    positions = {node: position for position, node in enumerate(ids, 1)}
    roles = []
    for predicate in predicates:
        if head := positions.get(predicate.token):
            columns[head - 1].roleset = predicate.roleset
            found = [(role, positions.get(node, head)) for role, node in predicate.roles]
            roles += [Arc(head, position, role) for role, position in found if position != head]
    return Graph(columns, arcs, roles)


def described_changes(derivation: Derivation) -> list[tuple[str, int, str, str]]:
    """Each run of one rule's edits to one node: the rule, the node's id and form, and the edits in words."""
    forms: _Forms = {0: "the root"}
    for layer in filter(None, (derivation.ds_const, derivation.ds)):
        forms.update(zip(_ids(layer), layer.forms, strict=False))
    return [
        (rule, node, *_described(node, edits, forms))
        for (rule, node), edits in groupby(lasting(derivation.changes), attrgetter("rule", "node"))
    ]


def lasting(changes: list[Change]) -> list[Change]:
    """Less the edits that later ones undo or overwrite, and those of nodes that came and went again."""
    firsts = {(change.node, change.action): change for change in reversed(changes)}
    lasts = {(change.node, change.action): change for change in changes}

    def counts(change: Change) -> bool:
        key = change.node, change.action
        if (change.node, "delete") in firsts:
            return change.action == "delete" and (change.node, "insert") not in firsts
        return lasts[key] is change and (change.action == "insert" or change.new != firsts[key].old)

    return [*filter(counts, changes)]


def words_of_nodes(derivation: Derivation) -> dict[int, int]:
    """By a node's id, the number of its word; for a silent node, that of the nearest word above it."""
    heads = {change.node: change.new for change in derivation.changes if change.action == "insert"}
    words: dict[int, int] = {}
    for layer in filter(None, (derivation.ds, derivation.ds_const)):
        ids = dict(enumerate(_ids(layer), 1))
        heads.update((node, ids.get(head)) for node, head in zip(ids.values(), layer.heads, strict=False))
        words = {ids[at]: number for number, at in enumerate(layer.word_positions(), 1) if at in ids}
    for node in heads:
        path: dict[int, None] = {}
        above: int | str | None = node
        while isinstance(above, int) and above not in words and above not in path:
            path[above] = None
            above = heads.get(above)
        words.update(dict.fromkeys(path, words.get(above, 0) if isinstance(above, int) else 0))
    return words


def _ids(layer: Layer) -> list[int]:
    return layer.ids or list(range(1, len(layer.forms) + 1))


def _described(node: int, changes: Iterable[Change], forms: _Forms) -> tuple[str, str]:
    def name(value: int | str | None) -> str:
        return forms.get(value, f"node {value}") if isinstance(value, int) else str(value)

    edits = [_PHRASES.get(change.action, "changed").format(new=name(change.new)) for change in changes]
    return name(node), ", ".join(edits)
