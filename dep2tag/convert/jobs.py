"""`extract` and `convert` as whole jobs: from files to files."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import msgspec

from dep2tag.convert.account import Account, render
from dep2tag.convert.bundled import bundled_rules
from dep2tag.convert.converter import Converter
from dep2tag.convert.etree_sets import LADDER
from dep2tag.convert.joining.learner import Learner
from dep2tag.convert.rule_set import RuleSet, arguments_only
from dep2tag.convert.variants import explanation, for_pairs
from dep2tag.corpora.folder import MATCHED_RULES, Rendered, write_folder
from dep2tag.corpora.treebank import Item, Treebank
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.extract.contradictions import find_contradictions
from dep2tag.extract.pairs import Pair, Pairs, read_pairs
from dep2tag.output import Output
from dep2tag.progress import SILENT, Progress
from dep2tag.rules.profile import Profile, bundled_names, detect_profile, load_profile
from dep2tag.rules.variants import for_text
from dep2tag.workers import Workers

_BATCH_CHARACTERS = 200_000


@dataclass
class Job:
    """A treebank with the options that say how to learn from it.

    `with_bundled` of None joins the profile's pairs to the user's if they predict the user's trees well.
    """

    treebank: Treebank
    profile_name: str | Path | None = None
    with_bundled: bool | None = None
    seed: int = 0
    strict: bool = False
    progress: Progress = SILENT
    with_ranker: bool = True

    def __post_init__(self) -> None:
        for warning in self.treebank.warnings():
            self.progress.note(warning)

    def extract(self) -> tuple[RuleSet, dict[str, Any]]:
        """The rules that the pairs teach, and a summary."""
        profile, found = self._pairs(self._profile())
        self.name_faults(found.skipped, "skipped")
        self.name_leftovers()
        rules = self._learn(found, profile)
        return rules, {
            "profile": profile.name,
            "variant": profile.variant,
            "pairs": len(found.pairs),
            "bundled_pairs": rules.pairs - len(found.pairs),
            "bundled": msgspec.to_builtins(rules.verdict),
            "consistent": sum(pair.is_consistent for pair in found.pairs),
            "skipped": msgspec.to_builtins(found.skipped),
            **self.treebank.report(),
            "contradictions": msgspec.to_builtins(find_contradictions(found.pairs)),
            "yielded_conventions": sorted(rules.yielded),
            "rules": len(rules.table.rules),
            "templates": len({rule.name for rule in rules.table.rules}),
        }

    def rules(self, given: RuleSet | None) -> RuleSet:
        """The given rules, or else those of the treebank's own pairs, or else the profile's."""
        if given:
            return self._adopted(given)
        profile = self._profile()
        if not self.treebank.has_phrases:
            profile = self._announced(profile, for_text(profile, self.treebank.peek()))
            rules = bundled_rules(profile, self.seed, self.progress, self.with_ranker)
            if not rules.pairs:
                self.progress.note(
                    f"The profile {profile.name} has no example pairs, so words get plain projections. "
                    "Give --phrases or --rules for better trees."
                )
            return rules
        profile, found = self._pairs(profile)
        if not found.pairs:
            self.name_leftovers()
        if found.pairs and not found.without_tree:
            return arguments_only(found.pairs, profile)
        return self._learn(found, profile)

    def convert(self, converter: Converter, output: Output, workers: Workers) -> dict[str, Any]:
        """Write the output folder, and give its report."""
        rules = converter.rules
        report: dict[str, Any] = {"profile": rules.profile.name, "variant": rules.profile.variant}
        report |= {
            "method": converter.request.method,
            "pairs": rules.pairs,
            "backoff": dict.fromkeys(LADDER, 0),
        }
        report["bundled"] = msgspec.to_builtins(rules.verdict)
        account, further = Account(), dict[str, str]()

        def results() -> Iterator[Rendered]:
            with self.progress.task("Converting", self.treebank.estimated_sentences()) as advance:
                for batch, counted in workers.map(render, converter, self.batches(converter.request.k_best)):
                    advance(len(batch.trees) + len(batch.skipped))
                    account.update(counted)
                    yield batch
            self.name_leftovers()
            for warning in account.warnings(converter):
                self.progress.note(warning)
            report.update(account.report(converter), **self.treebank.report())
            further[MATCHED_RULES] = account.matched_rules(converter)

        inventory = converter.given.inventory() if converter.given else None
        return write_folder(output, results(), report, self.strict, further, inventory)

    def batches(self, k_best: int = 1) -> Iterator[list[Item]]:
        """The first is small, since it runs before the workers start."""
        batch: list[Item] = []
        room = _BATCH_CHARACTERS // 20 // k_best
        for item in self.treebank.items():
            batch.append(item)
            room -= item.size
            if room <= 0:
                yield batch
                batch, room = [], _BATCH_CHARACTERS // k_best
        if batch:
            yield batch

    def _profile(self) -> Profile:
        name = self.profile_name
        profile = load_profile(name) if name else detect_profile(self.treebank.peek())
        self.treebank.categories = profile.categories
        if name and name not in bundled_names():
            self._warn_of_misspellings(profile)
        return profile

    def _pairs(self, profile: Profile) -> tuple[Profile, Pairs]:
        """The user's pairs, under the variant of the profile that suits them."""
        found = read_pairs(self.treebank, profile, self.progress)
        variant = for_pairs(profile, self.treebank.peek(), found.pairs)
        if variant is not profile:
            found.pairs = [Pair.of(pair.source, pair.tree, variant) for pair in found.pairs]
        return self._announced(profile, variant), found

    def _announced(self, profile: Profile, variant: Profile) -> Profile:
        if variant is not profile:
            self.progress.note(explanation(profile, variant))
        return variant

    def _warn_of_misspellings(self, profile: Profile) -> None:
        labels, tags, words = set[str](), set[str](), set[str]()
        for sentence in self.treebank.sentences():
            for token in sentence.tokens:
                labels.add(token.deprel)
                tags.update((token.upos, token.xpos))
                words.update((token.form, token.lemma))
        for warning in profile.warnings(labels, tags, words):
            self.progress.note(warning)

    def _adopted(self, rules: RuleSet) -> RuleSet:
        if self.profile_name:
            profile = self._profile()
            profile = profile.as_variant(rules.profile.variant)
            names = {profile.name, *(folder.name for folder in profile.folders)}
            if rules.profile.name not in names or rules.profile.variant != profile.variant:
                made = rules.profile.variant or rules.profile.name
                reason = f"the rules were made with the profile {made}, not {profile.name}"
                raise Dep2tagError(f"{reason}; leave out --profile, or run `extract` with it")
            return rules.with_profile(profile)
        self.treebank.categories = rules.profile.categories
        return rules

    def _learn(self, found: Pairs, profile: Profile) -> RuleSet:
        if not found.pairs:
            for fault in [*found.skipped, *self.treebank.unmatched]:
                raise Dep2tagError(
                    f"no pair to learn from; the first fault: {fault.reason}", fault.file, fault.line
                )
            raise Dep2tagError("no pair to learn from: --phrases has no trees")
        learner = Learner(profile, self.with_bundled, self.seed, self.progress, self.with_ranker)
        rules = learner.learn(found.pairs)
        if rules.verdict:
            self.progress.note(str(rules.verdict))
        return rules

    def name_leftovers(self) -> None:
        for note in self.treebank.notes:
            self.progress.note(note)
        self.name_faults(self.treebank.unmatched, "unused")

    def name_faults(self, faults: list[Skipped], verdict: str) -> None:
        if self.strict and faults:
            raise faults[0].as_error()
        self.progress.faults(verdict, faults)
