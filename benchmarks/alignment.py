"""How many trees find their own sentence where the layers differ, and how the time grows."""

import gc
import random
import re
import tempfile
import time
from pathlib import Path

from benchmarks.common import data_folder, header, row
from dep2tag.corpora.alignment.texts import text_of_sentence, text_of_tree
from dep2tag.corpora.brackets.cutting import cut_trees
from dep2tag.corpora.reading.sources import Block, Source, open_sources
from dep2tag.corpora.treebank import Treebank
from dep2tag.recursion import deep

_LEAF = re.compile(r"(?<= )[^\s()]+(?=\))")
_HYPHENATED = re.compile(r"\(([^\s()]+) ([^\s()]+)\) \(HYPH -\) \(([^\s()]+) ([^\s()]+)\)")
_TREE_IDS = re.compile(r"^# IcePaHC_IDs? = (.*)\n", re.MULTILINE)


def published(folder: Path) -> tuple[int, int, int, int]:
    """Sentences; those with just the trees that their hidden comment names; those with other trees, where
    the comment's trees have another text; and those with other trees otherwise."""
    deps, file = (folder / "icelandic.conllu").read_text(encoding="utf-8"), folder / "icelandic.psd"
    bank = Treebank(Source.of_text(_TREE_IDS.sub("", deps)), file)
    trees = [text_of_tree(block) for block in cut_trees(*open_sources(file)) if isinstance(block, Block)]
    names, letters = {tree.line: tree.name for tree in trees}, {tree.name: tree.letters for tree in trees}
    joined = {each.line: each.old for each in bank.repairs if each.kind == "trees joined"}
    right = misnamed = wrong = 0
    for item, comment in zip(bank.items(), _TREE_IDS.findall(deps), strict=True):
        if not item.tree:
            continue
        lines = re.findall(r":(\d+)(?: |$)", joined.get(item.tree.line, f":{item.tree.line}"))
        named = re.split(r"\s*;\s*", comment.strip())
        if [names[int(line)] for line in lines] == named:
            right += 1
        elif (
            "".join(letters.get(name, "") for name in named)
            != text_of_sentence(item.sentence()).written_letters
        ):
            misnamed += 1
        else:
            wrong += 1
    return item.number, right, misnamed, wrong


def damaged(tree: str) -> str:
    """Lower-cased, with hyphenated words joined."""
    joins = 1
    while joins:
        tree, joins = _HYPHENATED.subn(r"(\3 \2-\4)", tree)
    return _LEAF.sub(lambda word: word[0].lower(), tree)


def recovered(stem: Path, copies: int = 1, seed: int = 0) -> tuple[int, int, int, float]:
    """Of the trees, damaged, shuffled and less a tenth: their number, the right, the wrong, and seconds.

    Sentences with the same words cannot be told apart, nor can trees with the same text.
    """
    trees = stem.with_suffix(".mrg").read_text(encoding="utf-8").splitlines()
    texts, trees = [*map(damaged, trees)] * copies, trees * copies
    places = random.Random(seed).sample(range(len(trees)), len(trees) * 9 // 10)
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "trees.mrg")).write_text("\n".join(texts[place] for place in places), "utf-8")
        start = time.process_time()
        items = Treebank([stem.with_suffix(".conllu")] * copies, file).items()
        pairs = [(item.number - 1, places[item.tree.line - 1]) for item in items if item.tree]
        seconds = time.process_time() - start
    words = [" ".join(_LEAF.findall(tree)) for tree in trees]
    true_pairs = {(words[place], texts[place]) for place in places}
    right = sum((words[found], texts[own]) in true_pairs for found, own in pairs)
    return len(places), right, len(pairs) - right, seconds


def main() -> None:
    data = data_folder()
    gc.set_threshold(100_000, 20, 100)  # as the command does
    header("layers", "sentences", "as the comment says", "the comment is wrong", "wrong")
    row("IcePaHC as published", *published(data / "as-published"))
    header("layers", "trees", "right", "wrong", "CPU seconds")
    row("EWT dev", *recovered(data / "ewt" / "dev"))
    row("EWT train", *recovered(data / "ewt" / "train"))
    row("EWT train ten times", *recovered(data / "ewt" / "train", 10))


if __name__ == "__main__":
    with deep():
        main()
