"""A derivation for a sentence that the grammar cannot derive: all its words under one phrase."""

from collections.abc import Sequence

from dep2tag.trees.derivation import ADJOIN, ROOT, Step
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.phrase import WRAPPERS
from dep2tag.trees.template import ANCHOR, ROOT_ADDRESS, Kind, Node, Template

GLUE = "glue"
_NO_TAG = "X"


def glued(tags: Sequence[str], grammar: Grammar) -> tuple[list[Step], dict[str, Template]]:
    """The first word's tree holds the grammar's usual top, and each later word adjoins there as a sister."""
    wrapper, category = _usual_top(grammar)
    words = [Node(Kind.INNER, tag or _NO_TAG, (ANCHOR,)) for tag in tags]
    top = Node(Kind.INNER, category, (words[0],))
    first = Template(top if wrapper is None else Node(Kind.INNER, wrapper, (top,)))
    site = ROOT_ADDRESS if wrapper is None else "1"
    steps, templates = [Step(first.name, 1, ROOT, backoff=GLUE)], {first.name: first}
    for order, word in enumerate(words[1:]):
        sister = Template(Node(Kind.INNER, category, (Node(Kind.FOOT, category, added=True), word)))
        templates[sister.name] = sister
        steps.append(Step(sister.name, order + 2, ADJOIN, 0, site, order, GLUE))
    return steps, templates


def _usual_top(grammar: Grammar) -> tuple[str | None, str]:
    """The treebank's wrapper, if it has one, and the category that most often spans a sentence."""
    symbol = max(sorted(grammar.starts), key=grammar.starts.__getitem__)
    starts = [
        (grammar.counts[name], name)
        for name, template in grammar.templates.items()
        if template.root.symbol == symbol and not template.is_auxiliary
    ]
    if not starts:
        return None, symbol
    root = grammar.templates[max(starts)[1]].root
    below = root.children[0]
    if root.category in WRAPPERS and below.kind in (Kind.INNER, Kind.SLOT):
        return root.category, below.category
    return None, root.category
