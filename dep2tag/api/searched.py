"""The trees that `search` and `lint` go through: an output folder, or trees with or without dependencies."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, reduce
from itertools import chain, islice
from operator import or_
from pathlib import Path

import msgspec

from dep2tag.api.evaluation import TREES_SAMPLED, profile_of_trees, tree_files
from dep2tag.corpora.brackets.nodes import NodeReader
from dep2tag.corpora.folder import DERIVATIONS
from dep2tag.corpora.folder_layers import Stored, StoredLayers, stored_sentences, stored_templates
from dep2tag.corpora.phrases import read_trees, tree_blocks, tree_sources
from dep2tag.corpora.reading.skipping import or_skipped
from dep2tag.corpora.reading.sources import Inputs
from dep2tag.corpora.treebank import Item, Treebank
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.output import REPORT
from dep2tag.progress import SILENT, Progress
from dep2tag.rules.profile import (
    SETTINGS_FILE,
    Profile,
    bundled_names,
    detect_profile,
    load_profile,
    scheme_profiles,
)
from dep2tag.rules.variants import for_text
from dep2tag.trees.derivation import Layer
from dep2tag.trees.patterns.attributes import Scene
from dep2tag.trees.patterns.layers import Layers, Source
from dep2tag.trees.patterns.pattern import Pattern
from dep2tag.trees.phrase import WRAPPERS, Tree
from dep2tag.trees.template import Template
from dep2tag.workers import Workers, batched

_BATCH = 400
_LEAST_PROJECTED = 2 / 3  # of the trees' phrases, for a profile to be told from them

Entry = tuple[Stored, Item | None]
Hit = tuple[int, int, str]  # the numbers of a pattern and of a node, and the subtree
Found = tuple[str, list[Hit]]  # for one sentence, with its id


class _Report(msgspec.Struct):
    profile: str | None = None
    variant: str = ""


class Searched:
    """`profile` is None if it cannot be told. `wanted` then names the one that a folder was made with."""

    def __init__(
        self,
        trees: Inputs,
        deps: Inputs = (),
        profile: str | Path | None = None,
        encoding: str | None = None,
        *,
        strict: bool = False,
        jobs: int | None = None,
        progress: Progress = SILENT,
    ) -> None:
        self.strict, self.jobs, self.progress = strict, jobs, progress
        self.skipped: list[Skipped] = []
        self.count = 0
        only = trees[0] if isinstance(trees, Sequence) and len(trees) == 1 else trees
        self.folder = only if isinstance(only, Path) and (only / DERIVATIONS).is_file() else None
        if self.folder and deps:
            raise Dep2tagError("has its own dependencies; --deps is for a file of trees", str(self.folder))
        self._files = tree_files(self.folder or trees, encoding)
        self.name = str(self.folder or (self._files[0].name if len(self._files) == 1 else ""))
        self._treebank = Treebank(deps, self._files, encoding=encoding) if deps else None
        self.wanted = ""
        self._report = _report_in(self.folder)
        self.profile = load_profile(profile) if profile else self._told_profile()
        if self.profile and self._treebank:
            self.profile = for_text(self.profile, self._treebank.peek())
        elif self.profile:
            self.profile = self.profile.as_variant(self._report.variant)

    @cached_property
    def sources(self) -> Source:
        """What a pattern may ask for here."""
        found = Source.PROFILE if self.profile else Source.NOTHING
        if self._treebank:
            return found | Source.HEAD_WORDS | Source.DS | Source.DS_CONST
        sample = islice(stored_sentences(self.folder, True), 50) if self.folder else ()
        known = [or_skipped(lambda each: StoredLayers(each, {}, None).sources, each) for each in sample]
        return reduce(or_, [each for each in known if isinstance(each, Source)], found)

    def lacks(self, pattern: Pattern) -> str:
        """What the pattern needs and cannot have, and how to give it; or ''."""
        if not pattern.needs or not (missing := pattern.needs & ~self.sources):
            return ""
        if missing == Source.PROFILE:
            return "a profile, for its classes; name one with --profile"
        if self.folder:
            return f"{pattern.lacks(self.sources)}, which this folder lacks"
        advice = "search a folder that `convert` wrote" if Source.DERIVATION in missing else "give --deps"
        return f"{pattern.lacks(self.sources)}, which a file of trees lacks; {advice}"

    def find(self, patterns: list[Pattern], with_subtrees: bool = True) -> Iterator[Found]:
        """The sentences that have a match, in order. `count` and `skipped` grow meanwhile."""
        needs = reduce(or_, [pattern.needs for pattern in patterns], Source.NOTHING)
        matcher = _Matcher(patterns, NodeReader(self._categories()), self.profile, with_subtrees)
        if self.folder and Source.TEMPLATES in needs:
            matcher.templates = stored_templates(self.folder)
        batches = batched(self._entries(bool(needs)), _BATCH)
        for result in chain.from_iterable(Workers(self.jobs).map(_Matcher.match_all, matcher, batches)):
            if isinstance(result, Skipped):
                self._skip(result)
                continue
            self.count += 1
            if result[1]:
                yield result
        if not self.count:
            if not self.skipped:
                raise Dep2tagError("has no trees", self.name)
            first = self.skipped[0]
            raise Dep2tagError(f"no tree could be used; the first: {first.reason}", first.file, first.line)

    def _entries(self, with_layers: bool) -> Iterator[Entry | Skipped]:
        if self.folder:
            yield from ((stored, None) for stored in stored_sentences(self.folder, with_layers))
        elif self._treebank and with_layers:
            self._treebank.categories = self._categories()
            for item in self._treebank.items():
                if item.tree:
                    yield Stored(f"{item.tree.file}:{item.tree.line}", item.tree), item
            yield from self._treebank.unmatched
        else:
            notes: list[str] = []
            sources = tree_sources(self._files, None, notes)
            for note in notes:
                self.progress.note(note)
            for block in tree_blocks(sources):
                yield (
                    block
                    if isinstance(block, Skipped)
                    else (Stored(f"{block.file}:{block.line}", block), None)
                )

    def _skip(self, skipped: Skipped) -> None:
        if self.strict:
            raise skipped.as_error()
        self.progress.note(f"skipped {skipped}")
        self.skipped.append(skipped)

    def _categories(self) -> frozenset[str]:
        if self.profile or not self.folder:
            return self.profile.categories if self.profile else frozenset()
        templates = stored_templates(self.folder).values()
        return frozenset(node.category for each in templates for node in each.nodes.values() if node.children)

    def _told_profile(self) -> Profile | None:
        if self.folder and (name := Path(self._report.profile or "").name):
            if name in bundled_names():
                return load_profile(name)
            # The report has only the name, so look beside the folder and here.
            for folder in (self.folder.resolve().parent / name, Path(name)):
                if (folder / SETTINGS_FILE).is_file():
                    return load_profile(folder)
            self.wanted = name
            return None
        if self._treebank:
            return detect_profile(self._treebank.peek())
        return profile_of_trees(self._files) or self._profile_that_projects()

    def _profile_that_projects(self) -> Profile | None:
        trees = [tree for tree in islice(read_trees(self._files), TREES_SAMPLED) if isinstance(tree, Tree)]
        phrases = [node for tree in trees for node in tree.subtrees() if not node.is_preterminal]
        counts = Counter(node.category for node in phrases if node.category not in WRAPPERS)

        def projected(profile: Profile) -> int:
            categories = {label for labels in profile.settings.projections.values() for label in labels}
            return sum(counts[category] for category in categories)

        best = max(scheme_profiles(), key=projected)
        return best if projected(best) > _LEAST_PROJECTED * counts.total() else None


def _report_in(folder: Path | None) -> _Report:
    if folder:
        with suppress(OSError, ValueError, msgspec.DecodeError):
            return msgspec.json.decode((folder / REPORT).read_text("utf-8-sig"), type=_Report)
    return _Report()


@dataclass
class _Matcher:
    """What a worker needs."""

    patterns: list[Pattern]
    reader: NodeReader
    profile: Profile | None
    with_subtrees: bool
    templates: Mapping[str, Template] = field(default_factory=dict)

    def match_all(self, entries: list[Entry | Skipped]) -> list[Found | Skipped]:
        return [entry if isinstance(entry, Skipped) else self._match(*entry) for entry in entries]

    def _match(self, stored: Stored, item: Item | None) -> Found | Skipped:
        block = stored.tree
        try:
            tree = self.reader.read(block)
            scene = Scene(tree, lambda: self._layers(stored, item))
            return stored.id, [
                (number, node, tree.text(node) if self.with_subtrees else "")
                for number, pattern in enumerate(self.patterns)
                for node in pattern.matches(scene)
            ]
        except Dep2tagError as error:
            return (error if error.file else block.error(error.reason)).as_skipped()
        except LookupError:
            if not stored.derivation:
                raise
            return block.error(
                "the derivation names a word or an etree that it lacks; run `verify`"
            ).as_skipped()

    def _layers(self, stored: Stored, item: Item | None) -> Layers:
        if not item:
            return StoredLayers(stored, self.templates, self.profile)
        from dep2tag.extract.pairs import Pair

        example = item.load()
        assert example.tree and self.profile
        pair = Pair.of(example.sentence, example.tree, self.profile)
        return Layers(pair.source, classes=self.profile, ds_const=Layer.of(pair.analysis.sentence))
