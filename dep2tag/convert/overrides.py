"""The user's last word on a frame: the etree that it must always have, or must never."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

from dep2tag.convert.etree_sets import COARSE, EXACT, EtreeSets, anchored
from dep2tag.errors import Dep2tagError
from dep2tag.extract.frames import read_frame
from dep2tag.extract.outlines import Etree, etree_of
from dep2tag.extract.rule_table import RuleTable
from dep2tag.memo import Memo
from dep2tag.trees.template import parse_template

ALWAYS, NEVER = "always", "never"

_FIELDS_OF_A_RULE = (7, 8)  # a line of RULES with its count replaced
_KIND_OF_EC = r"(?<=:)\*[^\s*]+\*(?=[\s\]]|$)"
_PIECE = re.compile(rf"({_KIND_OF_EC})|\\(\*)|(\*+)|(.)")


@dataclass(eq=False)
class Override:
    verb: str
    frame: str
    text: str
    etree: Etree
    file: str
    line: int
    precedence: int  # of its file; the highest wins
    pattern: re.Pattern[str] | None  # None for a frame without wildcards

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}"


@dataclass
class Demand:
    """What the overrides ask of one word. Of several `always`, any one will do."""

    always: dict[Etree, Override] = field(default_factory=dict)
    never: dict[Etree, Override] = field(default_factory=dict)

    def broken_by(self, etree: Etree | None) -> Override | None:
        if etree in self.never:
            return self.never[etree]
        return next(iter(self.always.values())) if self.always and etree not in self.always else None


class Overrides:
    """`files` are names and texts, the weakest first."""

    def __init__(self, files: Sequence[tuple[str, str]], table: RuleTable) -> None:
        self.lines = [
            line for rank, (file, text) in enumerate(files) for line in _read(text, file, rank, table)
        ]
        self._matching = Memo(self._match)

    def demands(self, sets: EtreeSets) -> dict[int, Demand]:
        """By position, for the words whose exact or coarse frame a line matches."""
        demands = {}
        for position in sets.frames.word_positions if self.lines else ():
            if lines := self._matching[sets.frame(position, EXACT), sets.frame(position, COARSE)]:
                demands[position] = _demand(lines, sets.frames.tags[position - 1])
        return demands

    def hint(self, line: Override, frames: Iterable[str]) -> str:
        """The nearest spelling of a frame that matched nothing."""
        nearest = [] if line.pattern else get_close_matches(line.frame, sorted(frames), 1)
        return f"; the nearest frame is {nearest[0]}" if nearest and nearest != [line.frame] else ""

    def _match(self, frames: tuple[str, str]) -> list[Override]:
        """Weakest first: by file, then wildcards, coarse frames and exact ones; `never` wins a tie."""
        found = [
            line
            for line in self.lines
            if (any(map(line.pattern.fullmatch, frames)) if line.pattern else line.frame in frames)
        ]
        return sorted(
            found, key=lambda line: (line.precedence, not line.pattern, line.frame == frames[0], line.verb)
        )


def _demand(lines: Iterable[Override], tag: str) -> Demand:
    demand = Demand()
    for line in lines:
        is_own = f"<{line.etree.preterminal}>" in line.frame  # as in RULES, where a frame may have UPOS
        etree = line.etree.with_preterminal(tag) if is_own else anchored(line.etree, tag)
        if line.verb == NEVER:
            demand.never[etree] = line
            demand.always.pop(etree, None)
        else:
            demand.never.pop(etree, None)
            alike = {
                other: weaker
                for other, weaker in demand.always.items()
                if (weaker.frame, weaker.precedence) == (line.frame, line.precedence)
            }
            demand.always = alike | {etree: line}
    return demand


def _read(text: str, file: str, precedence: int, table: RuleTable) -> Iterator[Override]:
    said: dict[tuple[str, Etree], Override] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        try:
            verb, frame, tree = _fields(line)
            pattern = None if frame in table.exact or frame in table.coarse else _pattern(frame)
            frame = frame if pattern else frame.replace("\\*", "*")
            override = Override(
                verb, frame, tree, _etree(tree, None if pattern else frame), file, number, precedence, pattern
            )
            if (earlier := said.setdefault((frame, override.etree), override)).verb != verb:
                raise Dep2tagError(f"line {earlier.line} says {earlier.verb} of the same frame and etree")
        except Dep2tagError as error:
            raise Dep2tagError(error.reason, file, number) from None
        yield override


def _fields(line: str) -> tuple[str, str, str]:
    fields = [field.strip() for field in line.strip().split("\t") if field.strip()]
    if len(fields) != 3 and len(fields) not in _FIELDS_OF_A_RULE:
        found = "no tab" if len(fields) == 1 else f"{len(fields)} fields"
        raise Dep2tagError(
            f"expected always or never, a frame and an etree, with tabs between; found {found}"
        )
    if fields[0].lower() not in (ALWAYS, NEVER):
        raise Dep2tagError(f"a line starts with always or never, not {fields[0][:40]!r}")
    return fields[0].lower(), " ".join(fields[1].split()), fields[2]


def _pattern(frame: str) -> re.Pattern[str] | None:
    """`*` is any run of characters, but beside a name it keeps to that one member."""
    parts, is_wild = ["(?:"], False
    for piece in _PIECE.finditer(frame):
        if not piece[3]:
            parts.append(re.escape(piece[piece.lastindex or 0]))
            continue
        is_wild = True
        before, after = frame[max(piece.start() - 1, 0) : piece.start()], frame[piece.end() : piece.end() + 1]
        # As in fnmatch, what follows a free wildcard is matched once, so that the time stays low.
        parts.append(r"\S*?" if re.search(r"[\w:]", before + after) or before == "<" else ")(?>.*?")
    return re.compile("".join(parts) + r"\Z)") if is_wild else None


def _etree(text: str, frame: str | None) -> Etree:
    etree = etree_of(parse_template(text).text)
    if etree is None:
        raise Dep2tagError(
            "an etree is one <> under a preterminal and its phrases, with slots and ECs as their children; "
            "an adjunct's has a root over its phrase and the foot"
        )
    if frame is not None:
        members, link = read_frame(frame)
        words = [place for place, member in enumerate(members) if member[0] + member[-1] == "<>"]
        if not words:
            raise Dep2tagError(f"{frame[:60]!r} is no frame: a frame has its word's tag in <>, as in RULES")
        sides = [fixed.on_left for fixed in etree.outline.fixed]
        if (sum(sides), len(sides)) != (words[0], len(members) - 1):
            raise Dep2tagError(
                f"the frame has {words[0]} members before its word and {len(members) - 1 - words[0]} after, "
                f"but the etree has {sum(sides)} slots or ECs before and {len(sides) - sum(sides)} after"
            )
        if (etree.foot and etree.foot.adjunct_on_left) != (link.on_left if link.head else None):
            side = "right" if link.on_left else "left"
            need = (
                f"is an adjunct's, so the etree needs a foot on its {side}"
                if link.head
                else "is no adjunct's, so the etree can have no foot"
            )
            raise Dep2tagError(f"the frame {need}")
    return etree
