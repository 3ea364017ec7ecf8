"""Tree sets with dominance links (Bhatt, Rambow and Xia 2012, section 6)."""

from dep2tag.trees.derivation import Alternative, Derivation, Place, TreeSet
from dep2tag.trees.grammar import TemplateSet
from dep2tag.trees.phrase import Tree, reference_in


def find_tree_sets(flat: Tree) -> list[TreeSet]:
    """A set for each trace that is c-commanded by a coindexed phrase of another etree.

    `flat` is a derived tree after flattening, so its nodes know their etrees.
    """
    parents: dict[int, Tree] = {}
    coindexed: dict[int, list[Tree]] = {}
    for node in flat.subtrees():
        for child in node.children:
            if isinstance(child, Tree):
                parents[id(child)] = node
                if child.index and (reference := reference_in(child.index)) is not None:
                    coindexed.setdefault(reference, []).append(child)
    sets = []
    for index, nodes in sorted(coindexed.items()):
        overt = [node for node in nodes if node.words()]
        silent = [node for node in nodes if not node.words()]
        for trace in silent:
            above = _ancestors(trace, parents)
            for antecedent in overt or silent:
                commands = id(parents[id(antecedent)]) in above and id(antecedent) not in above
                if commands and antecedent.step != trace.step:
                    places = Place(antecedent.step, antecedent.address), Place(trace.step, trace.address)
                    sets.append(TreeSet(index, *places))
                    break
    return sets


def template_sets(derivation: Derivation | Alternative) -> list[TemplateSet]:
    """Its tree sets as the grammar lists them."""
    steps = derivation.etrees
    return [
        TemplateSet(steps[upper.etree].template, upper.address, steps[lower.etree].template, lower.address)
        for found in derivation.tree_sets
        for upper, lower in [(found.antecedent, found.trace)]
    ]


def _ancestors(node: Tree, parents: dict[int, Tree]) -> set[int]:
    above = set()
    while id(node) in parents:
        node = parents[id(node)]
        above.add(id(node))
    return above
