"""The samplers' state and counts: derivations as marks on tree nodes, and their etrees, hash-consed.

A derivation is two marks a node. `cut` says that the node is a slot. `foot` says that an auxiliary tree
has its root here and its foot at that node. A fragment is a subtree of an etree, so its number is a Goodman
index. The model is that of Yamangil and Shieber (2013), section 2; with no adjunction it is the TSG of Cohn
and Blunsom (2010).
"""

import math
from typing import Any, NamedTuple

import numpy as np

from dep2tag.kernels import flat_kernel, kernel, plain
from dep2tag.ostag.arrays import record

NONE = -1
EVERY_CUT = -2
# An index of this type is spared the test for counting from the end.
unsigned: Any = np.uint64

# Fragments that stand for a missing child, a slot and a foot.
ABSENT, SLOT, FOOT, FIRST_FRAGMENT = range(4)
# The two Dirichlet processes of a label. A fragment is of the second kind if it holds a foot.
INITIAL, AUXILIARY = range(2)
# What a tree node is in its etree. Trees may adjoin at the first two.
INITIAL_ROOT, SITE, AUXILIARY_ROOT, CLOSED = range(4)


# Nodes are in postorder, so a subtree runs from `first` to its root. `alone` marks a word that is always
# cut off, and so is no foot; nor is a tag that no phrase shares. `role`, `fragment` and `own_foot`, the foot
# of the node's etree if that is below, follow from the marks.
NODE = record("rule label left right parent first depth alone may_be_foot cut foot role fragment own_foot")
RULE = record("label left_label right_label", "probability")
# `count` is of uses as a whole etree, and `inner` of uses inside one. `item` is the chart's scratch space.
# `parents` has the `parent_bit` of each rule that the fragment stands under, which spares most look-ups.
FRAGMENT = record("rule left right kind count inner parents item", "log_base")
# The base distribution expands a node with probability `expand`: the paper's beta, or gamma on a spine.
PROCESS = record("total", "concentration expand")


class Cache(NamedTuple):
    rules: np.ndarray  # [rules] RULE
    fragments: np.ndarray  # [capacity] FRAGMENT, children before parents
    buckets: np.ndarray  # [a power of two] open addressing; 0 is free
    size: np.ndarray  # [1] fragments in use
    processes: np.ndarray  # [labels, 2] PROCESS
    adjoin: np.ndarray  # [labels] the paper's mu


@flat_kernel
def bucket_of(fragments: np.ndarray, buckets: np.ndarray, rule: int, left: int, right: int) -> int:
    """Where the fragment stands, or would stand."""
    mask = len(buckets) - 1
    bucket = (rule * 0x1F3D5B79A3 + left * 0x2545F4914F + right * 0x3C6EF372FF) >> 17 & mask
    while buckets[unsigned(bucket)]:
        found = fragments[unsigned(buckets[unsigned(bucket)])]
        if found.rule == rule and found.left == left and found.right == right:
            break
        bucket = (bucket + 1) & mask
    return bucket


@flat_kernel
def parent_bit(rule: int, is_right: bool) -> int:
    return 1 << (2 * rule + is_right) % 31


@flat_kernel
def _log_base(rules: np.ndarray, fragments: np.ndarray, processes: np.ndarray, number: int) -> float:
    fragment = fragments[number]
    rule = rules[fragment.rule]
    own, below = rule.probability, 0.0
    if fragment.kind == AUXILIARY and fragment.right != ABSENT:
        own /= 2  # the coin for the spine's direction
    for child, label in ((fragment.left, rule.left_label), (fragment.right, rule.right_label)):
        if child != ABSENT:
            expand = processes[label, fragments[child].kind].expand
            own *= expand if child >= FIRST_FRAGMENT else 1 - expand
            below += fragments[child].log_base
    return math.log(own) + below


@flat_kernel
def refresh_base(cache: Cache) -> None:
    for number in range(FIRST_FRAGMENT, cache.size[0]):
        cache.fragments[number].log_base = _log_base(cache.rules, cache.fragments, cache.processes, number)


@flat_kernel
def rehash(cache: Cache) -> None:
    for bucket in range(len(cache.buckets)):
        cache.buckets[bucket] = 0
    for number in range(FIRST_FRAGMENT, cache.size[0]):
        kept = cache.fragments[number]
        cache.buckets[bucket_of(cache.fragments, cache.buckets, kept.rule, kept.left, kept.right)] = number


@flat_kernel
def forget(cache: Cache, size: int) -> None:
    """Drop the newest fragments, which must be unused. Last in, first out keeps the probe chains whole."""
    for number in range(cache.size[0] - 1, size - 1, -1):
        old = cache.fragments[number]
        cache.buckets[bucket_of(cache.fragments, cache.buckets, old.rule, old.left, old.right)] = 0
    cache.size[0] = size


@flat_kernel
def _list_pile(
    nodes: np.ndarray, listed: np.ndarray, length: int, top: int, host_foot: int, on_spine: bool
) -> int:
    """List the roots of the trees that adjoin at a position, then the site itself."""
    role = INITIAL_ROOT if nodes[top].cut else SITE if host_foot == NONE or on_spine else CLOSED
    while nodes[top].foot != NONE:
        foot = nodes[top].foot
        crosses = host_foot != NONE and not nodes[foot].first <= host_foot < foot
        if crosses or role == CLOSED or nodes[foot].cut:
            return NONE
        nodes[top].role, nodes[top].own_foot = AUXILIARY_ROOT, foot
        listed[length] = top
        length += 1
        top = foot
    nodes[top].role, nodes[top].own_foot = role, host_foot
    listed[length] = top
    return length + 1


@flat_kernel
def _child_fragment(nodes: np.ndarray, child: int, own_foot: int) -> int:
    if child == NONE:
        return ABSENT
    if child == own_foot:
        return FOOT
    if nodes[child].cut:
        return SLOT
    while nodes[child].foot != NONE:
        child = nodes[child].foot
    return nodes[child].fragment


@flat_kernel
def read_etrees(
    nodes: np.ndarray, cache: Cache, listed: np.ndarray, top: int, through: int, on_spine: bool
) -> int:
    """Read the marks from the cut node `top` down, past no cut but `through`, which may be EVERY_CUT.

    Puts the nodes met in `listed` and gives their number, or NONE if the marks are no derivation.
    `on_spine` allows adjunction on a spine.
    """
    length = _list_pile(nodes, listed, 0, top, plain(NONE), on_spine)
    done = 0
    while done < length:
        node = nodes[listed[done]]
        done += 1
        for child in (node.left, node.right):
            if child == NONE or child == node.own_foot:
                continue
            foot = node.own_foot if nodes[child].first <= node.own_foot < child else NONE
            if nodes[child].cut and foot != NONE:
                return NONE
            if not nodes[child].cut or through == child or through == EVERY_CUT:  # noqa: SIM109
                length = _list_pile(nodes, listed, length, plain(child), foot, on_spine)
                if length == NONE:
                    return NONE
    fragments, buckets = cache.fragments, cache.buckets
    for place in range(length - 1, -1, -1):
        node = nodes[listed[place]]
        left: Any = np.int32(_child_fragment(nodes, node.left, node.own_foot))
        right: Any = np.int32(_child_fragment(nodes, node.right, node.own_foot))
        bucket = bucket_of(fragments, buckets, node.rule, left, right)
        if not buckets[bucket]:
            number = cache.size[0]
            cache.size[0] += 1
            buckets[bucket] = number
            new = fragments[number]
            new.rule, new.left, new.right = node.rule, left, right
            new.count = new.inner = new.parents = 0
            fragments[left].parents |= parent_bit(node.rule, False)
            fragments[right].parents |= parent_bit(node.rule, True)
            new.kind = INITIAL if node.own_foot == NONE else AUXILIARY
            new.log_base = _log_base(cache.rules, fragments, cache.processes, number)
        node.fragment = buckets[bucket]
    return length


@flat_kernel
def tally(nodes: np.ndarray, cache: Cache, listed: np.ndarray, length: int, change: int) -> float:
    """Add the listed etrees to the counts (`change` 1) or take them out (-1); give their log probability.

    That is equation 1 for each etree in turn, given all others that are counted, times the adjunction
    decisions. With `change` 0 the counts stay frozen, as they do in the blocked sampler's proposal.
    """
    log_probability, product = 0.0, 1.0
    for place in range(length):
        node = nodes[listed[place]]
        fragment = cache.fragments[node.fragment]
        if node.role != CLOSED:
            adjoin = cache.adjoin[node.label]
            product *= adjoin if node.role == AUXILIARY_ROOT else 1 - adjoin
        if node.role == SITE or node.role == CLOSED:
            fragment.inner += change
        else:
            process = cache.processes[node.label, fragment.kind]
            others = fragment.count + min(change, 0)
            product /= process.total + min(change, 0) + process.concentration
            if others:
                product *= others + process.concentration * math.exp(fragment.log_base)
            else:
                product *= process.concentration
                log_probability += fragment.log_base
            fragment.count += change
            process.total += change
        if product < 1e-200:
            log_probability += math.log(product)
            product = 1.0
    return log_probability + math.log(product)


@flat_kernel
def count_all(
    nodes: np.ndarray, cache: Cache, listed: np.ndarray, roots: np.ndarray, on_spine: bool
) -> float:
    """Count every tree's derivation into an empty cache, and give their joint log probability."""
    log_probability = 0.0
    for root in roots:
        length = read_etrees(nodes, cache, listed, root, plain(EVERY_CUT), on_spine)
        if length == NONE:
            return math.nan
        log_probability += tally(nodes, cache, listed, length, plain(1))
    return log_probability


@kernel
def draw_tables(cache: Cache, draws: np.ndarray, seed: int) -> None:
    """Sample how often each etree was drawn from its base distribution, and what those draws decided.

    draws [labels, 2, 3] gets, for each process, its tables, the nodes left as leaves and those expanded.
    """
    np.random.seed(seed)
    fragments = cache.fragments
    uses = np.zeros(cache.size[0], np.int64)
    for number in range(cache.size[0] - 1, FIRST_FRAGMENT - 1, -1):
        fragment = fragments[number]
        rule = cache.rules[fragment.rule]
        fresh = cache.processes[rule.label, fragment.kind].concentration * math.exp(fragment.log_base)
        tables = min(fragment.count, 1)
        for seated in range(1, fragment.count):
            tables += np.random.random() * (seated + fresh) < fresh
        draws[rule.label, fragment.kind, 0] += tables
        uses[number] += tables
        for child, label in ((fragment.left, rule.left_label), (fragment.right, rule.right_label)):
            if child != ABSENT:
                uses[child] += uses[number]
                draws[label, fragments[child].kind, 2 if child >= FIRST_FRAGMENT else 1] += uses[number]
