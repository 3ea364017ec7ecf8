"""Everything that the network has a number for, and derivations as numbered examples."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from msgspec import Struct

from dep2tag.errors import Dep2tagError
from dep2tag.supertagger.shapes import Shape, shape_of
from dep2tag.trees.derivation import Derivation
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.phrase import Tree
from dep2tag.trees.replay import derive

OTHER = 0  # the number of every class that is too rare for one of its own
UNLABELLED = -1

_MOST_CLASSES = 256

Chain = tuple[str, ...]  # the categories of the brackets over one span, upwards


class Inventory(Struct):
    templates: list[str]  # commonest first
    features: list[str]  # the BiLSTM's; none with a pretrained encoder
    sites: list[str]
    fillers: list[str]
    chains: list[Chain]
    tags: list[str]  # of the dependency treebank, which need not be the preterminals


class Annotation(NamedTuple):
    """What one derivation teaches. An empty string or UNLABELLED is not known."""

    words: list[str]
    templates: list[str]
    tags: list[str]
    heads: list[int]
    sites: list[str]
    fillers: list[str]
    chains: dict[tuple[int, int], Chain]


class Example(NamedTuple):
    words: list[str]
    labels: np.ndarray  # (words, 5): template, tag, head, site, filler
    brackets: np.ndarray  # (spans, 3): start, end, chain


def shapes_of(grammar: Grammar) -> dict[str, Shape]:
    """The usable templates, commonest first."""
    names = sorted(grammar.templates, key=lambda name: (-grammar.counts[name], name))
    return {name: shape for name in names if (shape := shape_of(grammar.templates[name]))}


def annotate(derivations: Iterable[Derivation], grammar: Grammar) -> Iterator[Annotation]:
    """Fallbacks are left out: their glue teaches nothing."""
    shapes = shapes_of(grammar)
    sites = {name: shape.sites() for name, shape in shapes.items()}
    fillers = {name: shape.filler for name, shape in shapes.items()}
    for derivation in derivations:
        if derivation.fallback or not derivation.words:
            continue
        words, steps = derivation.words, derivation.etrees
        try:
            chains = chains_of(derive(steps, words, grammar.templates))
        except Dep2tagError as error:
            raise Dep2tagError(error.reason, sentence_id=derivation.id) from None
        heads = [UNLABELLED if head is None else head for head in derivation.links()]
        blank = [""] * len(words)
        annotation = Annotation(words, [*blank], _tags(derivation), heads, [*blank], [*blank], chains)
        for step in steps:
            if step.anchor and step.template in shapes:
                word = step.anchor - 1
                annotation.templates[word] = step.template
                if heads[word] > 0:
                    annotation.sites[word] = sites.get(steps[step.parent].template, {}).get(step.address, "")
                    annotation.fillers[word] = fillers[step.template]
        yield annotation


def _tags(derivation: Derivation) -> list[str]:
    layer = derivation.ds
    if layer is None or not len(layer.tags) == len(layer.forms) == len(derivation.words) + len(layer.empty):
        return [""] * len(derivation.words)
    tags = [layer.tags[position - 1] for position in layer.word_positions()]
    return ["" if tag == "_" else tag for tag in tags[: len(derivation.words)]]


def chains_of(tree: Tree) -> dict[tuple[int, int], Chain]:
    """The brackets that flattening keeps, by span. Words lie between the positions 0 to n."""
    chains: dict[tuple[int, int], Chain] = {}

    def walk(node: Tree, start: int) -> int:
        if node.is_preterminal:
            return start if node.is_empty_leaf else start + 1
        end = start
        for child in node.children:
            end = end + 1 if isinstance(child, str) else walk(child, end)
        if end > start and not node.added:
            chains[start, end] = (*chains.get((start, end), ()), node.category)
        return end

    walk(tree, 0)
    return chains


def take_inventory(
    annotations: Sequence[Annotation], shapes: Mapping[str, Shape], features: list[str]
) -> Inventory:
    def commonest(names: Iterable[str]) -> list[str]:
        return ["", *(name for name, _ in Counter(filter(None, names)).most_common(_MOST_CLASSES - 1))]

    chains = Counter(chain for each in annotations for chain in each.chains.values())
    return Inventory(
        templates=list(shapes),
        features=features,
        sites=commonest(site for each in annotations for site in each.sites),
        fillers=commonest(filler for each in annotations for filler in each.fillers),
        chains=[(), *(chain for chain, _ in chains.most_common(_MOST_CLASSES - 1))],
        tags=commonest(tag for each in annotations for tag in each.tags),
    )


class Numbering:
    """The inventory's lists, turned round."""

    def __init__(self, inventory: Inventory) -> None:
        self.templates = _numbered(inventory.templates)
        self.sites = _numbered(inventory.sites)
        self.fillers = _numbered(inventory.fillers)
        self.tags = _numbered(inventory.tags)
        self.chains = {chain: number for number, chain in enumerate(inventory.chains)}

    def example(self, annotation: Annotation) -> Example:
        def classes(names: list[str], numbers: dict[str, int]) -> list[int]:
            return [numbers.get(name, OTHER) if name else UNLABELLED for name in names]

        labels = [
            [self.templates.get(name, UNLABELLED) for name in annotation.templates],
            classes(annotation.tags, self.tags),
            annotation.heads,
            classes(annotation.sites, self.sites),
            classes(annotation.fillers, self.fillers),
        ]
        brackets = [(*span, self.chains.get(chain, OTHER)) for span, chain in annotation.chains.items()]
        return Example(
            annotation.words,
            np.array(labels, np.int32).T,
            np.array(brackets, np.int32).reshape(-1, 3),
        )


def _numbered(names: list[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}
