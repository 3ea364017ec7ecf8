"""The generative parser: accuracy, speed, what pruning costs, EM, and how time grows with length.

    python -m benchmarks.generative [PART...] [--work DIR] [--every N]

With --work, converted folders and models are kept there and not made again.
"""

import argparse
import json
import tempfile
import time
from functools import cache
from pathlib import Path
from random import Random

import numpy as np

from benchmarks.common import Run, data_folder, dep2tag, header, row, yardstick
from benchmarks.heads import head_agreement
from benchmarks.parsing import DEV, ROWS, dev_set
from dep2tag.api.evaluation import evaluate
from dep2tag.corpora.folder import TREES, read_derivations, read_grammar
from dep2tag.corpora.phrases import read_trees
from dep2tag.ostag.latent.model import LatentModel
from dep2tag.ostag.latent.rounds import Treebank
from dep2tag.ostag.latent.training import Refining, bracketed
from dep2tag.ostag.model import GenerativeModel, Observation
from dep2tag.ostag.probabilities.settings import ADJUNCTION_MODELS
from dep2tag.parsing.model_file import load_model
from dep2tag.parsing.weighting import generative_model
from dep2tag.trees.grammar import parse_grammar
from dep2tag.trees.parseval import Counts, score_sentence
from dep2tag.trees.phrase import Tree
from dep2tag.trees.replay import derive

SHORT = 20
FURTHER_SENTENCES = 1_000
LENGTHS = (20, 40, 80, 160)
WRAPPING_GRAMMAR = """
a1 2 (S NP! (VP (V <>) NP!))
a2 1 (S NP! (VP (V <>)))
a3 4 (NP (N <>))
a4 1 (NP NP! S!)
a5 2 (PP (P <>) NP!)
a6 2 (Q <>)
b1 1 (NP NP* PP!)
b2 1 (VP VP* PP!)
b3 1 (NP Q! NP*)
b4 1 (NP Q! NP* Q!)
b5 1 (VP Q! (VP VP* NP!) Q!)
b6 1 (S NP! (VP Q! S*) PP!)
"""


def trained(name: str, work: Path, *options: object) -> Path:
    model = work / ("".join(map(str, [name, "-generative", *options])) + ".model")
    if not model.exists():
        dep2tag("train", ROWS[name].converted(work / name), "--generative", "-o", model, *options)
    return model


def parse_dev(title: str, name: str, model: Path, work: Path) -> None:
    folder, text, gold = dev_set(name, work)
    parsed, first = model.with_suffix(".parsed"), work / "first.txt"
    first.write_text(text.read_text(encoding="utf-8").split("\n")[0], encoding="utf-8")
    dep2tag("parse", model, first, "--generative", "-o", "-")  # compiles the kernels
    run = dep2tag("parse", model, text, "--generative", "--jobs", 1, "-o", parsed)
    report = json.loads((parsed / "report.json").read_bytes())
    scores = evaluate(gold, parsed / TREES)["f1"], head_agreement(folder, parsed).heads
    row(title, *scores, f"{report['fallbacks']} of {report['sentences']}", *costs(run))


@cache
def yardstick_seconds() -> float:
    return yardstick().cpu_seconds


def costs(run: Run) -> tuple[float, float, int]:
    return run.cpu_seconds, run.cpu_seconds / yardstick_seconds(), round(run.megabytes)


def parsing_header(title: str) -> None:
    header(title, "F1", "heads", "fallbacks", "parsing, CPU s", "yardsticks", "MB")


def models(work: Path, every: int) -> None:
    parsing_header("--adjunction")
    for adjunction in reversed(ADJUNCTION_MODELS):
        parse_dev(adjunction, "ewt", trained("ewt", work, "--adjunction", adjunction), work)


def substates(work: Path, every: int) -> None:
    parsing_header("trained on")
    for name in ("ewt", "hdtb"):
        parse_dev(f"{name}, counted", name, trained(name, work, "--iterations", 0), work)
        parse_dev(f"{name}, with EM", name, trained(name, work), work)


def em(work: Path, every: int) -> None:
    """One whole `train`, so the figure also holds reading, counting, and learning the dependencies."""
    trained("ewt-1000", work)  # compiles the kernels
    model = work / "ewt-generative.model"
    run = dep2tag("train", ROWS["ewt"].converted(work / "ewt"), "--generative", "--jobs", 1, "-o", model)
    header("training", "CPU s", "yardsticks", "MB")
    row("ewt, with EM", *costs(run))


def further(work: Path, every: int) -> None:
    """What EM gains from more sentences beside 1,000 trees, as plain text or with half of their brackets."""
    folder, random = ROWS["ewt-1000"].converted(work / "ewt-1000"), Random(0)
    derivations = list(read_derivations(folder))
    treebank = Treebank.of(read_grammar(folder), derivations, 1.0)
    assert treebank
    seen = {tuple(each.words) for each in derivations}
    trees = [
        tree for tree in read_trees(data_folder() / ROWS["ewt"].trees) if tuple(tree.words()) not in seen
    ]
    whole = [bracketed(tree)[0] for tree in random.sample(trees, FURTHER_SENTENCES)]
    dev = list(read_trees(data_folder() / DEV["ewt"].trees))[::every]
    model, history = Refining(treebank).run()
    header("beside 1,000 trees", f"F1 on {len(dev)} sentences")
    row("nothing", latent_f1(model, dev))
    for name, share in (("text", 0.0), ("half of the brackets", 0.5)):
        observations = [
            Observation(each.words, [span for span in sorted(set(each.brackets)) if random.random() < share])
            for each in whole
        ]
        row(name, latent_f1(Refining(treebank, observations).with_further(model, history), dev))


def latent_f1(model: LatentModel, trees: list[Tree]) -> float:
    total, templates = Counts(), model.backbone.spines.templates
    for tree in trees:
        found, _ = model.parse(tree.words())
        total += score_sentence(
            tree, derive(found[0].steps, tree.words(), templates).flattened() if found else None
        )
    return total.f1


def pruning(work: Path, every: int) -> None:
    model = generative_model(load_model(trained("ewt", work, "--adjunction", "node")))
    folder, _, gold = dev_set("ewt", work)
    pairs = zip((each.words for each in read_derivations(folder)), read_trees(gold), strict=True)
    short = [(words, tree) for words, tree in pairs if len(words) <= SHORT][::every]
    model.parse(short[0][0])
    header(f"{len(short)} sentences of up to {SHORT} words", "F1", "with a worse derivation", "CPU s")
    best: list[float] = []
    for prune in (False, True):
        start, total, scores = time.process_time(), Counts(), []
        for words, tree in short:
            found, _ = model.parse(words, prune=prune)
            parsed = derive(found[0][1], words, model.grammar.templates).flattened() if found else None
            total += score_sentence(tree, parsed)
            scores.append(found[0][0] if found else -np.inf)
        best = best or scores
        worse = int(np.sum(np.array(scores) < np.array(best) - 1e-6))
        row("pruned" if prune else "unpruned", total.f1, worse, time.process_time() - start)


def growth(work: Path, every: int) -> None:
    """Every leaf takes any word, so every cell is full."""
    model = GenerativeModel.from_grammar(parse_grammar(WRAPPING_GRAMMAR))
    words = ["word"] * max(LENGTHS)
    seconds = []
    for length in LENGTHS:
        times = []
        for _ in range(4):  # the first may compile, or find its chart too small
            start = time.process_time()
            found, _ = model.parse(words[:length], prune=False)
            times.append(time.process_time() - start)
            assert found
        seconds.append(min(times))
    header(*(f"{length} words, ms" for length in LENGTHS), "fitted exponent")
    row(*(1000 * each for each in seconds), float(np.polyfit(np.log(LENGTHS), np.log(seconds), 1)[0]))


PARTS = {part.__name__: part for part in (models, em, substates, further, pruning, growth)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; default: all")
    parser.add_argument("--work", type=Path, metavar="DIR")
    parser.add_argument(
        "--every", type=int, default=1, metavar="N", help="in `pruning` and `further`, take each Nth sentence"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no part is named {min(unknown)}")
    with tempfile.TemporaryDirectory() as scratch:
        work = arguments.work or Path(scratch)
        work.mkdir(parents=True, exist_ok=True)
        for name in arguments.parts or PARTS:
            PARTS[name](work, arguments.every)


if __name__ == "__main__":
    main()
