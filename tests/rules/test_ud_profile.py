import pytest

from dep2tag.corpora.treebank import Treebank
from dep2tag.rules.profile import detect_profile, load_profile
from dep2tag.rules.rewrite import make_consistent
from dep2tag.trees.sentence import Sentence, Token, dependents_of

UD = load_profile("ud")


def sentence(text):
    """Each word is written form/UPOS/head/label."""
    rows = enumerate((word.split("/") for word in text.split()), 1)
    tokens = [
        Token(place, form, upos=tag, head=int(head), deprel=label) for place, (form, tag, head, label) in rows
    ]
    return Sentence("1", tokens)


def mirrored(given):
    end = len(given.tokens) + 1
    return sentence(
        " ".join(
            f"{row.form}/{row.upos}/{row.head and end - row.head}/{row.deprel}"
            for row in reversed(given.tokens)
        )
    )


def links(given):
    tokens = make_consistent(given, UD).tokens
    return {token.form: f"{token.deprel} {tokens[token.head - 1].form}" for token in tokens if token.head}


@pytest.mark.parametrize("order", [lambda given: given, mirrored], ids=["head-first", "head-last"])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "ran/VERB/0/root right/ADV/6/advmod out/ADP/6/case of/ADP/6/case the/DET/6/det barn/NOUN/1/obl",
            {"right": "advmod out", "out": "obl ran", "of": "pobj out", "the": "det barn", "barn": "pobj of"},
        ),
        (
            "we/PRON/6/nsubj may/AUX/6/aux be/AUX/6/cop not/PART/6/advmod so/ADV/6/advmod late/ADJ/0/root",
            {"we": "nsubj be", "may": "aux be", "not": "advmod be", "so": "advmod late", "late": "pred be"},
        ),
        (
            "ask/VERB/0/root if/SCONJ/6/mark it/PRON/6/nsubj is/AUX/6/cop in/ADP/6/case stock/NOUN/1/ccomp",
            {"if": "ccomp ask", "it": "nsubj is", "is": "clause if", "in": "pred is", "stock": "pobj in"},
        ),
        ("try/VERB/0/root to/PART/3/mark sleep/VERB/1/xcomp", {"to": "mark sleep", "sleep": "xcomp try"}),
    ],
)
def test_function_words_become_heads_in_either_order(order, text, expected):
    assert links(order(sentence(text))) == expected


def test_conjuncts_with_markers_of_their_own():
    found = links(sentence("by/ADP/2/case bus/NOUN/0/root or/CCONJ/5/cc on/ADP/5/case foot/NOUN/2/conj"))
    assert found == {"bus": "pobj by", "or": "cc by", "on": "conj by", "foot": "pobj on"}


def test_one_postposition_serves_both_conjuncts():
    found = links(sentence("बस/NOUN/5/obl या/CCONJ/3/cc रेल/NOUN/1/conj से/ADP/3/case आओ/VERB/0/root"))
    assert found == {"बस": "pobj से", "या": "cc बस", "रेल": "conj बस", "से": "obl आओ"}


def test_a_stranded_preposition_goes_to_the_verb():
    found = links(sentence("what/PRON/3/obl we/PRON/3/nsubj paid/VERB/0/root for/ADP/1/case"))
    assert found == {"what": "obl paid", "we": "nsubj paid", "for": "obl paid"}


def test_version_1_labels():
    given = sentence(
        "घर/NOUN/4/nmod में/ADP/1/case चाय/NOUN/4/dobj पी/VERB/0/root गई/AUX/4/auxpass थी/AUX/5/aux"
    )
    assert detect_profile([given]) is UD
    assert links(given) == {
        "घर": "pobj में",
        "में": "obl पी",
        "चाय": "obj पी",
        "गई": "aux:pass पी",
        "थी": "aux पी",
    }


def test_plain_takes_unknown_labels_and_changes_nothing():
    given = sentence("in/P/0/ROOT town/N/1/PMOD")
    plain = detect_profile([given])
    assert (plain.name, plain.learns_arguments, plain.pair_files) == ("plain", True, ([], []))
    assert make_consistent(given, plain).changes == []


@pytest.fixture(scope="module")
def pairs():
    return [item.load() for item in Treebank(*UD.pair_files).items()]


def test_the_bundled_pairs_agree_in_words_and_tags(pairs):
    assert len(pairs) >= 150
    for pair in pairs:
        tokens = pair.sentence.tokens
        assert [node.category for node in pair.tree.subtrees() if node.is_preterminal] == [
            token.xpos for token in tokens
        ]
        assert all(UD.knows_label(token.deprel) for token in tokens)
        assert len(dependents_of(pair.sentence.heads)[0]) == 1
        assert "# annotation = model-labelled" in pair.sentence.comments


def test_no_bundled_pair_is_a_sentence_of_the_treebank(pairs, data):
    ours = {tuple(pair.sentence.words) for pair in pairs}
    treebank = Treebank([data / "ewt" / "train.conllu", data / "ewt" / "dev.conllu"])
    assert not ours & {tuple(item.load().sentence.words) for item in treebank.items()}
