"""What the model needs to know about the shape of a template."""

from enum import IntEnum

from dep2tag.trees.template import Kind, Node, Template


class Side(IntEnum):
    """Where an auxiliary tree puts its material: left of the foot, right of it, or on both sides."""

    BOTH = 0
    LEFT = 1
    RIGHT = 2


def side_of(auxiliary: Template) -> Side:
    leaves = [address for address, node in auxiliary.nodes.items() if not node.children]
    if leaves[-1] == auxiliary.foot:
        return Side.LEFT
    return Side.RIGHT if leaves[0] == auxiliary.foot else Side.BOTH


def is_shallow(auxiliary: Template) -> bool:
    """Whether the foot is the first or last of the root's several children."""
    width = len(auxiliary.root.children)
    return width > 1 and auxiliary.foot in ("1", str(width))


def word_addresses(template: Template) -> list[str]:
    """The leaves that take a word, from left to right."""
    return [address for address, node in template.nodes.items() if node.kind in (Kind.ANCHOR, Kind.WORD)]


def anchor_address(template: Template) -> str:
    """The only `<>`, or else the only fixed word; empty if the template has no one word of its own."""
    words = word_addresses(template)
    candidates = [address for address in words if template.nodes[address].kind == Kind.ANCHOR] or words
    return candidates[0] if len(candidates) == 1 else ""


def plain_symbol(node: Node) -> str:
    """The node's symbol, less any part of its refinement from a `#` on, which only tells copies apart."""
    refinement = node.refinement.partition("#")[0]
    return f"{node.category}^{refinement}" if refinement else node.category
