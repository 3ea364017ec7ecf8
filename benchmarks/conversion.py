"""Conversion's accuracy on dev, from dependencies, with default settings.

python -m benchmarks.conversion [PART ...] [--plot FILE]; the parts are curve, propbank, craft and kept.
"""

import argparse
import json
import tempfile
from pathlib import Path

from benchmarks.common import data_folder, dep2tag, header, row
from dep2tag.corpora.brackets.penn import parse_tree
from dep2tag.corpora.folder import read_derivations
from dep2tag.trees.parseval import score_sentence

CURVE = (30, 100, 300, 1000, 3000)


def lines(file: Path) -> list[str]:
    return file.read_text(encoding="utf-8").split("\n")[:-1]


def scores(work: Path, deps: Path, gold: Path, *options: object) -> dict:
    dep2tag("convert", deps, *options, "-o", work / "dev", "--jobs", 1)
    dep2tag("verify", work / "dev")
    return json.loads(dep2tag("eval", gold, work / "dev", "--json").output)


def ewt_scores(work: Path, trees: list[str], *options: object) -> dict:
    """From the sentences of EWT train that have these trees."""
    ewt = data_folder() / "ewt"
    (work / "pairs.mrg").write_text("".join(f"{tree}\n" for tree in trees), encoding="utf-8")
    dep2tag("extract", ewt / "train.conllu", "--phrases", work / "pairs.mrg", *options, "-o", work / "rules")
    return scores(work, ewt / "dev.conllu", ewt / "dev.mrg", "--rules", work / "rules")


def exact_in_confident_half(folder: Path, gold: Path) -> float:
    exact = [
        score_sentence(parse_tree(right), parse_tree(found)).exact
        for right, found in zip(lines(gold), lines(folder / "trees.mrg"), strict=True)
    ]
    confidences = [derivation.confidence for derivation in read_derivations(folder)]
    half = sorted(range(len(exact)), key=lambda number: -confidences[number])[: len(exact) // 2]
    return 100 * sum(exact[number] for number in half) / len(half)


def curve(work: Path, plot: Path | None) -> None:
    ewt = data_folder() / "ewt"
    every = lines(ewt / "train.mrg")
    header("EWT pairs", "F1", "exact match", "F1 with --no-bundled")
    bundled = scores(work, ewt / "dev.conllu", ewt / "dev.mrg")
    row("the bundled ones alone", bundled["f1"], bundled["exact_match"], "")
    points = []
    for size in (*CURVE, len(every)):
        ready = ewt / f"train-{size}.mrg"
        trees = lines(ready) if ready.exists() else every[:: len(every) // size][:size]
        alone = ewt_scores(work, trees, "--no-bundled") if size < 1000 else None
        default = ewt_scores(work, trees)
        points.append((size, default["f1"], (alone or default)["f1"]))
        row(size, default["f1"], default["exact_match"], points[-1][2])
    confident = exact_in_confident_half(work / "dev", ewt / "dev.mrg")
    print(f"\nWith all pairs, exact match in the more confident half: {confident:.1f}")
    if plot:
        draw(points, bundled["f1"], plot)


def draw(points: list[tuple[int, float, float]], bundled: float, file: Path) -> None:
    from matplotlib.figure import Figure

    sizes, joined, alone = zip(*points, strict=True)
    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.subplots()
    axes.plot(sizes, alone, "s--", color="#b4591c", label="your pairs alone (--no-bundled)")
    axes.plot(sizes, joined, "o-", color="#1f5fa8", label="default")
    axes.axhline(bundled, color="grey", linestyle=":", label="the bundled pairs alone")
    axes.set(xscale="log", xlabel="EWT pairs", ylabel="labelled bracket F1 on dev")
    axes.set_xticks(sizes, [f"{size:,}" for size in sizes])
    axes.minorticks_off()
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False, loc="lower right")
    figure.savefig(file, dpi=130, metadata={"Software": None})


def propbank(work: Path) -> None:
    ewt = data_folder() / "ewt"
    header("EWT pairs", "F1 with PropBank")
    for part in ("train-1000", "train"):
        layers = "--phrases", ewt / f"{part}.mrg", "--propbank", ewt / f"{part}.gold_conll"
        dep2tag("extract", ewt / f"{part}.conllu", *layers, "-o", work / "rules")
        options = "--rules", work / "rules", "--propbank", ewt / "dev.gold_conll"
        row(part, scores(work, ewt / "dev.conllu", ewt / "dev.mrg", *options)["f1"])


def craft(work: Path) -> None:
    folder = data_folder() / "craft"
    header("CRAFT's DS", "F1", "ECs", "coindexation", "function tags")
    variants = {
        "as it is": {},
        "no hints": {5: "_", 9: "_"},
        "no hints, no labels": {5: "_", 7: "dep", 9: "_"},
    }
    for name, blanked in variants.items():
        for part in ("train", "dev"):
            rows = (line.split("\t") for line in lines(folder / f"{part}.conll"))
            text = "".join(
                "\t".join(blanked.get(n, cell) for n, cell in enumerate(cells)) + "\n" for cells in rows
            )
            (work / f"{part}.conll").write_text(text, encoding="utf-8")
        dep2tag("extract", work / "train.conll", "--phrases", folder / "train.mrg", "-o", work / "rules")
        found = scores(work, work / "dev.conll", folder / "dev.mrg", "--rules", work / "rules")
        row(
            name,
            found["f1"],
            *(found[key]["f1"] for key in ("empty_categories", "coindexation", "function_tags")),
        )


def kept(work: Path) -> None:
    header("train, with --phrases", "trees", "the same bytes")
    for corpus, ending in (("ewt", "conllu"), ("craft", "conll")):
        gold = data_folder() / corpus / "train.mrg"
        dep2tag("convert", gold.with_suffix(f".{ending}"), "--phrases", gold, "-o", work / "kept")
        dep2tag("verify", work / "kept")
        pairs = list(zip(lines(gold), lines(work / "kept" / "trees.mrg"), strict=True))
        row(corpus, len(pairs), sum(given == back for given, back in pairs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["curve", "propbank", "craft", "kept"])
    parser.add_argument("--plot", type=Path, help="where to save the learning curve")
    arguments = parser.parse_args()
    parts = {
        "curve": lambda work: curve(work, arguments.plot),
        "propbank": propbank,
        "craft": craft,
        "kept": kept,
    }
    with tempfile.TemporaryDirectory() as work:
        for part in arguments.parts:
            parts[part](Path(work))


if __name__ == "__main__":
    main()
