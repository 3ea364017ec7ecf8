"""The phrase-structure layer, in whichever format. Each format's reader gives bracketed text."""

from collections.abc import Callable, Iterator

from dep2tag.corpora.brackets import cutting, penn, tiger
from dep2tag.corpora.formats import choose_sources
from dep2tag.corpora.reading.sources import Block, Inputs, Source, open_sources
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.trees.phrase import Tree

READERS: dict[str, Callable[[Source], Iterator[Block | Skipped]]] = {
    "brackets": cutting.cut_trees,
    "tiger": tiger.read_tiger,
    "negra": tiger.read_negra,
}


def tree_sources(inputs: Inputs, encoding: str | None, notes: list[str]) -> list[tuple[Source, str]]:
    return choose_sources(open_sources(inputs, encoding), READERS, "phrase structure", notes)


def tree_blocks(sources: list[tuple[Source, str]]) -> Iterator[Block | Skipped]:
    for source, format in sources:
        yield from READERS[format](source)


def located_trees(
    inputs: Inputs, categories: frozenset[str] = frozenset(), encoding: str | None = None
) -> Iterator[tuple[Block, Tree] | Skipped]:
    """Each tree with its text, file and line."""
    sources = open_sources(inputs, encoding)
    yield from (Skipped(each.name, 0, "", f"is {each.unreadable}") for each in sources if each.unreadable)
    for block in tree_blocks(tree_sources(sources, encoding, [])):
        try:
            yield block if isinstance(block, Skipped) else (block, penn.parse_block(block, categories))
        except Dep2tagError as error:
            yield error.as_skipped()


def read_trees(
    inputs: Inputs, categories: frozenset[str] = frozenset(), encoding: str | None = None
) -> Iterator[Tree | Skipped]:
    for found in located_trees(inputs, categories, encoding):
        yield found if isinstance(found, Skipped) else found[1]
