import pytest

from dep2tag.corpora.reading.anncorra import anncorra_tag
from dep2tag.rules.profile import load_profile
from dep2tag.rules.rewrite import make_consistent
from dep2tag.trees.sentence import Token
from tests.rules.notation import sentence, shown

FINITE = "VM/0/main/_/chunk=VGF"

CASES = {
    "PropBank makes a verb unaccusative": (
        [f"ice/NN/2/k1 V/{FINITE}", (2, "ARG1", 1)],
        "ice/k1:theme/V *CASE*=ice/k2/V V",
    ),
    "PropBank overrules the list": (["ice/NN/2/k1 V/VM/0/main/टूट", (2, "ARG0", 1)], "ice/k1/V V"),
    "the list in Devanagari": (["ice/NN/2/k1 V/VM/0/main/टूट"], "ice/k1:theme/V *CASE*=ice/k2/V V"),
    "the list in Urdu script": (["ice/NN/2/k1 V/VM/0/main/ٹوٹ"], "ice/k1:theme/V *CASE*=ice/k2/V V"),
    "the list in WX, where case matters": (["she/PRP/2/k1 V/VM/0/main/banA"], "she/k1/V V"),
    "a thing arrives": (["bus/NN/2/k1 V/VM/0/main/आ"], "bus/k1:theme/V *CASE*=bus/k2/V V"),
    "a person arrives": (["she/PRP/2/k1 V/VM/0/main/आ"], "she/k1/V V"),
    "a thing that arrived": (
        ["V/VM/2/nmod__k1inv/आ bus/NN/0/main"],
        "*REL*=bus/k1:theme/V *CASE*=*REL*/k2/V V/nmod__k1inv/bus bus",
    ),
    "a gerund controls nothing": (
        [f"win/VM/3/rt/_/chunk=VGNN try/VM/3/k1/_/chunk=VGNN V/{FINITE}"],
        "*PRO*/k1/win win/rt/V *PRO*/k1/try try/k1/V V",
    ),
    "the role is the light verb's host's": (
        [f"work/NN/3/k1 start/NN/3/pof V/{FINITE}", (2, "ARG1", 1)],
        "work/k1:theme/V *CASE*=work/k2/V start/pof/V V",
    ),
    "an extraposed subject keeps its role": (
        [f"V/{FINITE} ice/NN/1/k1", (1, "ARG1", 2)],
        "*EXTR*=ice/k1:theme/V *CASE*=*EXTR*/k2/V V ice/k1:moved/V",
    ),
    "copula": (
        [f"tea/NN/3/k1 hot/JJ/3/k1s V/{FINITE}", (3, "ARG1", 1)],
        "tea/k1/V *CASE*=tea/sc-subject/hot hot/k1s/V V",
    ),
    "an agent controls its predicate's subject": (
        [f"she/PRP/3/k1 calm/JJ/3/k1s V/{FINITE}", (3, "ARG0", 1)],
        "she/k1/V *PRO*=she/sc-subject/calm calm/k1s/V V",
    ),
    "object predicate": (
        [f"we/PRP/4/k1 her/PRP/4/k2 wise/JJ/4/k2s V/{FINITE}"],
        "we/k1/V her/k2:raised/V *CASE*=her/sc-subject/wise wise/k2s/V V",
    ),
    "passive by its flag": (
        ["thief/NN/4/k2 police/NN/4/k1 by/PSP/2/lwg__psp V/VM/0/main/_/voicetype=passive"],
        "thief/k2:subject/V police/k1:agent/V by/lwg__psp/police *CASE*=thief/k2/V V",
    ),
    "passive by its form": (
        ["thief/NN/2/k2 V/VM/0/main/_/tam=yA went/VAUX/2/lwg__vaux/जा"],
        "thief/k2:subject/V *CASE*=thief/k2/V V went/lwg__vaux/V",
    ),
    "pro-drop": ([f"tea/NN/2/k2 V/{FINITE}"], "*pro*/k1/V tea/k2/V V"),
    "PropBank's empty argument": (
        [f"tea/NN/3/k2 NULL/NULL/3/pbarg/_/ectype=PRO V/{FINITE}", (3, "ARG0", 2)],
        "*PRO*/k1/V tea/k2/V V",
    ),
    "*PRO* with a light verb is not impersonal": (
        ["ready/JJ/2/pof V/VM/0/main/हो"],
        "*PRO*/k1:theme/V *CASE*=*PRO*/k2/V ready/pof/V V",
    ),
    "participial relative": (
        ["singing/VM/2/nmod__k1inv girl/NN/0/main"],
        "*REL*=girl/k1/singing singing/nmod__k1inv/girl girl",
    ),
    "a gap stays in its clause when a phrase leaves it": (
        ["here/PRP/3/k7p oil/NN/4/r6 sung/VM/4/nmod__k1inv price/NN/0/main"],
        "here/k7p:moved/price oil/r6/price *SCR*=here/adjunct/sung *REL*=price/k1/sung "
        "sung/nmod__k1inv/price price",
    ),
    "k2 before k1": (
        [f"tea/NN/4/k2 we/PRP/4/k1 not/NEG/4/lwg__neg V/{FINITE}"],
        "tea/k2:moved/V we/k1/V *SCR*=tea/k2/V not/lwg__neg/V V",
    ),
    "negation and a host displace nothing": (
        [f"we/PRP/5/k1 door/NN/5/k2 shut/JJ/5/pof not/NEG/5/lwg__neg V/{FINITE}"],
        "we/k1/V door/k2/V shut/pof/V not/lwg__neg/V V",
    ),
    "ki-clause": (
        [f"we/PRP/2/k1 V/{FINITE} ki/CC/2/k2 they/PRP/5/k1 W/VM/3/ccof"],
        "we/k1/V *EXTR*=ki/k2:clause/V V ki/k2:moved/V they/k1/W W/ccof/ki",
    ),
    "extraposed relative": (
        [f"boy/NN/2/k1 V/{FINITE} who/PRP/4/k1 W/VM/1/nmod__relc"],
        "boy/k1/V *EXTR*=W/nmod__relc/boy V who/k1/W W/nmod__relc:moved/V",
    ),
    "a genitive that stays in its clause leaves no trace": (
        [f"her/PRP/3/r6 I/PRP/4/k1 house/NN/4/k2 V/{FINITE}"],
        "her/r6:moved/V I/k1/V house/k2/V V",
    ),
    "an adjunct that leaves its clause leaves one": (
        [f"there/PRP/3/k7p I/PRP/4/k1 W/VM/4/k2/_/chunk=VGNN V/{FINITE}"],
        "there/k7p:moved/V I/k1/V *SCR*=there/adjunct/W *PRO*=I/k1/W W/k2/V V",
    ),
    "a postposition marks the whole coordination": (
        ["Ram/NNP/2/ccof and/CC/0/main Sita/NNP/2/ccof ne/PSP/3/lwg__psp"],
        "Ram/ccof/and and Sita/ccof/and ne/lwg__psp/and",
    ),
    "a silent verb stays the head": (
        ["she/PRP/3/k1 tea/NN/3/k2 NULL/NULL/0/main/_/chunk=VGF"],
        "she/k1/*NULL* tea/k2/*NULL* *NULL*",
    ),
    "punctuation heads nothing": (
        [f"we/PRP/2/k1 V/{FINITE} no/NEG/4/mod ./SYM/2/rsym '/SYM/4/rsym"],
        "we/k1/V V no/rsym/V ./rsym/no '/rsym/no",
    ),
    "each auxiliary adjoins to the verb": (
        [f"we/PRP/2/k1 V/{FINITE} a/VAUX/2/lwg__vaux b/VAUX/3/lwg__vaux_cont c/VAUX/4/lwg__vaux_cont"],
        "we/k1/V V a/lwg__vaux/V b/lwg__vaux/V c/lwg__vaux/V",
    ),
    "a postposition heads nothing": (
        ["home/NN/0/main ke/PSP/1/lwg__psp paas/NST/1/lwg__psp hii/RP/3/lwg__rp"],
        "home ke/lwg__psp/home paas/lwg__psp:next/home hii/lwg__rp/home",
    ),
    "the final stop leaves a relative clause": (
        [f"boy/NN/2/k1 V/{FINITE} who/PRP/4/k1 W/VM/1/nmod__relc ۔/SYM/4/rsym"],
        "boy/k1/V *EXTR*=W/nmod__relc/boy V who/k1/W W/nmod__relc:moved/V ۔/rsym/V",
    ),
    "a passive's coordinated k2": (
        ["tea/NN/2/ccof and/CC/4/k2 milk/NN/2/ccof V/VM/0/main/_/voicetype=passive"],
        "tea/ccof/and and/k2:subject/V milk/ccof/and *CASE*=and/k2/V V",
    ),
    "a chain of ezafe": (
        ["big/JJ/4/nmod__adj feast/NNZ/4/mod day/NN-Ez/4/mod freedom/NN/0/main ko/PSP/4/lwg__psp"],
        "big/nmod__adj/feast feast day/nmod:ezafe/feast freedom/nmod:ezafe/day ko/lwg__psp/feast",
    ),
    "BIS tags, and a complementiser after its clause": (
        ["we/PR_PRP/5/k1 he/PRP/3/k1 W/V_VM_VF/4/ccof ani/CC_CCS_UT/5/k2 V/VF/0/main"],
        "we/k1/V he/k1/W W/ccof/ani ani/k2/V V",
    ),
    "a clause is no subject": (
        [f"V/{FINITE} ki/CC/1/k1 they/PRP/4/k1 W/VM/2/ccof"],
        "*pro*=ki/k1/V V ki/k1:moved/V they/k1/W W/ccof/ki",
    ),
    "subject control, through a chain": (
        [f"we/PRP/4/k1 X/VM/3/vmod W/VM/4/rt V/{FINITE}"],
        "we/k1/V *PRO*=we/k1/W *PRO*=we/k1/X X/vmod/W W/rt/V V",
    ),
    "the recipient of leave controls": (
        [f"we/PRP/5/k1 him/PRP/5/k4 W/VM/4/r6-k2 leave/NN/5/pof V/{FINITE}"],
        "we/k1/V him/k4/V *PRO*=him/k1/W W/r6-k2/leave leave/pof/V V",
    ),
    "the giver of a promise controls": (
        [f"we/PRP/5/k1 him/PRP/5/k4 W/VM/4/r6-k2 word/NN/5/pof/वचन V/{FINITE}"],
        "we/k1/V him/k4/V *PRO*=we/k1/W W/r6-k2/word word/pof/V V",
    ),
    "nothing controls a subject's own *PRO*": (
        [f"W/VM/2/k1/_/chunk=VGNN V/{FINITE}"],
        "*PRO*/k1/W W/k1/V V",
    ),
    "conjuncts share a subject": (
        ["we/PRP/2/k1 V/VM/3/ccof/_/chunk=VGF and/CC/0/main W/VM/3/ccof/_/chunk=VGF"],
        "we/k1/V V/ccof/and and *GAP*=we/k1/W W/ccof/and",
    ),
}


@pytest.mark.parametrize(("source", "expected"), CASES.values(), ids=CASES)
def test_constructions(source, expected):
    assert shown(make_consistent(sentence(*source), load_profile("hindi"))) == expected


BIS = """N_NN N_NNP N_NST PR PR_PRP PR_PRF PR_PRL PR_PRC PR_PRQ DM_DMD DM_DMR DM_DMQ V_VM V_VM_VF V_VM_VNF
V_VM_VINF V_VM_VNG V_VAUX JJ RB PSP CC_CCD CC_CCS CC_CCS_UT QT_QTF QT_QTC QT_QTO RP_RPD RP_NEG RP_INTF RP_INJ
RP_CL RD_PUNC RD_SYM RD_ECH RD_UNK"""


@pytest.mark.parametrize("tag", BIS.split())
def test_the_profile_and_the_reader_agree_on_a_bis_tag_and_on_its_last_part(tag):
    spellings = tag, tag.rpartition("_")[2], anncorra_tag(tag)
    profile = load_profile("hindi")
    (kind,) = {profile.coarse_tag(Token(1, "x", xpos=spelling)) for spelling in spellings}
    assert kind in profile.settings.tag_classes
