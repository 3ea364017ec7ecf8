"""Refine a grammar on its derivations, round by round, and then on any further sentences."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import msgspec
import numpy as np

from dep2tag.errors import Dep2tagError
from dep2tag.learning.archive import Part
from dep2tag.learning.checkpoint import NO_CHECKPOINT, Checkpoint
from dep2tag.ostag.chart.observation import Observation
from dep2tag.ostag.em import Fit
from dep2tag.ostag.latent.forest import Forest, joined
from dep2tag.ostag.latent.model import LatentModel, mixed
from dep2tag.ostag.latent.refinement import Counts
from dep2tag.ostag.latent.rounds import Treebank
from dep2tag.progress import SILENT, Progress
from dep2tag.trees.phrase import Tree
from dep2tag.workers import Workers, batched

ITERATIONS = 20  # after each split; half as many follow the merge
FURTHER_ITERATIONS = 3
MEMBERS = 4
MOST_ROUNDS = 5
GUIDE_ROUNDS = (2, 3)  # the first member of each is kept to prune for the later ones
_WORDS_FOR_A_ROUND = 150  # each round needs four times the words of the last
_KEPT_POSTERIOR = 1e-3  # of an edge in the forest of a further sentence
_SENTENCES_A_BATCH = 100


class History(msgspec.Struct):
    """`rounds` has log likelihoods by round, member, run of EM and iteration. `dev` is by round, from 0."""

    rounds: list[list[list[list[float]]]] = []
    further: list[list[float]] = []
    dev: list[Fit] = []
    stopped: bool = False


@dataclass
class Refining:
    treebank: Treebank
    further: Sequence[Observation] = ()
    dev: Sequence[Observation] = ()
    iterations: int = ITERATIONS
    seed: int = 0
    workers: Workers = Workers(1)
    progress: Progress = SILENT

    def run(self, checkpoint: Checkpoint = NO_CHECKPOINT) -> tuple[LatentModel, History]:
        """The state is the guides' counts and then the members'."""
        history, state = History(), [self.treebank.unrefined()] * (1 + MEMBERS)
        if saved := checkpoint.load():
            history, arrays = saved.typed(History), saved.arrays
            numbers = range(len(arrays) // len(Counts._fields))
            state = [Counts(*(arrays[f"{name}{number}"] for name in Counts._fields)) for number in numbers]
        elif self.dev:
            history.dev.append(self._observe(self._model(state), self.dev, "dev")[1])
            if not history.dev[0].words:
                raise Dep2tagError("the grammar derives none of the --dev sentences, so they cannot guide EM")
        affordable = int(math.log(len(self.treebank.text) / _WORDS_FOR_A_ROUND, 4))
        while len(history.rounds) < min(max(affordable, 1), MOST_ROUNDS) and not history.stopped:
            state, line = self._round(state, history)
            arrays = {
                f"{name}{number}": array
                for number, counts in enumerate(state)
                for name, array in counts._asdict().items()
            }
            checkpoint.save(Part(msgspec.to_builtins(history), arrays))
            self.progress.note(line)
        model = self._model(state)
        return self.with_further(model, history) if self.further else model, history

    def _model(self, state: list[Counts]) -> LatentModel:
        refinements = [self.treebank.refinement(counts) for counts in state]
        return LatentModel(refinements[:-MEMBERS], refinements[-MEMBERS:])

    def _round(self, state: list[Counts], history: History) -> tuple[list[Counts], str]:
        """The next state, and a line that tells of it."""
        number, members = len(history.rounds) + 1, state[-MEMBERS:]
        following = state[:-MEMBERS] + members[:1] * (number - 1 in GUIDE_ROUNDS)
        jobs = [
            [(counts, self.iterations, (self.seed % 2**63, number, place))]
            for place, counts in enumerate(members)
        ]
        logs = []
        with self.progress.task(f"EM round {number}", MEMBERS) as advance:
            for batch in self.workers.map(_rounds, self.treebank, [[], *jobs]):  # the first would run alone
                following += [counts for counts, _ in batch]
                logs += [runs for _, runs in batch]
                advance(len(batch))
        split, merged = (_climb([runs[run] for runs in logs], len(self.treebank.text)) for run in range(2))
        line = f"EM round {number}: log likelihood a word {split} after splitting, {merged} after merging"
        line += f" to {following[-1].sizes[1:-1].sum():,} substates"
        if self.dev:
            history.dev.append(self._observe(self._model(following), self.dev, "dev")[1])
            line += f"; on dev {history.dev[-1]}"
            if not history.dev[-1].beats(history.dev[-2]):
                history.stopped = True
                return state, f"{line}, which is no better, so the round is undone"
        history.rounds.append(logs)
        return following, line

    def _observe(
        self, model: LatentModel, observations: Sequence[Observation], name: str
    ) -> tuple[list[tuple[Forest, Sequence[str]]], Fit]:
        """The forest and the words of each observation that has a derivation."""
        found, total = [], 0.0
        with self.progress.task(name, len(observations)) as advance:
            for batch in self.workers.map(
                _forests, model, batched(observations, _SENTENCES_A_BATCH, first=2)
            ):
                found += [(forest, words) for forest, words, _ in filter(None, batch)]
                total += sum(log for _, _, log in filter(None, batch))
                advance(len(batch))
        return found, Fit(total, sum(len(words) for _, words in found), len(observations) - len(found))

    def with_further(self, model: LatentModel, history: History) -> LatentModel:
        """The further sentences' forests join the derivations, and their words the vocabulary."""
        found, fit = self._observe(model, self.further, "further sentences")
        self.progress.note(f"the further sentences have the log likelihood {fit}")
        forest = joined([self.treebank.forest, *(forest for forest, _ in found)]).by_rule()
        text = [*self.treebank.text, *(word for _, words in found for word in words)]
        terminals = model.terminals(text)
        counted = [
            model.sums(forest, terminals, [each])[0].counts() for each in (*model.guides, *model.members)
        ]
        leaf_uses = np.mean([by_leaf.sum(axis=1) for _, by_leaf in counted[-MEMBERS:]], axis=0)
        treebank = Treebank(model.backbone, forest, text, model.words.smoothing, leaf_uses)
        state = [
            Counts(each.counts.sizes, by_rule, treebank.by_pair(by_leaf))
            for each, (by_rule, by_leaf) in zip((*model.guides, *model.members), counted, strict=True)
        ]
        runs = [
            treebank.em(counts, min(self.iterations, FURTHER_ITERATIONS) - 1) for counts in state[-MEMBERS:]
        ]
        history.further = [logs for _, logs in runs]
        self.progress.note(f"EM on all sentences: log likelihood a word {_climb(history.further, len(text))}")
        return LatentModel([*map(treebank.refinement, state[:-MEMBERS])], [member for member, _ in runs])


def _climb(runs: list[list[float]], words: int) -> str:
    first, last = (np.mean([logs[place] for logs in runs]) / words for place in (0, -1))
    return f"from {first:.4f} to {last:.4f}"


def _rounds(
    treebank: Treebank, jobs: list[tuple[Counts, int, tuple[int, int, int]]]
) -> list[tuple[Counts, list[list[float]]]]:
    return [treebank.round(*job) for job in jobs]


def _forests(
    model: LatentModel, batch: list[Observation]
) -> list[tuple[Forest, Sequence[str], float] | None]:
    return [_forest(model, observation) for observation in batch]


def _forest(model: LatentModel, observation: Observation) -> tuple[Forest, Sequence[str], float] | None:
    """The likely edges, the words and the log probability. A tree counts as its brackets and its tags."""
    tags = None
    if observation.tree is not None:
        observation, tags = bracketed(observation.tree)
    terminals = model.terminals(observation.words)
    for forest in model.forests(observation, tags=tags):
        sums = model.sums(forest, terminals, model.members)
        if (log := mixed(sums)) > -math.inf:
            likely = forest.keeping(np.mean([each.posteriors() for each in sums], axis=0) > _KEPT_POSTERIOR)
            is_whole = mixed(model.sums(likely, terminals, model.guides[:1])) > -math.inf
            return (likely if is_whole else forest).compacted(), observation.words, log
    return None


def bracketed(tree: Tree) -> tuple[Observation, list[str]]:
    """The tree as words with brackets, and its tags."""
    brackets: list[tuple[int, int]] = []
    tags: list[str] = []

    def visit(node: Tree) -> None:
        start = len(tags)
        for child in () if node.is_empty_leaf else node.children:
            if isinstance(child, str):
                tags.append(node.category)
            else:
                visit(child)
        brackets.append((start, len(tags)))

    visit(tree)
    return Observation(tree.words(), brackets), tags
