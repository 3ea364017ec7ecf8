"""Tokens that are white space, as spaCy writes them. They are no words, and are taken out."""

import re

from dep2tag.trees.sentence import Sentence

BLANK = "\0"  # stands for such a token's form; no input can hold it

# The form, and perhaps the lemma, is white space, which may break the row over several lines.
_ROW = re.compile(r"^([0-9]++)\t([ \t\n]++)((?:[^\t\n]++\t){6,7}[^\t\n]++)\t*+$", re.MULTILINE)
_START = re.compile(r"^[0-9]++\t[ \t\n]", re.MULTILINE)
_SPILT_TEXT = re.compile(r"^# *text\b.*+(?>(?:\n(?!#)[^\t\n]*+$)+)", re.MULTILINE)
_NODE_NUMBER = re.compile(r"(?<![^|-])[0-9]++")


def with_whole_rows(text: str) -> str:
    """Each such token on one line, with BLANK for its form. The other rows keep their lines."""
    if not _START.search(text) or (mended := _ROW.sub(_whole_row, text)) == text:
        return text
    return _SPILT_TEXT.sub(lambda found: " ".join(found[0].split()) + "\n" * found[0].count("\n"), mended)


def _whole_row(row: re.Match[str]) -> str:
    number, space, rest = row.groups()
    columns = rest.split("\t")[-7:]
    is_tagged_so = "SPACE" in columns[:2] or "_SP" in columns[:2]
    if not is_tagged_so and (not space.strip("\t") or (space[-1] != "\t")):
        return row[0]  # an empty form is a fault, and a word may have a space before it
    return "\t".join([number, BLANK, "_", *columns]) + "\n" * space.count("\n")


def drop_blanks(sentence: Sentence) -> None:
    """Their dependents go to their heads, the words are numbered anew, and a comment names the rows."""
    tokens = sentence.tokens
    blanks = {token.id: token.head for token in tokens if token.form == BLANK}
    numbers = [0]
    for token in tokens:
        numbers.append(numbers[-1] + (token.id not in blanks))

    def renumbered(text: str) -> str:
        return _NODE_NUMBER.sub(lambda found: str(new_number.get(found[0], found[0])), text)

    new_number = {str(old): new for old, new in enumerate(numbers)}
    sentence.tokens = [token for token in tokens if token.id not in blanks]
    for token in sentence.tokens:
        for _ in blanks:  # bounded, since the heads may form a cycle
            token.head = blanks.get(token.head, token.head)
        token.id, token.deps = numbers[token.id], renumbered(token.deps)
        token.head = new_number.get(str(token.head), token.head)
    rows = [(numbers[before], *row.partition("\t")) for before, row in sentence.extra_rows]
    sentence.extra_rows = [(before, f"{renumbered(name)}\t{rest}") for before, name, _, rest in rows]
    sentence.comments.append(f"# blank_tokens_dropped = {' '.join(map(str, blanks))}")
