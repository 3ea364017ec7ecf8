"""All the learnt steps in their order: links, ECs, traces, spines and levels, function tags, indices."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from operator import add

import numpy as np

from dep2tag.convert.ranking.antecedents import AntecedentModel
from dep2tag.convert.ranking.attachment import AttachmentModel
from dep2tag.convert.ranking.displacement import DisplacementModel
from dep2tag.convert.ranking.empty_categories import EmptyModel
from dep2tag.convert.ranking.encoding import Encoder, Forest
from dep2tag.convert.ranking.function_tags import FunctionTagModel
from dep2tag.convert.ranking.index_nodes import IndexModel
from dep2tag.convert.ranking.released_ecs import GapModel
from dep2tag.convert.ranking.spines import SpineModel
from dep2tag.extract.analysis import Analysis, Layout, Ranked, Spine
from dep2tag.learning.blas import one_thread
from dep2tag.trees.sentence import Sentence, dependents_of


@dataclass
class Ranker:
    spines: SpineModel
    attachment: AttachmentModel | None = None
    empty_categories: EmptyModel | GapModel | None = None
    antecedents: AntecedentModel | None = None
    function_tags: FunctionTagModel | None = None
    displacement: DisplacementModel | None = None
    indices: IndexModel | None = None

    def rank(self, encoder: Encoder, sources: list[Sentence], sentences: list[Sentence]) -> list[Ranked]:
        """Each sentence's best analysis."""
        with one_thread():
            forest = encoder.encode(sources, sentences)
            link_scores, ec_scores = np.zeros(len(forest.heads)), [0.0] * len(sentences)
            if self.attachment:
                sentences, link_scores = self.attachment.reattach(forest, sentences)
                forest = forest.relinked(sentences)
            for model in self.empty_categories, self.displacement:
                if model:
                    before = sentences
                    sentences, scores = model.insert(forest, sentences)
                    forest, ec_scores = encoder.encode(sources, sentences), [*map(add, ec_scores, scores)]
                    link_scores = _spread(link_scores, before, sentences)
            if self.antecedents:
                sentences = self.antecedents.coindex(forest, sentences)
            logits = self.spines.logits(forest)
            built = self.spines.build(logits, forest.heads, forest.is_punctuation, most=1)
            bottoms = self.spines.bottoms(
                logits, [token for sentence in sentences for token in sentence.tokens]
            )
            token_scores = (built.scores[0] + link_scores).tolist()
            ranked = []
            for sentence, (start, end), score in zip(
                sentences, pairwise(forest.starts.tolist()), ec_scores, strict=True
            ):
                own = slice(start, end)
                analysis = _analysis(sentence, bottoms[own], built.spines[0][own], built.levels[0][own])
                others = partial(self._layouts, forest, logits, bottoms[own], start, analysis)
                ranked.append(
                    Ranked(
                        analysis,
                        score + sum(token_scores[own]),
                        token_scores[own],
                        built.scores[0][own],
                        others,
                    )
                )
            if self.function_tags:
                scores = self.function_tags.add_tags(forest, [each.analysis for each in ranked])
                for each, score in zip(ranked, scores, strict=True):
                    each.score += score
            if self.indices:
                links = self.indices.links(forest, [each.analysis for each in ranked])
                for each, own_links in zip(ranked, links, strict=True):
                    each.links = own_links
        return ranked

    def _layouts(
        self,
        forest: Forest,
        logits: np.ndarray,
        bottoms: list[Spine],
        start: int,
        best: Analysis,
        words: Collection[int],
        most: int,
    ) -> dict[int, list[Layout]]:
        own, count = slice(start, start + len(bottoms)), len(bottoms)
        built = self.spines.build(
            logits[own], np.minimum(forest.heads[own] - start, count), forest.is_punctuation[own], most
        )
        dependents, layouts = dependents_of(best.sentence.heads), {}
        for word in words:
            bottom, first = bottoms[word - 1], built.scores[0][word - 1]
            layouts[word] = [
                Layout(
                    bottom + spines[word - 1],
                    [levels[other - 1] + len(bottom) - 1 for other in dependents[word]],
                    scores[word - 1] - first,
                )
                for scores, spines, levels in zip(built.scores, built.spines, built.levels, strict=True)
                if scores[word - 1] > -np.inf
            ]
        if self.function_tags:
            with one_thread():
                self.function_tags.tag_layouts(forest, start, best, layouts)
        return layouts


def _analysis(sentence: Sentence, bottoms: list[Spine], spines: list[Spine], levels: list[int]) -> Analysis:
    raised = [
        level + len(bottoms[token.head - 1]) - 1 if token.head else 0
        for token, level in zip(sentence.tokens, levels, strict=True)
    ]
    return Analysis(sentence, [*map(add, bottoms, spines)], raised)


def _spread(scores: np.ndarray, before: list[Sentence], after: list[Sentence]) -> np.ndarray:
    """The nodes' scores, with 0 for those that have been inserted."""
    old_ids = ({token.id for token in sentence.tokens} for sentence in before)
    is_old = [
        token.id in ids for ids, sentence in zip(old_ids, after, strict=True) for token in sentence.tokens
    ]
    spread = np.zeros(len(is_old))
    spread[is_old] = scores
    return spread
