"""What every benchmark needs: the data, timed processes, the yardstick and a table."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass
class Run:
    seconds: float
    cpu_seconds: float
    megabytes: float
    output: str


def data_folder() -> Path:
    if not os.environ.get("DEP2TAG_DATA"):
        sys.exit("Set DEP2TAG_DATA to the folder of treebanks; docs/benchmarks.md says what it holds.")
    return Path(os.environ["DEP2TAG_DATA"]).resolve()


def timed(*command: object) -> Run:
    """Run a whole process. Memory is the peak of its largest process."""
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            [*map(str, command)], stdout=output, stderr=output, env=os.environ | ONE_THREAD
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        text = output.read()
    if process.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{text}")
    return Run(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, text)


def dep2tag(*arguments: object) -> Run:
    return timed(sys.executable, "-m", "dep2tag", *arguments)


def yardstick() -> Run:
    """`conllu.parse` reading EWT train, as a whole process."""
    program = "import conllu, sys; conllu.parse(open(sys.argv[1], encoding='utf-8').read())"
    return timed(sys.executable, "-c", program, data_folder() / "ewt" / "train.conllu")


def row(*cells: object) -> None:
    """Print one row of a Markdown table."""
    print(
        "|",
        " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells),
        "|",
        flush=True,
    )


def header(*titles: str) -> None:
    """Start a Markdown table."""
    print()
    row(*titles)
    row(*["---"] * len(titles))
