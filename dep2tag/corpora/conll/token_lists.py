"""The `conllu` package's sentences as an input."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from dep2tag.corpora.reading.sources import Source
from dep2tag.errors import Dep2tagError

if TYPE_CHECKING:
    from conllu import TokenList

_NAME = "sentences"  # stands for the file in messages
COLUMNS = ("id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc")


def source_of(token_lists: "Iterable[TokenList]") -> Source:
    """An input for `Treebank`. A column that a token lacks is `_`."""
    blocks = [_as_text(tokens, number) for number, tokens in enumerate(token_lists, 1)]
    return Source.of_text("".join(blocks), _NAME)


def _as_text(tokens: "TokenList", number: int) -> str:
    from conllu.serializer import serialize_field

    lines = [f"# {key} = {value}" if value else f"# {key}" for key, value in tokens.metadata.items()]
    lines = [" ".join(line.replace("\r", "\n").split("\n")) for line in lines]
    for token in tokens:
        fields = [serialize_field(token.get(column)) for column in COLUMNS]
        if any(character in field for field in fields for character in "\t\n\r"):
            raise Dep2tagError(f"word {fields[0]} holds a tab or a line break", _NAME, 0, str(number))
        lines.append("\t".join(fields))
    if not tokens:
        raise Dep2tagError("the sentence has no words", _NAME, 0, str(number))
    return "\n".join(lines) + "\n\n"
