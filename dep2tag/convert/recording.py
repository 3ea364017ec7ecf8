"""Write into a derivation's steps what chose each etree."""

import math

from dep2tag.convert.etree_sets import ASSEMBLED, COARSE, EXACT, LADDER, OVERRIDE, PROJECTION
from dep2tag.convert.overrides import NEVER
from dep2tag.convert.search.by_counts import RUNG_COST
from dep2tag.convert.search.choosing import Candidate, Choosing
from dep2tag.extract.outlines import etree_of

_RUNG_DOUBT = 0.5  # what a step down the ladder takes from the log of a confidence


def record_choices(choosing: Choosing, candidate: Candidate) -> None:
    """A step that is an exact rule's says so already."""
    sets, templates = choosing.sets, choosing.cutter.templates
    for word, convention in choosing.mended.items():
        candidate.steps[sets.frames.word_positions.index(word)].convention = convention
    for word, step in candidate.unruled.items():
        step.coarse_frame = sets.frame(word, COARSE)
        etree, coarse = etree_of(templates[step.template].text), sets.on(word, COARSE)
        step.backoff = COARSE if etree in coarse else PROJECTION if word in candidate.plain else ASSEMBLED
        exact = sets.on(word, EXACT)
        step.passed_over = etree not in exact and bool(exact or coarse and etree not in coarse)
    if choosing.demands:
        _record_overrides(choosing, candidate)


def _record_overrides(choosing: Choosing, candidate: Candidate) -> None:
    """`always` decides wherever it is met. `never` decides only where its etree would have won."""
    unmet, forbidden = choosing.broken(candidate), choosing.broken(choosing.unbound)
    for word, step in zip(choosing.sets.exact_frames, candidate.steps, strict=True):
        if (demand := choosing.demands.get(word)) and word not in unmet:
            etree = etree_of(choosing.cutter.templates[step.template].text)
            if etree and (line := demand.always.get(etree)):
                step.backoff, step.override, step.passed_over = OVERRIDE, line.place, False
            elif (line := forbidden.get(word)) and line.verb == NEVER:
                step.override, step.passed_over = line.place, False


def confidence_of(choosing: Choosing, best: Candidate) -> float:
    """What an override costs is no doubt, so it is left out."""
    score = choosing.unbound.score if choosing.broken(choosing.unbound) else best.score
    if choosing.by_counts:
        steps_down = sum(LADDER.index(step.backoff) for step in best.steps if step.backoff in LADDER)
        score = -(-score % RUNG_COST) - _RUNG_DOUBT * steps_down
    return min(math.exp(score), 1.0)
