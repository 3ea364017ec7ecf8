"""The tags and labels of a treebank of which neither the profile nor the pairs say anything."""

from collections import Counter
from dataclasses import dataclass, field

from dep2tag.convert.rule_set import RuleSet
from dep2tag.extract.frames import read_frame
from dep2tag.trees.derivation import Layer
from dep2tag.trees.sentence import Sentence, Token

_MANY = 0.05  # of the words
_NAMED = 5


@dataclass
class Inventory:
    """The input's tags, and the labels that the written rules leave."""

    tags: Counter[tuple[str, str]] = field(default_factory=Counter)
    labels: Counter[str] = field(default_factory=Counter)

    def add(self, source: Sentence, ds_const: Layer) -> None:
        self.tags.update([(token.upos, token.xpos) for token in source.tokens if not token.empty])
        labels, heads = ds_const.labels, ds_const.heads  # the root's label says nothing, nor does an EC's
        self.labels.update([labels[word - 1] for word in ds_const.word_positions() if heads[word - 1]])

    def update(self, other: "Inventory") -> None:
        self.tags.update(other.tags)
        self.labels.update(other.labels)

    def unknown_tags(self, rules: RuleSet) -> Counter[str]:
        profile, unknown = rules.profile, Counter[str]()
        seen = {member for frame in rules.table.coarse for member in read_frame(frame)[0]}
        for (upos, xpos), count in self.tags.items():
            token = Token(0, "", upos=upos, xpos=xpos)
            coarse = profile.coarse_tag(token)
            if coarse not in profile.settings.tag_classes and f"<{coarse}>" not in seen:
                unknown[coarse] += count
        return unknown

    def unknown_labels(self, rules: RuleSet) -> Counter[str]:
        seen = set()
        for members, link in map(read_frame, rules.table.exact):
            seen |= {label.partition(":")[0] for label in (link.label, *members)}
        return Counter(
            {
                label: count
                for label, count in self.labels.items()
                if not rules.profile.knows_label(label) and label.partition(":")[0] not in seen
            }
        )

    def report(self, rules: RuleSet) -> dict[str, dict[str, int]]:
        return {
            "unknown_tags": dict(_commonest(self.unknown_tags(rules))),
            "unknown_labels": dict(_commonest(self.unknown_labels(rules))),
        }

    def warnings(self, rules: RuleSet) -> list[str]:
        """With no pairs everything is unknown, and `convert` has said so already."""
        return [
            f"{unknown.total() / every.total():.0%} of the {kind} are unknown to the profile "
            f"{rules.profile.name} and to the pairs, so their words' trees are guesses. The commonest: "
            + ", ".join(name for name, _ in _commonest(unknown)[:_NAMED])
            for kind, unknown, every in (
                ("tags", self.unknown_tags(rules), self.tags),
                ("labels", self.unknown_labels(rules), self.labels),
            )
            if rules.table.rules and unknown.total() > _MANY * every.total()
        ]


def _commonest(counts: Counter[str]) -> list[tuple[str, int]]:
    return sorted(counts.items(), key=lambda item: (-item[1], item[0]))
