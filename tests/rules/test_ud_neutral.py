"""UD in languages that are unlike the bundled English: the variants, their trees, and `--traces`."""

import json
import re

import pytest
from lxml import etree

import dep2tag
from dep2tag.extract.pairs import bundled_pairs
from dep2tag.rules.profile import load_profile
from dep2tag.trees.derivation import Layer

NEUTRAL = load_profile("ud-neutral")


def conllu(*sentences):
    """Each word is `form/UPOS/head/label`, and then `/XPOS`, `/FEATS` and `/DEPS` if wanted."""
    text = ""
    for sentence in sentences:
        for number, word in enumerate(sentence.split(), 1):
            form, upos, head, label, xpos, feats, deps = [*word.split("/"), "_", "_", "_"][:7]
            text += "\t".join([str(number), form, "_", upos, xpos, feats, head, label, deps, "_"]) + "\n"
        text += "\n"
    return text


def phrases(tree):
    """Without the outer bracket and the tags."""
    return re.sub(r"\([^() ]+ ([^() ]+)\)", r"\1", str(tree))[len("(TOP ") : -1]


@pytest.fixture
def converted(tmp_path):
    def convert(sentence, **options):
        (tmp_path / "in.conllu").write_text(conllu(sentence), "utf-8")
        return phrases(dep2tag.convert_sentences(tmp_path / "in.conllu", **options)[0].tree)

    return convert


SOV = "kora/NOUN/4/nsubj tumi/NOUN/4/obj ne/ADP/2/case pal/VERB/0/root ./PUNCT/4/punct"


@pytest.mark.parametrize("method", ["ranked", "rules"])
@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        (SOV, "(S (NP kora) (VP (PP (NP tumi) ne) pal) .)"),
        ("pal/VERB/0/root kora/NOUN/1/nsubj tumi/NOUN/1/obj", "(S (VP pal) (NP kora) (NP tumi))"),
        ("pal/VERB/0/root tumi/NOUN/1/obj kora/NOUN/1/nsubj", "(S (VP pal (NP tumi)) (NP kora))"),
        ("tumi/NOUN/3/obj kora/NOUN/3/nsubj pal/VERB/0/root", "(S (NP tumi) (NP kora) (VP pal))"),
        ("kora/NOUN/2/nsubj sulu/ADJ/0/root", "(S (NP kora) (ADJP sulu))"),
        ("kora/NOUN/2/nsubj tumi/NOUN/0/root ne/ADP/2/case", "(S (NP kora) (PP (NP tumi) ne))"),
        ("kora/NOUN/2/nsubj el/NOUN/0/root pal/VERB/2/compound:lvc", "(S (NP kora) (VP (NP el) pal))"),
        (
            "kora/NOUN/2/nsubj el/NOUN/0/root pal/VERB/2/compound/_/Tense=Past",
            "(S (NP kora) (VP (NP el) pal))",
        ),
        ("kora/NOUN/2/nsubj pal/VERB/0/root ka/SCONJ/2/mark", "(S (NP kora) (VP pal) ka)"),
        (
            "pal/VERB/4/advcl ka/SCONJ/1/mark kora/NOUN/4/nsubj dem/VERB/0/root",
            "(S (SBAR (S (VP pal)) ka) (NP kora) (VP dem))",
        ),
        (
            "tumi/NOUN/2/obj pal/VERB/0/root ta/AUX/2/aux ru/AUX/2/aux",
            "(S (VP (VP (VP (NP tumi) pal) ta) ru))",
        ),
        (
            "pal/VERB/0/root kora/NOUN/1/nsubj dem/NOUN/1/xcomp/_/VerbForm=Vnoun",
            "(S (VP pal) (NP kora) (S (VP dem)))",
        ),
    ],
)
def test_each_word_order_gets_its_phrases(converted, method, sentence, expected):
    assert converted(sentence, method=method) == expected


def test_the_bundled_pairs_keep_the_conventions_and_need_no_link_moved():
    pairs = bundled_pairs(NEUTRAL)
    assert len(pairs) > 900
    assert [pair.source.id for pair in pairs if not pair.is_consistent] == []
    assert [
        (pair.source.id, convention.name)
        for pair in pairs
        for convention, _ in NEUTRAL.conventions.breaches(
            pair.tree, None, pair.source, ds_const=Layer.of(pair.analysis.sentence)
        )
    ] == []


def test_an_oblique_argument_is_substituted(tmp_path):
    (tmp_path / "in.conllu").write_text(conllu("tumi/NOUN/3/obl:arg kora/NOUN/3/obl pal/VERB/0/root"))
    steps = dep2tag.convert_sentences(tmp_path / "in.conllu")[0].derivation["etrees"]
    assert [step["operation"] for step in steps] == ["substitute", "adjoin", "root"]


@pytest.mark.parametrize(
    ("sentence", "profile", "variant"),
    [
        ("kora/NOUN/2/nsubj pal/VERB/0/root", None, "ud-neutral"),
        ("kora/NOUN/2/nsubj pal/VERB/0/root", "ud", "ud-neutral"),
        ("kora/NOUN/2/nsubj pal/VERB/0/root", "ud-penn", "ud-penn"),
        ("kora/NOUN/2/nsubj/Nc pal/VERB/0/root/Vf", None, "ud-neutral"),
        ("Zebras/NOUN/2/nsubj/NNS graze/VERB/0/root/VBP", None, ""),
        ("we/PRON/2/nsubj know/VERB/0/root", None, "ud-penn"),
        ("we/PRON/2/nsubj/PERS know/VERB/0/root/PRES", None, "ud-penn"),
    ],
)
def test_the_text_picks_the_variant_and_has_exact_rules(tmp_path, sentence, profile, variant):
    (tmp_path / "in.conllu").write_text(conllu(sentence))
    options = {"profile": profile, "method": "rules", "jobs": 1}
    report = dep2tag.convert_treebank(tmp_path / "in.conllu", tmp_path / "out", **options)
    assert (report["profile"], report["variant"]) == (profile or "ud", variant)
    assert report["backoff"]["exact"] == 2
    tags = [[*word.split("/"), "_"] for word in sentence.split()]
    leaves = [f"({upos if xpos == '_' else xpos} {form})" for form, upos, _, _, xpos, *_ in tags]
    assert all(leaf in (tmp_path / "out/trees.mrg").read_text() for leaf in leaves)


def test_a_profile_that_extends_ud_stands_above_the_variant(converted, tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/profile.toml").write_text('extends = "ud"\n')
    (tmp_path / "mine/rules.txt").write_text("drop gerund\ndrop adposition\n")
    assert (
        converted(SOV, profile=tmp_path / "mine", method="rules") == "(S (NP kora) (VP (NP tumi ne) pal) .)"
    )


def test_a_corrected_draft_keeps_the_variant_and_its_rules_reopen(tmp_path):
    (tmp_path / "in.conllu").write_text(conllu(SOV))
    tree = "(TOP (S (NP (NOUN kora)) (PP (NP (NOUN tumi)) (ADP ne)) (VP (VERB pal)) (PUNCT .)))"
    (tmp_path / "own.mrg").write_text(tree)
    rules = dep2tag.extract_rules(tmp_path / "in.conllu", tmp_path / "own.mrg", bundled=False)
    assert rules.summary["variant"] == "ud-neutral"
    rules.save(tmp_path / "rules")
    options = {"rules": tmp_path / "rules", "jobs": 1}
    report = dep2tag.convert_treebank(tmp_path / "in.conllu", tmp_path / "out", profile="ud", **options)
    assert report["variant"] == "ud-neutral"
    assert "object-inside-vp" in report["yielded_conventions"]
    with pytest.raises(dep2tag.Dep2tagError, match="made with the profile ud-neutral, not ud-penn"):
        dep2tag.convert_treebank(tmp_path / "in.conllu", tmp_path / "other", profile="ud-penn", **options)


EXTRAPOSED = "kora/NOUN/2/nsubj pal/VERB/0/root ne/ADP/4/case tumi/NOUN/1/nmod"


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        (EXTRAPOSED, "(S (NP kora (PP *ICH*-1)) (VP pal) (PP-1 ne (NP tumi)))"),
        (
            "tumi/NOUN/4/obj kora/NOUN/3/nsubj vol/VERB/0/root pal/VERB/3/xcomp",
            "(S (NP-1 tumi) (NP-2 kora) (VP vol (S (NP *PRO*-2) (VP pal (NP *T*-1)))))",
        ),
        (
            "tumi/NOUN/0/root ki/PRON/4/obj/_/PronType=Rel kora/NOUN/4/nsubj pal/VERB/1/acl:relcl",
            "(NP (NP tumi) (SBAR (NP-1 ki) (S (NP kora) (VP pal (NP *T*-1)))))",
        ),
        (
            "kora/NOUN/2/nsubj pal/VERB/3/acl:relcl tumi/NOUN/0/root",
            "(NP (S (NP kora) (VP (NP *REL*-1) pal)) (NP-1 tumi))",
        ),
        (
            "kora/NOUN/2/nsubj vol/VERB/0/root tumi/NOUN/2/obj pal/VERB/2/xcomp",
            "(S (NP kora) (VP vol (NP-1 tumi) (S (NP *PRO*-1) (VP pal))))",
        ),
        (
            "kora/NOUN/2/nsubj/_/_/2:nsubj|4:nsubj:xsubj vol/VERB/0/root tumi/NOUN/2/obj pal/VERB/2/xcomp",
            "(S (NP-1 kora) (VP vol (NP tumi) (S (NP *PRO*-1) (VP pal))))",
        ),
        (
            "tumi/NOUN/3/obl kora/NOUN/3/nsubj pal/VERB/0/root ne/ADP/1/case",
            "(S (NP-1 tumi) (NP kora) (VP pal (PP ne (NP *T*-1))))",
        ),
    ],
    ids=["extraposed", "scrambled", "pronoun", "gap", "object control", "enhanced", "stranded"],
)
def test_traces(converted, sentence, expected):
    assert converted(sentence, traces=True) == expected


def test_traces_give_tree_sets_in_every_alternative_and_crossing_branches_come_back(tmp_path):
    (tmp_path / "in.conllu").write_text(conllu(EXTRAPOSED))
    dep2tag.convert_treebank(tmp_path / "in.conllu", tmp_path / "out", traces=True, k_best=2, jobs=1)
    assert dep2tag.verify_folder(tmp_path / "out") == []
    record = json.loads((tmp_path / "out/derivations.jsonl").read_text())
    assert len(record["tree_sets"]) == 1
    assert all("*ICH*" in alternative["tree"] for alternative in record["alternatives"])
    dep2tag.export_folder(tmp_path / "out", "tiger", tmp_path / "out.xml")
    graph = etree.parse(tmp_path / "out.xml")
    (moved,) = graph.xpath("//nt[@cat='PP']/@id")
    (sister,) = graph.xpath("//nt[edge/@idref=$id]/edge[@idref!=$id]/@idref", id=moved)
    assert graph.xpath("//t[@id=$id]/@word", id=sister) == ["kora"]


def test_traces_leave_the_phrases_of_real_trees_as_they_are(data, tmp_path):
    sentences = (data / "ewt/dev.conllu").read_text("utf-8").split("\n\n")[:150]
    (tmp_path / "in.conllu").write_text("\n\n".join(sentences) + "\n\n", "utf-8")
    for name, traces in (("plain", False), ("traced", True)):
        dep2tag.convert_treebank(tmp_path / "in.conllu", tmp_path / name, traces=traces, jobs=1)
    assert (tmp_path / "traced/trees.mrg").read_text("utf-8").count("-NONE-") > 40
    assert (
        dep2tag.evaluate_trees(tmp_path / "plain", tmp_path / "traced")["f1"] > 99.5
    )  # a subject may add an S
