"""The kernels and `--all` against plain enumeration."""

import itertools
import math

import numpy as np
import pytest

import dep2tag
from dep2tag.convert.converter import Converter, Request
from dep2tag.convert.enumeration import all_derivations, named_sets
from dep2tag.convert.etree_sets import EtreeSets, RuleIndex
from dep2tag.convert.ranking.attachment_kernel import best_projective_tree
from dep2tag.convert.ranking.encoding import Encoder
from dep2tag.convert.ranking.spine_kernel import TEMPERATURE, Inventory, choose
from dep2tag.errors import Dep2tagError
from dep2tag.extract.conversion_rules import marked
from dep2tag.rules.profile import load_profile
from dep2tag.rules.projectivity import is_projective
from dep2tag.trees.derivation import Step
from dep2tag.trees.replay import derive
from dep2tag.trees.sentence import dependents_of, top_down
from tests.convert.samples import sentence, write_pairs


@pytest.mark.parametrize("seed", range(12))
def test_the_best_projective_tree(seed):
    random = np.random.default_rng(seed)
    count = 1 + seed % 5
    arcs = np.where(
        random.random((count + 1, count + 1)) < 0.2, -np.inf, random.normal(size=(count + 1,) * 2)
    )
    words = np.arange(1, count + 1)
    arcs[words - 1, words] = random.normal(size=count)  # so that some tree exists
    trees = [
        heads
        for heads in itertools.product(range(count + 1), repeat=count)
        if heads.count(0) == 1 and len(top_down(dependents_of(heads))) == count and is_projective(list(heads))
    ]
    assert tuple(best_projective_tree(arcs)) == max(trees, key=lambda heads: arcs[heads, words].sum())


SPINES = [(), (0,), (0, 1), (1, 1), (1, 0, 1)]
PARENTS, PLACES, EDGES, ACROSS, OUTPUTS = 5, 7, 19, 27, 35


def projections(lefts, rights, is_punctuation, binary):
    """Every (spine's number, categories, levels of the left, levels of the right), dependents inside out."""
    for height in range(4 + lefts + rights):
        levels = range(1, height + 1)
        for categories in itertools.product((0, 1), repeat=height):
            for left in itertools.combinations_with_replacement(levels, lefts):
                for right in itertools.combinations_with_replacement(levels, rights):
                    spine = tuple(
                        category
                        for level, category in enumerate(categories, 1)
                        if level == 1 or category != categories[level - 2] or level not in left + right
                    )
                    phrases = [n for n, skip in zip(left + right, is_punctuation, strict=True) if not skip]
                    if spine in SPINES and not (binary and len(set(phrases)) < len(phrases)):
                        yield SPINES.index(spine), categories, left, right


def plain_score(logits, inventory, head, spine, categories, left, right):
    score = logits[head, spine]
    for level, category in enumerate(categories, 1):
        below = categories[level - 2] if level > 1 else 2
        if level not in left + right and category != below:
            score += inventory.alone[category, below]
        for step, own, other in ((-1, left, right), (1, right, left)):
            across = any(n < level for n in other) + 2 * (level in other) + 4 * any(n > level for n in other)
            here = [rank for rank, n in enumerate(own) if n == level]
            for rank in here:
                row = logits[head + step * (rank + 1)]
                edge = (rank == here[0]) + 2 * (rank == here[-1]) + 4 * (level == len(categories))
                score += row[inventory.places[category, below, int(rank == here[0])]]
                score += (row[PARENTS + category] + row[EDGES + edge] + row[ACROSS + across]) / 2
    return score / TEMPERATURE


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize(("lefts", "rights"), [(0, 0), (1, 0), (0, 2), (1, 1), (2, 1), (1, 2)])
def test_the_k_best_projections_and_their_probabilities(lefts, rights, binary):
    random = np.random.default_rng(lefts + 3 * rights)
    words = [f"w/T/{0 if place == lefts else lefts + 1}/l" for place in range(lefts + rights + 1)]
    star = [sentence(" ".join(words))]
    forest = Encoder(load_profile("plain")).encode(star, star)
    forest.is_punctuation[:] = random.random(len(words)) < 0.3
    padded = np.array([[*spine, -1, -1, -1][:3] for spine in SPINES])
    places = PLACES + np.arange(12).reshape(2, 3, 2)
    inventory = Inventory(padded, places, random.normal(size=(2, 3)), PARENTS, EDGES, ACROSS, binary)
    logits = random.normal(size=(len(words), OUTPUTS)).astype(np.float32)
    inside_out = [*range(lefts - 1, -1, -1), *range(lefts + 1, len(words))]
    scores = {
        (found[1], found[2] + found[3]): plain_score(logits, inventory, lefts, *found)
        for found in projections(lefts, rights, forest.is_punctuation[inside_out], binary)
    }
    total = math.log(sum(map(math.exp, scores.values())))
    expected = sorted(scores.values(), reverse=True)[:20]

    choice = choose(logits, forest.heads, forest.is_punctuation, inventory, 20)
    assert np.isfinite(choice.scores[:, lefts]).sum() == len(expected)
    for rank, score in enumerate(expected):
        assert choice.scores[rank, lefts] == pytest.approx(score - total, abs=1e-3)
        categories = tuple(choice.categories[slice(*choice.spine_ends[rank, lefts])])
        assert scores.pop((categories, tuple(choice.levels[rank, inside_out]))) == pytest.approx(
            score, abs=1e-4
        )


AMBIGUOUS = [
    ("l/R/2/mod v/V/0/root r/R/2/mod", "(S (VP (R l) (VP (VP (V v)) (R r))))"),
    ("l/R/2/mod v/V/0/root r/R/2/mod", "(S (R l) (VP (V v) (R r)))"),
    ("l/R/2/mod v/V/0/root r/R/2/mod", "(S (S (RP (R l)) (VP (V v))) (R r))"),
    ("n/N/3/subject l/R/3/mod v/V/0/root", "(S (NP (N n)) (R l) (VP (V v)))"),
    ("n/N/2/subject v/V/0/root", "(S (XP (N n)) (VP (V v)))"),
    ("n/N/2/subject v/V/0/root", "(S (VP (NP (N n)) (V v)))"),
    ("n/N/2/subject v/V/0/root a/R/2/other", "(S (NP (N n)) (VP (V v) (R a)))"),
]


def plain_enumeration(best, sets, templates, words):
    """Table 2, steps 18 to 21: every etree for every word, at every node, in every order."""
    found = set()
    for names in itertools.product(*sets):
        sites = [list(templates[names[step.parent]].nodes) if step.parent >= 0 else [""] for step in best]
        for addresses in itertools.product(*sites):
            for orders in itertools.permutations(range(len(names))):
                steps = [
                    Step(name, step.anchor, step.operation, step.parent, address, order)
                    for name, step, address, order in zip(names, best, addresses, orders, strict=True)
                ]
                try:
                    found.add(str(derive(steps, words, templates).flattened()))
                except Dep2tagError:
                    continue
    return found


@pytest.mark.parametrize("text", ["l/R/2/mod v/V/0/root r/R/2/mod", "n/N/3/subject l/R/3/mod v/V/0/root"])
def test_all_is_the_set_that_plain_enumeration_gives(tmp_path, text):
    rules = dep2tag.extract_rules(*write_pairs(tmp_path, "pairs", AMBIGUOUS), profile="plain")._rule_set
    ds, cutter = sentence(text), Converter(rules, Request()).cutter
    guess = rules.ranker.rank(Encoder(rules.profile), [ds], [ds])[0]
    analysis, frames = marked(guess.analysis, rules.arguments)
    best, sets = (
        cutter.cut(analysis, frames.arguments, frames.dependents),
        EtreeSets(frames, RuleIndex(rules.table)),
    )
    expected = plain_enumeration(
        best, named_sets(best, sets, {}, cutter.templates), cutter.templates, ds.words
    )
    assert len(expected) > 3

    found, is_capped = all_derivations(best, sets, {}, cutter.templates, 1000)
    assert sorted(str(derive(steps, ds.words, cutter.templates).flattened()) for steps in found) == sorted(
        expected
    )
    assert (found[0], is_capped) == (best, False)
    few, is_capped = all_derivations(best, sets, {}, cutter.templates, 3)
    assert (len(few), is_capped) == (3, True)
