"""How far HDTB's chunks, expanded by the reader, agree with its word-level files."""

from collections import Counter
from pathlib import Path

from benchmarks.common import data_folder, header, row
from dep2tag.corpora.reading.skipping import or_skipped, usable
from dep2tag.corpora.treebank import Treebank
from dep2tag.trees.sentence import Sentence


def sentences_by_text(folder: Path) -> dict[tuple[str, ...], Sentence]:
    examples = usable((or_skipped(item.load) for item in Treebank(folder).items()), [])
    return {tuple(example.sentence.words): example.sentence for example in examples}


def links(sentence: Sentence) -> list[tuple[tuple[int, int], str, bool]]:
    """Each word's head and label, and whether it heads its chunk.

    A head is named by the words up to it and the silent tokens since, as the levels' NULLs may differ.
    """
    places = [(0, -1)]
    for token in sentence.tokens:
        words, silent = places[-1]
        places.append((words, max(silent, 0) + 1) if token.empty else (words + 1, 0))
    return [
        (places[token.head], token.deprel, "chunkType=head" in token.feats)
        for token in sentence.tokens
        if not token.empty
    ]


def agreement(hdtb: Path) -> Counter[str]:
    expanded, counts = sentences_by_text(hdtb / "dev-chunks"), Counter[str]()
    for words, sentence in sentences_by_text(hdtb / "dev-words").items():
        counts["sentences" if words in expanded else "unpaired"] += 1
        for gold, ours in (
            zip(links(sentence), links(expanded[words]), strict=True) if words in expanded else ()
        ):
            for part in ("all", "chunk heads" if gold[2] else "inside chunks"):
                counts[part] += 1
                counts[f"{part}, head"] += gold[0] == ours[0]
                counts[f"{part}, label"] += gold[:2] == ours[:2]
    return counts


def main() -> None:
    counts = agreement(data_folder() / "hdtb")
    print(f"{counts['sentences']} distinct sentences; {counts['unpaired']} more are at word level only\n")
    header("words", "number", "same head, %", "same head and label, %")
    for part in ("all", "chunk heads", "inside chunks"):
        row(
            part,
            counts[part],
            *(100 * counts[f"{part}, {kind}"] / counts[part] for kind in ("head", "label")),
        )


if __name__ == "__main__":
    main()
