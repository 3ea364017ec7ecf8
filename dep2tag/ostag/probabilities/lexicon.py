"""The probability of a word at a leaf: by template, backed off to the preterminal and the word's class."""

import numpy as np

from dep2tag.ostag.arrays import summed, totals
from dep2tag.ostag.probabilities.clues import needed_clues
from dep2tag.ostag.probabilities.counts import Counts
from dep2tag.ostag.probabilities.layout import Layout
from dep2tag.ostag.probabilities.vocabulary import RARE, Vocabulary
from dep2tag.trees.shapes import plain_symbol, word_addresses
from dep2tag.trees.template import Kind, parent_address

TEMPLATE_BACKOFF = 5.0  # the weight of a template's count of distinct words
NEW_TAG_COUNT = 0.3  # shared out among the tags that a known word might yet be seen with
# Guesses too unlikely to matter get no probability, which makes an unpruned chart many times smaller.
LEAST_NEW_TAG = 0.003  # as a share of a word's uses
FREQUENCY_BANDS = 9  # each twice the one before; the last is too frequent for any new tag
LEAST_OPEN_COUNT, LEAST_OPEN_SHARE = 2.5, 0.002  # a template below both, of its tag, keeps to its own words
CLASS_BACKOFF = 4.0  # how many words the tags of a wider class count for
RECENT_WORDS = 200


class Emitters:
    """The kinds of leaf that take a word: each tag, then lexicalised templates, then fixed words."""

    def __init__(self, layout: Layout) -> None:
        leaves = []
        categories = {}
        for name, template in layout.templates.items():
            addresses = word_addresses(template)
            anchors = sum(template.nodes[address].kind == Kind.ANCHOR for address in addresses)
            own = name if layout.settings.lexicalised and anchors == 1 else ""
            for address in addresses:
                leaf, parent = template.nodes[address], template.nodes[parent_address(address)]
                tag = plain_symbol(parent)
                categories[tag] = parent.category
                key = (leaf.category, "", tag) if leaf.kind == Kind.WORD else ("", own, tag)
                leaves.append((name, address, key))
        self.tags = sorted(categories)
        self.categories = [categories[tag] for tag in self.tags]
        keys = sorted({key for *_, key in leaves} | {("", "", tag) for tag in self.tags})
        numbers = {key: number for number, key in enumerate(keys)}
        self.at = {(name, address): numbers[key] for name, address, key in leaves}
        self.tag = np.array([numbers["", "", tag] for *_, tag in keys], np.int64)
        self.fixed: dict[str, list[int]] = {}
        for number, (word, _, _) in enumerate(keys):
            if word:
                self.fixed.setdefault(word, []).append(number)
        self.open_count = sum(not word for word, _, _ in keys)
        self.needs = np.zeros(len(keys), np.int64)
        for name, address, (_, own, _) in leaves:
            if own:
                self.needs[self.at[name, address]] = needed_clues(layout.templates[name], address)
        self._leaf_templates = np.array([layout.numbers[name] for name, _ in self.at], np.int64)
        self._leaf_emitters = np.array(list(self.at.values()), np.int64)

    def __len__(self) -> int:
        return len(self.tag)

    def tags_by_name(self) -> dict[str | None, np.ndarray]:
        """For each category or symbol that a word may stand under, whether each tag answers to it."""
        tags, categories = np.array(self.tags, object), np.array(self.categories, object)
        return {name: (tags == name) | (categories == name) for name in {*self.tags, *self.categories}}

    def uses(self, tree_counts: np.ndarray) -> np.ndarray:
        """How often each emitter is used, given how often each template is."""
        return totals(self._leaf_emitters, tree_counts[self._leaf_templates], len(self))


class Lexicon:
    """P(terminal | emitter). Over all terminals, words and classes, it sums to one for each emitter."""

    def __init__(self, emitters: Emitters, vocabulary: Vocabulary, counts: Counts, smoothing: float) -> None:
        self.emitters = emitters
        self.vocabulary = vocabulary
        self._recent: dict[str, np.ndarray] = {}
        terminals, self._emitter = np.divmod(counts.pairs, max(len(emitters), 1))
        self._starts = np.searchsorted(terminals, np.arange(len(vocabulary) + 1))
        self._counts = counts.pair_counts
        self._tag = emitters.tag[self._emitter]
        self._estimate_tags(terminals, smoothing)
        seen = totals(self._emitter, self._counts, emitters.open_count)
        distinct = totals(self._emitter, np.minimum(self._counts, 1), emitters.open_count)
        strength = np.where(seen > 0, smoothing * TEMPLATE_BACKOFF * np.maximum(distinct, 1), 1)
        tag_seen = totals(self._tag, self._counts, len(emitters.tags))[emitters.tag[: len(seen)]]
        strength[(seen > 0.5) & (seen < LEAST_OPEN_COUNT) & (seen < LEAST_OPEN_SHARE * tag_seen)] = 0
        self._own = 1 / (seen + strength)
        self._backoff = strength * self._own
        self._own[: len(emitters.tags)] = 0
        self._backoff[: len(emitters.tags)] = 1

    def _estimate_tags(self, terminals: np.ndarray, smoothing: float) -> None:
        """Give each terminal a count of unseen uses, which its class shares out among the tags."""
        vocabulary, tag_count = self.vocabulary, len(self.emitters.tags)
        word_count, class_count = len(vocabulary.words), len(vocabulary.classes)
        classes = np.concatenate([vocabulary.word_classes, np.arange(class_count)])
        frequency = totals(terminals, self._counts, len(vocabulary))
        rare = (frequency[terminals] < RARE + 0.5) | (terminals >= word_count)
        codes = classes[terminals[rare]] * tag_count + self._tag[rare]
        by_class = totals(codes, self._counts[rare], class_count * tag_count).reshape(class_count, tag_count)
        once = frequency[:word_count] * (frequency[:word_count] < 1.5)
        unseen_classes = totals(vocabulary.word_classes, once, class_count) + NEW_TAG_COUNT
        self._unseen = smoothing * np.concatenate([np.full(word_count, NEW_TAG_COUNT), unseen_classes])
        bands = np.zeros(len(vocabulary), np.int64)  # 0 for a class
        bands[:word_count] = np.log2(frequency[:word_count].clip(1, 2 ** (FREQUENCY_BANDS - 2))) + 1
        least = LEAST_NEW_TAG * np.append(1, 2.0 ** np.arange(FREQUENCY_BANDS - 1) / NEW_TAG_COUNT)
        shares = _tags_by_class(by_class, vocabulary.wider)[:, None, :]
        kept = shares >= least[:, None] * shares.max(axis=2, keepdims=True, initial=0)
        kept[0, 0] = True  # the widest class takes every tag, so that a given tag can always hold
        self._row = classes * FREQUENCY_BANDS + bands
        self._new_tags = (shares * kept).reshape(class_count * FREQUENCY_BANDS, tag_count)
        seen = totals(self._tag, self._counts, tag_count)
        self._tag_totals = seen + totals(self._row, self._unseen, len(self._new_tags)) @ self._new_tags
        self._wordless = seen == 0

    def probabilities(self, terminal: int) -> np.ndarray:
        """P(terminal | emitter) for the emitters that are not fixed words."""
        pairs = slice(self._starts[terminal], self._starts[terminal + 1])
        by_tag = totals(self._tag[pairs], self._counts[pairs], len(self._tag_totals))
        by_tag += self._unseen[terminal] * self._new_tags[self._row[terminal]]
        np.divide(by_tag, self._tag_totals, out=by_tag, where=~self._wordless)
        by_tag[self._wordless] = 1 / len(self.vocabulary)
        result: np.ndarray = self._backoff * by_tag[self.emitters.tag[: len(self._backoff)]]
        result[self._emitter[pairs]] += self._counts[pairs] * self._own[self._emitter[pairs]]
        return result

    def probability(self, emitter: int, word: str) -> float:
        if emitter >= self.emitters.open_count:
            return float(emitter in self.emitters.fixed.get(word, ()))
        column = self._recent.get(word)  # the full-TAG parser asks about each word for every tree
        if column is None:
            if len(self._recent) > RECENT_WORDS:
                self._recent.clear()
            column = self._recent[word] = self.probabilities(self.vocabulary.terminal(word))
        return float(column[emitter])


def _tags_by_class(counts: np.ndarray, wider: np.ndarray) -> np.ndarray:
    """P(tag | class), (classes, tags), from the rare words' counts in their narrowest classes."""
    counts = counts.copy()
    for number in range(len(counts) - 1, 0, -1):
        counts[wider[number]] += counts[number]
    result = np.full_like(counts, 1 / max(counts.shape[1], 1))
    for number, row in enumerate(counts):
        result[number] = (row + CLASS_BACKOFF * result[wider[number]]) / (row.sum() + CLASS_BACKOFF)
    return result


def pair_arrays(
    pairs: dict[tuple[int, str], float], emitters: Emitters, vocabulary: Vocabulary
) -> tuple[np.ndarray, np.ndarray]:
    """Counts by emitter and word, in the form that `Counts` keeps."""
    codes = [vocabulary.terminal(word) * len(emitters) + emitter for emitter, word in pairs]
    return summed([np.array(codes, np.int64)], [np.array(list(pairs.values()), np.float64)])
