"""How long jobs talk to whoever started them. This base class is silent; the command line's is not."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from dep2tag.errors import Skipped

_MOST_LISTED, _EXAMPLES = 10, 3
_PARTICULARS = re.compile(
    r"""(?<= of )".*?"(?= (?:matches|is a|has no) )|(?<!\w)(["']).*?\1(?!\w)|[0-9][0-9,]*(?<!,)"""
)


class Progress:
    def note(self, message: str) -> None:
        """Tell of a stage, a figure or a skipped sentence."""

    def faults(self, verdict: str, faults: Sequence[Skipped]) -> None:
        """Name each; or where there are many, count each cause and give its first examples."""
        by_cause: dict[str, list[Skipped]] = {}
        for fault in faults:
            by_cause.setdefault(_cause(fault.reason) if len(faults) > _MOST_LISTED else "", []).append(fault)
        for cause, alike in sorted(by_cause.items(), key=lambda entry: -len(entry[1])):
            is_cut = bool(cause) and len(alike) > _EXAMPLES
            if is_cut:
                self.note(f"{verdict} {len(alike):,} with this cause: {cause}. The first {_EXAMPLES}:")
            for fault in alike[:_EXAMPLES] if is_cut else alike:
                self.note(f"{'  ' * is_cut}{verdict} {fault}")

    @contextmanager
    def task(self, description: str, total: float | None = None) -> Iterator[Callable[[float], None]]:
        """Give a function to call with each amount of work done."""
        yield lambda amount: None


SILENT = Progress()


def _cause(reason: str) -> str:
    """The reason without its words and numbers, and without the details that follow it."""
    return re.split("[;:] ", _PARTICULARS.sub("…", reason))[0]
