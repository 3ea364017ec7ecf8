"""A small treebank in a scheme of its own, on which learning takes a moment."""

from itertools import product

ODD = ["<img/src=x/onerror=alert(1)>", "(", "&amp;", "</script>"]
URDU = ["لڑکی", "کتاب", "پڑھے"]
HINDI = ["लड़की", "किताब", "पढ़े"]
CLAUSES = list(product(["old", "grey"], ["cats", "dogs", "owls"], ["sleep", "sing"]))
GIVEN = 2  # the first sentences have trees
FIRST_ODD, FIRST_URDU, FIRST_HINDI, LONG, BROKEN = range(len(CLAUSES) + 1, len(CLAUSES) + 6)


def sentence(name, rows):
    lines = (
        f"{number}\t{form}\t{form}\t{tag}\t_\t_\t{head}\t{label}\t_\t_\n"
        for number, (form, tag, head, label) in enumerate(rows, 1)
    )
    return f"# sent_id = {name}\n{''.join(lines)}\n"


def clause(adjective, noun, verb):
    return [(adjective, "A", 2, "mod"), (noun, "N", 3, "subj"), (verb, "V", 0, "root")]


def tree(adjective, noun, verb, phrase="NP"):
    return f"(S ({phrase} (A {adjective}) (N {noun})) (VP (V {verb})))"


def long_rows():
    """Sixty words: twenty clauses, in chains of four."""
    rows = []
    for number in range(20):
        at = 3 * number
        head = 0 if not number else at if number % 4 else 3
        rows += [("sleepy", "A", at + 2, "mod"), ("horses", "N", at + 3, "subj")]
        rows.append(("think", "V", head, "comp" if head else "root"))
    return rows


def write(folder):
    """Give the arguments of `annotate`, less the project."""
    others = {
        "<b>odd": [(word, "N", place and 1, "mod" if place else "root") for place, word in enumerate(ODD)],
        "urdu": clause(*URDU),
        "hindi": clause(*HINDI),
        "long": long_rows(),
        "broken": [("a", "N", 2, "mod"), ("b", "N", 1, "mod")],
    }
    named = {f"s{number}": clause(*words) for number, words in enumerate(CLAUSES, 1)} | others
    (folder / "deps.conllu").write_text("".join(map(sentence, named, named.values())), encoding="utf-8")
    (folder / "given.mrg").write_text("".join(f"{tree(*words)}\n" for words in CLAUSES[:GIVEN]))
    (profile := folder / "scheme").mkdir()
    (profile / "profile.toml").write_text('extends = "plain"\n')
    (profile / "conventions.txt").write_text(
        "convention no-bad\n  why BAD is no category.\n  never BAD\n"
        "convention no-owls-sing\n  why Owls hoot.\n  never owls . sing\n"
    )
    return [folder / "deps.conllu", "--phrases", folder / "given.mrg", "--profile", profile]
