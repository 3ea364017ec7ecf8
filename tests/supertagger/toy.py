"""A small grammar with every shape that the lexical parser takes, and a treebank drawn from it."""

import random
from functools import cache

from dep2tag.supertagger.network import Sizes
from dep2tag.supertagger.training import train_lexical
from dep2tag.trees.derivation import ADJOIN, DERIVATION_VERSION, ROOT, SUBSTITUTE, Derivation, Step
from dep2tag.trees.grammar import parse_grammar

SMALL = Sizes(embedding=24, state=24, layers=2, template=24, pair=16)

GRAMMAR = parse_grammar("""
    start TOP
    sleep 9 (TOP (S NP{SBJ}! (@S (VP (V <>)))))
    see 9 (TOP (S NP{SBJ}! (@S (VP (@VP (V <>)) NP!))))
    order 2 (TOP (S (NP (-NONE- *)) (VP (@VP (V <>)) NP!)))
    noun 9 (NP (N <>))
    the 9 (NP (D <>) @NP*)
    here 3 (NP @NP* (ADVP (R <>)))
    of 4 (NP NP* (PP (@PP (P <>)) NP!))
    with 4 (VP @VP* (PP (@PP (P <>)) NP!))
    will 3 (VP (M <>) VP*)
""")
WORDS = {
    "sleep": ["sleep", "snore"],
    "see": ["see", "follow"],
    "order": ["fetch"],
    "noun": ["cats", "dogs", "owls", "बिल्ली"],
    "the": ["the", "some"],
    "here": ["here"],
    "of": ["of"],
    "with": ["with"],
    "will": ["will"],
}


def derivation(noise, number):
    """Built as (template, dependents to the left, dependents to the right), each side from the inside out."""

    def maybe(chance, make):
        return [make()] if noise.random() < chance else []

    def phrase(depth):
        left = maybe(0.5, lambda: ("0", ("the", [], [])))
        return "noun", left, maybe(0.2 * (depth < 1), lambda: ("0", ("of", [], [("2.2", phrase(1))])))

    verb = noise.choice(["sleep", "see", "order"])
    verb_phrase = "1.2" if verb == "order" else "1.2.1"
    right = [] if verb == "sleep" else [(f"{verb_phrase}.2", phrase(0))]
    right += maybe(0.3, lambda: (verb_phrase, ("with", [], [("2.2", phrase(1))])))
    left = (
        [] if verb == "order" else [*maybe(0.3, lambda: (verb_phrase, ("will", [], []))), ("1.1", phrase(0))]
    )
    steps = []

    def spell(tree):
        name, before, after = tree
        dependents = [(address, spell(each)) for address, each in before[::-1]][::-1]
        own = Step(name, len(steps) + 1, ROOT)
        steps.append(own)
        dependents = [(address, spell(each)) for address, each in after] + dependents
        for place, (address, step) in enumerate(dependents):
            step.operation = ADJOIN if GRAMMAR.templates[step.template].is_auxiliary else SUBSTITUTE
            step.parent, step.address = own.anchor - 1, address
            step.order = [earlier for earlier, _ in dependents[:place]].count(address)
        return own

    spell((verb, left, right))
    return Derivation(
        DERIVATION_VERSION, str(number), [noise.choice(WORDS[step.template]) for step in steps], steps
    )


def treebank(size, seed=0):
    noise = random.Random(seed)
    return [derivation(noise, number) for number in range(size)]


@cache
def model():
    return train_lexical(GRAMMAR, treebank(200), epochs=16, sizes=SMALL)
