"""`nltk.tgrep` is the second opinion."""

import random

import pytest

from dep2tag.corpora.brackets.penn import parse_tree
from dep2tag.rules.profile import load_profile
from dep2tag.trees.patterns.attributes import Scene
from dep2tag.trees.patterns.nodes import nodes_of
from dep2tag.trees.patterns.pattern import Pattern
from dep2tag.trees.patterns.relations import RELATIONS

nltk = pytest.importorskip("nltk")
tgrep = pytest.importorskip("nltk.tgrep")
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

OPERATORS = [*sorted(RELATIONS.keys() - {">>1"}), "<1", "<2", "<3", "<-1", "<-2", ">1", ">2", ">-1", ">-2"]
OPERATORS += ["%", "%.", "%,", "%..", "%,,"]
NAMES = [
    "A",
    "B",
    "C",
    "x",
    "*",
    "__",
    "A|B",
    "C | y",
    '"A"',
    "/^[AB]/",
    'i@"a"',
    "i@/c/",
    "'B",
    "N(0,)",
    "N()",
]


class Node(nltk.ParentedTree):
    """nltk's `>>,` takes equal subtrees for the same node."""

    __eq__ = object.__eq__
    __hash__ = object.__hash__


def with_words_as_nodes(tree):
    """In nltk a word does not know its parent, so no relation leads anywhere from it."""
    return Node(tree, []) if isinstance(tree, str) else Node(tree.label(), map(with_words_as_nodes, tree))


def theirs(pattern, trees):
    matches = tgrep.tgrep_compile(pattern)
    return [[number for number, node in enumerate(tree.subtrees()) if matches(node)] for tree in trees]


def compare(patterns, texts):
    """Give the share of the patterns that match something."""
    scenes = [Scene(nodes_of(parse_tree(text))[0]) for text in texts]
    trees = [with_words_as_nodes(nltk.Tree.fromstring(text)) for text in texts]
    useful = 0
    for pattern in patterns:
        ours = list(map(Pattern(pattern).matches, scenes))
        assert ours == theirs(pattern, trees), pattern
        useful += any(ours)
    return useful / len(patterns)


def random_tree(draw, depth=0):
    if depth > 3 or (depth and draw.random() < 0.35):
        return f"({draw.choice('ABC')} {draw.choice('xy')})"
    children = [random_tree(draw, depth + 1) for _ in range(draw.choice([1, 1, 2, 2, 3]))]
    return f"({draw.choice('ABC')} {' '.join(children)})"


def random_relations(draw, depth):
    text = ""
    for number in range(draw.choice([1, 1, 2, 3])):
        text += draw.choice([" ", " & ", " | "] if number else [" "]) + draw.choice(["", "", "!"])
        if depth and draw.random() < 0.2:
            text += f"[{random_relations(draw, depth - 1)} ]"
        elif depth and draw.random() < 0.4:
            text += f"{draw.choice(OPERATORS)} ({draw.choice(NAMES)}{random_relations(draw, depth - 1)})"
        else:
            text += f"{draw.choice(OPERATORS)} {draw.choice(NAMES)}"
    return text


def test_each_relation():
    draw = random.Random(1)
    patterns = [
        form.format(operator) for operator in OPERATORS for form in ("* {} A", "B {} *", "/[Cx]/ !{} B|y")
    ]
    assert compare(patterns, [random_tree(draw) for _ in range(12)]) > 0.95


def test_random_patterns():
    draw = random.Random(2)
    patterns = [draw.choice(NAMES) + random_relations(draw, 2) for _ in range(250)]
    assert compare(patterns, [random_tree(draw) for _ in range(6)]) > 0.5


def test_labels_where_nltk_needs_no_second_choice():
    draw = random.Random(3)
    patterns = []
    for _ in range(60):
        there, on, back = draw.choices(OPERATORS, k=3)
        patterns += [
            f"@ANY=a {there} (A|B {on} (* !{back} =a))",
            f"@ANY=a {there} (@ANY=b {on} (* {back} =a !$ =b))",
        ]
        patterns += [f"@A=a > @ANY=b : =b {there} C : =a !{on} =b"]
    patterns = [f"@ ANY *; @ A A; {pattern}" for pattern in patterns]  # nltk labels only macros
    assert compare(patterns, [random_tree(draw) for _ in range(6)]) > 0.5


def test_real_trees():
    texts = load_profile("ud").pair_files[1][0].read_text(encoding="utf-8").splitlines()[:25]
    patterns = [
        "NP < PP",
        "/^NP/ <<, DT <<' /^NN/",
        "@ NP /^NP/; @ V /^VB/; @NP , @V  # an object\n !< PRP",
        "@LATER < IN; @ LATER PP|SBAR",
        "VP < VP; S < VP;",
        '"," $. /^NP/ | $, /^NP/',
        "VP <<: /^[a-z]/ >> VP",
        'DT < i@"THE"',
        "@ S S; @S=s < (VP << (/^NP/ >> =s))",
        "N(0,0)",
    ]
    assert compare(patterns, texts) == 1
