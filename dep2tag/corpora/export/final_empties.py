"""ParTAGe starts no phrase after the last word, so an empty category there must stand bare."""

from msgspec.structs import replace

from dep2tag.trees.derivation import Step
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.phrase import Tree
from dep2tag.trees.template import ROOT_ADDRESS, Kind, Node, Template, child_address


def ends_in_empty(tree: Tree) -> bool:
    while isinstance(last := tree.children[-1], Tree):
        tree = last
    return tree.is_empty_leaf


def bared_templates(steps: list[Step], grammar: Grammar) -> dict[int, Template]:
    """By anchor, the trees from the last word's up to the root that end in empty phrases, without those."""
    bared = {}
    number = max(range(len(steps)), key=lambda each: steps[each].anchor)
    while number >= 0:
        step, sites = steps[number], [f"{each.address}." for each in steps if each.parent == number]
        root = grammar.templates[step.template].root
        if (changed := _bared(root, ROOT_ADDRESS, sites)) != root:
            bared[step.anchor] = Template(changed)
        number = step.parent
    return bared


def _bared(node: Node, address: str, sites: list[str]) -> Node:
    children = list(node.children)
    for number, child in reversed(list(enumerate(node.children, 1))):
        below = child_address(address, number)
        if not _is_silent(child) or any(site.startswith(f"{below}.") for site in sites):
            children[number - 1] = _bared(child, below, sites)
            break
        while child.children:
            child = child.children[-1]
        children[number - 1] = child
    return replace(node, children=tuple(children))


def _is_silent(node: Node) -> bool:
    return node.kind == Kind.EMPTY or (node.kind == Kind.INNER and all(map(_is_silent, node.children)))
