"""Train a network, with dropout on features, on kinds of evidence and on units."""

from dataclasses import dataclass, replace

import numpy as np

from dep2tag.convert.ranking.encoding import Forest
from dep2tag.convert.ranking.families import WholeTrees, local_heads
from dep2tag.convert.ranking.features import Templates
from dep2tag.convert.ranking.inheriting import Parent
from dep2tag.convert.ranking.network import Network, dense_shapes, forward
from dep2tag.convert.ranking.parts import WithParts
from dep2tag.kernels import flat_kernel
from dep2tag.learning.hashing import hash_table, look_up
from dep2tag.learning.layers import Pass
from dep2tag.learning.optimiser import Optimiser, Rates, Rows, shuffled_batches
from dep2tag.learning.softmax import Choices, Task
from dep2tag.progress import Progress

_RATES = Rates({"embeddings": 0.03}, memory=0.999, tiny=1e-11, negligible=1e-7, cool_down=2 / 3)
_GROUP_DROPOUT = 0.1
_GROUPS = 5
_DEEP_SPREAD = 0.2  # of the first weights in a network with many layers, so that each starts by adding little
_MANY = 50_000  # examples; with fewer, even a feature seen once is kept
_DROPOUTS = 0.45, 0.35  # of features: with fewer examples, and with many
# By the decisions in a pass. Small batches are slow, and a short run with large ones needs longer steps.
_DECISIONS, _BATCHES, _DENSE_RATES = (600, 2_500, 20_000), (32, 128, 128), (0.002, 0.004, 0.002)
_COPIES = 0.5  # reordered examples in a pass, for each bundled one
# A brief run has no dropout, and moves the rows of features: each the less, the commoner it is.
_BRIEF_PASSES, _BRIEF_RATES = 20, replace(_RATES, tables={"embeddings": 0.3}, row_floor=0.1, tiny=0.003)
_FOR_NEW_CLASSES = 0.002  # its dense rate, where rows alone could not tell a new class from an old one
_RESTYLING = 3  # passes over the relabelled bundled pairs
_REHEARSED, _LEAST_REHEARSED = 2, 300  # bundled examples in a pass: for each of the user's, and besides
_FADING = 12  # they are all rehearsed until the user has about this many times `_HALF_KEPT` words
_HALF_KEPT = 1500  # so many of the user's words halve the inherited weights


@dataclass(frozen=True)
class Size:
    name: str
    width: int
    most_features: int
    effort: float = 1  # scales the number of passes


@dataclass
class Trainer:
    """A forest has the user's sentences, the bundled, the untaught and the reordered ones, in that order.

    `ends` are the ends of the first three kinds. `is_restyled` says that the bundled pairs are no longer
    what the parent networks learnt from.
    """

    seed: int
    progress: Progress
    is_restyled: bool = False
    ends: tuple[int, int, int] = (0, 0, 0)
    is_brief: bool = False  # someone is waiting

    def train(
        self,
        templates: Templates,
        forest: Forest,
        examples: np.ndarray,
        task: Task,
        size: Size,
        parent: Parent | None,
    ) -> Network:
        noise = np.random.default_rng(self.seed)
        rows = templates.features(forest, examples)
        keys = _frequent(rows, size.most_features)
        kept = 0.0  # a few trees adjust the parent, and many replace it
        if parent:
            kept = 1 / (1 + (int(forest.starts[self.ends[0]]) / _HALF_KEPT) ** 2)
            keys = np.concatenate([parent.network.keys, keys[~np.isin(keys, parent.network.keys)]])
        look_up(hash_table(keys), rows)
        in_trees = isinstance(task, WholeTrees)
        nodes = examples[task.starts[:-1] if isinstance(task, Choices | WholeTrees) else slice(None), 0]
        worth = len(examples) / len(nodes) if in_trees else 1  # decisions in an item
        epochs = self._epochs(forest.sentences_of(nodes), worth, size.effort, kept, noise)
        # Few examples need more noise.
        longest = worth * max(map(len, epochs), default=0)
        is_brief = self.is_brief and parent is not None
        dropout = 0 if is_brief else _DROPOUTS[longest >= _MANY]
        batch, rate = (float(np.interp(longest, _DECISIONS, each)) for each in (_BATCHES, _DENSE_RATES))
        items_in_batch = max(1, round(batch / worth))
        shapes = {"embeddings": (len(keys), size.width), **dense_shapes(size.width, task.outputs, in_trees)}
        if parent and is_brief:
            kept, rates = 1, replace(_BRIEF_RATES, dense=_FOR_NEW_CLASSES * parent.lacks_classes)
            optimiser = _new_optimiser(shapes, rates, noise)
            optimiser.resume_rows("embeddings", np.bincount(rows.ravel(), minlength=len(keys) + 1)[1:])
        else:
            optimiser = _new_optimiser(shapes, _rates(rate, kept), noise)
        if parent:
            _inherit(optimiser.weights, parent.network, parent.dense(forest, examples, task), kept, dropout)
        run = Pass(optimiser.weights, optimiser.slopes, None if is_brief else noise)
        unscaled = np.ones(len(keys), np.float32)

        def gradient(items: np.ndarray) -> dict[str, Rows]:
            chosen = task.examples_of(items)
            active, heads = rows[chosen], local_heads(forest.heads, chosen) if in_trees else None
            if dropout:
                _drop_features(active, templates.groups, dropout, noise.bit_generator.random_raw() >> 1)
            errors, back = forward(run, active, run.weights["embeddings"], unscaled, heads)
            task.to_gradient(errors, items)
            return {"embeddings": Rows(active, back(errors))}

        with self.progress.task(f"Learning {size.name}", len(epochs)) as advance:
            for number, items in enumerate(epochs):
                batches = [items[places] for places in shuffled_batches(len(items), items_in_batch, noise)]
                optimiser.run_epoch(number, len(epochs), batches, gradient)
                advance(1)
        dense = {name: optimiser.weights[name].copy() for name in optimiser.slopes}
        if isinstance(task, WithParts):
            dense |= {name: task.summed(dense[name]) for name in ("output", "output_bias")}
        rounded, scales = _in_bytes(optimiser.weights["embeddings"])
        return Network(templates, keys, rounded, scales * np.float32(1 - dropout), dense)

    def _epochs(
        self, sentences: np.ndarray, worth: float, effort: float, kept: float, noise: np.random.Generator
    ) -> list[np.ndarray]:
        """The items of each pass, from each item's sentence. `kept` is 0 without a parent."""
        kinds = np.searchsorted(self.ends, sentences, "right")
        own, bundled, _, copies = (np.flatnonzero(kinds == kind) for kind in range(4))

        def sample(items: np.ndarray, count: float) -> np.ndarray:
            return noise.choice(items, min(len(items), int(count)), replace=False)

        def rehearsal(count: float) -> np.ndarray:
            native = sample(bundled, count)
            return np.concatenate([native, sample(copies, _COPIES * len(native) * (kept or 1))])

        passes = _RESTYLING * self.is_restyled if kept or len(own) else _passes(worth * len(bundled), effort)
        epochs = [rehearsal(len(bundled)) for _ in range(passes)]
        # The bundled pairs fade where the user's are many. Without a parent they lack what this network
        # learns, and would outvote the user's.
        rehearsed = min(_REHEARSED * len(own) + _LEAST_REHEARSED / worth, _FADING * kept**0.5 * len(bundled))
        passes = _passes(worth * len(own), effort)
        passes = min(passes, _BRIEF_PASSES) if self.is_brief else passes
        return epochs + [np.concatenate([own, rehearsal(rehearsed)]) for _ in range(passes)]


def _passes(decisions: float, effort: float) -> int:
    """Few examples need more. Many still gain from eight, as long as that does not take too long."""
    if not decisions:
        return 0
    return int(np.clip(effort * max(2400 / np.sqrt(decisions), min(8, 1.7e6 / decisions)), 4, 30))


def _frequent(hashes: np.ndarray, most: int) -> np.ndarray:
    keys, counts = np.unique(hashes[hashes > 0], return_counts=True)
    commonest = np.argsort(-counts, kind="stable")[:most]
    return keys[commonest[counts[commonest] >= (2 if len(hashes) > _MANY else 1)]]


def _rates(rate: float, kept: float) -> Rates:
    """The more is kept of a parent, the less a small gradient moves it."""
    caution = kept**4
    return replace(
        _RATES,
        dense=rate * (1 - kept / 2),
        tiny=_RATES.tiny + 0.003 * caution,
        row_floor=_RATES.row_floor + 0.5 * caution,
    )


def _new_optimiser(shapes: dict[str, tuple[int, ...]], rates: Rates, noise: np.random.Generator) -> Optimiser:
    optimiser = Optimiser(shapes, rates)
    optimiser.weights["bias"][:] = 0.05
    spread = _DEEP_SPREAD if "tell" in shapes else 1
    for name in optimiser.slopes:
        if (matrix := optimiser.weights[name]).ndim == 2:
            matrix[:] = noise.normal(0, spread * len(matrix) ** -0.5, matrix.shape)
    return optimiser


def _inherit(
    weights: dict[str, np.ndarray], old: Network, dense: dict[str, np.ndarray], kept: float, dropout: float
) -> None:
    weights["embeddings"][: len(old.keys)] = (
        old.embeddings * (old.scales * np.float32(kept / (1 - dropout)))[:, None]
    )
    for name, inherited in dense.items():
        weights[name] *= np.float32(1 - kept)
        weights[name][..., : inherited.shape[-1]] += np.float32(kept) * inherited


def _in_bytes(embeddings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    scales = np.maximum(np.abs(embeddings).max(axis=1), 1e-9) / np.float32(127)
    return np.rint(embeddings / scales[:, None]).astype(np.int8), scales


@flat_kernel
def _drop_features(rows: np.ndarray, groups: np.ndarray, dropout: float, seed: int) -> None:
    state = np.uint64(seed)
    for example in range(len(rows)):
        hidden_groups = 0
        for column in range(-_GROUPS, len(groups)):  # the draws for the groups come first
            state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            draw = float(state >> np.uint64(40)) / 2.0**24
            if column < 0:
                hidden_groups |= (draw < _GROUP_DROPOUT) << (column + _GROUPS)
            elif draw < dropout or groups[column] & hidden_groups:
                rows[example, column] = 0
