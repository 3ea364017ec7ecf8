# dep2tag grammar 2
# NAME COUNT TREE. In a tree: <> the word, NP! a slot, NP* the foot, NP{SBJ} a function tag,
# @NP a node that flattening removes. `word NAME WORD COUNT` lines, at the end, are the lexicon.
# `labels NAME KEY COUNT FAMILY DESCRIPTION ADDRESS=LABEL/ROLE ...` is one use of a tree; 0 is its link.
# `set COUNT NAME ADDRESS NAME ADDRESS` is a tree set: an antecedent and its trace.
start "VP" 8
a6jhmdpggz6 10 (NP (N <>))
  number a6jhmdpggz6 1
  labels a6jhmdpggz6 lesyhh 10 "noun" "noun; heads NP"
b76h2d75lov 8 (VP @VP* (SYM <>))
  number b76h2d75lov 2
  labels b76h2d75lov xn7nxb 8 "punctuation" "punctuation; rsym after VP" 0=rsym
araskjd7yng 7 (P <>)
  number araskjd7yng 3
  labels araskjd7yng n3eae2 7 "postposition" "postposition; heads P"
ag7jmmock3m 5 (NP-P (NP (N <>)) P!)
  number ag7jmmock3m 4
  labels ag7jmmock3m fcdxqb 5 "noun with postposition" "noun with postposition; heads NP-P" 2=lwg__psp
bpzfspx5hrc 3 (NP (Dem <>) NP*)
  number bpzfspx5hrc 5
  labels bpzfspx5hrc zqeesv 3 "demonstrative" "demonstrative; nmod__adj before NP" 0=nmod__adj
aiyhlg3trll 2 (VP NP! (VP-Pred (NP (-NONE- *CASE*)) (V <>)))
  number aiyhlg3trll 6
  labels aiyhlg3trll 4itffm 1 "transitive verb" "transitive verb, passive, object raised; heads VP" 1=k2:subject/ARG1 2.1=k2/ARG1
  labels aiyhlg3trll kgmypi 1 "intransitive verb" "intransitive verb, object raised; heads VP" 1=k1:theme/ARG1 2.1=k2/ARG1
aj4gmlxxjvx 2 (VP NP-P! (VP-Pred NP! (V <>)))
  number aj4gmlxxjvx 7
  labels aj4gmlxxjvx 6xdzrc 2 "transitive verb" "transitive verb; heads VP" 1=k1/ARG0 2.1=k2/ARG1
bcu4r52cwck 2 (VP VP* (V-Aux <>))
  number bcu4r52cwck 8
  labels bcu4r52cwck dwozi4 2 "auxiliary" "auxiliary; lwg__vaux after VP" 0=lwg__vaux
a55rr32rpdk 1 (SC-A (NP (-NONE- *CASE*)) (AP-Pred (A <>)))
  number a55rr32rpdk 9
  labels a55rr32rpdk rob5c5 1 "adjective with subject" "adjective with subject, subject raised; heads SC-A" 1=sc-subject
abhjkzj4zwr 1 (VP NP! (VP-Pred NP-V! (V <>)))
  number abhjkzj4zwr 10
  labels abhjkzj4zwr 6xdzrc 1 "transitive verb" "transitive verb; heads VP" 1=k1/ARG0 2.1=k2/ARG1
agtikaqzpbr 1 (VP VP! (CCP (CC <>) VP!))
  number agtikaqzpbr 11
  labels agtikaqzpbr ji3fsl 1 "conjunction with conjunct and object" "conjunction with conjunct and object; heads VP" 1=ccof 2.2=k2
ahor2pwevrd 1 (VP NP-P! (VP-Pred (CP (-NONE- *EXTR*)) (V <>)))
  number ahor2pwevrd 12
  labels ahor2pwevrd oafez3 1 "verb with clause" "verb with clause, clause extraposed; heads VP" 1=k1/ARG0 2.1=k2:clause/ARG1
aoadcdxz7rz 1 (NP-V (VP (NP (-NONE- *PRO*)) (VP-Pred (NP (-NONE- *SCR*)) (V <>))))
  number aoadcdxz7rz 13
  labels aoadcdxz7rz 6gidnw 1 "transitive verb" "transitive verb, subject controlled, object scrambled; heads NP-V" 1.1=k1/ARG0 1.2.1=k2/ARG1
aw4f7v255bm 1 (VP NP-P! (VP-Pred (NP (N <>)) (V (-NONE- *NULL*))))
  number aw4f7v255bm 14
  labels aw4f7v255bm mgsr2w 1 "noun with conjunct and subject" "noun with conjunct and subject, conjunct silent; heads VP" 1=k1 2.2=ccof
axndnzuv2om 1 (VP NP! (VP NP! (VP-Pred (NP (-NONE- *CASE*)) (V <>))))
  number axndnzuv2om 15
  labels axndnzuv2om kjryej 1 "verb with experiencer" "verb with experiencer, object raised, experiencer before subject; heads VP" 1=k4a/ARG2 2.1=k1:theme/ARG1 2.2.1=k2/ARG1
ayydkxaeghc 1 (VP NP! (VP-Pred SC-A! (V <>)))
  number ayydkxaeghc 16
  labels ayydkxaeghc cshmdy 1 "verb with predicate" "verb with predicate; heads VP" 1=k1/ARG1 2.1=k1s/ARG2-ATR
az2zkfmsb3l 1 (VP NP-P! (VP NP! (VP-Pred (NP (-NONE- *CASE*)) (V <>))))
  number az2zkfmsb3l 17
  labels az2zkfmsb3l kjryej 1 "verb with experiencer" "verb with experiencer, object raised, experiencer before subject; heads VP" 1=k4a/ARG2 2.1=k1:theme/ARG1 2.2.1=k2/ARG1
b5ojhsdktte 1 (VP (NP-P (NP (N <>)) P!) VP*)
  number b5ojhsdktte 18
  labels b5ojhsdktte aefg36 1 "noun with postposition" "noun with postposition; k7t before VP" 0=k7t/ARGM-TMP 1.2=lwg__psp
bcmxhoz6q26 1 (VP-Pred (NP (N <>)) VP-Pred*)
  number bcmxhoz6q26 19
  labels bcmxhoz6q26 tlryif 1 "noun" "noun; k7t before VP-Pred" 0=k7t/ARGM-TMP
bdw3hdnha36 1 (VP-Pred (NP-P (NP (N <>)) P!) VP-Pred*)
  number bdw3hdnha36 20
  labels bdw3hdnha36 oqqjkh 1 "noun with postposition" "noun with postposition; k7p before VP-Pred" 0=k7p/ARGM-LOC 1.2=lwg__psp
bizjgkt43ao 1 (NP (QP (Num <>)) NP*)
  number bizjgkt43ao 21
  labels bizjgkt43ao 4b7pue 1 "quantifier" "quantifier; nmod__adj before NP" 0=nmod__adj
bku5ctusrmc 1 (VP-Pred (AdvP (Adv <>)) VP-Pred*)
  number bku5ctusrmc 22
  labels bku5ctusrmc avhwp6 1 "adverb" "adverb; adv before VP-Pred" 0=adv/ARGM-MNR
bmtk72x2itv 1 (VP (NP (N <>)) VP*)
  number bmtk72x2itv 23
  labels bmtk72x2itv dtsrl7 1 "noun" "noun; k2:moved before VP" 0=k2:moved
brbxha7zd5u 1 (AP-Pred (DegP (Deg <>)) AP-Pred*)
  number brbxha7zd5u 24
  labels brbxha7zd5u ziukyf 1 "degree" "degree; jjmod__intf before AP-Pred" 0=jjmod__intf
brrnq5hbcu2 1 (CP @CP* (SYM <>))
  number brrnq5hbcu2 25
  labels brrnq5hbcu2 hpn33g 1 "punctuation" "punctuation; rsym after CP" 0=rsym
buezrfl6u2n 1 (VP VP* (CP (C <>) VP!))
  number buezrfl6u2n 26
  labels buezrfl6u2n kqgbuj 1 "complementiser with conjunct" "complementiser with conjunct; k2:moved after VP" 0=k2:moved/ARG1 2.2=ccof
buo4fa67tya 1 (NP (AP-Mod (A <>)) NP*)
  number buo4fa67tya 27
  labels buo4fa67tya 7uljrj 1 "adjective" "adjective; nmod__adj before NP" 0=nmod__adj
byqknwgyxmp 1 (NP (CP (VP NP! (VP-Pred (V <>)))) NP*)
  number byqknwgyxmp 28
  labels byqknwgyxmp 6naexi 1 "intransitive verb" "intransitive verb; nmod__relc before NP" 0=nmod__relc 1.1.1=k1/ARG0
set 2 a6jhmdpggz6 0 aiyhlg3trll 2.1.1
set 1 a6jhmdpggz6 0 a55rr32rpdk 1.1
set 1 a6jhmdpggz6 0 aoadcdxz7rz 1.1.1
set 1 a6jhmdpggz6 0 axndnzuv2om 2.2.1.1
set 1 a6jhmdpggz6 0 az2zkfmsb3l 2.2.1.1
set 1 bmtk72x2itv 1 aoadcdxz7rz 1.2.1.1
set 1 buezrfl6u2n 2 ahor2pwevrd 2.1.1
word a55rr32rpdk "पुराना" 1
word a6jhmdpggz6 "इनाम" 1
word a6jhmdpggz6 "उसे" 1
word a6jhmdpggz6 "गीत" 1
word a6jhmdpggz6 "चिट्ठियाँ" 1
word a6jhmdpggz6 "तितली" 1
word a6jhmdpggz6 "दरवाज़ा" 1
word a6jhmdpggz6 "पेड़" 1
word a6jhmdpggz6 "प्यास" 1
word a6jhmdpggz6 "बच्चा" 1
word a6jhmdpggz6 "मैं" 1
word abhjkzj4zwr "चाहता" 1
word ag7jmmock3m "अमित" 1
word ag7jmmock3m "कबीर" 1
word ag7jmmock3m "नेहा" 1
word ag7jmmock3m "माली" 1
word ag7jmmock3m "लड़की" 1
word agtikaqzpbr "और" 1
word ahor2pwevrd "बताया" 1
word aiyhlg3trll "खुला" 1
word aiyhlg3trll "बाँटी" 1
word aj4gmlxxjvx "गाया" 1
word aj4gmlxxjvx "देखी" 1
word aoadcdxz7rz "खाना" 1
word araskjd7yng "को" 1
word araskjd7yng "ने" 4
word araskjd7yng "में" 2
word aw4f7v255bm "ग़ज़ल" 1
word axndnzuv2om "मिलेगा" 1
word ayydkxaeghc "है" 1
word az2zkfmsb3l "लगी" 1
word b5ojhsdktte "रात" 1
word b76h2d75lov "।" 8
word bcmxhoz6q26 "सुबह" 1
word bcu4r52cwck "गईं" 1
word bcu4r52cwck "हूँ" 1
word bdw3hdnha36 "बगीचे" 1
word bizjgkt43ao "एक" 1
word bku5ctusrmc "अचानक" 1
word bmtk72x2itv "आम" 1
word bpzfspx5hrc "जो" 1
word bpzfspx5hrc "यह" 1
word bpzfspx5hrc "ये" 1
word brbxha7zd5u "बहुत" 1
word brrnq5hbcu2 "," 1
word buezrfl6u2n "कि" 1
word buo4fa67tya "पीली" 1
word byqknwgyxmp "जीतेगा" 1
