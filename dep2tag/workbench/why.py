"""What `show --why` says of a word, with each etree drawn and ready to be bound or forbidden."""

from msgspec import Struct

from dep2tag.explain.reasons import Match, Word, override_line
from dep2tag.trees.template import parse_template
from dep2tag.view.figures import WORD, Figure
from dep2tag.view.sheet import template_box

_MOST_RULES = 8


class Etree(Struct):
    """`about` is an override's line less its first field, or empty if none can name the etree."""

    figure: Figure
    count: int
    example: str
    taken: bool
    about: str


class Reasons(Struct):
    word: Word
    etrees: list[Etree]


def reasons_of(word: Word) -> Reasons:
    """The word's own etree comes first. Coarse rules stand in where the frame has no others."""
    matches = [*word.exact_rules, *word.coarse_rules]
    own = next((match for match in matches if match.taken), Match(0, word.etree, "", "", taken=True))
    others = {match.etree: match for match in reversed(matches) if not match.taken}
    commonest = sorted(others.values(), key=matches.index)[:_MOST_RULES]
    return Reasons(word, [_etree(word, match) for match in (own, *commonest)])


def _etree(word: Word, match: Match) -> Etree:
    text = word.etree if match.taken else match.etree
    root = template_box(parse_template(text))
    for box in root.boxes():
        if box.style == WORD:
            box.label = word.word
    about = override_line(word, text).partition("\t")[2]
    return Etree(Figure([root]), match.count, match.source, match.taken, about)
