"""The file `profile.toml`."""

import re
import tomllib
from collections.abc import Iterator
from typing import Any

import msgspec
from msgspec import Struct, field

from dep2tag.errors import Dep2tagError, require_version

FORMAT = 1
INHERITED = "..."  # in a list, the values that the extended profile has there


class Punctuation(Struct, forbid_unknown_fields=True):
    labels: list[str] = []
    tags: list[str] = []
    by_form: bool = False
    tree_tags: list[str] = []


class Variants(Struct, forbid_unknown_fields=True):
    """The bundled profiles for text that is unlike the pairs."""

    other_words: str = ""
    other_tags: str = ""


class Traces(Struct, forbid_unknown_fields=True):
    """Where the ECs of `traces.txt` go. One that stands for a moved phrase takes that phrase's category."""

    subjects: list[str] = []
    clauses: list[str] = []
    category: str = "XP"
    categories: dict[str, str] = {}


class ValencySettings(Struct, forbid_unknown_fields=True):
    """How to read a verb's arguments. Features are written `Voice=Pass`, but those of markers by name."""

    verbs: list[str] = field(default_factory=lambda: ["verb"])  # tag classes
    auxiliaries: list[str] = []
    uncounted: list[str] = []  # functions that a verb's family leaves out
    passive_labels: list[str] = []
    passive_features: list[str] = []
    markers: list[str] = []
    marker_features: list[str] = []
    compounds: list[str] = []
    relatives: list[str] = []  # clauses in which `traces.txt` finds a gap


class Settings(Struct, forbid_unknown_fields=True):
    format: int
    extends: str = ""
    description: str = ""
    binary: bool = False
    any_order: bool = False
    learns_arguments: bool = False
    fallback: bool = False
    inherits_trees: bool = True
    variant: str = ""
    variants: Variants = field(default_factory=Variants)
    tag_column: str = "xpos"
    frame_tags: str = "xpos"
    labels: list[str] = []
    categories: list[str] = []
    punctuation: Punctuation = field(default_factory=Punctuation)
    traces: Traces = field(default_factory=Traces)
    label_aliases: dict[str, str] = {}
    label_classes: dict[str, list[str]] = {}
    tag_spellings: dict[str, list[str]] = {}
    tag_classes: dict[str, list[str]] = {}
    arguments: dict[str, list[str]] = {}
    optional_arguments: list[str] = []
    projections: dict[str, list[str]] = {}
    functions: dict[str, list[str]] = {}
    empty_categories: dict[str, str] = {}
    valency: ValencySettings = field(default_factory=ValencySettings)


def read_settings(files: list[tuple[str, str]]) -> Settings:
    """`files` has each file's name and text. Each extends the one before it."""
    table = _table(files[0][1], files[0][0])
    for file, text in files[1:]:
        table = _merged(table, _table(text, file))
    return msgspec.convert(table, Settings)


def extended_in(text: str, file: str) -> tuple[str, int]:
    """The name or folder of the profile that this one extends, or '', and the line that says so."""
    return _table(text, file).get("extends", ""), _line_of(text, "extends")


def inherits_trees(text: str, file: str) -> bool:
    return _table(text, file).get("inherits_trees", True)


def named_in(text: str, file: str) -> Iterator[tuple[str, str, str | None, int]]:
    """Each setting, entry and listed value, with its line. An entry also comes once with the value None."""
    for key, setting in _table(text, file).items():
        for entry, values in setting.items() if isinstance(setting, dict) else [("", setting)]:
            line = _line_of(text, key, entry)
            yield key, entry, None, line
            rest = text.split("\n", line - 1)[-1]
            for value in values if isinstance(values, list) else [values]:
                if isinstance(value, str) and value != INHERITED:
                    found = re.search(f"[\"']{re.escape(value)}[\"']", rest)
                    yield key, entry, value, line + (rest.count("\n", 0, found.start()) if found else 0)


def _merged(old: dict[str, Any], new: dict[str, Any], has_classes: bool = False) -> dict[str, Any]:
    """Entry by entry. New entries come first, as the first class that matches a value takes it."""
    merged = {key: value for key, value in new.items() if key not in old} | old
    if has_classes:
        taken = {value for values in new.values() for value in values}
        merged = {key: [value for value in values if value not in taken] for key, values in merged.items()}
    for key, value in new.items():
        if isinstance(value, dict):
            value = _merged(old.get(key, {}), value, key.endswith(("_classes", "_spellings", "functions")))
        elif isinstance(value, list):
            inherited = merged[key] if key in old else []
            value = [each for one in value for each in (inherited if one == INHERITED else [one])]
        merged[key] = value
    return merged


def _table(text: str, file: str) -> dict[str, Any]:
    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"at line (\d+)", str(error))
        reason = re.sub(r" \(at .*", "", str(error))
        raise Dep2tagError(
            f"not valid TOML: {reason}", file, int(line[1]) if line else len(text.splitlines())
        ) from None
    if "extends" in table:
        table.setdefault("format", FORMAT)
    if not isinstance(table.get("format"), int):
        raise Dep2tagError(f"the file must start with `format = {FORMAT}`", file, 1)
    require_version(table["format"], FORMAT, "profile", file, _line_of(text, "format"))
    for key, value in table.items():
        _check_types(text, file, key, value)
    _check_values(msgspec.convert(table, Settings), text, file)
    return table


def _check_types(text: str, file: str, key: str, value: object) -> None:
    """Convert one entry at a time, since only then is its line known."""
    entries: dict[str, object] = {"": value}
    if isinstance(value, dict) and value:
        entries = {name: {name: inner} for name, inner in value.items()}
    for name, part in entries.items():
        try:
            msgspec.convert({"format": FORMAT, key: part}, Settings)
        except msgspec.ValidationError as error:
            reason = str(error).partition(" - at ")[0].replace("Object contains unknown field", "no setting")
            place = f"{key}.{name}" if name else key
            raise Dep2tagError(f"{place}: {reason}", file, _line_of(text, key, name)) from None


def _check_values(settings: Settings, text: str, file: str) -> None:
    for key in ("tag_column", "frame_tags"):
        if getattr(settings, key) not in ("xpos", "upos"):
            raise Dep2tagError(f'{key} must be "xpos" or "upos"', file, _line_of(text, key))
    if settings.traces.subjects and not settings.traces.clauses and not settings.extends:
        raise Dep2tagError("traces.subjects needs traces.clauses", file, _line_of(text, "traces", "subjects"))
    for name, labels in settings.projections.items():
        if not labels or any(not label or re.search(r"[\s()]", label) for label in labels):
            reason = f"projections.{name} needs one or more labels, without spaces or brackets"
            raise Dep2tagError(reason, file, _line_of(text, "projections", name))


def _line_of(text: str, *keys: str) -> int:
    """The line that sets the last key, looking for each key from the one before it on."""
    start = 0
    for key in filter(None, keys):
        pattern = re.compile(rf"""^[ \t]*\[?["']?{re.escape(key)}["']?[ \t]*[=\].]""", re.MULTILINE)
        if found := pattern.search(text, start):
            start = found.start()
    return text.count("\n", 0, start) + 1
