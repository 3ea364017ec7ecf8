# dep2tag grammar 1
# NAME COUNT TREE. In a tree: <> the word, NP! a slot, NP* the foot, NP{SBJ} a function tag,
# @NP a node that flattening removes. `word NAME WORD COUNT` lines, at the end, are the lexicon.
start "S" 4
a6jhmdpggz6 5 (NP (N <>))
ajh3cwahmxd 4 (PP (NP (N <>)))
bncp5x7ndw2 4 (NP (A <>) @NP*)
byno4yqxfw4 4 (PP (P <>) @PP*)
ai64nleslv4 3 (S NP{SBJ}! (@S (VP (@VP (@VP (W <>)) (NP (-NONE- *))) PP{LOC}!)))
acqxnxac66w 1 (S NP{SBJ}! (@S (VP (@VP (@VP (V <>)) NP!) PP{LOC}!)))
word a6jhmdpggz6 "ant880" 1
word a6jhmdpggz6 "cat369" 1
word a6jhmdpggz6 "cat891" 1
word a6jhmdpggz6 "cat93" 1
word a6jhmdpggz6 "dog621" 1
word acqxnxac66w "sees" 1
word ai64nleslv4 "seen" 3
word ajh3cwahmxd "ant162" 1
word ajh3cwahmxd "dog753" 1
word ajh3cwahmxd "fox954" 1
word ajh3cwahmxd "owl557" 1
word bncp5x7ndw2 "old" 4
word byno4yqxfw4 "in" 4
