"""How many trees find their own sentence where the layers differ, and how the time grows."""

import random
import re
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.common import data_folder, header, row
from dep2tag.corpora.reading.sources import Source
from dep2tag.corpora.treebank import Treebank
from dep2tag.recursion import deep

_LEAF = re.compile(r"(?<= )[^\s()]+(?=\))")
_HYPHENATED = re.compile(r"\(([^\s()]+) ([^\s()]+)\) \(HYPH -\) \(([^\s()]+) ([^\s()]+)\)")
_TREE_IDS = re.compile(r"^# IcePaHC_IDs? = (.*)\n", re.MULTILINE)
_ID_NODE = re.compile(r"\(ID ([^\s()]+)\)")


def published(folder: Path) -> tuple[int, int, int]:
    """Sentences; those with just the trees that their hidden comment names; and those with others."""
    deps = (folder / "icelandic.conllu").read_text(encoding="utf-8")
    bank = Treebank(Source.of_text(_TREE_IDS.sub("", deps)), folder / "icelandic.psd")
    lines = (folder / "icelandic.psd").read_text(encoding="utf-8").split("\n")
    joined = {each.line: each.old for each in bank.repairs if each.kind == "trees joined"}

    def id_at(line: int) -> str:
        return next(filter(None, map(_ID_NODE.search, lines[line - 1 :])))[1]

    right = wrong = 0
    for item, named in zip(bank.items(), _TREE_IDS.findall(deps), strict=True):
        if item.tree:
            starts = re.findall(r":(\d+)(?: |$)", joined.get(item.tree.line, f":{item.tree.line}"))
            is_own = [id_at(int(start)) for start in starts] == re.split(r"\s*;\s*", named.strip())
            right, wrong = right + is_own, wrong + (not is_own)
    return item.number, right, wrong


def damaged(trees: list[str]) -> Iterator[tuple[int, str]]:
    """Shuffled, lower-cased, with hyphenated words joined and a tenth dropped. Each with its old place."""
    for place in random.Random(0).sample(range(len(trees)), len(trees) * 9 // 10):
        tree, joins = trees[place], 1
        while joins:
            tree, joins = _HYPHENATED.subn(r"(\3 \2-\4)", tree)
        yield place, _LEAF.sub(lambda word: word[0].lower(), tree)


def recovered(stem: Path, copies: int = 1) -> tuple[int, int, int, float]:
    """Trees; those at a sentence with the words of their own; those at another; and CPU seconds."""
    trees = stem.with_suffix(".mrg").read_text(encoding="utf-8").splitlines() * copies
    places, texts = zip(*damaged(trees), strict=True)
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "trees.mrg")).write_text("\n".join(texts), encoding="utf-8")
        start = time.process_time()
        items = Treebank([stem.with_suffix(".conllu")] * copies, file).items()
        pairs = [(item.number - 1, places[item.tree.line - 1]) for item in items if item.tree]
        seconds = time.process_time() - start
    right = sum(_LEAF.findall(trees[found]) == _LEAF.findall(trees[own]) for found, own in pairs)
    return len(texts), right, len(pairs) - right, seconds


def main() -> None:
    data = data_folder()
    header("layers", "to match", "right", "wrong", "CPU seconds")
    row("IcePaHC as published", *published(data / "as-published"), "")
    row("EWT dev, damaged", *recovered(data / "ewt" / "dev"))
    row("EWT train, damaged", *recovered(data / "ewt" / "train"))
    row("the same, ten times over", *recovered(data / "ewt" / "train", 10))


if __name__ == "__main__":
    with deep():
        main()
