"""The TAG model over derived trees, by brute force. It shares no code with the samplers or the transform.

A derivation is a list of events: ("initial", tree), ("adjoin", site, tree) and ("stop", site).
"""

from collections import Counter
from itertools import product

from msgspec.structs import replace

from dep2tag.trees.template import Kind, parse_template


def tree(text):
    return parse_template(text).root


def leaf(node, kind):
    return replace(node, kind=kind, children=())


def has_foot(node):
    return node.kind == Kind.FOOT or any(map(has_foot, node.children))


def at(node, path):
    return at(node.children[path[0]], path[1:]) if path else node


def paths_below(node):
    for place, child in enumerate(node.children):
        if child.children:
            yield (place,)
            yield from ((place, *path) for path in paths_below(child))


def derivations(node, adjunction=True, on_spine=True, only=None):
    """Every derivation of a derived tree, or those that use `only` the given etrees."""

    def allowed(etrees):
        return [(etree, events) for etree, events in etrees if only is None or etree in only]

    def initial(node):
        return [[("initial", etree), *events] for etree, events in allowed(site(node, None))]

    def site(node, foot):
        """The subtrees of an etree that can stand for `node`; `foot` is a path from it, or None."""
        is_open = adjunction and (foot is None or on_spine)
        found = [(etree, events + [("stop", etree)] * is_open) for etree, events in expanded(node, foot)]
        for path in paths_below(node) if is_open else []:
            above_foot = foot is None or (foot[: len(path)] == path and foot != path)
            if above_foot and at(node, path).symbol == node.symbol:
                hosts = site(at(node, path), foot and foot[len(path) :])
                for (auxiliary, outer), (host, inner) in product(allowed(expanded(node, path)), hosts):
                    found.append((host, [("adjoin", host, auxiliary), *outer, *inner]))
        return found

    def expanded(node, foot):
        options = [
            as_child(child, foot[1:] if foot and foot[0] == place else None)
            for place, child in enumerate(node.children)
        ]
        return [
            (replace(node, children=tuple(child for child, _ in chosen)), sum((own for _, own in chosen), []))
            for chosen in product(*options)
        ]

    def as_child(node, foot):
        if not node.children:
            return [(node, [])]
        if foot == ():
            return [(leaf(node, Kind.FOOT), [])]
        slots = [] if foot else [(leaf(node, Kind.SLOT), events) for events in initial(node)]
        return slots + site(node, foot)

    return initial(node)


def rule_of(node):
    return node.symbol, *(child.symbol for child in node.children)


def rule_probabilities(trees):
    nodes = [at(root, path) for root in trees for path in [(), *paths_below(root)]]
    parents = Counter(node.symbol for node in nodes)
    return {rule: count / parents[rule[0]] for rule, count in Counter(map(rule_of, nodes)).items()}


def base_probability(node, rules, expand, expand_spine):
    probability = rules[rule_of(node)] / (len(node.children) if has_foot(node) else 1)
    for child in node.children:
        chance = expand_spine if has_foot(child) else expand
        if child.children:
            probability *= chance * base_probability(child, rules, expand, expand_spine)
        elif child.kind != Kind.WORD:
            probability *= 1 - chance
    return probability


def joint_probability(events, rules, concentration, expand, expand_spine, adjoin):
    """Yamangil and Shieber's equation 1, for each etree in turn."""
    probability, seen = 1.0, Counter()
    for kind, *_, etree in events:
        probability *= {"initial": 1, "adjoin": adjoin, "stop": 1 - adjoin}[kind]
        if kind != "stop":
            fresh = concentration * base_probability(etree, rules, expand, expand_spine)
            probability *= (seen[etree] + fresh) / (seen[kind, etree.symbol] + concentration)
            seen.update([etree, (kind, etree.symbol)])
    return probability
