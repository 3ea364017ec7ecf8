"""`suggest`: the sentences whose trees would teach the most for the words that they cost."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import msgspec

from dep2tag.convert.converter import Converted, Converter
from dep2tag.convert.jobs import Job
from dep2tag.corpora.brackets.indenting import named_entry
from dep2tag.corpora.conll.supertags import conllu_text
from dep2tag.corpora.folder import complete
from dep2tag.corpora.treebank import Item
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.extract.analysis import Ranked
from dep2tag.output import Output
from dep2tag.rules.profile import Profile
from dep2tag.trees.sentence import dependents_of
from dep2tag.workers import Workers

DEPENDENCIES = "sentences.conllu"
DRAFTS = "drafts.mrg"
FILES = [DEPENDENCIES, DRAFTS]

Construction = tuple[object, ...]

_FIXED_COST = 3  # opening a sentence costs as much as this many words
_LEFT_AFTER_ONE = 0.2  # of what a construction can teach, once one example of it is picked
_LEAST_DOUBT = 0.03
_SHARING = 0.7  # below 1, a doubtful word with many dependents counts for more
_SHORTLIST = 50_000


@dataclass
class Candidate:
    number: int
    words: tuple[str, ...]
    doubts: dict[Construction, float]

    @classmethod
    def of(cls, number: int, guess: Ranked, profile: Profile) -> "Candidate":
        return cls(number, tuple(guess.analysis.sentence.words), _doubts(guess, profile))

    def worth(self, values: dict[Construction, float]) -> float:
        gain = sum(values[construction] * doubt for construction, doubt in self.doubts.items())
        return gain / (len(self.words) + _FIXED_COST)


@dataclass
class _Survey:
    candidates: list[Candidate]
    doubts: Counter[Construction]
    skipped: list[Skipped]
    sentences: int = 0


def write_suggestions(
    job: Job, converter: Converter, count: int, output: Output, workers: Workers, indent: bool = False
) -> dict[str, Any]:
    """Write the picked sentences with their draft trees, the most worthwhile first, and give the report."""
    report: dict[str, Any] = {}
    with output.folder(FILES, report) as staging:
        survey = _surveyed(job, converter, workers, max(_SHORTLIST, count))
        job.progress.faults("skipped", survey.skipped)
        picked = pick(survey.candidates, survey.doubts, count)
        if not picked:
            raise Dep2tagError("nothing to suggest: every sentence is broken, has a tree or taught the rules")
        wanted = set(picked)
        items = {item.number: item for item in job.treebank.items() if item.number in wanted}
        results = [
            r for r in converter.convert([items[number] for number in picked]) if isinstance(r, Converted)
        ]
        trees = [
            complete(r.derivation, r.derivation.words, converter.cutter.templates, r.tree) for r in results
        ]
        drafts = (
            named_entry(result.sentence.id, tree) if indent else f"{tree}\n"
            for result, tree in zip(results, trees, strict=True)
        )
        (staging / DRAFTS).write_bytes("".join(drafts).encode())
        (staging / DEPENDENCIES).write_bytes("".join(conllu_text(r.sentence) for r in results).encode())
        report.update(
            profile=converter.rules.profile.name,
            sentences=survey.sentences,
            skipped=msgspec.to_builtins(survey.skipped),
            words=sum(len(result.derivation.words) for result in results),
            suggested=[
                {"id": s.id, "file": s.file, "line": s.line, "confidence": result.derivation.confidence}
                for result in results
                for s in [result.sentence]
            ],
        )
    return report


def _surveyed(job: Job, converter: Converter, workers: Workers, shortlist: int) -> _Survey:
    total = _Survey([], Counter(), [])
    with job.progress.task("Looking for doubtful sentences", job.treebank.estimated_sentences()) as advance:
        for part in workers.map(_survey, converter, job.batches()):
            if job.strict:
                job.name_faults(part.skipped, "skipped")
            total.candidates += part.candidates
            total.doubts.update(part.doubts)
            total.skipped += part.skipped
            total.sentences += part.sentences
            if len(total.candidates) > 2 * shortlist:
                worth = partial(Candidate.worth, values=_values(total.doubts))
                total.candidates = heapq.nlargest(shortlist, total.candidates, worth)
            advance(part.sentences)
    job.name_leftovers()
    return total


def _survey(converter: Converter, items: list[Item]) -> _Survey:
    survey = _Survey([], Counter(), [], len(items))
    for item, result in zip(items, converter.convert(items), strict=True):
        if isinstance(result, Skipped):
            survey.skipped.append(result)
        elif result.guess and not converter.rules.has_seen(result.derivation.words):
            candidate = Candidate.of(item.number, result.guess, converter.rules.profile)
            survey.doubts.update(candidate.doubts)
            survey.candidates.append(candidate)
    return survey


def _doubts(guess: Ranked, profile: Profile) -> dict[Construction, float]:
    """Share out each word's chance of being wrong among the constructions that it heads."""
    analysis = guess.analysis
    tokens = analysis.sentence.tokens
    dependents = dependents_of(analysis.sentence.heads)
    doubts: defaultdict[Construction, float] = defaultdict(float)
    for place, token in enumerate(tokens):
        doubt = 1 - math.exp(guess.token_scores[place]) if guess.token_scores else 1
        if doubt < _LEAST_DOUBT:
            continue
        tag, spine = profile.coarse_tag(token), analysis.spines[place]
        constructions: list[Construction] = [
            (token.deprel, token.tag, spine[1:]),
            (token.lemma, token.deprel),
        ]
        previous = None
        for position in dependents[place + 1]:
            dependent = tokens[position - 1]
            link = dependent.deprel, position <= place
            category = spine[analysis.levels[position - 1]]
            constructions += (tag, link, profile.coarse_tag(dependent), category), (dependent.lemma, link[0])
            constructions += [(tag, previous, link)] if previous else []
            previous = link
        for construction in constructions:
            doubts[construction] += doubt / len(constructions) ** _SHARING
    return doubts


def _values(doubts: Counter[Construction]) -> dict[Construction, float]:
    """A construction is worth more the more doubt there is of it in the whole treebank."""
    return {construction: math.sqrt(doubt) for construction, doubt in doubts.items()}


def pick(candidates: Iterable[Candidate], doubts: Counter[Construction], count: int) -> list[int]:
    """Greedy, and lazy: a sentence's worth only falls as others are picked."""
    values = _values(doubts)
    queue = [(-candidate.worth(values), candidate.number, candidate) for candidate in candidates]
    heapq.heapify(queue)
    picked: dict[tuple[str, ...], int] = {}
    while queue and len(picked) < count:
        _, number, candidate = heapq.heappop(queue)
        if queue and candidate.worth(values) < -queue[0][0]:
            heapq.heappush(queue, (-candidate.worth(values), number, candidate))
        elif candidate.words not in picked:
            picked[candidate.words] = number
            for construction, doubt in candidate.doubts.items():
                values[construction] *= _LEFT_AFTER_ONE**doubt
    return list(picked.values())
