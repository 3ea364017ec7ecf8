"""Run the scorers, and choose from a sentence's scores what a beam lets into the chart."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dep2tag.learning.softmax import log_softmax
from dep2tag.supertagger.automaton import Automaton
from dep2tag.supertagger.chart import Candidates
from dep2tag.supertagger.layers import Pass
from dep2tag.supertagger.network import boundaries, link_scores
from dep2tag.supertagger.selection import best_by_key, best_of_rows, most_crossed
from dep2tag.supertagger.tuning import Beam, Tuning

_LEAST_LABELLED = -8  # the log odds of a bracket below which its chain is not worth scoring
_MOST_LABELLED = 16  # spans for each word
_UNLABELLED = -4.0


@dataclass
class Scores:
    """Log probabilities for one sentence, but for a constant for each word. -inf forbids."""

    templates: np.ndarray  # (words, templates)
    heads: np.ndarray  # (words, 1 + words)
    tuning: Tuning
    _spans: np.ndarray
    _chain_rows: np.ndarray
    _chain_scores: np.ndarray
    _linked: np.ndarray  # the marks and words, after the first layer of the site scorer
    _run: Pass
    _sites: int  # how many classes of site there are

    @classmethod
    def of_each(
        cls, run: Pass, states: np.ndarray, lengths: np.ndarray, tuning: Tuning, sites: int
    ) -> Iterator["Scores"]:
        """From an encoder's padded states. One large product is much faster than one for each sentence."""
        batch, times, width = states.shape
        positions = np.arange(times)
        is_word = (positions > 0) & (positions <= lengths[:, None])
        templates = run.hidden("template", states[is_word])[0] @ run.weights["templates"]
        heads = link_scores(run, states, lengths)[0]
        heads[:, positions, positions] = -np.inf
        linked = run.linear("site", states.reshape(-1, width))[0].reshape(batch, times, -1)
        spans, chain_rows, chain_scores = _brackets(run, boundaries(states)[0], lengths)
        chain_scores *= tuning.chain
        for row, own in enumerate(np.split(templates, np.cumsum(lengths[:-1]))):
            end = len(own) + 1
            brackets = spans[row, :end, :end].copy(), chain_rows[row, :end, :end].copy(), chain_scores
            yield cls(own, heads[row, 1:end, :end].copy(), tuning, *brackets, linked[row], run, sites)

    def candidates(self, automaton: Automaton, beam: Beam) -> Candidates:
        words = len(self.heads)
        anchors, templates, template_scores = _near_best(self.templates, *beam.templates)
        template_scores *= self.tuning.template
        first_template = np.searchsorted(anchors, np.arange(words + 1))
        takes, gives = (
            best_by_key(keys, anchors, templates, template_scores, words)
            for keys in (automaton.takes, automaton.gives)
        )
        return Candidates(
            first_template,
            templates.astype(np.int32),
            automaton.first_states[templates],
            template_scores,
            takes,
            gives,
            *self._links(beam),
            most_crossed(self._spans) <= beam.crossing,
            self.tuning.span * self._spans,
            self._chain_rows,
            self._chain_scores,
        )

    def _links(self, beam: Beam) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        words = len(self.heads)
        dependents, heads, scores = _near_best(self.heads, *beam.heads)
        scores *= self.tuning.link
        rows = np.full((words, words + 1), -1, np.int32)
        rows[dependents, heads] = np.arange(len(heads))
        classes, _ = self._run.projected_pairs("site", self._linked, dependents + 1, heads)
        classes[:, : self._sites] = self.tuning.site * log_softmax(classes[:, : self._sites])
        classes[:, self._sites :] = self.tuning.filler * log_softmax(classes[:, self._sites :])
        return rows[:, 1:].copy(), scores, classes, np.where(rows[:, 0] >= 0, scores[rows[:, 0]], -np.inf)


def _brackets(
    run: Pass, between: np.ndarray, lengths: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For (sentence, start, end): the log odds of a bracket, and its row in the scores of chains."""
    batch, times, width = between.shape
    positions = np.arange(times)
    possible = (positions > positions[:, None]) & (positions <= lengths[:, None, None])
    spans = np.where(possible, run.all_pairs("span", between)[0], -np.inf)
    floors = np.full(batch * times, _LEAST_LABELLED, np.float32)
    starts, ends, _ = best_of_rows(spans.reshape(-1, times), _MOST_LABELLED, floors)
    rows = np.zeros((batch * times, times), np.int32)
    rows[starts, ends] = np.arange(1, len(starts) + 1)
    chains, _ = run.some_pairs("chain", between.reshape(-1, width), starts, starts - starts % times + ends)
    scores = np.vstack([np.full(chains.shape[1], _UNLABELLED, np.float32), log_softmax(chains)])
    return spans, rows.reshape(spans.shape), scores


def _near_best(scores: np.ndarray, most: int, margin: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rows, columns, and scores less their row's best."""
    tops = scores.max(axis=1)
    rows, columns, kept = best_of_rows(scores, most, tops - np.float32(margin))
    return rows, columns, (kept - tops[rows]).astype(np.float64)
