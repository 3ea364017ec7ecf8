"""To and from the `conllu` package's sentences."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from dep2tag.corpora.reading.sources import Source
from dep2tag.errors import Dep2tagError
from dep2tag.trees.sentence import Sentence

if TYPE_CHECKING:
    from conllu import TokenList

_COLUMNS = ("id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc")


def source_of(token_lists: "Iterable[TokenList]", name: str = "sentences") -> Source:
    """An input for `Treebank`. A column that a token lacks is `_`."""
    blocks = [_as_text(tokens, name, number) for number, tokens in enumerate(token_lists, 1)]
    return Source.of_text("".join(blocks), name)


def to_token_list(sentence: Sentence) -> "TokenList":
    """Ids are positions, so this serves DS_const too."""
    from conllu import Metadata, TokenList
    from conllu.models import Token
    from conllu.parser import parse_comment_line

    rows = [
        [str(position), token.form, token.lemma, token.upos, token.xpos, token.feats,
         str(token.head) if token.head >= 0 else "_", token.deprel, token.deps, token.misc]
        for position, token in enumerate(sentence.tokens, 1)
    ]  # fmt: skip
    for before, row in reversed(sentence.extra_rows):
        rows.insert(before, row.split("\t"))
    # Not `conllu.parse`, which cuts a row at U+2028 and a word at two spaces.
    tokens = [Token((name, _parsed(row, column)) for column, name in enumerate(_COLUMNS)) for row in rows]
    metadata = Metadata(pair for comment in sentence.comments for pair in parse_comment_line(comment))
    metadata.setdefault("sent_id", sentence.id)
    return TokenList(tokens, metadata)


def _parsed(row: list[str], column: int) -> Any:
    """A value that `conllu` cannot parse stays text."""
    from conllu.exceptions import ParseException
    from conllu.parser import DEFAULT_FIELD_PARSERS

    try:
        return DEFAULT_FIELD_PARSERS[_COLUMNS[column]](row, column)
    except (KeyError, ValueError, ParseException):
        return row[column]


def _as_text(tokens: "TokenList", name: str, number: int) -> str:
    from conllu.serializer import serialize_field

    lines = [f"# {key} = {value}" if value else f"# {key}" for key, value in tokens.metadata.items()]
    lines = [" ".join(line.replace("\r", "\n").split("\n")) for line in lines]
    for token in tokens:
        fields = [serialize_field(token.get(column)) for column in _COLUMNS]
        if any(character in field for field in fields for character in "\t\n\r"):
            raise Dep2tagError(f"word {fields[0]} holds a tab or a line break", name, 0, str(number))
        lines.append("\t".join(fields))
    if not tokens:
        raise Dep2tagError("the sentence has no words", name, 0, str(number))
    return "\n".join(lines) + "\n\n"
