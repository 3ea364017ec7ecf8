"""What a conversion's report says of its rules, overrides and conventions, counted batch by batch."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from dep2tag.convert.converter import Converted, Converter
from dep2tag.convert.coverage import Coverage
from dep2tag.convert.etree_sets import GIVEN
from dep2tag.convert.unknown import Inventory
from dep2tag.corpora.folder import MATCHED_RULES_VERSION, Rendered
from dep2tag.corpora.treebank import Item
from dep2tag.errors import Skipped
from dep2tag.extract.rule_table import LEGEND
from dep2tag.rules.profile import TRACES_FILE
from dep2tag.workers import batched

_EXAMPLES_SHOWN = 3
_RUN = 20  # sentences converted, and then rendered: each job's tables stay in the processor's cache


@dataclass
class Account:
    counts: Counter[tuple[str, str]] = field(default_factory=Counter)  # by what is counted, and a name
    unmet: list[dict[str, Any]] = field(default_factory=list)
    flagged: list[dict[str, Any]] = field(default_factory=list)
    frames: set[str] = field(default_factory=set)
    coarse_frames: set[str] = field(default_factory=set)
    inventory: Inventory = field(default_factory=Inventory)
    coverage: Coverage = field(default_factory=Coverage)

    def add(self, result: Converted) -> None:
        derivation, counts = result.derivation, self.counts
        for name in {change.rule for change in derivation.changes}:
            counts["fired", name] += 1
        if derivation.ds_const and derivation.etrees[0].backoff != GIVEN:
            self.inventory.add(result.sentence, derivation.ds_const)
        self.frames.update([step.frame for step in derivation.etrees])
        for step in derivation.etrees:
            if step.coarse_frame:
                self.coarse_frames.add(step.coarse_frame)
                counts["passed over", ""] += step.passed_over
            if step.override:
                counts["decided", step.override] += 1
        for kind, names in (
            ("matched", result.matched),
            ("mended", {step.convention for step in derivation.etrees if step.convention}),
            ("broken", derivation.breaches),
        ):
            for name in names:
                counts[kind, name] += 1
        place = {"id": derivation.id, "file": result.sentence.file, "line": result.sentence.line}
        for unmet in derivation.unmet:
            counts["unmet", unmet.override] += 1
            self.unmet.append(place | {"word": unmet.word, "override": unmet.override})
        if derivation.breaches:
            self.flagged.append(place | {"conventions": derivation.breaches})

    def update(self, other: "Account") -> None:
        self.counts.update(other.counts)
        self.unmet += other.unmet
        self.flagged += other.flagged
        self.frames |= other.frames
        self.coarse_frames |= other.coarse_frames
        self.inventory.update(other.inventory)
        self.coverage.update(other.coverage)

    def report(self, converter: Converter) -> dict[str, Any]:
        counts, rules = self.counts, converter.rules
        fired = {name: count for (kind, name), count in sorted(counts.items()) if kind == "fired"}
        return {
            "passed_over": counts["passed over", ""],
            "rules_fired": dict.fromkeys((rule.name for rule in rules.profile.rules), 0) | fired,
            "overrides": [
                {"override": line.place, "verb": line.verb, "frame": line.frame, "etree": line.text}
                | {kind: counts[kind, line.place] for kind in ("matched", "decided", "unmet")}
                for line in converter.overrides.lines
            ],
            "unmet_overrides": self.unmet,
            "conventions": {
                each.name: {kind: counts[kind, each.name] for kind in ("mended", "broken")}
                for each in converter.conventions
            },
            "yielded_conventions": sorted(rules.yielded),
            "flagged": self.flagged,
            **self.inventory.report(rules),
            **({"grammar": self.coverage.report()} if converter.given else {}),
            "warnings": self.warnings(converter),
        }

    def matched_rules(self, converter: Converter) -> str:
        """The lines of RULES that some word's frame matched, less their sites, for `show --why`."""
        rules = converter.rules.table.rules
        used = [
            rule for rule in rules if rule.frame in self.frames or rule.coarse_frame in self.coarse_frames
        ]
        return (
            f"# dep2tag matched rules {MATCHED_RULES_VERSION}\n"
            + LEGEND
            + "".join([rule.line(with_sites=False) for rule in used])
        )

    def warnings(self, converter: Converter) -> list[str]:
        """Of many unknown tags or labels, and of each override that matched nothing or was not met."""
        warnings = self.inventory.warnings(converter.rules)
        if converter.request.traces and not converter.tracer:
            name = converter.rules.profile.name
            warnings.append(f"--traces adds nothing, as the profile {name} has no {TRACES_FILE}")
        for line in converter.overrides.lines:
            if not self.counts["matched", line.place]:
                hint = converter.overrides.hint(line, self.frames)
                warnings.append(f"{line.place}: the override applies to no word{hint}")
            elif count := self.counts["unmet", line.place]:
                places = [each for each in self.unmet if each["override"] == line.place][:_EXAMPLES_SHOWN]
                examples = "; ".join(f"sentence {each['id']}, word {each['word']}" for each in places)
                warnings.append(
                    f"{line.place}: the override cannot be met at {count:,} words, such as {examples}"
                )
        return warnings


def render(converter: Converter, items: list[Item]) -> tuple[Rendered, Account]:
    rendered, account = Rendered(), Account()
    for result in chain.from_iterable(batched(converter.convert(items), _RUN)):
        if isinstance(result, Skipped):
            rendered.skipped.append(result)
        else:
            labellings = converter.labeller.labellings
            rendered.add(result.sentence, result.derivation, converter.templates, result.tree, labellings)
            account.add(result)
            if converter.given:
                account.coverage.add(result.derivation, converter.templates, converter.given.grammar)
    return rendered, account
