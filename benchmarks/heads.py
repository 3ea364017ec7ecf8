"""How many of a parser's heads agree with the treebank's own dependencies.

    python -m benchmarks.heads TRAIN_FOLDER DEV_FOLDER [PARSED_FOLDER...]

The first two folders are from `convert`. Without parsed folders, this shows the ceiling: how well
DS_const's moves are undone on the dev folder's own derivations.

Every word counts, punctuation too. A parser sees no silent node, so a word whose real head is silent
is scored against that node's nearest overt ancestor, or the root. `strict` counts such words as wrong.
"""

import sys
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from benchmarks.common import header, row
from dep2tag.corpora.folder import read_derivations, read_grammar
from dep2tag.parsing.annotation.annotator import Annotator, train_annotations
from dep2tag.parsing.annotation.words import overt_heads
from dep2tag.trees.derivation import Derivation


@dataclass
class Agreement:
    """Percentages of words."""

    heads: float
    strict: float
    labelled: float
    links: float  # the derivation's links, with no move undone


def head_agreement(converted: Path, parsed: Path) -> Agreement:
    """`converted` holds the real DS; `parsed` is what `parse` made of the same sentences."""
    return _agreement(read_derivations(converted), read_derivations(parsed))


def _agreement(real: Iterable[Derivation], parsed: Iterable[Derivation]) -> Agreement:
    """A sentence that the parser skipped counts as wrong."""
    counts: Counter[str] = Counter()
    guesses = iter(parsed)
    guess = next(guesses, None)
    for derivation in real:
        counts["words"] += len(derivation.words)
        if guess and guess.words == derivation.words:
            _count(counts, derivation, guess)
            guess = next(guesses, None)
    if guess:
        sys.exit(f"parsed sentence {guess.id} is not among the converted ones, in their order")
    return Agreement(
        *(100 * counts[name] / counts["words"] for name in ("heads", "strict", "labelled", "links"))
    )


def _count(counts: Counter[str], real: Derivation, guess: Derivation) -> None:
    if not real.ds or not guess.ds:
        return
    links = guess.links()
    for word, (position, head) in enumerate(
        zip(real.ds.word_positions(), overt_heads(real.ds) or [], strict=True)
    ):
        agrees = guess.ds.heads[word] == head
        counts["heads"] += agrees
        counts["strict"] += agrees and real.ds.heads[position - 1] not in real.ds.empty
        counts["labelled"] += agrees and guess.ds.labels[word] == real.ds.labels[position - 1]
        counts["links"] += links[word] == head


def undone_on_gold(train: Path, dev: Path) -> Agreement:
    """The dev derivations lose their indices first, as a parser's have none."""
    parts = train_annotations(list(read_derivations(train)), read_grammar(train).templates, seed=0)
    annotator, templates = Annotator.from_parts(parts, read_grammar(dev)), read_grammar(dev).templates
    annotated = list(read_derivations(dev))
    for derivation in annotated:
        derivation.tree_sets = []
        for step in derivation.etrees:
            step.indices = None
        annotator.annotate(derivation, templates)
    return _agreement(read_derivations(dev), annotated)


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    train, dev, *parsed = map(Path, sys.argv[1:])
    header("derivations", "links as they are", "heads", "heads, strict", "heads and labels")
    results = {str(folder): head_agreement(dev, folder) for folder in parsed}
    for name, agreement in (results or {"converted": undone_on_gold(train, dev)}).items():
        row(name, agreement.links, agreement.heads, agreement.strict, agreement.labelled)


if __name__ == "__main__":
    main()
