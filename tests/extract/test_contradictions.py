from dep2tag.corpora.brackets.penn import parse_tree
from dep2tag.extract.contradictions import find_contradictions
from dep2tag.extract.pairs import Pair
from dep2tag.rules.profile import load_profile
from tests.convert.samples import sentence, write_pairs

FLAT, NESTED = "(NP (A big) (N cats))", "(NP (AP (A big)) (N cats))"


def pair(phrase, last, verb="sleep"):
    noun = parse_tree(phrase).words()[1]
    return (
        f"big/A/2/q {noun}/N/3/x {verb}/V/0/r {last}/R/3/m",
        f"(S {phrase} (VP (V {verb}) (R {last})))",
    )


def found(*pairs):
    profile = load_profile("plain")
    return [
        (each.scope, each.words, each.link, [(variant.count, variant.subtree) for variant in each.variants])
        for each in find_contradictions([Pair.of(sentence(ds), parse_tree(ps), profile) for ds, ps in pairs])
    ]


def test_a_sentence_with_two_trees_is_listed_once():
    assert found(pair(NESTED, "now"), pair(FLAT, "now"), pair(FLAT, "now")) == [
        ("sentence", "big cats sleep now", "", [(2, FLAT), (1, NESTED)])
    ]


def test_of_nested_phrases_the_smallest_is_listed():
    assert found(pair(FLAT, "now"), pair(NESTED, "here"), pair(FLAT, "well")) == [
        ("phrase", "big", "q of cats", [(2, "(A big)"), (1, "(AP (A big))")])
    ]


def test_ambiguity_and_numbering_are_no_contradictions():
    assert found(pair(FLAT, "now"), pair(NESTED.replace("cats", "dogs"), "now")) == []
    assert found(pair(FLAT, "now"), pair(FLAT.replace("NP", "XP"), "now", "purr")) == []
    numbered = [FLAT.replace("NP", f"NP-{number}") for number in (1, 2)]
    assert found(pair(numbered[0], "now"), pair(numbered[1], "now"), pair(numbered[1], "here")) == []


def test_extract_prints_both_places(tmp_path, run):
    dependencies, trees = write_pairs(tmp_path, "pairs", [pair(FLAT, "now"), pair(NESTED, "now")])
    printed = run("extract", dependencies, "--phrases", trees, "-o", tmp_path / "rules").stdout
    assert "more than one structure: 1." in printed
    assert f"{dependencies}:1, sentence 1:\n      {FLAT}" in printed
    assert f"{dependencies}:6, sentence 2:\n      {NESTED}" in printed
