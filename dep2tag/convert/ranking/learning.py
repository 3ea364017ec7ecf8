"""Train each model of a ranker on the pairs."""

import random

from dep2tag.convert.ranking.antecedents import learn_antecedents
from dep2tag.convert.ranking.attachment import learn_attachment
from dep2tag.convert.ranking.empty_categories import learn_empty_categories, without_learnt
from dep2tag.convert.ranking.encoding import Encoder
from dep2tag.convert.ranking.function_tags import learn_function_tags
from dep2tag.convert.ranking.ranker import Ranker
from dep2tag.convert.ranking.reordering import COPIES, reordered
from dep2tag.convert.ranking.spines import learn_spines
from dep2tag.convert.ranking.training import Trainer
from dep2tag.extract.pairs import Pair
from dep2tag.learning.blas import one_thread
from dep2tag.rules.profile import Profile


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
