"""300 EWT pairs picked by `suggest`, in rounds, against random pairs with as many words."""

import json
import random
import statistics
import tempfile
from pathlib import Path

from benchmarks.common import data_folder, dep2tag, header, row
from benchmarks.conversion import ewt_scores, lines
from dep2tag.corpora.brackets.penn import parse_tree
from dep2tag.corpora.treebank import Treebank

ROUNDS, PER_ROUND, DRAWS = 5, 60, 3


def suggested(work: Path, trees: list[str], options: list[str]) -> list[str]:
    """The treebank's own tree stands in for each corrected draft. The first round has the bundled rules."""
    deps = data_folder() / "ewt" / "train.conllu"
    by_line = {item.line: tree for item, tree in zip(Treebank([deps]).items(), trees, strict=True)}
    picked: list[str] = []
    for _ in range(ROUNDS):
        (work / "picked.mrg").write_text("".join(f"{tree}\n" for tree in picked), encoding="utf-8")
        taught = ["--phrases", work / "picked.mrg", *options] if picked else []
        dep2tag("suggest", deps, *taught, "-n", PER_ROUND, "-o", work / "next", "--jobs", 1)
        report = json.loads((work / "next" / "report.json").read_bytes())
        picked += [by_line[sentence["line"]] for sentence in report["suggested"]]
    return picked


def drawn(trees: list[str], words: int, seed: int) -> list[str]:
    chosen = []
    for tree in random.Random(seed).sample(trees, len(trees)):
        if words <= 0:
            break
        chosen.append(tree)
        words -= len(parse_tree(tree).words())
    return chosen


def main() -> None:
    trees = lines(data_folder() / "ewt" / "train.mrg")
    header("setting", "words", "F1, suggested", f"F1, random (mean of {DRAWS})", "gain")
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        for options in ([], ["--no-bundled"]):
            picked = suggested(work, trees, options)
            words = sum(len(parse_tree(tree).words()) for tree in picked)
            ours = ewt_scores(work, picked, *options)["f1"]
            draws = (ewt_scores(work, drawn(trees, words, seed), *options)["f1"] for seed in range(DRAWS))
            baseline = statistics.mean(draws)
            row(" ".join(options) or "default", words, ours, baseline, ours - baseline)


if __name__ == "__main__":
    main()
