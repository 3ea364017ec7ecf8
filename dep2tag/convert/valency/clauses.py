"""A word's arguments in one sentence: those that its etree holds, and for a verb those that it does not."""

from functools import cached_property
from typing import NamedTuple

from dep2tag.convert.valency.families import AGENT, ELSEWHERE, SILENT, SUBJECT, Member, active_functions
from dep2tag.convert.valency.roles import NUMBERED_ROLE, link_roles
from dep2tag.rules.profile import Profile
from dep2tag.rules.tracing import with_traces
from dep2tag.rules.valency import ValencyScheme
from dep2tag.trees.derivation import SUBSTITUTE, Argument, Step, Valency
from dep2tag.trees.sentence import Sentence, Token, dependents_of


class Filler(NamedTuple):
    """`position` is that of a slot's or an EC's node in DS_const, and else 0."""

    member: Member
    token: Token
    position: int = 0


class Clauses:
    """`tracing` is the profile whose rules find the gaps of relative clauses, if those are not there yet."""

    def __init__(
        self,
        source: Sentence,
        ds_const: Sentence,
        steps: list[Step],
        scheme: ValencyScheme,
        profile: Profile,
        tracing: Profile | None,
    ) -> None:
        self.source, self.ds_const, self.tokens = source, ds_const, ds_const.tokens
        self.scheme, self.profile, self.tracing = scheme, profile, tracing
        self.dependents = dependents_of(ds_const.heads)
        positions = [position for position, token in enumerate(self.tokens, 1) if not token.empty]
        self.steps = {positions[step.anchor - 1]: step for step in steps}
        self.roles = link_roles(source, ds_const, self._is_compound) if source.predicates else {}

    def held(self, head: int, is_verb: bool) -> list[Filler]:
        """The slots and ECs of a word's etree, in order."""
        fillers, scheme = [], self.scheme
        for position in self.dependents[head]:
            token = self.tokens[position - 1]
            function, silence = scheme.function[token.deprel], ""
            if token.empty:
                silence = scheme.silences.get(token.form, SILENT)
            elif self.steps[position].operation == SUBSTITUTE:
                function = function or self.profile.coarse_label(token.deprel)
            else:
                continue
            member = Member(
                function, silence, position < head, not (is_verb and function in scheme.uncounted)
            )
            fillers.append(Filler(member, token, position))
        return fillers

    def with_absent(self, verb: int, held: list[Filler]) -> list[Filler]:
        """Also relative gaps, and the input's arguments that were lifted, adjoined or given away."""
        fillers, function_of = self._with_one_subject(held), self.scheme.function
        accounted = {node for each in held for node in (each.token.id, each.token.antecedent)}
        labels = {self.tokens[other - 1].id: self.tokens[other - 1].deprel for other in self.dependents[verb]}
        absent = [
            Filler(
                Member(function_of[labels.get(token.id, "")] or function_of[token.deprel], ELSEWHERE), token
            )
            for token in self._input_dependents(self.tokens[verb - 1].id)
            if token.id not in accounted
        ]
        known = {"", *self.scheme.uncounted, *(each.member.function for each in fillers)}
        for filler in [*absent, *self._gaps(verb)]:
            if filler.member.function not in known:
                known.add(filler.member.function)
                fillers.append(filler)
        return fillers

    def _with_one_subject(self, held: list[Filler]) -> list[Filler]:
        """A small clause's subject that the tree hangs on the verb again is what it was in the input."""
        fillers = list(held)
        for place in [place for place, each in enumerate(held) if each.member[:2] == (SUBJECT, "")][1:]:
            member, token, position = held[place]
            function = self.scheme.function[self.source.tokens[token.id - 1].deprel] or SUBJECT
            fillers[place] = Filler(member._replace(function=function), token, position)
        return fillers

    def is_passive(self, verb: int, fillers: list[Filler]) -> bool:
        token, marks = self.tokens[verb - 1], self.scheme.marks_passive
        return (
            self.scheme.is_passive[token.feats]
            or any(marks[self.tokens[other - 1].deprel] for other in self.dependents[verb])
            or any(each.member.function == AGENT or marks[each.token.deprel] for each in fillers)
        )

    def valency(self, verb: int, fillers: list[Filler], is_passive: bool) -> Valency:
        token = self.tokens[verb - 1]
        compounds = [each for each in self._input_dependents(token.id) if self._is_compound(each)]
        nodes = [token.id, *(each.id for each in compounds)]
        predicate = next(
            (each for node in nodes for each in self.source.predicates if each.token == node), None
        )
        roles = {node: role for role, node in predicate.roles} if predicate else {}
        functions = active_functions([each.member for each in fillers], is_passive)
        arguments = [
            self._argument(
                token,
                each.token,
                function,
                self.roles.get(each.position) or roles.get(each.token.antecedent or each.token.id, ""),
            )
            for each, function in zip(fillers, functions, strict=True)
            if function
        ]
        taken = {argument.role for argument in arguments}
        for position in self.dependents[verb] if self.roles else ():
            if (role := self.roles.get(position, "")) not in taken and NUMBERED_ROLE.match(role):
                arguments.append(self._argument(token, self.tokens[position - 1], "", role))
        compound = " ".join([_lemma(each) for each in compounds if not each.empty])
        return Valency(_lemma(token), arguments, compound, predicate.roleset if predicate else "")

    def _argument(self, verb: Token, token: Token, function: str, role: str) -> Argument:
        """A trace has the word and marker of its antecedent, where that is the verb's own in the input."""
        label = self.profile.fold_label(token.deprel)
        if token.empty:
            moved = [each for each in self._input_dependents(verb.id) if each.id == token.antecedent]
            if not moved or moved[0].empty:
                return Argument(label, function, role=role)
            token = moved[0]
        return Argument(label, function, self._numbers[token.id], self._marker(token.id), role)

    def _marker(self, node: int) -> str:
        """The node may be a marker itself, since some schemes make those the heads."""
        token = self.source.tokens[node - 1]
        near = [token, *self._input_dependents(node)]
        markers = [each.form.lower() for each in near if self.scheme.is_marker[each.deprel]]
        is_verb = self.scheme.is_verb[self.profile.coarse_tag(token)]  # the same feature may hold its tense
        return " ".join(markers) or ("" if is_verb else self.scheme.marking[token.feats])

    def _gaps(self, verb: int) -> list[Filler]:
        node = self.tokens[verb - 1].id
        given = self.source.tokens[node - 1]
        # A copula's clause has its label on the predicate.
        labels = given.deprel, self.tokens[verb - 1].deprel
        if not any(self.scheme.is_relative[label] for label in labels) or not (traced := self._traced):
            return []
        return [
            Filler(Member(self.scheme.function[gap.deprel], self.scheme.silences.get(gap.form, SILENT)), gap)
            for gap in traced.tokens
            if gap.empty and traced.tokens[gap.head - 1].id == node
        ]

    def _is_compound(self, token: Token) -> bool:
        return self.scheme.is_compound[token.deprel]

    def _input_dependents(self, node: int) -> list[Token]:
        return [self.source.tokens[other - 1] for other in self._input_links[node]]

    @cached_property
    def _input_links(self) -> list[list[int]]:
        return dependents_of(self.source.heads)

    @cached_property
    def _numbers(self) -> dict[int, int]:
        return {self.tokens[position - 1].id: step.anchor for position, step in self.steps.items()}

    @cached_property
    def _traced(self) -> Sentence | None:
        return with_traces(self.source, self.ds_const, self.tracing) if self.tracing else None


def _lemma(token: Token) -> str:
    return token.form if token.lemma in ("_", "") else token.lemma
