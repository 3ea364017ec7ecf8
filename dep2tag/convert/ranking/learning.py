"""Train each model of a ranker on the pairs."""

import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from dep2tag.convert.ranking.antecedents import learn_antecedents
from dep2tag.convert.ranking.attachment import learn_attachment
from dep2tag.convert.ranking.displacement import displaced, learn_displacement, without_traces
from dep2tag.convert.ranking.empty_categories import EmptyModel, from_tree_alone, learn_empty_categories
from dep2tag.convert.ranking.encoding import Encoder, Forest
from dep2tag.convert.ranking.function_tags import learn_function_tags
from dep2tag.convert.ranking.gaps import emptied
from dep2tag.convert.ranking.index_nodes import learn_indices
from dep2tag.convert.ranking.ranker import Ranker
from dep2tag.convert.ranking.reordering import COPIES, reordered
from dep2tag.convert.ranking.spines import learn_spines
from dep2tag.convert.ranking.training import Trainer
from dep2tag.extract.analysis import Analysis
from dep2tag.extract.pairs import Pair
from dep2tag.learning.blas import one_thread
from dep2tag.rules.profile import Profile
from dep2tag.trees.sentence import Sentence


def learn_ranker(
    pairs: list[Pair],
    profile: Profile,
    trainer: Trainer,
    old: Ranker | None = None,
    untaught: Sequence[Pair] = (),
) -> Ranker | None:
    """None if the pairs have no phrases to learn from. The user's come first, and then the bundled ones.

    The networks continue from those of `old`. They keep the classes of the `untaught` pairs. A brief run
    also rehearses those of them that are the user's, which come first, or a new class could take all.
    """
    encoder = Encoder(profile)
    own = sum(not pair.is_bundled for pair in pairs)
    rehearsed = sum(not pair.is_bundled for pair in untaught) if trainer.is_brief else 0
    trainer = replace(trainer, ends=(own, len(pairs) + rehearsed, len(pairs) + len(untaught)))
    copied, pairs = pairs[own:], [*pairs, *untaught]
    sources = [pair.source for pair in pairs]
    analyses = [pair.unwrapped for pair in pairs]
    with one_thread():
        taught = list(zip(sources, analyses, strict=True))
        if profile.any_order:
            chance = random.Random(trainer.seed)
            taught += [
                (pair.source, reordered(pair.unwrapped, profile, copy, chance))
                for copy in range(COPIES)
                for pair in copied
            ]
        forest = encoder.encode(
            [source for source, _ in taught], [analysis.sentence for _, analysis in taught]
        )
        spines = learn_spines(
            forest, [analysis for _, analysis in taught], profile, trainer, old.spines if old else None
        )
        if spines is None:
            return None
        if len(taught) > len(pairs):
            forest = encoder.encode(sources, [analysis.sentence for analysis in analyses])
        ranker = replace(old, spines=spines) if old else Ranker(spines)
        ranker.function_tags = learn_function_tags(forest, analyses, trainer, ranker.function_tags)
        if any(from_tree_alone(analysis.sentence) for analysis in analyses):
            _learn_silence(ranker, partial(encoder.encode, sources), forest, analyses, trainer)
        if any(analysis.indices for analysis in analyses):
            ranker.indices = learn_indices(forest, analyses, trainer, ranker.indices)
        ruled = [pair.ruled for pair in pairs]
        ranker.attachment = learn_attachment(
            encoder.encode(sources, ruled), ruled, analyses, trainer, ranker.attachment
        )
    return ranker


def _learn_silence(
    ranker: Ranker,
    encode: Callable[[Sequence[Sentence]], Forest],
    forest: Forest,
    analyses: list[Analysis],
    trainer: Trainer,
) -> None:
    """From the last step back to the first, so each model meets the sentences without what it is to add."""
    traces = displaced(analyses)
    ranker.antecedents = learn_antecedents(forest, analyses, traces, trainer, ranker.antecedents)
    sentences: Sequence[Sentence] = [analysis.sentence for analysis in analyses]
    if any(traces):
        sentences, fillings = zip(*map(without_traces, sentences, traces), strict=True)
        ranker.displacement = learn_displacement(
            encode(sentences), sentences, fillings, trainer, ranker.displacement
        )
    sentences, fillings = zip(*(emptied(each, from_tree_alone(each)) for each in sentences), strict=True)
    if any(fillings):
        old = ranker.empty_categories if isinstance(ranker.empty_categories, EmptyModel) else None
        ranker.empty_categories = learn_empty_categories(encode(sentences), analyses, fillings, trainer, old)
