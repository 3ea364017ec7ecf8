"""Small sentences as strings: `form/tag/head/label`, and then `/lemma` and `/feats` if wanted."""

from dep2tag.trees.sentence import Predicate, Sentence, Token


def sentence(text, *roles):
    """The form NULL is an empty node. Each role is a predicate's position, a name and an argument's."""
    tokens = []
    for position, entry in enumerate(text.split(), 1):
        form, tag, head, label, lemma, feats = [*entry.split("/"), "_", "_"][:6]
        tokens.append(Token(position, form, lemma, "_", tag, feats, int(head), label, empty=form == "NULL"))
    predicates = [
        Predicate(verb, "verb.01", [(role, node) for owner, role, node in roles if owner == verb])
        for verb in dict.fromkeys(owner for owner, _, _ in roles)
    ]
    return Sentence("test", tokens, predicates=predicates)


def shown(ds_const):
    """Each node as `form/label/head's form`; a coindexed one as `form=antecedent's form`."""
    forms = {token.id: token.form for token in ds_const.tokens}
    return " ".join(
        "/".join(
            [
                token.form + (f"={forms[token.antecedent]}" if token.antecedent else ""),
                *([token.deprel, ds_const.tokens[token.head - 1].form] if token.head else []),
            ]
        )
        for token in ds_const.tokens
    )
