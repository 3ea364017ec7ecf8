"""DS and PB to DS_const: a profile's rules in order, then the steps that every sentence needs."""

from dep2tag.rules.draft import Draft
from dep2tag.rules.profile import Profile
from dep2tag.rules.rule import Rule
from dep2tag.trees.phrase import EMPTY_TAG
from dep2tag.trees.sentence import Sentence

SILENT = "*NULL*"
CROSSING_LINK = "crossing-link"
EXTRA_ROOT_LABEL = "dep"


def make_consistent(sentence: Sentence, profile: Profile) -> Sentence:
    """DS_const: a projective tree with one root, and in `changes` each edit that led to it."""
    draft = Draft(sentence, profile)
    _apply_rules(draft, profile)
    if len(draft.dependents[0]) > 1:
        _join_roots(draft)
    _settle_empty_nodes(draft)
    draft.rule = CROSSING_LINK
    draft.find_landings()
    for node, head in sorted(draft.landings.items()):
        draft.attach(node, head)
    return draft.finished()


def _apply_rules(draft: Draft, profile: Profile) -> None:
    """Each rule visits each node that can start it once, so the work always ends."""
    index, tokens = profile.rule_index, draft.tokens
    agendas: list[list[int]] = [[] for _ in profile.rules]
    for node, token in enumerate(tokens[1:], 1):
        token.id, token.xpos = node, profile.fold_tag(token.xpos)
        token.deprel, starting = index[token.deprel, token.upos, token.xpos, token.empty]
        for number in starting:
            agendas[number].append(node)
    edits_at_landings = -1
    for number, rule in enumerate(profile.rules):
        agenda = agendas[number]
        if not agenda:
            continue
        if rule.needs_landings and edits_at_landings != len(draft.changes):
            draft.find_landings()
            edits_at_landings = len(draft.changes)
        if rule.starts_at_crossing:
            agenda = [node for node in agenda if node in draft.landings]
        _apply_rule(draft, profile, number, rule, agenda)
        for node in draft.renamed:
            token = tokens[node]
            for later in index[token.deprel, token.upos, token.xpos, token.empty][1]:
                agendas[later].append(node)
        draft.renamed.clear()


def _apply_rule(draft: Draft, profile: Profile, number: int, rule: Rule, agenda: list[int]) -> None:
    draft.rule = rule.name
    if len(agenda) > 1:
        agenda = sorted(set(agenda), key=draft.place.__getitem__, reverse=rule.searches[0].backwards)
    for node in agenda:
        token = draft.tokens[node]
        # The node may have been relabelled or deleted since it was listed.
        starting = profile.rule_index[token.deprel, token.upos, token.xpos, token.empty][1]
        if number in starting and draft.place[node]:
            rule.apply(draft, node)


def _join_roots(draft: Draft) -> None:
    """The root with the most words, or the first of them, takes the others."""
    draft.rule = "several-roots"
    roots = draft.dependents[0].copy()
    main = max(roots, key=lambda root: _weight(draft, root))
    for root in roots:
        if root != main:
            draft.attach(root, main)
            if draft.tokens[root].deprel in (draft.tokens[main].deprel, "root", "_"):
                draft.relabel(root, EXTRA_ROOT_LABEL)


def _weight(draft: Draft, root: int) -> tuple[int, int]:
    words = [token for node in draft.phrase(root) if not (token := draft.tokens[node]).empty]
    return sum(not draft.scheme.is_punctuation(token) for token in words), len(words)


def _settle_empty_nodes(draft: Draft) -> None:
    """Give a kind to the input's empty nodes that no rule named. One with no dependents is a plain EC."""
    draft.rule = "empty-node"
    for token in draft.tokens:
        if token.empty and draft.place[token.id]:
            if not token.form.startswith("*") and token.xpos != EMPTY_TAG:
                draft.rename(token.id, SILENT)
            if not draft.dependents[token.id]:
                draft.retag(token.id, EMPTY_TAG)
