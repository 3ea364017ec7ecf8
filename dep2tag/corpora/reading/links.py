"""Check that a sentence's links make a tree, or several."""

from collections.abc import Callable

from dep2tag.corpora.reading.spelling import quoted
from dep2tag.errors import Dep2tagError
from dep2tag.trees.sentence import Sentence, Token

NO_HEAD = -1
_ENOUGH_SENTENCES = 3  # of nothing but roots, to refuse a file
_MANY = 20  # sentences of one pattern, to doubt even labelled links
_NO_DEPENDENCIES = "has no dependencies: every head is {}. Conversion needs them; `parse` takes bare words"
_PLACEHOLDERS: dict[str, Callable[[int, int], int]] = {  # a word's head, from its position and the last
    "the word before": lambda word, last: word - 1,
    "the next word": lambda word, last: word + 1 if word < last else 0,
    "the first word": lambda word, last: int(word > 1),
    "the last word": lambda word, last: last if word < last else 0,
    "0": lambda word, last: 0,
}


def faulty_link(tokens: list[Token]) -> tuple[int, str] | None:
    """The position of a word whose head is missing or that lies on a cycle, and the cause."""
    heads = [0, *[token.head for token in tokens]]
    if min(heads) < 0 or max(heads) > len(tokens):
        return _missing_head(tokens)
    if not max(heads) and len(tokens) > 1 and all(token.deprel == "_" for token in tokens):
        return 1, "the sentence " + _NO_DEPENDENCIES.format("0 and every label `_`")
    reached_from = [-1] + [0] * len(tokens)
    for start in range(1, len(heads)):
        position = start
        while not reached_from[position]:
            reached_from[position] = start
            position = heads[position]
        if reached_from[position] == start:
            return position, _cycle(tokens, position)
    return None


def doubt_about_heads(sample: list[Sentence]) -> str:
    """A warning if the heads are a tagger's placeholders, or else "". Where there are none, an error."""
    sentences = [sentence for sentence in sample if len(sentence.tokens) > 1]
    tokens = [token for sentence in sentences for token in sentence.tokens]
    if tokens and all(token.head <= 0 for token in tokens):
        is_unlabelled = all(token.deprel in ("_", "dep") for token in tokens)
        if is_unlabelled or len(sentences) >= _ENOUGH_SENTENCES:
            raise Dep2tagError("the file " + _NO_DEPENDENCIES.format("0" if tokens[0].head == 0 else "`_`"), sentences[0].file, sentences[0].line)
    labels = {token.deprel for token in tokens if token.head}
    if any(len(sentence.tokens) > 2 for sentence in sentences) and (len(labels) < 2 or len(sentences) >= _MANY):
        for name, head_of in _PLACEHOLDERS.items():
            if all(token.head == head_of(token.id, len(each.tokens)) for each in sentences for token in each.tokens):
                return (
                    f"{sentences[0].file} may have no real dependencies: in its first sentences every head is "
                    f"{name}, as a tagger's placeholders are. `parse` takes bare words."
                )
    return ""


def _missing_head(tokens: list[Token]) -> tuple[int, str]:
    if all(token.head == NO_HEAD for token in tokens):
        return 1, "the sentence " + _NO_DEPENDENCIES.format("`_`")
    token = next(token for token in tokens if not 0 <= token.head <= len(tokens))
    fault = "has none" if token.head < 0 else f"depends on word {token.head}, but there are {len(tokens)}"
    return token.id, f"missing head: word {token.id}, {quoted(token.form)}, {fault}"


def _cycle(tokens: list[Token], start: int) -> str:
    members = [start]
    while (head := tokens[members[-1] - 1].head) != start:
        members.append(head)
    path = [f"{position} {quoted(tokens[position - 1].form)}" for position in members[:6]]
    return "the heads form a cycle: " + " -> ".join([*path, "..." if len(members) > 6 else str(start)])
