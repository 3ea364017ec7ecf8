# dep2tag grammar 1
# NAME COUNT TREE. In a tree: <> the word, NP! a slot, NP* the foot, NP{SBJ} a function tag,
# @NP a node that flattening removes. `word NAME WORD COUNT` lines, at the end, are the lexicon.
start "S" 4
start "VP" 1
a6jhmdpggz6 6 (NP (N <>))
ajh3cwahmxd 5 (PP (NP (N <>)))
byno4yqxfw4 5 (PP (P <>) @PP*)
bncp5x7ndw2 4 (NP (A <>) @NP*)
acqxnxac66w 2 (S NP{SBJ}! (@S (VP (@VP (@VP (V <>)) NP!) PP{LOC}!)))
ai64nleslv4 2 (S NP{SBJ}! (@S (VP (@VP (@VP (W <>)) (NP (-NONE- *))) PP{LOC}!)))
awvb2cht2xs 1 (VP (@VP (V <>)) PP!)
a3dmxdrxlkn 0 (S (VP (@VP (V <>)) PP!))
aiytliu7tnv 0 (S NP{SBJ}! (@S (S (VP (@VP (@VP (V <>)) NP!) PP{LOC}!))))
bag6k3xhmfu 0 (NP (A <>) NP*)
word a6jhmdpggz6 "cat" 1
word a6jhmdpggz6 "dog" 3
word a6jhmdpggz6 "fox" 1
word a6jhmdpggz6 "hen" 1
word acqxnxac66w "sees" 2
word ai64nleslv4 "seen" 2
word ajh3cwahmxd "ant" 1
word ajh3cwahmxd "dog" 1
word ajh3cwahmxd "fox" 1
word ajh3cwahmxd "hen" 2
word awvb2cht2xs "go" 1
word bncp5x7ndw2 "big" 3
word bncp5x7ndw2 "old" 1
word byno4yqxfw4 "in" 4
word byno4yqxfw4 "to" 1
