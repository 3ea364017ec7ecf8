"""Sentences in memory as an input: those of the `conllu` package, of spaCy and of Stanza."""

from collections.abc import Iterable
from typing import Any

from dep2tag.corpora.conll.documents import Rows, sentences_in
from dep2tag.corpora.reading.sources import Source
from dep2tag.errors import Dep2tagError

_NAME = "sentences"  # stands for the file in messages
COLUMNS = ("id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc")


def source_of(annotated: Iterable[Any]) -> Source:
    """An input for `Treebank`. A column that a token lacks is `_`."""
    sentences = (sentence for given in annotated for sentence in sentences_in(given))
    blocks = [_as_text(sentence, number) for number, sentence in enumerate(sentences, 1)]
    return Source.of_text("".join(blocks), _NAME)


def _as_text(sentence: Rows, number: int) -> str:
    from conllu.serializer import serialize_field

    lines = [f"# {key} = {value}" if value else f"# {key}" for key, value in sentence.metadata.items()]
    lines = [" ".join(line.replace("\r", "\n").split("\n")) for line in lines]
    for token in sentence.tokens:
        fields = [serialize_field(token.get(column)) for column in COLUMNS]
        if any(character in field for field in fields for character in "\t\n\r"):
            raise Dep2tagError(f"word {fields[0]} holds a tab or a line break", _NAME, 0, str(number))
        lines.append("\t".join(fields))
    if not sentence.tokens:
        raise Dep2tagError("the sentence has no words", _NAME, 0, str(number))
    return "\n".join(lines) + "\n\n"
