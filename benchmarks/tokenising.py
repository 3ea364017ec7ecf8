"""How well `parse --raw` finds the treebank's words and sentences.

    python -m benchmarks.tokenising

A word or a sentence is right if it has the right characters, and a word also the right form.
"""

from collections import Counter
from itertools import pairwise

from benchmarks.common import data_folder, header, row
from dep2tag.parsing.tokeniser.examples import Written, written_of
from dep2tag.parsing.tokeniser.model import Span, Tokeniser
from dep2tag.parsing.tokeniser.training import train_tokeniser


def read(name: str) -> list[Written]:
    blocks = (data_folder() / name).read_text(encoding="utf-8").strip().split("\n\n")
    return [*map(written_of, blocks)]


def spelt(sentences: list[Written]) -> tuple[str, list[list[Span]]]:
    """The sentences as one text, with their tokens."""
    text, spans = "", []
    for sentence in sentences:
        spans.append([])
        for token, has_space, words in zip(*sentence[:3], strict=True):
            spans[-1].append(Span(len(text), len(text) + len(token), words))
            text += token + " " * has_space
    return text, spans


def tally(counts: Counter[str], gold: list[list[Span]], found: list[list[Span]]) -> None:
    for unit, units in (("words", words_in), ("sentences", extents_of)):
        counts[unit] += len(units(gold)) + len(units(found))
        counts[f"right {unit}"] += 2 * len(units(gold) & units(found))


def words_in(sentences: list[list[Span]]) -> set[object]:
    return {(*span[:2], *word) for spans in sentences for span in spans for word in enumerate(span.words)}


def extents_of(sentences: list[list[Span]]) -> set[object]:
    return {(spans[0].start, spans[-1].end) for spans in sentences}


def measure(name: str, tokeniser: Tokeniser, dev: list[Written]) -> None:
    """Where the treebank marks no paragraphs, all its sentences are one."""
    lines, whole = Counter[str](), Counter[str]()
    starts = sorted({0, len(dev), *(at for at, each in enumerate(dev) if each.starts_paragraph)})
    for first, last in pairwise(starts):
        text, gold = spelt(dev[first:last])
        tally(lines, gold, [tokeniser.tokens(text, spans[0].start, spans[-1].end) for spans in gold])
        tally(whole, gold, list(tokeniser.sentences(text)))
    figures = ((lines, "words"), (whole, "words"), (whole, "sentences"))
    row(name, *(100 * counts[f"right {unit}"] / counts[unit] for counts, unit in figures))


def compare(name: str, train: list[Written], dev: list[Written]) -> None:
    if learnt := train_tokeniser(train):
        measure(f"{name}, learnt", learnt, dev)
    measure(
        f"{name}, classes", Tokeniser({word for each in train for words in each.words for word in words}), dev
    )


def main() -> None:
    header("trained on", "words, by line", "words, by paragraph", "sentences")
    for name in ("train", "train-1000"):
        compare(f"ewt/{name}", read(f"ewt/{name}.conllu"), read("ewt/dev.conllu"))
    for file in sorted((data_folder() / "ud-languages").glob("*.conllu")):
        sentences = read(f"ud-languages/{file.name}")
        compare(f"{file.stem}, less its last 100 sentences", sentences[:-100], sentences[-100:])


if __name__ == "__main__":
    main()
