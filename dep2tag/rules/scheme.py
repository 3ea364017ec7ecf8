"""What a profile's settings say about single labels, tags and tokens."""

import re
import unicodedata

from dep2tag.memo import Memo
from dep2tag.rules.settings import Settings
from dep2tag.rules.values import classifier, matcher
from dep2tag.trees.phrase import EMPTY_TAG
from dep2tag.trees.sentence import Token

_SEPARATORS = re.compile(r"[-_]+")
_UNKNOWN_PROJECTION = ["{tag}", "XP"]


class Scheme:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.binary = settings.binary
        self.any_order = settings.any_order
        self.learns_arguments = settings.learns_arguments
        self.categories = frozenset(settings.categories)
        self.punctuation_tags = frozenset(settings.punctuation.tree_tags)
        self._spellings = {_bare(label): label.lower() for label in settings.labels}
        self._spellings |= {_bare(alias): label.lower() for alias, label in settings.label_aliases.items()}
        self._folded = Memo(self._fold)
        self._known = matcher(settings.labels, str.lower)
        self._label_class = classifier(settings.label_classes, str.lower)
        self._tag_class = classifier(settings.tag_classes)
        self._tag_spelling = classifier(settings.tag_spellings)
        self._coarse_tags = Memo(self._classify_tags)
        self._punctuation_label = matcher(settings.punctuation.labels, str.lower)
        self._punctuation_tag = matcher(settings.punctuation.tags)
        self._punctuation_form = Memo(_is_punctuation_form)
        self.is_optional_argument = matcher(settings.optional_arguments, str.lower)  # by label
        self._arguments = Memo(self._look_up_argument)

    def fold_label(self, deprel: str) -> str:
        """The label in lower case, and in the profile's spelling if only `-` and `_` differ."""
        return self._folded[deprel]

    def fold_tag(self, xpos: str) -> str:
        return self._tag_spelling[xpos] or xpos

    def knows_label(self, deprel: str) -> bool:
        label = self._folded[deprel]
        return self._known[label] or self._known[label.partition(":")[0]]

    def coarse_label(self, deprel: str) -> str:
        label = self._folded[deprel]
        base = label.partition(":")[0]
        return self._label_class[label] or self._label_class[base] or base or label

    def coarse_tag(self, token: Token) -> str:
        return self._coarse_tags[token.upos, token.xpos]

    def frame_tag(self, token: Token) -> str:
        """The tag that stands for the token in an exact frame."""
        by_upos = self.settings.frame_tags == "upos" and token.upos != "_"
        return token.upos if by_upos else token.tag

    def is_punctuation(self, token: Token) -> bool:
        return not token.empty and (
            self._punctuation_label[token.deprel]
            or self._punctuation_tag[token.upos]
            or self._punctuation_tag[self.fold_tag(token.xpos)]
            or (self.settings.punctuation.by_form and self._punctuation_form[token.form])
        )

    def is_argument(self, head: Token, dependent: Token) -> bool:
        return self._arguments[self.coarse_tag(head), dependent.deprel, self.coarse_tag(dependent)]

    def projection(self, token: Token) -> tuple[str, ...]:
        """The labels that the token projects when nothing else is known, from the preterminal up."""
        table = self.settings.projections
        labels = table.get(token.tag) or table.get(self.coarse_tag(token))
        if token.xpos == EMPTY_TAG:
            return tuple(labels or [EMPTY_TAG])
        tag = "X" if token.tag == "_" else token.tag
        return tuple(label.replace("{tag}", tag) for label in labels or table.get("*", _UNKNOWN_PROJECTION))

    def _fold(self, deprel: str) -> str:
        if known := self._spellings.get(_bare(deprel)):
            return known
        base, colon, subtype = deprel.lower().partition(":")
        return self._spellings.get(_bare(base), base) + colon + subtype

    def _classify_tags(self, tags: tuple[str, str]) -> str:
        upos, xpos = tags[0], self.fold_tag(tags[1])
        first, second = (upos, xpos) if self.settings.tag_column == "upos" else (xpos, upos)
        if xpos == EMPTY_TAG:
            return EMPTY_TAG
        given = [tag for tag in (first, second) if tag != "_"] or ["_"]
        return next(filter(None, (self._tag_class[tag] for tag in given)), given[0])

    def _look_up_argument(self, link: tuple[str, str, str]) -> bool:
        head_class, deprel, dependent_class = link
        table, label = self.settings.arguments, self._folded[deprel]
        entries = matcher(table.get(head_class, []) + table.get("*", []), str.lower)
        return entries[label] or entries[f"{label}/{dependent_class}"]


def _bare(label: str) -> str:
    return _SEPARATORS.sub("_", label.lower())


def _is_punctuation_form(form: str) -> bool:
    return all(mark == "`" or (unicodedata.category(mark)[0] == "P" and mark not in "%&#@§") for mark in form)
