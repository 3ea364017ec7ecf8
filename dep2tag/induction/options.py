"""What can be chosen about an induction. Importing this is quick."""

from dataclasses import dataclass

from dep2tag.errors import Dep2tagError
from dep2tag.ostag.probabilities.settings import Settings

METHODS = ("pcfg", "tsg", "tsg-expanded", "ostag", "tag")
SWEEPS = 400
TAG_SAMPLES = 10
EM_ITERATIONS = 3


@dataclass(frozen=True)
class InduceOptions:
    """`iterations` counts the sampler's sweeps. `gibbs` chooses the local sampler over the blocked one.

    `spine` lets trees adjoin on a spine: to any depth for `tag`, and one level deep for `ostag`.
    `adjunction` is the adjunction model of `ostag`. `samples` is how many sweeps' counts are averaged.
    None stands for a default.
    """

    method: str = "ostag"
    iterations: int | None = None
    em_iterations: int | None = None
    seed: int = 0
    adjunction: str | None = None
    spine: bool = False
    gibbs: bool = False
    samples: int | None = None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise Dep2tagError(f"the method must be one of {', '.join(METHODS)}")
        if self.sweeps < 1 or self.em_passes < 0 or self.seed < 0:
            raise Dep2tagError("--iterations must be 1 or more, and --em-iterations and --seed 0 or more")
        if self.samples is not None and not 1 <= self.samples <= self._last_quarter:
            raise Dep2tagError(f"--samples must be from 1 to {self._last_quarter}, a quarter of the sweeps")
        uses = (
            ("--samples", self.samples is not None, METHODS[1:]),
            ("--iterations", self.iterations is not None, METHODS[1:]),
            ("--em-iterations", self.em_iterations is not None, METHODS[1:]),
            ("--gibbs", self.gibbs, METHODS[1:]),
            ("--adjunction", self.adjunction is not None, ("ostag",)),
            ("--spine", self.spine, ("ostag", "tag")),
        )
        for option, given, methods in uses:
            if given and self.method not in methods:
                raise Dep2tagError(f"{option} is for --method {' or '.join(methods)}, not {self.method}")
        self.settings()

    @property
    def sweeps(self) -> int:
        return SWEEPS if self.iterations is None else self.iterations

    @property
    def _last_quarter(self) -> int:
        return max(self.sweeps // 4, 1)

    @property
    def sampled_sweeps(self) -> range:
        """The sweeps whose counts are averaged: the last, and others evenly spread over the last quarter."""
        samples = self.samples or (min(TAG_SAMPLES, self._last_quarter) if self.method == "tag" else 1)
        return range(self.sweeps, 0, -(self._last_quarter // samples))[:samples]

    @property
    def em_passes(self) -> int:
        if self.em_iterations is not None:
            return self.em_iterations
        return 0 if self.method in ("pcfg", "tag") else EM_ITERATIONS

    def settings(self) -> Settings:
        if self.method != "ostag":
            return Settings("symbol", lexicalised=False)
        return Settings(self.adjunction or "node", spine_adjunctions=int(self.spine), lexicalised=False)
