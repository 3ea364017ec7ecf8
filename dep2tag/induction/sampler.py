"""A Markov chain over a treebank's derivations and the model's hyperparameters."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dep2tag.induction import fragments
from dep2tag.induction.blocked import new_chart, sample_blocked
from dep2tag.induction.flat_treebank import FlatTreebank
from dep2tag.induction.fragments import AUXILIARY, AUXILIARY_ROOT, INITIAL_ROOT, NONE, SITE, Cache
from dep2tag.induction.local import sample_locally
from dep2tag.induction.transform import Sample
from dep2tag.learning.archive import Part

MARK = np.int16  # twice the distance in postorder from a node to its foot, if any, plus its cut

_TREES_A_CALL = 2_000  # between calls, Python can show progress and answer Ctrl-C
_FIRST_CONCENTRATION, _FIRST_EXPAND, _FIRST_ADJOIN = 100.0, 0.5, 0.1
_FIRST_CUTS = 0.25  # etrees fall apart in far fewer sweeps than they grow in
_FIXED_SWEEPS = 5  # hyperparameters are not fitted to the random first state
_SEEDING_SWEEPS = 10  # nor to one without adjunctions, since they would then allow none
_PRIOR_SHAPE, _PRIOR_RATE = 1.0, 0.001  # a vague gamma prior on concentrations; the beta priors are flat
_MARGIN = 1e-9  # keeps probabilities off 0 and 1


@dataclass(frozen=True)
class Scheme:
    """Without adjunction the grammar is a TSG. `local` is the Gibbs sampler in place of the blocked one.

    Adjunction starts after `tsg_sweeps` at the latest; see `chain.opening`.
    """

    adjunction: bool = False
    on_spine: bool = False
    local: bool = False
    tsg_sweeps: int = 0


class Sampler:
    """A sweep depends on nothing but `state()`, the seed and its own number, so a run can be resumed."""

    def __init__(self, treebank: FlatTreebank, scheme: Scheme, seed: int) -> None:
        self.treebank, self.scheme, self.seed = treebank, scheme, seed
        self.nodes = treebank.nodes.copy()
        free = (self.nodes["parent"] != NONE) & (self.nodes["alone"] == 0)
        self.nodes["cut"][free] = np.random.default_rng(seed).random(free.sum()) < _FIRST_CUTS
        self.log_likelihoods: list[float] = []
        self.accepted = 0.0
        # A sweep starts with at most one fragment a node, and adds at most as many.
        capacity = 2 * len(self.nodes) + 2 * treebank.largest_tree + 2 * fragments.FIRST_FRAGMENT
        self.cache = Cache(
            treebank.rules,
            np.zeros(capacity, fragments.FRAGMENT),
            np.zeros(1 << capacity.bit_length(), np.int32),
            np.zeros(1, np.int64),
            np.zeros((len(treebank.labels), 2), fragments.PROCESS),
            np.zeros(len(treebank.labels)),
        )
        self._all_buckets = self.cache.buckets
        self.cache.fragments["kind"][fragments.FOOT] = AUXILIARY
        self.cache.processes["concentration"] = _FIRST_CONCENTRATION
        self.cache.processes["expand"] = _FIRST_EXPAND
        self._chart = new_chart(treebank.largest_tree)
        self._listed = np.zeros(2 * treebank.largest_tree + 2, np.int64)
        self.recount()

    @property
    def adjoins(self) -> bool:
        return bool(self.cache.adjoin.any())

    def recount(self, fits: bool = False) -> float:
        """Count the derivations afresh, which drops unused fragments. Give their log probability.

        `fits` says that all their fragments are in the table already, so that it is large enough.
        """
        if not fits:
            self.cache = self.cache._replace(buckets=self._all_buckets)
        cache = self.cache
        cache.buckets[:] = 0
        cache.size[0] = fragments.FIRST_FRAGMENT
        cache.processes["total"] = 0
        return fragments.count_all(self.nodes, cache, self._listed, self.treebank.roots, self.scheme.on_spine)

    def _fit_buckets(self, roots: np.ndarray) -> None:
        """Use just enough of the hash table for these trees, so that it stays in the processor's cache."""
        new = int((roots - self.nodes["first"][roots] + 1).sum()) + 2 * self.treebank.largest_tree
        wanted = min(1 << int(1.5 * self.cache.size[0] + new).bit_length(), len(self._all_buckets))
        if wanted != len(self.cache.buckets):
            self.cache = self.cache._replace(buckets=self._all_buckets[:wanted])
            fragments.rehash(self.cache)

    def sweep(self, advance: Callable[[float], None] = lambda amount: None) -> None:
        done = len(self.log_likelihoods)
        random = np.random.default_rng([self.seed, 1 + done])
        seeding = self.scheme.adjunction and 0 <= done - self.scheme.tsg_sweeps < _SEEDING_SWEEPS
        if seeding:
            self.cache.adjoin[:] = np.maximum(self.cache.adjoin, _FIRST_ADJOIN)
        elif done >= _FIXED_SWEEPS:
            self.resample_hyperparameters(random)
        roots, accepted = self.treebank.roots, 0  # in their own order, which is the quickest to fetch
        for start in range(0, len(roots), _TREES_A_CALL):
            some = roots[start : start + _TREES_A_CALL]
            self._fit_buckets(some)
            rest = (self._listed, some, self.adjoins, self.scheme.on_spine, _kernel_seed(random))
            if self.scheme.local:
                accepted += sample_locally(self.nodes, self.cache, *rest)
            else:
                accepted += sample_blocked(self.nodes, self.cache, self._chart, *rest)
            advance(len(some) / len(roots))
        self.accepted = accepted / len(roots)
        self.log_likelihoods.append(self.recount(fits=True))

    def resample_hyperparameters(self, random: np.random.Generator) -> None:
        """Gibbs steps given sampled table counts; the concentrations' is that of Escobar and West (1995)."""
        processes = self.cache.processes
        draws = np.zeros((*processes.shape, 3), np.int64)
        fragments.draw_tables(self.cache, draws, _kernel_seed(random))
        tables, stopped, expanded = np.moveaxis(draws, 2, 0)
        totals, concentrations = processes["total"], processes["concentration"]
        fraction = np.where(totals > 0, _beta(random, concentrations, np.maximum(totals - 1, 0)), 1.0)
        extra = random.random(totals.shape) * (totals + concentrations) < totals
        drawn = random.gamma(_PRIOR_SHAPE + tables - extra, 1 / (_PRIOR_RATE - np.log(fraction)))
        processes["concentration"] = np.maximum(drawn, _MARGIN)
        processes["expand"] = _beta(random, expanded, stopped)
        if self.adjoins:
            open_labels = self.nodes["label"][self.nodes["role"] <= SITE]
            stays = np.bincount(open_labels, minlength=len(processes))
            self.cache.adjoin[:] = _beta(random, totals[:, AUXILIARY], stays)
        fragments.refresh_base(self.cache)

    def summary(self) -> str:
        used = self.cache.fragments[: self.cache.size[0]]
        initial, auxiliary = np.bincount(used["kind"][used["count"] > 0], minlength=2)
        parts = [f"log likelihood {self.log_likelihoods[-1]:.1f}", f"{initial:,} initial trees"]
        parts += [f"{auxiliary:,} auxiliary"] * self.scheme.adjunction
        return ", ".join([*parts, f"{self.accepted:.1%} {'moved' if self.scheme.local else 'accepted'}"])

    def marks(self) -> np.ndarray:
        """The present derivations, (nodes,) MARK."""
        feet = self.nodes["foot"]
        distances = np.where(feet == NONE, 0, np.arange(len(feet)) - feet)
        marks: np.ndarray = (2 * distances + self.nodes["cut"]).astype(MARK)
        return marks

    def set_marks(self, marks: np.ndarray) -> bool:
        """Take over derivations and count them. False if the marks are no derivations of these trees."""
        nodes, (distances, cuts) = self.nodes, np.divmod(marks, 2)
        feet = np.arange(len(marks)) - distances
        if (distances < 0).any() or (feet < nodes["first"]).any() or not cuts[self.treebank.roots].all():
            return False
        nodes["cut"], nodes["foot"] = cuts, np.where(distances, feet, NONE)
        return not np.isnan(self.recount())

    def state(self) -> Part:
        arrays = {
            "marks": self.marks(),
            "concentration": self.cache.processes["concentration"].copy(),
            "expand": self.cache.processes["expand"].copy(),
            "adjoin": self.cache.adjoin.copy(),
            "log_likelihoods": np.array(self.log_likelihoods),
        }
        return Part({}, arrays)

    def restore(self, state: Part) -> None:
        processes = self.cache.processes
        for name in ("concentration", "expand"):
            processes[name] = state.array(name, np.float64, *processes.shape)
        self.cache.adjoin[:] = state.array("adjoin", np.float64, len(processes))
        self.log_likelihoods = state.array("log_likelihoods", np.float64, None).tolist()
        if not self.set_marks(state.array("marks", MARK, len(self.nodes))):
            raise state.damaged("its checkpoint holds no derivations of these trees")

    def sample(self) -> Sample:
        """The etrees and adjunctions of the present derivations."""
        subtrees = self.treebank.subtrees(self.cache.fragments[: self.cache.size[0]])
        roles, indices, feet = self.nodes["role"], self.nodes["fragment"], self.nodes["foot"]
        sample = Sample()
        for index, count in Counter(indices[roles == INITIAL_ROOT].tolist()).items():
            sample.initial[subtrees[index]] += count
        if not self.scheme.adjunction:
            return sample
        for index, count in Counter(indices[roles <= SITE].tolist()).items():
            sample.sites[subtrees[index]] += count
        for top in np.flatnonzero(roles == AUXILIARY_ROOT):
            site = top
            while feet[site] != NONE:
                site = feet[site]
            sample.adjunctions[subtrees[indices[site]], subtrees[indices[top]]] += 1
        return sample


def _kernel_seed(random: np.random.Generator) -> int:
    return int(random.integers(2**31))


def _beta(random: np.random.Generator, successes: np.ndarray, failures: np.ndarray) -> np.ndarray:
    return np.clip(random.beta(successes + 1, failures + 1), _MARGIN, 1 - _MARGIN)
