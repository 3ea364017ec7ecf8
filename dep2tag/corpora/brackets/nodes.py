"""From brackets straight to the nodes that patterns are matched on, without building a tree."""

import re

from dep2tag.corpora.brackets.penn import parse_block, parse_leaf, split_label
from dep2tag.corpora.reading.sources import Block
from dep2tag.limits import MAX_NESTING
from dep2tag.memo import Memo
from dep2tag.trees.patterns.nodes import Label, Nodes, leaf_labels, nodes_of, phrase_label

# What follows an opening bracket: a phrase's label, or a tag with its word and the brackets that close.
_PIECE = re.compile(r"([^\s)]*+)\s*+|([^\s)]++) ([^\s)]++)\)([\s)]*+)", re.ASCII)


class NodeReader:
    def __init__(self, categories: frozenset[str]) -> None:
        self.categories = categories
        self._piece = Memo(self._read_piece).__getitem__

    def __reduce__(self) -> tuple[object, ...]:
        return NodeReader, (self.categories,)

    def read(self, block: Block) -> Nodes:
        """What is unusual or broken is left to the reader of trees."""
        plain = None if block.categories else self._read_plain(block.text)
        return plain or nodes_of(parse_block(block, self.categories))[0]

    def _read_plain(self, text: str) -> Nodes | None:
        before, *pieces = text.split("(")
        if before or len(pieces) > MAX_NESTING:
            return None
        labels: list[Label] = []
        parents: list[int] = []
        ends = [0] * (2 * len(pieces))
        above, size = -1, 0
        for new, closings in map(self._piece, pieces):
            if not new or (above < 0 and size):
                return None
            labels += new
            if closings < 0:
                parents.append(above)
                above = size
                size += 1
                continue
            parents += above, size
            ends[size] = ends[size + 1] = size + 2
            size += 2
            while closings:
                if above < 0:
                    return None
                ends[above] = size
                above = parents[above]
                closings -= 1
        return Nodes(labels, parents, ends[:size]) if size and above < 0 else None

    def _read_piece(self, piece: str) -> tuple[tuple[Label, ...], int]:
        """The labels, and how many phrases close after them; -1 if a phrase opens."""
        if not (found := _PIECE.fullmatch(piece)):
            return (), 0
        if found[2]:
            leaf = parse_leaf(found[2], found[3])
            return leaf_labels(leaf.category, (), leaf.index, str(leaf.children[0])), found[4].count(")")
        return (phrase_label(*split_label(found[1], self.categories)),), -1
