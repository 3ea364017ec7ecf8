import pytest
from hypothesis import given
from hypothesis import strategies as st

from dep2tag.corpora.conll.token_lists import source_of
from dep2tag.corpora.reading.links import faulty_link
from dep2tag.corpora.ssf.chunks import chunk_links
from dep2tag.corpora.ssf.wx import devanagari, is_wx
from dep2tag.corpora.treebank import Treebank
from dep2tag.trees.sentence import Predicate, Token
from tests.corpora.conll.test_conll import words_and_heads
from tests.corpora.samples import (
    CONLL_X,
    SSF_CHUNKS,
    SSF_PROPBANK,
    SSF_WORDS,
    contents,
    examples_of,
    sentences,
    skipped,
    ssf,
    treebank,
)
from tests.corpora.token_lists import to_token_list


def chunk(tag, attributes, word="x"):
    return [f"1 (( {tag} <fs {attributes}>", f"1.1 {word} NN <fs>", "))"]


def test_both_levels_and_conll_x_give_the_same_tokens():
    (words,), (chunks,), (columns,) = map(sentences, (SSF_WORDS, SSF_CHUNKS, CONLL_X))
    assert words.tokens == chunks.tokens == columns.tokens
    feats = "cat=n|gen=m|num=sg|pers=3|case=o|vib=0_ने|tam=0|chunk=NP|chunkType=head"
    assert words.tokens[1] == Token(2, "तोते", "तोता", "n", "NN", feats, 4, "k1", "_", "ChunkId=NP")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("'", '"'),
        ("'", ""),
        ("voicetype='active'", "voicetype=active'"),
        ("drel='k1:", "drel='k1':"),
        ("drel='k1:", "drel=''k1:"),
        ("drel=", "dmrel="),
        ("<fs ", "<"),
        ("\tNN\t", "\t\ufeffNN\t"),
        ("name='तोते'>", "name='तोते'>|<fs af='तोता,n,m,pl,3,d,0,0'>"),
        ("<Sentence", "<head>\n<title>a & b</place>\n<Sentence"),
        ("<Sentence id='1'>\n1\t((", "1\t(("),
    ],
)
def test_faults_of_the_released_files(old, new):
    assert contents(treebank(SSF_CHUNKS.replace(old, new))) == contents(treebank(SSF_CHUNKS))


def test_a_lost_end_tag_is_mended_unless_the_file_ends_there():
    unended = SSF_WORDS.replace("</Sentence>\n", "")
    assert contents(treebank(unended + SSF_WORDS)) == contents(treebank(SSF_WORDS * 2))
    assert "cut off" in skipped(unended)[0].reason


@pytest.mark.parametrize("word", ["'", '"', "<", ">", "(", ")", "))", ",", ":", "'1", "क़", "10 000"])
def test_odd_word_as_a_head(word):
    text = ssf("1 a NN <fs name='a' drel='k1:W'>", "2 W SYM <fs af='W,punc,,,,,,' name='W'>").replace(
        "W", word
    )
    (sentence,) = sentences(text)
    assert (sentence.words, sentence.heads, sentence.tokens[1].upos) == (["a", word], [2, 0], "punc")


def test_nested_chunks():
    wrapped = SSF_CHUNKS.replace("'1'>\n", "'1'>\n0\t((\tSSF\n").replace("</S", "\t))\n</S")
    assert contents(treebank(wrapped)) == contents(treebank(SSF_CHUNKS))
    text = ssf(
        "1 (( NP <fs name='NP' drel='k1:VGF'>",
        *chunk("JJP", "name='JJP'"),
        "1.2 y NN <fs>",
        "))",
        *chunk("VGF", "name='VGF'"),
    )
    assert [(token.head, token.deprel) for token in sentences(text)[0].tokens] == [
        (2, "mod"),
        (3, "k1"),
        (0, "main"),
    ]


def test_propbank_layer():
    (sentence,) = sentences(SSF_PROPBANK)
    silent = sentence.tokens[1]
    assert (silent.form, silent.empty, silent.head, silent.deprel, silent.antecedent) == (
        "NULL",
        True,
        3,
        "pbarg",
        1,
    )
    assert silent.features()["ectype"] == "PRO" and sentence.tokens[3].features()["unaccusative"] == "+"
    assert sentence.predicates == [
        Predicate(3, "gA.01", [("ARG0", 1), ("ARG0", 2)]),
        Predicate(4, "Waka.01", [("ARG1", 1)]),
    ]
    assert Treebank(source_of([to_token_list(sentence)])).peek()[0].tokens == sentence.tokens


def test_empty_argument_described_on_its_token():
    moved = SSF_PROPBANK.replace("  pbref='NP'", "").replace("  ectype='PRO'", "")
    moved = moved.replace("<name='NULL'>", "<fs ectype='PRO' pbref='NP'>")
    assert contents(treebank(moved)) == contents(treebank(SSF_PROPBANK))


def test_without_propbank_nothing_of_it_is_left():
    (sentence,) = sentences(SSF_PROPBANK, use_propbank=False)
    assert (sentence.heads, sentence.predicates) == ([3, 3, 0], [])
    assert not any("unaccusative" in token.feats or token.empty for token in sentence.tokens)


def test_renamed_null_chunks_are_found_by_their_order():
    text = ssf(
        *chunk("NULL__NP", "name='NULL__NP' pbmrel='ARG0:VGF'", "NULL"),
        *chunk("NULL__NP", "name='NULL2' dmrel='k1:VGF'", "NULL"),
        *chunk("NULL__NP", "name='NULL3' dmrel='k2:VGF'", "null"),
        *chunk("NP", "name='NP' drel='r6:NULL__NP2'"),
        *chunk("NP", "name='NP2' drel='r6:NULL__NP'"),
        *chunk("VGF", "name='VGF'"),
    )
    (sentence,) = sentences(text)
    assert (sentence.heads, sentence.words) == ([6, 6, 6, 3, 2, 0], ["x"] * 3)


@pytest.mark.parametrize(
    ("rows", "line", "cause"),
    [
        (chunk("NP", "name='NP' drel='k1:VGF'"), 2, "missing head: nothing is named 'VGF'"),
        (chunk("NP", "drel='k1:V'") + chunk("VGF", "name='V'") * 2, 2, "'V' is given to 2 nodes"),
        (chunk("NP", "name='A' drel='k1:B'") + chunk("NP", "name='B' drel='k1:A'"), 3, "cycle"),
        (chunk("NP", "drel='k1'"), 2, "names none"),
        (chunk("NP", "pbrel='ARG0:VGF'"), 2, "missing predicate"),
        (chunk("NP", "pbrel='ARG0'"), 2, "not pairs"),
        (chunk("NP", "")[:2], 2, "never closed"),
        (chunk("NP", "") + ["))"], 5, "closes no chunk"),
        (["1 x"], 2, "short row"),
        (["1 x NN <fs name='x"], 2, "not between < and >"),
        (["1 NULL NN <fs>"], 1, "no words"),
        ([], 1, "no words"),
    ],
)
def test_a_fault_costs_its_sentence_alone(rows, line, cause):
    broken, whole = examples_of(treebank(ssf(*rows, name=7) + SSF_WORDS))
    assert (broken.line, broken.id) == (line, "7") and cause in broken.reason
    assert len(whole.sentence.tokens) == 5


@pytest.mark.parametrize(
    ("category", "tags", "heads"),
    [
        ("NP", "DEM INTF JJ NNC SYM NN PSP NST RP", [5, 2, 5, 5, 5, 5, 5, 5, 7]),
        ("NP", "QCC QC NN NN", [1, 2, 3, 3]),
        ("NP", "JJ SYM RDP NN", [3, 0, 0, 3]),
        ("VGF", "NEG VM VAUX VAUX SYM", [1, 1, 1, 2, 1]),
        ("BLK", "SYM", [0]),
        ("NP", "DM_DMD QT_QTC N_NN RP_RPD RD_PUNC", [2, 2, 2, 2, 2]),
        ("VGF", "RP_NEG V_VM_VF V_VAUX V_VAUX_VF", [1, 1, 1, 2]),
    ],
)
def test_links_inside_a_chunk(category, tags, heads):
    assert [head for head, _ in chunk_links(category, tuple(tags.split()))[1]] == heads


TAGS = st.sampled_from(
    ["NN", "NNC", "NST", "PSP", "JJ", "JJC", "QC", "INTF", "RP", "RDP", "SYM", "VM", "VAUX", "CC"]
)


@given(st.sampled_from(["NP", "VGF", "JJP", "CCP", "BLK"]), st.lists(TAGS, min_size=1, max_size=8))
def test_any_chunk_expands_to_one_tree(category, tags):
    head, links = chunk_links(category, tuple(tags))
    tokens = [Token(place + 1, "x", head=(place != head) * (link[0] + 1)) for place, link in enumerate(links)]
    assert faulty_link(tokens) is None


@given(words_and_heads(), st.booleans())
def test_round_trip(written, in_chunks):
    words = [word.replace("\ufeff", "?").replace("NULL", "?").replace("((", "?") for word in written[0]]
    lines = ["<Sentence id='1'>"]
    for position, (word, head) in enumerate(zip(words, written[1], strict=True), 1):
        features = f"<fs name='n{position}'" + (f" drel='k1:n{head}'>" if head else ">")
        chunked = [f"{position}\t((\tNP\t{features}", f"{position}.1\t{word}\tNN\t<fs name='w'>", "\t))"]
        lines += chunked if in_chunks else [f"{position}\t{word}\tNN\t{features}"]
    (sentence,) = sentences("\n".join([*lines, "</Sentence>"]))
    assert (sentence.words, sentence.heads) == (words, written[1])


def test_wx_keeps_its_words_and_respells_what_rules_match():
    spellings = {"छोटे": "Cote", "छोटा": "CotA", "तोते": "wowe", "तोता": "wowA", "ने": "ne", "गाया": "gAyA"}
    for clean in (SSF_CHUNKS, CONLL_X):
        text = clean
        for word, roman in (spellings | {"गा": "gA", "या": "yA", "है": "hE"}).items():
            text = text.replace(word, roman)
        (sentence,), (expected,) = sentences(text), sentences(clean)
        assert sentence.words == ["Cote", "wowe", "ne", "gAyA", "hE"]
        assert [(token.lemma, token.feats) for token in sentence.tokens] == [
            (token.lemma, token.feats) for token in expected.tokens
        ]
    assert devanagari("AMKa kqwi padZa prOYpartI") == "आंख कृति प\u0921\u093c प्रॉपर्टी"


def test_wx_has_the_letters_that_hindi_lacks():
    assert devanagari("eVlA koVwwa nIlYlu gurYrYaM wamilYY avanY pQ") == "ऎला कॊत्त नीळ्लु गुऱ्ऱं तमिऴ् अवऩ् पॄ"


def test_only_wx_that_looks_like_hindi_is_respelt():
    hindi = "1\thE\tV_VM\t<fs af='hE,v,,,,,,'>\n"
    assert is_wx(hindi)
    assert not is_wx(hindi + "2\tceVppu\tV_VM\t<fs af='ceVppu,v,,,,,,'>\n")
