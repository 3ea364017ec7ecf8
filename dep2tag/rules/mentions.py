"""Warnings about the labels, tags, classes and lists that a profile names, and that nothing matches."""

from collections.abc import Collection, Iterable, Iterator
from difflib import get_close_matches
from typing import NamedTuple

from dep2tag.rules.scheme import Scheme
from dep2tag.rules.settings import named_in
from dep2tag.rules.values import fold_form, matcher
from dep2tag.trees.phrase import EMPTY_TAG

LABEL, TAG, TAG_CLASS, LABEL_CLASS = "label", "tag", "class", "label class"
DECLARED, LIST = "declared label", "list"
MADE_LABEL, MADE_TAG = "made label", "made tag"  # by a rule's action

# What a key of a rule or of a pattern compares with its values.
KIND_OF_KEY = {
    **dict.fromkeys(("label", "const-label"), LABEL),
    **dict.fromkeys(("label-class", "const-label-class"), LABEL_CLASS),
    **dict.fromkeys(("tag", "upos", "xpos"), TAG),
    "class": TAG_CLASS,
}


class Mention(NamedTuple):
    kind: str
    value: str  # `*` is any run of characters
    owner: str  # the setting, rule or convention
    file: str
    line: int

    @property
    def identity(self) -> tuple[str, str, str]:
        return self.kind, self.value, self.owner

    def warning(self, reason: str, others: Iterable[str] = ()) -> str:
        spellings = {other.lower(): other for other in sorted(others) if other != self.value}
        close = get_close_matches(self.value.lower(), spellings, 1, 0.5)
        hint = f"; did you mean `{spellings[close[0]]}`?" if close else ""
        return f"{self.file}{f':{self.line}' if self.line else ''}: {reason}{hint}"


def setting_mentions(text: str, file: str) -> Iterator[Mention]:
    """What a `profile.toml` names."""
    of_values = {
        "labels": DECLARED,
        "label_classes": LABEL,
        "arguments": LABEL,
        "optional_arguments": LABEL,
        "functions": LABEL,
        "tag_classes": TAG,
    }
    for setting, entry, value, line in named_in(text, file):
        if value is None:
            named = [(TAG_CLASS, entry)] if setting in ("arguments", "projections") else []
        elif setting == "punctuation":
            named = [({"labels": LABEL, "tags": TAG}.get(entry, ""), value)]
        elif setting == "arguments" and "/" in value:
            named = [*zip((LABEL, TAG_CLASS), value.rsplit("/", 1), strict=True)]
        else:
            named = [(of_values.get(setting, ""), value)]
        yield from (Mention(kind, name, f"{setting}.{entry}", file, line) for kind, name in named if kind)


class Vocabulary:
    """What there is to match: a treebank's labels and tags, where they are known, and what rules make."""

    def __init__(
        self,
        scheme: Scheme,
        mentions: Collection[Mention],
        labels: Iterable[str] | None,
        tags: Iterable[str] | None,
    ) -> None:
        settings = scheme.settings
        self._scheme = scheme
        self._given = None if labels is None else {scheme.fold_label(label) for label in labels}
        declared = [label.lower() for label in (*settings.labels, *settings.label_aliases.values())]
        made = [each.value for each in mentions if each.kind == MADE_LABEL]
        self._made = matcher(made)
        self._labels = {*(declared if self._given is None else self._given), *made}
        self._checks_labels = self._given is not None or bool(settings.labels)
        self._checks_tags = tags is not None
        given = [spelling for tag in tags or () for spelling in (tag, scheme.fold_tag(tag))]
        self._tags = {EMPTY_TAG, *given, *(each.value for each in mentions if each.kind == MADE_TAG)}

    def warnings(self, mentions: Iterable[Mention]) -> Iterator[str]:
        for mention in mentions:
            check = {
                LABEL: self._label,
                DECLARED: self._declared,
                TAG: self._tag,
                TAG_CLASS: self._tag_class,
                LABEL_CLASS: self._label_class,
            }.get(mention.kind)
            if check and (warning := check(mention)):
                yield warning

    def _label(self, mention: Mention) -> str:
        value = mention.value if "*" in mention.value else self._scheme.fold_label(mention.value)
        if not self._checks_labels or _any_matches(value.lower(), self._labels):
            return ""
        if self._given is None:
            base = value.lower().partition(":")[0]
            if self._scheme.knows_label(value) or self._made[value] or _any_matches(base, self._labels):
                return ""
            return mention.warning(f"the label `{mention.value}` is not in `labels`", self._plain_labels())
        if self._made[value]:
            return ""
        return mention.warning(f"no word has the label `{mention.value}`", self._plain_labels())

    def _declared(self, mention: Mention) -> str:
        """A scheme may have labels that a treebank does not use, so only a likely misspelling is named."""
        bases = {label.partition(":")[0] for label in self._given or ()}
        strange = [base for base in bases if not self._scheme.knows_label(base)]
        if _any_matches(mention.value.lower(), bases) or not get_close_matches(
            mention.value.lower(), strange
        ):
            return ""
        return mention.warning(f"no word has the label `{mention.value}`", strange)

    def _tag(self, mention: Mention) -> str:
        if not self._checks_tags or _any_matches(mention.value, self._tags):
            return ""
        return mention.warning(f"no word has the tag `{mention.value}`", self._tags)

    def _tag_class(self, mention: Mention) -> str:
        """A tag that no class lists is its own class. Without the tags, only a near miss can be told."""
        classes = self._scheme.settings.tag_classes
        if _any_matches(mention.value, [*classes, *self._tags]):
            return ""
        if not self._checks_tags and not get_close_matches(mention.value, classes, 1, 0.7):
            return ""
        return mention.warning(f"there is no class or tag `{mention.value}`", [*classes, *self._tags])

    def _label_class(self, mention: Mention) -> str:
        classes = {
            *self._scheme.settings.label_classes,
            *map(self._scheme.coarse_label, self._plain_labels()),
        }
        if not self._checks_labels or _any_matches(mention.value, classes):
            return ""
        return mention.warning(f"there is no label class `{mention.value}`", classes)

    def _plain_labels(self) -> list[str]:
        return [label for label in self._labels if "*" not in label]


def list_warnings(
    files: Iterable[tuple[Mention, list[str]]], used: Collection[Mention], words: Iterable[str] | None
) -> Iterator[str]:
    """`files` has each word list with its words, and `used` the places where rules name one."""
    folded = set(map(fold_form, words or ()))
    names = [f"{each.value}.txt" for each in used]
    for file, listed in files:
        keys = {each.owner for each in used if f"{each.value}.txt" == file.value}
        if not keys:
            yield file.warning(
                "no rule uses this list", [*names, "rules.txt", "conventions.txt", "overrides.txt"]
            )
        elif (
            folded
            and keys & {"form", "lemma"}
            and not any(map(matcher(listed, fold_form).__getitem__, folded))
        ):
            yield file.warning("no word of this list is in the treebank")


def _any_matches(pattern: str, texts: Iterable[str]) -> bool:
    return any(map(matcher([pattern]).__getitem__, texts))
