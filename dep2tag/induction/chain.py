"""A whole run of a sampler: its opening, its checkpoints, and the sweeps that it keeps as samples."""

from collections.abc import Container
from dataclasses import dataclass, field, replace

import numpy as np

from dep2tag.induction.flat_treebank import FlatTreebank
from dep2tag.induction.sampler import MARK, Sampler, Scheme
from dep2tag.induction.transform import Sample
from dep2tag.learning.archive import Part
from dep2tag.learning.checkpoint import NO_CHECKPOINT, Checkpoint
from dep2tag.progress import SILENT, Progress

_SWEEPS_A_REPORT = 10
_OPENING_SWEEPS = 20
_OPENING_NODES, _MOST_TRIES = 400_000, 6  # a treebank gets as many tries as it fits into so many nodes


@dataclass
class Chain:
    """`kept` has the marks of the sweeps that are samples, oldest first."""

    sampler: Sampler
    kept: list[np.ndarray] = field(default_factory=list)

    def pooled(self) -> Sample:
        """The sum of the samples' counts. The sampler ends where it was, as its last sweep is one."""
        total = Sample(sweeps=0)
        for marks in self.kept:
            self.sampler.set_marks(marks)
            total += self.sampler.sample()
        return total

    def state(self) -> Part:
        kept = np.array(self.kept, MARK).reshape(len(self.kept), len(self.sampler.nodes))
        return Part({}, self.sampler.state().arrays | {"kept": kept})

    def restore(self, state: Part) -> None:
        self.kept = list(state.array("kept", MARK, None, len(self.sampler.nodes)))
        if not all(map(self.sampler.set_marks, self.kept)):
            raise state.damaged("its checkpoint holds no derivations of these trees")
        self.sampler.restore(state)


def tries_for(treebank: FlatTreebank) -> int:
    """A small treebank gets several openings of each kind, as its chain can stay in a poor mode for good."""
    return min(max(_OPENING_NODES // len(treebank.nodes), 1), _MOST_TRIES)


def opening(treebank: FlatTreebank, scheme: Scheme, seed: int, progress: Progress = SILENT) -> Sampler:
    """The likeliest of some short chains for a TAG, half of them without adjunction as yet.

    Early adjunction breaks up etrees that a TSG would find, and the chain is slow to mend them. Late
    adjunction can miss even a frequent wrapping tree. Which is worse depends on the treebank.
    """
    samplers = [
        Sampler(treebank, each, seed + (number << 32))
        for number in range(tries_for(treebank))
        for each in (scheme, replace(scheme, tsg_sweeps=0))
    ]
    first, sweeps = samplers[0], min(_OPENING_SWEEPS, scheme.tsg_sweeps)
    with progress.task("opening sweeps, with and without adjunction", len(samplers) * sweeps) as advance:
        for sampler in samplers * sweeps:
            sampler.sweep(advance)
    first.restore(max(samplers, key=lambda sampler: sampler.log_likelihoods[-1:]).state())
    progress.note(f"adjunction starts at sweep {1 if first.adjoins else scheme.tsg_sweeps + 1}")
    return first


def run_chain(
    treebank: FlatTreebank,
    scheme: Scheme,
    seed: int,
    sweeps: int,
    samples: Container[int],
    checkpoint: Checkpoint = NO_CHECKPOINT,
    progress: Progress = SILENT,
) -> Chain:
    """`samples` are the numbers, from 1, of the sweeps to keep."""
    saved = checkpoint.load()
    if scheme.adjunction and not saved:
        chain = Chain(opening(treebank, scheme, seed, progress))
    else:
        chain = Chain(Sampler(treebank, scheme, seed))
    if saved:
        chain.restore(saved)
    sampler = chain.sampler
    done = len(sampler.log_likelihoods)
    with progress.task("sweeps", sweeps) as advance:
        advance(done)
        for sweep in range(done + 1, sweeps + 1):
            sampler.sweep(advance)
            if sweep in samples:
                chain.kept.append(sampler.marks())
            if sweep % _SWEEPS_A_REPORT == 0 or sweep == sweeps:
                checkpoint.save(chain.state())
                progress.note(f"sweep {sweep} of {sweeps}: {sampler.summary()}")
    return chain
