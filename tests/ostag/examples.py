"""A small treebank of derivations over a lexicalised grammar, shaped like the ones that `convert` writes."""

import random
from typing import NamedTuple

from dep2tag.ostag.model import GenerativeModel
from dep2tag.trees.derivation import ADJOIN, ROOT, SUBSTITUTE, Step
from dep2tag.trees.grammar import parse_grammar

GRAMMAR = """
start S
verb 300 (S NP{SBJ}! (VP (V <>)))
order 100 (S (NP (-NONE- *)) (VP (V <>)))
noun 450 (NP (N <>))
determiner 200 (NP (D <>) @NP*)
adjective 200 (NP (A <>) @NP*)
place 150 (VP @VP* (PP (P <>) NP!))
"""
LATIN = "bcdfghjklmnpqrtvwz", "ed", "ion", "ous"
DEVANAGARI = "कखगघचछजझटठडढतथदधनप", "ता", "पन", "ईय"


class Example(NamedTuple):
    etrees: list[Step]
    words: list[str]


def treebank(script=LATIN, size=200):
    """Nearly every verb, noun and adjective is new, and only its ending shows what it is."""
    chance = random.Random(0)
    letters, verb_ending, noun_ending, adjective_ending = script
    examples = []

    def add(template, word, *link):
        etrees, words = examples[-1]
        words.append(word)
        etrees.append(Step(template, len(words), *link))

    def coined(ending):
        return "".join(chance.choices(letters, k=4)) + ending

    def add_noun_phrase(host, address, modifiers):
        head = len(examples[-1].words) + len(modifiers)
        for order, name in reversed(list(enumerate(modifiers))):
            add(name, "the" if name == "determiner" else coined(adjective_ending), ADJOIN, head, "0", order)
        add("noun", coined(noun_ending), SUBSTITUTE, host, address)

    for _ in range(size):
        examples.append(Example([], []))
        modifiers = ["adjective"] * chance.randrange(3) + ["determiner"] * chance.randrange(2)
        has_subject = chance.random() < 0.75
        verb = len(modifiers) + 1 if has_subject else 0
        if has_subject:
            add_noun_phrase(verb, "1", modifiers)
        add("verb" if has_subject else "order", coined(verb_ending), ROOT)
        for order in range(chance.randrange(3)):
            add("place", chance.choice(["in", "on"]), ADJOIN, verb, "2", order)
            add_noun_phrase(len(examples[-1].words) - 1, "2.2", modifiers[:1])
    return examples


def trained(script=LATIN, **options):
    return GenerativeModel.from_derivations(parse_grammar(GRAMMAR), treebank(script), **options)
