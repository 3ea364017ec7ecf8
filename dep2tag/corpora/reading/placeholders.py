"""Notice a file whose heads are what a tagger wrote for want of a parser."""

from collections.abc import Callable, Iterable

from dep2tag.corpora.reading.links import NO_DEPENDENCIES, NO_HEAD
from dep2tag.errors import Dep2tagError
from dep2tag.trees.sentence import Sentence

_ENOUGH_SENTENCES = 3  # of nothing but roots, to refuse a file whatever its labels
_MANY = 20  # sentences of one pattern, to doubt even links with several labels
_PLACEHOLDERS: dict[str, Callable[[int, int], int]] = {  # a word's head, from its position and the last
    "the word before": lambda word, last: word - 1,
    "the next word": lambda word, last: word + 1 if word < last else 0,
    "the first word": lambda word, last: int(word > 1),
    "the last word": lambda word, last: last if word < last else 0,
    "0": lambda word, last: 0,
}


def require_heads(sentences: Iterable[Sentence]) -> None:
    """Refuse a treebank with no link at all. This reads only as far as the first link."""
    first, count = None, 0
    for sentence in sentences:
        if max(sentence.heads) > 0:
            return
        if len(sentence.tokens) > 1:
            first, count = first or sentence, count + 1
    if first and (count >= _ENOUGH_SENTENCES or all(token.deprel in ("_", "dep") for token in first.tokens)):
        head = "`_`" if first.heads[0] == NO_HEAD else "0"
        raise Dep2tagError("the file " + NO_DEPENDENCIES.format(head), first.file, first.line)


def doubt_about_heads(sample: list[Sentence]) -> str:
    """A warning if every sentence's heads follow one pattern, or else ""."""
    sentences = [sentence for sentence in sample if len(sentence.tokens) > 2]
    labels = {token.deprel for sentence in sentences for token in sentence.tokens if token.head}
    if not sentences or (len(labels) > 1 and len(sentences) < _MANY):
        return ""
    for name, head_of in _PLACEHOLDERS.items():
        if all(
            token.head == head_of(token.id, len(each.tokens)) for each in sentences for token in each.tokens
        ):
            return (
                f"{sentences[0].file} may have no dependencies: in its first sentences every head is {name}, "
                "as a tagger's placeholders are. `parse` takes bare words."
            )
    return ""
