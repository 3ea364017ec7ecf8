"""A batch of dependency trees as integer arrays: each node's attributes and its relatives."""

import re
import struct
import zlib
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from dep2tag.corpora.conll.supertags import without_own_notes
from dep2tag.kernels import flat_inner_kernel, flat_kernel, kernel
from dep2tag.learning.hashing import ABSENT, NOBODY
from dep2tag.rules.profile import Profile
from dep2tag.trees.sentence import Sentence, Token

# RULES name these in their templates, so each keeps its meaning. The kernels rely on their order.
Attribute = IntEnum(  # type: ignore[misc]
    "Attribute",
    "form lemma tag coarse shape suffix ending tag_start feats feat0 feat1 feat2 feat3 feat4 feat5 "
    "label base old_label link hint role predicate "
    "side distance left_links right_links left_tags right_tags frame size rank beyond opening branches twins",
    start=0,
)
Relative = IntEnum(  # type: ignore[misc]
    "Relative",
    "self head grand old_head source prev next prev2 next2 first last before after "
    "in0 in1 in2 out0 out1 out2 left0 left1 left2 left3 right0 right1 right2 right3 "
    "far0 far1 far2 leftmost rightmost",
    start=0,
)

_FEATS = 6
_CACHE_LIMIT = 200_000
_WORD_COLUMNS = struct.Struct(f"={Attribute.label}I")
_LINK_COLUMNS = struct.Struct("=5I")
_NUMBERS = re.compile(r"\d+")
_LINK, _TAG, _SIDE = int(Attribute.link), int(Attribute.coarse), int(Attribute.side)
_IN, _OUT, _LEFT, _FAR = map(int, (Relative.in0, Relative.out0, Relative.left0, Relative.far0))


class Forest(NamedTuple):
    """N nodes, numbered through the batch. Row N stands for no node, and is the head of each root."""

    starts: np.ndarray  # [sentences + 1]
    heads: np.ndarray  # [N]
    child_starts: np.ndarray  # [N + 2], into `children`
    children: np.ndarray  # [N], each node's dependents in word order
    attributes: np.ndarray  # [N + 1, Attribute]
    relatives: np.ndarray  # [N + 1, Relative]
    is_punctuation: np.ndarray  # [N]

    def sentences_of(self, nodes: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.starts, nodes, "right") - 1

    def relinked(self, sentences: Sequence[Sentence]) -> "Forest":
        """The same nodes, with the heads that `sentences` now have."""
        heads = _numbered([token.head for sentence in sentences for token in sentence.tokens], self.starts)
        old_heads = self.relatives[:-1, Relative.old_head].copy()
        return _forest(self.starts, heads, old_heads, self.attributes.copy(), self.is_punctuation)


def _numbered(heads: list[int], starts: np.ndarray) -> np.ndarray:
    positions = np.array(heads, np.int32)
    return np.where(positions > 0, positions + np.repeat(starts[:-1] - 1, np.diff(starts)), starts[-1])


def code(text: str) -> int:
    return ABSENT if text == "_" else max(2, zlib.crc32(text.encode(errors="replace")))


class Encoder:
    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self._words: dict[tuple[str, ...], tuple[bytes, str]] = {}
        self._links: dict[tuple[str, ...], bytes] = {}

    def encode(self, sources: Sequence[Sentence], sentences: Sequence[Sentence]) -> Forest:
        """`sources` are the input sentences, and `sentences` what the rules have made of them so far."""
        if len(self._words) + len(self._links) > _CACHE_LIMIT:
            self._words.clear()
            self._links.clear()
        columns: list[bytes] = []
        old_heads: list[int] = []
        for source, sentence in zip(sources, sentences, strict=True):
            olds, old_positions = _originals(source, sentence)
            old_heads += old_positions
            for token, old in zip(sentence.tokens, olds, strict=True):
                key = token.form, token.lemma, token.upos, token.xpos, token.feats
                word, coarse = self._words.get(key) or self._encode_word(key, token)
                link = token.deprel, old.deprel, coarse, token.misc
                columns += word, self._links.get(link) or self._encode_link(*link)
        lengths = [len(sentence.tokens) for sentence in sentences]
        starts = np.cumsum([0, *lengths], dtype=np.int32)
        count = len(old_heads)
        attributes = np.zeros((count + 1, len(Attribute)), np.uint32)
        attributes[:count, : Attribute.role] = np.frombuffer(b"".join(columns), np.uint32).reshape(count, -1)
        for start, source, sentence in zip(starts, sources, sentences, strict=False):
            if source.predicates:
                rows = attributes[start : start + len(sentence.tokens)]
                rows[:, Attribute.role : Attribute.predicate + 1] = _propbank(source, sentence)
        attributes[count] = NOBODY
        # The shape's lowest bit says whether the token is punctuation.
        is_punctuation = (attributes[:count, Attribute.shape] & 1).astype(np.bool_)
        heads = [token.head for sentence in sentences for token in sentence.tokens]
        return _forest(
            starts, _numbered(heads, starts), _numbered(old_heads, starts), attributes, is_punctuation
        )

    def _encode_word(self, key: tuple[str, ...], token: Token) -> tuple[bytes, str]:
        coarse = self.profile.coarse_tag(token)
        form = token.form.casefold()
        feats = token.feats.split("|")
        feats = [feat for feat in feats if not feat.endswith("=")][-_FEATS:]
        shape = code(_shape(token.form)) & ~1 | self.profile.is_punctuation(token)
        texts = form, token.lemma.casefold(), token.xpos, f"{coarse} "
        pieces = form[-3:], form[-1:], token.xpos[:2], f"{token.feats} "
        values = [*map(code, texts), shape, *map(code, pieces), *map(code, feats)]
        entry = self._words[key] = _WORD_COLUMNS.pack(*values, *[ABSENT] * (_FEATS - len(feats))), coarse
        return entry

    def _encode_link(self, label: str, old_label: str, coarse: str, misc: str) -> bytes:
        base = self.profile.coarse_label(label)
        hint = "|".join(note.partition("=")[0] for note in without_own_notes(misc).split("|"))
        texts = (
            f"{label} ",
            f"{base} ",
            f"{old_label.casefold()} ",
            f"{base} {coarse}",
            _NUMBERS.sub("", hint) or "_",
        )
        entry = self._links[label, old_label, coarse, misc] = _LINK_COLUMNS.pack(*map(code, texts))
        return entry


def _shape(form: str) -> str:
    kinds = [
        "A" if sign.isupper() else "a" if sign.isalpha() else "9" if sign.isdigit() else sign
        for sign in form[:3] + form[-1:]
    ]
    return "".join(dict.fromkeys(kinds)) + " "


def _originals(source: Sentence, sentence: Sentence) -> tuple[list[Token], list[int]]:
    """Each token as it was in the input, and the present position of the head that it had there."""
    tokens, olds = sentence.tokens, source.tokens
    if [token.id for token in tokens] == list(range(1, len(olds) + 1)):
        return olds, [old.head for old in olds]
    positions = {token.id: position for position, token in enumerate(tokens, 1)}
    was = [olds[token.id - 1] if token.id <= len(olds) else token for token in tokens]
    return was, [
        token.head if old is token else positions.get(old.head, 0)
        for token, old in zip(tokens, was, strict=True)
    ]


def _propbank(source: Sentence, sentence: Sentence) -> list[tuple[int, int]]:
    """Each token's roles, and its frame if it is a predicate. A promoted function word shares its roles."""
    roles: dict[int, set[str]] = {}
    frames = {}
    for predicate in source.predicates:
        frames[predicate.token] = " ".join(
            sorted({role for role, _ in predicate.roles if role[-1:].isdigit()})
        )
        for role, argument in predicate.roles:
            is_local = source.tokens[argument - 1].head == predicate.token
            roles.setdefault(argument, set()).add(role if is_local else f"far {role}")
    for token in sentence.tokens:
        head = sentence.tokens[token.head - 1].id if token.head else 0
        if token.id in roles and 0 < head <= len(source.tokens) and source.tokens[head - 1].head == token.id:
            roles.setdefault(head, roles[token.id])
    return [
        (code(" ".join(sorted(roles.get(token.id, ())))), code(frames.get(token.id, "none")))
        for token in sentence.tokens
    ]


def _forest(
    starts: np.ndarray,
    heads: np.ndarray,
    old_heads: np.ndarray,
    attributes: np.ndarray,
    is_punctuation: np.ndarray,
) -> Forest:
    count = len(heads)
    children = np.argsort(heads, kind="stable").astype(np.int32)
    child_starts = np.zeros(count + 2, np.int32)
    np.cumsum(np.bincount(heads, minlength=count + 1), out=child_starts[1:])
    relatives = np.full((count + 1, len(Relative)), count, np.int32)
    attributes[:count, Attribute.rank :] = NOBODY
    relatives[:, Relative.self] = np.arange(count + 1)
    relatives[:count, Relative.head] = heads
    relatives[:count, Relative.grand] = relatives[heads, Relative.head]
    relatives[:count, Relative.old_head] = old_heads
    _describe_spans(starts, heads, old_heads, attributes, relatives)
    _describe_families(child_starts, children, attributes, relatives)
    _describe_phrases(heads, attributes, relatives)
    return Forest(starts, heads, child_starts, children, attributes, relatives, is_punctuation)


_SOURCE, _PREV, _FIRST, _LEFTMOST = map(
    int, (Relative.source, Relative.prev, Relative.first, Relative.leftmost)
)
_SIZE, _RANK, _FRAME, _LEFT_LINKS = map(
    int, (Attribute.size, Attribute.rank, Attribute.frame, Attribute.left_links)
)


@flat_inner_kernel
def _bucket(amount: int) -> int:
    return 2 + (amount if amount < 5 else 5 if amount < 8 else 6 if amount < 15 else 7)


@kernel
def _describe_spans(
    starts: np.ndarray,
    heads: np.ndarray,
    old_heads: np.ndarray,
    attributes: np.ndarray,
    relatives: np.ndarray,
) -> None:
    """Neighbours, the edges of each node's span, and its `source`: the span's highest node in the input."""
    count = len(heads)
    old_depths = np.zeros(count, np.int32)
    for node in range(count):
        above = old_heads[node]
        while above < count and old_depths[node] < count:
            old_depths[node] += 1
            above = old_heads[above]
        relatives[node, _SOURCE] = relatives[node, _FIRST] = relatives[node, _FIRST + 1] = node
    for node in range(count):
        above = heads[node]
        while above < count:
            relatives[above, _FIRST] = min(relatives[above, _FIRST], node)
            relatives[above, _FIRST + 1] = max(relatives[above, _FIRST + 1], node)
            if old_depths[node] < old_depths[relatives[above, _SOURCE]]:
                relatives[above, _SOURCE] = node
            above = heads[above]
    for sentence in range(len(starts) - 1):
        start, end = starts[sentence], starts[sentence + 1]
        for node in range(start, end):
            first, last = relatives[node, _FIRST], relatives[node, _FIRST + 1]
            for column, other in (
                (0, node - 1),
                (1, node + 1),
                (2, node - 2),
                (3, node + 2),
                (6, first - 1),
                (7, last + 1),
            ):
                if start <= other < end:
                    relatives[node, _PREV + column] = other
            attributes[node, _SIZE] = _bucket(last - first)
            side = 0 if heads[node] == count else 1 if node < heads[node] else 2
            attributes[node, _SIDE] = 2 + side
            attributes[node, _SIDE + 1] = 2 + side * (10 + _bucket(abs(node - heads[node])))


@flat_kernel
def _describe_families(
    child_starts: np.ndarray, children: np.ndarray, attributes: np.ndarray, relatives: np.ndarray
) -> None:
    """Dependents and siblings, from the head outwards, and digests of each side's sequence."""
    for head in range(len(children)):
        low, high = child_starts[head], child_starts[head + 1]
        middle = low
        while middle < high and children[middle] < head:
            middle += 1
        frame = np.int64(2)
        for side in range(2):
            step = 2 * side - 1
            nearest = middle - 1 + side
            total = high - middle if side else middle - low
            links = tags = np.int64(2)
            previous = np.int64(0)
            for rank in range(total):
                child = children[nearest + step * rank]
                link = np.int64(attributes[child, _LINK])
                if link != previous:
                    links = (links * 31 + link) & 0x7FFFFFFF
                    tags = (tags * 31 + np.int64(attributes[child, _TAG])) & 0x7FFFFFFF
                previous = link
                frame |= 4 << (np.int64(attributes[child, _LINK - 2]) % 30)
                if rank < 4:
                    relatives[head, _LEFT + 4 * side + rank] = child
                relatives[head, _LEFTMOST + side] = child
                attributes[child, _RANK] = _bucket(min(rank, 4))
                attributes[child, _RANK + 1] = _bucket(min(total - 1 - rank, 4))
                for away in range(3):
                    if rank > away:
                        relatives[child, _IN + away] = children[nearest + step * (rank - away - 1)]
                    if rank + away + 1 < total:
                        relatives[child, _OUT + away] = children[nearest + step * (rank + away + 1)]
                    if away < high - low - total:
                        relatives[child, _FAR + away] = children[nearest - step * (away + 1)]
            attributes[head, _LEFT_LINKS + side] = links
            attributes[head, _LEFT_LINKS + 2 + side] = tags
        attributes[head, _FRAME] = frame


_OPENING, _BRANCHES, _TWINS, _FINE_TAG, _BASE = map(
    int, (Attribute.opening, Attribute.branches, Attribute.twins, Attribute.tag, Attribute.base)
)


@flat_kernel
def _describe_phrases(heads: np.ndarray, attributes: np.ndarray, relatives: np.ndarray) -> None:
    """A span's first tag, the labels of the dependents that have their own, and whether a like sister has."""
    count = len(heads)
    for node in range(count):
        first = relatives[node, _FIRST]
        attributes[node, _OPENING] = attributes[first, _FINE_TAG] or attributes[first, _TAG]
        if heads[node] < count and first != relatives[node, _FIRST + 1]:
            attributes[heads[node], _BRANCHES] |= 2 << (np.int64(attributes[node, _BASE]) % 31)
    for node in range(count):
        branches = np.int64(attributes[heads[node], _BRANCHES])
        attributes[node, _TWINS] = 2 + (branches >> (1 + np.int64(attributes[node, _BASE]) % 31) & 1)
