"""Derivations, as they stand in `derivations.jsonl`."""

from msgspec import Struct

from dep2tag.trees.sentence import Change, Predicate, Sentence
from dep2tag.trees.template import ROOT_ADDRESS

DERIVATION_VERSION = 2

ROOT = "root"
SUBSTITUTE = "substitute"
ADJOIN = "adjoin"


class Argument(Struct, omit_defaults=True, gc=False):
    """`function` is what it would be in the active voice; an adjunct with a numbered role has none.

    `word` is the number of its head word, or 0 if it is silent.
    """

    label: str
    function: str = ""
    word: int = 0
    marker: str = ""
    role: str = ""


class Valency(Struct, omit_defaults=True, gc=False):
    """What one occurrence of a verb takes. `compound` is its particle, or a light verb's noun."""

    lemma: str
    arguments: list[Argument] = []
    compound: str = ""
    roleset: str = ""


class Step(Struct, omit_defaults=True):
    """One etree and where it goes.

    `anchor` is its word's number, from 1, or 0 in an unlexicalised tree. `parent` is the place of
    another step in the same list, from 0, and `address` a node of that step's template. Of several
    trees that adjoin at one node, the one with the lowest `order` is innermost. `backoff` says what
    made the etree. `indices` maps its own addresses to suffixes such as `-1`.

    `label` and `role` are those of its link, and `labelling` is the key of its template's use in the grammar.

    From `convert`: the word's `frame`, and its `coarse_frame` where the etree is not that of an exact rule;
    whether a matching rule was `passed_over`; the place of the `override` that decided;
    the `convention` that ruled out the first choice of etree or site, or whether `--closed` did;
    and a verb's `valency`.
    """

    template: str
    anchor: int
    operation: str
    parent: int = -1
    address: str = ""
    order: int = 0
    backoff: str = ""
    indices: dict[str, str] | None = None
    frame: str = ""
    coarse_frame: str = ""
    passed_over: bool = False
    override: str = ""
    convention: str = ""
    closed: bool = False
    label: str = ""
    role: str = ""
    labelling: str = ""
    valency: Valency | None = None


class Place(Struct, frozen=True):
    etree: int
    address: str = ROOT_ADDRESS


class TreeSet(Struct, frozen=True):
    """Two etrees with a dominance link: the node above the antecedent dominates the trace."""

    index: int
    antecedent: Place
    trace: Place


class Unmet(Struct, frozen=True):
    """An override, by its file and line, that could not be met at a word."""

    word: int
    override: str


class Layer(Struct, omit_defaults=True):
    """A dependency tree as columns. Heads are positions; `empty` lists the positions of silent nodes."""

    forms: list[str]
    tags: list[str]
    heads: list[int]
    labels: list[str]
    ids: list[int] = []  # left out where ids and positions agree
    empty: list[int] = []

    @classmethod
    def of(cls, sentence: Sentence) -> "Layer":
        tokens = sentence.tokens
        ids = [token.id for token in tokens]
        return cls(
            [token.form for token in tokens],
            [token.upos if token.xpos == "_" else token.xpos for token in tokens],
            [token.head for token in tokens],
            [token.deprel for token in tokens],
            [] if ids == list(range(1, len(ids) + 1)) else ids,
            [position for position, token in enumerate(tokens, 1) if token.empty],
        )

    def word_positions(self) -> list[int]:
        """The position of each of the sentence's words."""
        empty = set(self.empty)
        return [position for position in range(1, len(self.forms) + 1) if position not in empty]


class Alternative(Struct, omit_defaults=True):
    """One of the k best derivations, with the flattened tree that it gives."""

    etrees: list[Step]
    score: float | None = None
    tree: str = ""
    tree_sets: list[TreeSet] = []
    log_probability: float | None = None


class Derivation(Struct, omit_defaults=True):
    """A sentence's derivation. Its `<>` leaves take the words in order."""

    version: int
    id: str
    words: list[str]
    etrees: list[Step]
    tree_sets: list[TreeSet] = []
    score: float | None = None
    confidence: float | None = None
    # From `convert`:
    ds: Layer | None = None
    ds_const: Layer | None = None
    changes: list[Change] = []
    predicates: list[Predicate] = []
    unmet: list[Unmet] = []
    breaches: list[str] = []  # the names of the conventions that the tree breaks
    # From `parse`; logarithms are natural, surprisal is in bits:
    fallback: bool = False
    log_probability: float | None = None
    sentence_log_probability: float | None = None
    surprisal: list[float | None] = []
    # With --k-best or --all, best first, this derivation included:
    alternatives: list[Alternative] = []
    capped: bool = False
    line: int = 0  # from `parse`: where the sentence starts in its file
    offsets: list[tuple[int, int]] = []  # from `parse --raw`: each word's characters in that file

    def with_alternatives(self) -> "list[Derivation | Alternative]":
        return [self, *self.alternatives]

    def links(self) -> list[int | None]:
        """For each word, the word whose etree its own goes into: 0 at the root, None if there is none."""
        links: list[int | None] = [None] * len(self.words)
        for step in self.etrees:
            if step.anchor:
                links[step.anchor - 1] = 0 if step.parent < 0 else self.etrees[step.parent].anchor or None
        return links

    def labels(self) -> list[str]:
        """For each word, the label of its link, or "". Version 1 has them in DS_const alone."""
        layer = self.ds_const
        if self.version == 1 and layer and len(layer.labels) == len(layer.forms):
            labels = [layer.labels[position - 1] for position in layer.word_positions()]
            if len(labels) == len(self.words):
                return labels
        by_word = {step.anchor: step.label for step in self.etrees}
        return [by_word.get(word, "") for word in range(1, len(self.words) + 1)]
