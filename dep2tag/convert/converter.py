"""Table 2 of Bhatt, Rambow and Xia (2012): from a DS to its derivation."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from dep2tag.convert.projection import project, project_all
from dep2tag.convert.rule_set import RuleSet
from dep2tag.corpora.folder import Rendered
from dep2tag.corpora.treebank import Item
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.extract.analysis import Analysis, Ranked
from dep2tag.extract.conversion_rules import Cut, cut
from dep2tag.extract.etrees import Cutter
from dep2tag.extract.frames import ASSEMBLED, COARSE, EXACT, GIVEN, PROJECTION
from dep2tag.extract.indices import numbered
from dep2tag.extract.pairs import Pair, wrapped
from dep2tag.rules.rewrite import make_consistent
from dep2tag.trees.derivation import DERIVATION_VERSION, Alternative, Derivation, Layer
from dep2tag.trees.sentence import Sentence, Token

if TYPE_CHECKING:
    from dep2tag.convert.ranking.encoding import Encoder

_PLAIN_GUESS = math.log(0.25)  # the chance that we give to a plain projection's being right


@dataclass
class Converted:
    sentence: Sentence
    derivation: Derivation
    guess: Ranked | None = None


class Converter:
    """`k_best` asks for that many alternatives, and `all_up_to` for Table 2's whole set, up to a cap."""

    def __init__(self, rules: RuleSet, k_best: int = 1, all_up_to: int = 0) -> None:
        self.rules = rules
        self.k_best = k_best
        self.all_up_to = all_up_to
        self.cutter = Cutter(rules.profile.binary)
        self._familiar_tags: set[tuple[str, str]] = set()

    def __reduce__(self) -> tuple[Any, ...]:
        return Converter, (self.rules, self.k_best, self.all_up_to)

    @cached_property
    def _encoder(self) -> "Encoder":
        from dep2tag.convert.ranking.encoding import Encoder

        return Encoder(self.rules.profile)

    def render(self, items: list[Item]) -> Rendered:
        rendered = Rendered()
        for result in self.convert(items):
            if isinstance(result, Skipped):
                rendered.skipped.append(result)
            else:
                rendered.add(result.sentence, result.derivation, self.cutter.templates)
        return rendered

    def convert(self, items: list[Item]) -> Iterator[Converted | Skipped]:
        """A result for each item, in order."""
        prepared = [self._prepared(item) for item in items]
        waiting = [entry for entry in prepared if isinstance(entry, tuple)]
        guesses = iter(self._analyses([source for source, _ in waiting], [ruled for _, ruled in waiting]))
        for entry in prepared:
            if isinstance(entry, Skipped):
                yield entry
            elif isinstance(entry, Pair):
                yield self._kept(entry)
            else:
                yield self._guessed(entry[0], next(guesses))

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

    def _analyses(self, sources: list[Sentence], ruled: list[Sentence]) -> list[list[Ranked]]:
        if self.rules.ranker and sources:
            return self.rules.ranker.rank(self._encoder, sources, ruled, self.k_best)
        return [[Ranked(project_all(sentence, self.rules.profile))] for sentence in ruled]

    def _kept(self, pair: Pair) -> Converted:
        result = cut(pair.analysis, self.rules.arguments, self.cutter)
        for step in result.steps:
            step.backoff = GIVEN
        derivation = _derivation(pair.source, result, 0.0)
        if self.k_best > 1 or self.all_up_to:
            derivation.alternatives = [Alternative(result.steps, 0.0)]
        return Converted(pair.source, derivation)

    def _guessed(self, source: Sentence, guesses: list[Ranked]) -> Converted:
        tokens = guesses[0].analysis.sentence.tokens
        plain = [
            position
            for position, token in enumerate(tokens, 1)
            if (token.upos, token.xpos) not in self._familiar_tags and not self._is_familiar(token)
        ]
        cuts = [
            (self._finished(guess.analysis, plain), guess.score + _PLAIN_GUESS * len(plain))
            for guess in guesses
        ]
        best = cuts[0][0]
        derivation = _derivation(source, best, cuts[0][1])
        if self.all_up_to:
            from dep2tag.convert.enumeration import all_derivations

            found, derivation.capped = all_derivations(
                best, self.rules.table, self.cutter.templates, self.all_up_to
            )
            derivation.alternatives = [Alternative(steps) for steps in found]
        elif self.k_best > 1:
            for result, score in cuts:
                if not plain or all(result.steps != other.etrees for other in derivation.alternatives):
                    derivation.alternatives.append(Alternative(result.steps, round(score, 4)))
        return Converted(source, derivation, guesses[0])

    def _is_familiar(self, token: Token) -> bool:
        """Whether the pairs say anything about this word's tag or label."""
        if not (ranker := self.rules.ranker):
            return False
        profile = self.rules.profile
        if profile.coarse_tag(token) not in ranker.spines.classes.tags:
            return profile.coarse_label(token.deprel) in ranker.spines.classes.labels
        self._familiar_tags.add((token.upos, token.xpos))
        return True

    def _finished(self, analysis: Analysis, plain: list[int]) -> Cut:
        if plain and self.rules.ranker:
            project(analysis, plain, self.rules.profile)
        analysis.indices = numbered(analysis, self.rules.indices_on_phrases)
        result = cut(wrapped(analysis, self.rules.wrapper), self.rules.arguments, self.cutter)
        exact, coarse, frames = self.rules.table.exact, self.rules.table.coarse, result.frames
        for step, position in zip(result.steps, frames.word_positions, strict=True):
            if step.template in exact.get(frames.exact(position), ()):
                step.backoff = EXACT
            elif step.template in coarse.get(frames.coarse(position), ()):
                step.backoff = COARSE
            else:
                step.backoff = PROJECTION if position in plain else ASSEMBLED
        return result


def _derivation(source: Sentence, result: Cut, score: float) -> Derivation:
    return Derivation(
        DERIVATION_VERSION,
        source.id,
        source.words,
        result.steps,
        score=round(score, 4),
        confidence=round(math.exp(score), 6),
        ds=Layer.of(source),
        ds_const=Layer.of(result.ds_const),
        changes=result.ds_const.changes,
        predicates=source.predicates,
    )
