"""How long jobs talk to whoever started them. This base class is silent; the command line's is not."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Progress:
    def note(self, message: str) -> None:
        """Tell of a stage, a figure or a skipped sentence."""

    @contextmanager
    def task(self, description: str, total: float | None = None) -> Iterator[Callable[[float], None]]:
        """Give a function to call with each amount of work done."""
        yield lambda amount: None


SILENT = Progress()
