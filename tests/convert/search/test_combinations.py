"""The search against every analysis of a sentence, each cut into etrees by the extractor."""

import random
from itertools import product

import pytest

from dep2tag.convert.search.building import analysis_of
from dep2tag.convert.search.by_counts import goes_to
from dep2tag.convert.search.combinations import Combinations
from dep2tag.convert.search.options import Option
from dep2tag.extract.analysis import Analysis
from dep2tag.extract.etrees import Cutter
from dep2tag.extract.frames import Frames
from dep2tag.extract.outlines import etree_of
from dep2tag.rules.profile import Profile
from tests.convert.samples import sentence

HIGHEST = 2  # phrases in an etree, without its layers
SENTENCES = [
    "l/T/2/mod v/T/0/root r/T/2/mod",
    "l/T/3/mod n/T/3/arg v/T/0/root r/T/3/mod",
    "v/T/0/root r/T/1/mod n/T/1/arg",
    "d/T/2/mod n/T/3/arg v/T/0/root",
    "v/T/0/root r/T/1/mod d/T/2/mod",
]


def layouts(word, below, adjuncts, binary):
    """Every spine, with every way to hang the dependents on it that crosses no branches."""
    for height in range(HIGHEST + adjuncts + 1 if below else 2):
        for spine, levels in product(
            product("AB", repeat=height), product(range(1, height + 1), repeat=len(below))
        ):
            left = [level for other, level in zip(below, levels, strict=True) if other < word][::-1]
            right = list(levels[len(left) :])
            if (
                left == sorted(left)
                and right == sorted(right)
                and not (binary and len(set(levels)) < len(levels))
            ):
                yield ("T", *spine), dict(zip(below, levels, strict=True))


def every_analysis(frames, binary):
    """Each analysis, as its spines and levels, with its words' etrees."""
    cutter, words = Cutter(binary), frames.word_positions
    choices = [
        list(layouts(word, below, len(below) - len(frames.fixed(word)), binary))
        for word, below in enumerate(frames.dependents[1:], 1)
    ]
    for chosen in product(*choices):
        levels = {other: level for _, own in chosen for other, level in own.items()}
        analysis = Analysis(
            frames.sentence, [spine for spine, _ in chosen], [levels.get(word, 0) for word in words]
        )
        steps = cutter.cut(analysis, frames.arguments, frames.dependents)
        yield (
            (*analysis.spines, *analysis.levels),
            [etree_of(cutter.templates[step.template].text) for step in steps],
        )


class Listed:
    def __init__(self, scores):
        self.scores = scores

    def options(self, word, site, tops, is_open):
        listed = self.scores[word - 1].items()
        return [
            Option(etree, score, etree.outline.spine[-1]) for etree, score in listed if goes_to(etree, site)
        ]


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("text", SENTENCES)
def test_the_search_lists_each_combination_once_and_best_first(text, binary):
    chance, ds = random.Random(text), sentence(text)
    profile = Profile("own", {"profile.toml": f"format = 1\nbinary = {str(binary).lower()}"})
    frames = Frames(ds, [token.deprel == "arg" for token in ds.tokens], profile)
    analyses = dict(every_analysis(frames, binary))
    scores = [
        {
            etree: -chance.random()
            for etree in sorted(set(own), key=str)
            if len(etree.outline.spine) <= HIGHEST + 1 and chance.random() < 0.8
        }
        for own in zip(*analyses.values(), strict=True)
    ]
    expected = {
        analysis: sum(own[etree] for own, etree in zip(scores, etrees, strict=True))
        for analysis, etrees in analyses.items()
        if all(etree in own for own, etree in zip(scores, etrees, strict=True))
    }
    assert len(expected) > 10

    start, found = Analysis(ds, [()] * len(ds.tokens), [0] * len(ds.tokens)), []
    for combination in Combinations(frames, Listed(scores), {}).best_first(set()):
        analysis = analysis_of(combination, frames, start)
        found.append(((*analysis.spines, *analysis.levels), combination.score))
    assert len(found) == len(expected)
    assert dict(found) == pytest.approx(expected)
    assert [score for _, score in found] == pytest.approx(sorted(expected.values(), reverse=True))
    assert next(Combinations(frames, Listed(scores), {}, beam=0).best_first(set())).score == pytest.approx(
        found[0][1]
    )
