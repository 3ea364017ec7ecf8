"""All the learnt steps in their order: links, ECs, antecedents, spines and levels, function tags."""

import heapq
import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from dep2tag.convert.ranking.antecedents import AntecedentModel, learn_antecedents
from dep2tag.convert.ranking.attachment import AttachmentModel, learn_attachment
from dep2tag.convert.ranking.empty_categories import EmptyModel, learn_empty_categories, without_learnt
from dep2tag.convert.ranking.encoding import Encoder, Forest
from dep2tag.convert.ranking.function_tags import FunctionTagModel, learn_function_tags
from dep2tag.convert.ranking.reordering import COPIES, reordered
from dep2tag.convert.ranking.spines import OWN_TAG, Built, SpineModel, learn_spines
from dep2tag.convert.ranking.training import Trainer
from dep2tag.extract.analysis import Analysis, Ranked
from dep2tag.extract.pairs import Pair
from dep2tag.learning.blas import one_thread
from dep2tag.rules.profile import Profile
from dep2tag.trees.phrase import EMPTY_TAG
from dep2tag.trees.sentence import Sentence


@dataclass
class Ranker:
    spines: SpineModel
    attachment: AttachmentModel | None = None
    empty_categories: EmptyModel | None = None
    antecedents: AntecedentModel | None = None
    function_tags: FunctionTagModel | None = None

    def rank(
        self, encoder: Encoder, sources: list[Sentence], sentences: list[Sentence], most: int
    ) -> list[list[Ranked]]:
        """For each sentence its `most` best analyses. They share one DS_const."""
        with one_thread():
            forest = encoder.encode(sources, sentences)
            link_scores, ec_scores = np.zeros(len(forest.heads)), [0.0] * len(sentences)
            if self.attachment:
                sentences, link_scores = self.attachment.reattach(forest, sentences)
                forest = forest.relinked(sentences)
            if self.empty_categories:
                before = sentences
                sentences, ec_scores = self.empty_categories.insert(forest, sentences)
                forest = encoder.encode(sources, sentences)
                link_scores = _spread(link_scores, before, sentences)
            if self.antecedents:
                sentences = self.antecedents.coindex(forest, sentences)
            is_empty = np.array([token.empty for sentence in sentences for token in sentence.tokens])
            built = self.spines.build(forest, is_empty, most, link_scores)
            ranked = [
                list(islice(_best_first(sentence, built, start, score), most))
                for sentence, start, score in zip(sentences, forest.starts.tolist(), ec_scores, strict=False)
            ]
            if self.function_tags:
                _add_function_tags(self.function_tags, forest, ranked)
        return ranked


def _spread(scores: np.ndarray, before: list[Sentence], after: list[Sentence]) -> np.ndarray:
    """The nodes' scores, with 0 for those that have been inserted."""
    old_ids = ({token.id for token in sentence.tokens} for sentence in before)
    is_old = [
        token.id in ids for ids, sentence in zip(old_ids, after, strict=True) for token in sentence.tokens
    ]
    spread = np.zeros(len(is_old))
    spread[is_old] = scores
    return spread


def _add_function_tags(model: FunctionTagModel, forest: Forest, ranked: list[list[Ranked]]) -> None:
    """Tags follow from the tree, so the best tree's certainty of them stands for every rank."""
    for rank in range(max(map(len, ranked))):
        analyses = [own[rank].analysis if rank < len(own) else None for own in ranked]
        scores = model.add_tags(forest, analyses)
        for own, score in zip(ranked, scores, strict=True) if rank == 0 else ():
            for entry in own:
                entry.score += score


def _best_first(sentence: Sentence, built: Built, start: int, shared_score: float) -> Iterator[Ranked]:
    """The heads choose independently, so the next best tree changes one more head's rank."""
    tokens = sentence.tokens
    end = start + len(tokens)
    bottoms = [
        (EMPTY_TAG, category) if token.empty and category not in (EMPTY_TAG, OWN_TAG)
        else (EMPTY_TAG,) if token.empty
        else (token.tag if category == OWN_TAG else category,)
        for token, category in zip(tokens, built.preterminals[start:end], strict=True)
    ]  # fmt: skip
    own_scores = built.scores[0][start:end]
    queue: list[tuple[float, tuple[int, ...]]] = [(-sum(own_scores), (0,) * len(tokens))]
    while queue:
        cost, ranks = heapq.heappop(queue)
        spines = [
            bottom + built.spines[rank][node]
            for node, (bottom, rank) in enumerate(zip(bottoms, ranks, strict=True), start)
        ]
        levels = [
            built.levels[ranks[token.head - 1]][node] + len(bottoms[token.head - 1]) - 1 if token.head else 0
            for node, token in enumerate(tokens, start)
        ]
        yield Ranked(Analysis(sentence, spines, levels), shared_score - cost, own_scores)
        last_changed = max((place for place, rank in enumerate(ranks) if rank), default=0)
        for place, rank in enumerate(ranks[last_changed:], last_changed):
            if rank + 1 < len(built.scores) and built.scores[rank + 1][start + place] > -np.inf:
                loss = built.scores[rank][start + place] - built.scores[rank + 1][start + place]
                heapq.heappush(queue, (cost + loss, (*ranks[:place], rank + 1, *ranks[place + 1 :])))


def learn_ranker(pairs: list[Pair], profile: Profile, trainer: Trainer) -> Ranker | None:
    """None if the pairs have no phrases to learn from."""
    encoder = Encoder(profile)
    if any(pair.is_bundled for pair in pairs):
        pairs = pairs + [pair for pair in pairs if not pair.is_bundled]  # the user's own count twice
    sources = [pair.source for pair in pairs]
    analyses = [pair.unwrapped for pair in pairs]
    with one_thread():
        taught = list(zip(sources, analyses, strict=True))
        if profile.any_order and all(pair.is_bundled for pair in pairs):
            chance = random.Random(trainer.seed)
            taught += [
                (p.source, reordered(p.unwrapped, profile, copy, chance))
                for copy in range(COPIES)
                for p in pairs
            ]
        forest = encoder.encode(
            [source for source, _ in taught], [analysis.sentence for _, analysis in taught]
        )
        spines = learn_spines(forest, [analysis for _, analysis in taught], profile, trainer)
        if spines is None:
            return None
        if len(taught) > len(pairs):
            forest = encoder.encode(sources, [analysis.sentence for analysis in analyses])
        ranker = Ranker(spines, function_tags=learn_function_tags(forest, analyses, trainer))
        bare, fillings = zip(*map(without_learnt, analyses), strict=True)
        if any(fillings):
            ranker.antecedents = learn_antecedents(forest, analyses, trainer)
            ranker.empty_categories = learn_empty_categories(
                encoder.encode(sources, bare), [*fillings], trainer
            )
        ruled = [pair.ruled for pair in pairs]
        ranker.attachment = learn_attachment(encoder.encode(sources, ruled), ruled, analyses, trainer)
    return ranker
