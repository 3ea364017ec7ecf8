"""The RULES file: the rules as text, the profile and the ranker. See docs/reference/output-formats.md."""

import base64
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

import msgspec

from dep2tag.convert.joining.verdict import Verdict
from dep2tag.convert.rule_set import RuleSet
from dep2tag.errors import Dep2tagError, require_version
from dep2tag.extract.arguments import ArgumentTable, Entry
from dep2tag.extract.rule_table import LEGEND, Rule, RuleTable
from dep2tag.output import FileKind, Output
from dep2tag.rules.profile import Profile

RULES_VERSION = 2
RULES_FILE = FileKind(b"# dep2tag rules ")

_ADVICE = "# This file is for reading. To bind or forbid a rule, copy its frame and etree into an override.\n"
_DATA = b"\n# The profile and the ranking models follow.\n"
_HEADER = re.compile(re.escape(RULES_FILE.signature) + rb"(\d{1,9})\r?\n")
_CHECKSUM = re.compile(rb"# checksum ([0-9a-f]{8})\s*")


class _Settings(msgspec.Struct):
    profile: str
    profile_files: dict[str, str]
    arguments: list[Entry]
    wrapper: str | None
    indices_on_phrases: bool
    pairs: int
    seen: list[int]
    yielded: list[str] = []
    trust: float = 0  # version 1 was made for a ranker that did not look at its rules
    verdict: Verdict | None = None


def write_rules(rules: RuleSet, path: Path) -> None:
    with Output(path).file(RULES_FILE) as stream:
        stream.writelines(_parts(rules))


def _parts(rules: RuleSet) -> Iterator[bytes]:
    yield RULES_FILE.signature + f"{RULES_VERSION}\n{LEGEND}{_ADVICE}".encode()
    yield "".join(rule.line() for rule in rules.table.rules).encode()
    profile, learnt = rules.profile, sorted(rules.arguments.learnt)
    settings = _Settings(
        profile.name,
        profile.texts,
        learnt,
        rules.wrapper,
        rules.indices_on_phrases,
        rules.pairs,
        sorted(rules.seen),
        sorted(rules.yielded),
        rules.trust,
        rules.verdict,
    )
    yield _DATA + msgspec.json.encode(settings) + b"\n"
    if rules.ranker:
        from dep2tag.convert.ranking.storage import packed

        yield base64.b64encode(packed(rules.ranker)) + b"\n"


def read_rules(path: Path, with_ranker: bool = True) -> RuleSet:
    version, content = _checked_content(path)
    try:
        text, first, *encoded = _sections(content)
        settings = msgspec.json.decode(first, type=_Settings)
        table = RuleTable(
            Rule.from_line(line) for line in str(text, "utf-8").split("\n") if line and line[0] != "#"
        )
        ranker = None
        if encoded and with_ranker:
            from dep2tag.convert.ranking import storage

            # This reads base64 three times as fast as the standard library.
            blobs = [msgspec.convert(str(line, "ascii"), bytes) for line in encoded]
            ranker = (
                storage.from_version_1(bytes(first), blobs, path)
                if version == 1
                else storage.unpacked(blobs[0], path)
            )
    except (ValueError, LookupError, msgspec.DecodeError) as error:
        raise Dep2tagError(f"is damaged ({error}); run `extract` again", str(path)) from None
    arguments = ArgumentTable(
        Profile.from_texts(settings.profile, settings.profile_files), settings.arguments
    )
    style = settings.wrapper, settings.indices_on_phrases
    seen, yielded = frozenset(settings.seen), frozenset(settings.yielded)
    return RuleSet(
        arguments, table, ranker, *style, settings.pairs, seen, yielded, settings.trust, settings.verdict
    )


def _sections(content: bytes) -> list[memoryview]:
    """The rules' text, and then each line of data but the checksum's. They are too large to copy."""
    text_end = content.index(_DATA)
    whole, start = memoryview(content), text_end + len(_DATA)
    sections = [whole[:text_end]]
    while 0 <= (end := content.find(b"\n", start)) < len(content) - 1:
        sections.append(whole[start:end])
        start = end + 1
    return sections


def _checked_content(path: Path) -> tuple[int, bytes]:
    try:
        with path.open("rb") as stream:
            header = _HEADER.match(stream.read(64))
            if not header:
                raise Dep2tagError("is not a rules file; `dep2tag extract` writes one", str(path), 1)
            require_version(int(header[1]), RULES_VERSION, "rules", str(path))
            stream.seek(0)
            content = stream.read()
    except OSError as error:
        raise Dep2tagError(f"cannot be read: {error.strerror}", str(path)) from None
    if header[0].endswith(b"\r\n"):  # a checkout on Windows has changed the line ends
        content = content.replace(b"\r\n", b"\n")
    end = content.rfind(b"\n", 0, -1) + 1
    stated = _CHECKSUM.fullmatch(content, end)
    if not stated or int(stated[1], 16) != zlib.crc32(memoryview(content)[:end]):
        cause = "has been edited or damaged" if stated else "is cut off"
        raise Dep2tagError(f"{cause}; run `extract` again", str(path))
    return int(header[1]), content
