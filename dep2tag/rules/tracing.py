"""Run a profile's `traces.txt` on a finished DS_const."""

from dep2tag.rules.draft import Draft
from dep2tag.rules.profile import Profile
from dep2tag.rules.projectivity import is_projective, landing_sites
from dep2tag.trees.sentence import Sentence


def with_traces(source: Sentence, ds_const: Sentence, profile: Profile) -> Sentence | None:
    """None if the rules add nothing. An antecedent is named by the word that heads its whole phrase."""
    draft = Draft.resumed(source, ds_const, profile)
    draft.displaced = _displaced(draft)
    first_new, edits = len(draft.tokens), -1
    for number, rule in enumerate(profile.trace_rules):
        draft.rule = rule.name
        if edits != len(draft.changes):
            edits, agendas = len(draft.changes), _agendas(draft, profile)
        for node in agendas[number]:
            if edits == len(draft.changes) or all(test(draft.tokens[node]) for test in rule.index_tests):
                rule.apply(draft, node)
    for trace in draft.tokens[first_new:]:
        top = trace.antecedent and draft.phrase_head(trace.antecedent)
        if top and not draft.dominates(top, trace.id):
            draft.coindex(trace.id, top)
    return draft.finished() if len(draft.tokens) > first_new else None


def _agendas(draft: Draft, profile: Profile) -> list[list[int]]:
    """For each rule, the nodes at which it can start."""
    agendas: list[list[int]] = [[] for _ in profile.trace_rules]
    for node in draft.order[1:]:
        token = draft.tokens[node]
        for number in profile.trace_index[token.deprel, token.upos, token.xpos, token.empty]:
            agendas[number].append(node)
    return agendas


def _displaced(draft: Draft) -> set[int]:
    """The phrases whose link crosses in the input, and that stand outside their head's phrase here."""
    tokens, heads = draft.source.tokens, draft.source.heads
    if is_projective(heads):
        return set()
    loose = [token.id for token in tokens if draft.scheme.is_punctuation(token)]
    links = [(node, heads[node - 1]) for node in landing_sites(heads, loose) if node not in loose]
    return {
        draft.phrase_head(node)
        for node, head in links
        if head and not draft.dominates(head, node) and not draft.dominates(node, head)
    }
