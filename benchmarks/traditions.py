"""Conversion of Icelandic and Japanese dev, learnt from their own pairs alone.

python -m benchmarks.traditions
"""

import tempfile
from pathlib import Path

from benchmarks.common import data_folder, dep2tag, header, row, yardstick
from benchmarks.conversion import scores


def measure(folder: Path, part: str, work: Path, unit: float) -> None:
    pairs = folder / f"{part}.conllu", "--phrases", folder / f"{part}.mrg"
    run = dep2tag("extract", *pairs, "--no-bundled", "-o", work / "rules")
    found = scores(work, folder / "dev.conllu", folder / "dev.mrg", "--rules", work / "rules")
    others = (found[key]["f1"] for key in ("empty_categories", "coindexation", "function_tags"))
    row(f"{folder.name}/{part}", found["f1"], *others, run.cpu_seconds / unit)


def main() -> None:
    unit = yardstick().cpu_seconds
    header("pairs", "F1", "ECs", "coindexation", "function tags", "`extract`, yardsticks")
    with tempfile.TemporaryDirectory() as work:
        for name in ("icelandic", "japanese"):
            for part in ("train-100", "train"):
                measure(data_folder() / name, part, Path(work), unit)


if __name__ == "__main__":
    main()
