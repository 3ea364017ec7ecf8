"""TIGER-XML and NeGra export."""

import re
from xml.sax.saxutils import quoteattr

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dep2tag.api.evaluation import evaluate
from dep2tag.corpora.phrases import read_trees
from dep2tag.corpora.reading.sources import Source
from dep2tag.errors import Dep2tagError
from tests.corpora.samples import NEGRA, ODD_WORDS, TIGER

LIFTED = (
    "(ROOT (S (NP-1 (NN Brot)) (VAFIN hat) (PPER sie) (VP-OC (NP-OA (-NONE- *T*-1)) (VVPP gebacken))) ($. .))"
)


def read(text):
    return list(read_trees(Source.of_text(text)))


def as_negra(words, word_parents, phrase_parents):
    """Parents are numbers of phrases, with -1 for none."""
    names = [*words, *(f"#{500 + number}" for number in range(len(phrase_parents)))]
    labels = ["X"] * len(words) + [f"P{number}x" for number in range(len(phrase_parents))]
    rows = [
        f"{name}\t--\t{label}\t--\t--\t{500 + parent if parent >= 0 else 0}\n"
        for name, label, parent in zip(names, labels, word_parents + phrase_parents, strict=True)
    ]
    return f"#BOS 1\n{''.join(rows)}#EOS 1\n"


def as_tiger(words, word_parents, phrase_parents):
    parents = word_parents + phrase_parents
    nodes = [f'<t id="{place}" word={quoteattr(word)} pos="X"/>' for place, word in enumerate(words)]
    for number in range(len(phrase_parents)):
        edges = "".join(
            f'<edge idref="{place}"/>' for place, parent in enumerate(parents) if parent == number
        )
        nodes.append(f'<nt id="{len(words) + number}" cat="P{number}x">{edges}</nt>')
    return f"<corpus><s>{''.join(nodes)}</s></corpus>"


@pytest.mark.parametrize("text", [NEGRA, TIGER, TIGER.replace("<corpus", '<corpus xmlns="urn:x"')])
def test_a_crossing_branch_becomes_a_lifted_phrase_and_a_trace(text):
    assert list(map(str, read(text))) == [LIFTED]


def test_loose_punctuation_makes_no_trace():
    (tree,) = read(as_negra(["a", ",", "b", "#"], [0, -1, 0, -1], [-1]))
    assert str(tree) == "(ROOT (P0x (X a) (X ,) (X b)) (X #))"


def test_secondary_edges_and_comments_are_passed_over():
    assert str(read(NEGRA.replace("SB\t502", "SB\t502\tSB\t501 %% shared"))[0]) == LIFTED


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (NEGRA.replace("OA\t501", "OA\t777").replace("OA 501", "OA 777"), "'777' is no phrase"),
        (NEGRA.replace("#502 S -- -- 0", "#502 S -- -- 501").replace(".\t$.\t--\t--\t0\n", ""), "cycle"),
        (NEGRA.replace("NK\t500", "NK"), "short row"),
        (NEGRA.replace("NK\t500", "NK\t501"), "'NP' has no words"),
        (NEGRA.replace("#EOS 1\n", ""), "no #EOS"),
        (TIGER.replace('idref="a"', 'idref="z"'), "'z', which is no node"),
        (TIGER.replace('idref="b"', 'idref="a"'), "two parents"),
    ],
)
def test_a_fault_costs_its_tree_alone(text, cause):
    broken, whole = read_trees([Source.of_text(text), Source.of_text(NEGRA)])
    assert broken.line and cause in broken.reason and str(whole) == LIFTED


def test_cut_off_xml():
    with pytest.raises(Dep2tagError, match="not well-formed XML"):
        read(TIGER[:-30])


def test_no_dtd_is_loaded_and_no_entity_expanded(tmp_path):
    (dtd := tmp_path / "tiger.dtd").write_text("this would not parse")
    declared = TIGER.replace("<corpus", f'<!DOCTYPE corpus SYSTEM "{dtd.as_uri()}">\n<corpus')
    assert str(read(declared)[0]) == LIFTED
    for entity in ('"Brot"', f'SYSTEM "{dtd.as_uri()}"'):
        text = TIGER.replace("<corpus", f"<!DOCTYPE corpus [<!ENTITY e {entity}>]>\n<corpus")
        with pytest.raises(Dep2tagError, match="text:2: declares an XML entity"):
            read(text.replace('word="Brot"', 'word="&e;"'))


@st.composite
def graphs(draw):
    size = draw(st.integers(1, 5))
    more = draw(st.lists(st.integers(0, size - 1), max_size=5))
    word_parents = list(draw(st.permutations([*range(size), *more])))
    phrase_parents = [draw(st.integers(-1, number - 1)) for number in range(size)]
    return [draw(st.sampled_from(ODD_WORDS)) for _ in word_parents], word_parents, phrase_parents


@given(graphs())
def test_round_trip(graph):
    """Putting each lifted node back at its trace gives every node its parent again."""
    (tree,), (other,) = read(as_negra(*graph)), read(as_tiger(*graph))
    assert tree == other
    edges = [(child, node) for node in tree.subtrees() if not node.is_preterminal for child in node.children]
    homes = {
        child.children[0].index: node
        for child, node in edges
        if not child.words() and not child.is_empty_leaf
    }

    def parent_number(child, node):
        category = homes.get(child.index, node).category
        return -1 if category == "ROOT" else int(category[1:-1])

    parents = {id(child): parent_number(child, node) for child, node in edges if child.words()}
    nodes = [node for node in tree.subtrees() if id(node) in parents]
    phrases = sorted((node for node in nodes if not node.is_preterminal), key=lambda node: node.category)
    assert [parents[id(node)] for node in nodes if node.is_preterminal] == graph[1]
    assert [parents[id(node)] for node in phrases] == graph[2]


@pytest.mark.parametrize("text", [NEGRA, TIGER])
def test_a_category_with_a_hyphen_stays_whole(text):
    text = re.sub(r"\bVP\b", "R-SIMPX", text)
    (tree,) = read(text)
    assert ("R-SIMPX", ("OC",)) in [(node.category, node.tags) for node in tree.subtrees()]
    assert evaluate(Source.of_text(text), Source.of_text(str(tree)))["f1"] == 100
