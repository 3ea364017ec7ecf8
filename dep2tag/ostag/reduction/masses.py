"""Sums over all the derivations of each symbol, as the least fixed point of the rules."""

from collections.abc import Callable

import numpy as np

from dep2tag.ostag.arrays import totals

TOLERANCE = 1e-14
MAX_ROUNDS = 5_000


def masses(rules: np.ndarray, weights: np.ndarray, given: np.ndarray, rounds: int = MAX_ROUNDS) -> np.ndarray:
    """`rules` has the fields parent, left and right. `given` is each symbol's own mass; a missing child is 1.

    The result has one more entry than `given`, so that the child -1 finds that 1.
    """
    parents, lefts, rights = (rules[name].astype(np.int64) for name in ("parent", "left", "right"))
    return _settled(np.append(given, 1.0), parents, lambda sums: weights * sums[lefts] * sums[rights], rounds)


def outside_sums(
    rules: np.ndarray, weights: np.ndarray, inside: np.ndarray, given: np.ndarray, rounds: int = MAX_ROUNDS
) -> np.ndarray:
    """Each symbol's outside sum, from `given`, the part that arrives by no rule, and the inside sums."""
    parents = np.tile(rules["parent"], 2).astype(np.int64)
    children = np.concatenate([rules["left"], rules["right"]]).astype(np.int64) % len(inside)
    shares = np.concatenate([weights * inside[rules["right"]], weights * inside[rules["left"]]])
    return _settled(given, children, lambda sums: sums[parents] * shares, rounds)


def _settled(
    given: np.ndarray, targets: np.ndarray, amounts: Callable[[np.ndarray], np.ndarray], rounds: int
) -> np.ndarray:
    """The sums that are `given` plus the amounts which they send to the `targets`."""
    result = given
    for _ in range(rounds):
        before, result = result, given + totals(targets, amounts(result), len(given))
        if np.all(result - before <= TOLERANCE * result):
            break
    return result
