"""The `dep2tag` command. Each subcommand imports its library late, so that `--help` is quick."""

import gc
import importlib
import os
import signal
import sys
import threading
from types import FrameType
from typing import Annotated

import typer

from dep2tag import __version__
from dep2tag.cli.search import shielded
from dep2tag.errors import Dep2tagError
from dep2tag.recursion import deep

COMMANDS = (
    "demo", "extract", "convert", "verify", "eval", "suggest", "annotate", "search", "lint",
    "train", "induce", "parse", "check", "export", "show", "diff",
)  # fmt: skip

app = typer.Typer(
    help="Turn a dependency treebank into a TAG treebank, and train a parser on it. Start with `demo`.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for name in COMMANDS:
    app.command(name)(importlib.import_module(f"dep2tag.cli.{name}").command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"dep2tag {__version__}")
        raise typer.Exit


@app.callback()
def _group(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    pass


def _stop(number: int, frame: FrameType | None) -> None:
    raise SystemExit(128 + number)  # unwinding removes partial output


def _repeat_swallowed_stop(swallowed: "sys.UnraisableHookArgs") -> None:
    """A signal that lands in a fork hook, a finaliser or a compiler's callback cannot unwind from there."""
    if swallowed.exc_type in (KeyboardInterrupt, SystemExit):
        number = signal.SIGINT if swallowed.exc_type is KeyboardInterrupt else signal.SIGTERM
        threading.Timer(0.02, os.kill, (os.getpid(), number)).start()
    else:
        sys.__unraisablehook__(swallowed)


def main() -> None:
    sys.unraisablehook = _repeat_swallowed_stop
    signal.signal(signal.SIGTERM, _stop)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        with deep():
            app(shielded(sys.argv[1:]), prog_name="dep2tag")
    except Dep2tagError as error:
        print(f"dep2tag: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("dep2tag: out of memory", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        print(f"dep2tag: {error.filename or 'standard output'}: {error.strerror}", file=sys.stderr)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the last flush fails again
        sys.exit(2)
    finally:
        gc.freeze()  # spares the exit a last search of every object
