"""Small folders with known derivations."""

from dep2tag.corpora.folder import Rendered, complete, write_folder
from dep2tag.output import Output
from dep2tag.trees.derivation import Alternative, Derivation, Layer, Step, Unmet
from dep2tag.trees.grammar import parse_grammar
from dep2tag.trees.sentence import Change, Predicate, Sentence, Token

TEMPLATES = parse_grammar("""
opens (S NP{SBJ}! (VP (NP (-NONE- *CASE*)) (V <>)))
sleeps (S NP! (VP (V <>)))
noun (NP (N <>))
chain (NP (N <>) NP!)
det (NP (D <>) @NP*)
pair (S (T x) (T <>))
wrap (T a T* b)
""").templates

ODD_WORDS = [
    "<b>", "</script>", "<!--", "&amp;", "{script}", "\\", "_", "#tag", "$x^2$", "50%", "a,b=[c]", "~{", "--",
    "\"'`", "10 000", "\x1b[31m", "a\u2028b", "(",
]  # fmt: skip


def moved(name="moved", words=("the", "door", "opens"), confidence=0.5):
    """An unaccusative, with a trace, a tree set and a PropBank role."""
    words = list(words)
    steps = [
        Step("det", 1, "adjoin", 1, "0", backoff="exact"),
        Step("noun", 2, "substitute", 2, "1", backoff="exact", indices={"0": "-1"}),
        Step("opens", 3, "root", backoff="coarse", indices={"2.1.1": "-1"}),
    ]
    ds_const = Layer(
        [*words[:2], "*CASE*", words[2]],
        ["D", "N", "-NONE-", "V"],
        [2, 4, 4, 0],
        ["det", "k1", "k2", "main"],
        ids=[1, 2, 4, 3],
        empty=[3],
    )
    return Derivation(
        1,
        name,
        words,
        steps,
        confidence=confidence,
        ds=Layer(words, ["D", "N", "V"], [2, 3, 0], ["det", "k1", "main"]),
        ds_const=ds_const,
        changes=[Change("unaccusative", "insert", 4, None, 3), Change("unaccusative", "coindex", 4, None, 2)],
        predicates=[Predicate(3, "open.01", [("ARG1", 2)])],
    )


def parsed(name="parsed", words=("Cats", "sleep"), confidence=0.9):
    steps = [
        Step("noun", 1, "substitute", 1, "1", backoff="exact"),
        Step("sleeps", 2, "root", backoff="exact"),
    ]
    alternatives = [Alternative(steps, -1.0), Alternative(steps, -2.0)]
    return Derivation(1, name, list(words), steps, confidence=confidence, alternatives=alternatives)


def unlexicalised():
    steps = [
        Step("pair", 0, "root"),
        Step("wrap", 0, "adjoin", 0, "1", 1),
        Step("wrap", 0, "adjoin", 0, "1", 0),
    ]
    return Derivation(
        1, "wrapped", ["a", "a", "x", "b", "b", "y"], steps, log_probability=-3.5, fallback=True
    )


def chain(name, words):
    """Each word is the head of the next."""
    steps = [Step("chain", place + 1, "substitute", place - 1, "2") for place in range(len(words))]
    steps[0] = Step("chain", 1, "root")
    steps[-1].template = "noun"
    layer = Layer(words, ["N"] * len(words), list(range(len(words))), words)
    return Derivation(1, name, words, steps, ds=layer, ds_const=layer)


def write(folder, derivations):
    batch = Rendered()
    for derivation in derivations:
        tokens = [Token(number, word) for number, word in enumerate(derivation.words, 1)]
        batch.add(Sentence(derivation.id, tokens), derivation, TEMPLATES)
    write_folder(Output(folder), [batch], {})
    return folder


def completed(derivation):
    """With its tree sets, as a folder has it."""
    complete(derivation, derivation.words, TEMPLATES)
    return derivation


def flagged():
    """With an override that decided, one that is unmet, a rule passed over and a broken convention."""
    derivation = moved("flagged")
    derivation.etrees[0].backoff, derivation.etrees[0].override = "override", "mine.txt:2"
    derivation.etrees[2].passed_over = True
    derivation.unmet, derivation.breaches = [Unmet(2, "mine.txt:3")], ["<b>no-loops"]
    return derivation
