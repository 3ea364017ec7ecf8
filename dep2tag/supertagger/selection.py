"""Kernels that pick from a sentence's scores. In numpy, each would be many calls on small arrays."""

import numpy as np

from dep2tag.kernels import flat_kernel


def best_of_rows(scores: np.ndarray, most: int, floors: np.ndarray) -> tuple[np.ndarray, ...]:
    """The rows, columns and scores of each row's `most` best that are above its floor, best first."""
    rows, columns = np.empty((2, len(scores) * most), np.int64)
    kept = np.empty(len(rows), np.float32)
    count = _select(np.ascontiguousarray(scores), most, floors, rows, columns, kept)
    return rows[:count], columns[:count], kept[:count]


@flat_kernel
def _select(
    scores: np.ndarray, most: int, floors: np.ndarray, rows: np.ndarray, columns: np.ndarray, kept: np.ndarray
) -> int:
    end = 0
    for row in range(len(scores)):
        start, floor = end, floors[row]
        for column in range(scores.shape[1]):
            score = scores[row, column]
            if score > floor:
                end = min(end + 1, start + most)
                place = end - 1
                rows[place] = row
                while place > start and kept[place - 1] < score:
                    columns[place], kept[place] = columns[place - 1], kept[place - 1]
                    place -= 1
                columns[place], kept[place] = column, score
                if end == start + most:
                    floor = kept[end - 1]
    return end


def best_by_key(
    has_key: np.ndarray, anchors: np.ndarray, templates: np.ndarray, scores: np.ndarray, words: int
) -> np.ndarray:
    """(words, keys): the score of each word's best template that has the key, or -inf."""
    best = np.full((words, has_key.shape[1]), -np.inf)
    _raise_by_key(has_key, anchors, templates, scores, best)
    return best


@flat_kernel
def _raise_by_key(
    has_key: np.ndarray, anchors: np.ndarray, templates: np.ndarray, scores: np.ndarray, best: np.ndarray
) -> None:
    for place in range(len(templates)):
        own, row, score = has_key[templates[place]], best[anchors[place]], scores[place]
        for key in range(len(row)):
            if own[key] and score > row[key]:
                row[key] = score


def most_crossed(spans: np.ndarray) -> np.ndarray:
    """For each span, the best score of one that crosses it. `spans` is -inf on and below its diagonal."""
    crossed = np.full(spans.shape, -np.inf, np.float32)
    _cross(spans, crossed)
    return crossed


@flat_kernel
def _cross(spans: np.ndarray, crossed: np.ndarray) -> None:
    """Each span that has `inside` as one end crosses those that hold `inside` but not its other end."""
    size = len(spans)
    for inside in range(1, size - 1):
        from_left = -np.inf
        for start in range(inside):
            from_right = -np.inf
            for end in range(size - 1, inside, -1):
                crossed[start, end] = max(crossed[start, end], from_left, from_right)
                from_right = max(from_right, spans[inside, end])
            from_left = max(from_left, spans[start, inside])
