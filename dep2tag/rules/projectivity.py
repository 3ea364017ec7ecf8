"""Crossing links, and where each must move so that none is left. Nodes are positions, from 1."""

from collections.abc import Collection, Sequence

from dep2tag.trees.sentence import dependents_of, top_down


def is_projective(heads: Sequence[int]) -> bool:
    """Whether a shift-reduce parser can build the tree."""
    missing = [0] * (len(heads) + 1)
    for head in heads:
        missing[head] += 1
    head_of = [-1, *heads]
    stack = [0]
    for position, head in enumerate(heads, 1):
        while head_of[stack[-1]] == position and not missing[stack[-1]]:
            stack.pop()
            missing[position] -= 1
        while head == stack[-1] and not missing[position]:
            missing[head] -= 1
            if not head:
                break
            position = stack.pop()
            head = head_of[position]
        else:
            stack.append(position)
    return len(stack) == 1


def landing_sites(heads: Sequence[int], loose: Collection[int] = ()) -> dict[int, int]:
    """The new head of each node that has to move: its nearest ancestor whose phrase it can reach.

    The `loose` nodes (punctuation) never make another node move. One that stands in the way joins the
    phrase around it. Phrases grow bottom-up, and each hands on the dependents that it cannot reach.
    """
    dependents = dependents_of(heads)
    leaves = {position for position in loose if heads[position - 1] and not dependents[position]}
    first = list(range(len(heads) + 1))
    last = first.copy()
    stranded: list[list[int]] = [[] for _ in first]
    settled: dict[int, int] = {}
    for head in reversed(top_down(dependents)):
        waiting = [node for child in dependents[head] for node in (child, *stranded[child])]
        waiting = [node for node in waiting if node not in settled]
        if waiting:
            first[head] = _grow(head, -1, {last[node]: node for node in waiting}, first, leaves, settled)
            last[head] = _grow(head, 1, {first[node]: node for node in waiting}, last, leaves, settled)
            stranded[head] = [node for node in waiting if node not in settled]
    for root in dependents[0]:
        settled |= {node: 0 for node in stranded[root] if node not in settled}
    return {node: head for node, head in settled.items() if head != heads[node - 1]}


def _grow(
    head: int,
    step: int,
    by_near_edge: dict[int, int],
    far_edge: list[int],
    leaves: set[int],
    settled: dict[int, int],
) -> int:
    """Give `head` the waiting phrases that follow each other on one side of it. Return its new edge."""
    edge, position = head, head + step
    passed: list[int] = []
    while True:
        node = by_near_edge.get(position)
        if node is not None and not (passed and node in leaves):
            settled.update(dict.fromkeys([*passed, node], head))
            passed.clear()
            edge = position = far_edge[node]
        elif position in leaves and position not in settled:
            passed.append(position)
        else:
            return edge
        position += step
