"""A treebank's layers, read together as a stream of sentences."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import Any

from msgspec import Struct, to_builtins

from dep2tag.corpora import dependencies
from dep2tag.corpora.alignment.by_key import Aligner
from dep2tag.corpora.alignment.layers import Alignment, Repair, align
from dep2tag.corpora.alignment.texts import Text, text_of, text_of_sentence
from dep2tag.corpora.brackets import penn
from dep2tag.corpora.conll.rows import sentence_id
from dep2tag.corpora.formats import choose_sources
from dep2tag.corpora.phrases import tree_blocks, tree_sources
from dep2tag.corpora.predicates import PropBankFiles, PropBankPass
from dep2tag.corpora.propbank.propositions import Proposition, predicates_of
from dep2tag.corpora.reading.placeholders import doubt_about_heads, require_heads
from dep2tag.corpora.reading.skipping import or_skipped, usable
from dep2tag.corpora.reading.sources import Block, Inputs, open_sources
from dep2tag.corpora.reading.spelling import match_key
from dep2tag.errors import Skipped
from dep2tag.trees.phrase import Tree
from dep2tag.trees.sentence import Sentence


class Example(Struct):
    sentence: Sentence
    tree: Tree | None = None


class Item(Struct, gc=False):
    """One sentence's layers, not yet parsed: cheap to make and to send to a worker."""

    text: str
    file: str
    line: int
    format: str
    number: int
    use_propbank: bool = True
    tree: Block | None = None
    categories: frozenset[str] = frozenset()
    propositions: list[Proposition] | None = None

    @property
    def has_tree(self) -> bool:
        return self.tree is not None

    @property
    def size(self) -> int:
        return len(self.text)

    @property
    def block(self) -> Block:
        return Block(self.text, self.file, self.line)

    def words(self) -> list[str]:
        return dependencies.words_of(self.block, self.format)

    def sentence(self, need_heads: bool = True) -> Sentence:
        return dependencies.parse_sentence(
            self.block, self.format, self.number, use_propbank=self.use_propbank, need_heads=need_heads
        )

    def load(self) -> Example:
        """Raises Dep2tagError if the sentence is broken."""
        sentence = self.sentence()
        if self.propositions is not None:
            sentence.predicates = predicates_of(self.propositions, sentence)
        return Example(sentence, penn.parse_block(self.tree, self.categories) if self.tree else None)


class Treebank:
    """The sentences of `deps`, each with its tree and PropBank entry if it has them.

    After a pass, `unmatched` names the trees and entries that are broken or match no sentence.
    `notes` names the files that are empty or were passed over. `format` is that of `deps`.
    """

    def __init__(
        self,
        deps: Inputs,
        phrases: Inputs = (),
        propbank: Inputs = (),
        *,
        format: str | None = None,
        encoding: str | None = None,
        phrases_encoding: str | None = None,
        propbank_encoding: str | None = None,
        use_propbank: bool = True,
        categories: frozenset[str] = frozenset(),
    ) -> None:
        self.categories = categories
        self.use_propbank = use_propbank
        self.unmatched: list[Skipped] = []
        self.notes: list[str] = []
        sources = open_sources(deps, encoding)
        self._deps = choose_sources(sources, dependencies.FORMATS, "dependencies", self.notes, format)
        self._phrases = tree_sources(phrases, phrases_encoding or encoding, self.notes)
        self._propbank = PropBankFiles(
            propbank if use_propbank else (), propbank_encoding or encoding, self._phrases, self.notes
        )

    @property
    def has_phrases(self) -> bool:
        return bool(self._phrases)

    @cached_property
    def alignment(self) -> Alignment | None:
        """None if every tree has the very words of a sentence. Such layers are streamed, and not held."""
        if not self._phrases or self._match_exactly():
            return None
        return align([*map(_text_of, self._bare_items())], tree_blocks(self._phrases))

    @property
    def repairs(self) -> list[Repair]:
        return self.alignment.repairs if self.alignment else []

    def items(self) -> Iterator[Item]:
        """A new pass over the sentences."""
        self.unmatched = []
        items = self._bare_items()
        return self._with_layers(items) if self._phrases or self._propbank.sources else items

    def report(self) -> dict[str, Any]:
        """A report's entries on the layers, after a pass."""
        repairs = {"repairs": self.repairs} if self.repairs else {}
        return to_builtins({"unmatched": self.unmatched} | repairs)

    def warnings(self) -> list[str]:
        """What to say before all else. Raises Dep2tagError if there are no dependencies at all."""
        read = (or_skipped(item.sentence, need_heads=False) for item in self._bare_items())
        require_heads(each for each in read if isinstance(each, Sentence))
        doubt = doubt_about_heads(self.peek(50))
        return [*(self.alignment.notes() if self.alignment else ()), *filter(None, [doubt])]

    def peek(self, count: int = 200) -> list[Sentence]:
        return list(self.sentences(count))

    def sentences(self, count: int | None = None) -> Iterator[Sentence]:
        """The well-formed ones among the first sentences, without the other files' layers."""
        loaded = (or_skipped(item.load) for item in islice(self._bare_items(), count))
        return (example.sentence for example in loaded if isinstance(example, Example))

    def estimated_sentences(self) -> int | None:
        """For a progress bar. None if the input is a pipe."""
        sizes = [source.size for source, _ in self._deps]
        if None in sizes:
            return None
        sample = [len(item.text.encode()) + 2 for item in islice(self._bare_items(), 1000)]
        if len(sample) < 1000:
            return len(sample)
        return max(len(sample), sum(filter(None, sizes)) * len(sample) // sum(sample))

    def _bare_items(self) -> Iterator[Item]:
        number = 0
        for source, format in self._deps:
            for block in dependencies.cut_sentences(source, format):
                number += 1
                yield Item(block.text, block.file, block.line, format, number, self.use_propbank)

    def _trees_by_words(self, broken: list[Skipped]) -> Aligner[Block]:
        blocks = usable(tree_blocks(self._phrases), broken)
        return Aligner((match_key(penn.words_of(block.text)), block) for block in blocks)

    def _match_exactly(self) -> bool:
        broken: list[Skipped] = []
        trees = self._trees_by_words(broken)
        for item in self._bare_items():
            tree = trees.take(match_key(item.words()))
            if broken or (tree and (tree.has_untagged or tree.name not in ("", sentence_id(item.text)))):
                return False
        return next(trees.left_over(), None) is None and not broken

    def _with_layers(self, items: Iterator[Item]) -> Iterator[Item]:
        aligned, trees = self.alignment, self._trees_by_words(self.unmatched)
        propbank = PropBankPass(self._propbank, self.unmatched)
        categories = frozenset(self.categories)
        for item in items:
            words = item.words() if self._propbank.sources or not aligned else []
            key = match_key(words)
            item.tree = aligned.trees.get(item.number - 1) if aligned else trees.take(key)
            item.categories = categories
            if self._propbank.sources:
                item.propositions = propbank.take(key, len(words), sentence_id(item.text), item.number)
            yield item
        propbank.finish()
        self.unmatched += aligned.unmatched if aligned else ()
        self.unmatched.sort(key=lambda skipped: (skipped.file, skipped.line))


def _text_of(item: Item) -> Text:
    """Even of a broken sentence, so that it takes its own tree and not another's."""
    found = or_skipped(item.sentence, need_heads=False)
    if isinstance(found, Sentence):
        return text_of_sentence(found)
    words = item.words()
    return text_of(words, ["_"] * len(words), found.id, item.file, item.line)
