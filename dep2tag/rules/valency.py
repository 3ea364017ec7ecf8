"""What a profile says about functions, voice and case markers."""

from dep2tag.memo import Memo
from dep2tag.rules.scheme import Scheme
from dep2tag.rules.values import classifier, matcher


class ValencyScheme:
    """Each attribute is looked up like a dictionary: by label, but for those that say otherwise."""

    def __init__(self, scheme: Scheme) -> None:
        settings = scheme.settings.valency
        self._scheme, self._settings = scheme, settings
        functions = classifier(scheme.settings.functions, str.lower)
        self.function = Memo[str, str](lambda label: functions[scheme.fold_label(label)])
        self.is_auxiliary = self._labels(settings.auxiliaries)
        self.marks_passive = self._labels(settings.passive_labels)
        self.is_marker = self._labels(settings.markers)
        self.is_compound = self._labels(settings.compounds)
        self.is_relative = self._labels(settings.relatives)
        self.is_verb = matcher(settings.verbs)  # by tag class
        self.uncounted = frozenset(settings.uncounted)
        self.is_passive = Memo(self._has_passive_feature)  # by FEATS
        self.marking = Memo(self._marking_feature)  # by FEATS
        self.silences = scheme.settings.empty_categories  # by kind of EC

    def _labels(self, patterns: list[str]) -> Memo[str, bool]:
        matches = matcher(patterns, str.lower)
        return Memo(lambda label: matches[self._scheme.fold_label(label)])

    def _has_passive_feature(self, feats: str) -> bool:
        return any(feature in self._settings.passive_features for feature in feats.split("|"))

    def _marking_feature(self, feats: str) -> str:
        pairs = (feature.partition("=") for feature in feats.split("|"))
        values = (value for name, _, value in pairs if name in self._settings.marker_features)
        return next((value for value in values if any(map(str.isalpha, value))), "")
