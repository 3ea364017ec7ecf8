"""Our versions of the tables of Swanson et al. (2013) and Yamangil and Shieber (2013), on EWT.

    python -m benchmarks.induction [--cache FOLDER] [--train train-1000] [--sweeps N]

Each finished measurement stays in the cache folder, so a run that is stopped goes on where it was.
Empty the folder after a change to the code.
"""

import argparse
import gc
import json
import multiprocessing
import operator
import statistics
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from benchmarks import induction_runs as runs
from benchmarks.common import data_folder, header, row, yardstick
from dep2tag.corpora.phrases import read_trees
from dep2tag.induction.corpus import Corpus, read_corpus
from dep2tag.induction.heads import read_head_table
from dep2tag.induction.options import SWEEPS, TAG_SAMPLES, InduceOptions

SEEDS = (0, 1, 2)
METHODS = {
    "PCFG": InduceOptions("pcfg"),
    "TSG": InduceOptions("tsg"),
    "TSG′": InduceOptions("tsg-expanded"),
    "OSTAG1": InduceOptions("ostag", adjunction="symbol"),
    "OSTAG2": InduceOptions("ostag", adjunction="child"),
    "OSTAG3": InduceOptions("ostag", adjunction="node"),
    "OSTAG1, spine": InduceOptions("ostag", adjunction="symbol", spine=True),
    "tag": InduceOptions("tag"),
    "TSG, averaged": InduceOptions("tsg", em_iterations=0, samples=TAG_SAMPLES),
    # As Yamangil and Shieber have them: the last sweep's counts, with no EM.
    "TSG, counted": InduceOptions("tsg", em_iterations=0),
    "TAG, Gibbs": InduceOptions("tag", spine=True, gibbs=True, samples=1),
    "TAG′": InduceOptions("tag", samples=1),
    "TAG": InduceOptions("tag", spine=True, samples=1),
}
GAINS = (("OSTAG3", "TSG"), ("tag", "TSG"), ("tag", "TSG, averaged"), ("TAG′", "TSG, counted"))


class Results:
    def __init__(self, cache: Path, train: str, sweeps: int) -> None:
        self.folder = cache / f"{train}-{sweeps}"
        self.folder.mkdir(parents=True, exist_ok=True)
        self.train, self.sweeps = train, sweeps

    @cached_property
    def corpus(self) -> Corpus:
        corpus = read_corpus([data_folder() / "ewt" / f"{self.train}.mrg"], read_head_table())
        _ = corpus.flat
        gc.freeze()
        return corpus

    def parsing(self, name: str, seed: int = 0) -> dict:
        options = self._options(name, seed)
        if options.method != "pcfg":
            self.sample(name, seed)
        return self._kept(
            f"{name} {seed}",
            lambda: runs.evaluated(
                self.corpus, options, self._state(options), [*read_trees(data_folder() / "ewt" / "dev.mrg")]
            ),
        )

    def sample(self, name: str, seed: int = 0) -> dict:
        options = replace(self._options(name, seed), samples=TAG_SAMPLES)
        state, start = self._state(options), None if options.gibbs else self.folder / f"start-{seed}"
        seconds = 0
        if start:
            first = InduceOptions("tsg", runs.start_sweeps(options), seed=seed)
            seconds = self._kept(start.name, lambda: runs.sampled(self.corpus, first, start, None))["seconds"]
        found = self._kept(state.name, lambda: runs.sampled(self.corpus, options, state, start))
        return found | {"seconds": seconds + found["seconds"]}

    def scaling(self, name: str) -> dict:
        return self._kept(f"scaling {name}", lambda: runs.scaling(self.corpus, METHODS[name]))

    def _options(self, name: str, seed: int) -> InduceOptions:
        return replace(METHODS[name], seed=seed, iterations=None if name == "PCFG" else self.sweeps)

    def _state(self, options: InduceOptions) -> Path:
        marks = "-spine" * options.spine + "-gibbs" * options.gibbs
        kind = f"tag{marks}" if options.method == "tag" else "tsg"
        return self.folder / f"sample-{kind}-{options.seed}"

    def _kept(self, name: str, measure: Callable[[], dict]) -> dict:
        """Each measurement has a process of its own, so that its peak memory is its own."""
        file = self.folder / f"{name}.json"
        if not file.exists():
            print(f"measuring {name}", file=sys.stderr, flush=True)
            _ = self.corpus
            process = multiprocessing.get_context("fork").Process(
                target=lambda: file.write_text(json.dumps(measure()))
            )
            process.start()
            process.join()
            if process.exitcode:
                sys.exit(f"measuring {name} failed")
        return json.loads(file.read_text())


def table(title: str, *columns: str) -> None:
    print(f"\n{title}")
    header(*columns)


def tokens(adjunctions: list[dict]) -> int:
    return sum(each["count"] for each in adjunctions)


def types(adjunctions: list[dict]) -> int:
    return len({each["text"] for each in adjunctions})


def having(adjunctions: list[dict], **wanted: object) -> list[dict]:
    return [each for each in adjunctions if all(each[key] == value for key, value in wanted.items())]


def gains(results: Results) -> None:
    table("Dev F1 by seed", "model", *(f"seed {seed}" for seed in SEEDS), "mean", "standard deviation")
    row("PCFG", *[""] * len(SEEDS), results.parsing("PCFG")["f1"], "")
    f1 = {
        name: [results.parsing(name, seed)["f1"] for seed in SEEDS] for pair in GAINS for name in pair[::-1]
    }
    for one, other in GAINS:
        f1[f"{one} over {other}"] = list(map(operator.sub, f1[one], f1[other]))
    for name, figures in f1.items():
        row(name, *figures, statistics.mean(figures), statistics.stdev(figures))


def swanson(results: Results) -> None:
    table("Swanson, Figure 5", "model", "all", "up to 40 words", "adjunctions", "wrapping", "on a spine")
    for name in ("TSG", "TSG′", "OSTAG1", "OSTAG2", "OSTAG3", "OSTAG1, spine"):
        found = results.parsing(name)
        used = found["adjunctions"]
        counts = map(tokens, (used, having(used, side="BOTH"), having(used, on_spine=True)))
        row(name, found["f1"], found["f1_short"], *counts)
    # The paper names a tree by the side of its foot.
    table("Swanson, Figure 6: tokens (types)", "trees", "all", "wrapping", "foot right", "foot left")
    used = results.parsing("OSTAG3")["adjunctions"]
    kinds = {
        "total": {},
        "sister": {"sister": True},
        "lexicalised": {"lexical": True},
        "fully": {"full": True},
    }
    for name, wanted in kinds.items():
        some = having(used, **wanted)
        cells = [some, *(having(some, side=side) for side in ("BOTH", "LEFT", "RIGHT"))]
        row(name, *(f"{tokens(cell)} ({types(cell)})" for cell in cells))


def yamangil(results: Results) -> None:
    columns = ("F1", "initial trees", "auxiliary trees", "CFG rules", "log likelihood", "dropped adjunctions")
    table("Yamangil, Figure 4 and rule counts", "model", *columns)
    for name in ("TSG, counted", "TAG, Gibbs", "TAG′", "TAG"):
        found, sample = results.parsing(name), results.sample(name)
        sizes = sample["initial"], sample["auxiliary"], found["rules"]
        row(name, found["f1"], *sizes, round(sample["log_likelihood"]), sample["dropped"])
    lengths = [range(start, start + 10) for start in range(1, 60, 10)]
    table(
        "Yamangil, Figure 3: milliseconds a sentence", "words", *(f"{span[0]}-{span[-1]}" for span in lengths)
    )
    for name in ("TSG, counted", "TAG", "tag"):
        seconds = results.parsing(name)["seconds"]
        times = [[taken for words, taken in seconds if words in span] for span in lengths]
        row(name, *(round(1000 * statistics.mean(some)) for some in times))
    columns = ("adjunctions (on a spine)", "mean depth", "lexicalised", "left", "right", "wrapping")
    table("Yamangil, Table 2", "label", *columns)
    every = results.sample("TAG")["adjunctions"]
    by_label = {label: having(every, label=label) for label in sorted({each["label"] for each in every})}
    commonest = sorted(by_label.items(), key=lambda pair: -tokens(pair[1]))[:10]
    for label, some in [*commonest, ("total", every)]:
        depth = sum(each["depth"] * each["count"] for each in some) / tokens(some)
        kinds = [having(some, lexical=True), *(having(some, side=side) for side in ("LEFT", "RIGHT", "BOTH"))]
        row(
            f"`{label}`", f"{tokens(some)} ({tokens(having(some, on_spine=True))})", depth, *map(types, kinds)
        )


def costs(results: Results) -> None:
    table("CPU seconds a sweep", "sampler", "a tenth of the trees", "all", "ratio")
    for name in ("TSG", "TAG′", "TAG"):
        seconds = results.scaling(name)
        row(name, f"{seconds['tenth']:.3f}", seconds["all"], seconds["all"] / seconds["tenth"])
    unit = yardstick().cpu_seconds
    columns = (
        "sweeps",
        "grammar and EM",
        "both, in yardsticks",
        "MB",
        "templates",
        "parsing dev",
        "fallbacks",
    )
    table(f"CPU seconds and memory; a yardstick is {unit:.1f} seconds", "model", *columns)
    for name in ("PCFG", "TSG", "TSG′", "OSTAG3", "tag"):
        found = results.parsing(name)
        parsing = sum(taken for _, taken in found["seconds"])
        sweeps, build = 0 if name == "PCFG" else results.sample(name)["seconds"], found["build_seconds"]
        costs = sweeps, build, (sweeps + build) / unit, found["megabytes"]
        figures = map(round, (*costs, found["templates"], parsing))
        row(name, *figures, found["fallbacks"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--cache", type=Path, default=Path(tempfile.gettempdir()) / "dep2tag-induction")
    parser.add_argument("--train", default="train")
    parser.add_argument("--sweeps", type=int, default=SWEEPS, help=f"{4 * TAG_SAMPLES} or more")
    arguments = parser.parse_args()
    results = Results(arguments.cache, arguments.train, arguments.sweeps)
    for section in (gains, swanson, yamangil, costs):
        section(results)


if __name__ == "__main__":
    main()
