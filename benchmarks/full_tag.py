"""The full-TAG parser on an extracted grammar, beside the unpruned fast kernels."""

import math
import tempfile
import time
from pathlib import Path

from benchmarks.common import data_folder, dep2tag, header, row
from dep2tag.corpora.folder import read_derivations, read_grammar
from dep2tag.corpora.text import read_words
from dep2tag.errors import Skipped
from dep2tag.ostag.model import GenerativeModel
from dep2tag.tag.parser import parse_full_tag
from dep2tag.tag.weights import full_tag_weights

SENTENCES_A_LENGTH = 10


def main() -> None:
    ewt = data_folder() / "ewt"
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "train"
        dep2tag(
            "convert", ewt / "train-1000.conllu", "--phrases", ewt / "train-1000.mrg", "-j", 1, "-o", folder
        )
        model = GenerativeModel.from_derivations(read_grammar(folder), read_derivations(folder))
    weights = full_tag_weights(model)
    dev = [sentence.words for sentence in read_words(ewt / "dev.conllu") if not isinstance(sentence, Skipped)]
    model.parse(dev[0], prune=False)  # compiles
    header(
        "words", "CPU seconds a sentence", "times the kernels'", f"same best score, of {SENTENCES_A_LENGTH}"
    )
    for length in (5, 10, 20):
        sentences = [words for words in dev if len(words) == length][:SENTENCES_A_LENGTH]
        start = time.process_time()
        plain = [parse_full_tag(weights, words)[0] for words in sentences]
        middle = time.process_time()
        fast = [model.parse(words, prune=False)[0] for words in sentences]
        ratio = (middle - start) / (time.process_time() - middle)
        pairs = [
            (ours[0][0], theirs[0][0]) for ours, theirs in zip(plain, fast, strict=True) if ours and theirs
        ]
        same = sum(math.isclose(*pair, rel_tol=1e-6) for pair in pairs)
        row(length, (middle - start) / len(sentences), f"{ratio:.0f}", same)


if __name__ == "__main__":
    main()
