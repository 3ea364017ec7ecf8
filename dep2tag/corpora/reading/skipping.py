"""A broken sentence, tree or entry goes down the stream as a `Skipped`, and the reading goes on."""

from collections.abc import Callable, Iterable, Iterator
from typing import ParamSpec, TypeVar

from dep2tag.errors import Dep2tagError, Skipped

Given = ParamSpec("Given")
Read = TypeVar("Read")


def or_skipped(read: Callable[Given, Read], *given: Given.args, **named: Given.kwargs) -> Read | Skipped:
    try:
        return read(*given, **named)
    except Dep2tagError as error:
        return error.as_skipped()


def usable(stream: Iterable[Read | Skipped], skipped: list[Skipped]) -> Iterator[Read]:
    """What is not usable is added to `skipped`."""
    for found in stream:
        if isinstance(found, Skipped):
            skipped.append(found)
        else:
            yield found
