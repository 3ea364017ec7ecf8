"""UD treebanks with no trees: the ladder, the conventions, and the crossing links that `--traces` keeps."""

import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from lxml import etree

from benchmarks.common import data_folder, dep2tag, header, row, timed
from dep2tag.corpora.treebank import Treebank
from dep2tag.trees.sentence import Sentence, dependents_of


def crossing_links(treebank: Path, tiger: Path) -> Iterator[bool]:
    """For each, whether the lowest phrase with both its words holds only words from below its head."""
    for sentence, graph in zip(
        Treebank([treebank]).sentences(), etree.parse(tiger).iter("graph"), strict=True
    ):
        words = {token.id for token in sentence.tokens if token.upos != "PUNCT"}
        phrases = sorted(_phrases(graph), key=len)
        for token in sentence.tokens:
            below = _below(sentence, token.head)
            between = range(min(token.id, token.head) + 1, max(token.id, token.head))
            if token.id in words and words.intersection(between) - below:
                lowest = next(phrase for phrase in phrases if {token.id, token.head} <= phrase)
                yield lowest & words <= below


def _below(sentence: Sentence, head: int) -> set[int]:
    dependents, found = dependents_of(sentence.heads), [head]
    for node in found:
        found += dependents[node]
    return set(found)


def _phrases(graph: etree._Element) -> list[set[int]]:
    words = {word.get("id"): {number} for number, word in enumerate(graph.iter("t"), 1)}
    for phrase in graph.iter("nt"):  # children come first
        words[phrase.get("id")] = set().union(*(words[edge.get("idref")] for edge in phrase.iter("edge")))
    return list(words.values())


def _faulty(folder: Path) -> float | str:
    counter = data_folder().parent / "scripts" / "ud_faults.py"
    if not counter.is_file():
        return ""
    lines = (line.split() for line in timed(sys.executable, counter, folder).output.splitlines())
    counts = {words[1]: int(words[0]) for words in lines}
    return 100 * counts["any"] / counts["sentences"]


def _measure(file: Path, work: Path) -> None:
    plain, traced, tiger = work / "plain", work / "traced", work / "tiger.xml"
    dep2tag("convert", file, "--jobs", 1, "-o", plain)
    dep2tag("convert", file, "--traces", "--jobs", 1, "-o", traced)
    dep2tag("export", traced, "--to", "tiger", "-o", tiger)
    report, back = json.loads((plain / "report.json").read_text("utf-8")), list(crossing_links(file, tiger))
    rungs = report["backoff"]
    ruled = 100 * (rungs["exact"] + rungs["coarse"]) / sum(rungs.values())
    row(file.stem, ruled, len(report["flagged"]), _faulty(plain), len(back), sum(back))


def main() -> None:
    data = data_folder()
    header("treebank", "exact or coarse, %", "flagged", "with a fault, %", "crossing links", "that come back")
    others = data / "ud/hi_pud.conllu", data / "ewt/dev.conllu"
    for file in [*sorted(data.glob("ud-languages/*.conllu")), *others]:
        with tempfile.TemporaryDirectory() as work:
            _measure(file, Path(work))


if __name__ == "__main__":
    main()
