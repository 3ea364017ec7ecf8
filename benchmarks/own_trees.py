"""What a few trees of the user's do to the rest of a conversion.

python -m benchmarks.own_trees [PART ...]; the parts are few, drafts, corrections and choice.
"""

import argparse
import random
import re
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import dep2tag
from benchmarks.common import data_folder, header, row
from benchmarks.conversion import lines
from dep2tag.api.evaluation import evaluate
from dep2tag.corpora.brackets.penn import parse_tree
from dep2tag.trees.phrase import Tree

DRAFTS = 5
CORRECTIONS = {
    "`ADVP` to `AdvP`": (r"\(ADVP ", "(AdvP "),
    "`NML` to `NP`": (r"\(NML ", "(NP "),
    "`PRT` to `ADVP`": (r"\(PRT ", "(ADVP "),
    "`QP` to `NumP`": (r"\(QP ", "(NumP "),
    "the tag `MD` to `AUX`": (r"\(MD ", "(AUX "),
    "`SBAR` to `RC` before `WHNP`": (r"\(SBAR \(WHNP ", "(RC (WHNP "),
}


def converted(work: Path, deps: Path, **options: Any) -> list[str]:
    dep2tag.convert_treebank(deps, work / "out", jobs=1, **options)
    return lines(work / "out" / "trees.mrg")


def written(work: Path, trees: list[str]) -> Path:
    (work / "own.mrg").write_text("".join(f"{tree}\n" for tree in trees), encoding="utf-8")
    return work / "own.mrg"


def dev_f1(work: Path, corpus: Path, rules: dep2tag.Rules | None) -> float:
    converted(work, next(corpus.glob("dev.conll*")), rules=rules)
    return evaluate(corpus / "dev.mrg", work / "out")["f1"]


def few(work: Path) -> None:
    ewt = data_folder() / "ewt"
    header("EWT trees", "F1 of three draws")
    row(0, dev_f1(work, ewt, None))
    for size in (1, 2, 5, 10):
        draws = [
            random.Random(100 * size + draw).sample(lines(ewt / "train-1000.mrg"), size) for draw in range(3)
        ]
        learnt = (dep2tag.extract_rules(ewt / "train-1000.conllu", written(work, trees)) for trees in draws)
        row(size, ", ".join(f"{dev_f1(work, ewt, rules):.2f}" for rules in learnt))


def drafts(work: Path) -> None:
    folder = data_folder()
    header("five untouched drafts", "other trees", "changed")
    languages = sorted((folder / "ud-languages").glob("*.conllu"))
    for deps in (folder / "ewt" / "train-1000.conllu", *languages, folder / "hdtb" / "dev-words"):
        before = converted(work, deps)
        dep2tag.suggest_sentences(deps, DRAFTS, work / "next", jobs=1)
        after = converted(work, deps, phrases=work / "next" / "drafts.mrg")
        row(deps.stem, len(before) - DRAFTS, sum(map(str.__ne__, before, after)))


def labelled_spans(text: str) -> Counter[tuple[str, int, int]]:
    spans: Counter[tuple[str, int, int]] = Counter()

    def visit(node: Tree, start: int) -> int:
        end = start
        for child in node.children:
            end = end + 1 if isinstance(child, str) else visit(child, end)
        spans[node.label, start, end] += 1
        return end

    visit(parse_tree(text), 0)
    return spans


def corrections(work: Path) -> None:
    deps = data_folder() / "ewt" / "train-1000.conllu"
    before = converted(work, deps)
    header("changed in five drafts", "like cases", "followed", "trees without one", "changed")
    for name, (pattern, label) in CORRECTIONS.items():
        wanted = [re.sub(pattern, label, tree) for tree in before]
        like = [number for number, tree in enumerate(before) if tree != wanted[number]]
        picked = random.Random(0).sample(like, DRAFTS)
        after = converted(work, deps, phrases=written(work, [wanted[number] for number in picked]))
        cases = followed = 0
        for number in set(like).difference(picked):
            new = labelled_spans(wanted[number]) - labelled_spans(before[number])
            cases += new.total()
            followed += (new & labelled_spans(after[number])).total()
        rest = set(range(len(before))).difference(like)
        row(name, cases, followed, len(rest), sum(before[number] != after[number] for number in rest))


def choice(work: Path) -> None:
    header("100 pairs", "bundled pairs joined", "F1", "with --bundled", "with --no-bundled")
    for name in ("ewt", "craft", "icelandic", "japanese"):
        corpus = data_folder() / name
        pairs = next(corpus.glob("train-100.conll*")), corpus / "train-100.mrg"
        default = dep2tag.extract_rules(*pairs)
        forced = [
            dev_f1(work, corpus, dep2tag.extract_rules(*pairs, bundled=bundled))
            if default.summary["bundled"]
            else "the profile has none"
            for bundled in (True, False)
        ]
        row(name, default.summary["bundled_pairs"], dev_f1(work, corpus, default), *forced)


def main() -> None:
    parts = {part.__name__: part for part in (few, drafts, corrections, choice)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=[*parts])
    with tempfile.TemporaryDirectory() as work:
        for name in parser.parse_args().parts:
            parts[name](Path(work))


if __name__ == "__main__":
    main()
