"""Time and memory of `extract` and `convert` on EWT, as whole processes. Run it on an idle machine."""

import filecmp
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks.common import Run, data_folder, dep2tag, header, row, timed, yardstick

LOAD = (
    "import sys, time, dep2tag; start = time.perf_counter(); dep2tag.load_rules(sys.argv[1]); "
    "print(time.perf_counter() - start)"
)


def best_of(count: int, run: Callable[[], Run]) -> Run:
    return min((run() for _ in range(count)), key=lambda one: one.seconds)


def measure(work: Path) -> None:
    ewt = data_folder() / "ewt"

    def extract(part: str) -> Run:
        return dep2tag(
            "extract", ewt / f"{part}.conllu", "--phrases", ewt / f"{part}.mrg", "-o", work / "rules"
        )

    def convert(deps: Path, output: str, jobs: int) -> Run:
        return dep2tag("convert", deps, "--rules", work / "rules", "-o", work / output, "--jobs", jobs)

    def report(name: str, run: Run) -> Run:
        row(name, run.seconds, run.seconds / unit.seconds, round(run.megabytes))
        return run

    extract("train-100")  # compiles the kernels
    convert(ewt / "train-100.conllu", "one", 1)
    unit = best_of(3, yardstick)
    header("run", "seconds", "yardsticks", "MB")
    report("the yardstick", unit)
    report("`extract`, 100 pairs", extract("train-100"))
    report("`extract`, all of train", extract("train"))
    one = report("`convert` train, one core", best_of(3, lambda: convert(ewt / "train.conllu", "one", 1)))
    two = report("`convert` train, `--jobs 2`", best_of(3, lambda: convert(ewt / "train.conllu", "two", 2)))
    with (work / "tenfold.conllu").open("wb") as tenfold:
        tenfold.writelines([(ewt / "train.conllu").read_bytes()] * 10)
    ten = report("`convert` ten times train, one core", convert(work / "tenfold.conllu", "ten", 1))
    same = all(
        filecmp.cmp(file, work / "two" / file.name, shallow=False) for file in (work / "one").iterdir()
    )
    load = float(best_of(3, lambda: timed(sys.executable, "-c", LOAD, work / "rules")).output)
    print(f"\n--jobs 2 is {one.seconds / two.seconds:.2f} times as fast. The same bytes: {same}.")
    print(f"Ten times the input takes {ten.seconds / one.seconds:.1f} times as long.")
    megabytes = (work / "rules").stat().st_size / 1e6
    print(f"RULES has {megabytes:.1f} MB and loads in {load:.2f} s, imports included.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        measure(Path(folder))
