"""Labels, roles and families, on the bundled pairs and on a few sentences of English."""

import csv

import pytest

import dep2tag
from dep2tag.convert.converter import Converter, Request
from dep2tag.convert.rule_set import arguments_only
from dep2tag.convert.valency.families import Member, family_of
from dep2tag.convert.valency.roles import link_roles
from dep2tag.extract.pairs import bundled_pairs
from dep2tag.rules.profile import load_profile
from dep2tag.rules.rewrite import make_consistent
from dep2tag.trees.sentence import Predicate
from tests.convert.samples import sentence
from tests.rules.test_ud_neutral import conllu

ENGLISH = {
    "active": "Owls/NOUN/2/nsubj/NNS eat/VERB/0/root/VBP mice/NOUN/2/obj/NNS",
    "passive": "Mice/NOUN/3/nsubj:pass/NNS are/AUX/3/aux:pass/VBP eat/VERB/0/root/VBN "
    "by/ADP/5/case/IN owls/NOUN/3/obl:agent/NNS",
    "participle": "mice/NOUN/0/root/NNS eat/VERB/1/acl/VBN/Voice=Pass here/ADV/2/advmod/RB",
    "relative": "mice/NOUN/0/root/NNS that/PRON/4/obj/WDT/PronType=Rel owls/NOUN/4/nsubj/NNS "
    "eat/VERB/1/acl:relcl/VBP",
    "gap": "mice/NOUN/0/root/NNS owls/NOUN/3/nsubj/NNS eat/VERB/1/acl:relcl/VBP",
    "command": "eat/VERB/0/root/VB =mice/NOUN/1/obj/NNS",
    "alone": "Owls/NOUN/2/nsubj/NNS eat/VERB/0/root/VBP",
    "double": "We/PRON/2/nsubj/PRP give/VERB/0/root/VBP owls/NOUN/2/iobj/NNS mice/NOUN/2/obj/NNS",
    "double passive": "Owls/NOUN/3/nsubj:pass/NNS are/AUX/3/aux:pass/VBP give/VERB/0/root/VBN "
    "mice/NOUN/3/obj/NNS",
    "particle": "We/PRON/2/nsubj/PRP give/VERB/0/root/VBP up/ADP/2/compound:prt/RP",
}


@pytest.fixture(scope="module")
def english(tmp_path_factory):
    folder = tmp_path_factory.mktemp("english")
    (folder / "in.conllu").write_text(conllu(*ENGLISH.values()), "utf-8")
    dep2tag.convert_treebank(folder / "in.conllu", folder / "out", method="rules", jobs=1)
    return folder / "out"


def uses_of_verbs(folder):
    grammar = dep2tag.load_grammar(folder)
    for name, result in zip(ENGLISH, dep2tag.read_folder(folder), strict=True):
        [verb] = [step for step in result.derivation["etrees"] if "valency" in step]
        yield name, grammar.labellings[verb["template"]][verb["labelling"]]


def test_voice_gaps_and_silent_subjects_share_a_family_and_other_arguments_do_not(english):
    families = {name: use.family for name, use in uses_of_verbs(english)}
    assert families == {
        **dict.fromkeys(["active", "passive", "participle", "relative", "gap", "command"], "transitive verb"),
        **dict.fromkeys(["alone", "particle"], "intransitive verb"),
        **dict.fromkeys(["double", "double passive"], "ditransitive verb"),
    }


def test_a_description_says_how_the_tree_differs(english):
    described = {name: use.description.partition(";")[0] for name, use in uses_of_verbs(english)}
    assert described["active"] == "transitive verb"
    assert described["passive"] == "transitive verb, passive, agent outside the tree"
    assert described["relative"] == "transitive verb, object before subject"
    assert described["gap"] == "transitive verb, object relativised"


def test_the_lexicon_opens_safely_and_has_frames_markers_and_examples(english, tmp_path):
    dep2tag.export_folder(english, "lexicon", tmp_path / "lexicon.csv")
    with (tmp_path / "lexicon.csv").open(encoding="utf-8-sig", newline="") as stream:
        rows = {(row["lemma"], row["compound"], row["frame"]): row for row in csv.DictReader(stream)}
    assert rows["eat", "", "nsubj obj"]["count"] == "3"
    assert rows["eat", "", "nsubj obj"]["example"] == "Owls [eat] mice"
    assert rows["eat", "", "nsubj:pass obl:agent"]["markers"] == "nsubj:pass: ∅ 1; obl:agent: by 1"
    assert rows["give", "up", "nsubj"]["family"] == "intransitive verb"
    assert ("'=mice", "", "") in rows


def test_xmg_has_the_families_and_reads_back_as_the_same_grammar(english, tmp_path):
    dep2tag.export_folder(english, "xmg", tmp_path / "xmg")
    assert "<family>transitive-verb</family>" in (tmp_path / "xmg" / "grammar.xml").read_text("utf-8")
    assert "family[@name=ditransitive-verb]" in (tmp_path / "xmg" / "lemma.xml").read_text("utf-8")
    ours, read = dep2tag.load_grammar(english), dep2tag.load_grammar(tmp_path / "xmg")
    assert {name: tree.text for name, tree in read.templates.items()} == {
        name: tree.text for name, tree in ours.templates.items()
    }
    assert read.lexicon.keys() == ours.lexicon.keys()


@pytest.fixture(scope="module")
def hindi_steps():
    """Each step of the bundled pairs, with its labelling."""
    profile = load_profile("hindi")
    pairs = bundled_pairs(profile)
    converter = Converter(arguments_only(pairs, profile), Request())
    steps = [step for pair in pairs for step in converter.keep(pair).derivation.etrees]
    return [(step, converter.labeller.labellings[step.template][step.labelling]) for step in steps]


def test_a_hindi_verb_keeps_its_family_when_scrambled_passive_or_relativised(hindi_steps):
    described = {
        use.description.partition(";")[0] for _, use in hindi_steps if use.family == "transitive verb"
    }
    assert {
        "transitive verb",
        "transitive verb, object scrambled",
        "transitive verb, object relativised",
        "transitive verb, passive, object raised",
    } <= described


def test_recipients_experiencers_and_goals_are_slots(hindi_steps):
    operations = {
        (step.label, step.operation) for step, _ in hindi_steps if step.label in ("k4", "k4a", "k2p")
    }
    assert operations == {("k4", "substitute"), ("k4a", "substitute"), ("k2p", "substitute")}


def test_an_impersonal_passive_gains_no_object():
    assert family_of("verb", [Member("subject", "dropped"), Member("host")], True) == "verb with host"


def test_a_role_goes_to_the_phrase_that_holds_its_word():
    source = sentence("owls/NOUN/2/nsubj give/VERB/0/root to/ADP/4/case mice/NOUN/2/obl try/VERB/2/advcl")
    source.predicates = [
        Predicate(2, "give.01", [("ARG0", 1), ("ARG2", 4)]),
        Predicate(5, "try.01", [("ARG0", 1)]),
    ]
    ds_const = make_consistent(source, load_profile("ud"))
    assert link_roles(source, ds_const, lambda token: False) == {1: "ARG0", 3: "ARG2"}
