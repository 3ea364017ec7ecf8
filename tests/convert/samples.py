"""Small treebanks, made up for the tests."""

import json
import random

from dep2tag.trees.sentence import Sentence, Token

_NOUNS = ["cat", "dog", "owl", "fox", "hen", "ant"]


def sentence(text):
    """From `word/TAG/head/label ...`."""
    fields = [item.rsplit("/", 3) for item in text.split()]
    tokens = [
        Token(number, word, word, tag, tag, head=int(head), deprel=label)
        for number, (word, tag, head, label) in enumerate(fields, 1)
    ]
    return Sentence("s", tokens)


def conll(*texts):
    rows = (
        [f"{t.id}\t{t.form}\t{t.lemma}\t{t.upos}\t{t.xpos}\t_\t{t.head}\t{t.deprel}\t_\t_\n" for t in tokens]
        for tokens in (sentence(text).tokens for text in texts)
    )
    return "".join("".join(block) + "\n" for block in rows)


def invented_pairs(count, seed):
    """A scheme that no profile knows. Its DS hangs a preposition on its noun, and has no sign of the
    trace that a passive has in the tree, nor of function tags."""
    chance = random.Random(seed)
    for _ in range(count):
        one, two, place = (chance.choice(_NOUNS) + str(chance.randrange(1000)) for _ in range(3))
        size = chance.choice(["big", "old"])
        if chance.random() < 0.5:
            yield (
                f"{size}/A/2/q {one}/N/3/x sees/V/0/r {two}/N/3/y in/P/6/m {place}/N/3/z",
                f"(S (NP-SBJ (A {size}) (N {one})) (VP (V sees) (NP (N {two})) "
                f"(PP-LOC (P in) (NP (N {place})))))",
            )
        else:
            yield (
                f"{one}/N/2/x seen/W/0/r in/P/5/m {size}/A/5/q {place}/N/2/z",
                f"(S (NP-SBJ-1 (N {one})) (VP (W seen) (NP (-NONE- *-1)) "
                f"(PP-LOC (P in) (NP (A {size}) (N {place})))))",
            )


def write_pairs(folder, name, pairs):
    dependencies, trees = zip(*pairs, strict=True)
    (folder / f"{name}.conll").write_text(conll(*dependencies), encoding="utf-8")
    (folder / f"{name}.mrg").write_text("".join(f"{tree}\n" for tree in trees), encoding="utf-8")
    return folder / f"{name}.conll", folder / f"{name}.mrg"


def derivations(folder):
    return [json.loads(line) for line in (folder / "derivations.jsonl").read_bytes().splitlines()]


def trees(folder):
    return (folder / "trees.mrg").read_text(encoding="utf-8").split("\n")[:-1]


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}
