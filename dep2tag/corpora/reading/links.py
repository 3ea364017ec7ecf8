"""Check that a sentence's links make a tree, or several."""

from dep2tag.corpora.reading.spelling import quoted
from dep2tag.trees.sentence import Token

NO_HEAD = -1
NO_DEPENDENCIES = "has no dependencies: every head is {}. Conversion needs them; `parse` takes bare words"


def faulty_link(tokens: list[Token]) -> tuple[int, str] | None:
    """The position of a word whose head is missing or that lies on a cycle, and the cause."""
    heads = [0, *[token.head for token in tokens]]
    if min(heads) < 0 or max(heads) > len(tokens):
        return _missing_head(tokens)
    if not max(heads) and len(tokens) > 1 and all(token.deprel == "_" for token in tokens):
        return 1, "the sentence " + NO_DEPENDENCIES.format("0 and every label `_`")
    reached_from = [-1] + [0] * len(tokens)
    for start in range(1, len(heads)):
        position = start
        while not reached_from[position]:
            reached_from[position] = start
            position = heads[position]
        if reached_from[position] == start:
            return position, _cycle(tokens, position)
    return None


def _missing_head(tokens: list[Token]) -> tuple[int, str]:
    if all(token.head == NO_HEAD for token in tokens):
        return 1, "the sentence " + NO_DEPENDENCIES.format("`_`")
    token = next(token for token in tokens if not 0 <= token.head <= len(tokens))
    fault = "has none" if token.head < 0 else f"depends on word {token.head}, but there are {len(tokens)}"
    return token.id, f"missing head: word {token.id}, {quoted(token.form)}, {fault}"


def _cycle(tokens: list[Token], start: int) -> str:
    members = [start]
    while (head := tokens[members[-1] - 1].head) != start:
        members.append(head)
    path = [f"{position} {quoted(tokens[position - 1].form)}" for position in members[:6]]
    return "the heads form a cycle: " + " -> ".join([*path, "..." if len(members) > 6 else str(start)])
