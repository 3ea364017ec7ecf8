"""Searching for sentences to queue, and for the labels that the page completes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial

import msgspec

from dep2tag.corpora.brackets.nodes import NodeReader
from dep2tag.corpora.brackets.penn import LEAVES, parse_block
from dep2tag.corpora.reading.skipping import or_skipped
from dep2tag.corpora.reading.sources import Block
from dep2tag.errors import Dep2tagError
from dep2tag.extract.pairs import Pair
from dep2tag.rules.profile import Profile
from dep2tag.trees.derivation import Derivation, Layer
from dep2tag.trees.patterns.attributes import Scene
from dep2tag.trees.patterns.layers import Layers, Source
from dep2tag.trees.patterns.pattern import Pattern
from dep2tag.trees.phrase import EMPTY_TAG, WRAPPERS
from dep2tag.workbench.corpus import Corpus
from dep2tag.workbench.drafts import Draft, Drafts

_PLACE = re.compile(r"@([0-9]{1,9})")
_INDEX = r"(?:[-=][0-9]+)*"
_PHRASE = re.compile(rf"\(@?([^\s()]+?){_INDEX} (?![^\s()]+\))")
_SILENT = re.compile(rf"(?:\(([^\s()@]+?){_INDEX} (?=\([^()]*\)\)))?\({EMPTY_TAG} ([^\s()]+?){_INDEX}\)")


def by_words(query: str, corpus: Corpus, drafts: Drafts) -> Iterator[int]:
    """The sentences with this text or this id, or the one at a place such as `@12`."""
    if place := _PLACE.fullmatch(query):
        yield corpus.item(int(place[1])).number
        return
    wanted = _folded(query)
    longest = max(wanted.split(), key=len, default="")
    for item in corpus.given:
        if draft := drafts.get(item.number):
            if draft.id == query or wanted in _folded(draft.text):
                yield item.number
        elif longest in _folded(item.text) and (  # this spares parsing most
            wanted in _folded(" ".join(item.words())) or or_skipped(item.sentence).id == query
        ):
            yield item.number


def by_pattern(
    query: str, corpus: Corpus, drafts: Drafts, kept: Callable[[int], Block | None], profile: Profile
) -> Iterator[int]:
    """The sentences whose `kept` tree or else whose draft matches, as in `search`."""
    pattern, reader = Pattern(query), NodeReader(profile.categories)

    def layers_of_draft(draft: Draft) -> Layers:
        derivation = msgspec.msgpack.decode(draft.derivation, type=Derivation)
        return Layers(corpus.item(draft.number).load().sentence, derivation, drafts.templates, profile)

    def layers_of_tree(number: int, tree: Block) -> Layers:
        pair = Pair.of(corpus.item(number).load().sentence, parse_block(tree, profile.categories), profile)
        return Layers(pair.source, classes=profile, ds_const=Layer.of(pair.analysis.sentence))

    for number in range(1, len(corpus) + 1):
        if tree := kept(number):
            if Source.DERIVATION in pattern.needs:
                continue
            scene = Scene(reader.read(tree), partial(layers_of_tree, number, tree))
        elif draft := drafts.get(number):
            scene = Scene(reader.read(Block(draft.tree, "", 0)), partial(layers_of_draft, draft))
        else:
            continue
        with suppress(Dep2tagError):  # a broken sentence matches nothing
            yield from [number] * bool(pattern.matches(scene))


def vocabulary(trees: Iterable[str]) -> dict[str, list[str]]:
    """The labels of some trees or templates by their kind, commonest first."""
    text = "\n".join(trees)

    def commonest(found: Iterable[str], is_wanted: Callable[[str], bool] = bool) -> list[str]:
        return [label for label, _ in Counter(found).most_common() if is_wanted(label)]

    return {
        "phrases": commonest(_PHRASE.findall(text), lambda label: label not in WRAPPERS),
        "tags": commonest(
            (tag for tag, word in LEAVES.findall(text) if tag != EMPTY_TAG and word[-1] not in "!*")
        ),
        "empties": commonest(" ".join(found).strip() for found in _SILENT.findall(text)),
    }


def _folded(text: str) -> str:
    return unicodedata.normalize("NFC", text).casefold()
