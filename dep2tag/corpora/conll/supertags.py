"""Write `supertags.conllu`: the input's rows, with each word's etree and link in MISC."""

import re
from urllib.parse import unquote

from dep2tag.corpora.conll.misc import misc_value
from dep2tag.trees.derivation import Derivation
from dep2tag.trees.sentence import Sentence

_OURS = re.compile(r"(?:^|\|)(?:Supertag|TagHead|TagOp|TagAddress|TagLabel|TagRole)=[^|]*")
_SUPERTAG = re.compile(r"(?:^|\|)Supertag=([^|]*)")
_SENTENCE_ID = re.compile(r"#\s*sent_id\b")


def supertagged(sentence: Sentence, derivation: Derivation) -> str:
    """`TagHead` is a row number. Silent rows, and words of an unlexicalised model, have `Supertag=_`."""
    rows = [0, *(token.id for token in sentence.tokens if not token.empty)]
    notes = ["Supertag=_"] * (len(sentence.tokens) + 1)
    steps = derivation.etrees
    for step in steps:
        if not step.anchor:
            continue
        if step.parent < 0:
            link = "TagHead=0|TagOp=root"
        else:
            head = rows[steps[step.parent].anchor] or "_"
            link = f"TagHead={head}|TagOp={step.operation}|TagAddress={step.address}"
        if step.label:
            link += f"|TagLabel={misc_value(step.label)}"
        if step.role:
            link += f"|TagRole={misc_value(step.role)}"
        notes[rows[step.anchor]] = f"Supertag={misc_value(step.template)}|{link}"
    return conllu_text(sentence, notes)


def conllu_text(sentence: Sentence, notes: list[str] | None = None) -> str:
    """The sentence as CoNLL-U. `notes`, by row number, are added to MISC."""
    lines = []
    for token in sentence.tokens:
        misc = without_own_notes(token.misc)
        if notes:
            misc = notes[token.id] if misc == "_" else f"{misc}|{notes[token.id]}"
        head = token.head if token.head >= 0 else "_"
        lines.append(
            f"{token.id}\t{token.form}\t{token.lemma}\t{token.upos}\t{token.xpos}\t{token.feats}\t"
            f"{head}\t{token.deprel}\t{token.deps}\t{misc}"
        )
    for before, row in reversed(sentence.extra_rows):
        lines.insert(before, row)
    comments = sentence.comments
    if not any(map(_SENTENCE_ID.match, comments)):
        comments = [*comments, f"# sent_id = {sentence.id}"]
    return "\n".join([*comments, *lines, "\n"])


def without_own_notes(misc: str) -> str:
    """A MISC column as it was before `supertagged` added to it, for when the input is an earlier output."""
    return (_OURS.sub("", misc).lstrip("|") or "_") if "Supertag=" in misc else misc


def supertags_in(rows: list[str]) -> list[str]:
    """The names of the etrees in one sentence's rows."""
    notes = (_SUPERTAG.search(row.rpartition("\t")[2]) for row in rows if row.partition("\t")[0].isdigit())
    return [unquote(note[1]) for note in notes if note and note[1] != "_"]
