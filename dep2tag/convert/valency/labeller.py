"""Give each step of a derivation its label, its role, and the labelling of its template."""

from collections.abc import Mapping

from dep2tag.convert.valency.clauses import Clauses, Filler
from dep2tag.convert.valency.families import AUXILIARY, VERB, description_of, family_of
from dep2tag.memo import Memo
from dep2tag.rules.profile import Profile
from dep2tag.rules.valency import ValencyScheme
from dep2tag.trees.derivation import ADJOIN, Step
from dep2tag.trees.labelling import Function, Labelling, silent_addresses
from dep2tag.trees.sentence import Sentence, Token
from dep2tag.trees.template import ROOT_ADDRESS, Template


class Labeller:
    """`labellings` has those made so far, by template and key."""

    def __init__(self, profile: Profile, templates: Mapping[str, Template], finds_gaps: bool) -> None:
        self.labellings: dict[str, dict[str, Labelling]] = {}
        self._profile = profile.or_bundled(lambda profile: profile.settings.functions)
        self._scheme = ValencyScheme(self._profile)
        self._tracing = self._profile if finds_gaps and self._profile.trace_rules else None
        self._templates = templates
        self._silent_addresses = Memo[str, list[str]](lambda name: silent_addresses(templates[name]))
        self._keys: dict[tuple[object, ...], str] = {}

    def label(self, source: Sentence, ds_const: Sentence, steps: list[Step], with_valencies: bool) -> None:
        clauses = Clauses(source, ds_const, steps, self._scheme, self._profile, self._tracing)
        for position, step in clauses.steps.items():
            token = ds_const.tokens[position - 1]
            step.label, step.role = token.deprel, clauses.roles.get(position, "")
            word_class = self._class_of(token)
            fillers = clauses.held(position, word_class == VERB) if clauses.dependents[position] else []
            is_passive = False
            functions = self._functions(step.template, fillers, clauses) if fillers else ()
            if word_class == VERB:
                fillers = clauses.with_absent(position, fillers)
                is_passive = clauses.is_passive(position, fillers)
                step.valency = clauses.valency(position, fillers, is_passive) if with_valencies else None
            if step.operation == ADJOIN:
                functions = (Function(ROOT_ADDRESS, step.label, step.role), *functions)
            members = tuple([each.member for each in fillers]) if fillers else ()
            use = step.template, functions, word_class, members, is_passive
            if (key := self._keys.get(use)) is None:
                template = self._templates[step.template]
                description = description_of(word_class, members, is_passive, template, step.label)
                labelling = Labelling(family_of(word_class, members, is_passive), description, functions)
                key = self._keys[use] = labelling.key
                self.labellings.setdefault(step.template, {})[key] = labelling
            step.labelling = key

    def _class_of(self, token: Token) -> str:
        tag = self._profile.coarse_tag(token)
        if not self._scheme.is_verb[tag]:
            return tag
        return AUXILIARY if self._scheme.is_auxiliary[token.deprel] else VERB

    def _functions(self, template: str, held: list[Filler], clauses: Clauses) -> tuple[Function, ...]:
        silent = iter(self._silent_addresses[template])
        return tuple(
            [
                Function(
                    next(silent) if token.empty else clauses.steps[position].address,
                    token.deprel,
                    clauses.roles.get(position, ""),
                )
                for _, token, position in held
            ]
        )
