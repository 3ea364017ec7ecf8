"""Sentences that have both dependencies and a tree, read and analysed."""

from dataclasses import dataclass, field
from functools import lru_cache

from msgspec import Struct
from msgspec.structs import replace

from dep2tag.corpora.treebank import Example, Treebank
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.extract.analysis import GIVEN_TREE, Analysis, analyse
from dep2tag.extract.indices import gapping_links, trace_links
from dep2tag.progress import SILENT, Progress
from dep2tag.rules.profile import Profile
from dep2tag.rules.rewrite import make_consistent
from dep2tag.trees.phrase import WRAPPERS, Tree
from dep2tag.trees.sentence import Sentence


class Pair(Struct):
    source: Sentence
    ruled: Sentence  # after the written rules
    analysis: Analysis
    tree: Tree
    is_bundled: bool = False

    @classmethod
    def of(cls, sentence: Sentence, tree: Tree, profile: Profile) -> "Pair":
        ruled = make_consistent(sentence, profile)
        return cls(sentence, ruled, analyse(ruled, tree, profile.is_punctuation), tree)

    def with_tree(self, tree: Tree, profile: Profile) -> "Pair":
        return replace(self, analysis=analyse(self.ruled, tree, profile.is_punctuation), tree=tree)

    def has_same_tree(self, other: "Pair") -> bool:
        """But for the outer bracket, and the numbers of the indices."""
        ours, theirs = (
            (
                each.spines,
                each.levels,
                [(token.head, token.form) for token in each.sentence.tokens],
                {*trace_links(each), *gapping_links(each)},
            )
            for each in (self.unwrapped, other.unwrapped)
        )
        return ours == theirs

    @property
    def is_consistent(self) -> bool:
        return not any(change.rule == GIVEN_TREE for change in self.analysis.sentence.changes)

    @property
    def wrapper(self) -> str | None:
        """The label of an outer bracket that holds one phrase, such as TOP."""
        heads = self.analysis.sentence.heads
        root = heads.index(0)
        spine = self.analysis.spines[root]
        levels = [level for head, level in zip(heads, self.analysis.levels, strict=True) if head == root + 1]
        return (
            spine[-1] if len(spine) > 1 and spine[-1] in WRAPPERS and len(spine) - 1 not in levels else None
        )

    @property
    def unwrapped(self) -> Analysis:
        if self.wrapper is None:
            return self.analysis
        spines = list(self.analysis.spines)
        root = self.analysis.sentence.heads.index(0)
        spines[root] = spines[root][:-1]
        return replace(self.analysis, spines=spines)


def wrapped(analysis: Analysis, wrapper: str | None) -> Analysis:
    root = analysis.sentence.heads.index(0)
    if wrapper is None or analysis.spines[root][-1] in WRAPPERS:
        return analysis
    spines = list(analysis.spines)
    spines[root] += (wrapper,)
    return replace(analysis, spines=spines)


@dataclass
class Pairs:
    pairs: list[Pair] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    without_tree: int = 0


def read_pairs(treebank: Treebank, profile: Profile, progress: Progress = SILENT) -> Pairs:
    found = Pairs()
    with progress.task("Reading the pairs", treebank.estimated_sentences()) as advance:
        for number, item in enumerate(treebank.items(), 1):
            if number % 200 == 0:
                advance(200)
            if not item.has_tree:
                found.without_tree += 1
                continue
            try:
                example: Example = item.load()
                assert example.tree is not None
                found.pairs.append(Pair.of(example.sentence, example.tree, profile))
            except Dep2tagError as error:
                found.skipped.append(error.as_skipped())
    return found


def bundled_pairs(profile: Profile) -> list[Pair]:
    """The profile's own pairs. A fault in them is the profile's fault, so it stops the run."""
    return list(_bundled_pairs(profile))


@lru_cache(maxsize=4)  # a folder's profile is a new one each time that it is loaded, so none is stale
def _bundled_pairs(profile: Profile) -> list[Pair]:
    dependencies, trees = profile.pair_files
    if not dependencies or not trees:
        return []
    treebank = Treebank(dependencies, trees, categories=profile.categories)
    found = read_pairs(treebank, profile)
    for fault in [*found.skipped, *treebank.unmatched]:
        raise fault.as_error()
    return [replace(pair, is_bundled=True) for pair in found.pairs]
