import json

import pytest

from dep2tag.api.evaluation import evaluate
from dep2tag.corpora.brackets.penn import parse_tree
from dep2tag.corpora.reading.sources import Source
from dep2tag.errors import Dep2tagError
from dep2tag.trees.parseval import Counts, Scorer, differing_nodes, score_sentence

GOLD = "(TOP (S (NP-SBJ (DT the) (NN owl)) (VP (VBD woke) (PRT (RP up)) (NP-TMP (NN today))) (. .)))"
TEST = "( (S (DT the) (NP-SBJ (NN owl)) (VP (VBD woke) (ADVP (RP up)) (PP (NN today) (NN .)))))"
PASSIVE = "(S (NP-SBJ-1 (NNS mice)) (VP (VBD were) (VP (VBN seen) (NP (-NONE- *-1)))))"
HINDI = "(VP (NP (N पत्ता)) (VP-Pred (V गिरा)) (SYM ।))"


def counts(gold, test):
    return score_sentence(parse_tree(gold), parse_tree(test))


def scored(gold, test):
    scorer = Scorer()
    scorer.add(parse_tree(gold), parse_tree(test))
    return scorer


def evaluated(gold, test, **options):
    return evaluate(Source.of_text(gold, "gold"), Source.of_text(test, "test"), **options)


def test_wrapper_punctuation_and_particles_as_in_collins_parameters():
    assert counts(GOLD, TEST) == Counts(matched=3, gold=5, test=5)
    assert counts(GOLD, GOLD.replace("TOP", "ROOT").replace("(. .)", "(X (NN .))")).exact


def test_repeated_brackets_count_each_time():
    assert counts("(NP (NP (NN a)))", "(NP (NN a))") == Counts(1, 2, 1)
    assert counts("(NP (NN a))", "(NP (NP (NP (NN a))))") == Counts(1, 1, 3)


def test_ecs_tags_and_indices_are_no_brackets():
    assert counts(PASSIVE, "(S (NP (NNS mice)) (VP (VBD were) (VP (VBN seen))))") == Counts(4, 4, 4)


def test_scores():
    score = Counts(1, 2, 3) + Counts(2, 2, 3)
    assert (score.precision, score.recall, score.f1, Counts().f1) == (50, 75, 60, 0)


def test_trees_of_different_lengths():
    with pytest.raises(Dep2tagError, match="has 3 words, and the gold tree 6"):
        counts(GOLD, PASSIVE)


@pytest.mark.parametrize(
    ("old", "new", "empties", "links"),
    [
        ("-1", "-7", 1, 1),
        ("(NP (-NONE- *-1))", "(NP-1 (-NONE- *))", 1, 1),
        ("*-1", "*T*-1", 0, 0),
        ("(VBN seen) (NP (-NONE- *-1))", "(NP (-NONE- *-1)) (VBN seen)", 0, 0),
        ("(S (NP-SBJ-1", "(S-1 (NP-SBJ", 1, 0),
    ],
)
def test_ecs_and_coindexation(old, new, empties, links):
    scorer = scored(PASSIVE, PASSIVE.replace(old, new))
    assert (scorer.empty_categories, scorer.coindexation) == (Counts(empties, 1, 1), Counts(links, 1, 1))


def test_function_tags_are_scored_on_shared_brackets():
    assert scored(GOLD, TEST).function_tags == Counts()
    assert scored(GOLD, GOLD.replace("NP-TMP", "NP-LOC-ADV")).function_tags == Counts(1, 2, 3)


def test_errors_by_kind():
    assert set(scored(GOLD, TEST).errors) == {
        ("wrong label", "PP for NP"), ("missing bracket", "NP"), ("extra bracket", "NP"),
    }  # fmt: skip
    crossed = scored("(S (A (X a) (X b)) (X c))", "(S (X a) (B (X b) (X c)))")
    assert set(crossed.errors) == {("crossing bracket", "B"), ("missing bracket", "A")}


def test_differing_nodes():
    missed, extra = differing_nodes(parse_tree(GOLD), parse_tree(TEST))
    assert [node.words() for node in missed + extra] == [["the", "owl"], ["today"], ["owl"], ["today", "."]]


def test_trees_are_paired_by_words_and_a_lost_one_is_missed():
    assert evaluated(f"{GOLD}\n{PASSIVE}", f"{PASSIVE}\n{GOLD}")["exact_match"] == 100
    report = evaluated(f"{GOLD}\n{PASSIVE}", f"{PASSIVE}\n{HINDI}")
    assert (report["matched"], report["gold"], report["test"], report["exact_match"]) == (4, 9, 4, 50)
    assert [(tree["file"], tree["line"]) for tree in report["unmatched"]] == [("gold", 1), ("test", 2)]
    with pytest.raises(Dep2tagError, match="gold:1: .* has no test tree"):
        evaluated(f"{GOLD}\n{PASSIVE}", PASSIVE, strict=True)
    with pytest.raises(Dep2tagError, match="no test tree has the words of a gold tree"):
        evaluated(GOLD, PASSIVE)
    with pytest.raises(Dep2tagError, match="test: has no trees"):
        evaluated(GOLD, "")


@pytest.mark.parametrize("profile", [None, "hindi"])
def test_hindi_categories_and_punctuation(profile):
    assert evaluated(HINDI, HINDI.replace(") (SYM ।)", " (SYM ।))"), profile=profile)["f1"] == 100
    assert evaluated(HINDI, HINDI.replace("VP-Pred", "VP"), profile=profile)["matched"] == 2


def test_command(run, tmp_path):
    (tmp_path / "gold.mrg").write_text(f"{GOLD}\n{PASSIVE}\n")
    table = run("eval", tmp_path / "gold.mrg", "-", input=f"{TEST}\n{PASSIVE}\n").stdout
    assert "F1            77.78" in table and "Coindexation" in table and "1  wrong label: PP for NP" in table
    report = json.loads(run("eval", tmp_path / "gold.mrg", "-", "--json", input=GOLD).stdout)
    assert (report["precision"], report["sentences"]) == (100, 2)
