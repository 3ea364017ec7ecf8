import pickle

import pytest

from dep2tag.corpora.brackets.penn import parse_tree
from dep2tag.errors import Dep2tagError
from dep2tag.rules.conventions import read_conventions
from dep2tag.rules.profile import Profile
from dep2tag.trees.sentence import Sentence, Token

TEXT = """
macro verbal VP|V

convention subject-outside  # a comment
    why A subject stands
        outside the VP.
    never @verbal
        # another
        < [label=nsubj]

convention no-guess
    why Every etree comes from a rule.
    never [backoff=projection]
"""
SENTENCE = Sentence("1", [Token(1, "dogs", head=2, deprel="nsubj"), Token(2, "bark", deprel="root")])


def profile_with(text):
    return Profile("mine", {"profile.toml": "format = 1", "conventions.txt": text})


def breaches(conventions, tree):
    return [(each.name, str(node)) for each, node in conventions.breaches(parse_tree(tree), None, SENTENCE)]


def test_a_breach_names_the_convention_and_the_subtree():
    conventions = pickle.loads(pickle.dumps(profile_with(TEXT))).conventions
    assert [(each.name, each.explanation, each.line, each.is_bundled) for each in conventions] == [
        ("subject-outside", "A subject stands outside the VP.", 4, False),
        ("no-guess", "Every etree comes from a rule.", 11, False),
    ]
    assert breaches(conventions, "(S (NP (N dogs)) (VP (V bark)))") == []
    wrong = "(S (VP (NP (N dogs)) (V bark)))"
    assert breaches(conventions, wrong) == [("subject-outside", "(VP (NP (N dogs)) (V bark))")]
    assert breaches(conventions.without({"subject-outside"}), wrong) == []


def test_a_later_file_replaces_drops_and_uses_macros():
    later = "drop no-guess\nconvention subject-outside\n why Mine.\n never @verbal < NP"
    [convention] = read_conventions([("a", TEXT), ("b", later)])
    assert (convention.explanation, convention.file, convention.line) == ("Mine.", "b", 2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("label=", "lable=", "9: column 12: unknown attribute `lable`; did you mean `label`?"),
        ("VP|V", "VP|", "2: column 17: expected a node"),
        ("@verbal", "@verb", "7: column 11: no macro @verb"),
        ("< [label=nsubj]", "< (NP", "9: column 14: expected a relation or `)`, but the pattern ends"),
        ("never [b", "nevr [b", "13: unknown keyword `nevr`; did you mean `never`?"),
        ("never [backoff=projection]", "never", "13: nothing follows `never`"),
        ("never [backoff=projection]", "", "11: the convention no-guess needs a line `never PATTERN`"),
        ("why Every etree comes from a rule.", "", "11: the convention no-guess needs a line `why"),
        ("no-guess", "no guess", "11: write `convention NAME`"),
        ("no-guess", "subject-outside", "11: this file has already named subject-outside"),
        ("macro verbal", "never", "2: `never` must follow a line `convention NAME`"),
        ("\nmacro", "drop other\nmacro", "1: unknown inherited convention `other`"),
    ],
)
def test_a_wrong_line_is_named(old, new, message):
    with pytest.raises(Dep2tagError) as error:
        read_conventions([("c.txt", TEXT.replace(old, new))])
    assert str(error.value).startswith(f"c.txt:{message}")
