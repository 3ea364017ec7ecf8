"""spaCy's and Stanza's documents, by stand-ins with their attributes."""

from types import SimpleNamespace

import pytest

import dep2tag
from dep2tag.api.inputs import sentence_inputs
from dep2tag.corpora.treebank import Treebank
from dep2tag.errors import Dep2tagError
from tests.parsing.samples import ATTACHMENT


def spacy_doc(*sentences):
    """Each word is a form, its head's place in the document, and a label."""
    tokens = [
        SimpleNamespace(
            i=place, text=form, lemma_="", pos_="X", tag_="", dep_=label, whitespace_=" ", head=head
        )
        for place, (form, head, label) in enumerate(word for sentence in sentences for word in sentence)
    ]
    for token in tokens:
        token.head = tokens[token.head]
    unread = iter(tokens)
    return SimpleNamespace(sents=[[next(unread) for _ in sentence] for sentence in sentences])


DOC = spacy_doc(
    [("Owls", 1, "nsubj"), ("hunt", 1, "ROOT")],
    [("\n", 3, "dep"), ("Mice", 4, "nsubj"), ("hide", 4, "ROOT")],
)


def read(given):
    return Treebank(sentence_inputs(given)).peek()


def test_a_spacy_doc_gives_its_sentences_without_white_space():
    assert [(each.words, each.heads) for each in read([DOC, DOC])] == [
        (["Owls", "hunt"], [2, 0]),
        (["Mice", "hide"], [2, 0]),
    ] * 2
    assert read(DOC)[0].tokens[1].deprel == "root"


def test_a_doc_that_is_not_parsed_is_refused_by_convert():
    with pytest.raises(Dep2tagError, match="no dependencies"):
        dep2tag.convert_sentences(spacy_doc([("Owls", 0, ""), ("hunt", 1, "")]))


def test_a_stanza_document_keeps_its_multiword_tokens():
    words = [
        SimpleNamespace(id=number, text=form, head=head, deprel="dep", upos="X")
        for number, (form, head) in enumerate([("de", 3), ("o", 3), ("mar", 0)], 1)
    ]
    tokens = [SimpleNamespace(id=(1, 2), text="do"), SimpleNamespace(id=(3,), text="mar")]
    (sentence,) = read(SimpleNamespace(sentences=[SimpleNamespace(words=words, tokens=tokens, sent_id="s")]))
    assert (sentence.id, sentence.words, sentence.heads) == ("s", ["de", "o", "mar"], [3, 3, 0])
    assert sentence.extra_rows[0][1].startswith("1-2\tdo\t")


def test_the_parser_takes_a_document_of_one_sentence(tmp_path):
    (tmp_path / "grammar.tag").write_text(ATTACHMENT)
    parser = dep2tag.load_parser(tmp_path / "grammar.tag")
    assert parser.parse(spacy_doc([("Owls", 0, ""), ("hunt", 1, "")])).words == ["Owls", "hunt"]
    with pytest.raises(Dep2tagError, match="has 2 sentences"):
        parser.parse(DOC)
