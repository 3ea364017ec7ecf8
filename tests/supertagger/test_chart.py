"""The forest against every derivation that `replay` accepts."""

import itertools
import math
import random
from collections import Counter, defaultdict

import numpy as np
import pytest

from dep2tag.errors import Dep2tagError
from dep2tag.supertagger import chart, decoding
from dep2tag.supertagger.encoders.bilstm import BiLSTM
from dep2tag.supertagger.inventory import OTHER, Inventory, chains_of, shapes_of
from dep2tag.supertagger.model import LexicalModel
from dep2tag.supertagger.network import weight_shapes
from dep2tag.supertagger.selection import best_of_rows, most_crossed
from dep2tag.supertagger.tuning import Beam, Tuning
from dep2tag.trees.derivation import ADJOIN, ROOT, SUBSTITUTE, Step
from dep2tag.trees.grammar import parse_grammar
from dep2tag.trees.replay import derive
from tests.supertagger.toy import SMALL

EXACT = Beam((99, math.inf), (99, math.inf), (10**6, math.inf), math.inf)
GRAMMAR = parse_grammar("""
    start S
    start A
    bare (A <>)
    phrase (A (W <>))
    twice (A (A (W <>)))
    closed (A[NA] (W <>))
    clause (S A! (@S (A (W <>)) (B (-NONE- *))))
    both (S @A! (W <>) A{OBJ}!)
    deep (A (@A (W <>)) (B (-NONE- *) A!))
    left_sister (A (W <>) @A*)
    right_sister (A @A* (A (W <>)))
    left_level (A (W <>) A*)
    right_level (A A* (W <>))
    right_slot (A @A* (W <>) A!)
    outer (S (A (W <>)) @S*)
""")
SHAPES = shapes_of(GRAMMAR)


def random_scores(seed):
    """A model with random weights, and its scores for a sentence whose words may take a few templates."""
    noise = np.random.default_rng(seed)
    inventory = Inventory(
        templates=list(SHAPES),
        features=["other", "<", ">", *(f"w{word}" for word in "abcd")],
        sites=["", *sorted({site for shape in SHAPES.values() for site in shape.sites().values()})],
        fillers=["", *sorted({shape.filler for shape in SHAPES.values()})],
        chains=[(), ("A",), ("S",), ("A", "A"), ("A", "S")],
        tags=[""],
    )
    encoder = BiLSTM(inventory.features)
    shapes = encoder.shapes(SMALL) | weight_shapes(SMALL, inventory)
    weights = {name: 0.3 * noise.standard_normal(shape, np.float32) for name, shape in shapes.items()}
    model = LexicalModel(GRAMMAR, inventory, SMALL, weights, encoder, Tuning())
    words = list("abcd"[: 1 + seed % 4])
    scores = model.scores(words)
    root = noise.integers(len(words))
    for word, row in enumerate(scores.templates):
        sure = "twice" if word == root else "left_sister" if word < root else "right_sister"
        allowed = [list(SHAPES).index(sure), *noise.permutation(len(row))[: 3 if len(words) == 4 else 7]]
        row[np.setdiff1d(np.arange(len(row)), allowed)] = -np.inf
    return model, words, scores


def attachments(names, word):
    template = GRAMMAR.templates[names[word]]
    if not template.is_auxiliary:
        yield ROOT, -1, ""
    for head, name in enumerate(names):
        host = GRAMMAR.templates[name]
        places = [level.address for level in SHAPES[name].levels] if template.is_auxiliary else host.slots
        for address in places if head != word else ():
            if host.nodes[address].symbol == template.root.symbol:
                yield ADJOIN if template.is_auxiliary else SUBSTITUTE, head, address


def every_derivation(words, scores):
    choices = [
        [name for name, score in zip(SHAPES, row, strict=True) if score > -np.inf] for row in scores.templates
    ]
    for names in itertools.product(*choices):
        for links in itertools.product(*(attachments(names, word) for word in range(len(words)))):
            piles = defaultdict(list)
            for word, link in enumerate(links):
                piles[link].append(word)
            for orders in itertools.product(*map(itertools.permutations, piles.values())):
                order = {word: place for pile in orders for place, word in enumerate(pile)}
                steps = [Step(names[word], word + 1, *link, order[word]) for word, link in enumerate(links)]
                try:
                    tree = derive(steps, words, GRAMMAR.templates)
                except Dep2tagError:
                    continue
                yield steps, tree


def has_sisters_in_order(steps):
    sides = {
        (step.parent, step.address, step.order): SHAPES[step.template]
        for step in steps
        if step.operation == ADJOIN
    }
    return not any(
        inner and inner.foot.added and outer.foot.added and inner.side < outer.side
        for (head, address, order), outer in sides.items()
        for inner in [sides.get((head, address, order - 1))]
    )


def score_of(steps, tree, model, given):
    """Brackets off the path to an anchor are not scored; here those are the B."""
    inventory, total = model.inventory, 0.0
    for word, step in enumerate(steps):
        places = range(given.first_template[word], given.first_template[word + 1])
        total += next(
            given.template_scores[at]
            for at in places
            if inventory.templates[given.templates[at]] == step.template
        )
        if step.operation == ROOT:
            total += given.root_scores[word]
            continue
        row = given.link_rows[word, step.parent]
        site = inventory.sites.index(SHAPES[steps[step.parent].template].sites()[step.address])
        filler = len(inventory.sites) + inventory.fillers.index(SHAPES[step.template].filler)
        total += given.link_scores[row] + given.class_scores[row, site] + given.class_scores[row, filler]
    for span, chain in scored_chains(tree).items():
        column = inventory.chains.index(chain) if chain in inventory.chains else OTHER
        total += given.span_scores[span] + given.chain_scores[given.chain_rows[span], column]
    return float(total)


def scored_chains(tree):
    chains = {span: tuple(name for name in chain if name != "B") for span, chain in chains_of(tree).items()}
    return {span: chain for span, chain in chains.items() if chain}


def brackets(tree):
    chains = scored_chains(tree).items()
    return [
        (span, name, chain[:place].count(name)) for span, chain in chains for place, name in enumerate(chain)
    ]


def test_forest_holds_each_derivation_once_with_its_score():
    seen = 0
    for seed in range(32):
        model, words, scores = random_scores(seed)
        given = scores.candidates(model.decoder.automaton, EXACT)
        everything = list(every_derivation(words, scores))
        expected = {
            repr(steps): (score_of(steps, tree, model, given), tree)
            for steps, tree in everything
            if has_sisters_in_order(steps)
        }
        parse = model.decoder.parse(scores, [EXACT], 10**6, "derivation")
        found = [score for score, _ in parse.derivations]
        assert sorted(repr(steps) for _, steps in parse.derivations) == sorted(expected)
        assert found == pytest.approx([expected[repr(steps)][0] for _, steps in parse.derivations], abs=1e-4)
        assert found == pytest.approx(sorted(found, reverse=True))
        # One order of sisters loses no tree.
        assert {str(tree.flattened()) for _, tree in everything} == {
            str(tree.flattened()) for _, tree in expected.values()
        }
        if found:
            assert parse.confidence == pytest.approx(math.exp(found[0] - np.logaddexp.reduce(found)))
            assert model.decoder.parse(scores, [EXACT], 1, "derivation").derivations[0][0] == pytest.approx(
                found[0]
            )
        seen += len(found)
    assert seen > 500


@pytest.mark.parametrize("seed", [2, 3, 6, 7, 10])
def test_bracket_decoding_has_the_most_expected_brackets(seed, monkeypatch):
    monkeypatch.setattr(decoding, "TIE_BREAK", 0)
    model, words, scores = random_scores(seed)
    ranked = model.decoder.parse(scores, [EXACT], 10**6, "derivation").derivations
    total = np.logaddexp.reduce([score for score, _ in ranked])
    found = [brackets(derive(steps, words, GRAMMAR.templates)) for _, steps in ranked]
    chances = Counter()
    for (score, _), each in zip(ranked, found, strict=True):
        chances.update(dict.fromkeys(each, math.exp(score - total)))

    def gain(chosen):
        return sum(chances[bracket] - decoding.BRACKET_COST for bracket in chosen)

    [(score, steps)] = model.decoder.parse(scores, [EXACT], 1, "brackets").derivations
    best = pytest.approx(max(map(gain, found)), abs=0.01)
    assert (score, gain(brackets(derive(steps, words, GRAMMAR.templates)))) == (best, best)


def test_beam_widens_until_a_derivation_is_found():
    model, _, scores = random_scores(2)
    scores.templates[:, list(SHAPES).index("left_sister")] = 50  # no word is left to be the root
    narrow = EXACT._replace(templates=(1, 1))
    assert model.decoder.parse(scores, [narrow], 1, "derivation").derivations == []
    parse = model.decoder.parse(scores, [narrow, EXACT], 1, "derivation")
    assert (len(parse.derivations), parse.widenings) == (1, 1)


def test_chart_grows_and_has_a_limit(monkeypatch):
    model, _, scores = random_scores(3)
    expected = model.decoder.parse(scores, [EXACT], 5, "derivation")
    monkeypatch.setattr(chart, "_FIRST_CAPACITY", 2)
    assert model.decoder.parse(scores, [EXACT], 5, "derivation") == expected
    monkeypatch.setattr(chart, "_LAST_CAPACITY", 8)
    assert expected.derivations and not model.decoder.parse(scores, [EXACT], 5, "derivation").derivations


def test_most_crossed():
    noise = random.Random(0)
    spans = {span: float(noise.randrange(-99, 99)) for span in itertools.combinations(range(8), 2)}
    table = np.full((8, 8), -np.inf, np.float32)
    for span, score in spans.items():
        table[span] = score
    for start, end in spans:
        crossing = [
            score
            for (left, right), score in spans.items()
            if left < start < right < end or start < left < end < right
        ]
        assert most_crossed(table)[start, end] == max(crossing, default=-np.inf)


@pytest.mark.parametrize("most", [1, 3, 20])
def test_best_of_rows(most):
    noise = np.random.default_rng(most)
    table, floors = noise.integers(8, size=(9, 12)).astype(np.float32), np.arange(-1, 8, dtype=np.float32)
    wanted = [
        (row, column, table[row, column])
        for row in range(9)
        for column in np.argsort(-table[row], kind="stable")[:most]
        if table[row, column] > floors[row]
    ]
    assert list(zip(*best_of_rows(table, most, floors), strict=True)) == wanted
