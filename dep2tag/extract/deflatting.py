"""Deflat one word's projection, so that its arguments and adjuncts are not siblings (Table 1, step 3)."""

from dataclasses import dataclass
from functools import lru_cache

from msgspec import Struct

from dep2tag.extract.analysis import Spine, category_of, split_label
from dep2tag.memo import MOST_REMEMBERED
from dep2tag.trees.template import ANCHOR, Kind, Node

# A dependent's level, whether it is on the left, and what the head's etree has for it: a slot's label,
# an empty subtree, or None for an adjunct.
Dependent = tuple[int, bool, str | Node | None]
Path = tuple[int, ...]  # child numbers, down from the projection's top


class Wrapping(Struct, frozen=True, cache_hash=True):
    """What turns an adjunct's projection into an auxiliary tree."""

    foot: Node
    on_left: bool


class Attachment(Struct, frozen=True):
    path: Path
    order: int = 0
    wrapping: Wrapping | None = None


@dataclass
class Projection:
    top: Node
    attachments: list[Attachment]  # one for each dependent
    # For each label of the spine: the path to its node, or the dependent whose foot stands for it.
    labels: list[Path | int]


def deflat(spine: Spine, dependents: tuple[Dependent, ...], sparing: bool) -> Projection:
    """Build the projection, and say where each dependent goes.

    Arguments are taken one at a time under added nodes, those on the right first, so that there is a site
    between any two children. With `sparing`, an added node stays only where an adjunct needs it. A level
    that repeats the category below and holds only adjuncts is left out: its first adjunct brings it.
    """
    inside_out: list[list[int]] = [[] for _ in spine]
    for number, (level, on_left, _) in enumerate(dependents):
        if not on_left:
            inside_out[level].append(number)
    for number in reversed(range(len(dependents))):
        if dependents[number][1]:
            inside_out[dependents[number][0]].append(number)

    builder = _Builder(spine, dependents)
    level = 1
    while level < len(spine):
        top = level
        while top + 1 < len(spine) and _is_layer(
            spine, top + 1, [dependents[n] for n in inside_out[top + 1]]
        ):
            top += 1
        builder.add_level(level, top, inside_out, sparing)
        level = top + 1
    return builder.finish()


def _is_layer(spine: Spine, level: int, dependents: list[Dependent]) -> bool:
    if not dependents or category_of(spine[level]) != category_of(spine[level - 1]):
        return False
    return all(fixed is None for _, _, fixed in dependents)


@lru_cache(MOST_REMEMBERED)
def _wrapping(category: str, label_below: str | None, on_left: bool) -> Wrapping:
    """An adjunct that brings a layer has the label below it at its foot. Any other's foot is added."""
    if label_below is None:
        return Wrapping(Node(Kind.FOOT, category, added=True), on_left)
    return Wrapping(Node(Kind.FOOT, category, tags=split_label(label_below)[1]), on_left)


class _Builder:
    """Grows the projection upwards. Nodes are counted from the preterminal, as paths come only at the end."""

    def __init__(self, spine: Spine, dependents: tuple[Dependent, ...]) -> None:
        self.spine = spine
        self.dependents = dependents
        category, tags = split_label(spine[0])
        self.top = Node(Kind.INNER, category, (ANCHOR,), False, tags)
        self.descents: list[int] = []  # for each node above the preterminal, its head child's number
        self.placed: dict[int, tuple[int, Path, int, Wrapping | None]] = {}
        self.label_nodes = {0: 0}
        self.label_feet: dict[int, int] = {}

    def add_level(self, level: int, top: int, inside_out: list[list[int]], sparing: bool) -> None:
        category, tags = split_label(self.spine[top])
        fixed = [number for number in inside_out[level] if self.dependents[number][2] is not None]
        sisters = self._sisters_by_site(inside_out[level], fixed)
        left: list[int] = []
        right: list[int] = []
        for site, adjuncts in enumerate(sisters):
            if site:
                (left if self.dependents[fixed[site - 1]][1] else right).append(fixed[site - 1])
            is_last = site == len(fixed)
            if is_last or adjuncts or not sparing:
                self._add_node(category, tags if is_last else (), not is_last, left[::-1], right)
                left, right = [], []
                self._adjoin(adjuncts, 0, None, category)
        order = len(sisters[-1])
        for layer in range(level + 1, top + 1):
            self.label_feet[layer - 1] = inside_out[layer][0]
            self._adjoin(inside_out[layer], order, self.spine[layer - 1], category)
            order += len(inside_out[layer])
        self.label_nodes[top] = len(self.descents)

    def _sisters_by_site(self, inside_out: list[int], fixed: list[int]) -> list[list[int]]:
        """Site n has n arguments under it. Adjuncts beyond the last argument on the right go to the top."""
        if not fixed:
            return [inside_out]
        on_right = sum(not self.dependents[number][1] for number in fixed)
        sites: list[list[int]] = [[] for _ in range(len(fixed) + 1)]
        passed = 0
        for number in inside_out:
            _, on_left, content = self.dependents[number]
            if content is not None:
                passed += 1
            else:
                sites[passed if on_left or passed < on_right else -1].append(number)
        return sites

    def _add_node(
        self, category: str, tags: tuple[str, ...], added: bool, left: list[int], right: list[int]
    ) -> None:
        self.descents.append(len(left) + 1)
        children = []
        for place, number in enumerate([*left, None, *right], 1):
            content = self.top if number is None else self.dependents[number][2]
            if isinstance(content, str):
                slot_category, slot_tags = split_label(content)
                content = Node(Kind.SLOT, slot_category, (), False, slot_tags)
            assert content is not None
            children.append(content)
            if number is not None:
                self.placed[number] = len(self.descents), (place,), 0, None
        self.top = Node(Kind.INNER, category, tuple(children), added, tags)

    def _adjoin(self, adjuncts: list[int], first_order: int, label_below: str | None, category: str) -> None:
        for order, number in enumerate(adjuncts, first_order):
            brings_layer = order == first_order and label_below is not None
            wrapping = _wrapping(category, label_below if brings_layer else None, self.dependents[number][1])
            self.placed[number] = len(self.descents), (), order, wrapping

    def finish(self) -> Projection:
        downwards = tuple(reversed(self.descents))
        height = len(downwards)
        attachments = [
            Attachment(downwards[: height - node] + below, order, wrapping)
            for _, (node, below, order, wrapping) in sorted(self.placed.items())
        ]
        labels = [
            self.label_feet[level]
            if level in self.label_feet
            else downwards[: height - self.label_nodes[level]]
            for level in range(len(self.spine))
        ]
        return Projection(self.top, attachments, labels)
