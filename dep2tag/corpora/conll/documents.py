"""spaCy's and Stanza's documents as rows. They are told by their attributes, so neither is imported."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple


class Rows(NamedTuple):
    """A sentence as the `conllu` package has it: comments by name, and each token's columns by name."""

    metadata: Mapping[str, Any]
    tokens: Sequence[Mapping[str, Any]]


_STANZA_COLUMNS = ("id", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc")


def is_annotated(given: Any) -> bool:
    """Whether it is a `conllu.TokenList`, a spaCy `Doc` or `Span`, or a Stanza `Document` or `Sentence`."""
    marks = ("metadata", "sents", "vocab", "sentences")
    return any(hasattr(type(given), mark) or hasattr(given, mark) for mark in marks) or _is_stanza_sentence(
        given
    )


def sentences_in(given: Any) -> Iterator[Rows]:
    if hasattr(given, "metadata"):
        yield Rows(given.metadata, given)
    elif hasattr(given, "sentences") or _is_stanza_sentence(given):
        yield from map(_from_stanza, getattr(given, "sentences", [given]))
    else:
        yield from (
            _from_spacy(tokens)
            for tokens in _spacy_sentences(given)
            if any(each.text.strip() for each in tokens)
        )


def _is_stanza_sentence(given: Any) -> bool:
    return hasattr(given, "words") and hasattr(given, "tokens")


def _from_stanza(sentence: Any) -> Rows:
    ranges = {
        token.id[0]: {"id": f"{token.id[0]}-{token.id[-1]}", "form": token.text}
        for token in getattr(sentence, "tokens", ())
        if isinstance(token.id, tuple) and len(token.id) > 1
    }
    rows: list[dict[str, Any]] = []
    for word in sentence.words:
        if word.id in ranges:
            rows.append(ranges[word.id])
        rows.append({"form": word.text} | {name: getattr(word, name, None) for name in _STANZA_COLUMNS})
    stated = {name: getattr(sentence, name, None) for name in ("sent_id", "text")}
    return Rows({name: value for name, value in stated.items() if value}, rows)


def _spacy_sentences(given: Any) -> list[list[Any]]:
    """A `Span` is one sentence, and so is a `Doc` whose sentences are not marked."""
    try:
        return [list(given)] if hasattr(given, "start") else [list(each) for each in given.sents]
    except ValueError:
        return [list(given)]


def _from_spacy(tokens: list[Any]) -> Rows:
    """A root is its own head there, and so is every word of a text that is not parsed."""
    numbers = {token.i: number for number, token in enumerate(tokens, 1)}
    is_parsed = any(token.dep_ for token in tokens)
    rows = []
    for token in tokens:
        head = 0 if token.head.i == token.i else numbers.get(token.head.i, 0)
        row = {"id": numbers[token.i], "form": token.text, "lemma": token.lemma_, "upos": token.pos_}
        row |= {
            "xpos": token.tag_,
            "feats": str(getattr(token, "morph", "")),
            "head": head if is_parsed else None,
        }
        row["deprel"] = "root" if token.dep_ == "ROOT" else token.dep_
        if not getattr(token, "whitespace_", " ") and token is not tokens[-1]:
            row["misc"] = "SpaceAfter=No"
        if not token.text.strip():
            row |= {"form": " ", "lemma": "_", "upos": "SPACE"}  # the reader takes it out
        rows.append({name: value for name, value in row.items() if value != ""})
    text = "".join(token.text + getattr(token, "whitespace_", " ") for token in tokens)
    return Rows({"text": " ".join(text.split())}, rows)
