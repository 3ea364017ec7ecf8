"""What turns one tree into another over the same words, in a linguist's terms.

Nodes are paired by their words, and then by the children that they share. So a phrase that moves is one
edit, however many brackets it stretches or shrinks.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from dep2tag.trees.phrase import Tree, reference_in

LABEL, FUNCTION, PRETERMINAL = "label", "function", "preterminal"
BRACKET, MOVE, EC, INDEX = "bracket", "move", "ec", "index"
RENUMBERED = "indices renumbered"


class Edit(NamedTuple):
    """`kind` reads alike for like edits. `old` and `new` are the smallest subtrees that show this one."""

    family: str
    kind: str
    words: range  # the places, from 0, of those in the phrase concerned
    old: Tree
    new: Tree
    shown: range  # those in the subtrees


@dataclass(eq=False, slots=True)
class _Node:
    """A phrase with words, a preterminal, or a whole silent phrase."""

    tree: Tree
    parent: "_Node | None"
    start: int
    end: int = 0
    depth: int = 0
    children: "list[_Node]" = field(default_factory=list)
    partner: "_Node | None" = None
    core: "_Node | None" = None  # of an unpaired layer: the paired phrase that it adjoins its children to
    host: "_Node | None" = None  # the paired phrase that this one is in, or is adjoined to
    shown: "_Node | None" = None  # the lowest node from here up whose partner has the same words
    tags: tuple[str, ...] = ()  # those of its outermost layer
    is_explained: bool = False

    @property
    def name(self) -> str:
        return (self.tree.category or "( )") if self.parent else "the top"

    @property
    def is_silent(self) -> bool:
        return self.start == self.end and self.parent is not None

    @property
    def is_phrase(self) -> bool:
        return bool(self.children)

    @property
    def span(self) -> tuple[int, int, bool]:
        return self.start, self.end, self.is_phrase


def edits_between(old: Tree, new: Tree) -> list[Edit]:
    """Empty only if the trees are the same, but for how their words are spelt."""
    before, after = _nodes(old), _nodes(new)
    _pair_phrases(before, after)
    for nodes in (before, after):
        _place(nodes)
    _pair_silent(before, after)
    edits = [*_relabellings(before), *_moves(before), *_silent_edits(before, after)]
    edits += [*_brackets(before, "removed"), *_brackets(after, "added"), *_coindexing(before, after)]
    if not edits and _shape(old, True) != _shape(new, True):
        is_renumbered = _shape(old, False) == _shape(new, False)
        family, kind = (INDEX, RENUMBERED) if is_renumbered else (EC, "ECs rearranged")
        edits.append(Edit(family, kind, range(before[0].end), old, new, range(before[0].end)))
    return edits


def _nodes(tree: Tree) -> list[_Node]:
    """In preorder, under a node for the top. A silent phrase keeps no nodes below it."""
    nodes = [_Node(tree, None, 0)]

    def visit(tree: Tree, parent: _Node, start: int) -> int:
        node, place = _Node(tree, parent, start, start, parent.depth + 1), len(nodes)
        nodes.append(node)
        parent.children.append(node)
        for child in tree.children:
            node.end = visit(child, node, node.end) if isinstance(child, Tree) else node.end + 1
        if tree.is_empty_leaf or node.end == start:
            node.end, node.children = start, []
            del nodes[place + 1 :]
        return node.end

    nodes[0].end = visit(tree, nodes[0], 0)
    return nodes


def _join(old: _Node, new: _Node) -> None:
    old.partner, new.partner = new, old


def _pair_phrases(before: list[_Node], after: list[_Node]) -> None:
    """From below. Best is the same category over the same words, and then over most of the same children.

    Next comes any label over the same words, and last the same category over some of the children.
    """
    _join(before[0], after[0])
    alike = defaultdict[tuple[int, int, bool, str], list[_Node]](list)
    spanning = defaultdict[tuple[int, int, bool], list[_Node]](list)
    for new in after[1:]:
        alike[*new.span, new.name].append(new)
        spanning[new.span].append(new)
    olds = [old for old in before[:0:-1] if not old.is_silent]
    for old in olds:
        if waiting := alike[*old.span, old.name]:
            _join(old, waiting.pop())
    for old in (old for old in olds if not old.partner):
        votes = Counter[_Node]()
        for child in old.children:
            above = child.partner and child.partner.parent
            if above and not above.partner and above.name == old.name:
                votes[above] += _weight(child)
        waiting = spanning[old.span]
        while waiting and waiting[-1].partner:
            waiting.pop()
        heir = max(votes, key=votes.__getitem__, default=None)
        if heir and (not waiting or 2 * votes[heir] > sum(map(_weight, old.children))):
            _join(old, heir)
        elif waiting:
            _join(old, waiting.pop())


def _weight(node: _Node) -> int:
    """A word is likelier to head its phrase than a phrase is, and punctuation least likely."""
    if node.is_phrase or node.is_silent:
        return 2 * node.is_phrase
    return 3 * any(map(str.isalnum, str(node.tree.children[0])))


def _place(nodes: list[_Node]) -> None:
    for node in reversed(nodes):
        node.tags = node.tree.tags
        if not node.partner and len(node.children) > 1:
            cores = [child.core or child for child in node.children if child.is_phrase]
            cores = [core for core in cores if core.partner and core.name == node.name]
            if len(cores) == 1:
                node.core = cores[0]
                node.core.tags = node.tags
    for node in nodes:
        parent, partner = node.parent, node.partner
        is_steady = partner and (partner.start, partner.end) == (node.start, node.end)
        node.shown = node if is_steady or not parent else parent.shown
        if parent:
            is_adjoined = parent.core and parent.core is not (node.core or node)
            node.host = parent if parent.partner else parent.core if is_adjoined else parent.host


def _pair_silent(before: list[_Node], after: list[_Node]) -> None:
    """Best by place and text both, then by text within one phrase, then by place within one phrase."""
    olds, news = (
        sorted((node for node in nodes if node.is_silent), key=lambda node: node.host is not node.parent)
        for nodes in (before, after)
    )
    for has_place, has_text, has_host in ((1, 1, 1), (1, 1, 0), (0, 1, 1), (1, 0, 1)):
        waiting = defaultdict[tuple[object, ...], list[_Node]](list)
        for node, is_new in [(new, True) for new in news[::-1]] + [(old, False) for old in olds]:
            if node.host and not node.partner:
                host = node.host if is_new else node.host.partner
                key = has_place and node.start, has_text and _silent_text(node), has_host and host
                if is_new:
                    waiting[key].append(node)
                elif waiting[key]:
                    _join(node, waiting[key].pop())


def _silent_text(node: _Node) -> str:
    """Such as `NP-SBJ *PRO*`, without indices."""
    return " ".join(
        str(each.children[0]) if each.is_empty_leaf else "-".join((each.category, *each.tags))
        for each in node.tree.subtrees()
    )


def _edit(family: str, kind: str, about: _Node, old: _Node | None, new: _Node | None) -> Edit:
    """The subtrees reach up to `old` in the old tree, and to `new` in the new."""
    lowest = [node for node in (old and old.shown, new and new.shown and new.shown.partner) if node]
    start, end = min(node.start for node in lowest), max(node.end for node in lowest)
    top = min(lowest, key=lambda node: node.depth)
    while top.parent and top.parent.shown and (top.start > start or top.end < end):
        top = top.parent.shown
    while about.is_silent and about.parent:
        about = about.parent
    assert top.partner
    return Edit(
        family, kind, range(about.start, about.end), top.tree, top.partner.tree, range(top.start, top.end)
    )


def _relabellings(before: list[_Node]) -> Iterator[Edit]:
    for old in before[1:]:
        if old.is_silent or not (new := old.partner):
            continue
        if old.name != new.name:
            family = LABEL if old.is_phrase else PRETERMINAL
            yield _edit(family, f"{family} {old.name} became {new.name}", old, old, new)
        elif old.tags != new.tags:
            was, now = ("".join(f"-{tag}" for tag in node.tags) for node in (old, new))
            change = (
                f"{was} became {now} on"
                if was and now
                else f"{now} added to"
                if now
                else f"{was} removed from"
            )
            olds, news = (node if node.tags == node.tree.tags else _outermost(node) for node in (old, new))
            yield _edit(FUNCTION, f"function tag {change} {old.name}", old, olds, news)


def _moves(before: list[_Node]) -> Iterator[Edit]:
    """Sisters that move together are one edit, named for the longest."""

    def goal(old: _Node) -> _Node | None:
        new = old.partner
        return new.host if new and old.host and old.host.partner is not new.host else None

    for parent in before:
        for target, run in groupby(parent.children, goal):
            if target:
                moved = list(run)
                old = max(moved, key=lambda node: (node.end - node.start, _weight(node)))
                new, source = _outermost(old.partner), _outermost(old).parent
                assert new.parent and source
                source.is_explained = source.core is not None
                new.parent.is_explained = new.parent.core is not None
                name = f"EC {_silent_text(old)}" if old.is_silent else old.name
                kind = f"{name} moved {_direction(source, new.parent)}from {source.name} to {new.parent.name}"
                yield _edit(MOVE, kind, old, source, new.parent)


def _outermost(node: _Node | None) -> _Node:
    """A phrase with the layers that only its tree has."""
    assert node
    core = node
    while node.parent and node.parent.core is core:
        node = node.parent
    return node


def _direction(source: _Node, target: _Node) -> str:
    """Said only where the labels would not show that anything happened."""
    if source.name != target.name:
        return ""
    growth = (target.end - target.start) - (source.end - source.start)
    return "up " if growth > 0 else "down " if growth < 0 else ""


def _silent_edits(before: list[_Node], after: list[_Node]) -> Iterator[Edit]:
    """An EC that comes or goes with the bracket around it is part of that edit."""
    for nodes, verb in ((before, "removed from"), (after, "added to")):
        for node in nodes:
            if not node.is_silent or not (parent := node.parent):
                continue
            text, partner = _silent_text(node), node.partner
            if not partner and (parent.partner or parent.core):
                parent.is_explained = True
                places = (parent, None) if nodes is before else (None, parent)
                yield _edit(EC, f"EC {text} {verb} {parent.name}", node, *places)
            elif partner and nodes is before:
                if text != _silent_text(partner):
                    yield _edit(EC, f"EC {text} became {_silent_text(partner)}", node, parent, partner.parent)
                elif node.start != partner.start:
                    yield _edit(EC, f"EC {text} moved within {parent.name}", node, parent, partner.parent)


def _brackets(nodes: list[_Node], verb: str) -> Iterator[Edit]:
    """Brackets over the same words are one edit. A layer is none if it only holds what came or went."""
    done = set[_Node]()
    for top in nodes:
        if top.partner or top.is_silent or top.is_explained or top in done or not top.parent:
            continue
        chain, silent = [top], list[str]()
        while True:
            below = chain[-1].children
            silent += [_silent_text(node) for node in below if node.is_silent and not node.partner]
            overt = [node for node in below if not node.is_silent]
            if len(overt) > 1 or overt[0].partner or overt[0].is_explained:
                break
            chain.append(overt[0])
        done.update(chain)
        kind = f"bracket{'s' * (len(chain) > 1)} {' and '.join(node.name for node in chain)} {verb} "
        if len(overt) == 1 and overt[0].is_phrase:
            kind += f"over {overt[0].name}"
        else:
            kind += f"in {top.parent.name}" if top.parent.parent else "at the top"
        kind += f", with EC {' and '.join(silent)}" if silent else ""
        yield _edit(BRACKET, kind, top, *((top.parent, None) if verb == "removed" else (None, top.parent)))


def _coindexing(before: list[_Node], after: list[_Node]) -> Iterator[Edit]:
    """What counts is which nodes share an index, among those that both trees have, and not its number."""
    olds, news = _chains(before, True), _chains(after, False)
    changed = [node for node in before if olds.get(node) != news.get(node)] if olds or news else []
    for node in [node for node in changed if node.is_silent] or changed[:1]:
        was, now = olds.get(node, frozenset()), news.get(node, frozenset())
        verb = "changed on" if was and now else "added to" if now else "removed from"
        name = f"EC {_silent_text(node)}" if node.is_silent else node.name
        top, above = node, [each.parent or each for each in was | now]
        start, end = min(each.start for each in above), max(each.end for each in above)
        while top.parent and (top.start > start or top.end < end or top in was | now):
            top = top.parent
        yield _edit(INDEX, f"index {verb} {name}", node, top, None)


def _chains(nodes: list[_Node], is_old: bool) -> dict[_Node, frozenset[_Node]]:
    """For each node that shares an index, all that do. Nodes are given as those of the old tree."""
    members = defaultdict[int, set[_Node]](set)
    for node in nodes[1:]:
        owner = node.core or node
        for tree in node.tree.subtrees() if node.is_silent else (node.tree,):
            if owner.partner and (number := reference_in(tree.index.replace("=", "-"))) is not None:
                members[number].add(owner if is_old else owner.partner)
    chains = [frozenset(chain) for chain in members.values() if len(chain) > 1]
    return {node: chain for chain in chains for node in chain}


def _shape(tree: Tree, with_indices: bool) -> list[tuple[object, ...]]:
    return [
        (node.category, node.tags, with_indices and node.index, node.is_empty_leaf and node.children[0], size)
        for node in tree.subtrees()
        for size in [len(node.children)]
    ]
