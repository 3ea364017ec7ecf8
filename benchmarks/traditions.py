"""Conversion learnt from the pairs of other traditions, Icelandic and Japanese, with default settings.

python -m benchmarks.traditions [PART ...]; the parts are dev and folds.
"""

import argparse
import json
import tempfile
from pathlib import Path

from benchmarks.common import data_folder, dep2tag, header, row
from benchmarks.conversion import lines, scores

MEASURES = "brackets", "ECs", "coindexation"
FOLDS, FEW = 5, 100


def figures(found: dict) -> list[float]:
    return [found["f1"], found["empty_categories"]["f1"], found["coindexation"]["f1"]]


def dev(work: Path) -> None:
    header("pairs", *MEASURES, "CPU seconds of `extract`")
    for name in ("icelandic", "japanese"):
        folder = data_folder() / name
        for part in ("train", f"train-{FEW}"):
            pairs = folder / f"{part}.conllu", "--phrases", folder / f"{part}.mrg"
            run = dep2tag("extract", *pairs, "-o", work / "rules")
            found = scores(work, folder / "dev.conllu", folder / "dev.mrg", "--rules", work / "rules")
            row(f"{name}/{part}", *figures(found), run.cpu_seconds)


def written(stem: Path, pairs: list[tuple[str, str]]) -> tuple[Path, Path]:
    deps, trees = stem.with_suffix(".conllu"), stem.with_suffix(".mrg")
    deps.write_text("".join(f"{rows}\n\n" for rows, _ in pairs), encoding="utf-8")
    trees.write_text("".join(f"{tree}\n" for _, tree in pairs), encoding="utf-8")
    return deps, trees


def folds(work: Path) -> None:
    """Icelandic dev is small, so each fifth of train is converted with the rest, and all are scored."""
    folder = data_folder() / "icelandic"
    sentences = (folder / "train.conllu").read_text(encoding="utf-8").strip().split("\n\n")
    pairs = list(zip(sentences, lines(folder / "train.mrg"), strict=True))
    header("Icelandic train, cross-validated", *MEASURES)
    for size in (None, FEW):
        found = []
        for fold in range(FOLDS):
            start, end = (len(pairs) * edge // FOLDS for edge in (fold, fold + 1))
            rest = pairs[:start] + pairs[end:]
            deps, trees = written(work / "taught", rest[:: len(rest) // size][:size] if size else rest)
            dep2tag("extract", deps, "--phrases", trees, "-o", work / "rules")
            held, _ = written(work / "held", pairs[start:end])
            dep2tag("convert", held, "--rules", work / "rules", "-o", work / "fold", "--jobs", 1)
            found += lines(work / "fold" / "trees.mrg")
        (work / "found.mrg").write_text("".join(f"{tree}\n" for tree in found), encoding="utf-8")
        scored = dep2tag("eval", folder / "train.mrg", work / "found.mrg", "--json")
        row(size or "all the other pairs", *figures(json.loads(scored.output)))


def main() -> None:
    parts = {part.__name__: part for part in (dev, folds)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=[*parts])
    with tempfile.TemporaryDirectory() as work:
        for name in parser.parse_args().parts:
            parts[name](Path(work))


if __name__ == "__main__":
    main()
