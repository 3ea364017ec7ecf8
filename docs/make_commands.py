"""Write reference/commands.md from the commands: `python docs/make_commands.py`.

It reads each command's own annotations, and not its `--help`, whose layout differs between versions of typer.
"""

import inspect
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_origin

from typer.models import ArgumentInfo

from dep2tag.cli.main import app

PAGE = Path(__file__).parent / "reference" / "commands.md"
_SHARED_BY = 3  # commands; such an option is described once
_INTRODUCTION = """\
# Commands

<!-- Made by docs/make_commands.py. Edit the help texts in dep2tag/cli/, and run it again. -->

A broken sentence is skipped, named on standard error and listed in the report, and the run exits with 0.
A run that can use nothing exits with 2 and one message. Terms are in the [glossary](glossary.md)."""


@dataclass(frozen=True)
class Parameter:
    flags: tuple[str, ...]  # an argument has none
    value: str  # the name of what it takes; a switch has none
    type: str
    required: bool
    repeatable: bool
    default: str | float | None
    choices: tuple[str, ...]
    any_case: bool
    min: float | None
    max: float | None
    help: str


def commands() -> dict[str, Callable[..., None]]:
    return {command.name: command.callback for command in app.registered_commands}


def parameters(command: Callable[..., None]) -> Iterator[Parameter]:
    for declared in inspect.signature(command, eval_str=True).parameters.values():
        kind, info = get_args(declared.annotation)
        if isinstance(kind, UnionType):
            kind, _ = get_args(kind)
        if repeatable := get_origin(kind) is list:
            (kind,) = get_args(kind)
        choices = tuple(member.value for member in kind) if issubclass(kind, Enum) else ()
        # Inside Annotated, an option's first name lands in `default`.
        names = () if isinstance(info, ArgumentInfo) else (info.default, *info.param_decls)
        value = info.metavar or "|".join(choices) or {bool: "", int: "N"}.get(kind, declared.name.upper())
        yield Parameter(
            flags=tuple(flag for name in names for flag in name.split("/")),
            value=value,
            type="str" if choices else kind.__name__,
            required=declared.default is declared.empty,
            repeatable=repeatable,
            default=None if declared.default is declared.empty else _plain(declared.default),
            choices=choices,
            any_case=not info.case_sensitive,
            min=info.min,
            max=info.max,
            help=info.help or "",
        )


def page() -> str:
    taken = {name: list(parameters(command)) for name, command in commands().items()}
    uses = Counter(one for listed in taken.values() for one in listed)
    shared = [one for one, count in uses.items() if count >= _SHARED_BY and one.flags and not one.required]
    parts = [_INTRODUCTION]
    if own := list(parameters(app.registered_callback.callback)):
        parts += ["In place of a command:", _entries(own)]
    for name, command in commands().items():
        required = [_usage(one) for one in taken[name] if one.required]
        common = [f"`{one.flags[0]}`" for one in taken[name] if one in shared]
        parts += [
            f"## {name}",
            f"`{' '.join(['dep2tag', name, *required])}`",
            inspect.getdoc(command),
            _entries([one for one in taken[name] if one not in shared]),
            f"[Shared](#shared-options): {', '.join(common)}." if common else "",
        ]
    return "\n\n".join(filter(None, [*parts, "## Shared options", _entries(shared)])) + "\n"


def _plain(default: Any) -> Any:
    return (
        default.value if isinstance(default, Enum) else str(default) if isinstance(default, Path) else default
    )


def _usage(parameter: Parameter) -> str:
    return " ".join([*parameter.flags[-1:], parameter.value])


def _entries(listed: list[Parameter]) -> str:
    lines = []
    for one in listed:
        name = f"{', '.join(one.flags)} {one.value}".strip()
        default = "" if one.default is None or one.type == "bool" else f" Default: {one.default}."
        lines.append(f"- `{name}`: {one.help}{default}")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
