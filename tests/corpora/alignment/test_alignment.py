"""Layers that nearly agree."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.alignment import published, recovered
from dep2tag.trees.phrase import bracket_safe
from tests.corpora.samples import ODD_WORDS, examples_of, treebank

FILLERS = ["owls hunt mice", "geese sleep there", "frogs croak loudly"]


def rows(sentence, name=""):
    """Words are `form` or `form/TAG`; `do=de+o` is a multiword token."""
    lines, number = [f"# sent_id = {name}"] if name else [], 0
    for token in sentence.split():
        whole, _, parts = token.rpartition("=") if "+" in token else ("", "", token)
        words = parts.split("+") if whole else [parts]
        if whole:
            lines.append(f"{number + 1}-{number + len(words)}\t{whole}" + "\t_" * 8)
        for word in words:
            form, _, tag = word.partition("/")
            number += 1
            lines.append(f"{number}\t{form}\t_\t_\t{tag or 'X'}\t_\t{int(number > 1)}\tdep\t_\t_")
    return "\n".join(lines) + "\n\n"


def flat(words, label="S"):
    return f"({label} {' '.join(f'(X {bracket_safe(word)})' for word in words.split())})"


def bank_of(sentences, trees):
    return treebank("".join(map(rows, sentences)), "\n".join(trees) + "\n")


def lines_taken(sentences, trees):
    """For each sentence, its tree's line. Each tree has a label of its own."""
    bank = bank_of(sentences, [flat(tree, f"S{'x' * place}") for place, tree in enumerate(trees)])
    return [item.tree and item.tree.line for item in bank.items()]


@pytest.mark.parametrize(
    ("sentence", "tree", "expected", "kinds"),
    [
        ("Işık İzmir", "(S (X ışık) (X izmir))", "(S (X Işık) (X İzmir))", ["spelling"] * 2),
        (
            "“ Owls ” & I",
            "(S (Q ``) (N owls) (Q '') (C &amp;) (N I))",
            "(S (Q “) (N Owls) (Q ”) (C &) (N I))",
            ["spelling", "case", "spelling", "spelling"],
        ),
        (
            "Ana/N Silva/N sings/V",
            "(S (NP (N Ana_Silva)) (V sings))",
            "(S (NP (N Ana) (N Silva)) (V sings))",
            ["split"],
        ),
        (
            "álitinn/V er/B",
            "(S (PP (RP á)) (VP (V litinn)) (B er))",
            "(S (VP (V álitinn)) (B er))",
            ["joined"],
        ),
        ("ca n't go", "(S (M can) (R 't) (V go))", "(S (M ca) (R n't) (V go))", ["retokenised"]),
        (
            "小猫 喝 ，",
            "(S (NP (X 小) (X 猫)) (X 喝) (X ,))",
            "(S (NP (X 小猫)) (X 喝) (X ，))",
            ["joined", "spelling"],
        ),
        ("no=em/P+o/D mar/N", "(PP (P no) (N mar))", "(PP (P em) (D o) (N mar))", ["split"]),
        (
            "gosto do/P mar",
            "(S (X gosto) (PP (P de_) (NP (D o) (X mar))))",
            "(S (X gosto) (PP (P do) (NP (X mar))))",
            ["contraction"],
        ),
        (
            "«/Q a ,/C b ,/C c ./F",
            "( (S (A (X a) (X b)) (B (X c))))",
            "( (S (Q «) (A (X a) (C ,) (X b)) (C ,) (B (X c)) (F .)))",
            ["punctuation added"] * 4,
        ),
        ("a b", "(S (X a) (PRN (, ,)) (X b))", "(S (X a) (X b))", ["punctuation removed"]),
        ("a ,/C b ./F", "(S (X a) , (X b) (.))", "(S (X a) (C ,) (X b) (F .))", ["punctuation tagged"] * 2),
        ("a b", "(S (NP *T*-1) (X a) (X b))", "(S (NP (-NONE- *T*-1)) (X a) (X b))", ["empty category"]),
        ("a b", "(X a_b)", "(X (X a) (X b))", ["split"]),
    ],
)
def test_the_tree_is_respelt_and_each_repair_listed(sentence, tree, expected, kinds):
    bank = bank_of([sentence], [tree])
    assert str(next(examples_of(bank)).tree) == expected
    assert [repair.kind for repair in bank.repairs] == kinds


def test_a_new_word_gets_a_tag_of_the_trees_own_set():
    trees = ["(S (N owls) (V hunt) (PNT .))", "(S (N tin_cans) (V rust))"]
    bank = bank_of(["owls/NOUN hunt/VERB ./PUNCT", "tin/NOUN cans/NOUN rust/VERB ./PUNCT"], trees)
    assert str([*examples_of(bank)][1].tree) == "(S (N tin) (N cans) (V rust) (PNT .))"


@pytest.mark.parametrize(
    ("sentence", "tree"),
    [
        ("the old owl hunts mice on Monday night", "the old owl hunts mice on Tuesday night"),
        ("the old owl hunts the small mice", "the old owl hunts the small mouse"),
        ("the old owl can not hunt the mice", "the old owl can hunt the mice"),
        ("the old owl wasn't=was+n't in the barn", "the old owl was it in the barn"),
        ("the old owl ate 1.5 mice in the barn", "the old owl ate 15 mice in the barn"),
        ("the old owl says we 'll go on", "the old owl says well go on"),
        ("the old owl paid $ 5 for it", "the old owl paid 5 for it"),
        ("you left .", "you left ?"),
    ],
)
def test_another_sentence_gets_no_tree_even_in_its_place(sentence, tree):
    taken = lines_taken([*FILLERS, sentence], [*FILLERS, tree] if "?" not in tree else [tree, *FILLERS[::-1]])
    assert taken[-1] is None and None not in taken[:-1]


def test_an_unmatched_tree_is_shown_beside_its_nearest_sentence():
    bank = bank_of([*FILLERS, "Owls hunt on Monday night"], [flat("owls hunt on Friday night")])
    list(bank.items())
    assert [each.reason for each in bank.unmatched] == [
        'the tree of "owls hunt on Friday night" matches no sentence; the nearest is deps:13, '
        '"Owls hunt on Monday night"; the tree has "Friday night" where that has "Monday night"'
    ]


def test_a_doubtful_match_is_left_out_unless_the_order_settles_it():
    sentences = ["go .", *FILLERS, "go !"]
    assert lines_taken(sentences, [*FILLERS, "go"]) == [None, 1, 2, 3, 4]
    assert lines_taken(sentences, [*FILLERS[::-1], "go"]) == [None, 3, 2, 1, None]
    bank = bank_of(sentences, [flat("go")])
    assert not any(item.tree for item in bank.items()) and "doubtful" in bank.unmatched[0].reason


def test_an_id_is_a_hint_that_the_words_must_confirm():
    deps = rows("go", "a") + rows("go", "b") + rows("stay", "c") + rows("run", "d")
    bank = treebank(
        deps, "b\t(B go)\na\t(A go)\nd\t(C stay)\nc\t(D fly)\n".replace(" ", " (X ").replace(")", "))")
    )
    assert [item.tree and item.tree.line for item in bank.items()] == [2, 1, 3, None]


def test_a_contraction_that_recurs_needs_no_other_evidence():
    nouns = ["mar", "rio", "campo"]
    assert lines_taken([f"pelo {noun}" for noun in nouns], [f"por o {noun}" for noun in nouns[::-1]]) == [
        3,
        2,
        1,
    ]
    assert lines_taken(["pelo mar"], ["por o mar"]) == [None]


def test_trees_that_a_sentence_spans_are_joined_with_their_indices_apart():
    trees = ["( (S (NP-1 (X a)) (NP (-NONE- *-1))))", "( (S (NP-1 (X b)) (NP (-NONE- *-1)) (X c)))"]
    assert str(next(examples_of(bank_of(["a bc"], trees))).tree) == (
        "( (MULTI (S (NP-1 (X a)) (NP (-NONE- *-1))) (S (NP-2 (X bc)) (NP (-NONE- *-2)))))"
    )


def test_a_span_takes_its_own_copy_of_a_repeated_tree_and_no_other_sentences_tree():
    assert lines_taken(["owls hunt yes", "yes"], ["owls hunt", "yes", "yes"]) == [1, 3]
    assert lines_taken(["yes no", "yes", "no", "yes"], ["Yes", "No", "Yes"]) == [None, 1, 2, 3]


def test_a_span_of_scattered_trees_needs_a_long_one():
    assert lines_taken(["a b c d e f g", "h"], ["f g", "h", "a b c d e"]) == [3, 2]
    assert lines_taken(["a b", "h"], ["b", "h", "a"]) == [None, 2]


@given(
    st.lists(st.sampled_from([*ODD_WORDS, "Owl", "e-mail", "n't", ",", ".", "7"]), min_size=1, max_size=8),
    st.integers(),
)
def test_however_words_are_cut_a_tree_has_its_sentences_words_or_is_listed(words, seed):
    chance = random.Random(seed)
    words = [word for word in words if word.split() == [word] and not {"/", "+"} & {*word}] or ["a"]
    text = "".join(
        word + chance.choice(["", " ", " ", "_"]) for word in words if chance.random() < 0.95
    ).lower()
    bank = bank_of([" ".join(words)], [flat(text or "a")])
    (example,) = examples_of(bank)
    assert len(example.tree.words()) == len(words) if example.tree else len(bank.unmatched) == 1


def test_layers_as_published(data):
    sentences, right, misnamed, wrong = published(data / "as-published")
    assert right + misnamed >= 0.99 * sentences and not wrong


def test_a_damaged_layer(data):
    trees, right, wrong, _ = recovered(data / "ewt" / "dev")
    assert right >= 0.99 * trees and not wrong
