"""Matching trees and PropBank entries to sentences."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dep2tag.corpora.reading.sources import Source
from dep2tag.corpora.treebank import Treebank
from dep2tag.errors import Dep2tagError
from dep2tag.trees.phrase import Tree
from dep2tag.trees.sentence import Predicate
from tests.corpora import samples
from tests.corpora.samples import (
    CONLLU,
    GOLD_CONLL,
    ODD_WORDS,
    POINTERS,
    TREES,
    conllu_of,
    examples_of,
    sentences,
    treebank,
)

HUNT = [Predicate(2, "hunt.01", [("ARG0", 1), ("ARG1", 4)])]
ONTONOTES = (
    "#begin document (doc); part 000\n"
    + GOLD_CONLL.replace("-\t-\t", "-\t-\t-\tA\t*\t")
    .replace("hunt.01\t", "01\t1\tA\t*\t")
    .replace("*\n", "*\t-\n")
    .replace(")\n", ")\t-\n")
    + "#end document\n"
)


def trees_of(bank):
    return [item.tree and item.tree.text for item in bank.items()]


def test_trees_in_another_order_and_for_a_few_sentences():
    first, second = TREES.splitlines()
    bank = treebank(CONLLU + conllu_of("a", [0]), f"{second}\n(NP (NN stranger))\n{first}\n(S (X y)\n")
    for _ in range(2):
        assert trees_of(bank) == [first, second, None]
        assert [str(tree) for tree in bank.unmatched] == [
            'trees:2: the tree of "stranger" matches no sentence',
            "trees:4: unbalanced brackets: 1 not closed",
        ]


def test_the_kth_occurrence_takes_the_kth_tree_even_after_a_broken_one():
    bank = treebank(
        conllu_of("a", [0]) + conllu_of("a", [1]) + conllu_of("a", [0]) * 2, "(A a)\n(B a)\n(C a)\n"
    )
    assert trees_of(bank) == ["(A a)", "(B a)", "(C a)", None]


def test_a_malformed_tree_is_named_and_its_sentence_kept():
    bank = treebank(CONLLU, TREES.replace("(VBD closed)", "(VBD closed) (NP)"))
    assert [example.tree is None for example in examples_of(bank)] == [True, False]
    assert [(tree.line, "no word" in tree.reason) for tree in bank.unmatched] == [(1, True)]


@pytest.mark.parametrize(
    ("word", "leaf"),
    [("(", "-LRB-"), ("-LRB-", "("), ("[", "-LSB-"), ("1/2", "1\\/2"), ('"', "``"), ("10 000", "10 000")],
)
def test_spellings_match(word, leaf):
    example = next(examples_of(treebank(conllu_of([word], [0]), f"(NP (X {leaf}))\n")))
    assert example.tree and example.sentence.words == [word]


def test_our_own_spelling_of_odd_words_matches():
    tree = Tree("S", [Tree("X", [word]) for word in ODD_WORDS])
    assert trees_of(treebank(conllu_of(ODD_WORDS, [0] * len(ODD_WORDS)), str(tree))) == [str(tree)]


def test_silent_tokens_and_ecs_are_not_words_and_categories_can_be_set_late():
    bank = treebank(samples.SSF_PROPBANK, "(VP-Pred (N तोता) (V गाकर) (-NONE- *CASE*-1) (V थका))")
    bank.categories = frozenset({"VP-Pred"})
    assert next(examples_of(bank)).tree.category == "VP-Pred"


@pytest.mark.parametrize(
    "layer",
    [
        GOLD_CONLL,
        ONTONOTES,
        POINTERS,
        POINTERS.replace("hunt hunt.01 -----", "hunt.01 vn--a"),
        [POINTERS, TREES],
        samples.CONLL_2009,
        samples.UP1_ENGLISH,
        samples.UP1_OTHERS,
        samples.UP2_MERGED,
        samples.UP2_STAND_OFF,
    ],
)
def test_every_propbank_format_gives_the_same(layer):
    phrases = None if isinstance(layer, list) else TREES
    assert [sentence.predicates for sentence in sentences(CONLLU, phrases, layer)] == [[], HUNT]
    assert sentences(CONLLU, phrases, layer, use_propbank=False)[1].predicates == []


@pytest.mark.parametrize(
    "text", [samples.CONLL_2009, samples.UP1_ENGLISH, samples.UP1_OTHERS, samples.UP2_MERGED]
)
def test_propbank_columns_beside_the_dependencies(text):
    (sentence,), (bare,) = sentences(text), sentences(text, use_propbank=False)
    assert (sentence.heads, sentence.predicates, bare.predicates) == ([2, 0, 4, 2], HUNT, [])
    assert bare.tokens == sentence.tokens and {token.misc for token in bare.tokens} == {"_"}


def test_the_ds_and_not_the_tree_gives_a_span_its_head():
    words = ["Owls", "hunt", "small", "mice"]
    for heads, head in (([2, 0, 2, 3], 3), ([2, 0, 1, 2], 4)):
        assert sentences(conllu_of(words, heads), None, GOLD_CONLL)[0].predicates[0].roles[1] == (
            "ARG1",
            head,
        )


def test_stand_off_entries_go_by_position_without_ids_and_must_fit():
    assert sentences(conllu_of("abcd", [2, 0, 2, 2]), None, samples.UP2_STAND_OFF)[0].predicates == HUNT
    bank = treebank(conllu_of("ab", [2, 0]), None, samples.UP2_STAND_OFF)
    assert next(iter(list(examples_of(bank)))).sentence.predicates == []
    assert "has 4 words, and its sentence 2" in bank.unmatched[0].reason


def test_pointers_count_empty_elements_and_follow_chains():
    tree = (
        "( (NP (NP (NNS mice)) (SBAR (WHNP-1 (WDT that)) (S (NP (NNS owls))"
        " (VP (VBP eat) (NP (-NONE- *T*-1)) (PRT (RP up)) (ADVP (RB now)))))))"
    )
    line = "a/doc.parse 0 3 gold eat eat_up.02 ----- 0:1*1:1*4:1-ARG1 0:1*1:1-LINK-SLC"
    line += " 3:0,5:0-rel 2:1-ARG0 6:1-ARGM-TMP"
    deps = conllu_of(["mice", "that", "owls", "eat", "up", "now"], [0, 4, 4, 1, 4, 4])
    trees = [Source.of_text(TREES, "other.mrg"), Source.of_text(tree, "b/doc.mrg.gz")]
    (example,) = examples_of(Treebank(Source.of_text(deps), (), [Source.of_text(line), *trees]))
    assert example.sentence.predicates == [
        Predicate(4, "eat_up.02", [("ARG1", 1), ("R-ARG1", 2), ("ARG0", 3), ("ARGM-TMP", 6)])
    ]


@pytest.mark.parametrize(
    ("layer", "cause"),
    [
        (GOLD_CONLL.replace("Owls", "Cats"), '"Cats hunt small mice" matches no sentence'),
        (GOLD_CONLL.replace("\t*)\n", "\t*\n"), "'ARG1' is never closed"),
        (GOLD_CONLL.replace("hunt.01", "-"), "0 predicates, but 1 columns"),
        (GOLD_CONLL.replace("\t(ARG1*", ""), "short row"),
        (POINTERS.replace("2:1", "2:7"), "2:7 leads out of its tree"),
        (POINTERS.replace(" 1 1 ", " 5 1 "), "need tree 5"),
        (POINTERS + POINTERS.replace(" 1 1 ", " 1 "), "not a pointer line"),
        (samples.UP2_STAND_OFF.replace("A1:4", "A1:9"), "'A1:9' names no word"),
        (samples.UP2_STAND_OFF.replace("owls", "cats"), "matches no sentence"),
        (samples.CONLL_2009.replace("A1", "A1\tA2"), "'A2' is in no predicate's column"),
    ],
)
def test_a_faulty_entry_is_named_and_costs_no_sentence(layer, cause):
    bank = treebank(CONLLU, TREES, layer)
    assert [example.sentence.id for example in examples_of(bank)] == ["cafe", "owls"]
    (entry,) = bank.unmatched
    assert entry.file == "pb" and entry.line and cause in entry.reason


@pytest.mark.parametrize(
    ("layer", "cause"),
    [
        (POINTERS, "need their trees"),
        (TREES, "did you mean --phrases"),
        (samples.SSF_PROPBANK, "give it as DEPS"),
    ],
)
def test_what_cannot_be_a_propbank_layer(layer, cause):
    with pytest.raises(Dep2tagError, match=cause):
        treebank(CONLLU, None, layer)


@given(
    st.dictionaries(
        st.integers(1, 5),
        st.dictionaries(st.integers(1, 5), st.sampled_from(["ARG0", "ARGM-TMP"])),
        min_size=1,
    )
)
def test_round_trip_of_each_propbank_format(frames):
    predicates = [
        Predicate(word, "do.01", [(role, head) for head, role in sorted(roles.items())])
        for word, roles in sorted(frames.items())
    ]
    layers = {
        "gold": "",
        "2009": "",
        "up1": "",
        "up2": samples.UP2_STAND_OFF.split("\n")[0] + "\n",
        "pointers": "",
    }
    for word in range(1, 6):
        roleset = "do.01" if word in frames else "_"
        cells = [frames[predicate.token].get(word, "_") for predicate in predicates]
        spans = ["*" if cell == "_" else f"({cell}*)" for cell in cells]
        roles = sorted(frames.get(word, {}).items())
        layers["gold"] += f"d 0 {word} w X * do {roleset.replace('_', '-')} {' '.join(spans)}\n"
        layers["2009"] += f"{word} w _ _ X X _ _ 0 0 dep dep _ {roleset} {' '.join(cells)}\n"
        layers["up1"] += f"{word} w _ X X _ 0 dep _ _ {roleset} {' '.join(cells)}\n"
        layers["up2"] += f"{word} {roleset} {'|'.join(f'{role}:{head}' for head, role in roles) or '_'} _\n"
        if word in frames:
            pointers = " ".join(f"{head - 1}:0-{role}" for head, role in roles)
            layers["pointers"] += f"trees 0 {word - 1} gold do.01 ----- {word - 1}:0-rel {pointers}\n"
    for name, layer in layers.items():
        (sentence,) = sentences(conllu_of("wwwww", [0] * 5), f"(S{' (X w)' * 5})", samples.tabbed(layer))
        assert sentence.predicates == predicates, name
