"""Align a layer of trees with the sentences, and give an account of it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from msgspec import Struct

from dep2tag.corpora.alignment.edits import edits_of
from dep2tag.corpora.alignment.joining import JOINED, joined_tree
from dep2tag.corpora.alignment.leftovers import leftovers
from dep2tag.corpora.alignment.matching import match
from dep2tag.corpora.alignment.respelling import TAGGED, respelt
from dep2tag.corpora.alignment.tags import Tagger
from dep2tag.corpora.alignment.texts import Text, joined_text, text_of_tree
from dep2tag.corpora.brackets.penn import parse_block
from dep2tag.corpora.reading.skipping import usable
from dep2tag.corpora.reading.sources import Block
from dep2tag.errors import Skipped


class Repair(Struct, gc=False):
    """In the tree at `file` and `line`, `old` became `new`, from `word` on of the sentence `id`."""

    id: str
    file: str
    line: int
    kind: str
    word: int
    old: str
    new: str


@dataclass
class Alignment:
    trees: dict[int, Block] = field(default_factory=dict)  # by the sentence's number, from 0
    repairs: list[Repair] = field(default_factory=list)
    unmatched: list[Skipped] = field(default_factory=list)
    matched: int = 0

    def notes(self) -> Iterator[str]:
        if self.matched < len(self.unmatched):
            total = self.matched + len(self.unmatched)
            yield (
                f"Only {self.matched:,} of {total:,} trees match a sentence. "
                "Are the two layers of the same text, and is each read in its own encoding?"
            )
        if self.repairs:
            kinds = Counter(repair.kind for repair in self.repairs).most_common()
            counts = ", ".join(f"{kind} {count:,}" for kind, count in kinds)
            yield f"Repairs that fit the trees to the words of the dependencies: {counts}."


def align(sentences: list[Text], layer: Iterable[Block | Skipped]) -> Alignment:
    alignment = Alignment()
    blocks = list(usable(layer, alignment.unmatched))
    texts = [*map(text_of_tree, blocks)]
    pairing = match(sentences, texts, blocks)
    pairs = sorted(pairing.trees_of.items())
    spanned = {number: joined_text([texts[tree] for tree in trees]) for number, trees in pairs}
    tagger = Tagger((spanned[number], sentences[number]) for number, trees in pairs)
    for number, trees in pairs:
        own = [blocks[tree] for tree in trees]
        alignment.trees[number] = _fitted(own, spanned[number], sentences[number], tagger, alignment.repairs)
    alignment.matched = len(pairing.taken)
    alignment.unmatched += leftovers(pairing)
    return alignment


def _fitted(blocks: list[Block], text: Text, sentence: Text, tagger: Tagger, repairs: list[Repair]) -> Block:
    first, has_untagged = blocks[0], any(block.has_untagged for block in blocks)
    if len(blocks) == 1 and not has_untagged and text.words == sentence.words:
        return first
    edits = list(edits_of(text, sentence))
    for edit in edits if has_untagged else ():
        if len(edit.leaves) == len(edit.words) == 1 and not text.tags[edit.leaves[0]]:
            edit.kind = TAGGED
    place = sentence.name, first.file, first.line
    if len(blocks) > 1:
        lines = " ".join(f"{block.file}:{block.line}" for block in blocks)
        repairs.append(Repair(*place, "trees joined", 1, lines, JOINED))
    for edit in edits:
        if edit.kind:
            old, new = (
                text.words[edit.leaves.start : edit.leaves.stop],
                sentence.words[edit.words.start : edit.words.stop],
            )
            repairs.append(Repair(*place, edit.kind, edit.words.start + 1, " ".join(old), " ".join(new)))
    trees = [*map(parse_block, blocks)]
    tree = respelt(joined_tree(trees) if len(trees) > 1 else trees[0], edits, sentence, tagger)
    return Block(
        str(tree), first.file, first.line, frozenset().union(*(block.categories for block in blocks))
    )
