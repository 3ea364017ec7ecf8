"""All that the page shows of one sentence and of a tree for it, under one set of rules."""

import math
import threading
from dataclasses import replace
from functools import lru_cache
from typing import Any

from msgspec import Struct

from dep2tag.convert.converter import RANKED, Converted, Converter, Request
from dep2tag.convert.etree_sets import COARSE, EXACT, EtreeSets, RuleIndex
from dep2tag.convert.rule_set import RuleSet
from dep2tag.corpora.brackets.indenting import indented
from dep2tag.corpora.brackets.penn import parse_tree
from dep2tag.corpora.folder import complete
from dep2tag.corpora.reading.spelling import match_key, quoted
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.explain.reasons import explain
from dep2tag.extract.conversion_rules import marked
from dep2tag.extract.pairs import Pair
from dep2tag.trees.derivation import Derivation
from dep2tag.trees.edits import edits_between
from dep2tag.trees.phrase import Tree
from dep2tag.trees.sentence import Sentence
from dep2tag.view.figures import Figure
from dep2tag.view.sheet import Sheet
from dep2tag.workbench.corpus import Corpus
from dep2tag.workbench.marking import marked_figure, unwrapped, wrapped
from dep2tag.workbench.why import Reasons, reasons_of

K_BEST = 9
_DOUBTFUL = math.log(0.6)
_DEEPEST = 400  # levels; the page's data is nested as the tree is


class Breach(Struct):
    name: str
    why: str
    node: int


class View(Struct):
    """The figure marks what differs from the tree that the user started with."""

    brackets: str
    indented: str
    figure: Figure
    breaches: list[Breach]


class Choice(Struct):
    """One of the best trees. Each edit, from the tree on the page, is its kind and its words' range."""

    brackets: str
    figure: Figure
    edits: list[tuple[str, int, int]]


class Desk:
    """Trees come and go without their outer bracket."""

    def __init__(self, corpus: Corpus, rules: RuleSet, request: Request) -> None:
        self.rules, self.request, self._corpus = rules, request, corpus
        self.categories = rules.profile.categories
        # Two of each, so that a long search for the k best holds up no edit.
        self._converter, self._lock = Converter(rules, request), threading.RLock()
        self._searcher, self._search_lock = (
            Converter(rules, replace(request, k_best=K_BEST)),
            threading.Lock(),
        )
        self.sentence = lru_cache(64)(self._sentence)
        self._drafted = lru_cache(64)(self._draft)
        self._best = lru_cache(64)(self._k_best)

    def draft(self, number: int) -> Tree:
        return self._drafted(number)[1]

    def doubtful(self, number: int) -> list[int]:
        """The words whose link or phrase the ranker thinks may well be wrong."""
        guess = self._drafted(number)[0].guess
        if not guess or not guess.token_scores:
            return []
        tokens = zip(guess.analysis.sentence.tokens, guess.token_scores, strict=False)
        scores = [score for token, score in tokens if not token.empty]
        return [word for word, score in enumerate(scores, 1) if score < _DOUBTFUL]

    def read(self, number: int, brackets: str) -> Tree:
        """Refuse a tree that has not the sentence's very words."""
        tree = unwrapped(parse_tree(brackets, self.categories))
        _require_words(tree.words(), self.sentence(number).words)
        level = [tree]
        for _ in range(_DEEPEST):
            level = [child for node in level for child in node.children if isinstance(child, Tree)]
            if not level:
                return tree
        raise Dep2tagError(f"the tree has more than {_DEEPEST} levels, too many for this page")

    def view(self, number: int, tree: Tree, start: Tree) -> View:
        whole, numbers = (
            wrapped(tree, self.rules.wrapper),
            {id(n): at for at, n in enumerate(tree.subtrees())},
        )
        with self._lock:
            derivation, templates = self._kept(number, tree), self._converter.templates
            replayed = complete(derivation, derivation.words, templates)
            found = self.rules.conventions.breaches(replayed, derivation, self.sentence(number), templates)
        # The patterns need the replayed tree, whose nodes know their etrees.
        places = {
            id(n): numbers.get(id(own), 0)
            for n, own in zip(replayed.subtrees(), whole.subtrees(), strict=False)
        }
        breaches = [Breach(each.name, each.explanation, places.get(id(node), 0)) for each, node in found]
        return View(str(tree), indented(tree), marked_figure(tree, start), breaches)

    def choices(self, number: int, tree: Tree) -> list[Choice]:
        choices = []
        for other in self._best(number):
            edits = [(edit.kind, edit.words.start, edit.words.stop) for edit in edits_between(tree, other)]
            choices.append(Choice(str(other), marked_figure(other, tree), edits))
        return choices

    def reasons(self, number: int, tree: Tree) -> list[Reasons]:
        with self._lock:
            derivation = self._derivation(number, tree)
            words = explain(derivation, self._converter.templates, self.rules.table, RANKED).words
        return [*map(reasons_of, words)]

    def layers(self, number: int, tree: Tree) -> dict[str, Any]:
        with self._lock:
            sheet = Sheet(self._derivation(number, tree), self._converter.templates)
        return {
            "dsConst": sheet.ds_const(),
            "changes": sheet.changes(),
            "etrees": sheet.etrees(),
            "derivation": sheet.derivation_figure(),
            "derived": sheet.derived_figure,
        }

    def _sentence(self, number: int) -> Sentence:
        return self._corpus.item(number).load().sentence

    def _draft(self, number: int) -> tuple[Converted, Tree]:
        with self._lock:
            result = self._converted(self._converter, number)
            tree = complete(result.derivation, result.derivation.words, self._converter.templates)
        return result, self.read(number, str(tree))

    def _k_best(self, number: int) -> list[Tree]:
        with self._search_lock:
            derivation, templates = (
                self._converted(self._searcher, number).derivation,
                self._searcher.templates,
            )
            trees = [str(complete(each, derivation.words, templates)) for each in derivation.alternatives]
        return [self.read(number, brackets) for brackets in dict.fromkeys(trees)]

    def _converted(self, converter: Converter, number: int) -> Converted:
        (result,) = converter.convert([self._corpus.item(number)])
        if isinstance(result, Skipped):
            raise result.as_error()
        return result

    def _derivation(self, number: int, tree: Tree) -> Derivation:
        """The draft's own, with its record of what decided; or that of the user's tree, with its frames."""
        result, draft = self._drafted(number)
        if str(tree) == str(draft):
            return result.derivation
        derivation = self._kept(number, tree)
        frames = marked(self._pair(number, tree).analysis, self.rules.arguments)[1]
        sets = EtreeSets(frames, RuleIndex(self.rules.table))
        for step, position in zip(derivation.etrees, frames.word_positions, strict=True):
            step.frame, step.coarse_frame = sets.frame(position, EXACT), sets.frame(position, COARSE)
        complete(derivation, derivation.words, self._converter.templates)
        return derivation

    def _kept(self, number: int, tree: Tree) -> Derivation:
        return self._converter.keep(self._pair(number, tree)).derivation

    def _pair(self, number: int, tree: Tree) -> Pair:
        return Pair.of(self.sentence(number), wrapped(tree, self.rules.wrapper), self.rules.profile)


def _require_words(found: list[str], wanted: list[str]) -> None:
    if match_key(found) == match_key(wanted):
        return
    for place, (ours, theirs) in enumerate(zip(found, wanted, strict=False), 1):
        if match_key([ours]) != match_key([theirs]):
            raise Dep2tagError(f"the words must stay: word {place} is {quoted(theirs)}, not {quoted(ours)}")
    raise Dep2tagError(f"the words must stay: the sentence has {len(wanted)}, and this tree {len(found)}")
