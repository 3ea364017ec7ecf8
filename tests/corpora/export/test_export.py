import json
import math
import random
from collections import Counter

import nltk
import pytest
from lxml import etree

from dep2tag import parse_text
from dep2tag.api.export import FORMATS, export
from dep2tag.corpora.brackets.penn import parse_tree
from dep2tag.corpora.export.crossing import with_crossing_branches
from dep2tag.corpora.export.partage import partage_notation
from dep2tag.corpora.folder import Rendered, read_derivations, write_folder
from dep2tag.corpora.grammar_files import load_grammar
from dep2tag.corpora.phrases import read_trees
from dep2tag.errors import Dep2tagError
from dep2tag.output import Output
from dep2tag.supertagger.supertag_file import read_supertags
from dep2tag.trees.derivation import Alternative, Derivation, Step
from dep2tag.trees.grammar import parse_grammar
from dep2tag.trees.sentence import Sentence, Token
from dep2tag.trees.template import parse_template
from tests.trees.strategies import ODD_WORDS

TEMPLATES = parse_grammar("""
sleeps (S NP{SBJ}! (@S (VP (V <>))))
noun (NP (N <>))
name (NP ("#:_*" <>))
the (NP (D <>) @NP*)
near (NP NP* (PP (@PP (P <>)) NP!))
fixed (S (V yes) (V <>) (V <>))
""").templates


def clause(words, noun="noun"):
    """`noun sleeps`, with all other words before it as determiners."""
    last = len(words)
    steps = [Step("sleeps", last, "root"), Step(noun, last - 1, "substitute", 0, "1")]
    steps += [Step("the", place, "adjoin", 1, "0", last - place) for place in range(1, last - 1)]
    return Derivation(1, "1", list(words), steps)


def folder_of(path, *derivations):
    batch = Rendered()
    for derivation in derivations:
        tokens = [Token(place, word, lemma=word.upper()) for place, word in enumerate(derivation.words, 1)]
        batch.add(Sentence(derivation.id, tokens), derivation, TEMPLATES)
    write_folder(Output(path / "treebank"), [batch], {})
    return path / "treebank"


def exported(folder, to, **options):
    export(folder, to, folder.parent / to, **options)
    return folder.parent / to


def table(file):
    return [
        [line.split("\t") for line in block.splitlines()] for block in file.read_text().split("\n\n") if block
    ]


@pytest.fixture(params=range(3))
def odd_folder(request, tmp_path):
    chance = random.Random(request.param)
    sentences = [ODD_WORDS, *(chance.choices(ODD_WORDS, k=chance.randint(2, 5)) for _ in range(5))]
    return folder_of(tmp_path, *(clause(words, chance.choice(["noun", "name"])) for words in sentences))


def test_partage_keeps_words_heads_and_trees(odd_folder):
    blocks = table(exported(odd_folder, "partage") / "supertags.tsv")
    for rows, derivation in zip(blocks, read_derivations(odd_folder), strict=True):
        steps = sorted(derivation.etrees, key=lambda step: step.anchor)
        assert [row[1] for row in rows] == [
            word.replace("\x85", "_").replace("\u2028", "_") for word in derivation.words
        ]
        assert [row[2] for row in rows] == [f"{head}:1.0" for head in derivation.links()]
        assert [row[3] for row in rows] == [
            f"{partage_notation(TEMPLATES[step.template])}:1.0" for step in steps
        ]


@pytest.mark.parametrize(
    ("template", "notation"),
    [
        ("(S NP{SBJ}! (@S (VP (@VP (V <>)) NP!)))", "(S (NP ) (VP (V <>) (NP )))"),
        ("(NP (D <>) @NP*)", "(NP* (D <>))"),
        ("(VP (MD <>) VP*)", "(VP (MD <>) (VP* ))"),
        ('("" (NP (-NONE- *T*)) ("$(" <>) (P of))', "(TOP (NP -NONE-) ($%28 <>) (P of))"),
    ],
)
def test_partages_notation(template, notation):
    assert partage_notation(parse_template(template)) == notation


def test_partage_gets_a_bare_ec_after_the_last_word(tmp_path):
    (tmp_path / "grammar.tag").write_text(
        "start S\nverb (S (NP (-NONE- *)) (VP (V <>) (NP (-NONE- *T*))))\nstop (S @S* (. <>))\n"
        "word verb see 1\nword stop . 1\n"
    )
    (tmp_path / "text").write_text("see\nsee .\n")
    parse_text(tmp_path / "grammar.tag", tmp_path / "text", tmp_path / "parsed", jobs=1)
    assert [rows[0][3] for rows in table(exported(tmp_path / "parsed", "partage") / "supertags.tsv")] == [
        "(S (NP -NONE-) (VP (V <>) -NONE-)):1.0",
        "(S (NP -NONE-) (VP (V <>) (NP -NONE-))):1.0",
    ]


def test_partage_shares_probability_among_the_k_best(tmp_path):
    derivation = clause(["dogs", "sleep"])
    other = clause(["dogs", "sleep"], "name").etrees
    derivation.alternatives = [Alternative(derivation.etrees, -900), Alternative(other, -900 - math.log(3))]
    text = (exported(folder_of(tmp_path, derivation), "partage") / "supertags.tsv").read_text()
    assert (
        text == "1\tdogs\t2:1.0\t(NP (N <>)):0.75\t(NP (#:_%2A <>)):0.25\n"
        "2\tsleep\t0:1.0\t(S (NP ) (VP (V <>))):1.0\n"
    )


def test_mica_keeps_words_heads_and_trees(odd_folder):
    output = exported(odd_folder, "mica")
    names = dict(table(output / "names.tsv")[0])
    assert (output / "treebank.conllustag").read_text().endswith("\n\n")
    for rows, derivation in zip(
        table(output / "treebank.conllustag"), read_derivations(odd_folder), strict=True
    ):
        assert all("\t".join(row).split() == row and len(row) == 11 for row in rows)
        assert [row[1] for row in rows] == ["_".join(word.split()) for word in derivation.words]
        assert [int(row[6]) for row in rows] == derivation.links()
        assert {int(row[0]): names[row[10]] for row in rows} == {
            step.anchor: step.template for step in derivation.etrees
        }
    for line in (output / "grammar.treeproperties").read_text().splitlines():
        assert [pair.count(":") for pair in line.split()] == [0] + [1] * 21


def test_micas_grammar(tmp_path):
    derivation = clause(["cats", "sleep"])
    derivation.words[1:1] = ["near", "dogs"]
    derivation.etrees[0].anchor = 4
    derivation.etrees += [Step("near", 2, "adjoin", 1, "0"), Step("noun", 3, "substitute", 2, "2.2")]
    output = exported(folder_of(tmp_path, derivation), "mica")
    assert (output / "grammar.str").read_text().splitlines()[1] == (
        "t2 NP##1#l# NP##2#l#f NP##2#r#f PP##3#l# PP##4#l# P##5#l#h P##5#r#h PP##4#r# "
        "NP#0#6#l#s NP#0#6#r#s PP##3#r# NP##1#r# "
    )
    assert (
        "\nt2 root:PP dir:RIGHT modif:NP lfronts:nil rfronts:NP#s#0 "
        in (output / "grammar.treeproperties").read_text()
    )
    assert [row[7] for row in table(output / "treebank.conllustag")[0]] == ["0", "ADJ", "0", "ROOT"]


def test_nltk_parses_the_folders_sentences(odd_folder):
    parser = nltk.ChartParser(nltk.CFG.fromstring(exported(odd_folder, "cfg").read_text()))
    for derivation in read_derivations(odd_folder):
        assert next(parser.parse(derivation.words)).leaves() == derivation.words


def test_a_word_with_both_quotes_is_respelt_for_nltk_and_counted(tmp_path):
    result = export(folder_of(tmp_path, clause(["'\"", "sleep"])), "cfg", tmp_path / "cfg")
    nltk.CFG.fromstring((tmp_path / "cfg").read_text()).check_coverage(["'''", "sleep"])
    assert list(result.changes.values()) == [1]


def test_rare_trees_can_be_left_out(tmp_path):
    folder = folder_of(tmp_path, clause(["dogs", "sleep"]), clause(["the", "cats", "sleep"]))
    grammar = load_grammar(exported(folder, "xmg", min_count=2))
    assert set(grammar.lexicon) == {("noun", "dogs"), ("noun", "cats"), ("sleeps", "sleep")}
    with pytest.raises(Dep2tagError, match="count of 3"):
        exported(folder, "cfg", min_count=3)


def test_tiger_keeps_words_and_trees(odd_folder):
    output = exported(odd_folder, "tiger")
    document = etree.parse(output)
    sentences = [derivation.words for derivation in read_derivations(odd_folder)]
    assert [sentence.xpath(".//t/@word") for sentence in document.iter("s")] == sentences
    assert document.xpath("//t/@lemma") == [
        "--" if word == "_" else word.upper() for words in sentences for word in words
    ]
    assert len(set(document.xpath("//@id"))) == len(document.xpath("//@id"))
    assert (
        set(document.xpath("//edge/@label"))
        == set(document.xpath("//edgelabel/value/@name"))
        == {"--", "SBJ"}
    )
    categories = [
        [node.category for node in tree.subtrees() if not node.is_preterminal] for tree in read_trees(output)
    ]
    assert categories == [["ROOT", "S", "NP", "VP"]] * len(sentences)


@pytest.mark.parametrize("to", ["tiger", "xmg"])
def test_control_characters_do_not_break_xml(tmp_path, to):
    result = export(folder_of(tmp_path, clause(["a\x01", "sleep"])), to, tmp_path / "out")
    assert "a\ufffd" in etree.parse(tmp_path / ("out" if to == "tiger" else "out/morph.xml")).xpath(
        "//@word|//@lex"
    )
    assert result.changes


def drawn(vertex):
    if vertex.position:
        return str(vertex.position)
    links = [f"{function}>{other.category}" for function, other in vertex.secondary]
    label = "-".join(filter(None, [vertex.category, vertex.function]))
    return f"({' '.join([label, *map(drawn, vertex.children), *links])})"


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        ("(S (NP-1 (N a)) (NP (N b)) (VP (NP-OBJ (-NONE- *SCR*-1)) (V c)))", "(S (VP (NP-OBJ 1) 3) (NP 2))"),
        ("(S (WH-1 (N a)) (S (NP (N b)) (VP (V c) (NP-1 (-NONE- *T*)))))", "(S (S (VP (WH 1) 3) (NP 2)))"),
        ("(S (NP (N a) (PP (-NONE- *ICH*-2))) (V b) (PP-2 (P c)))", "(S (NP 1 (PP 3)) 2)"),
        ("(S (NP-1 (N a)) (VP (V b) (S (NP-SBJ (-NONE- *PRO*-1)) (V c))))", "(S (NP 1) (VP 2 (S 3 SBJ>NP)))"),
        (
            "(S (A (V a) (NP (-NONE- *RNR*-1))) (B (V b) (NP (-NONE- *RNR*-1))) (NP-1 (N c)))",
            "(S (A 1 >NP) (B 2 (NP 3)))",
        ),
        (
            "(S (WH-1 (N a)) (S (NP-2 (-NONE- *T*-1)) (VP (V b) (NP (-NONE- *-2)))))",
            "(S (S (WH 1) (VP 2 >WH)))",
        ),
        ("(S-1 (N a) (PRN (V b) (S (-NONE- *T*-1))))", "(S 1 (PRN 2 >S))"),
        ("(S (WH-1 (-NONE- 0)) (VP (V a) (NP (-NONE- *T*-1))))", "(S (VP 1))"),
        ("(S (NP-1 (N a)) (A b) (VP (NP (-NONE- *CASE*-1)) (V c)))", "(S (NP 1) 2 (VP 3 >NP))"),
        ("(S (X-1 (-NONE- *T*-2)) (X-2 (-NONE- *T*-1)) (V a))", "(S 1)"),
    ],
)
def test_traces_become_crossing_branches(tree, expected):
    assert drawn(with_crossing_branches(parse_tree(tree), Counter())) == expected


def test_the_kinds_of_trace_can_be_chosen():
    tree = parse_tree("(S (NP-1 (N a)) (A b) (VP (NP (-NONE- *GONE*-1)) (V c)))")
    assert drawn(with_crossing_branches(tree, Counter(), ["*GONE*"])) == "(S (VP (NP 1) 3) 2)"


def test_real_traces_leave_a_tree_over_all_the_words(data):
    changes = Counter()
    for tree in read_trees(data / "craft" / "train-100.mrg"):
        positions = [
            vertex.position for vertex in with_crossing_branches(tree, changes).below() if vertex.position
        ]
        assert sorted(positions) == list(range(1, len(tree.words()) + 1))
    assert changes["traces undone"] and changes["traces made secondary edges"]


@pytest.mark.parametrize("to", ["partage", "mica"])
def test_a_sentence_without_a_tree_for_each_word_is_listed(tmp_path, to):
    unlexicalised = Derivation(1, "2", ["yes", "we", "can"], [Step("fixed", 0, "root")])
    output = exported(folder_of(tmp_path, clause(["dogs", "sleep"]), unlexicalised), to)
    report = json.loads((output / "report.json").read_text())
    assert (report["sentences"], [skipped["line"] for skipped in report["skipped"]]) == (1, [2])
    with pytest.raises(Dep2tagError, match="no sentence can be exported"):
        exported(folder_of(tmp_path, unlexicalised), to)
    assert json.loads((output / "report.json").read_text()) == report


@pytest.mark.parametrize("to", FORMATS)
def test_only_an_earlier_export_is_replaced(tmp_path, to):
    folder = folder_of(tmp_path, clause(["dogs", "sleep"]))
    before = {file: file.read_bytes() for file in folder.iterdir()}
    assert exported(folder, to) == exported(folder, to)
    for output in (folder, folder / "trees.mrg"):
        with pytest.raises(Dep2tagError):
            export(folder, to, output)
    assert {file: file.read_bytes() for file in folder.iterdir()} == before


def test_a_broken_derivation_is_named(tmp_path):
    folder = folder_of(tmp_path, clause(["dogs", "sleep"]))
    file = folder / "derivations.jsonl"
    file.write_text(file.read_text().replace('"noun"', '"missing"'))
    with pytest.raises(
        Dep2tagError, match="derivations.jsonl:1: sentence 1: the grammar has no template missing"
    ):
        exported(folder, "mica")


def test_the_command_says_what_is_lost(run, tmp_path):
    folder = folder_of(tmp_path, clause(["dogs", "sleep"]))
    assert "cannot hold ECs" in run("export", folder, "--to", "tiger", "-o", tmp_path / "out.xml").stdout
    refused = run("export", folder / "grammar.tag", "--to", "mica", "-o", tmp_path / "out", code=2)
    assert "needs derivations" in refused.stderr


def modified(*modifiers):
    """`dogs`, its modifiers from the innermost, and `sleep`. A determiner stands before the noun."""
    before = modifiers.count("the")
    words, steps = ["the"] * before + ["dogs"], [Step("sleeps", 0, "root")]
    steps.append(Step("noun", before + 1, "substitute", 0, "1"))
    for order, modifier in enumerate(modifiers):
        if modifier == "the":
            steps.append(Step("the", before, "adjoin", 1, "0", order))
            before -= 1
        else:
            words += ["near", "cats"]
            steps.append(Step("near", len(words) - 1, "adjoin", 1, "0", order))
            steps.append(Step("noun", len(words), "substitute", len(steps) - 1, "2.2"))
    steps[0].anchor = len(words) + 1
    return Derivation(1, "1", [*words, "sleep"], steps)


@pytest.mark.parametrize(
    ("modifiers", "heads"),
    [
        (("the", "near"), [2, 5, 2, 3, 0]),
        (("near", "the"), [3, 5, 2, 3, 0]),
        (("near", "the", "near", "the"), [6, 4, 8, 3, 4, 3, 6, 0]),
    ],
)
def test_a_sister_outside_an_added_level_depends_on_that_levels_word(tmp_path, modifiers, heads):
    derivation = modified(*modifiers)
    file = exported(folder_of(tmp_path, derivation), "partage") / "supertags.tsv"
    assert [row[2] for row in table(file)[0]] == [f"{head}:1.0" for head in heads]
    (read,) = read_supertags(file)
    assert all(link in offered for link, offered in zip(derivation.links(), read.heads, strict=True))


def test_mica_lists_an_auxiliary_trees_root_among_its_sites(tmp_path):
    text = (exported(folder_of(tmp_path, modified("the")), "mica") / "grammar.treeproperties").read_text()
    assert "root:D dir:LEFT modif:NP lfronts:nil rfronts:nil ladjnodes:NP_D radjnodes:D_NP " in text


def test_tiger_has_a_virtual_root_over_the_top_phrase(tmp_path):
    document = etree.parse(exported(folder_of(tmp_path, clause(["dogs", "sleep"])), "tiger"))
    assert document.xpath("//nt[@id=//graph/@root]/@cat") == ["VROOT"]
    assert document.xpath("//nt[@id=//nt[@cat='VROOT']/edge/@idref]/@cat") == ["S"]
