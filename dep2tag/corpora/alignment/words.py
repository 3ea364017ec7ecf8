"""Which of a tree's words stand for which of a sentence's."""

from msgspec import Struct

from dep2tag.corpora.alignment.texts import Piece, Text

# How many words of the tree and of the sentence a contraction may take, the likeliest first.
_CONTRACTIONS = ((2, 1), (1, 2), (3, 1), (1, 3))


class Group(Struct, gc=False):
    """Leaves of the tree, and the words that stand for them. In a contraction their letters differ."""

    leaves: range
    words: range
    contraction: tuple[str, ...] = ()  # the letters of the whole, then of each part


def groups_of(tree: Text, sentence: Text) -> list[Group] | None:
    """The smallest groups that cover all words with letters. None if the texts differ in a word."""
    leaves = tree.pieces()
    ways = [_walk(leaves, sentence.pieces())]
    if sentence.multiwords and tree.letters != sentence.letters:
        ways.append(_walk(leaves, sentence.pieces(as_written=True)))
    found = [groups for groups in ways if groups is not None]
    return min(found, key=lambda groups: sum(bool(group.contraction) for group in groups), default=None)


def _walk(leaves: list[Piece], words: list[Piece]) -> list[Group] | None:
    groups, leaf, word = [], 0, 0
    while leaf < len(leaves) and word < len(words):
        contraction: tuple[str, ...] = ()
        if not (ends := _same_letters(leaves, leaf, words, word)):
            if not (ends := _past_contraction(leaves, leaf, words, word)):
                return None
            whole, parts = sorted((leaves[leaf : ends[0]], words[word : ends[1]]), key=len)
            contraction = tuple(piece.letters for piece in whole + parts)
        spans = (
            range(leaves[leaf].start, leaves[ends[0] - 1].end),
            range(words[word].start, words[ends[1] - 1].end),
        )
        groups.append(Group(*spans, contraction))
        leaf, word = ends
    return groups if (leaf, word) == (len(leaves), len(words)) else None


def _same_letters(leaves: list[Piece], leaf: int, words: list[Piece], word: int) -> tuple[int, int] | None:
    """The ends of the shortest runs from here that spell the same."""
    ours, theirs = leaves[leaf].letters, words[word].letters
    while ours != theirs:
        if theirs.startswith(ours) and leaf + 1 < len(leaves):
            leaf += 1
            ours += leaves[leaf].letters
        elif ours.startswith(theirs) and word + 1 < len(words):
            word += 1
            theirs += words[word].letters
        else:
            return None
    return leaf + 1, word + 1


def _past_contraction(
    leaves: list[Piece], leaf: int, words: list[Piece], word: int, may_recur: bool = True
) -> tuple[int, int] | None:
    """Where the texts agree again after one word that stands for several, or after two such in a row."""
    ends = [(leaf + ours, word + theirs) for ours, theirs in _CONTRACTIONS]
    inside = [(ours, theirs) for ours, theirs in ends if ours < len(leaves) and theirs < len(words)]
    for end in ends:
        if end == (len(leaves), len(words)) or (
            end in inside and _same_letters(leaves, end[0], words, end[1])
        ):
            return end
    if may_recur:
        return next((end for end in inside if _past_contraction(leaves, end[0], words, end[1], False)), None)
    return None
