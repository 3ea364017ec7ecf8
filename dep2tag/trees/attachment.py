"""Score derivations against gold ones, word by word: supertags, heads, labels and roles."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from dep2tag.trees.derivation import Derivation
from dep2tag.trees.template import Template


class Attached(NamedTuple):
    """A word's etree, told by its text so that names do not matter, and its link."""

    etree: str
    head: int | None
    label: str
    role: str


def attached_words(derivation: Derivation, templates: Mapping[str, Template]) -> list[Attached] | None:
    """None unless each word anchors an etree."""
    steps = {step.anchor: step for step in derivation.etrees if step.template in templates}
    if not all(word in steps for word in range(1, len(derivation.words) + 1)):
        return None
    links = enumerate(zip(derivation.links(), derivation.labels(), strict=True), 1)
    return [
        Attached(templates[steps[word].template].text, head, label, steps[word].role)
        for word, (head, label) in links
    ]


class AttachmentScorer:
    def __init__(self) -> None:
        self._counts = Counter[str]()

    def add(self, gold: list[Attached], test: list[Attached] | None) -> None:
        """With no `test`, the sentence counts as missed."""
        counts = self._counts
        counts.update(words=len(gold), gold_roles=sum(bool(word.role) for word in gold))
        for right, found in zip(gold, test or (), strict=False):
            has_head = right.head == found.head
            counts["supertags"] += right.etree == found.etree
            counts["unlabelled_attachment"] += has_head
            counts["labelled_attachment"] += has_head and right.label == found.label
            counts["test_roles"] += bool(found.role)
            counts["roles"] += has_head and bool(right.role) and right.role == found.role

    def report(self) -> dict[str, Any] | None:
        """In percent, with punctuation. `roles` is an F1, or None where the gold has none."""
        counts = self._counts
        if not counts["words"]:
            return None
        names = "supertags", "unlabelled_attachment", "labelled_attachment"
        roles = (
            200 * counts["roles"] / (counts["gold_roles"] + counts["test_roles"])
            if counts["gold_roles"]
            else None
        )
        return {
            "words": counts["words"],
            **{name: round(100 * counts[name] / counts["words"], 2) for name in names},
            "roles": roles and round(roles, 2),
        }
