"""Tell a change that the user means from the mistakes that any conversion makes."""

from collections.abc import Sequence

_LEVEL = 1e-3
_REPEAT = 0.5  # mistakes come in runs, so a case counts less in a sentence that has another


def is_deliberate(sentences: Sequence[int], wrong: int, total: int, likelihood: float) -> bool:
    """`sentences` has the sentence of each case of one change, among `wrong` differences in `total` places.

    `likelihood` is the chance that a mere mistake would look like this change.
    """
    slip = (max(0, wrong - len(sentences)) + 0.5) / (total + 1)
    different = len(set(sentences))
    return (slip * likelihood) ** (different + _REPEAT * (len(sentences) - different)) < _LEVEL
