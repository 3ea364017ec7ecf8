"""Sums over all the derivations of each symbol, as the least fixed point of the rules."""

import numpy as np

from dep2tag.ostag.generative.counts import totals

TOLERANCE = 1e-14
MAX_ROUNDS = 5_000


def masses(rules: np.ndarray, weights: np.ndarray, given: np.ndarray) -> np.ndarray:
    """`rules` has the fields parent, left and right. `given` is each symbol's own mass; a missing child is 1.

    The result has one more entry than `given`, so that the child -1 finds that 1.
    """
    parents, lefts, rights = (rules[name].astype(np.int64) for name in ("parent", "left", "right"))
    result = start = np.append(given, 1.0)
    for _ in range(MAX_ROUNDS):
        before, result = result, start + totals(parents, weights * result[lefts] * result[rights], len(start))
        if np.all(result - before <= TOLERANCE * result):
            break
    return result


def expected_uses(edges: np.ndarray, inside: np.ndarray, outside: np.ndarray) -> np.ndarray:
    """How often each edge is used, given the inside sums and the outside sums that arrive from elsewhere."""
    to_left = edges["weight"] * inside[edges["right"]]
    to_right = edges["weight"] * inside[edges["left"]]
    result = outside
    for _ in range(MAX_ROUNDS):
        before, above = result, result[edges["parent"]]
        result = outside + totals(edges["left"], above * to_left, len(inside))
        result += totals(edges["right"], above * to_right, len(inside))
        if np.all(result - before <= TOLERANCE * result):
            break
    uses: np.ndarray = result[edges["parent"]] * to_left * inside[edges["left"]]
    return uses
