"""Match a layer's entries to the sentences by their words."""

from collections import deque
from collections.abc import Iterator
from typing import Generic, TypeVar

Entry = TypeVar("Entry")


class Aligner(Generic[Entry]):
    """The k-th sentence with some key takes the k-th entry with that key.

    The layer is read only as far as needed, so one in the sentences' order takes no memory.
    """

    def __init__(self, keyed: Iterator[tuple[str, Entry]]) -> None:
        self._keyed = keyed
        self._waiting: dict[str, deque[Entry]] = {}

    def take(self, key: str) -> Entry | None:
        if queue := self._waiting.get(key):
            if len(queue) == 1:
                del self._waiting[key]
            return queue.popleft()
        for other, entry in self._keyed:
            if other == key:
                return entry
            self._waiting.setdefault(other, deque()).append(entry)
        return None

    def left_over(self) -> Iterator[Entry]:
        for queue in self._waiting.values():
            yield from queue
        for _, entry in self._keyed:
            yield entry
