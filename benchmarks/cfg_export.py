"""The size of the exported CFG, and what `nltk` takes to load it."""

import sys
import tempfile
from pathlib import Path

from benchmarks.common import data_folder, dep2tag, header, row, timed
from dep2tag.api.export import export

LOAD = "import nltk, sys; nltk.CFG.fromstring(open(sys.argv[1], encoding='utf-8').read())"


def main() -> None:
    ewt = data_folder() / "ewt"
    header("`--min-count`", "symbols", "rules", "nltk's CPU seconds", "nltk's MB")
    with tempfile.TemporaryDirectory() as scratch:
        folder, file = Path(scratch) / "train", Path(scratch) / "train.cfg"
        dep2tag("convert", ewt / "train.conllu", "--phrases", ewt / "train.mrg", "-j", 1, "-o", folder)
        for min_count in (1, 3):
            written = export(folder, "cfg", file, min_count=min_count).written
            run = timed(sys.executable, "-c", LOAD, file)
            sizes = (f"{written[kind]:,}" for kind in ("nonterminals", "rules"))
            row(min_count, *sizes, f"{run.cpu_seconds:.0f}", f"{run.megabytes:,.0f}")


if __name__ == "__main__":
    main()
