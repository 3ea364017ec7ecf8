"""One inventory for train and dev: coverage, `--closed`, and the labels that the grammar gives back."""

import json
import tempfile
from pathlib import Path

from benchmarks.common import data_folder, dep2tag, header, row
from dep2tag import evaluate_trees, load_grammar, read_folder


def labels_read_back(folder: Path) -> float:
    """The share of DS_const's argument links whose label the head's `labels` line has at that slot."""
    grammar, right = load_grammar(folder), []
    for result in read_folder(folder):
        record = result.derivation
        layer, steps = record["ds_const"], record["etrees"]
        labels = [
            label for place, label in enumerate(layer["labels"], 1) if place not in layer.get("empty", ())
        ]
        for step in steps:
            if step["operation"] == "substitute":
                head = steps[step["parent"]]
                slot = grammar.labellings[head["template"]][head["labelling"]].at(step["address"])
                right.append(bool(slot and slot.label == labels[step["anchor"] - 1]))
    return 100 * sum(right) / len(right)


def measure(name: str, train: list[object], dev: list[object], gold: Path | None, work: Path) -> None:
    dep2tag("convert", *train, "-o", work / "train")
    for closed in ([], ["--closed"]):
        dep2tag("convert", *dev, "--grammar", work / "train", *closed, "-o", work / "dev")
        covered = json.loads((work / "dev" / "report.json").read_bytes())["grammar"]
        shares = [100 * covered[key] for key in ("words", "labelled_words", "sentences")]
        f1 = evaluate_trees(gold, work / "dev")["f1"] if gold else ""
        row(" ".join([name, *closed]), *shares, f1, labels_read_back(work / "dev"))


def main() -> None:
    ewt, hdtb = data_folder() / "ewt", data_folder() / "hdtb"
    header("dev", "words covered, %", "with labels, %", "sentences, %", "F1", "labels read back, %")
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        pairs = [ewt / "train.conllu", "--phrases", ewt / "train.mrg", "--propbank", ewt / "train.gold_conll"]
        dep2tag("extract", *pairs[:3], "-o", work / "rules")
        dev = [ewt / "dev.conllu", "--propbank", ewt / "dev.gold_conll", "--rules", work / "rules"]
        measure("EWT, all pairs", pairs, dev, ewt / "dev.mrg", work)
        measure("EWT, bundled", [ewt / "train.conllu"], [ewt / "dev.conllu"], ewt / "dev.mrg", work)
        measure("HDTB, bundled", [hdtb / "train-words.ssf.gz"], [hdtb / "dev-words"], None, work)


if __name__ == "__main__":
    main()
