import pickle

import conllu
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dep2tag.corpora.conll.token_lists import source_of
from dep2tag.corpora.reading.sources import Source
from dep2tag.corpora.text import read_words
from dep2tag.corpora.treebank import Treebank
from dep2tag.errors import Dep2tagError
from tests.corpora.samples import (
    CONLLU,
    ODD_WORDS,
    conllu_of,
    contents,
    examples_of,
    sentences,
    skipped,
    tabbed,
    treebank,
)
from tests.corpora.token_lists import to_token_list

RANGES = tabbed("""
# sent_id one
# a remark
0.1 _ _ _ _ _ _ _ 1:dep _
1-2 Don't _ _ _ _ _ _ _ _
1 Do do AUX VB _ 0 root _ _
2 n't not PART RB _ 1 advmod _ _
2.1 go go VERB VB _ _ _ 1:conj _

""")


def test_agrees_with_the_conllu_package():
    assert [to_token_list(sentence) for sentence in sentences(CONLLU)] == list(conllu.parse(CONLLU))


def test_ranges_empty_nodes_and_comments_are_kept_aside():
    for text in (RANGES, RANGES.replace("\t", " ")):
        (sentence,) = sentences(text)
        assert (sentence.id, sentence.words, sentence.comments[1]) == ("one", ["Do", "n't"], "# a remark")
        assert [(before, row.split("\t")[0]) for before, row in sentence.extra_rows] == [
            (0, "0.1"), (0, "1-2"), (2, "2.1"),
        ]  # fmt: skip


def test_repeated_and_missing_sentence_ids():
    text = CONLLU.replace("owls", "cafe") + conllu_of(["Hi"], [0])
    assert [sentence.id for sentence in sentences(text)] == ["cafe", "cafe", "3"]


@pytest.mark.parametrize(
    "text",
    [
        CONLLU.replace("\n", "\n\n"),
        "# newdoc\n\n" + CONLLU + "# the end\n",
        "ID\tFORM\tLEMMA\tUPOS\tXPOS\tFEATS\tHEAD\tDEPREL\tDEPS\tMISC\n" + CONLLU,
        CONLLU.replace("\t_", "\t"),
        CONLLU.replace("\t", " \t "),
        CONLLU.replace("\n1", "\n  1"),
        CONLLU.replace("\n\n", "\n"),
    ],
)
def test_unambiguous_mess_is_mended(text):
    assert contents(treebank(text)) == contents(treebank(CONLLU))
    assert [sentence.id for sentence in sentences(text)] == ["cafe", "owls"]


def test_eight_columns_and_a_supertag_column():
    text = conllu_of(["Owls", "hunt"], [2, 0])
    for other in (text.replace("\t_\t_\n", "\n"), text.replace("_\n", "_\tt12\n")):
        assert contents(treebank(other)) == contents(treebank(text))


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("0\troot\t_\tSpace", "1\troot\t_\tSpace", 2, "cycle: 1 'The' -> 2 'café' -> 3 'closed' -> 1"),
        ("\t3\tpunct", "\t4\tpunct", 5, "cycle: 4 '.' -> 4"),
        ("\t3\tpunct", "\t9\tpunct", 5, "missing head: word 4, '.', depends on word 9"),
        ("\t3\tpunct", "\t_\tpunct", 5, "missing head: word 4, '.', has none"),
        ("\t3\tpunct", "\t-3\tpunct", 5, "not a number"),
        ("\t3\tpunct", "\t٣\tpunct", 5, "not a number"),
        ("\tpunct\t_\t_", "", 5, "short row: 7 columns"),
        ("\tpunct\t_\t_", "\tpunct\t_", 5, "short row: 9 columns"),
        ("\tpunct", "\tpunct\tmore", 5, "long row: 11 columns"),
        ("4\t.", "3\t.", 5, "word id 3 is repeated"),
        ("3\tclosed", "1\tclosed", 4, "ids start again at 1"),
        ("4\t.", "5\t.", 5, "word id 4 is missing"),
        ("4\t.", "x\t.", 5, "starts with 'x'"),
        ("4\t.", "4\t", 5, "empty form"),
    ],
)
def test_a_fault_costs_its_sentence_alone(old, new, line, cause):
    broken, whole = examples_of(treebank(CONLLU.replace(old, new)))
    assert (broken.file, broken.line, broken.id) == ("deps", line, "cafe")
    assert cause in broken.reason
    assert whole.sentence.id == "owls"


def test_comments_whose_sentence_is_gone_are_named():
    assert [(lost.id, lost.line) for lost in skipped("# sent_id = gone\n\n" + CONLLU)] == [("gone", 1)]


def test_lost_blank_line_without_comments():
    read = sentences(conllu_of("ab", [0, 1]).rstrip() + "\n" + conllu_of("cde", [0, 1, 1]))
    assert [(sentence.line, sentence.words) for sentence in read] == [(1, ["a", "b"]), (3, ["c", "d", "e"])]


def test_several_roots_are_well_formed():
    assert sentences(conllu_of("abc", [0, 0, 2]))[0].heads == [0, 0, 2]


def test_blank_heads_serve_the_parser_but_not_conversion():
    text = conllu_of(["Owls", "hunt"], "__")
    assert "no dependencies" in skipped(text)[0].reason
    (sentence,) = read_words(Source.of_text(text))
    assert (sentence.words, sentence.heads) == (["Owls", "hunt"], [-1, -1])


def test_tokenised_text_is_parted_by_spaces_and_tabs_only():
    words = [word for word in ODD_WORDS if " " not in word]
    first, second = read_words(Source.of_text(" ".join(words) + "\n\n Owls \t hunt"))
    assert (first.words, second.words, second.line, second.id) == (words, ["Owls", "hunt"], 3, "2")


def test_spaces_for_tabs_with_a_space_in_a_word():
    text = conllu_of(["10 000", "owls"], [2, 0])
    assert sentences(text.replace("\t", "   "))[0].words == ["10 000", "owls"]
    assert "part the columns with tabs" in skipped(text.replace("\t", " "))[0].reason
    assert (
        "part the columns with tabs"
        in skipped(conllu_of(["10 000"], [0]).replace("\t", " "), format="conllu")[0].reason
    )


def test_items_survive_pickling():
    item = next(treebank(CONLLU).items())
    assert pickle.loads(pickle.dumps(item)).load() == item.load()


def test_token_lists_need_only_some_columns():
    tokens = conllu.TokenList([{"id": 1, "form": "Go", "head": 0, "feats": {"Mood": "Imp"}}])
    (token,) = Treebank(source_of([tokens])).peek()[0].tokens
    assert (token.form, token.feats, token.deprel) == ("Go", "Mood=Imp", "_")
    with pytest.raises(Dep2tagError, match="holds a tab"):
        source_of([conllu.TokenList([{"id": 1, "form": "a\tb"}])])


def test_token_list_keeps_columns_that_conllu_cannot_parse():
    text = conllu_of(["a"], [0]).replace("\t_\t_\n", "\tx:y\t4:gap\n")
    assert to_token_list(sentences(text)[0])[0]["deps"] == "x:y"


WORDS = st.sampled_from(ODD_WORDS) | st.text(
    st.characters(exclude_categories=["Cs"], exclude_characters="\0\t\n\r "), min_size=1, max_size=5
)


@st.composite
def words_and_heads(draw):
    words = draw(st.lists(WORDS, min_size=1, max_size=8))
    order = draw(st.permutations(range(1, len(words) + 1)))
    heads = {word: draw(st.sampled_from([0, *order[:place]])) for place, word in enumerate(order)}
    return words, [heads[word] for word in sorted(heads)]


@given(st.lists(words_and_heads(), min_size=1, max_size=3))
def test_round_trip(written):
    read = sentences("".join(conllu_of(*sentence) for sentence in written))
    assert [(sentence.words, sentence.heads) for sentence in read] == written
    again = Treebank(source_of(map(to_token_list, read))).peek()
    assert [sentence.tokens for sentence in again] == [sentence.tokens for sentence in read]
