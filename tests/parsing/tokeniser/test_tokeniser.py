import random
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dep2tag.errors import Dep2tagError
from dep2tag.parsing.tokeniser.examples import written_of
from dep2tag.parsing.tokeniser.model import Tokeniser
from dep2tag.parsing.tokeniser.training import train_tokeniser

KNOWN = {"Mr.", "n't", "'s", "it's", "no.", "猫头鹰"}


def block(rows, text=None):
    """Rows are `number:form`, and `+` after one is SpaceAfter=No."""
    lines = [] if text is None else [f"# text = {text}"]
    for row in rows.split():
        number, form = row.rstrip("+").split(":")
        lines.append("\t".join([number, form, *"_" * 7, "SpaceAfter=No" if row.endswith("+") else "_"]))
    return "\n".join(lines)


def treebank(size=150):
    """It cuts at hyphens and before `ka`, keeps `approx.`, spells out `im`, and ends on a semicolon."""
    noise = random.Random(0)

    def word():
        return "".join(noise.choices("bdeilmnou", k=noise.randint(3, 6)))

    rows = "1:{}+ 2:-+ 3:{} 4:approx. 5:{} 6-7:im 6:in 7:dem 8:{}+ 9:ka+ 10:;"
    return [written_of(block(rows.format(word(), word(), word().title(), word()))) for _ in range(size)]


@cache
def learnt():
    return Tokeniser.from_part(train_tokeniser(treebank()).to_part())


def shown(spans):
    return " ".join(word for span in spans for word in span.words)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('"Well-fed owls (3.5, or 1,000?) sleep..."', '" Well-fed owls ( 3.5 , or 1,000 ? ) sleep ... "'),
        ("Mr. Owl's mice don't; it's no.", "Mr. Owl 's mice do n't ; it's no ."),
        ("See <https://a.example/b?c=d>, me@a.example.", "See < https://a.example/b?c=d > , me@a.example ."),
        ("किताबें पढ़ीं।", "किताबें पढ़ीं ।"),
        ("猫头鹰睡了。", "猫头鹰 睡 了 。"),
        ("부엉이가 잔다.", "부엉이가 잔다 ."),
        ("ok👍🏽👩\u200d🔬\u00a0می\u200cروم", "ok 👍🏽 👩\u200d🔬 می\u200cروم"),
    ],
)
def test_words_by_classes_and_known_words(text, words):
    assert shown(Tokeniser(KNOWN).tokens(text)) == words


@pytest.mark.parametrize(
    "marked",
    [
        'Mr. Owl asked: "Why?" |No one knew. |It was 3 p.m. on a\nMonday',
        "उल्लू सोया। |चूहा भागा।",
        "他问：“谁？”|没有人。|好",
        "¿Qué? |¡Nada!",
    ],
)
def test_sentences_by_classes(marked):
    text = marked.replace("|", "")
    found = [text[spans[0].start : spans[-1].end] for spans in Tokeniser(KNOWN).sentences(text)]
    assert found == [each.strip() for each in marked.split("|")]


def test_learns_what_the_classes_do_not_say():
    text = "mole-line approx. Bell im moonka; old-mill approx. Dune im nodeka;"
    assert [*map(shown, learnt().sentences(text))] == [
        "mole - line approx. Bell in dem moon ka ;",
        "old - mill approx. Dune in dem node ka ;",
    ]


@given(st.text(st.characters() | st.sampled_from(" \n.'-;aA1猫"), max_size=40), st.booleans())
def test_each_character_but_spaces_is_in_one_token(text, is_learnt):
    tokeniser = learnt() if is_learnt else Tokeniser(KNOWN)
    for spans in (tokeniser.tokens(text), [span for each in tokeniser.sentences(text) for span in each]):
        assert all(span.start < span.end for span in spans)
        covered = [place for span in spans for place in range(span.start, span.end)]
        assert covered == [place for place, character in enumerate(text) if not character.isspace()]


@pytest.mark.parametrize(
    ("rows", "text", "written"),
    [
        ("1:Hi+ 2:!", None, "Hi! "),
        ("1:Hi 2:!", "Hi!", "Hi! "),
        ("1:Hi+ 2:!", "something else", "Hi! "),
        ("1-2:don't+ 1:do 2:n't 2.1:go 3:!", None, "don't! "),
        ("1-2:im 1:in 2:dem 3:Haus+", "im Haus", "im Haus"),
    ],
)
def test_reads_how_a_sentence_was_written(rows, text, written):
    assert written_of(block(rows, text)).text == written


def test_silent_rows_are_not_text():
    assert written_of(block("1:Hi 2:NULL") + "|Supertag=_").tokens == ["Hi"]


def test_nothing_is_learnt_from_tokenised_text_or_a_few_sentences():
    assert train_tokeniser([written_of(block("1:Hi 2:!", "Hi !"))] * 500) is None
    assert train_tokeniser(treebank(10)) is None


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "newer release"),
        ({"contractions": {"im": []}}, "damaged"),
        ({"contractions": {"im": ["a\tb"]}}, "damaged"),
    ],
)
def test_a_damaged_tokeniser_is_refused(change, message):
    part = learnt().to_part()
    part.settings.update(change)
    with pytest.raises(Dep2tagError, match=message):
        Tokeniser.from_part(part)
