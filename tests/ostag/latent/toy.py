"""A small treebank, and its refinements' sums by plain enumeration."""

from functools import cache
from itertools import product
from math import prod

import numpy as np

from dep2tag.ostag.latent.model import LatentModel
from dep2tag.ostag.latent.rounds import Treebank
from dep2tag.ostag.model import GenerativeModel
from dep2tag.trees.derivation import DERIVATION_VERSION, Derivation
from dep2tag.trees.grammar import parse_grammar

# NP and S stand right above each other in both orders, and N is both a tag and a phrase.
GRAMMAR = parse_grammar("""
start S 1
runs     4 (S NP{SBJ}! (@S (VP (V <>))))
sees     4 (S NP{SBJ}! (@S (VP (@VP (V <>)) NP!)))
go       1 (S (NP (-NONE- *)) (VP (V <>)))
title    1 (S (NP (N <>)))
noun     9 (NP (N <>))
gerund   1 (NP (S (NP (-NONE- *)) (VP (V <>))))
compound 1 (N (N <>) N*)
verbal   2 (VP @VP* (PP (P <>) NP!))
nounal   2 (NP NP* (PP (P <>) NP!))
word runs hoot 1
word sees saw 1
word go hoot 1
word title mice 1
word noun owls 1
word noun mice 1
word gerund saw 1
word compound barn 1
word verbal with 1
word nounal with 1
""")
SENTENCES = [
    "owls hoot", "hoot", "mice", "barn owls saw mice", "owls saw mice with owls", "mice with owls hoot",
    "saw hoot with mice",
]  # fmt: skip


def derivations_of(words):
    """All of them, from the chart of the unrefined model."""
    plain = GenerativeModel.from_grammar(GRAMMAR, smoothing=0)
    return [steps for _, steps in plain.parse(words, 1000)[0]]


@cache
def derivations():
    sentences = [sentence.split() for sentence in SENTENCES]
    return [
        Derivation(DERIVATION_VERSION, "1", words, steps)
        for words in sentences
        for steps in derivations_of(words)
    ]


@cache
def treebank(smoothing=1.0):
    return Treebank.of(GRAMMAR, derivations(), smoothing)


@cache
def model():
    """Its symbols have one or two substates."""
    bank = treebank()
    members = [bank.refinement(bank.round(bank.unrefined(), 3, [seed])[0]) for seed in range(2)]
    return LatentModel([bank.refinement(bank.unrefined())], members)


def trees(backbone, symbol, start, end):
    """Each tree as a list of nodes: the item, the rule or -1, and the children's items."""
    item = symbol, start, end
    if end == start + 1 and symbol in backbone.tags:
        yield [(item, -1, ())]
    for rule, (parent, left, right) in enumerate(backbone.rules.tolist()):
        for middle in () if parent != symbol else range(start + 1, end) if right else [end]:
            children = [(left, start, middle), (right, middle, end)][: 1 + bool(right)]
            for below in product(*(trees(backbone, *child) for child in children)):
                yield [(item, rule, tuple(children)), *(node for tree in below for node in tree)]


@cache
def _weights(member, words):
    return member.blocks(member.rules), member.emissions(model().every_tag(model().terminals(words)))


def labellings(member, words, tree):
    """Each way to give a tree's nodes substates: its probability, and the weights that it uses."""
    backbone, (blocks, emissions) = member.backbone, _weights(member, tuple(words))
    items = [item for item, _, _ in tree]
    for states in product(*(range(member.counts.sizes[symbol]) for symbol, _, _ in items)):
        state, factors, used = dict(zip(items, states, strict=True)), [], []
        for item, rule, children in tree:
            if rule < 0:
                factors.append(
                    emissions[item[1] * len(backbone.tags) + backbone.tag_of[item[0]], state[item]]
                )
            else:
                place = (state[item], *(state[child] for child in children), 0)[:3]
                factors.append(blocks[rule][place])
                used.append(int(member.firsts[rule]) + np.ravel_multi_index(place, blocks[rule].shape))
        yield prod(map(float, factors)), used
