"""What the user knows of a sentence beside its words: its tags, or another tagger's distributions."""

import math
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from dep2tag.errors import Dep2tagError
from dep2tag.supertagger.scores import Scores
from dep2tag.supertagger.supertag_file import Supertagged, canonical
from dep2tag.trees.template import Template

_OWN_SHARE = 0.002  # beside another tagger, the network only settles what that one leaves open
_UNLISTED = -30.0  # the log probability of what the tagger leaves out; only the last beam reaches it


def keep_to_tags(tags: Sequence[str], preterminals: np.ndarray, scores: Scores) -> None:
    """`preterminals` has each template's. A tag that is none of them leaves its word free."""
    for row, tag in zip(scores.templates, tags, strict=True):
        if (fits := preterminals == tag).any():
            row[~fits] = -np.inf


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
        if self.unknown(given) == sum(map(len, given.trees)):
            raise Dep2tagError("the model's grammar has none of the supertags", given.file, given.line)
        for word, (trees, heads) in enumerate(zip(given.trees, given.heads, strict=True)):
            known = [(self._numbers[tree], share) for tree, share in trees.items() if tree in self._numbers]
            _overrule(scores.templates[word], known)
            _overrule(scores.heads[word], [([head], share) for head, share in heads.items()])
        own = scores.tuning
        scores.tuning = replace(own, template=own.template / _OWN_SHARE, link=own.link / _OWN_SHARE)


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
