"""Conversion of Icelandic and Japanese, learnt from their own pairs alone.

python -m benchmarks.traditions [PART ...]; the parts are dev and folds.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.common import data_folder, dep2tag, header, row, yardstick
from benchmarks.conversion import lines, scores

FOLDS = 4
TITLES = "F1", "ECs", "coindexation", "function tags"


def figures(found: dict) -> list[float]:
    return [found["f1"], *(found[key]["f1"] for key in ("empty_categories", "coindexation", "function_tags"))]


def extract(deps: Path, trees: Path, work: Path) -> float:
    return dep2tag("extract", deps, "--phrases", trees, "--no-bundled", "-o", work / "rules").cpu_seconds


def dev(work: Path) -> None:
    unit = yardstick().cpu_seconds
    header("pairs", *TITLES, "`extract`, yardsticks")
    for folder in (data_folder() / "icelandic", data_folder() / "japanese"):
        for part in ("train-100", "train"):
            seconds = extract(folder / f"{part}.conllu", folder / f"{part}.mrg", work)
            found = scores(work, folder / "dev.conllu", folder / "dev.mrg", "--rules", work / "rules")
            row(f"{folder.name}/{part}", *figures(found), seconds / unit)


def folds(work: Path) -> None:
    """Icelandic dev is small. A fold is a stretch of train, so that it is mostly of other texts."""
    folder = data_folder() / "icelandic"
    sentences = (folder / "train.conllu").read_text(encoding="utf-8").strip().split("\n\n")
    layers = {"conllu": [f"{each}\n" for each in sentences], "mrg": lines(folder / "train.mrg")}
    header("held out of Icelandic train", *TITLES)
    results = []
    for fold in range(FOLDS):
        start, end = (len(sentences) * each // FOLDS for each in (fold, fold + 1))
        for ending, layer in layers.items():
            for name, part in (("held", layer[start:end]), ("rest", layer[:start] + layer[end:])):
                (work / f"{name}.{ending}").write_text("\n".join(part) + "\n", encoding="utf-8")
        extract(work / "rest.conllu", work / "rest.mrg", work)
        results.append(
            figures(scores(work, work / "held.conllu", work / "held.mrg", "--rules", work / "rules"))
        )
        row(f"{start + 1} to {end}", *results[-1])
    row("mean", *(sum(column) / FOLDS for column in zip(*results, strict=True)))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or ("dev", "folds"):
            {"dev": dev, "folds": folds}[name](Path(scratch))
