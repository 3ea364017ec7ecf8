"""The network's loss on a batch of examples, and its gradient."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dep2tag.learning.optimiser import Rows
from dep2tag.learning.softmax import cross_entropy
from dep2tag.supertagger.encoders.interface import Encoder, Loss, Words
from dep2tag.supertagger.inventory import UNLABELLED, Example
from dep2tag.supertagger.layers import Pass, gathered
from dep2tag.supertagger.network import Composition, boundaries, link_scores


class Batch(NamedTuple):
    sentences: list[Words]
    words: np.ndarray  # (batch): how many
    labels: np.ndarray  # (5, batch * time): template, tag, head, site, filler
    brackets: np.ndarray  # (4, spans): sentence, start, end, chain

    @classmethod
    def of(cls, examples: Sequence[Example]) -> "Batch":
        words = np.array([len(example.labels) for example in examples])
        times = words.max() + 2
        labels = np.full((len(examples), times, 5), UNLABELLED)
        for row, example in enumerate(examples):
            labels[row, 1 : words[row] + 1] = example.labels
        sentences = np.repeat(np.arange(len(examples)), [len(example.brackets) for example in examples])
        brackets = np.concatenate([example.brackets for example in examples]).T
        return cls(
            [example.words for example in examples],
            words,
            labels.reshape(-1, 5).T,
            np.vstack([sentences, brackets]),
        )


class _Rivals(NamedTuple):
    """The templates in one step's softmax."""

    composition: Composition
    vectors: np.ndarray
    correction: np.ndarray  # the log of how many templates each stands for
    labels: np.ndarray  # each word's right one


class Objective(NamedTuple):
    encoder: Encoder
    composition: Composition
    sites: int  # how many classes of site; those of fillers follow them
    rivals: int  # see `Recipe`
    dropout: float

    def loss(self, run: Pass, batch: Batch) -> Loss:
        rivals = self._rivals(batch.labels[0], run.noise, run.weights["parts"])

        def judge(states: np.ndarray) -> tuple[Loss, np.ndarray]:
            template_loss, by_state, by_part = _templates(run, states, batch, rivals)
            link_loss, by_link = self._links(run, states, batch)
            span_loss, by_span = _spans(run, states, batch)
            loss = Loss(template_loss + link_loss + span_loss, {"parts": by_part})
            return loss, by_state + by_link + by_span

        return self.encoder.loss(run, batch.sentences, self.dropout, judge)

    def accuracy(self, run: Pass, batches: Sequence[Batch]) -> tuple[float, float]:
        """The shares of words whose best template, and whose best head, is right, before any parsing."""
        vectors = self.composition.vectors(run.weights["parts"])
        templates = heads = 0
        for batch in batches:
            states, _ = self.encoder.encode(run, batch.sentences)
            hidden, _ = run.hidden("template", states.reshape(-1, states.shape[2]))
            templates += ((hidden @ vectors.T).argmax(axis=1) == batch.labels[0]).sum()
            heads += (
                link_scores(run, states, batch.words)[0].argmax(axis=2).ravel() == batch.labels[2]
            ).sum()
        words = sum(batch.words.sum() for batch in batches)
        return float(templates / words), float(heads / words)

    def _rivals(self, gold: np.ndarray, noise: np.random.Generator | None, parts: np.ndarray) -> _Rivals:
        templates, rows = self.composition
        weights = np.ones(templates[-1] + 1, np.float32)
        rare = np.setdiff1d(np.arange(self.rivals, len(weights)), gold)
        if noise and len(rare) > self.rivals:
            weights[rare] = 0
            weights[noise.choice(rare, self.rivals, replace=False)] = len(rare) / self.rivals
        is_rival = weights > 0
        columns, chosen = np.cumsum(is_rival) - 1, is_rival[templates]
        composition = Composition(columns[templates[chosen]], rows[chosen])
        labels = np.where(gold >= 0, columns[gold], UNLABELLED)
        return _Rivals(composition, composition.vectors(parts), np.log(weights[is_rival]), labels)

    def _links(self, run: Pass, states: np.ndarray, batch: Batch) -> tuple[float, np.ndarray]:
        heads, sites, fillers = batch.labels[2:]
        times = states.shape[1]
        scores, back_scores = link_scores(run, states, batch.words)
        loss, gradient = cross_entropy(scores.reshape(-1, times), heads)
        dependents = np.flatnonzero(heads > 0)
        head_rows = dependents - dependents % times + heads[dependents]
        classes, back_classes = run.some_pairs("site", states.reshape(len(heads), -1), dependents, head_rows)
        site_loss, by_site = cross_entropy(classes[:, : self.sites], sites[dependents])
        filler_loss, by_filler = cross_entropy(classes[:, self.sites :], fillers[dependents])
        by_class = back_classes(np.hstack([by_site, by_filler])).reshape(states.shape)
        return loss + site_loss + filler_loss, back_scores(gradient.reshape(scores.shape)) + by_class


def _templates(
    run: Pass, states: np.ndarray, batch: Batch, rivals: _Rivals
) -> tuple[float, np.ndarray, Rows]:
    flat = states.reshape(len(rivals.labels), -1)
    hidden, back_hidden = run.hidden("template", flat)
    loss, gradient = cross_entropy(hidden @ rivals.vectors.T + rivals.correction, rivals.labels)
    tag_scores, back_tags = run.linear("tag", flat)
    tag_loss, by_tag = cross_entropy(tag_scores, batch.labels[1])
    by_state = (back_hidden(gradient @ rivals.vectors) + back_tags(by_tag)).reshape(states.shape)
    by_part = gathered(rivals.composition.rows, gradient.T @ hidden, rivals.composition.templates)
    return loss + tag_loss, by_state, by_part


def _spans(run: Pass, states: np.ndarray, batch: Batch) -> tuple[float, np.ndarray]:
    """Each span is a bracket or not, by a logistic loss; a bracket's chain is a softmax."""
    sentences, starts, ends, chains = batch.brackets
    between, back_between = boundaries(states)
    times = between.shape[1]
    scores, back_scores = run.all_pairs("span", between)
    positions = np.arange(times)
    possible = (positions > positions[:, None]) & (positions <= batch.words[:, None, None])
    scores = np.clip(scores, -30, 30)
    odds = np.exp(scores)
    loss = (np.log1p(odds) * possible).sum(dtype=np.float64) - scores[sentences, starts, ends].sum()
    gradient = odds / (1 + odds) * possible
    gradient[sentences, starts, ends] -= 1
    flat = between.reshape(-1, between.shape[2])
    classes, back_classes = run.some_pairs(
        "chain", flat, sentences * times + starts, sentences * times + ends
    )
    chain_loss, by_chain = cross_entropy(classes, chains)
    by_between = back_scores(gradient) + back_classes(by_chain).reshape(between.shape)
    return float(loss) + chain_loss, back_between(by_between)
