"""Carry PropBank's roles from the input's words to the links of DS_const."""

import re
from collections.abc import Callable

from dep2tag.trees.sentence import Sentence, Token

NUMBERED_ROLE = re.compile(r"(?:[RC]-)?ARG[0-9A]")


def link_roles(source: Sentence, ds_const: Sentence, is_compound: Callable[[Token], bool]) -> dict[int, str]:
    """By position, the role that a node's phrase has for its head, or for that head's light-verb noun.

    A role goes to the phrase that holds its word, as a preposition's holds the noun, and to its trace.
    """
    tokens = ds_const.tokens
    positions = {token.id: position for position, token in enumerate(tokens, 1)}
    claims = []
    for predicate in source.predicates:
        if not (own := positions.get(predicate.token)):
            continue
        heads = {own, tokens[own - 1].head} if is_compound(tokens[own - 1]) else {own}
        for role, node in predicate.roles:
            bearers = [positions[token.id] for token in tokens if node in (token.id, token.antecedent)]
            for position in bearers:
                steps = 0
                while position and position not in heads and tokens[position - 1].head not in heads:
                    position, steps = tokens[position - 1].head, steps + 1
                if position and position not in heads:
                    claims.append((steps, position, role))
    roles: dict[int, str] = {}
    for _, position, role in sorted(claims, key=lambda claim: claim[0]):
        roles.setdefault(position, role)
    return roles
