"""Learn which labels the user's trees write otherwise than the bundled ones, and rewrite those to match."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from msgspec.structs import replace

from dep2tag.convert.joining.chance import is_deliberate
from dep2tag.extract.pairs import Pair
from dep2tag.rules.profile import Profile
from dep2tag.trees.phrase import Tree

Label = tuple[str, ...]  # a category and its function tags
Condition = str  # in the words of the summary

_OWN_TAG: Label = (" ",)  # a preterminal that repeats the word's tag
_NO_BRACKET: Label = ()
_ANYWHERE: Condition = "everywhere"
_PURITY = 0.85  # the share of the cases that must agree
# How likely a mistake is to give a label that the bundled pairs lack, one that they have, or no bracket.
_NEW, _KNOWN, _REMOVED = 0.05, 0.5, 1.0


class Relabelling(NamedTuple):
    old: Label
    condition: Condition
    new: Label

    def renames(self, categories: Container[str]) -> bool:
        """Whether it only gives one of these categories a name that none has."""
        is_plain = self.condition == _ANYWHERE and len(self.old) == len(self.new) == 1
        return is_plain and self.old[0] in categories and self.new[0] not in categories

    def __str__(self) -> str:
        old = "the preterminal" if self.old == _OWN_TAG else "-".join(self.old)
        return f"{old} {self.condition} becomes {'-'.join(self.new) or 'no bracket'}"


@dataclass
class _Node:
    tree: Tree
    span: tuple[int, int, bool]  # of words, and whether it is a preterminal
    label: Label
    conditions: list[Condition]  # the most general first


class _Case(NamedTuple):
    """A predicted node, and what the user's tree has for it: None if it has something that is not clear."""

    sentence: int
    node: _Node
    given: Label | None


def learn_relabellings(
    predicted: Sequence[Pair], given: Sequence[Pair], bundled: Sequence[Pair], profile: Profile
) -> list[Relabelling]:
    """A decision list. A change holds everywhere, unless some of the user's nodes keep the old label."""
    cases: defaultdict[Label, list[_Case]] = defaultdict(list)
    for number, (ours, theirs) in enumerate(zip(predicted, given, strict=True)):
        for node, label in _aligned(_nodes(ours, profile), _nodes(theirs, profile)):
            cases[node.label].append(_Case(number, node, label))
    phrases = [case for old, own in cases.items() if old != _OWN_TAG for case in own]
    noise = sum(case.given != case.node.label for case in phrases), len(phrases)
    nodes = [node for pair in bundled for node in _nodes(pair, profile)]
    known = {_label(node.tree) for node in nodes}
    places = Counter((node.label, condition) for node in nodes for condition in node.conditions)
    found = []
    for old, rest in cases.items():
        while best := _best(old, rest, places, known, noise):
            found.append(best)
            rest = [case for case in rest if best.condition not in case.node.conditions]
    return found


def _best(
    old: Label,
    cases: list[_Case],
    places: Counter[tuple[Label, Condition]],
    known: set[Label],
    noise: tuple[int, int],
) -> Relabelling | None:
    """The one that mends the most cases, less those that it spoils. A tie goes to the most `places`."""
    groups: defaultdict[Condition, list[_Case]] = defaultdict(list)
    for case in cases:
        for condition in case.node.conditions:
            if (old, condition) in places and case.given is not None:
                groups[condition].append(case)
    best, most = None, (1, 0)
    for condition, group in groups.items():
        labels = Counter(case.given or _NO_BRACKET for case in group)
        # A bracket that is merely misplaced is no evidence against another label for it.
        new = max(
            labels, key=lambda label: (labels[label] >= _PURITY * len(group), bool(label), labels[label])
        )
        judged = len(group) - (labels[_NO_BRACKET] if new else 0)
        gain = 2 * labels[new] - judged, places[old, condition]
        if new in (old, _OWN_TAG) or gain <= most or labels[new] < max(_PURITY * judged, len(group) / 2):
            continue
        likelihood = _REMOVED if not new else _KNOWN if new in known else _NEW
        if is_deliberate([case.sentence for case in group if case.given == new], *noise, likelihood):
            best, most = Relabelling(old, condition, new), gain
    return best


def restyled(pair: Pair, relabellings: Sequence[Relabelling], profile: Profile) -> Pair:
    changes = {}
    for node in _nodes(pair, profile) if relabellings else ():
        for old, condition, new in relabellings:
            if old == node.label and condition in node.conditions:
                changes[id(node.tree)] = new
                break
    if not changes:
        return pair

    def rebuilt(tree: Tree, is_top: bool) -> list[Tree | str]:
        children = [
            part
            for child in tree.children
            for part in ([child] if isinstance(child, str) else rebuilt(child, tree is outer))
        ]
        label = changes.get(id(tree), _label(tree))
        if not label and not (is_top or tree.index):
            return children
        category, *tags = label or _label(tree)
        return [replace(tree, category=category, tags=tuple(tags), children=children)]

    outer = pair.tree if pair.wrapper is not None else None
    (tree,) = rebuilt(pair.tree, True)
    assert isinstance(tree, Tree)
    return pair.with_tree(tree, profile)


def _label(tree: Tree) -> Label:
    return tree.category, *tree.tags


def _nodes(pair: Pair, profile: Profile) -> list[_Node]:
    """From the bottom up, but for the outer bracket and the nodes that have no word."""
    tokens, nodes = pair.analysis.sentence.tokens, []
    leaves = words = 0

    def visit(tree: Tree, parent: str) -> None:
        nonlocal leaves, words
        first, start = leaves, words
        if tree.is_preterminal:
            leaves, words = leaves + 1, words + (not tree.is_empty_leaf)
        for child in tree.children:
            if isinstance(child, Tree):
                visit(child, "" if tree is pair.tree and pair.wrapper is not None else tree.category)
        if words == start or (tree is pair.tree and pair.wrapper is not None):
            return
        inside = range(first + 1, leaves + 1)
        position = next(position for position in inside if tokens[position - 1].head not in inside)
        head, label = tokens[position - 1], _label(tree)
        tags = [f"of the class {profile.coarse_tag(head)}", f"of the tag {head.tag}"]
        if tree.is_preterminal and label == (head.tag,):
            label, conditions = _OWN_TAG, tags[::-1]
        else:
            below = {tokens[other - 1].deprel for other in inside if tokens[other - 1].head == position}
            link, under = f"as {profile.coarse_label(head.deprel)}", f"under {parent or 'nothing'}"
            conditions = [_ANYWHERE, link, under, *tags, f"{link} {under}", f"as exactly {head.deprel}"]
            conditions += [f"with {other}" for other in sorted(below)]
            conditions += [f"over {child.category}" for child in tree.children[:1] if isinstance(child, Tree)]
        nodes.append(_Node(tree, (start, words, tree.is_preterminal), label, conditions))

    visit(pair.tree, "")
    return nodes


def _aligned(ours: list[_Node], theirs: list[_Node]) -> Iterator[tuple[_Node, Label | None]]:
    """Over one span, like labels go together, and the rest in their order if they are as many."""
    given: defaultdict[tuple[int, int, bool], list[Label]] = defaultdict(list)
    for node in theirs:
        given[node.span].append(node.label)
    changed: defaultdict[tuple[int, int, bool], list[_Node]] = defaultdict(list)
    for node in ours:
        if node.label in given[node.span]:
            given[node.span].remove(node.label)
            yield node, node.label
        else:
            changed[node.span].append(node)
    unpaired = []
    for span, nodes in changed.items():
        if len(nodes) == len(given[span]):
            yield from zip(nodes, given[span], strict=True)
            given[span] = []
        else:
            unpaired += nodes
    for node in unpaired:
        start, end, _ = node.span
        has_moved = any(
            node.label in labels and span[0] < end and start < span[1] for span, labels in given.items()
        )
        yield node, None if has_moved or given[node.span] else _NO_BRACKET
