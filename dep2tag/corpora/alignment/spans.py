"""Sentences that span several trees."""

from collections import Counter, deque
from collections.abc import Hashable, Iterator
from itertools import accumulate, pairwise
from operator import attrgetter

from dep2tag.corpora.alignment.pairing import Pairing, grouped
from dep2tag.corpora.alignment.texts import Text

_TELLING_WORDS = 5  # a tree of this length is not inside another sentence by chance
_MOST_TRIED = 20
_LENGTH_SLACK = 0.2


def pair_runs(pairing: Pairing) -> None:
    """Trees that follow each other in their file, and that no sentence needs for itself."""
    free = [tree for tree in pairing.free_trees() if pairing.trees[tree].letters]
    starts: dict[str, deque[int]] = {}
    for first, second in pairwise(free):
        starts.setdefault(pairing.trees[first].letters + pairing.trees[second].letters, deque()).append(first)
    spare = _spare(pairing)
    for sentence in pairing.free_sentences() if starts else ():
        if spare[pairing.sentences[sentence].letters] >= 0:
            continue  # there are whole trees enough
        for run in _runs(pairing, sentence, starts):
            needed = Counter(pairing.trees[tree].letters for tree in run)
            if all(spare[letters] >= count for letters, count in needed.items()) and pairing.offer(
                sentence, run, is_expected=True
            ):
                spare.subtract(needed)
                break


def pair_scattered(pairing: Pairing) -> None:
    """Trees from anywhere, if they make up the sentence in one way only and one of them is long."""
    trees = grouped(pairing.trees, pairing.free_trees(), attrgetter("letters"))
    longest = max((len(str(letters)) for letters in trees), default=0)
    for sentence in pairing.free_sentences() if len(trees) > 1 else ():
        for spelling in _spellings(pairing.sentences[sentence]):
            parts = _only_parts(spelling, trees, longest)
            if len(parts) < 2 or any(len(trees[part]) < count for part, count in Counter(parts).items()):
                continue
            chosen = [trees[part][parts[:place].count(part)] for place, part in enumerate(parts)]
            is_telling = any(len(pairing.trees[tree].pieces()) >= _TELLING_WORDS for tree in chosen)
            if is_telling and pairing.offer(sentence, chosen):
                for part in parts:
                    del trees[part][0]
                break


def pair_what_follows(pairing: Pairing) -> None:
    """In files of one order, try the trees after those of the sentence before, whatever their letters."""
    for sentence in pairing.free_sentences():
        if sentence and sentence - 1 not in pairing.trees_of:
            continue
        first = end = pairing.trees_of[sentence - 1][-1] + 1 if sentence else 0
        wanted, length = len(pairing.sentences[sentence].letters), 0
        while pairing.is_free_tree(end) and length < wanted:
            length += len(pairing.trees[end].letters)
            end += 1
            is_near = abs(length - wanted) <= max(_LENGTH_SLACK * wanted, 3)
            if (
                is_near
                and not _has_rival(pairing, sentence)
                and pairing.offer(sentence, [*range(first, end)], True)
            ):
                break


def _has_rival(pairing: Pairing, sentence: int) -> bool:
    after = pairing.sentences[sentence + 1 : sentence + 2]
    return any(other.letters == pairing.sentences[sentence].letters for other in after)


def _spare(pairing: Pairing) -> Counter[str]:
    """By their letters, how many more free trees there are than free sentences."""
    spare = Counter(pairing.trees[tree].letters for tree in pairing.free_trees())
    spare.subtract(pairing.sentences[sentence].letters for sentence in pairing.free_sentences())
    spare[""] = len(pairing.trees)  # a tree of punctuation goes with those around it
    return spare


def _spellings(sentence: Text) -> list[list[str]]:
    ways = (False, True) if sentence.multiwords else (False,)
    return [[piece.letters for piece in sentence.pieces(as_written)] for as_written in ways]


def _runs(pairing: Pairing, sentence: int, starts: dict[str, deque[int]]) -> Iterator[list[int]]:
    """`starts` has each tree under its letters and the next one's. The likeliest run comes first."""
    before = pairing.trees_of.get(sentence - 1)
    for spelling in _spellings(pairing.sentences[sentence]):
        letters = "".join(spelling)
        if before and (run := _run_from(pairing, before[-1] + 1, letters)):
            yield run
        for prefix in accumulate(spelling):
            firsts = starts.get(prefix, deque())
            while firsts and firsts[0] in pairing.taken:
                firsts.popleft()
            for first, _ in zip(firsts, range(_MOST_TRIED), strict=False):
                if run := _run_from(pairing, first, letters):
                    yield run


def _run_from(pairing: Pairing, first: int, letters: str) -> list[int]:
    end, place = first, 0
    while place < len(letters):
        if not pairing.is_free_tree(end) or not letters.startswith(pairing.trees[end].letters, place):
            return []
        place += len(pairing.trees[end].letters)
        end += 1
    return [*range(first, end)] if end > first + 1 else []


def _only_parts(spelling: list[str], trees: dict[Hashable, list[int]], longest: int) -> list[str]:
    """The letters of the trees that make up the words; none if there are two ways."""
    ways: dict[int, list[list[str]]] = {0: [[]]}
    for start in range(len(spelling)):
        part = ""
        for end in range(start, len(spelling)) if start in ways else ():
            if len(part := part + spelling[end]) > longest:
                break
            if trees.get(part):
                ways[end + 1] = [*ways.get(end + 1, ()), *([*way, part] for way in ways[start])][:2]
    whole = ways.get(len(spelling), [])
    return whole[0] if len(whole) == 1 else []
