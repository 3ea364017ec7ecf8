"""`--traces`: put the ECs of a profile's `traces.txt` into a finished derivation."""

from dataclasses import dataclass

from msgspec.structs import replace

from dep2tag.convert.projection import plain_spine
from dep2tag.corpora.export.crossing import DISPLACEMENTS
from dep2tag.extract.analysis import Analysis, Spine, analyse, category_of
from dep2tag.extract.arguments import ArgumentTable
from dep2tag.extract.conversion_rules import marked
from dep2tag.extract.etrees import Cutter
from dep2tag.rules.profile import Profile
from dep2tag.rules.tracing import with_traces
from dep2tag.rules.values import matcher
from dep2tag.trees.derivation import Derivation, Layer, Step
from dep2tag.trees.phrase import EMPTY_TAG, WRAPPERS, reference_in
from dep2tag.trees.replay import derive_flat
from dep2tag.trees.sentence import Sentence, Token

Node = tuple[int, int]  # a token's id, and a level of its spine


@dataclass
class Tracer:
    arguments: ArgumentTable
    cutter: Cutter
    profile: Profile  # the one that has the rules for traces

    @classmethod
    def of(cls, arguments: ArgumentTable, cutter: Cutter) -> "Tracer | None":
        """None if the profile has no such rules."""
        profile = arguments.profile.or_bundled(lambda profile: profile.trace_rules)
        return cls(arguments, cutter, profile) if profile.trace_rules else None

    def add_traces(self, source: Sentence, ds_const: Sentence, derivation: Derivation) -> Sentence | None:
        """The new DS_const, or None if there are none to add. The alternatives get the same ones."""
        if not (traced := with_traces(source, ds_const, self.profile)):
            return None
        for alternative in derivation.alternatives:
            alternative.etrees, _ = self._grafted(alternative.etrees, ds_const, traced)
        derivation.etrees, sentence = self._grafted(derivation.etrees, ds_const, traced)
        derivation.ds_const, derivation.changes = Layer.of(sentence), sentence.changes
        return sentence

    def traced_steps(self, source: Sentence, ds_const: Sentence, steps: list[Step]) -> list[Step]:
        traced = with_traces(source, ds_const, self.profile)
        return self._grafted(steps, ds_const, traced)[0] if traced else steps

    def _grafted(
        self, steps: list[Step], ds_const: Sentence, traced: Sentence
    ) -> tuple[list[Step], Sentence]:
        tree = derive_flat(steps, ds_const.words, self.cutter.templates)
        graft = _Graft(analyse(ds_const, tree, self.profile.is_punctuation), traced, self.profile)
        analysis, frames = marked(graft.analysis(), self.arguments)
        cut = self.cutter.cut(analysis, frames.arguments, frames.dependents)
        return [*map(_with_record, cut, steps)], analysis.sentence


def _with_record(new: Step, old: Step) -> Step:
    """What chose the etree did so before it had a trace."""
    site = {"operation": new.operation, "parent": new.parent, "address": new.address, "order": new.order}
    return replace(old, template=new.template, indices=new.indices, **site)


class _Graft:
    """An analysis by token ids, so that nodes can be put between others."""

    def __init__(self, plain: Analysis, traced: Sentence, profile: Profile) -> None:
        self.traced, self.profile, self.settings = traced, profile, profile.settings.traces
        self.order = [token.id for token in plain.sentence.tokens]
        self.spines = dict(zip(self.order, plain.spines, strict=True))
        self.levels = dict(zip(self.order, plain.levels, strict=True))
        self.indices = {
            (self.order[place - 1], level): text for (place, level), text in plain.indices.items()
        }
        ids = [0, *(token.id for token in traced.tokens)]
        self.tokens = {token.id: replace(token, head=ids[token.head]) for token in traced.tokens}
        self._is_subject = matcher(self.settings.subjects, str.lower)
        # A head that the user's trees gave an EC needs no second one.
        taken = {self.tokens[node].head for node in self.order if self.tokens[node].empty}
        new = [
            token
            for node, token in self.tokens.items()
            if node not in self.spines and token.head not in taken
        ]
        for trace in new:
            self._insert(trace, ids.index(trace.id) < ids.index(trace.head))
        self._coindex([trace for trace in new if trace.id in self.spines])

    def analysis(self) -> Analysis:
        positions = {node: position for position, node in enumerate([0, *self.order])}
        tokens = [replace(self.tokens[node], head=positions[self.tokens[node].head]) for node in self.order]
        kept = [change for change in self.traced.changes if change.node in positions]
        return Analysis(
            replace(self.traced, tokens=tokens, changes=kept),
            [self.spines[node] for node in self.order],
            [self.levels[node] for node in self.order],
            {(positions[node], level): text for (node, level), text in self.indices.items()},
        )

    def _insert(self, trace: Token, on_left: bool) -> None:
        """Innermost at its level, but for a modifier of a noun. No trace is left beside its antecedent."""
        head, level = self.tokens[trace.head], self._level(trace)
        antecedent = self.tokens.get(trace.antecedent)
        is_moved = antecedent is not None and trace.form in DISPLACEMENTS
        if antecedent and is_moved and antecedent.head == head.id and self.levels[antecedent.id] <= level:
            return
        inside = level + (not self.profile.is_argument(head, trace) and not self._is_subject[trace.deprel])
        places = [place for place, node in enumerate(self.order) if self._level_under(head.id, node) < inside]
        self.order.insert(places[0] if on_left else places[-1] + 1, trace.id)
        self.levels[trace.id] = level
        spine = self.spines.get(trace.antecedent, ()) if is_moved else ()
        self.spines[trace.id] = self._trace_spine(spine)

    def _trace_spine(self, moved: Spine) -> Spine:
        category = category_of(moved[-1]) if moved else self.settings.category
        return EMPTY_TAG, self.settings.categories.get(category, category)

    def _level(self, trace: Token) -> int:
        """A subject goes into the lowest clause, all else into the lowest phrase. A missing one is made."""
        head = trace.head
        if len(self.spines[head]) == 1:
            self.spines[head] += plain_spine(self.tokens[head], True, self.profile)[1:2]
        spine = self.spines[head]
        if not self._is_subject[trace.deprel]:
            return 1
        clauses = [level for level, label in enumerate(spine) if category_of(label) in self.settings.clauses]
        if not clauses and spine[-1] not in WRAPPERS:
            self.spines[head] += (self.settings.clauses[0],)
        return min(filter(None, clauses), default=len(self.spines[head]) - 1)

    def _level_under(self, head: int, node: int) -> float:
        """The level of the head's spine that holds the node."""
        if node == head:
            return 0
        while node and self.tokens[node].head != head:
            node = self.tokens[node].head
        return self.levels[node] if node else float("inf")

    def _coindex(self, traces: list[Token]) -> None:
        targets = {trace.id: self._target(trace) for trace in traces if trace.antecedent in self.spines}
        number = max((reference_in(text) or 0 for text in self.indices.values()), default=0)
        for target in sorted(set(targets.values()), key=lambda each: (self.order.index(each[0]), each[1])):
            if target not in self.indices:
                number += 1
                self.indices[target] = f"-{number}"
        self.indices |= {(trace, 0): self.indices[target] for trace, target in targets.items()}

    def _target(self, trace: Token) -> Node:
        """The antecedent's highest phrase that does not hold the trace."""
        below = self._level_under(trace.antecedent, trace.id)
        return trace.antecedent, int(min(below, len(self.spines[trace.antecedent]))) - 1
