"""A cache that is quicker than `lru_cache`, for functions that run once for each word or node."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")

MOST_REMEMBERED = 100_000


class Memo(dict[Key, Value], Generic[Key, Value]):
    """A function that is called by subscript, which costs one dictionary lookup for a repeated key."""

    def __init__(self, function: Callable[[Key], Value]) -> None:
        self.function = function

    def __missing__(self, key: Key) -> Value:
        if len(self) >= MOST_REMEMBERED:
            self.clear()
        value = self[key] = self.function(key)
        return value
