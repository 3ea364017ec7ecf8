"""CoNLL-U and CoNLL-X: cutting a file into sentences, and parsing one."""

import re
from collections.abc import Iterator
from itertools import pairwise
from sys import intern

from dep2tag.corpora.conll.blank_tokens import BLANK, drop_blanks, with_whole_rows
from dep2tag.corpora.reading.anncorra import EMPTY_MARK, NULL, add_misc, restate_features
from dep2tag.corpora.reading.links import NO_HEAD, faulty_link
from dep2tag.corpora.reading.sources import Block, Source, require_sentence_size
from dep2tag.corpora.reading.spelling import GAP, quoted
from dep2tag.errors import Dep2tagError
from dep2tag.limits import MAX_WORDS, TOO_LONG
from dep2tag.trees.phrase import EMPTY_TAG
from dep2tag.trees.sentence import Sentence, Token

_NUMBERS = {str(number): number for number in range(MAX_WORDS + 1)}
_SENTENCE_ID = re.compile(r"^#\s*sent_id\b[ \t]*[=:]?[ \t]*(.*)", re.MULTILINE)
_EXTRA_ID = re.compile(r"[0-9]+[-.][0-9]+")
_ROW_START = re.compile(r" *(?:[0-9][0-9.-]*\t|[01](?:[-.][0-9]+)? )|(?!ID\t|id\t)(?:[^\t\n]+\t){7}")
_ROW_ID = re.compile(r" *([0-9]{1,9})[ \t]")
_NOT_A_COMMENT = re.compile(r"^[ \t]*+[^#\s]", re.MULTILINE)
_OPEN_ROW = re.compile(r"[0-9]++\t[ \t]*+")
_FORMS = re.compile(r"\n[0-9]+\t([^\t\n]*)")
_LAST_ROW = re.compile(
    r"^[0-9].*+\n(?=(?>(?:#.*+\n)+)(?:0\.1|1-[0-9]++|1)\t)"
    r"|^(?:[2-9]|[0-9]{2}).*+\n(?=1-[0-9]++\t|1\t.*+\n2\t)",
    re.MULTILINE,
)
_UNTIDY = re.compile(r"\t(?:[\t \n]|(?<= \t))")
_HYPHEN_FEATURES = re.compile(r"(?:lex-[^|]*\||cat-[^|=]*\|)")
_ANTECEDENT = re.compile(r"(?:^|\|)Antecedent=([0-9]{1,9})")
_WIDE_GAP = re.compile(r" *\t *| {2,}")


def cut_sentences(source: Source) -> Iterator[Block]:
    """Each sentence's text. A title is passed over, and a stray or a lost blank line is mended."""
    held: list[Block] = []
    size, has_rows, has_id = 0, False, False
    for block in _without_title(source.blocks()):
        if held and not (
            _goes_on(held[-1].text, block.text) if has_rows else not (has_id and sentence_id(block.text))
        ):
            yield from _parted(_joined(held))
            held, size, has_rows, has_id = [], 0, False, False
        if held:
            size += len(block.text) + 64 * (block.line - held[-1].line)
            require_sentence_size(size, source.name, held[0].line)
        held.append(block)
        has_rows = has_rows or _has_rows(block.text)
        has_id = not has_rows and (has_id or bool(sentence_id(block.text)))
    if has_rows or has_id:
        yield from _parted(_joined(held))


def parse_sentence(block: Block, number: int, need_heads: bool = True) -> Sentence:
    """`number` is the id of a sentence that states none."""
    sentence = Sentence(sentence_id(block.text) or str(number), [], block.file, block.line, [], [])
    if not _read_tidy_rows(block.text, sentence):
        sentence.tokens, sentence.comments, sentence.extra_rows = [], [], []
        block = Block(with_whole_rows(block.text), block.file, block.line)
        rows = word_rows(block, sentence)
        _require_even_rows(block, rows, sentence.id)
        sentence.tokens = [token_of(block, offset, fields, sentence.id) for offset, fields in rows]
        if BLANK in block.text:
            drop_blanks(sentence)
    return finished(block, sentence, need_heads)


def finished(block: Block, sentence: Sentence, need_heads: bool) -> Sentence:
    """Restate features, mark the silent tokens and check the links."""
    tokens = sentence.tokens
    if "cat-" in block.text:
        for token in tokens:
            if _HYPHEN_FEATURES.match(token.feats):
                restate_features(token)
    if _may_have_empties(block.text):
        _mark_empty(tokens)
    if not tokens or (tokens[0].empty and not sentence.words):
        raise block.error("the sentence has no words", 0, sentence.id)
    if need_heads and (fault := faulty_link(tokens)):
        rows = word_rows(block, Sentence(sentence.id, []))
        offsets = [offset for offset, fields in rows if fields[1] != BLANK]
        raise block.error(fault[1], offsets[fault[0] - 1], sentence.id)
    return sentence


def words_of(block: Block) -> list[str]:
    """The words, even of a broken sentence, so that it takes its own tree and not another's."""
    text = block.text
    words = _FORMS.findall("\n" + text)
    if not words or _may_have_empties(text) or _UNTIDY.search(text) or "\n " in text:
        try:
            return parse_sentence(block, 0, need_heads=False).words
        except Dep2tagError:
            pass
    return words


def sentence_id(text: str) -> str:
    found = "#" in text and _SENTENCE_ID.search(text)
    return found[1].strip() if found else ""


def split_row(line: str) -> list[str]:
    """A row's fields, parted by tabs or else by spaces. Empty fields at the end are dropped."""
    line = line.strip(" \t")
    fields = [field.strip(" ") for field in line.split("\t")]
    if len(fields) == 1 or (len(fields) < 8 and " " in line):
        # Wide gaps keep a word such as `10 000` whole.
        wide, narrow = _WIDE_GAP.split(line), GAP.split(line)
        if len(wide) == 10 or len(narrow) >= 8 or len(fields) == 1:
            return wide if len(wide) == 10 else narrow
    return fields


def word_rows(block: Block, sentence: Sentence) -> list[tuple[int, list[str]]]:
    """Each word's line offset and fields. Comments, ranges and empty nodes go into `sentence`."""
    rows: list[tuple[int, list[str]]] = []
    if block.text.count("\n") > 10 * MAX_WORDS:
        raise block.error(TOO_LONG, 0, sentence.id)
    for offset, line in enumerate(block.text.split("\n")):
        if (text := line.strip(" \t")).startswith("#"):
            sentence.comments.append(text)
        elif text:
            fields = split_row(text)
            if _EXTRA_ID.fullmatch(fields[0]):
                padded = [field or "_" for field in fields[:10]] + ["_"] * (10 - len(fields))
                sentence.extra_rows.append((len(rows), "\t".join(padded)))
            elif len(rows) == MAX_WORDS:
                raise block.error(TOO_LONG, offset, sentence.id)
            elif whole_number(fields[0]) == len(rows) + 1:
                rows.append((offset, fields))
            else:
                raise block.error(_wrong_id(fields[0], len(rows) + 1), offset, sentence.id)
    return rows


def token_of(block: Block, offset: int, fields: list[str], name: str) -> Token:
    """A token from the columns of CoNLL-U, of which the last two may be absent."""
    if not fields[1]:
        raise block.error(f"word {fields[0]} has an empty form", offset, name)
    _, form, lemma, upos, xpos, feats, head, deprel, deps, misc = [
        field or "_" for field in (*fields, "", "")[:10]
    ]
    position = NO_HEAD if head == "_" else whole_number(head)
    if position is None:
        raise block.error(f"the head of word {fields[0]} is {quoted(head)}, not a number", offset, name)
    return Token(int(fields[0]), form, lemma, upos, xpos, feats, position, deprel, deps, misc)


def _read_tidy_rows(text: str, sentence: Sentence) -> bool:
    """The quick way, for rows of ten plain columns. False if the text needs more care."""
    if _UNTIDY.search(text) or text.endswith(("\t", " ")) or text.count("\n") > MAX_WORDS:
        return False
    tokens, numbers, count = sentence.tokens, _NUMBERS, 0
    try:
        for line in text.split("\n"):
            if line[0] == "#":
                sentence.comments.append(line.rstrip(" \t"))
                continue
            row, form, lemma, upos, xpos, feats, head, deprel, deps, misc = line.split("\t")
            if numbers.get(row) == count + 1:
                count += 1
                # Shared strings stay in the processor's cache, and are compared by identity.
                upos, xpos, feats, deprel = intern(upos), intern(xpos), intern(feats), intern(deprel)
                misc = misc.rstrip(" ")
                tokens.append(Token(count, form, lemma, upos, xpos, feats, numbers[head], deprel, deps, misc))
            elif _EXTRA_ID.fullmatch(row):
                sentence.extra_rows.append((count, line.rstrip(" ")))
            else:
                return False
    except (ValueError, LookupError):
        return False
    return True


def _require_even_rows(block: Block, rows: list[tuple[int, list[str]]], name: str) -> None:
    """Ten columns; or eight throughout, as some tools write; or eleven, the last being a supertag."""
    widths = {len(fields) for _, fields in rows}
    if widths in ({8}, {10}) or (widths == {11} and "\t" in block.text):
        return
    lines = block.text.split("\n")
    for offset, fields in rows:
        if len(fields) == 10 or (8 <= len(fields) < 10 and lines[offset].count("\t") >= 9):
            continue
        reason = f"{'short' if len(fields) < 10 else 'long'} row: {len(fields)} columns, not 10"
        if "\t" not in lines[offset].strip():
            reason += "; part the columns with tabs"
        raise block.error(reason, offset, name)


def whole_number(text: str) -> int | None:
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else None


def _wrong_id(found: str, expected: int) -> str:
    number = whole_number(found)
    if number is None:
        return f"the row starts with {quoted(found)}, not with the word id {expected}"
    if number == 1 and expected > 2:
        return "the word ids start again at 1; is a blank line missing?"
    if 0 < number < expected:
        return f"the word id {number} is repeated"
    return f"the word id {expected} is missing: the row has {number}"


def _may_have_empties(text: str) -> bool:
    return NULL in text or EMPTY_MARK in text or EMPTY_TAG in text


def _mark_empty(tokens: list[Token]) -> None:
    """The word NULL is silent only where AnnCorra's features say so."""
    for token in tokens:
        if token.form.upper() == NULL and f"ChunkId={NULL}" in token.misc:
            token.form = NULL
        if token.form == NULL and EMPTY_MARK not in token.misc:
            marks = token.features().keys() & {"chunk", "chunkId", "ectype"}
            if marks or token.xpos == NULL:
                add_misc(token, EMPTY_MARK)
        if EMPTY_MARK in token.misc.split("|") or token.tag == EMPTY_TAG:
            token.empty = True
            if (found := _ANTECEDENT.search(token.misc)) and int(found[1]) <= len(tokens):
                token.antecedent = int(found[1])


def _without_title(blocks: Iterator[Block]) -> Iterator[Block]:
    for block in blocks:
        start = 0
        while start < len(block.text):
            if block.text.startswith("#", start) or _ROW_START.match(block.text, start):
                yield Block(block.text[start:], block.file, block.line + block.text.count("\n", 0, start))
                yield from blocks
                return
            start = block.text.find("\n", start) + 1 or len(block.text)


def _parted(block: Block) -> Iterator[Block]:
    """Part sentences with no blank line between them. One id that is mistyped as 1 parts nothing."""
    text, start, line = block.text, 0, block.line
    if text.count("\n1\t") + text.startswith("1\t") < 2:
        yield block
        return
    for last_row in _LAST_ROW.finditer(text):
        yield Block(text[start : last_row.end() - 1], block.file, line)
        line += text.count("\n", start, last_row.end())
        start = last_row.end()
    yield Block(text[start:], block.file, line)


def _joined(blocks: list[Block]) -> Block:
    """The blank lines stay, so that a fault is named at its own line."""
    if len(blocks) == 1:
        return blocks[0]
    parts = [blocks[0].text]
    for before, block in pairwise(blocks):
        parts += ["\n" * (block.line - before.line - before.text.count("\n")), block.text]
    return Block("".join(parts), blocks[0].file, blocks[0].line)


def _has_rows(text: str) -> bool:
    return text[text.rfind("\n") + 1].isdigit() or bool(_NOT_A_COMMENT.search(text))


def _goes_on(held: str, following: str) -> bool:
    """Whether `following` starts with the word after the last of `held`."""
    if following.startswith(("#", "1\t")):
        return False
    if _OPEN_ROW.fullmatch(held, held.rfind("\n") + 1):
        return True  # its word is a line break
    before, after = _ROW_ID.match(held, held.rfind("\n") + 1), _ROW_ID.match(following)
    if not before and after and held[held.rfind("\n") + 1] in " \t":
        return int(after[1]) > 1  # the rest of such a row stands between
    return bool(before and after and int(before[1]) + 1 == int(after[1]))
