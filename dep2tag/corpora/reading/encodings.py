"""Tell a file's encoding."""

import codecs
import re

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


def is_text_encoding(name: str) -> bool:
    try:
        b"text".decode(name, "ignore")
    except (LookupError, ValueError):
        return False
    return True


def encoding_of(start: bytes, given: str | None) -> str:
    """What a file says of itself comes before --encoding, which serves all the layers at once."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    if not given or codecs.lookup(given).name == "utf-16":
        even, odd = start[:2000:2].count(0), start[1:2000:2].count(0)
        if max(even, odd) > 8 * min(even, odd) + len(start[:2000]) // 40 + 1:
            return "utf-16-le" if odd > even else "utf-16-be"
    declared = _DECLARED_ENCODING.match(start)
    if not given and declared and is_text_encoding(name := declared[1].decode()):
        # A declaration that reads as ASCII is not in UTF-16, whatever it says.
        return "utf-8" if name.lower().startswith("utf") else name
    return given if given and not _is_utf8_beyond_ascii(start) else "utf-8"


def _is_utf8_beyond_ascii(start: bytes) -> bool:
    """Text in another encoding is as good as never valid UTF-8."""
    try:
        return b"\0" not in start and not codecs.getincrementaldecoder("utf-8")().decode(start).isascii()
    except UnicodeDecodeError:
        return False
