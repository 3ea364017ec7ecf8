# dep2tag grammar 2
# NAME COUNT TREE. In a tree: <> the word, NP! a slot, NP* the foot, NP{SBJ} a function tag,
# @NP a node that flattening removes. `word NAME WORD COUNT` lines, at the end, are the lexicon.
# `labels NAME KEY COUNT FAMILY DESCRIPTION ADDRESS=LABEL/ROLE ...` is one use of a tree; 0 is its link.
# `set COUNT NAME ADDRESS NAME ADDRESS` is a tree set: an antecedent and its trace.
start "S" 8
a6jhmdpggz6 8 (NP (N <>))
  number a6jhmdpggz6 1
  labels a6jhmdpggz6 hjcolp 8 "N" "N; heads NP"
aaf45mtuxoq 3 (S NP! (@S (V <>)))
  number aaf45mtuxoq 2
  labels aaf45mtuxoq bk5ozw 3 "V with x" "V with x; heads S" 1=x
a4dfvast3zd 2 (S NP! (@S (@S (V <>)) CP!))
  number a4dfvast3zd 3
  labels a4dfvast3zd emcrug 2 "V with x and z" "V with x and z; heads S" 1=x 2.2=z
act36esrebi 2 (CP (V <>))
  number act36esrebi 4
  labels act36esrebi a2zt22 2 "V" "V; heads CP"
bd4i5ut2qmg 2 (S S* (J <>))
  number bd4i5ut2qmg 5
  labels bd4i5ut2qmg maj4tq 2 "J" "J; c after S" 0=c
bdxf2ew7wmw 2 (CP (C <>) @CP*)
  number bdxf2ew7wmw 6
  labels bdxf2ew7wmw u62awr 2 "C" "C; m before CP" 0=m
a2lsyd42qja 1 (S NP! (@S (@S (T <>)) S!))
  number a2lsyd42qja 7
  labels a2lsyd42qja sx7aul 1 "T with k and x" "T with k and x; heads S" 1=x 2.2=k
a6c3edlz3u6 1 (S (NP (-NONE- *PRO*)) (@S (I <>)))
  number a6c3edlz3u6 8
  labels a6c3edlz3u6 53x4qp 1 "I" "I, with an empty category; heads S" 1=NP
afz277oaeni 1 (S NP! (@S (@S (U <>)) (NP (-NONE- *))))
  number afz277oaeni 9
  labels afz277oaeni r4sn3m 1 "U with x" "U with x, with an empty category; heads S" 1=x 2.2=NP
ag6fbjckxox 1 (S (NP{SBJ} (-NONE- *pro*)) (@S (Y <>)))
  number ag6fbjckxox 10
  labels ag6fbjckxox elycgh 1 "Y" "Y, with an empty category; heads S" 1=NP
aj5k6bqv3dz 1 (NP (@NP (N <>)) (CP (-NONE- *ICH*)))
  number aj5k6bqv3dz 11
  labels aj5k6bqv3dz 5q37ns 1 "N" "N, with an empty category; heads NP" 2=CP
bfkv7csb4v4 1 (S S* (PRN (@PRN (@PRN (W <>)) (S (-NONE- *T*))) NP!))
  number bfkv7csb4v4 12
  labels bfkv7csb4v4 wrsfce 1 "W with x" "W with x, with an empty category; p after S" 0=p 2.1.2=S 2.2=x
bgddqyfrsim 1 (S @S* (NP (N <>)))
  number bgddqyfrsim 13
  labels bgddqyfrsim pksx4y 1 "N" "N; o after S" 0=o
bnjlkg2cpgj 1 (S @S* (S (NP (N <>))))
  number bnjlkg2cpgj 14
  labels bnjlkg2cpgj 4n2skb 1 "N" "N; j after S" 0=j
bpitm7vazqz 1 (S @S* (S NP! (@S (V <>))))
  number bpitm7vazqz 15
  labels bpitm7vazqz bcsxor 1 "V with x" "V with x; j after S" 0=j 2.1=x
set 1 a6jhmdpggz6 0 a6c3edlz3u6 1.1
set 1 a6jhmdpggz6 0 afz277oaeni 2.2.1
set 1 act36esrebi 0 aj5k6bqv3dz 2.1
word a2lsyd42qja "tries" 1
word a4dfvast3zd "came" 2
word a6c3edlz3u6 "run" 1
word a6jhmdpggz6 "ant" 2
word a6jhmdpggz6 "fox" 6
word aaf45mtuxoq "eats" 2
word aaf45mtuxoq "runs" 1
word act36esrebi "sings" 2
word afz277oaeni "seen" 1
word ag6fbjckxox "rains" 1
word aj5k6bqv3dz "fox" 1
word bd4i5ut2qmg "and" 2
word bdxf2ew7wmw "that" 2
word bfkv7csb4v4 "says" 1
word bgddqyfrsim "dog" 1
word bnjlkg2cpgj "ant" 1
word bpitm7vazqz "runs" 1
