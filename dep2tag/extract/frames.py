"""The left side of a conversion rule (Table 1, step 4): the fragment of DS_const that is a word's frame."""

import re
from bisect import bisect_left
from collections.abc import Container
from typing import NamedTuple

from dep2tag.rules.profile import Profile
from dep2tag.trees.sentence import Sentence, Token, dependents_of

_NONE = "-"
_LEFT_ADJUNCT = re.compile(r"\[(?P<core>.*)\] (?P<label>\S+)> (?P<head>\S+)")
_RIGHT_ADJUNCT = re.compile(r"(?P<head>\S+) <(?P<label>\S+) \[(?P<core>.*)\]")


class Link(NamedTuple):
    """An adjunct's link, as its frame has it. Other words have an empty one."""

    label: str = ""
    on_left: bool = False
    head: str = ""


def read_frame(frame: str) -> tuple[list[str], Link]:
    """The members in order, the word itself among them, and the link."""
    if found := _LEFT_ADJUNCT.fullmatch(frame) or _RIGHT_ADJUNCT.fullmatch(frame):
        return found["core"].split(), Link(found["label"], found.re is _LEFT_ADJUNCT, found["head"])
    members = frame.removeprefix("ROOT ").split()
    return members, Link("ROOT" if frame.startswith("ROOT ") else "")


class Frames:
    """The frames of one DS_const.

    A frame lists a word, in angle brackets, among its arguments and ECs: `k1:NN k2:*CASE* <VM>`. An
    adjunct's frame adds its link and its head, on the head's side: `[<RB>] adv> VM`. A coarse frame has
    the profile's coarse tags and labels, and no tags on arguments.
    """

    def __init__(self, sentence: Sentence, arguments: list[bool], profile: Profile) -> None:
        self.sentence = sentence
        self.tokens = sentence.tokens
        self.arguments = arguments
        self.profile = profile
        self.dependents = dependents_of([token.head for token in self.tokens])
        self.tags = [token.upos if token.xpos == "_" else token.xpos for token in self.tokens]
        self.frame_tags = self.tags
        if profile.settings.frame_tags == "upos":
            self.frame_tags = [*map(profile.frame_tag, self.tokens)]
        self.word_positions = [position for position, token in enumerate(self.tokens, 1) if not token.empty]
        self._fixed: dict[int, list[int]] = {}
        for position, token in enumerate(self.tokens, 1):
            if arguments[position - 1] or token.empty:
                self._fixed.setdefault(token.head, []).append(position)

    def exact(self, position: int) -> str:
        tokens, tags = self.tokens, self.frame_tags
        frame = f"<{tags[position - 1]}>"
        if position in self._fixed:
            parts = [
                frame if place < 0 else f"{token.deprel}:{token.form if token.empty else tags[place]}"
                for place, token in self._members(position)
            ]
            frame = " ".join(parts)
        token = tokens[position - 1]
        if not token.head or self.arguments[position - 1]:
            return frame if token.head else f"ROOT {frame}"
        return _linked(frame, token.deprel, tags[token.head - 1], position < token.head)

    def coarse(self, position: int) -> str:
        tag, label = self.profile.coarse_tag, self.profile.coarse_label
        frame = " ".join(
            f"<{tag(token)}>"
            if place < 0
            else label(token.deprel) + (f":{token.form}" if token.empty else "")
            for place, token in self._members(position)
        )
        token = self.tokens[position - 1]
        if not token.head or self.arguments[position - 1]:
            return frame if token.head else f"ROOT {frame}"
        return _linked(frame, label(token.deprel), tag(self.tokens[token.head - 1]), position < token.head)

    def fixed(self, position: int) -> list[int]:
        """The dependents that the word's etree holds: its arguments and ECs."""
        return self._fixed.get(position, [])

    def without_optional_arguments(self, bound: Container[int] = ()) -> "Frames | None":
        """The frames if those were adjuncts, or None if there are none. The `bound` words keep theirs."""
        marks, is_optional = list(self.arguments), self.profile.is_optional_argument
        for position, token in enumerate(self.tokens, 1):
            if is_optional[token.deprel] and position not in bound and token.head not in bound:
                marks[position - 1] = False
        return None if marks == self.arguments else Frames(self.sentence, marks, self.profile)

    def surroundings(self, position: int) -> tuple[str, str, str, str]:
        """The labels of the next sisters inwards and outwards, and of the word's own outermost adjuncts.

        An argument's frame does not name its link, so its own label and its head's tag stand for the sisters.
        """
        token, profile = self.tokens[position - 1], self.profile
        inner = outer = _NONE
        if token.head and self.arguments[position - 1]:
            inner, outer = self._label(position), _one_field(profile.coarse_tag(self.tokens[token.head - 1]))
        elif token.head:
            sisters, step = self.dependents[token.head], 1 if position > token.head else -1
            place = bisect_left(sisters, position)
            inner, outer = (
                self._label(sisters[other])
                if 0 <= other < len(sisters) and (sisters[other] - token.head) * step > 0
                else _NONE
                for other in (place - step, place + step)
            )
        adjuncts = [
            other
            for other in self.dependents[position]
            if not (
                self.arguments[other - 1]
                or self.tokens[other - 1].empty
                or profile.is_punctuation(self.tokens[other - 1])
            )
        ]
        left = self._label(adjuncts[0]) if adjuncts and adjuncts[0] < position else _NONE
        right = self._label(adjuncts[-1]) if adjuncts and adjuncts[-1] > position else _NONE
        return inner, outer, left, right

    def _label(self, position: int) -> str:
        return _one_field(self.profile.coarse_label(self.tokens[position - 1].deprel))

    def _members(self, position: int) -> list[tuple[int, Token]]:
        """The frame's tokens in order, each with its place in the sentence, or -1 for the word itself."""
        tokens, inside = self.tokens, sorted([position, *self.fixed(position)])
        return [(-1 if other == position else other - 1, tokens[other - 1]) for other in inside]


def _linked(frame: str, label: str, head_tag: str, on_left: bool) -> str:
    return f"[{frame}] {label}> {head_tag}" if on_left else f"{head_tag} <{label} [{frame}]"


def _one_field(text: str) -> str:
    return text if text.isalnum() else "_".join(text.split()) or _NONE
