"""Damaged files give well-formed sentences or a message, and nothing else."""

import os
import random
import re

import pytest

from dep2tag.corpora.reading.links import faulty_link
from dep2tag.corpora.reading.sources import Source
from dep2tag.corpora.text import read_words
from dep2tag.corpora.treebank import Example
from dep2tag.errors import Dep2tagError
from tests.corpora import samples
from tests.corpora.reading.test_sources import LAYERS
from tests.corpora.samples import examples_of
from tests.corpora.test_layers import ONTONOTES
from tests.corpora.token_lists import to_token_list

ROUNDS = int(os.environ.get("DEP2TAG_FUZZ_ROUNDS", "150"))
JUNK = [
    *"\t\n ()<>'\"#*:,|=_-.0159²\x85\u2028\x0c\ufeff", "\n\n", "((", "))", "NULL", "Empty=Yes",
    "Antecedent=1", "-NONE-", "9" * 5000, "1-2", "0.1", "", "", "",
]  # fmt: skip
CASES = LAYERS | {
    "plain chunks": (samples.SSF_CHUNKS,),
    "up1 English": (samples.UP1_ENGLISH,),
    "up2 merged": (samples.CONLLU, None, samples.UP2_MERGED),
    "ontonotes": (samples.CONLLU, None, ONTONOTES),
}


def damaged(text, chance):
    for _ in range(chance.randint(1, 3)):
        pieces = re.split(chance.choice([r"(\W)", r"([\t\n])", r"(?<=\n)"]), text)
        place = chance.randrange(len(pieces))
        pieces[place : place + chance.randint(0, 1)] = [chance.choice(chance.choice([JUNK, pieces]))]
        text = "".join(pieces)
    return text[: chance.randint(0, len(text))] if chance.random() < 0.1 else text


def check(example):
    tokens = example.sentence.tokens
    assert example.sentence.words and faulty_link(tokens) is None
    for position, token in enumerate(tokens, 1):
        assert token.id == position and 0 <= token.antecedent <= len(tokens)
        columns = (
            token.form,
            token.lemma,
            token.upos,
            token.xpos,
            token.feats,
            token.deprel,
            token.deps,
            token.misc,
        )
        assert all(column and not {"\t", "\n"} & set(column) for column in columns)
    for predicate in example.sentence.predicates:
        assert all(1 <= word <= len(tokens) for word in (predicate.token, *dict(predicate.roles).values()))
    assert example.tree is None or len(example.tree.words()) == len(example.sentence.words)
    to_token_list(example.sentence)


@pytest.mark.parametrize("case", CASES)
def test_fuzz(case):
    chance, read = random.Random(case), 0
    for _ in range(ROUNDS):
        texts = list(CASES[case])
        layer = chance.choice([place for place, text in enumerate(texts) if text])
        texts[layer] = damaged(texts[layer], chance)
        try:
            for example in examples_of(samples.treebank(*texts, use_propbank=chance.random() < 0.8)):
                if isinstance(example, Example):
                    check(example)
                    read += 1
            list(read_words(Source.of_text(texts[layer])))
        except Dep2tagError as error:
            assert error.file and len(error.reason) < 400
    assert read > ROUNDS / 20
