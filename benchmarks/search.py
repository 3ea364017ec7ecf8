"""How fast `search` goes through HDTB train, as whole processes. An argument names a ready folder."""

import sys
import tempfile
from pathlib import Path

from benchmarks.common import data_folder, dep2tag, header, row, yardstick

PATTERNS = ("NP < N", "* .. (* ,, V)", "NP[label=k1]", "[const-label=k2 head.lemma=कर]", "[backoff=coarse]")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(sys.argv[1] if sys.argv[1:] else f"{scratch}/hdtb")
        if not sys.argv[1:]:
            dep2tag("convert", data_folder() / "hdtb" / "train-words.ssf.gz", "-o", folder)
        unit = yardstick().cpu_seconds
        header("pattern", "matches", "seconds, one core", "yardsticks", "seconds, `--jobs 2`")
        for pattern in PATTERNS:
            one, two = (
                min(
                    (dep2tag("search", folder, pattern, "--count", "--jobs", jobs) for _ in range(3)),
                    key=lambda run: run.seconds,
                )
                for jobs in (1, 2)
            )
            row(f"`{pattern}`", one.output.strip(), one.seconds, one.cpu_seconds / unit, two.seconds)


if __name__ == "__main__":
    main()
