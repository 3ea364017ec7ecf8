"""The surface of the Shakti Standard Format: sentences, rows, brackets and feature structures."""

import re
from collections.abc import Iterator

from msgspec import Struct

from dep2tag.corpora.reading.sources import Block, Source, require_sentence_size
from dep2tag.corpora.reading.spelling import GAP, quoted
from dep2tag.limits import MAX_WORDS, TOO_LONG

_SENTENCE_TAG = re.compile(r"\n[ \t]*+<(/?)[Ss]entence\b[^\n]*")
_END = "\n</Sentence>"
_SENTENCE_ID = re.compile(r"""\bid\s*=\s*["']?([^"'>\n]*)""")
_ROW = re.compile(r"^ *+[0-9]++[0-9.]*+[ \t]++\S++[ \t]++[A-Z]", re.MULTILINE)
_ADDRESS = re.compile(r"[0-9]+[0-9.]*")
_TIDY_ATTRIBUTE = re.compile(r" (\w++)='([^']*+)'(?=[ >])")
_ATTRIBUTE = re.compile(r"""(?<!\w)(\w++)=('[^']*+'(?= |$)|"[^"]*+"(?= |$)|[^ \t]*)""")
_SLASH = re.compile(r"/(?=[A-Za-z]\w*+=)")  # between attributes, in the older style
_NEXT_READING = re.compile(r">\s*\|\s*<")


class Node(Struct, gc=False):
    """A word, or a chunk, whose `form` is None. `parent` is a place in the list of nodes."""

    form: str | None
    tag: str
    attributes: dict[str, str]
    offset: int  # lines below the sentence's first
    parent: int = -1
    address: str = ""


def cut_sentences(source: Source) -> Iterator[Block]:
    """From each `<Sentence>` to its end, or to the next. The header need not be well-formed XML."""
    line, rest = 0, "\n"
    for _, chunk in source.chunks():
        text, start = rest + chunk, 0
        for tag in _SENTENCE_TAG.finditer(text, len(rest) - 1):
            end = tag.end() if tag[1] else tag.start()
            closed = text[start + 1 : end] + ("" if tag[1] else _END)
            yield from _sentence_in(closed, source.name, line + 1)
            line += text.count("\n", start, end)
            start = end
        rest = text[start:]
        require_sentence_size(len(rest), source.name, line + 1)
    yield from _sentence_in(rest[1:], source.name, line + 1)


def sentence_id(text: str) -> str:
    found = text.lstrip(" \t").startswith("<") and _SENTENCE_ID.search(text.partition("\n")[0])
    return found[1].strip() if found else ""


def read_nodes(block: Block, name: str) -> list[Node]:
    """The sentence's chunks and words, in the order of their rows."""
    nodes: list[Node] = []
    parent, words = -1, 0
    if block.text.count("\n") > 10 * MAX_WORDS:
        raise block.error(TOO_LONG, 0, name)
    for offset, line in enumerate(block.text.replace("\ufeff", "").split("\n")):
        line = line.strip(" \t")
        if line == "))":
            if parent < 0:
                raise block.error("unbalanced brackets: this `))` closes no chunk", offset, name)
            parent = nodes[parent].parent
        elif line and line[0] != "<":
            address, form, tag, features = _fields(block, line, offset, name)
            nodes.append(
                Node(None if form == "((" else form, tag, _attributes(features), offset, parent, address)
            )
            if form == "((":
                parent = len(nodes) - 1
            elif (words := words + 1) > MAX_WORDS:
                raise block.error(TOO_LONG, offset, name)
    if "</sentence" not in block.text.rpartition("\n")[2].lower():
        raise block.error("the file ends inside this sentence; is it cut off?", 0, name)
    if parent >= 0:
        raise block.error("unbalanced brackets: the chunk is never closed", nodes[parent].offset, name)
    return nodes


def _sentence_in(text: str, file: str, line: int) -> Iterator[Block]:
    """Rows whose `<Sentence>` tag is lost are a sentence too."""
    if text.lstrip(" \t").startswith(("<Sentence", "<sentence")):
        yield Block(text, file, line)
    elif row := _ROW.search(text):
        yield Block(text[row.start() :], file, line + text.count("\n", 0, row.start()))


def _fields(block: Block, line: str, offset: int, name: str) -> tuple[str, str, str, str]:
    fields = line.split("\t", 3)
    if len(fields) < 3:
        fields = GAP.split(line, 3)
    if not _ADDRESS.fullmatch(fields[0].rstrip(" ")):
        raise block.error(f"the row starts with {quoted(fields[0])}, not with an address", offset, name)
    if len(fields) < 3 or not (form := fields[1].strip(" ")) or fields[2].startswith("<"):
        raise block.error("short row: it needs an address, a word and a tag", offset, name)
    features = fields[3].strip(" \t") if len(fields) == 4 else ""
    if features and not (features[0] == "<" and features[-1] == ">"):
        raise block.error(f"the feature structure {quoted(features)} is not between < and >", offset, name)
    return fields[0].rstrip(" "), form, fields[2].strip(" ").replace("\t", "_"), features


def _attributes(text: str) -> dict[str, str]:
    """Values may be in either quote, in none, or have a stray one. Of several readings the first counts."""
    if "/" in text:
        text = _SLASH.sub(" ", text.replace("/>", ">") if text.endswith(("'/>", '"/>', " />")) else text)
    attributes = dict(_TIDY_ATTRIBUTE.findall(text))
    if len(attributes) == text.count("="):
        return attributes
    first = _NEXT_READING.split(text[:-1].replace("\t", " "), 1)[0].rstrip(" ")
    return {name: value.strip("'\"") for name, value in _ATTRIBUTE.findall(first)}
