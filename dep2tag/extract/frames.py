"""Etree-based conversion rules (Table 1, step 4): a DS fragment, the frame, with an etree it maps to."""

from collections.abc import Iterable

from msgspec import Struct

from dep2tag.rules.profile import Profile
from dep2tag.trees.sentence import Sentence, Token, dependents_of

# What made an etree: the sentence's own tree, or a rung of the backoff ladder.
GIVEN = "given"
EXACT = "exact"
COARSE = "coarse"
ASSEMBLED = "assembled"
PROJECTION = "projection"
LADDER = (EXACT, COARSE, ASSEMBLED, PROJECTION)


class Rule(Struct, gc=False):
    count: int
    frame: str
    coarse_frame: str
    name: str
    template: str
    example_id: str
    example: str


class RuleTable:
    def __init__(self, rules: Iterable[Rule]) -> None:
        self.rules = sorted(rules, key=lambda rule: (-rule.count, rule.frame, rule.name))
        self.exact: dict[str, dict[str, Rule]] = {}
        self.coarse: dict[str, dict[str, Rule]] = {}
        for rule in self.rules:
            self.exact.setdefault(rule.frame, {}).setdefault(rule.name, rule)
            self.coarse.setdefault(rule.coarse_frame, {}).setdefault(rule.name, rule)


class Frames:
    """The frames of one DS_const.

    A frame lists a word, in angle brackets, among its arguments and ECs: `k1:NN k2:*CASE* <VM>`. An
    adjunct's frame adds its link and its head, on the head's side: `[<RB>] adv> VM`. A coarse frame has
    the profile's coarse tags and labels, and no tags on arguments.
    """

    def __init__(self, sentence: Sentence, arguments: list[bool], profile: Profile) -> None:
        self.tokens = sentence.tokens
        self.arguments = arguments
        self.profile = profile
        self.dependents = dependents_of([token.head for token in self.tokens])
        self.tags = [token.upos if token.xpos == "_" else token.xpos for token in self.tokens]
        self.word_positions = [position for position, token in enumerate(self.tokens, 1) if not token.empty]

    def exact(self, position: int) -> str:
        tokens, tags = self.tokens, self.tags
        frame = f"<{tags[position - 1]}>"
        if self.dependents[position]:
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

    def _members(self, position: int) -> list[tuple[int, Token]]:
        """The frame's tokens in order, each with its place in the sentence, or -1 for the word itself."""
        tokens, arguments = self.tokens, self.arguments
        inside = [
            other for other in self.dependents[position] if arguments[other - 1] or tokens[other - 1].empty
        ]
        inside.append(position)
        inside.sort()
        return [(-1 if other == position else other - 1, tokens[other - 1]) for other in inside]


def _linked(frame: str, label: str, head_tag: str, on_left: bool) -> str:
    return f"[{frame}] {label}> {head_tag}" if on_left else f"{head_tag} <{label} [{frame}]"
