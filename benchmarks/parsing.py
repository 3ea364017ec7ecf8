"""Accuracy and speed of the default parser, from words alone, through the real commands.

    python -m benchmarks.parsing [ROW...] [--work DIR] [--berkeley JAR] [--train OPTIONS] [--parse OPTIONS]

With --work, converted folders and models are kept there and not made again.
"""

import argparse
import json
import shlex
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path

from benchmarks.common import Run, data_folder, dep2tag, header, row, timed, yardstick
from benchmarks.heads import head_agreement
from dep2tag.api.evaluation import evaluate
from dep2tag.corpora.folder import TREES, read_derivations
from dep2tag.trees.phrase import bracket_safe

BERKELEY_CYCLES = 5


@dataclass(frozen=True)
class Corpus:
    """Paths in the data folder. Sentences that have no tree in `trees` are converted."""

    dependencies: str
    trees: str = ""

    def converted(self, folder: Path) -> Path:
        if not folder.exists():
            trees = ["--phrases", data_folder() / self.trees] if self.trees else []
            dep2tag("convert", data_folder() / self.dependencies, *trees, "-o", folder)
        return folder


DEV = {
    "ewt": Corpus("ewt/dev.conllu", "ewt/dev.mrg"),
    "craft": Corpus("craft/dev.conll", "craft/dev.mrg"),
    "hdtb": Corpus("hdtb/dev-words"),
}
ROWS = {
    "ewt": Corpus("ewt/train.conllu", "ewt/train.mrg"),
    "ewt-from-1000": Corpus("ewt/train.conllu", "ewt/train-1000.mrg"),
    "ewt-1000": Corpus("ewt/train-1000.conllu", "ewt/train-1000.mrg"),
    "hdtb": Corpus("hdtb/train-words.ssf.gz"),
    "craft": Corpus("craft/train.conll", "craft/train.mrg"),
}


def bare_conllu(words: list[str]) -> str:
    """Nothing but the words. Plain text would not do, as some words hold a space."""
    return "".join(f"{number}\t{word}" + "\t_" * 8 + "\n" for number, word in enumerate(words, 1)) + "\n"


def dev_set(name: str, work: Path) -> tuple[Path, Path, Path]:
    """The converted folder, its words alone, and the trees to score against."""
    corpus = name.split("-")[0]
    dev = DEV[corpus]
    folder, text = dev.converted(work / f"{corpus}-dev"), work / f"{corpus}-words.conllu"
    text.write_text("".join(bare_conllu(each.words) for each in read_derivations(folder)), encoding="utf-8")
    return folder, text, data_folder() / dev.trees if dev.trees else folder / TREES


def trained(name: str, work: Path, options: list[str]) -> tuple[Path, Run]:
    model, record = work / f"{name}.model", work / f"{name}.training.json"
    if not (model.exists() and record.exists()):
        run = dep2tag("train", ROWS[name].converted(work / name), "-o", model, *options)
        record.write_text(json.dumps(asdict(run)), encoding="utf-8")
    return model, Run(**json.loads(record.read_text(encoding="utf-8")))


def measure(name: str, work: Path, train_options: list[str], options: list[str]) -> Run:
    folder, text, gold = dev_set(name, work)
    model, training = trained(name, work, train_options)
    parsed, first = work / f"{name}-parsed", work / "first.conllu"
    first.write_text(text.read_text(encoding="utf-8").split("\n\n")[0] + "\n\n", encoding="utf-8")
    dep2tag("parse", model, first, "-o", "-", *options)  # compiles the kernels
    parsing = dep2tag("parse", model, text, "-o", parsed, "--jobs", 1, *options)
    report = json.loads((parsed / "report.json").read_bytes())
    row(
        name,
        evaluate(gold, parsed / TREES)["f1"],
        head_agreement(folder, parsed).heads,
        f"{report['fallbacks']} of {report['sentences']}",
        parsing.cpu_seconds,
        parsing.cpu_seconds / yardstick().cpu_seconds,
        round(report["words"] / parsing.cpu_seconds),
        round(parsing.megabytes),
        training.cpu_seconds / 60,
        round(training.megabytes),
        model.stat().st_size / 1e6,
    )
    return parsing


def berkeley(jar: Path, name: str, work: Path, cycles: int) -> tuple[float, Run]:
    """F1 and parsing time of the Berkeley parser, trained on the row's own trees."""
    folder, _, gold = dev_set(name, work)
    trees, grammar = work / f"{name}-berkeley.mrg", work / f"{name}-berkeley-{cycles}.gr"
    if not grammar.exists():
        lines = (ROWS[name].converted(work / name) / TREES).read_text(encoding="utf-8").splitlines()
        trees.write_text("".join(f"(ROOT {line.split(' ', 1)[1]}\n" for line in lines), encoding="utf-8")
        timed(
            *("java", "-Dfile.encoding=UTF-8", "-cp", jar, "edu.berkeley.nlp.PCFGLA.GrammarTrainer"),
            *("-path", trees, "-treebank", "SINGLEFILE", "-SMcycles", cycles, "-out", grammar),
        )
    escaped, parsed = work / "berkeley.txt", work / "berkeley.mrg"
    sentences = (
        " ".join(bracket_safe(word).strip() for word in each.words) for each in read_derivations(folder)
    )
    escaped.write_text("\n".join(sentences) + "\n", encoding="utf-8")
    run = timed(
        *("java", "-Dfile.encoding=UTF-8", "-XX:ActiveProcessorCount=1", "-jar", jar),
        *("-gr", grammar, "-inputFile", escaped, "-outputFile", parsed),
    )
    return evaluate(gold, parsed)["f1"], run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"of {', '.join(ROWS)}; default: all")
    parser.add_argument("--work", type=Path, metavar="DIR")
    for command in ("train", "parse"):
        parser.add_argument(f"--{command}", type=shlex.split, default=[], help=f"options for `{command}`")
    parser.add_argument("--berkeley", type=Path, metavar="JAR", help="also train and run it, on the EWT rows")
    parser.add_argument("--berkeley-cycles", type=int, default=BERKELEY_CYCLES, metavar="N")
    arguments = parser.parse_args()
    if unknown := set(arguments.rows) - set(ROWS):
        parser.error(f"no row is named {min(unknown)}")
    header(
        *("trained on", "F1", "heads", "fallbacks", "parsing, CPU s", "yardsticks", "words a second"),
        *("parsing, MB", "training, CPU minutes", "training, MB", "model, MB"),
    )
    with tempfile.TemporaryDirectory() as scratch:
        work = arguments.work or Path(scratch)
        work.mkdir(parents=True, exist_ok=True)
        runs = {
            name: measure(name, work, arguments.train, arguments.parse) for name in arguments.rows or ROWS
        }
        if arguments.berkeley:
            header("Berkeley, trained on", "F1", "parsing, CPU s", "times as long as ours")
            for name in [name for name in runs if name.startswith("ewt")]:
                score, run = berkeley(arguments.berkeley, name, work, arguments.berkeley_cycles)
                row(name, score, run.cpu_seconds, run.cpu_seconds / runs[name].cpu_seconds)


if __name__ == "__main__":
    main()
