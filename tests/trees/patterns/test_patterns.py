import itertools
import pickle
import random
import sys

import pytest

from dep2tag.corpora.brackets.penn import parse_tree
from dep2tag.errors import Dep2tagError
from dep2tag.limits import MAX_NESTING
from dep2tag.trees.patterns import expressions
from dep2tag.trees.patterns.attributes import Scene
from dep2tag.trees.patterns.nodes import nodes_of
from dep2tag.trees.patterns.pattern import Pattern
from dep2tag.trees.patterns.relations import RELATIONS

TREE = "(S (NP-SBJ-1 (DT The) (NN dog)) (VP (VBD was) (VP (VBN fed) (NP (-NONE- *T*-1)))) (, ,) (SYM a\\ ))"


def scene_of(text):
    return Scene(nodes_of(parse_tree(text))[0])


def found(pattern, text=TREE):
    scene = scene_of(text)
    return [scene.tree.labels[node].name for node in Pattern(pattern).matches(scene)]


@pytest.mark.parametrize(
    ("pattern", "names"),
    [
        ("dog > NN", ["dog"]),
        ("The . dog", ["The"]),
        ("*T*-1", ["*T*-1"]),
        ('SYM < "a\\\\"', ["SYM"]),
        (r"i@/^\W$/ < *", [","]),
        ("VP < !VP|VBD|VBN", ["VP"]),
        ("N(1)", ["VP"]),
        ("[category=NP]", ["NP-SBJ-1", "NP"]),
        ("/^NP/[function=SBJ]", ["NP-SBJ-1"]),
        ("[category=NP function!=SBJ]", ["NP"]),
        ("[index=1]", ["NP-SBJ-1", "-NONE-", "*T*-1"]),
        ("[category=V*][node=tag]", ["VBD", "VBN"]),
        ('[category=/^D/|","]', ["DT", ","]),
        ("DT|VP[node=tag]|NP[empty=yes]", ["DT", "NP"]),
        ("VP < NP [empty=no] | [< VBD]", ["VP"]),
        ("-NONE-=t >> (* $ [index==t])", ["-NONE-"]),
        ("*=a [< DT=b | < VBD=b] < (* $, =b) !>> =a", ["NP-SBJ-1", "VP"]),
        ("S < *=a : =a < VBD", ["S"]),  # the first choice fails
        ("DT=x $ (* $ =x); VBN=x $ (* $ =x)", ["DT", "VBN"]),
        ('/;/|";" # a comment; with a semicolon\n|DT', ["DT"]),
    ],
)
def test_what_nltk_does_not_read(pattern, names):
    assert found(pattern) == names


def test_labels_against_trying_every_choice():
    draw, scene = random.Random(0), scene_of("(A (B (A x) (B y)) (A (A y)) (B (B x) (A x)))")
    nodes, useful = sorted(scene.everything), 0
    pairs = {
        name: {(one, other) for one in nodes for other in relation.forward(scene.tree, {one})}
        for name, relation in RELATIONS.items()
    }
    for _ in range(200):
        first, second, third, fourth = draw.choices(sorted(RELATIONS), k=4)
        expected = {
            a
            for a, b, c in itertools.product(nodes, repeat=3)
            if (a, b) in pairs[first] and (b, c) in pairs[second]
            if (c, a) not in pairs[third] or (c, b) in pairs[fourth]
        }
        for form in ("*=a {} *=b : =b {} *=c : =c !{} =a | {} =b", "*=a {} (*=b {} (* !{} =a | {} =b))"):
            assert Pattern(form.format(first, second, third, fourth)).matches(scene) == sorted(expected)
        useful += bool(expected)
    assert useful > 100


def test_nesting_does_not_multiply_the_work(monkeypatch):
    calls, select = [], expressions.Related.select
    monkeypatch.setattr(expressions.Related, "select", lambda *given: calls.append(1) or select(*given))
    assert found("(* .. " * 40 + "X" + ")" * 40, "(S" + " (A a)" * 500 + ")") == []
    assert len(calls) == 40


def test_the_deepest_tree_takes_no_recursion():
    depth = MAX_NESTING - 1
    tree = parse_tree("(A " * depth + "(B b)" + ")" * depth)
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(500)
    try:
        scene = Scene(nodes_of(tree)[0])
        counts = [len(Pattern(f"A {name} B").matches(scene)) for name in ("<<", "<<,", "<<'", "<<:", "!>>")]
        text = scene.tree.text(depth - 1)
    finally:
        sys.setrecursionlimit(limit)
    assert (counts, text) == ([depth] * 5, "(A (B b))")


def test_a_subtree_is_spelt_as_the_tree_spells_it():
    nodes, subtrees = nodes_of(parse_tree(f"( {TREE})"))
    inner = [node for node in range(len(subtrees)) if node not in nodes.leaves]
    assert [nodes.text(node) for node in inner] == [str(subtrees[node]) for node in inner]


DOUBLING = "@ m0 A;" + "".join(f"@ m{n + 1} @m{n} < @m{n};" for n in range(30))


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("", "column 1: expected a node"),
        ("NP <", "column 5: expected a node"),
        ("NP < (PP", "column 9: expected a relation or `)`, but the pattern ends"),
        ("NP < PP)", "column 8: expected a relation such as `<`, or the pattern's end, but found `)`"),
        ("NP PP", "column 4: expected a relation"),
        ("NP <<< PP", "column 4: no relation `<<<`"),
        ("NP <0 PP", "column 4: no relation `<0`"),
        ("NP []", "column 5: expected a relation"),
        ("NP\n < /(/", "line 2, column 5: not a regular expression: missing )"),
        ("/a{99999999999}/", "not a regular expression"),
        ("/NP < PP", "column 1: this / is never closed"),
        ('NP < "', 'column 6: this " is never closed'),
        ("NP < nmod:poss", "a name with a colon needs quotes"),
        ("NP[lema=x]", "column 4: unknown attribute `lema`; did you mean `lemma`?"),
        ("NP[head.category=x]", "unknown attribute `category`"),
        ("NP[head=x]", "`head` is a word"),
        ("NP[empty=true]", "column 10: unknown value of empty `true`"),
        ("NP[label]", "column 4: expected KEY=VALUE"),
        ("NP[label=]", "column 10: expected a value of label"),
        ("NP[label=a", "column 11: expected KEY=VALUE, KEY!=VALUE or `]`"),
        ("*=x < [label==x]", "`==` compares an index or a word"),
        ("NP < =x", "column 6: no node has the label =x"),
        ("NP !< A=x < =x", "column 13: =x is given under a `!`"),
        ("NP [< A=x | < B] < =x", "in one alternative"),
        ("A=x < B=x < =x", "two nodes have the label =x"),
        ("A=a < B=b < C=c < D=d . =a . =b . =c . =d", "column 40: a pattern may refer back to 3 labels"),
        ("@NP", "no macro @NP"),
        ("@ a @b; @ b A < @a; @a", "the macro @a uses itself"),
        ("@ unused <; NP", "column 10: expected a node"),
        (DOUBLING + "@m30", "over 5,000 names"),
        ("(" * 5000 + "A" + ")" * 5000, "nest more than 50 deep"),
    ],
    ids=lambda text: text[:30],
)
def test_a_wrong_pattern_gets_its_place_and_cause(pattern, message):
    with pytest.raises(Dep2tagError) as error:
        Pattern(pattern)
    assert str(error.value).startswith("the pattern, ")
    assert message in str(error.value)


def test_any_text_is_a_pattern_or_gets_a_message():
    draw, scene = random.Random(0), scene_of(TREE)
    pieces = [*"()[]<>!|&$.,:;=@'\"/*#\\ \n", "NP", " < ", "=x", "[index=", "@ m ", "@m", "N(", "i@", "1"]
    read = 0
    for _ in range(5000):
        try:
            pattern = Pattern("NP" + "".join(draw.choices(pieces, k=draw.randint(1, 6))))
        except Dep2tagError:
            continue
        assert pickle.loads(pickle.dumps(pattern)).matches(scene) == pattern.matches(scene)
        read += 1
    assert 200 < read < 2500
