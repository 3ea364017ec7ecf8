import copy
import itertools
import math
import random

import pytest
from hypothesis import given, settings
from lxml import etree

from dep2tag.corpora.export.xmg import write_xmg
from dep2tag.corpora.grammar_files import load_grammar
from dep2tag.errors import Dep2tagError
from dep2tag.progress import Progress
from dep2tag.tag.parser import parse_full_tag
from dep2tag.tag.weights import full_tag_weights
from dep2tag.trees.grammar import parse_grammar
from tests.trees.grammars import random_grammar
from tests.trees.strategies import damaged, grammars


class Notes(Progress):
    text = ""

    def note(self, message):
        self.text += message


def node(kind, category, *children, name=""):
    value = category if category.startswith("<") else f'<sym value="{category}"/>'
    features = f'<narg><fs><f name="cat">{value}</f></fs></narg>'
    return f'<node type="{kind}" name="{name}">{features}{"".join(children)}</node>'


def entry(name, tree, interface=""):
    interface = f"<interface><fs>{interface}</fs></interface>"
    return f'<entry name="{name}"><family>family</family><tree>{tree}</tree>{interface}</entry>\n'


def either(*values, coref=""):
    return f'<vAlt coref="{coref}">' + "".join(f'<sym value="{value}"/>' for value in values) + "</vAlt>"


def read(folder, *entries, lemmas="", notes=None):
    (folder / "trees.xml").write_text(f"<grammar>\n{''.join(entries)}</grammar>")
    if lemmas:
        (folder / "words.xml").write_text(f"<mcgrammar><lemmas>{lemmas}</lemmas></mcgrammar>")
    return load_grammar(folder / "trees.xml", notes or Notes())


def texts(grammar):
    return {name: template.text for name, template in grammar.templates.items()}


def accepts(grammar, sentence):
    return parse_full_tag(full_tag_weights(grammar), sentence.split())[1] > -math.inf


CLAUSE = entry("clause", node("std", "s", node("lex", "x")))


@given(grammar=grammars())
def test_round_trip(tmp_path, grammar):
    write_xmg(grammar, tmp_path)
    again = load_grammar(tmp_path)
    categories = etree.parse(tmp_path / "grammar.xml").xpath(
        "//node[@type!='lex']/narg//f[@name='cat']/sym/@value"
    )
    assert [etree.Element(category).tag for category in categories] == categories  # as TuLiPA needs
    assert (texts(again), again.starts, again.lexicon) == (texts(grammar), grammar.starts, grammar.lexicon)


@settings(max_examples=15)
@given(grammar=grammars())
def test_what_is_written_is_valid(data, tmp_path, grammar):
    grammar.add(parse_grammar("1.न (S[NA] (N[NA] <>))").templates["1.न"])
    write_xmg(grammar, tmp_path)
    for name in ("grammar.xml", "lemma.xml", "morph.xml"):
        document = etree.parse(tmp_path / name)
        etree.DTD(data / "formats" / "tulipa-frames" / document.docinfo.system_url).assertValid(document)


def test_alternative_categories_become_trees_and_the_foot_follows_the_root(tmp_path):
    category = either("np", "vp", coref="@A")
    tree = node("std", category, node("foot", '<sym varname="@A"/>'), node("subst", category))
    assert texts(read(tmp_path, CLAUSE, entry("and", tree))) == {
        "clause": '(s "x")',
        "and": "(np np* np!)",
        "and-2": "(vp vp* vp!)",
    }


def test_lemmas_choose_by_category_filter_and_co_anchor(tmp_path):
    def voice(value):
        return f'<f name="voice"><sym value="{value}"/></f>'

    def lemma(name, category, inside=""):
        anchor = f'<anchor tree_id="family[@name=family]">{inside}</anchor>'
        return f'<lemma name="{name}" cat="{category}">{anchor}</lemma>'

    verb = node("anchor", "v")
    grammar = read(
        tmp_path,
        entry("active", node("std", "s", verb), interface=voice("active")),
        entry("passive", node("nadj", "s", verb), interface=voice("passive")),
        entry("particle", node("std", "s", verb, node("coanchor", "p", name="P"))),
        lemmas=lemma("sleep", "v", f"<filter><fs>{voice('active')}</fs></filter>")
        + lemma("give", "v", '<coanchor node_id="P"><lex>up</lex><lex>in</lex></coanchor>')
        + lemma("dog", "n"),
    )
    assert {(texts(grammar)[name], word) for name, word in grammar.lexicon} == {
        ("(s (v <>))", "sleep"),
        ('(s (v <>) (p "up"))', "give"),
        ('(s (v <>) (p "in"))', "give"),
    }


def test_what_is_left_out_is_told(tmp_path):
    notes = Notes()
    unbound = entry("any", node("std", '<sym varname="@X"/>', node("lex", "x")))
    grammar = read(tmp_path, CLAUSE, unbound, entry("start", node("anchor", "n")), notes=notes)
    assert texts(grammar) == {"clause": '(s "x")', "start-2": "(n <>)"}
    assert "trees.xml:3: left out any" in notes.text
    assert "no lemma file" in notes.text


@pytest.mark.parametrize(
    ("tree", "cause"),
    [
        (node("std", "s", node("foot", "np")), "the foot is np"),
        (node("std", "s", node("star", "np")), "no node of type 'star'"),
        (node("std", "s", node("anchor", "v") * 2), "more than one anchor"),
        (node("subst", "s"), "a single leaf"),
        (node("std", "s", node("subst", either(*"ab")) * 40), "limit of 1,000 trees"),
        ("<node>" * 5_000 + "</node>" * 5_000, "depth"),
        ("<node>", "not well-formed"),
        ("", "has no <tree>"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_broken_entry_is_named_with_its_line(tmp_path, tree, cause):
    with pytest.raises(Dep2tagError, match=cause) as caught:
        read(tmp_path, CLAUSE, entry("broken", tree))
    assert caught.value.line == 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f'<mcgrammar><mcset id="set">{CLAUSE}</mcset></mcgrammar>', "multi-component"),
        ("<mcgrammar><lemmas/></mcgrammar>", "give the file of trees"),
        (
            f'<!DOCTYPE grammar [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><grammar>&b;{CLAUSE}</grammar>',
            "entity",
        ),
        (f'<!DOCTYPE grammar [<!ENTITY a SYSTEM "other.txt">]><grammar>&a;{CLAUSE}</grammar>', "entity"),
    ],
)
def test_other_kinds_of_file_are_refused(tmp_path, text, cause):
    (tmp_path / "grammar.xml").write_text(text)
    with pytest.raises(Dep2tagError, match=cause):
        load_grammar(tmp_path / "grammar.xml")


def test_the_dtd_is_not_loaded(tmp_path):
    (tmp_path / "broken.dtd").write_text("<!ELEMENT this is no DTD")
    (tmp_path / "grammar.xml").write_text(
        f'<!DOCTYPE grammar SYSTEM "{tmp_path}/broken.dtd"><grammar>{CLAUSE}</grammar>'
    )
    assert texts(load_grammar(tmp_path)) == {"clause": '(s "x")'}


def rearranged(text, chance):
    """Well-formed XML in which one element is lost, moved or has another's attribute."""
    root = etree.fromstring(text.encode())
    first, second = chance.sample(list(root.iter("*"))[1:], 2)
    action = chance.randrange(4)
    if action == 0:
        first.getparent().remove(first)
    elif action == 1:
        first.append(copy.deepcopy(second))
    for key in first.attrib if action > 1 else ():
        first.set(
            key, chance.choice(["", "foot", "lex", "anchor", "coanchor", "nadj", "top", *second.values()])
        )
    return etree.tostring(root, encoding="unicode")


def test_damaged_files_are_read_or_refused(tmp_path):
    chance = random.Random(0)
    write_xmg(random_grammar(1), tmp_path)
    files = [tmp_path / name for name in ("grammar.xml", "grammar.xml", "lemma.xml", "morph.xml")]
    outcomes = set()
    for _ in range(150):
        file = chance.choice(files)
        text = file.read_text()
        file.write_text(
            rearranged(text, chance) if chance.random() < 0.7 else damaged(text, [*'<>/"&= \n'], chance)
        )
        try:
            grammar = load_grammar(files[0])
            assert texts(parse_grammar(grammar.to_text())) == texts(grammar)
            outcomes.add("read")
        except Dep2tagError as error:
            assert error.file.startswith(str(tmp_path))
            outcomes.add("refused")
        file.write_text(text)
    assert outcomes == {"read", "refused"}


def test_tulipas_toy_grammar(data):
    grammar = load_grammar(data / "formats" / "tulipa-toy")
    assert accepts(grammar, "John often sleeps")
    assert not accepts(grammar, "often John sleeps")


def test_xmgs_copy_language(data):
    weights = full_tag_weights(load_grammar(data / "formats" / "tulipa-frames" / "Copy.xml"))
    for words in (words for length in range(7) for words in itertools.product("ab", repeat=length)):
        half = len(words) // 2
        assert bool(parse_full_tag(weights, words)[0]) == (words[:half] == words[half:])


def test_xmgs_grammars_with_frames_and_co_anchors(data):
    assert accepts(load_grammar(data / "formats" / "tulipa-frames" / "verbs_frames.xml"), "John loves Mary")
    grammar = load_grammar(data / "formats" / "xmg-2")
    assert accepts(grammar, "die Umgehungsstraße steht vor der Fertigstellung durch die Gemeinde")
