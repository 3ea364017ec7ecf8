"""Small treebanks, written for these tests, and ways to read them."""

from msgspec.structs import astuple

from dep2tag.corpora.reading.skipping import or_skipped
from dep2tag.corpora.reading.sources import Source
from dep2tag.corpora.treebank import Example, Treebank
from dep2tag.errors import Skipped


def tabbed(text):
    """Rows are written here with spaces, for the eye."""
    lines = text.lstrip("\n").split("\n")
    return "\n".join(line if line.startswith(("#", "<")) else "\t".join(line.split()) for line in lines)


def ssf(*rows, name=1):
    lines = ["\t))" if row == "))" else "\t".join(row.split(" ", 3)) for row in rows]
    return "\n".join([f"<Sentence id='{name}'>", *lines, "</Sentence>\n"])


def conllu_of(words, heads):
    rows = [
        f"{position}\t{word}\t_\tNOUN\tNN\t_\t{head}\t{'dep' if head else 'root'}\t_\t_\n"
        for position, (word, head) in enumerate(zip(words, heads, strict=True), 1)
    ]
    return "".join(rows) + "\n"


def treebank(deps, phrases=None, propbank=None, **options):
    """Each layer is a text, or a list of texts."""

    def sources(texts, name):
        return [Source.of_text(text, name) for text in ([texts] if isinstance(texts, str) else texts or ())]

    return Treebank(sources(deps, "deps"), sources(phrases, "trees"), sources(propbank, "pb"), **options)


def examples_of(bank):
    return (or_skipped(item.load) for item in bank.items())


def sentences(deps, *layers, **options):
    bank = treebank(deps, *layers, **options)
    examples = list(examples_of(bank))
    assert [example for example in examples if isinstance(example, Skipped)] + bank.unmatched == []
    return [example.sentence for example in examples]


def skipped(deps, **options):
    return [example for example in examples_of(treebank(deps, **options)) if isinstance(example, Skipped)]


def contents(bank):
    """All that was read, less the places."""
    return [
        (
            [astuple(token) for token in example.sentence.tokens],
            example.sentence.predicates,
            str(example.tree),
        )
        if isinstance(example, Example)
        else example
        for example in examples_of(bank)
    ] + bank.unmatched


ODD_WORDS = [
    "(",
    "f(x",
    ":-)",
    "\\",
    "_",
    "#tag",
    "*T*-1",
    "<b>",
    "10 000",
    "a\xa0b",
    "a\x85b",
    "a\u2028b",
    "NULL",
]

CONLLU = tabbed("""
# sent_id = cafe
1 The the DET DT _ 2 det _ _
2 café café NOUN NN Number=Sing 3 nsubj _ _
3 closed close VERB VBD _ 0 root _ SpaceAfter=No
4 . . PUNCT . _ 3 punct _ _

# sent_id = owls
1 Owls owl NOUN NNS _ 2 nsubj _ _
2 hunt hunt VERB VBP _ 0 root _ _
3 small small ADJ JJ _ 4 amod _ _
4 mice mouse NOUN NNS _ 2 obj _ _

""")

TREES = """\
(S (NP-SBJ (DT The) (NN café)) (VP (VBD closed)) (. .))
(S (NP-SBJ (NNS Owls)) (VP (VBP hunt) (NP (JJ small) (NNS mice))))
"""

GOLD_CONLL = tabbed("""
doc 0 0 Owls NNS (TOP(S(NP*) - - (ARG0*)
doc 0 1 hunt VBP (VP* hunt hunt.01 (V*)
doc 0 2 small JJ (NP* - - (ARG1*
doc 0 3 mice NNS *)))) - - *)

""")

POINTERS = "trees.mrg 1 1 gold hunt hunt.01 ----- 0:1-ARG0 1:0-rel 2:1-ARG1\n"

CONLL_2009 = tabbed("""
1 Owls owl owl NNS NNS _ _ 2 2 SBJ SBJ _ _ A0
2 hunt hunt hunt VBP VBP _ _ 0 0 ROOT ROOT Y hunt.01 _
3 small small small JJ JJ _ _ 4 2 NMOD OBJ _ _ _
4 mice mouse mice NNS NNS _ _ 2 2 OBJ OBJ _ _ A1

""")

UP1_ENGLISH = tabbed("""
1 Owls owl NOUN NNS _ 2 nsubj _ _ _ ARG0
2 hunt hunt VERB VBP _ 0 root _ _ hunt.01 V
3 small small ADJ JJ _ 4 amod _ _ _ _
4 mice mouse NOUN NNS _ 2 obj _ _ _ ARG1

""")

UP1_OTHERS = tabbed("""
# sent_id owls
1 Owls owl NOUN NNS _ 2 nsubj _ _ A0
2 hunt hunt VERB VBP _ 0 root Y hunt.01 _
3 small small ADJ JJ _ 4 amod _ _ _
4 mice mouse NOUN NNS _ 2 obj _ _ A1

""")

UP2_STAND_OFF = tabbed("""
# global.columns = ID UP:PRED UP:ARGHEADS UP:ARGSPANS
# sent_id = owls
1 _ _ _
2 hunt.01 A0:1|A1:4 A0:1-1|A1:3-4
3 _ _ _
4 _ _ _

""")

UP2_MERGED = tabbed("""
# global.columns = ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC UP:PREDS UP:ARGHEADS UP:ARGSPANS
1 Owls owl NOUN NNS _ 2 nsubj _ _ _ _ _
2 hunt hunt VERB VBP _ 0 root _ _ hunt.01 A0:1|A1:4 A0:1-1|A1:3-4
3 small small ADJ JJ _ 4 amod _ _ _ _ _
4 mice mouse NOUN NNS _ 2 obj _ _ _ _ _

""")

SSF_CHUNKS = ssf(
    "1 (( NP <fs name='NP' drel='k1:VGF'>",
    "1.1 छोटे JJ <fs af='छोटा,adj,m,sg,,o,,' name='छोटे'>",
    "1.2 तोते NN <fs af='तोता,n,m,sg,3,o,0,0' name='तोते'>",
    "1.3 ने PSP <fs af='ने,psp,,,,,,' name='ने'>",
    "))",
    "2 (( VGF <fs name='VGF' stype='declarative' voicetype='active'>",
    "2.1 गाया VM <fs af='गा,v,m,sg,any,,या,yA' name='गाया'>",
    "2.2 है VAUX <fs af='है,v,any,sg,3,,है,hE' name='है'>",
    "))",
)

SSF_WORDS = ssf(
    "1 छोटे JJ <fs af='छोटा,adj,m,sg,,o,,' drel='nmod__adj:तोते' name='छोटे' chunkType='child:NP'>",
    "2 तोते NN <fs af='तोता,n,m,sg,3,o,0_ने,0' drel='k1:गाया' name='तोते' chunkId='NP' chunkType='head:NP'>",
    "3 ने PSP <fs af='ने,psp,,,,,,' drel='lwg__psp:तोते' name='ने' chunkType='child:NP'>",
    "4 गाया VM <fs af='गा,v,m,sg,any,,या_है,yA' name='गाया' chunkId='VGF' chunkType='head:VGF' "
    "stype='declarative' voicetype='active'>",
    "5 है VAUX <fs af='है,v,any,sg,3,,है,hE' drel='lwg__vaux:गाया' name='है' chunkType='child:VGF'>",
)

_NO_FLAGS = "stype-|voicetype-"
CONLL_X = tabbed(f"""
1 छोटे छोटा adj JJ cat-adj|gen-m|num-sg|pers-|case-o|vib-|tam-|chunkId-NP|chunkType-child|{_NO_FLAGS} 2 nmod__adj _ _
2 तोते तोता n NN cat-n|gen-m|num-sg|pers-3|case-o|vib-0_ने|tam-0|chunkId-NP|chunkType-head|{_NO_FLAGS} 4 k1 _ _
3 ने ने psp PSP cat-psp|gen-|num-|pers-|case-|vib-|tam-|chunkId-NP|chunkType-child|{_NO_FLAGS} 2 lwg__psp _ _
4 गाया गा v VM cat-v|gen-m|num-sg|pers-any|case-|vib-या_है|tam-yA|chunkId-VGF|chunkType-head|\
stype-declarative|voicetype-active 0 main _ _
5 है है v VAUX cat-v|gen-any|num-sg|pers-3|case-|vib-है|tam-hE|chunkId-VGF|chunkType-child 4 lwg__vaux _ _

""")  # noqa: E501

SSF_PROPBANK = ssf(
    "1 (( NP <fs name=NP drel=k1:VGF pbrel=ARG1:VGF:ARG0:VGNF>",
    "1.1 तोता NN <fs af='तोता,n,m,sg,3,d,0,0' name='तोता'>",
    "))",
    "2 (( NULL__NP <name='NULL'  pbref='NP'  pbmrel='ARG0:VGNF'  head='NULL'  ectype='PRO'>",
    "2.1 NULL NULL <name='NULL'>",
    "))",
    "3 (( VGNF <fs name='VGNF' drel='vmod:VGF' pbrole='gA.01'>",
    "3.1 गाकर VM <fs af='गा,v,any,any,any,,कर,kara' name='गाकर'>",
    "))",
    "4 (( VGF <fs name='VGF' pbrole='Waka.01' unaccusative=+>",
    "4.1 थका VM <fs af='थक,v,m,sg,any,,या,yA' name='थका'>",
    "))",
)

NEGRA = tabbed("""
#FORMAT 3
#BOS 1 0 0 0
Brot NN -- NK 500
hat VAFIN -- HD 502
sie PPER -- SB 502
gebacken VVPP -- HD 501
. $. -- -- 0
#500 NP -- OA 501
#501 VP -- OC 502
#502 S -- -- 0
#EOS 1
""")

TIGER = """\
<?xml version="1.0" encoding="UTF-8"?>
<corpus id="test"><body>
<s id="s1"><graph root="top"><terminals>
<t id="a" word="Brot" pos="NN"/><t id="b" word="hat" pos="VAFIN"/><t id="c" word="sie" pos="PPER"/>
<t id="d" word="gebacken" pos="VVPP"/><t id="e" word="." pos="$."/>
</terminals><nonterminals>
<nt id="np" cat="NP"><edge label="NK" idref="a"/></nt>
<nt id="vp" cat="VP"><edge label="OA" idref="np"/><edge label="HD" idref="d"/></nt>
<nt id="s" cat="S"><edge label="OC" idref="vp"/><edge label="HD" idref="b"/><edge label="SB" idref="c"/></nt>
<nt id="top" cat="VROOT"><edge label="--" idref="s"/><edge label="--" idref="e"/></nt>
</nonterminals></graph></s>
</body></corpus>
"""
