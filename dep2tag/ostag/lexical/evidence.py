"""What the user knows of a sentence beside its words: its tags, or another tagger's distributions."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from dep2tag.errors import Dep2tagError
from dep2tag.ostag.lexical.scoring import BEAMS, Beam, Scores
from dep2tag.ostag.lexical.supertag_file import Supertagged, canonical
from dep2tag.trees.template import Template

_OWN_SHARE = 0.02  # beside another tagger, the network only settles what that one leaves open
_UNLISTED = -30.0  # the log probability of what the tagger leaves out; only the last beam reaches it

TAGGER_BEAMS = (Beam((40, 25), (12, 25), (64, math.inf), math.inf), BEAMS[-1])


class TagEvidence:
    """A tag that is the grammar's own preterminal fixes it. Any other allows those it met in training."""

    def __init__(self, met: Mapping[str, Mapping[str, int]], preterminals: Sequence[str]) -> None:
        names = sorted(set(preterminals))
        totals: Counter[str] = Counter()
        for counts in met.values():
            totals.update(counts)
        self._columns = np.searchsorted(names, preterminals)
        self._likelihoods = {tag: np.where(np.array(names) == tag, 0, -np.inf) for tag in names}
        same = sum(counts.get(tag, 0) for tag, counts in met.items()) > totals.total() / 2
        for tag, counts in met.items():
            row = [math.log(counts[name] / totals[name]) if counts.get(name) else -np.inf for name in names]
            if not (same and tag in names) and max(row) > -np.inf:
                self._likelihoods[tag] = np.array(row)

    def knows(self, tag: str) -> bool:
        return tag in self._likelihoods

    def apply(self, tags: Sequence[str], scores: Scores) -> None:
        for row, tag in zip(scores.templates, tags, strict=True):
            if self.knows(tag):
                row += self._likelihoods[tag][self._columns]


class TaggerEvidence:
    """A tagger may name a template as ParTAGe writes it, as `grammar.tag` does, or by its name."""

    def __init__(self, templates: Sequence[Template]) -> None:
        from dep2tag.corpora.export.partage import partage_notation

        self._numbers: dict[str, list[int]] = {}
        for number, template in enumerate(templates):
            for spelling in {template.name, canonical(template.text), canonical(partage_notation(template))}:
                self._numbers.setdefault(spelling, []).append(number)

    def unknown(self, given: Supertagged) -> int:
        return sum(tree not in self._numbers for trees in given.trees for tree in trees)

    def apply(self, given: Supertagged, words: Sequence[str], scores: Scores) -> None:
        _require_words(given, words)
        for word, (trees, heads) in enumerate(zip(given.trees, given.heads, strict=True)):
            known = [(self._numbers[tree], share) for tree, share in trees.items() if tree in self._numbers]
            if not known:
                reason = f"the model's grammar has none of the supertags of '{words[word]}'"
                raise Dep2tagError(reason, given.file, given.line + word)
            _overrule(scores.templates[word], known)
            _overrule(scores.heads[word], [([head], share) for head, share in heads.items()])
        for scorer in ("template", "link"):
            scores.weights[scorer] /= _OWN_SHARE


def _overrule(row: np.ndarray, choices: list[tuple[list[int], float]]) -> None:
    """Each choice is the columns that it may stand for, with its probability."""
    own = _OWN_SHARE * (row - row.max())
    row[:] = own + _UNLISTED
    for columns, probability in choices:
        listed = max(math.log(probability / max(share for _, share in choices)), _UNLISTED)
        if (best := own[columns].max()) > -np.inf:
            row[columns] = np.maximum(row[columns], listed + own[columns] - best)


def _require_words(given: Supertagged, words: Sequence[str]) -> None:
    for place, (found, wanted) in enumerate(zip(given.words, words, strict=False)):
        if found.split() != wanted.split():
            reason = f"the supertags are for '{found}', where the text has '{wanted}'"
            raise Dep2tagError(reason, given.file, given.line + place)
    if len(given.words) != len(words):
        reason = f"the supertags are for {len(given.words)} words, but the text has {len(words)}"
        raise Dep2tagError(reason, given.file, given.line)
