"""The one place that opens input: files, folders and pipes, compressed or not, in any encoding."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import sys
import tempfile
import weakref
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import IO, Any

from msgspec import Struct

from dep2tag.corpora.reading.encodings import encoding_of, is_text_encoding
from dep2tag.errors import Dep2tagError
from dep2tag.limits import MAX_LINE_CHARACTERS, MAX_SENTENCE_CHARACTERS
from dep2tag.output import KEPT

STANDARD_INPUT = "standard input"

_CHUNK_BYTES = 1 << 17
_SAMPLE_CHARACTERS = 1 << 16
_BLANK = "\ufeff \t\n\x1a"
_DECOMPRESSORS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ\0": lzma.open, b"BZh91AY": bz2.open}
_MARK_AT_LINE_START = re.compile("^\ufeff+", re.MULTILINE)  # joined files have several
_BLANK_LINES = re.compile(r"\n(?>(?:[ \t]*+\n)+)")


class Block(Struct, gc=False):
    """A sentence's or a tree's raw text, and where it starts."""

    text: str
    file: str
    line: int
    # Of a tree, what its brackets do not show:
    categories: frozenset[str] = frozenset()  # those with a hyphen, where the format has a field for them
    name: str = ""  # its id
    has_untagged: bool = False  # punctuation stood without a tag

    def error(self, reason: str, lines_down: int = 0, sentence_id: str = "") -> Dep2tagError:
        return Dep2tagError(reason, self.file, self.line + lines_down, sentence_id)


class Source:
    """One input, which may be read any number of times, by several readers at once."""

    def __init__(
        self, name: str, opener: Callable[[], IO[bytes]], encoding: str | None = None, in_folder: bool = False
    ) -> None:
        self.name = name
        self.in_folder = in_folder
        self.unreadable = ""  # what an entry of a folder is, if it is no file
        self._opener = opener
        self._encoding = encoding

    @classmethod
    def of_text(cls, text: str, name: str = "text") -> "Source":
        content = text.encode(errors="surrogatepass")
        return cls(name, lambda: io.BytesIO(content), "utf-8")

    def chunks(self) -> Iterator[tuple[int, str]]:
        """Runs of whole lines, each with the number of its first. Every line ends in a plain newline."""
        line, rest = 1, ""
        for text in self.pieces():
            end = text.rfind("\n") + 1
            if len(rest) + (text.find("\n") if end else len(text)) > MAX_LINE_CHARACTERS:
                reason = f"the line is longer than the limit of {MAX_LINE_CHARACTERS:,} characters"
                raise Dep2tagError(reason, self.name, line)
            if not end:
                rest += text
                continue
            chunk, rest = rest + text[:end], text[end:]
            yield line, _without_marks(chunk)
            line += chunk.count("\n")
        if rest := rest.rstrip("\x1a"):  # the end-of-file mark of DOS
            yield line, _without_marks(rest) + "\n"

    def lines(self) -> Iterator[tuple[int, str]]:
        """Numbered lines without their ends. U+0085 and U+2028 end no line."""
        for first, chunk in self.chunks():
            yield from enumerate(chunk[:-1].split("\n"), first)

    def blocks(self) -> Iterator[Block]:
        """The runs of lines between blank lines."""
        line, rest = 0, "\n"
        for _, chunk in self.chunks():
            text, start = rest + chunk, 0
            for gap in _BLANK_LINES.finditer(text):
                if gap.start() > start:
                    yield Block(text[start + 1 : gap.start()], self.name, line + 1)
                line += text.count("\n", start, gap.end() - 1)
                start = gap.end() - 1
            rest = text[start:]
            require_sentence_size(len(rest), self.name, line + 1)
        if len(rest) > 1:
            yield Block(rest[1:-1], self.name, line + 1)

    def text(self) -> str:
        """The whole of a small input."""
        parts, size = [], 0
        for line, chunk in self.chunks():
            parts.append(chunk)
            size += len(chunk)
            if size > MAX_SENTENCE_CHARACTERS:
                reason = f"is longer than the limit of {MAX_SENTENCE_CHARACTERS:,} characters"
                raise Dep2tagError(reason, self.name, line)
        return "".join(parts)

    def sample(self) -> str:
        """The start of the text, from its first character that is not white space."""
        sample = ""
        for text in self.pieces():
            sample = (sample + text).lstrip(_BLANK)
            if len(sample) >= _SAMPLE_CHARACTERS:
                break
        return _without_marks(sample)

    def is_binary(self) -> bool:
        with self._reading() as (_, stream):
            start = stream.read(4096)
        return start.startswith(b"%PDF") or (b"\0" in start and encoding_of(start, None) == "utf-8")

    @cached_property
    def size(self) -> int | None:
        """About how many bytes of text there are; None for a pipe."""
        with self._reading() as (raw, stream):
            if not raw.seekable():
                return None
            unpacked = len(stream.read(8 * _CHUNK_BYTES))
            packed = raw.tell()
            return raw.seek(0, os.SEEK_END) * unpacked // max(packed, 1)

    @contextmanager
    def _reading(self) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
        """The bytes as stored, and unpacked."""
        try:
            with self._opener() as start:
                magic = start.read(8)
            unpack = next((way for mark, way in _DECOMPRESSORS.items() if magic.startswith(mark)), None)
            with self._opener() as raw:
                yield raw, unpack(raw) if unpack else raw
        except (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile) as error:
            raise Dep2tagError(f"the compressed file is damaged or cut off: {error}", self.name) from None
        except OSError as error:
            raise Dep2tagError(f"cannot be read: {error.strerror or error}", self.name) from None

    def pieces(self) -> Iterator[str]:
        """The text, cut anywhere."""
        with self._reading() as (_, stream):
            content = stream.read(_CHUNK_BYTES)
            encoding = encoding_of(content, self._encoding)
            decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), translate=True)
            line, blank = 1, 0
            while True:
                try:
                    text = decoder.decode(content, final=not content)
                except UnicodeError as error:
                    raise self._undecodable(error, encoding, line) from None
                if "\0" in text:
                    line += text.count("\n", 0, text.index("\0"))
                    raise Dep2tagError("is not a text file: it holds a zero byte", self.name, line)
                blank = 0 if text.strip(_BLANK) else blank + len(text)
                if blank > MAX_SENTENCE_CHARACTERS:
                    reason = f"has more blank space than the limit of {MAX_SENTENCE_CHARACTERS:,} characters"
                    raise Dep2tagError(reason, self.name, line)
                yield text
                if not content:
                    return
                line += text.count("\n")
                content = stream.read(_CHUNK_BYTES)

    def _undecodable(self, error: UnicodeError, encoding: str, line: int) -> Dep2tagError:
        if isinstance(error, UnicodeDecodeError):
            if error.object.startswith(b"PK\3\4"):
                return Dep2tagError("is a zip archive or an office document, not a text file", self.name)
            line += error.object[: error.start].decode(encoding, "replace").count("\n")
        reason = f"is not {encoding.upper()} text; name its encoding with --encoding, such as latin-1"
        return Dep2tagError(reason, self.name, line)


Input = Source | Path | str | Traversable
Inputs = Input | Iterable[Input] | None


def open_sources(inputs: Inputs, encoding: str | None = None) -> list[Source]:
    """A source for each file, for `-`, and for each file under a folder, in the order of their names."""
    if encoding and not is_text_encoding(encoding):
        raise Dep2tagError(f"the encoding {encoding!r} is not known; try utf-8, utf-16, latin-1 or cp1252")
    sources = []
    for given in [inputs] if isinstance(inputs, Input) else inputs or ():
        if isinstance(given, str | os.PathLike):
            sources += _sources_at(Path(given), encoding)
        else:  # a Traversable that is no path is a bundled file inside a zip
            sources.append(given if isinstance(given, Source) else _file_source(given, encoding, False))
    return sources


def require_sentence_size(characters: int, file: str, line: int) -> None:
    if characters > MAX_SENTENCE_CHARACTERS:
        reason = f"the sentence has no end within the limit of {MAX_SENTENCE_CHARACTERS:,} characters"
        raise Dep2tagError(reason, file, line)


def _sources_at(path: Path, encoding: str | None) -> list[Source]:
    name = os.fsencode(path).decode(errors="replace")
    if name == "-":
        if sys.stdin is None:
            raise Dep2tagError("is closed", STANDARD_INPUT)
        return [Source(STANDARD_INPUT, _spool_of(sys.stdin.buffer).open, encoding)]
    try:
        if path.is_dir():
            return _sources_in(path, name, encoding)
        if path.is_file():
            return [_file_source(path, encoding, False)]
        return [Source(name, _Spool(path.open("rb")).open, encoding)]
    except FileNotFoundError:
        raise Dep2tagError("no such file or folder", name) from None
    except OSError as error:
        raise Dep2tagError(f"cannot be read: {error.strerror}", name) from None


def _sources_in(folder: Path, name: str, encoding: str | None) -> list[Source]:
    sources = []
    for file in sorted(folder.rglob("*")):
        if not _is_hidden(file, folder) and (file.is_symlink() or file.is_file()):
            sources.append(source := _file_source(file, encoding, True))
            if not os.path.isfile(file):
                source.unreadable = "a link to a folder" if os.path.isdir(file) else "a broken link"
    if all(source.unreadable for source in sources):
        found = f"; {sources[0].name} is {sources[0].unreadable}" if sources else ""
        raise Dep2tagError(f"the folder has no files{found}", name)
    return sources


def _file_source(path: Traversable, encoding: str | None, in_folder: bool) -> Source:
    return Source(
        os.fsencode(str(path)).decode(errors="replace"), lambda: path.open("rb"), encoding, in_folder
    )


def _is_hidden(file: Path, folder: Path) -> bool:
    """Hidden files, editors' backups, what a run moved aside, and the litter of a Mac's archives."""
    parts = file.relative_to(folder).parts
    return file.name.endswith("~") or any(
        part.startswith((".", KEPT)) or part == "__MACOSX" for part in parts
    )


def _without_marks(text: str) -> str:
    return _MARK_AT_LINE_START.sub("", text) if "\ufeff" in text else text


class _Spool:
    """A pipe, copied to a nameless file as far as it has been read."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe = pipe
        self._copy = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._length = 0
        weakref.finalize(self, self._copy.close)

    def open(self) -> IO[bytes]:
        return io.BufferedReader(_SpoolReader(self))

    def read_at(self, offset: int, size: int) -> bytes:
        if offset >= self._length:
            self._copy.seek(self._length)
            content = self._pipe.read(_CHUNK_BYTES)
            self._length += len(content)
            while content:
                content = content[self._copy.write(content) :]
        self._copy.seek(offset)
        return self._copy.read(size)


_spool_of = cache(_Spool)


class _SpoolReader(io.RawIOBase):
    def __init__(self, spool: _Spool) -> None:
        self._spool = spool
        self._offset = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        content = self._spool.read_at(self._offset, len(buffer))
        buffer[: len(content)] = content
        self._offset += len(content)
        return len(content)
