"""Whether the bundled pairs were joined to the user's, and on what evidence."""

from msgspec import Struct

_SHOWN = 5


class Verdict(Struct):
    """The figures are of the user's `tried` trees. `own_f1` is None where nothing had to be weighed."""

    joined: int  # how many bundled pairs
    asked: bool  # by --bundled or --no-bundled
    tried: int = 0
    right: int = 0  # those that the bundled rules give already
    bundled_f1: float | None = None  # after the relabellings
    own_f1: float | None = None
    relabellings: list[str] = []
    rules_dropped: int = 0

    def __str__(self) -> str:
        choice = (
            f"Joined {self.joined:,} bundled pairs to yours" if self.joined else "Left out the bundled pairs"
        )
        if self.asked:
            reason = "as asked."
        elif self.own_f1 is None:
            reason = "as they give your trees already."
        else:
            other = "--no-bundled leaves them out" if self.joined else "--bundled joins them"
            reason = (
                f"as they score F1 {self.bundled_f1} on {self.tried:,} of your trees, "
                f"and yours alone score {self.own_f1}; {other}."
            )
        text = f"{choice}, {reason}"
        if self.relabellings:
            more = len(self.relabellings) - _SHOWN
            text += f" Relabelled in them, to follow your trees: {'; '.join(self.relabellings[:_SHOWN])}"
            text += f"; and {more} more." if more > 0 else "."
        if self.rules_dropped:
            text += f" Rules of theirs that your trees contradict, and that go: {self.rules_dropped:,}."
        return text
