"""Table 2 of Bhatt, Rambow and Xia (2012): from a DS to its derivation."""

import math
from collections.abc import Container, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from dep2tag.convert.etree_sets import GIVEN, EtreeSets, RuleIndex
from dep2tag.convert.given_grammar import GivenGrammar
from dep2tag.convert.overrides import Overrides
from dep2tag.convert.projection import project, project_all
from dep2tag.convert.recording import confidence_of, record_choices
from dep2tag.convert.rule_set import RuleSet
from dep2tag.convert.search.choosing import Candidate, Choosing
from dep2tag.convert.search.closing import Closing
from dep2tag.convert.search.counts import Counts
from dep2tag.convert.traces import Tracer
from dep2tag.convert.valency.labeller import Labeller
from dep2tag.corpora.treebank import Item
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.extract.analysis import Ranked
from dep2tag.extract.conversion_rules import marked
from dep2tag.extract.etrees import Cutter
from dep2tag.extract.indices import numbered
from dep2tag.extract.pairs import Pair, wrapped
from dep2tag.rules.profile import OVERRIDES_FILE
from dep2tag.rules.rewrite import make_consistent
from dep2tag.trees.derivation import DERIVATION_VERSION, Alternative, Derivation, Layer, Step, Unmet
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.phrase import Tree
from dep2tag.trees.replay import derive_flat
from dep2tag.trees.sentence import Sentence, Token

if TYPE_CHECKING:
    from dep2tag.convert.ranking.encoding import Encoder

RANKED, RULES = "ranked", "rules"
_PLAIN_GUESS = math.log(0.25)  # the chance that we give to a plain projection's being right


@dataclass(frozen=True)
class Request:
    """`k_best` asks for that many alternatives, and `all_up_to` for Table 2's whole set, up to a cap."""

    method: str = RANKED
    k_best: int = 1
    all_up_to: int = 0
    overrides: Sequence[tuple[str, str]] = ()  # the names and texts of files that outrank the profile's
    traces: bool = False
    grammar: Grammar | None = None  # its templates keep their names and numbers
    closed: bool = False

    def __post_init__(self) -> None:
        if self.method not in (RANKED, RULES):
            raise Dep2tagError(f"the method {self.method!r} is not known; choose {RANKED} or {RULES}")
        if self.k_best < 1 or self.all_up_to < 0:
            raise Dep2tagError("the number of derivations asked for must be at least 1")
        if self.all_up_to and self.k_best > 1:
            raise Dep2tagError("ask for all trees or for the k best, not both")
        if self.closed and not self.grammar:
            raise Dep2tagError("--closed needs --grammar, the grammar to stay within")


@dataclass
class Converted:
    sentence: Sentence
    derivation: Derivation
    guess: Ranked | None = None
    tree: Tree | None = None  # flattened, if it has been made already
    matched: list[str] = field(
        default_factory=list
    )  # the place of an override, for each word that it matched


class Converter:
    def __init__(self, rules: RuleSet, request: Request) -> None:
        self.rules = rules
        self.request = request
        self.ranker = rules.ranker if request.method == RANKED else None
        self.cutter = Cutter(rules.profile.binary)
        self.overrides = Overrides([*rules.profile.files(OVERRIDES_FILE), *request.overrides], rules.table)
        self.conventions = rules.conventions
        self.tracer = Tracer.of(rules.arguments, self.cutter) if request.traces else None
        grammar, has_traces = request.grammar, self.tracer is not None
        self.given = GivenGrammar(grammar, self.cutter.templates, has_traces) if grammar else None
        self.templates = self.given.templates if self.given else self.cutter.templates  # as results name them
        self.labeller = Labeller(rules.profile, self.templates, finds_gaps=not self.tracer)
        self._index, self._counts = RuleIndex(rules.table), Counts(rules.table)
        self._familiar_tags: set[tuple[str, str]] = set()

    def __reduce__(self) -> tuple[Any, ...]:
        return Converter, (self.rules, self.request)

    def build_phrase_structure(self, source: Sentence, guess: Ranked) -> Converted:
        """The paper's BuildPS. `guess` has DS_const, laid out by the ranker or else by plain projections."""
        plain = self._settle(guess)
        # Step 1: mark each dependent as argument or adjunct.
        start, frames = marked(wrapped(guess.analysis, self.rules.wrapper), self.rules.arguments)
        # Step 2: find each word's etrees, in the rules that match its frame and in the overrides.
        sets = EtreeSets(frames, self._index)
        demands = self.overrides.demands(sets)
        # Step 3: build phrase structures from the combinations of etrees, and take the best.
        derivation = _derivation(source, start.sentence, [])
        check = partial(self._checked, source, derivation, frames.word_positions)
        by_counts = self.request.method == RULES
        choosing = Choosing(
            self.rules, self._counts, self.cutter, by_counts, sets, demands, guess, start, plain, check
        )
        best = choosing.best()
        if self.given and self.request.closed:
            best = Closing(choosing, self.given, partial(self._outside, source, start.sentence)).within(best)
        return self._recorded(source, derivation, choosing, best)

    def convert(self, items: list[Item]) -> Iterator[Converted | Skipped]:
        """A result for each item, in order."""
        prepared = [self._prepared(item) for item in items]
        waiting = [entry for entry in prepared if isinstance(entry, tuple)]
        guesses = iter(self.guesses([source for source, _ in waiting], [ruled for _, ruled in waiting]))
        for entry in prepared:
            if isinstance(entry, Skipped):
                yield entry
            elif isinstance(entry, Pair):
                yield self.keep(entry)
            else:
                yield self.build_phrase_structure(entry[0], next(guesses))

    def _prepared(self, item: Item) -> Skipped | Pair | tuple[Sentence, Sentence]:
        try:
            example = item.load()
            sentence = example.sentence
            if all(token.empty for token in sentence.tokens):
                raise Dep2tagError(
                    "every node is silent, so there is no word", item.file, item.line, sentence.id
                )
            if example.tree:
                return Pair.of(sentence, example.tree, self.rules.profile)
            return sentence, make_consistent(sentence, self.rules.profile)
        except Dep2tagError as error:
            return error.as_skipped()

    @cached_property
    def _encoder(self) -> "Encoder":
        from dep2tag.convert.ranking.encoding import Encoder

        return Encoder(self.rules.profile)

    def guesses(self, sources: list[Sentence], ruled: list[Sentence]) -> list[Ranked]:
        if self.ranker and sources:
            return self.ranker.rank(self._encoder, sources, ruled)
        return [Ranked(project_all(sentence, self.rules.profile)) for sentence in ruled]

    def keep(self, pair: Pair) -> Converted:
        """The derivation of a given tree."""
        analysis, frames = marked(pair.analysis, self.rules.arguments)
        steps = self.cutter.cut(analysis, frames.arguments, frames.dependents)
        for step in steps:
            step.backoff = GIVEN
        derivation = _derivation(pair.source, analysis.sentence, steps)
        if self.request.k_best > 1 or self.request.all_up_to:
            derivation.alternatives = [Alternative(steps, 0.0)]
        self._finish(pair.source, analysis.sentence, derivation)
        return Converted(pair.source, derivation)

    def _outside(self, source: Sentence, ds_const: Sentence, steps: list[Step]) -> list[int]:
        """The words, by number, whose templates the given grammar lacks once they have their traces."""
        steps = self.tracer.traced_steps(source, ds_const, steps) if self.tracer else steps
        return [step.anchor for step in steps if self.given and not self.given.has(step.template)]

    def _finish(self, source: Sentence, ds_const: Sentence, derivation: Derivation) -> None:
        """Give the etrees their public names and their labels."""
        for each in derivation.with_alternatives():
            if derivation.alternatives:  # they may share steps
                each.etrees = [*map(copy, each.etrees)]
            if self.given:
                self.given.rename(each.etrees)
            self.labeller.label(source, ds_const, each.etrees, with_valencies=each is derivation)

    def _settle(self, guess: Ranked) -> list[int]:
        """Number the indices, and project the words of which the pairs say nothing. Give those."""
        plain = [
            position
            for position, token in enumerate(guess.analysis.sentence.tokens, 1)
            if (token.upos, token.xpos) not in self._familiar_tags and not self._is_familiar(token)
        ]
        if plain and self.ranker:
            project(guess.analysis, plain, self.rules.profile)
        guess.score += _PLAIN_GUESS * len(plain)
        guess.analysis.indices = numbered(guess.analysis, self.rules.indices_on_phrases, guess.links)
        return plain

    def _is_familiar(self, token: Token) -> bool:
        if not self.ranker:
            return False
        profile, classes = self.rules.profile, self.ranker.spines.classes
        if profile.coarse_tag(token) not in classes.tags:
            return profile.coarse_label(token.deprel) in classes.labels
        self._familiar_tags.add((token.upos, token.xpos))
        return True

    def _checked(
        self,
        source: Sentence,
        derivation: Derivation,
        positions: list[int],
        candidate: Candidate,
        only: Container[str] | None = None,
    ) -> Candidate:
        if conventions := self.conventions if only is None else self.conventions.only(only):
            templates, derivation.etrees = self.cutter.templates, candidate.steps
            candidate.tree = candidate.tree or derive_flat(candidate.steps, derivation.words, templates)
            found = conventions.breaches(candidate.tree, derivation, source, templates)
            candidate.breaches = [(convention, positions[node.step]) for convention, node in found]
        return candidate

    def _recorded(
        self, source: Sentence, derivation: Derivation, choosing: Choosing, best: Candidate
    ) -> Converted:
        request = self.request
        others = choosing.others(best, request.k_best - 1) if request.k_best > 1 else []
        for candidate in (best, *others):
            record_choices(choosing, candidate)
        derivation.etrees, derivation.score = best.steps, round(best.score, 4)
        derivation.confidence = round(confidence_of(choosing, best), 6)
        numbers = choosing.sets.frames.word_positions
        derivation.unmet = [
            Unmet(numbers.index(word) + 1, line.place) for word, line in choosing.broken(best).items()
        ]
        derivation.breaches = sorted({convention.name for convention, _ in best.breaches})
        if request.k_best > 1:
            derivation.alternatives = [
                Alternative(each.steps, round(each.score, 4)) for each in (best, *others)
            ]
        elif request.all_up_to:
            from dep2tag.convert.enumeration import all_derivations

            found, derivation.capped = all_derivations(
                best.steps, choosing.sets, choosing.demands, self.cutter.templates, request.all_up_to
            )
            derivation.alternatives = [Alternative(steps) for steps in found]
        matched = [
            line.place
            for demand in choosing.demands.values()
            for line in (*demand.always.values(), *demand.never.values())
        ]
        ds_const = choosing.start.sentence
        if request.closed and derivation.alternatives and not self._outside(source, ds_const, best.steps):
            derivation.alternatives = [
                each for each in derivation.alternatives if not self._outside(source, ds_const, each.etrees)
            ]
        traced = self.tracer.add_traces(source, ds_const, derivation) if self.tracer else None
        self._finish(source, traced or ds_const, derivation)
        return Converted(source, derivation, choosing.guess, None if traced else best.tree, matched)


def _derivation(source: Sentence, ds_const: Sentence, steps: list[Step]) -> Derivation:
    return Derivation(
        DERIVATION_VERSION,
        source.id,
        source.words,
        steps,
        score=0.0,
        confidence=1.0,
        ds=Layer.of(source),
        ds_const=Layer.of(ds_const),
        changes=ds_const.changes,
        predicates=source.predicates,
    )
