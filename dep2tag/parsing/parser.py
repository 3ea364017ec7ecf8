"""Parse one sentence with a model or a grammar: choose the search, fall back, and annotate the result.

Each search is imported and built when it is first needed, since start-up is much of a short run.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from dep2tag.corpora.conll.documents import is_annotated
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.ostag.probabilities.settings import MAX_PARSE_WORDS
from dep2tag.parsing.annotation.annotator import Annotator
from dep2tag.parsing.annotation.words import anchor_tag
from dep2tag.parsing.glue import glued
from dep2tag.parsing.model_file import GENERATIVE, LEXICAL, TOKENISER, Model, load_model_or_grammar
from dep2tag.parsing.tokeniser.reading import sentence_of, sentences_in
from dep2tag.progress import SILENT, Progress
from dep2tag.trees.derivation import DERIVATION_VERSION, Alternative, Derivation
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.phrase import Tree
from dep2tag.trees.replay import derive
from dep2tag.trees.sentence import Sentence, Token
from dep2tag.trees.template import Kind, Template

if TYPE_CHECKING:
    from conllu import TokenList

    from dep2tag.ostag.latent.model import LatentModel
    from dep2tag.ostag.model import GenerativeModel
    from dep2tag.parsing.tokeniser.model import Tokeniser
    from dep2tag.supertagger.model import LexicalModel
    from dep2tag.supertagger.scores import Scores
    from dep2tag.supertagger.supertag_file import Supertagged
    from dep2tag.tag.weights import Weights

PARSED = "parsed"
FULL_TAG = "full TAG"


@dataclass(frozen=True)
class ParseOptions:
    """The options of `dep2tag parse`. Asking for `k_best` or `surprisal` also gives the probabilities."""

    k_best: int | None = None
    probabilities: bool = False
    surprisal: bool = False
    generative: bool = False
    full_tag: bool = False
    gold_tags: bool = False
    decode: Literal["derivation", "brackets"] = "derivation"
    prune: bool = True
    raw: bool = False

    @property
    def wants_probabilities(self) -> bool:
        return bool(self.probabilities or self.k_best or self.surprisal)


DEFAULT_OPTIONS = ParseOptions()


class Parsed(NamedTuple):
    derivation: Derivation
    templates: Mapping[str, Template]

    @property
    def tree(self) -> Tree:
        return derive(self.derivation.etrees, self.derivation.words, self.templates).flattened()


class Parser:
    """`search` is "lexical", "generative" or "full TAG"."""

    def __init__(self, source: Model | Grammar, options: ParseOptions = DEFAULT_OPTIONS) -> None:
        self.source = source
        self.options = options
        self.grammar = source.grammar if isinstance(source, Model) else source
        self.parts = source.parts if isinstance(source, Model) else {}
        if options.full_tag or self.grammar.adjunctions:
            self.search = FULL_TAG
        else:
            self.search = LEXICAL if LEXICAL in self.parts and not options.generative else GENERATIVE
        self._check_options()
        self.annotator = Annotator.from_parts(self.parts, self.grammar)

    @classmethod
    def load(
        cls, path: Path | str, options: ParseOptions = DEFAULT_OPTIONS, progress: Progress = SILENT
    ) -> "Parser":
        """From a model, a grammar.tag or an XMG grammar."""
        skip = [LEXICAL] if options.generative or options.full_tag else []
        return cls(load_model_or_grammar(Path(path), progress, skip), options)

    def __reduce__(self) -> tuple[Any, ...]:
        return Parser, (self.source, self.options)

    def _check_options(self) -> None:
        options = self.options
        if options.k_best is not None and options.k_best < 1:
            raise Dep2tagError("--k-best must be 1 or more")
        if options.raw and options.gold_tags:
            raise Dep2tagError("--gold-tags does not work with --raw, as text has no tags")
        if options.decode == "brackets":
            self.require_lexical("--decode brackets")
        if self.search == FULL_TAG:
            for name, asked in (("--surprisal", options.surprisal), ("--gold-tags", options.gold_tags)):
                if asked:
                    cause = "--full-tag" if options.full_tag else "a grammar that has `adjoin` lines"
                    raise Dep2tagError(f"{name} does not work with {cause}")

    def require_lexical(self, option: str) -> None:
        if self.search != LEXICAL:
            raise Dep2tagError(
                f"{option} needs the lexical parser: a model that `train` made from a folder, "
                "without --generative or --full-tag"
            )

    def is_own_fault(self, error: Dep2tagError) -> bool:
        """Parts are loaded late, so a fault of the model may show while a sentence is parsed."""
        return bool(error.file) and error.file in {
            self.grammar.file,
            *(part.file for part in self.parts.values()),
        }

    def parse(self, sentence: "Sequence[str] | TokenList") -> Parsed:
        """A list of words, a line of text, or a `conllu.TokenList`."""
        if self.options.raw and isinstance(sentence, str):
            return self.parse_sentence(sentence_of(sentence, self.tokeniser.tokens(sentence), "1"))
        return self.parse_sentence(_as_sentence(sentence))

    def parse_paragraphs(self, text: str) -> list[Parsed]:
        sentences = list(sentences_in(text, self.tokeniser))
        parsed = {
            place: self.parse_sentence(sentences[place], scores=scores)
            for place, scores in self.scored(sentences)
        }
        return [parsed[place] for place in range(len(sentences))]

    def scored(self, sentences: Sequence[Sentence]) -> Iterator[tuple[int, "Scores | None"]]:
        """Each sentence's place, in the order that is quickest, with any scores for `parse_sentence`."""
        fitting = []
        for place, sentence in enumerate(sentences):
            if self.search == LEXICAL and 0 < len(sentence.words) <= MAX_PARSE_WORDS:
                fitting.append(place)
            else:
                yield place, None
        if fitting:
            for number, scores in self.lexical.scored([sentences[place].words for place in fitting]):
                yield fitting[number], scores

    def parse_sentence(
        self,
        sentence: Sentence,
        supertags: "Supertagged | None" = None,
        tallies: Counter[str] | None = None,
        scores: "Scores | None" = None,
    ) -> Parsed:
        """Raises Dep2tagError for a sentence that must be skipped. `tallies` takes counts for the report."""
        tallies = Counter() if tallies is None else tallies
        words = sentence.words
        if not 0 < len(words) <= MAX_PARSE_WORDS:
            raise Dep2tagError(f"has {len(words):,} words; the parser takes from 1 to {MAX_PARSE_WORDS}")
        tags = self._gold_tags(sentence, tallies) if self.options.gold_tags else None
        derivation = Derivation(DERIVATION_VERSION, sentence.id, words, [], offsets=sentence.offsets)
        found = (
            self._search_lexically(derivation, tags, supertags, tallies, scores)
            if self.search == LEXICAL
            else []
        )
        if not found and self.search == GENERATIVE:
            found = self._search_with_substates(derivation, tags)
        if not found and supertags is None:
            found = self._search_generatively(derivation, tags)
        templates: Mapping[str, Template] = self.grammar.templates
        if found:
            self._record(derivation, found)
        else:
            derivation.etrees, templates = glued(self._likeliest_tags(words, tags), self.grammar)
            derivation.fallback = True
        if self.options.surprisal:
            derivation.surprisal = (self.latent or self.generative).surprisal(words)
        if not self._is_lexicalised:  # a few words with links, and the rest without, would mislead
            for steps in (derivation.etrees, *(each.etrees for each in derivation.alternatives)):
                for step in steps:
                    step.anchor = 0
        self.annotator.annotate(derivation, templates)
        tallies.update(words=len(words), fallbacks=int(derivation.fallback))
        return Parsed(derivation, templates)

    def _search_lexically(
        self,
        derivation: Derivation,
        tags: list[str] | None,
        supertags: "Supertagged | None",
        tallies: Counter[str],
        scores: "Scores | None",
    ) -> list[Alternative]:
        options = self.options
        result = self.lexical.parse(
            derivation.words,
            k=options.k_best or 1,
            tags=tags,
            supertags=supertags,
            decode=options.decode,
            prune=options.prune,
            scores=scores,
        )
        if supertags:
            tallies["unknown_supertags"] += self.lexical.unknown_supertags(supertags)
        tallies.update(widened=int(result.widenings > 0), lexical_failures=int(not result.derivations))
        found = [Alternative(steps, round(score, 4)) for score, steps in result.derivations]
        if found:
            derivation.confidence = round(result.confidence, 4)
            if options.wants_probabilities:
                self._add_probabilities(derivation, found)
        return found

    def _add_probabilities(self, derivation: Derivation, found: list[Alternative]) -> None:
        logs = [self.generative.log_probability(each.etrees, derivation.words) for each in found]
        for each, log in zip(found, logs, strict=True):
            each.log_probability = _finite(log)
        _, total = self.generative.parse(derivation.words, 1, self.options.prune)
        # Both sums are lower bounds: the pruned chart may lack the lexical parser's derivations.
        derivation.sentence_log_probability = _finite(max(total, float(np.logaddexp.reduce(logs))))

    def _search_with_substates(self, derivation: Derivation, tags: list[str] | None) -> list[Alternative]:
        if self.latent is None:
            return []
        best, total = self.latent.parse(derivation.words, self.options.k_best or 1, self.options.prune, tags)
        if best:
            derivation.sentence_log_probability = total
            derivation.confidence = round(min(1.0, math.exp(best[0].log_probability - total)), 4)
        return [
            Alternative(steps, round(score, 4), log_probability=_finite(log)) for score, log, steps in best
        ]

    def _search_generatively(self, derivation: Derivation, tags: list[str] | None) -> list[Alternative]:
        words, k, prune = derivation.words, self.options.k_best or 1, self.options.prune
        if self.search == FULL_TAG:
            from dep2tag.tag.parser import parse_full_tag

            best, total = parse_full_tag(self._full_tag_weights, words, k, prune)
        else:
            best, total = self.generative.parse(words, k, prune, tags)
        if self.search == GENERATIVE and self.latent:  # these are not the model's probabilities
            return [Alternative(steps, log) for log, steps in best]
        if best:
            derivation.sentence_log_probability = total
            derivation.confidence = round(min(1.0, math.exp(best[0][0] - total)), 4)
        return [Alternative(steps, log, log_probability=log) for log, steps in best]

    def _record(self, derivation: Derivation, found: list[Alternative]) -> None:
        for each in found:
            for step in each.etrees:
                step.backoff = PARSED
        best = found[0]
        derivation.etrees, derivation.score = best.etrees, best.score
        derivation.log_probability = best.log_probability
        if self.options.k_best:
            derivation.alternatives = found

    def _likeliest_tags(self, words: list[str], gold: list[str] | None) -> list[str]:
        guesses = self.generative.best_tags(words)
        return [tag or guess for tag, guess in zip(gold or guesses, guesses, strict=True)]

    def _gold_tags(self, sentence: Sentence, tallies: Counter[str]) -> list[str]:
        """The preterminals of XPOS or else UPOS, whichever is known; "" leaves a word free."""
        columns = [(token.xpos, token.upos) for token in sentence.tokens if not token.empty]
        if all(pair == ("_", "_") for pair in columns):
            raise Dep2tagError("has no tags, which --gold-tags needs; give CoNLL-U with XPOS or UPOS")
        known = self._preterminal_of
        tags = [known.get(xpos) or known.get(upos, "") for xpos, upos in columns]
        tallies["unknown_tags"] += tags.count("")
        return tags

    @cached_property
    def _is_lexicalised(self) -> bool:
        if self.search == LEXICAL or self.annotator.dependencies:
            return True
        return all(map(anchor_tag, self.grammar.templates.values()))

    @cached_property
    def _preterminal_of(self) -> dict[str, str]:
        """A dependency treebank's tags need not be those of its trees."""
        learnt = self.annotator.dependencies.names.preterminal_of if self.annotator.dependencies else {}
        own = {
            node.category: node.category
            for template in self.grammar.templates.values()
            for node in template.nodes.values()
            if any(child.kind in (Kind.ANCHOR, Kind.WORD) for child in node.children)
        }
        return own | learnt

    @cached_property
    def lexical(self) -> "LexicalModel":
        from dep2tag.supertagger.model import LexicalModel

        return LexicalModel.from_part(self.parts[LEXICAL], self.grammar)

    @cached_property
    def known_words(self) -> set[str]:
        return {word for _, word in self.grammar.lexicon}

    @cached_property
    def tokeniser(self) -> "Tokeniser":
        from dep2tag.parsing.tokeniser.model import Tokeniser

        part = self.parts.get(TOKENISER)
        return Tokeniser.from_part(part, self.known_words) if part else Tokeniser(self.known_words)

    @cached_property
    def generative(self) -> "GenerativeModel":
        from dep2tag.parsing.weighting import generative_model

        return generative_model(self.source)

    @cached_property
    def latent(self) -> "LatentModel | None":
        from dep2tag.parsing.weighting import latent_model

        return latent_model(self.source)

    @cached_property
    def _full_tag_weights(self) -> "Weights":
        from dep2tag.parsing.weighting import smoothing_for
        from dep2tag.tag.weights import full_tag_weights

        return full_tag_weights(self.generative if self.parts else self.grammar, smoothing_for(self.grammar))


def _finite(log: float) -> float | None:
    return log if log > -math.inf else None


def _as_sentence(given: "Sequence[str] | TokenList") -> Sentence:
    number = "1"
    if is_annotated(given):
        from dep2tag.corpora.conll.token_lists import source_of
        from dep2tag.corpora.text import read_words

        sentences = list(read_words(source_of([given]), "conllu"))
        if len(sentences) != 1:
            raise Dep2tagError(f"the document has {len(sentences)} sentences; parse them one at a time")
        if isinstance(sentences[0], Skipped):
            raise Dep2tagError(sentences[0].reason, sentence_id=number)
        sentences[0].id = getattr(given, "metadata", {}).get("sent_id") or sentences[0].id
        return sentences[0]
    words: list[Any] = given.split() if isinstance(given, str) else list(given)
    if not all(isinstance(word, str) and word for word in words):
        raise Dep2tagError("each word must be a string that is not empty", sentence_id=number)
    return Sentence(number, [Token(position, word, head=-1) for position, word in enumerate(words, 1)])
