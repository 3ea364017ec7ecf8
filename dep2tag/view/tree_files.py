"""`show` on a file of trees, which has no layers but the phrase structure."""

from collections.abc import Iterator
from dataclasses import dataclass

from dep2tag.corpora.phrases import located_trees
from dep2tag.corpora.reading.sources import Source
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.progress import Progress
from dep2tag.trees.phrase import Tree


@dataclass
class TreeFiles:
    name: str
    files: list[Source]
    categories: frozenset[str]

    def trees(self, progress: Progress) -> Iterator[tuple[str, Tree]]:
        """Each with its id. A tree that states none has its number."""
        count = 0
        for found in located_trees(self.files, self.categories):
            if isinstance(found, Skipped):
                progress.note(f"skipped {found}")
            else:
                count += 1
                yield found[0].name or str(count), found[1]
        if not count:
            raise Dep2tagError("has no tree that can be read", self.name)
