"""Random small grammars, and all their short derivations, listed one by one from the model's accessors."""

import random
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from dep2tag.ostag.model import Counts, GenerativeModel
from dep2tag.trees.derivation import ADJOIN, ROOT, SUBSTITUTE, Step
from dep2tag.trees.grammar import parse_grammar
from dep2tag.trees.phrase import Tree
from dep2tag.trees.replay import derive
from dep2tag.trees.template import Kind

INITIAL = [
    "(S X! b)", "(S (X a) X!)", "(S X! (@S (T <>)) X!)", "(X (S a))", "(X (X (-NONE- *)) b)",
    "(X (@X (T <>)) S!)", "(S (X[NA] a) (X ε))", "(X (T <>) (T <>))", "(X E! a)",
]  # fmt: skip
AUXILIARY = [
    "(X a X* b)", "(X (T <>) @X*)", "(X X* (T <>))", "(X @X* b)", "(X b X*)", "(X (S a X*))",
    "(X (X X* b))", "(S (X a S*) b)", "(S (@S (X S*) a))", "(X (X a (S X*)))", "(S E! S* a)",
    "(X a X* (-NONE- *))", "(E a E* b)", "(E E* b)",
]  # fmt: skip
WORDLESS = ["(X S!)", "(S X!)", "(X ε)", "(X X! X!)", "(X (S X*))", "(X (-NONE- *) X*)", "(S ε)"]
ALWAYS = ["(S X! a)", "(S b)", "(X (T <>))", "(E (-NONE- *))"]
RARELY = 0.004


@dataclass
class Listed:
    probability: float
    etrees: list[Step]
    words: tuple[str, ...]
    tree: Tree


def random_model(seed, settings, cyclic=False):
    """Each parameter is drawn anew, so that no two sites agree by accident."""
    chance = random.Random(seed)
    trees = ALWAYS + chance.sample(INITIAL, 3) + chance.sample(AUXILIARY, 4)
    rare = chance.sample(WORDLESS, 3) if cyclic else []
    lines = [f"t{number:02} {tree}" for number, tree in enumerate(trees + rare)]
    for number, tree in enumerate(trees):
        if "<>" in tree:
            lines += [f"word t{number:02} {word} {chance.randint(1, 5)}" for word in "ab"]
    model = GenerativeModel.from_grammar(parse_grammar(lines), settings, smoothing=0)
    groups = model.structure.layout.groups
    weights = np.random.default_rng(seed).uniform(0.2, 1, len(groups.group))
    is_first = np.diff(groups.group, prepend=-1) > 0
    weights[is_first & (groups.template < 0)] *= 12  # stopping is likely, so that derivations end
    weights[groups.template >= len(trees)] *= RARELY
    return model.reestimated(Counts(weights, model.counts.pairs, model.counts.pair_counts), smoothing=0)


def derivations(model, most_words, least_probability=0.0):
    """By sentence, the derivations with few enough words and enough probability."""
    templates = model.grammar.templates
    sizes = {name: sum(map(_is_word, tree.nodes.values())) for name, tree in templates.items()}
    listed = defaultdict(list)

    def add(step, level, steps, tasks, probability, room):
        room -= sizes[step.template]
        if room >= 0 and probability > least_probability:
            nodes = templates[step.template].nodes.items()
            places = [address for address, node in nodes if node.kind in (Kind.INNER, Kind.SLOT)]
            more = [(len(steps), address, level, None, 0) for address in places]
            expand([*steps, step], more + tasks, probability, room)

    def expand(steps, tasks, probability, room):
        if not tasks:
            for derivation in _with_words(model, steps, probability):
                listed[derivation.words].append(derivation)
            return
        (number, address, level, previous, order), *rest = tasks
        host = steps[number].template
        if address in templates[host].slots:
            for name in templates:
                weight = model.substitution(host, address, name)
                add(Step(name, 0, SUBSTITUTE, number, address), 0, steps, rest, probability * weight, room)
            return
        expand(steps, rest, probability * model.stop(host, address, previous, level), room)
        for name in templates:
            if room >= sizes[name] and (weight := model.adjoin(host, address, name, previous, level)):
                step, again = (
                    Step(name, 0, ADJOIN, number, address, order),
                    (number, address, level, name, order + 1),
                )
                add(
                    step,
                    model.level_of(host, address, level),
                    steps,
                    [again, *rest],
                    probability * weight,
                    room,
                )

    for name in templates:
        add(Step(name, 0, ROOT), 0, [], [], model.start(name), most_words)
    return listed


def _is_word(node):
    return node.kind in (Kind.ANCHOR, Kind.WORD)


def _with_words(model, steps, probability):
    templates = model.grammar.templates
    choices = [((), probability)]
    for name, address in _yield(0, "0", [], steps, templates):
        weights = [(word, model.word(name, address, word)) for word in "ab"]
        choices = [
            ((*words, word), total * weight) for words, total in choices for word, weight in weights if weight
        ]
    return [Listed(total, steps, words, derive(steps, words, templates)) for words, total in choices]


def _yield(number, address, foot, steps, templates):
    template = templates[steps[number].template]
    here = [other for other, step in enumerate(steps) if (step.parent, step.address) == (number, address)]
    node = template.nodes[address]
    if node.kind == Kind.FOOT:
        return foot
    leaves = [(template.name, address)] if _is_word(node) else []
    for _, place in template.children.get(address, ()):
        leaves += _yield(number, place, foot, steps, templates)
    for other in sorted(here, key=lambda other: steps[other].order):
        leaves = _yield(other, "0", leaves, steps, templates)
    return leaves


def shape(steps):
    """A derivation, whatever the order of its steps."""

    def below(number):
        children = [other for other, step in enumerate(steps) if step.parent == number]
        return tuple(
            sorted(
                (steps[other].address, steps[other].order, steps[other].template, below(other))
                for other in children
            )
        )

    return below(-1)
