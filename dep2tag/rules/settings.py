"""The file `profile.toml`."""

import re
import tomllib

import msgspec
from msgspec import Struct, field

from dep2tag.errors import Dep2tagError, require_version

FORMAT = 1


class Punctuation(Struct, forbid_unknown_fields=True):
    labels: list[str] = []
    tags: list[str] = []
    by_form: bool = False
    tree_tags: list[str] = []


class Settings(Struct, forbid_unknown_fields=True):
    format: int
    description: str = ""
    binary: bool = False
    any_order: bool = False
    learns_arguments: bool = False
    fallback: bool = False
    tag_column: str = "xpos"
    labels: list[str] = []
    categories: list[str] = []
    punctuation: Punctuation = field(default_factory=Punctuation)
    label_aliases: dict[str, str] = {}
    label_classes: dict[str, list[str]] = {}
    tag_classes: dict[str, list[str]] = {}
    arguments: dict[str, list[str]] = {}
    projections: dict[str, list[str]] = {}


def read_settings(text: str, file: str) -> Settings:
    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"at line (\d+)", str(error))
        reason = re.sub(r" \(at .*", "", str(error))
        raise Dep2tagError(
            f"not valid TOML: {reason}", file, int(line[1]) if line else len(text.splitlines())
        ) from None
    if not isinstance(table.get("format"), int):
        raise Dep2tagError(f"the file must start with `format = {FORMAT}`", file, 1)
    require_version(table["format"], FORMAT, "profile", file, _line_of(text, "format"))
    for key, value in table.items():
        _check_types(text, file, key, value)
    settings = msgspec.convert(table, Settings)
    _check_values(settings, text, file)
    return settings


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
    if settings.tag_column not in ("xpos", "upos"):
        raise Dep2tagError('tag_column must be "xpos" or "upos"', file, _line_of(text, "tag_column"))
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
