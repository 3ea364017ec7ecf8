"""Fill charts for sentences and trees: seeds from the lexicon, pruning, and EM's expected counts."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dep2tag.ostag.arrays import summed, totals
from dep2tag.ostag.chart.coarse import CoarseParser
from dep2tag.ostag.chart.observation import Observation
from dep2tag.ostag.chart.records import SEED, Lattice
from dep2tag.ostag.chart.weighted import Filled, NoRoom, Tally, WeightedRules
from dep2tag.ostag.probabilities.clues import ALL_CLUES
from dep2tag.ostag.probabilities.counts import Counts
from dep2tag.ostag.probabilities.lexicon import Lexicon
from dep2tag.ostag.probabilities.settings import MAX_PARSE_WORDS
from dep2tag.ostag.reduction.labels import Extent
from dep2tag.ostag.reduction.rules import Reading
from dep2tag.ostag.reduction.structure import Structure
from dep2tag.trees.phrase import EMPTY_TAG

MIN_RULES_TO_PRUNE = 2_000  # a smaller grammar is parsed exactly, and its counts may not be frequencies
MAX_CACHED_SEEDS = 4_000_000
UNUSED_TREE_COUNT = 0.05  # keeps every template in the coarse grammar
RARE_TREE_COUNT = 4  # a template seen less often is needed in new text less than its count suggests
NODE_BEAM = 1e-4  # the least posterior of a node in the coarse pass
# The least estimated posterior of an item, by the sentence's length. A lexicalised grammar has many more
# items in a cell, so its beams narrow sooner.
ITEM_BEAMS = {20: 1e-6, 90: 2e-5, MAX_PARSE_WORDS: 1e-3}
SPINE_ITEM_BEAMS = {20: 5e-5, 90: 1e-3}  # with open spines, every deep tree stores its site
LEXICALISED_ITEM_BEAMS = {12: 2e-6, 20: 1e-5, 35: 1.5e-4, 90: 1e-3}
WIDENINGS = (1, 1e-1, 1e-2, 1e-4, 1e-7, 0)


class Word(NamedTuple):
    """The leaves that can take a word, and P(word | tag) over all of them."""

    terminal: int
    seeds: np.ndarray
    by_tag: np.ndarray


class Parser:
    def __init__(
        self, structure: Structure, probabilities: np.ndarray, lexicon: Lexicon, tree_counts: np.ndarray
    ) -> None:
        self.structure, self.probabilities, self.lexicon = structure, probabilities, lexicon
        self.labels, self.emitters = structure.labels, structure.emitters
        self.tree_counts = tree_counts + UNUSED_TREE_COUNT
        uses = self.emitters.uses(self.tree_counts)
        self.tag_uses = totals(self.emitters.tag, uses, len(self.emitters.tags))
        self._emitter_shares = uses / self.tag_uses[self.emitters.tag]
        self._tags_named = self.emitters.tags_by_name()
        self._weighted: dict[Reading, WeightedRules] = {}
        self._words: dict[tuple[str, str | None], Word] = {}
        self._cached_seeds = 0
        self._anything = np.ones((1, self.labels.roles), np.float32)

    def weighted(self, reading: Reading) -> WeightedRules:
        if reading not in self._weighted:
            weighted = WeightedRules(self.structure.rules(reading), self.probabilities, self.labels.roles)
            if reading in (Reading.TEXT, Reading.BRACKETS):
                weighted.set_priors(self.tree_counts**2 / (self.tree_counts + RARE_TREE_COUNT))
            self._weighted[reading] = weighted
        return self._weighted[reading]

    @cached_property
    def coarse(self) -> CoarseParser:
        layout = self.structure.layout
        starts = self.probabilities[layout.start_first :][: len(layout.start_symbols)]
        return CoarseParser(layout, self.labels, self.tree_counts, starts)

    def words(self, texts: Sequence[str], tags: Sequence[str | None] | None = None) -> list[Word]:
        if len(texts) > MAX_PARSE_WORDS:
            raise NoRoom(f"the sentence has {len(texts):,} words, and the limit is {MAX_PARSE_WORDS}")
        return list(map(self.word, texts, tags or [None] * len(texts)))

    def word(self, text: str, tag: str | None = None) -> Word:
        word = self._words.get((text, tag))
        if word is None:
            vocabulary = self.lexicon.vocabulary
            word = self._word(text, vocabulary.terminal(text), tag)
            if tag and not len(word.seeds):  # a given tag holds, even for a word that never had it
                word = self._word(text, vocabulary.unknown(text), tag)
            if tag and not len(word.seeds):
                word = self._word(text, vocabulary.unknown(""), tag)
            self._cached_seeds += len(word.seeds) + len(word.by_tag)
            if self._cached_seeds > MAX_CACHED_SEEDS:
                self._words, self._cached_seeds = {}, 0
            self._words[text, tag] = word
        return word

    def _word(self, text: str, terminal: int, tag: str | None) -> Word:
        emitters = self.emitters
        weights = self.lexicon.probabilities(terminal)
        symbols = np.flatnonzero(weights > 0)
        fixed = np.array(emitters.fixed.get(text, ()), np.int64)
        symbols, weights = np.append(symbols, fixed), np.append(weights[symbols], np.ones(len(fixed)))
        kept = self._emitter_shares[symbols] > 0
        if tag in self._tags_named:
            kept &= self._tags_named[tag][emitters.tag[symbols]]
        symbols, weights = symbols[kept], weights[kept]
        tags, joint = emitters.tag[symbols], weights * self._emitter_shares[symbols]
        by_tag = totals(tags, joint, len(emitters.tags))
        seeds = np.empty(len(symbols), SEED)
        seeds["symbol"], seeds["weight"], seeds["role"] = (
            symbols,
            weights,
            Extent.NODE * self.labels.count + tags,
        )
        seeds["needs"] = emitters.needs[symbols]
        return Word(terminal, seeds, by_tag)

    def fill_sentence(
        self, words: list[Word], reading: Reading, prune: bool, crossing: np.ndarray | None = None
    ) -> Filled | None:
        """A chart with a parse, from the narrowest beam that has one. `crossing` is by start and end."""
        weighted, seeds = self.weighted(reading), [word.seeds for word in words]
        if not (prune and words and len(weighted.rules) >= MIN_RULES_TO_PRUNE):
            allowed = self._anything if crossing is None else self._uncrossed(crossing)
            filled = weighted.fill(sentence_lattice(seeds, allowed))
            return filled if filled.goal >= 0 else None
        if crossing is None:
            crossing = np.zeros((len(words) + 1, len(words) + 1), np.bool_)
        inside = self.coarse.inside(np.array([word.by_tag for word in words]), crossing)
        if inside is None:
            return None
        settings = self.structure.settings
        unlexicalised = SPINE_ITEM_BEAMS if settings.spine_adjunctions else ITEM_BEAMS
        beams = LEXICALISED_ITEM_BEAMS if settings.lexicalised else unlexicalised
        item_beam = np.exp(np.interp(np.log(len(words)), np.log([*beams]), np.log([*beams.values()])))
        for widening in WIDENINGS:
            allowed = self.coarse.allowed(inside, NODE_BEAM * widening)
            try:
                filled = weighted.fill(sentence_lattice(seeds, allowed, item_beam * widening))
            except NoRoom:
                break
            if filled.goal >= 0:
                return filled
        return None

    def _uncrossed(self, crossing: np.ndarray) -> np.ndarray:
        cells = [(start, end) for end in range(len(crossing)) for start in reversed(range(end))]
        allowed = np.ones((len(cells), len(Extent), self.labels.count), np.float32)
        allowed[np.array([crossing[cell] for cell in cells], np.bool_), Extent.NODE] = 0
        return allowed.reshape(len(cells), self.labels.roles)

    def expected_counts(self, observations: Iterable[Observation], prune: bool) -> tuple[Counts, float]:
        tallies: dict[Reading, Tally] = {}
        codes, amounts = [], []
        counts = Counts(np.zeros(len(self.probabilities)), *summed([], []))
        log_likelihood = 0.0
        for observation in observations:
            counts.sentences += 1
            reading = _reading_of(observation)
            try:
                filled, terminals = self._observe(observation, reading, prune)
            except NoRoom:
                filled = None
            if filled is None:
                counts.failed += 1
                continue
            if reading not in tallies:
                tallies[reading] = Tally(self.weighted(reading))
            uses, symbols = tallies[reading].add(filled), filled.lattice.seeds["symbol"]
            used = np.flatnonzero((uses > 0) & (symbols < self.emitters.open_count))
            units = np.searchsorted(filled.lattice.seed_starts, used, "right") - 1
            codes.append(terminals[units] * len(self.emitters) + symbols[used])
            amounts.append(uses[used])
            counts.words += int(np.count_nonzero(terminals >= 0))
            log_likelihood += filled.log_probability
        for tally in tallies.values():
            counts.parameters += tally.parameter_counts()
        counts.pairs, counts.pair_counts = summed(codes, amounts)
        return counts, log_likelihood

    def _observe(
        self, observation: Observation, reading: Reading, prune: bool
    ) -> tuple[Filled | None, np.ndarray]:
        """The observation's chart, and the terminal of each unit or -1."""
        if observation.tree is not None:
            return self._fill_tree(observation, self.weighted(reading))
        words = self.words(observation.words)
        crossing = observation.crossing() if observation.brackets else None
        terminals = np.array([word.terminal for word in words], np.int64)
        return self.fill_sentence(words, reading, prune, crossing), terminals

    def _fill_tree(
        self, observation: Observation, weighted: WeightedRules
    ) -> tuple[Filled | None, np.ndarray]:
        outline = observation.outline
        terminals, sizes = [-1] * len(outline.below), [0] * (len(outline.below) + 1)
        if outline.widths.max() > MAX_PARSE_WORDS or outline.widths.min() == 0:
            return None, np.array(terminals)
        seeds = []
        for unit, text, parent in outline.leaves:
            if parent == EMPTY_TAG:
                symbol = weighted.compiled.empties.get(text)
                seeds.append(np.array([] if symbol is None else [(1, 0, symbol, Extent.FREE)], SEED))
            else:
                word = self.word(text, parent)
                terminals[unit] = word.terminal
                seeds.append(word.seeds)
            sizes[unit + 1] = len(seeds[-1])
        marks = self.labels.tree_marks(outline.labels)
        rows, allowed = np.zeros(outline.cells, np.int64), self._anything
        if observation.derived:
            allowed, nodes = self.labels.roles_below, outline.below >= 0
            rows[outline.below[nodes]] = marks[nodes] // 2 * 2
            cells = outline.widths * (outline.widths + 1) // 2
            rows = np.repeat(rows[cells.cumsum() - 1], cells)
            rows[outline.below[nodes]] += 1
        units = outline.below, marks, outline.clues, np.cumsum(sizes)
        lattice = Lattice(outline.widths, *units, _joined(seeds), rows, allowed, 0.0)
        filled = weighted.fill(lattice)
        return filled if filled.goal >= 0 else None, np.array(terminals)


def _reading_of(observation: Observation) -> Reading:
    if observation.tree is not None:
        return Reading.DERIVED_TREE if observation.derived else Reading.FLAT_TREE
    return Reading.BRACKETS if observation.brackets else Reading.TEXT


def sentence_lattice(seeds: Sequence[np.ndarray], allowed: np.ndarray, beam: float = 0) -> Lattice:
    """`allowed` has a row for each cell, or one for all."""
    size = len(seeds)
    nothing, clues = np.full(size, -1, np.int64), np.full(size, ALL_CLUES, np.int64)
    units = nothing, nothing, clues, np.cumsum([0, *map(len, seeds)], dtype=np.int64)
    rows = np.arange(size * (size + 1) // 2, dtype=np.int64).clip(max=len(allowed) - 1)
    return Lattice(np.array([size], np.int64), *units, _joined(seeds), rows, allowed, float(beam))


def _joined(seeds: Sequence[np.ndarray]) -> np.ndarray:
    # numpy's own concatenation compares the fields of each pair of arrays, which costs more than the copy.
    return np.frombuffer(bytearray().join([part.tobytes() for part in seeds]), SEED)
