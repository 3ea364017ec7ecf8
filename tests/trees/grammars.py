"""The papers' grammars, and random small ones."""

import random

from dep2tag.trees.grammar import parse_grammar

FIGURE_3 = """
alpha (S (T x) (T y))
beta (T a T* a)
gamma (T b T* b)
"""

JOSHI_SARKAR = """
alpha (S ε)
beta (S (S S* a))
adjoin alpha 0 beta 1
adjoin beta 0 beta 0.99
adjoin beta 0 none 0.01
adjoin beta 1 beta 0.98
adjoin beta 1 none 0.02
"""

COUNTING = """
alpha (S ε)
beta (S[NA] a (S b S* c) d)
adjoin alpha 0 beta 1
adjoin beta 2 beta 0.25
adjoin beta 2 none 0.75
"""

SYMBOLS = "SAB"


def random_grammar(seed, one_adjunction=False):
    """Wrapping trees, deep spines, ECs and trees without words, but finitely many derivations a sentence."""
    chance = random.Random(seed)
    lines = ["start S 3", "start A 1"]
    for number, symbol in enumerate(SYMBOLS):
        lines.append(f"leaf{symbol} {chance.randint(1, 5)} ({symbol} {_word(chance)})")
        lines.append(f"tree{symbol} {chance.randint(1, 5)} ({symbol} {_around(chance, _word(chance))})")
        if chance.random() < 0.5:
            later = [f"{other}!" for other in SYMBOLS[number + 1 :]]
            lines.append(f"silent{symbol} 1 ({symbol} {chance.choice([*later, '(-NONE- *)'])})")
    for number in range(3):
        symbol = chance.choice(SYMBOLS)
        spine = f"{'@' * chance.randint(0, 1)}{symbol}*"
        if chance.random() < 0.6:
            spine = f"({chance.choice(SYMBOLS)} {_around(chance, spine)})"
        children = chance.sample([spine, _word(chance)], 2)
        lines.append(f"aux{number} {chance.randint(1, 3)} ({symbol} {_around(chance, ' '.join(children))})")
    for line in lines[:]:
        if "<>" in line:
            lines += [f"word {line.split()[0]} {word} {chance.randint(1, 3)}" for word in "ab"]
    grammar = parse_grammar(lines)
    if one_adjunction:
        _add_adjoin_lines(grammar, chance)
    return grammar


def _word(chance):
    return chance.choice(["a", "b", "(X <>)", "(B[NA] a)", "(A b)"])


def _around(chance, middle):
    extras = ["", "", "", "", "a", "b", "A!", "B!", "(-NONE- *T*)", "(B ε)"]
    return f"{chance.choice(extras)} {middle} {chance.choice(extras)}"


def _add_adjoin_lines(grammar, chance):
    for name, template in grammar.templates.items():
        for address, node in template.nodes.items():
            fitting = [
                tree.name
                for tree in grammar.templates.values()
                if tree.foot and tree.root.symbol == node.symbol
            ]
            if node.children and not node.closed and fitting and chance.random() < 0.8:
                weights = {choice: chance.random() for choice in [*fitting, "none"]}
                total = sum(weights.values())
                grammar.adjunctions[name, address] = {key: weight / total for key, weight in weights.items()}
