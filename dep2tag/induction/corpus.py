"""Read and prepare the trees that a grammar is induced from."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path

from dep2tag.corpora.folder import DERIVATIONS, read_derivations, read_grammar
from dep2tag.corpora.phrases import located_trees
from dep2tag.corpora.reading.spelling import with_real_brackets
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.induction.flat_treebank import FlatTreebank
from dep2tag.induction.heads import HeadTable, word_depths
from dep2tag.induction.preparation import prepare
from dep2tag.ostag.probabilities.settings import MAX_PARSE_WORDS
from dep2tag.progress import SILENT, Progress
from dep2tag.trees.phrase import Tree
from dep2tag.trees.replay import derive
from dep2tag.trees.template import Node

MAX_NODES = 5 * MAX_PARSE_WORDS
RARE = 1  # a word seen no more often is treated as unknown

# A tree, its words' depths in the derivation if it has one, and its file and line.
_Located = tuple[Tree, list[int] | None, str, int]


class Corpus:
    def __init__(self, trees: Sequence[Node], skipped: int = 0) -> None:
        self.trees = trees
        self.skipped = skipped

    @cached_property
    def tagged_words(self) -> Counter[tuple[str, str]]:
        return Counter(pair for tree in self.trees for pair in _tagged_words(tree))

    @cached_property
    def rare(self) -> set[str]:
        frequencies: Counter[str] = Counter()
        for (_, word), count in self.tagged_words.items():
            frequencies[word] += count
        return {word for word, count in frequencies.items() if count <= RARE}

    @cached_property
    def flat(self) -> FlatTreebank:
        return FlatTreebank(self.trees, self.rare)


def read_corpus(
    paths: Iterable[Path],
    heads: HeadTable,
    encoding: str | None = None,
    strict: bool = False,
    progress: Progress = SILENT,
) -> Corpus:
    """Bracketed trees, or a folder of derivations, whose links then give the heads."""
    trees, skipped = [], []
    for path in paths:
        for found in _derived(path) if (path / DERIVATIONS).is_file() else _bracketed(path, encoding):
            prepared = found if isinstance(found, Skipped) else _prepared(found, heads)
            if not isinstance(prepared, Skipped):
                trees.append(prepared)
            elif strict:
                raise prepared.as_error()
            else:
                skipped.append(prepared)
    progress.faults("skipped", skipped)
    if not trees and skipped:
        first = skipped[0]
        raise Dep2tagError(f"no tree could be used; the first: {first.reason}", first.file, first.line)
    if not trees:
        raise Dep2tagError("the input has no trees")
    return Corpus(trees, len(skipped))


def _prepared(located: _Located, heads: HeadTable) -> Node | Skipped:
    tree, depths, file, line = located
    if (words := len(tree.words())) > MAX_PARSE_WORDS:
        return Skipped(file, line, "", f"has {words:,} words; induction takes up to {MAX_PARSE_WORDS}")
    if (nodes := sum(1 for _ in tree.subtrees())) > MAX_NODES:
        return Skipped(file, line, "", f"has {nodes:,} nodes; induction takes up to {MAX_NODES:,}")
    try:
        return prepare(tree, heads, depths)
    except Dep2tagError as error:
        return Skipped(file, line, "", error.reason)


def _derived(folder: Path) -> Iterator[_Located]:
    templates, file = read_grammar(folder).templates, str(folder / DERIVATIONS)
    for line, derivation in enumerate(read_derivations(folder), 1):
        try:
            tree = derive(derivation.etrees, derivation.words, templates).flattened()
        except Dep2tagError as error:
            raise Dep2tagError(error.reason, file, line, derivation.id) from None
        yield tree, word_depths(derivation.links()), file, line


def _bracketed(path: Path, encoding: str | None) -> Iterator[_Located | Skipped]:
    for found in located_trees(path, encoding=encoding):
        if isinstance(found, Skipped):
            yield found
            continue
        block, tree = found
        if "RB-" in block.text:  # the text to be parsed has real brackets
            for node in tree.subtrees():
                if isinstance(word := node.children[0], str):
                    node.children[0] = with_real_brackets(word)
        yield tree, None, block.file, block.line


def _tagged_words(tree: Node) -> Iterator[tuple[str, str]]:
    stack = [tree]
    while stack:
        node = stack.pop()
        if node.children[0].children:
            stack += node.children
        else:
            yield node.category, node.children[0].category
