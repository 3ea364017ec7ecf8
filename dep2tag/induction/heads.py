"""Which child of a phrase is its head: by a table of categories, or by a derivation's links."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from importlib.resources.abc import Traversable

from dep2tag.errors import Dep2tagError, require_version

HEAD_TABLE_VERSION = 1
BUNDLED_HEADS = files("dep2tag.induction") / "heads.txt"

_ANY_PARENT = "*"
_HEADER = re.compile(r"#\s*dep2tag head table (\d{1,9})")


@dataclass
class HeadTable:
    # For each parent: whether to search from the right, and for which categories.
    searches: dict[str, list[tuple[bool, frozenset[str]]]] = field(default_factory=dict)
    skipped: set[str] = field(default_factory=set)

    def head_of(self, parent: str, children: Sequence[str]) -> int:
        searches = self.searches.get(parent) or self.searches.get(_ANY_PARENT) or [(True, frozenset())]
        last_from_right = searches[-1][0]
        fallbacks = [(last_from_right, {parent}), (last_from_right, set(children) - self.skipped)]
        places = range(len(children))
        for from_right, wanted in [*searches, *fallbacks]:
            for place in reversed(places) if from_right else places:
                if children[place] in wanted:
                    return place
        return places[-1] if last_from_right else 0


def parse_head_table(text: str, file: str = "") -> HeadTable:
    table = HeadTable()
    for number, line in enumerate(text.splitlines(), 1):
        if header := _HEADER.match(line):
            require_version(int(header[1]), HEAD_TABLE_VERSION, "head table", file)
        if line.lstrip().startswith("#"):
            continue
        match line.split():
            case []:
                pass
            case [parent, "left" | "right" as direction, *categories]:
                groups = " ".join(categories).split(" | ")
                searches = table.searches.setdefault(parent, [])
                searches += [(direction == "right", frozenset(group.split())) for group in groups]
            case ["skip", *categories]:
                table.skipped.update(categories)
            case _:
                reason = "expected `PARENT left CATEGORIES`, `PARENT right CATEGORIES` or `skip CATEGORIES`"
                raise Dep2tagError(reason, file, number)
    return table


def read_head_table(path: Traversable = BUNDLED_HEADS) -> HeadTable:
    try:
        return parse_head_table(path.read_text(encoding="utf-8-sig"), str(path))
    except OSError as error:
        raise Dep2tagError(f"cannot be read: {error.strerror}", str(path)) from None
    except UnicodeDecodeError:
        raise Dep2tagError("is not UTF-8; save it in that encoding", str(path)) from None


def word_depths(links: Sequence[int | None]) -> list[int] | None:
    """How far each word is from the root of a derivation, or None if some word has no link."""
    depths = []
    for link in links:
        depth = 0
        while link and depth < len(links):
            link, depth = links[link - 1], depth + 1
        if link != 0:
            return None
        depths.append(depth)
    return depths
