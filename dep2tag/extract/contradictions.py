"""Pairs that contradict each other: the same sentence, or the same phrase and link, with two structures."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import accumulate

from msgspec import Struct

from dep2tag.extract.pairs import Pair
from dep2tag.trees.edits import RENUMBERED, edits_between
from dep2tag.trees.phrase import EMPTY_TAG, WRAPPERS, Tree
from dep2tag.trees.sentence import Sentence, dependents_of, top_down

SENTENCE, PHRASE = "sentence", "phrase"

_LONGEST_PHRASE = 30  # words; it keeps the time linear


class Variant(Struct):
    """One structure, how many times it was given, and the first sentence that has it."""

    count: int
    file: str
    line: int
    id: str
    subtree: str


class Contradiction(Struct):
    """`link` is a phrase's label and head, after the written rules. The commonest variant is first."""

    scope: str
    words: str
    link: str
    variants: list[Variant]


class _Phrase(Struct, gc=False):
    key: int  # a hash of its words, tags and links, and of its head
    pair: int
    head: int  # a position
    start: int
    end: int
    shape: int = 0


def find_contradictions(pairs: list[Pair]) -> list[Contradiction]:
    """Sentences first, then phrases; of each, those that were seen most often."""
    by_words = defaultdict[tuple[str, ...], list[Pair]](list)
    for pair in pairs:
        by_words[tuple(pair.source.words)].append(pair)
    sentences = [found for group in by_words.values() if len(group) > 1 and (found := _of_sentence(group))]
    phrases = list(_of_phrases([group[0] for group in by_words.values()]))
    return sorted(
        sentences + phrases,
        key=lambda found: (found.scope != SENTENCE, -sum(variant.count for variant in found.variants)),
    )


def _of_sentence(pairs: list[Pair]) -> Contradiction | None:
    by_tree = defaultdict[str, list[Pair]](list)
    for pair in pairs:
        by_tree[str(_unwrapped(pair.tree))].append(pair)
    first, *others = sorted(by_tree.values(), key=len, reverse=True)
    tree, differing = _unwrapped(first[0].tree), []
    for group in others:
        edits = edits_between(tree, _unwrapped(group[0].tree))
        if all(edit.kind == RENUMBERED for edit in edits):
            first = first + group
        else:
            differing.append((group, edits))
    if not differing:
        return None
    is_one_edit = len(differing) == 1 == len(edits := differing[0][1])
    variants = [_variant(first[0], len(first), [edits[0].old if is_one_edit else tree])]
    for group, _ in differing:
        variants.append(
            _variant(group[0], len(group), [edits[0].new if is_one_edit else _unwrapped(group[0].tree)])
        )
    return Contradiction(SENTENCE, " ".join(first[0].source.words), "", variants)


def _unwrapped(tree: Tree) -> Tree:
    only = tree.children[0]
    return only if tree.category in WRAPPERS and len(tree.children) == 1 and isinstance(only, Tree) else tree


def _variant(pair: Pair, count: int, trees: list[Tree]) -> Variant:
    source = pair.source
    return Variant(count, source.file, source.line, source.id, " ".join([str(tree) for tree in trees]))


def _of_phrases(pairs: list[Pair]) -> Iterator[Contradiction]:
    """Shortest first, so that a longer phrase is left out where one inside it already tells the story."""
    phrases = [_phrases(pair.ruled, number) for number, pair in enumerate(pairs)]
    counts = Counter([phrase.key for own in phrases for phrase in own])
    alike = defaultdict[int, list[_Phrase]](list)
    for pair, own in zip(pairs, phrases, strict=True):
        if repeated := [phrase for phrase in own if counts[phrase.key] > 1]:
            spans = _Spans(pair.tree)
            for phrase in repeated:
                phrase.shape = spans.shape(phrase)
                alike[phrase.key].append(phrase)
    disputed = [group for group in alike.values() if len({phrase.shape for phrase in group}) > 1]
    told = defaultdict[int, set[int]](set)
    spans_of = cache(lambda number: _Spans(pairs[number].tree))
    for group in sorted(disputed, key=lambda group: group[0].end - group[0].start):
        by_shape = defaultdict[int, list[_Phrase]](list)
        for phrase in group:
            by_shape[phrase.shape].append(phrase)
        variants = sorted(by_shape.values(), key=len, reverse=True)
        odd = [phrase for variant in variants[1:] for phrase in variant]
        if any(told[phrase.pair].isdisjoint(range(phrase.start, phrase.end)) for phrase in odd):
            for phrase in odd:
                told[phrase.pair].update(range(phrase.start, phrase.end))
            shown = [
                _variant(pairs[first.pair], 1 + len(rest), spans_of(first.pair).cover(first))
                for first, *rest in variants
            ]
            yield _of_phrase(pairs[group[0].pair].ruled, group[0], shown)


def _of_phrase(sentence: Sentence, phrase: _Phrase, variants: list[Variant]) -> Contradiction:
    token = sentence.tokens[phrase.head - 1]
    link = f"{token.deprel} of {sentence.tokens[token.head - 1].form}"
    return Contradiction(PHRASE, " ".join(sentence.words[phrase.start : phrase.end]), link, variants)


def _phrases(sentence: Sentence, pair: int) -> list[_Phrase]:
    """Each unbroken phrase that has a head."""
    tokens, dependents = sentence.tokens, dependents_of(sentence.heads)
    ends = [0, *accumulate([not token.empty for token in tokens])]
    built: dict[int, tuple[int, int, int, int]] = {}  # a phrase's hash, start, end and number of words
    phrases = []
    for position in reversed(top_down(dependents)):
        token, start, end = tokens[position - 1], ends[position - 1], ends[position]
        size, key = end - start, hash((token.form.lower(), token.xpos, token.upos, token.deprel))
        for other in dependents[position]:
            inner, first, last, words = built[other]
            key, size = hash((key, inner, other < position)), size + words
            start, end = first if first < start else start, last if last > end else end
        built[position] = key, start, end, size
        if token.head and 0 < size == end - start <= _LONGEST_PHRASE:
            head = tokens[token.head - 1]
            lemma = head.form.lower() if head.lemma == "_" else head.lemma
            key = hash((key, lemma, head.xpos, position < token.head))
            phrases.append(_Phrase(key, pair, position, start, end))
    return phrases


class _Spans:
    """The highest node over each run of a tree's words, with a hash of its structure, less the indices."""

    def __init__(self, tree: Tree) -> None:
        self._nodes: dict[tuple[int, int], tuple[int, Tree]] = {}
        self._visit(tree, 0)

    def shape(self, phrase: _Phrase) -> int:
        whole = self._nodes.get((phrase.start, phrase.end))
        return whole[0] if whole else hash(tuple([shape for shape, _ in self._largest(phrase)]))

    def cover(self, phrase: _Phrase) -> list[Tree]:
        return [node for _, node in self._largest(phrase)]

    def _largest(self, phrase: _Phrase) -> Iterator[tuple[int, Tree]]:
        start = phrase.start
        while start < phrase.end:
            end = next(end for end in range(phrase.end, start, -1) if (start, end) in self._nodes)
            yield self._nodes[start, end]
            start = end

    def _visit(self, node: Tree, start: int) -> tuple[int, int]:
        end, shape = start, hash((node.category, node.tags) if node.tags else node.category)
        for child in node.children:
            if not isinstance(child, str):
                end, inner = self._visit(child, end)
                shape = hash((shape, inner))
            elif node.category == EMPTY_TAG:
                return start, hash((shape, child))
            else:
                end += 1
        self._nodes[start, end] = shape, node
        return end, shape
