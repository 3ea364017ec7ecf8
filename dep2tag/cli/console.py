"""Progress on standard error: a bar in a terminal, a line now and then elsewhere."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from dep2tag.progress import Progress

_SECONDS_BETWEEN_LINES = 15


class ConsoleProgress(Progress):
    def note(self, message: str) -> None:
        print(message, file=sys.stderr, flush=True)

    @contextmanager
    def task(self, description: str, total: float | None = None) -> Iterator[Callable[[float], None]]:
        if not sys.stderr.isatty():
            yield self._line_by_line(description, total)
            return
        from rich import progress
        from rich.console import Console

        columns = (
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
        )
        # No refresh thread: one that held a lock while workers fork would hang them.
        bar = progress.Progress(
            *columns, console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False
        )
        with bar:
            task = bar.add_task(description, total=total)

            def advance(amount: float) -> None:
                done = bar.tasks[0].completed + amount
                bar.update(task, completed=done, total=total and max(total, done), refresh=True)

            yield advance

    def _line_by_line(self, description: str, total: float | None) -> Callable[[float], None]:
        done, last = 0.0, time.monotonic()

        def advance(amount: float) -> None:
            nonlocal done, last
            done += amount
            if time.monotonic() - last > _SECONDS_BETWEEN_LINES:
                last = time.monotonic()
                self.note(
                    f"{description}: {done:,.0f}"
                    + (f" of about {total:,.0f}" if total and total >= done else "")
                )

        return advance
