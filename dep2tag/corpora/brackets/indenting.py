"""Brackets laid out for people to edit. The readers take them back unchanged."""

import re

from dep2tag.trees.phrase import Tree, bracket_safe

_STEP = "  "
_DEEPEST = 60  # levels that are indented, or the text would grow as the square of the depth
_READABLE_ID = re.compile(r"[^\s()#%;/<*][^()]*")


def indented(tree: Tree) -> str:
    """A phrase of words alone keeps to one line. Any other has a line for each child."""
    parts: list[str] = []

    def write(node: Tree, depth: int) -> None:
        children = [child for child in node.children if isinstance(child, Tree)]
        if all(child.is_preterminal for child in children):
            parts.append(str(node))
            return
        parts.append("(" + (node.label and bracket_safe(node.label)))
        for child in children:
            parts.append("\n" + _STEP * min(depth, _DEEPEST))
            write(child, depth + 1)
        parts.append(")")

    write(tree, 1)
    return "".join(parts)


def named_entry(name: str, tree: Tree) -> str:
    """The id, a tab, the tree and an empty line. An id that would be read as something else is left out."""
    is_readable = name.isprintable() and _READABLE_ID.fullmatch(name)
    return (f"{name}\t" if is_readable else "") + f"{indented(tree)}\n\n"
