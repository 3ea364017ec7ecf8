"""Our sentences as the `conllu` package's, which gives the tests a second opinion."""

from conllu import Metadata, TokenList
from conllu.exceptions import ParseException
from conllu.models import Token
from conllu.parser import DEFAULT_FIELD_PARSERS, parse_comment_line

from dep2tag.corpora.conll.token_lists import COLUMNS


def to_token_list(sentence):
    rows = [
        [str(position), token.form, token.lemma, token.upos, token.xpos, token.feats,
         str(token.head) if token.head >= 0 else "_", token.deprel, token.deps, token.misc]
        for position, token in enumerate(sentence.tokens, 1)
    ]  # fmt: skip
    for before, row in reversed(sentence.extra_rows):
        rows.insert(before, row.split("\t"))
    # Not `conllu.parse`, which cuts a row at U+2028 and a word at two spaces.
    tokens = [Token((name, _parsed(row, column)) for column, name in enumerate(COLUMNS)) for row in rows]
    metadata = Metadata(pair for comment in sentence.comments for pair in parse_comment_line(comment))
    metadata.setdefault("sent_id", sentence.id)
    return TokenList(tokens, metadata)


def _parsed(row, column):
    """A value that `conllu` cannot parse stays text."""
    try:
        return DEFAULT_FIELD_PARSERS[COLUMNS[column]](row, column)
    except (KeyError, ValueError, ParseException):
        return row[column]
