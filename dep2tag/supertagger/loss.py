"""The network's loss on a batch of examples, and its gradient."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dep2tag.learning.optimiser import Rows
from dep2tag.learning.softmax import cross_entropy
from dep2tag.supertagger.encoders.interface import Encoder, Words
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


class Objective(NamedTuple):
    encoder: Encoder
    composition: Composition
    sites: int  # how many classes of site; those of fillers follow them
    rivals: int  # see `Recipe`
    dropout: float

    def loss(self, run: Pass, batch: Batch) -> tuple[float, dict[str, Rows]]:
        """The summed loss. Gradients go into `run.slopes`; those of the tables are given back."""
        states, back = self.encoder.encode(run, batch.sentences, self.dropout)
        template_loss, by_state, by_part = self._templates(run, states, batch)
        link_loss, by_link = self._links(run, states, batch)
        span_loss, by_span = _spans(run, states, batch)
        loss = template_loss + link_loss + span_loss
        return loss, back(by_state + by_link + by_span) | {"parts": by_part}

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

    def _templates(self, run: Pass, states: np.ndarray, batch: Batch) -> tuple[float, np.ndarray, Rows]:
        templates, tags = batch.labels[:2]
        flat = states.reshape(len(tags), -1)
        numbers, correction = self._rivals(templates, run.noise)
        chosen = np.flatnonzero(numbers[self.composition.templates] >= 0)
        rivals = Composition(numbers[self.composition.templates[chosen]], self.composition.rows[chosen])
        vectors = rivals.vectors(run.weights["parts"])
        hidden, back_hidden = run.hidden("template", flat)
        labels = np.where(templates >= 0, numbers[templates], UNLABELLED)
        loss, gradient = cross_entropy(hidden @ vectors.T + correction, labels)
        tag_scores, back_tags = run.linear("tag", flat)
        tag_loss, by_tag = cross_entropy(tag_scores, tags)
        by_state = (back_hidden(gradient @ vectors) + back_tags(by_tag)).reshape(states.shape)
        return loss + tag_loss, by_state, gathered(rivals.rows, gradient.T @ hidden, rivals.templates)

    def _rivals(self, gold: np.ndarray, noise: np.random.Generator | None) -> tuple[np.ndarray, np.ndarray]:
        """Each template's column in this step's softmax, or -1, and each column's log importance weight."""
        weights = np.ones(self.composition.templates[-1] + 1, np.float32)
        rare = np.setdiff1d(np.arange(self.rivals, len(weights)), gold)
        if noise and len(rare) > self.rivals:
            weights[rare] = 0
            weights[noise.choice(rare, self.rivals, replace=False)] = len(rare) / self.rivals
        return np.where(weights > 0, np.cumsum(weights > 0) - 1, -1), np.log(weights[weights > 0])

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


def _spans(run: Pass, states: np.ndarray, batch: Batch) -> tuple[float, np.ndarray]:
    """Each span is a bracket or not, by a logistic loss; a bracket's chain is a softmax."""
    sentences, starts, ends, chains = batch.brackets
    between, back_between = boundaries(states)
    times = between.shape[1]
    scores, back_scores = run.all_pairs("span", between)
    positions = np.arange(times)
    possible = (positions > positions[:, None]) & (positions <= batch.words[:, None, None])
    odds = np.exp(np.clip(scores, -30, 30))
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
