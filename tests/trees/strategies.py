"""Grammars with awkward labels and words, and damage to files."""

from hypothesis import strategies as st

from dep2tag.trees.grammar import Grammar
from dep2tag.trees.template import ANCHOR, Kind, Node, Template

ODD_WORDS = [
    "(", "f(x", ":-)", "\\", "_", "#tag", "*T*-1", "<b>", "10 000",
    "a\xa0b", "a\x85b", "a\u2028b", "&amp;", "'", '"', "किताब",
]  # fmt: skip
ODD_LABELS = [
    "S", "NP", "", ",", "$(", "PRP$", "-NONE-", "@", "a b", "N*", "<>", "ε", "V'", '"', "#", ":", "A_B", "वा",
]  # fmt: skip

words = st.sampled_from(ODD_WORDS) | st.text('ab"\\!*^ {}[]@↓', min_size=1, max_size=3)
_marks = {
    "category": st.sampled_from(ODD_LABELS),
    "added": st.booleans(),
    "tags": st.lists(words, max_size=2, unique=True).map(tuple),
    "refinement": st.sampled_from(["", "", "U", "a b"]),
}
_leaves = st.builds(Node, st.sampled_from([Kind.WORD, Kind.EMPTY]), words) | st.builds(
    Node, st.just(Kind.SLOT), **_marks
)


def _inner(children):
    return st.builds(
        Node,
        st.just(Kind.INNER),
        children=st.lists(children, min_size=1, max_size=2).map(tuple),
        closed=st.booleans(),
        **_marks,
    )


@st.composite
def grammars(draw):
    """Each tree has at most one `<>`, and no auxiliary root is closed."""
    grammar = Grammar()
    for number in range(draw(st.integers(1, 3))):
        children = draw(st.lists(_leaves | _inner(_leaves), min_size=1, max_size=2))
        category = draw(_marks["category"])
        anchor = draw(st.sampled_from([None, ANCHOR, Node(Kind.INNER, category, (ANCHOR,))]))
        children += [anchor] if anchor else []
        if number and draw(st.booleans()):
            children.append(Node(Kind.FOOT, category, added=draw(st.booleans())))
        template = Template(Node(Kind.INNER, category, tuple(draw(st.permutations(children)))), f"t{number}")
        grammar.add(template, draw(st.integers(1, 9) | st.floats(1e-9, 1e20)))
        grammar.starts = grammar.starts or {category: 1}
        for word in draw(st.lists(words, min_size=1, max_size=2)) if anchor else ():
            grammar.lexicon[template.name, word] = 1
    return grammar


def damaged(text, pieces, chance):
    """The text with a few spans cut, doubled or replaced."""
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(text) + 1)
        end = start + chance.choice([0, 0, 1, 1, 3, 20])
        text = text[:start] + chance.choice(["", text[start:end] * 2, *chance.sample(pieces, 3)]) + text[end:]
    return text
