"""Every derivation of a grammar up to a number of words, by the generative story alone."""

import itertools
import math
from collections import defaultdict
from functools import cache

from dep2tag.trees.template import Kind

FOOT = None


def enumerate_sentences(weights, length, alphabet="ab"):
    """Each sentence's derivations, as `shape` gives them, with their probabilities."""
    templates = weights.grammar.templates

    @cache
    def trees(name, level, budget):
        """(probability, words used, attachments) for one tree and all that goes into it."""
        template = templates[name]
        own = sum(node.kind in (Kind.ANCHOR, Kind.WORD) for node in template.nodes.values())
        partial = [(1.0, own, ())] if own <= budget else []
        for address, node in template.nodes.items():
            if node.kind in (Kind.SLOT, Kind.INNER):
                fill = fillers if node.kind == Kind.SLOT else piles
                partial = [
                    (chance * more, used + extra, (*attached, (address, pile)) if pile else attached)
                    for chance, used, attached in partial
                    for more, extra, pile in fill(name, address, level, budget - used, None)
                ]
        return [(chance, used, (name, attached)) for chance, used, attached in partial]

    def fitting(host, address, auxiliary):
        symbol = templates[host].nodes[address].symbol
        return [
            name
            for name, tree in templates.items()
            if (tree.root.symbol, tree.is_auxiliary) == (symbol, auxiliary)
        ]

    def fillers(host, address, level, budget, previous):
        for name in fitting(host, address, False):
            for chance, used, tree in trees(name, 0, budget):
                yield chance * weights.substitution(host, address, name), used, (tree,)

    @cache
    def piles(host, address, level, budget, previous):
        found = [(weights.stop(host, address, previous, level), 0, ())]
        for name in fitting(host, address, True):
            if choice := weights.adjoin(host, address, name, previous, level):
                for chance, used, tree in trees(name, weights.level_of(host, address, level), budget):
                    for more, extra, rest in piles(host, address, level, budget - used, name):
                        found.append((choice * chance * more, used + extra, (tree, *rest)))
        return [pile for pile in found if pile[0]]

    def leaves(tree, address="0"):
        """Each leaf's possible words, with their probabilities."""
        name, attached = tree[0], dict(tree[1])
        node = templates[name].nodes[address]
        match node.kind:
            case Kind.WORD:
                return [[(node.category, 1.0)]]
            case Kind.ANCHOR:
                return [[(word, weights.word(name, address, word)) for word in alphabet]]
            case Kind.SLOT:
                return leaves(attached[address][0])
            case Kind.FOOT:
                return [FOOT]
        found = [
            leaf for _, place in templates[name].children.get(address, ()) for leaf in leaves(tree, place)
        ]
        for auxiliary in attached.get(address, ()):
            around = leaves(auxiliary)
            found = around[: around.index(FOOT)] + found + around[around.index(FOOT) + 1 :]
        return found

    sentences = defaultdict(dict)
    for name, template in templates.items():
        if not template.is_auxiliary and weights.start(name):
            for chance, _, tree in trees(name, 0, length):
                for choice in itertools.product(*leaves(tree)):
                    if (
                        probability := weights.start(name)
                        * chance
                        * math.prod(weight for _, weight in choice)
                    ):
                        sentences[tuple(word for word, _ in choice)][_piled(tree, templates)[0]] = probability
    return dict(sentences)


def _piled(tree, templates):
    """The tree, followed by what adjoins at its root if it is auxiliary: steps record those as a pile."""
    name, attached = tree
    piles = {address: sum((_piled(other, templates) for other in pile), ()) for address, pile in attached}
    above = piles.pop("0", ()) if templates[name].is_auxiliary else ()
    return ((name, tuple(sorted(piles.items()))), *above)


def shape(steps, number=None):
    """A derivation as nested tuples, whatever the order of its steps."""
    if number is None:
        number = next(place for place, step in enumerate(steps) if step.parent < 0)
    piles = defaultdict(tuple)
    for place, step in sorted(enumerate(steps), key=lambda pair: pair[1].order):
        if step.parent == number:
            piles[step.address] += (shape(steps, place),)
    return steps[number].template, tuple(sorted(piles.items()))
