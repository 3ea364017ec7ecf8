import re
from copy import deepcopy
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dep2tag.errors import Dep2tagError
from dep2tag.rules.profile import Profile, bundled_names, load_profile
from dep2tag.rules.projectivity import is_projective
from dep2tag.rules.rewrite import make_consistent
from dep2tag.trees.sentence import Change, Sentence, Token, dependents_of, top_down
from tests.rules.notation import sentence, shown

SETTINGS = """format = 1
[punctuation]
tags = ["."]
[tag_classes]
verb = ["V*"]
[label_classes]
core = ["subj", "obj"]
[arguments]
verb = ["subj"]
"""
CLAUSE = "The/D/2/det cat/N/3/subj/cat/num=sg ate/VD/0/root/eat fish/N/3/obj ././3/punct"
CROSSING = "books/N/3/obj I/N/4/subj buy/V/4/comp want/V/0/root"


def profile_of(rules):
    texts = {
        "profile.toml": SETTINGS,
        "rules.txt": rules.replace("; ", "\n"),
        "food.txt": "rice # grain\nfish",
    }
    return Profile.from_texts("mine", texts)


def rewritten(rules, text=CLAUSE, *roles):
    return make_consistent(sentence(text, *roles), profile_of(f"rule test; {rules}"))


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("find x label=subj|obj", "cat fish"),
        ("find x label=*bj label!=obj", "cat"),
        ("find x label-class=core", "cat fish"),
        ("find x class=verb", "ate"),
        ("find x tag=D", "The"),
        ("find x upos=D", ""),
        ("find x form=the", "The"),
        ("find x form=@food", "fish"),
        ("find x lemma=eat", "ate"),
        ("find x lemma=Eat", ""),
        ("find x feat.num=sg", "cat"),
        ("find x feat.um=*", ""),
        ("find x role=ARG1", "fish"),
        ("find verb roleset=verb.*; find x role.verb=ARG0", "cat"),
        ("find x propbank=yes", "ate"),
        ("find x punctuation=yes", "."),
        ("find x root=no tag!=N|.", "The"),
        ("find x argument=yes", "cat"),
        ("find y tag=D; find x head-of=y", "cat"),
        ("find y root=yes; find x dependent-of=y after=y", "fish"),
        ("find y root=yes; find-last x dependent-of=y", "."),
        ("find y root=yes; every x below=y before=y", "The cat"),
        ("find y tag=D; every x above=y", "cat ate"),
        ("find y label=obj; every x sister-of=y", "cat ."),
        ("find y label=obj; find x just-before=y", "ate"),
        ("find y tag=.; find x just-after=y", ""),
        ("find x tag=N; unless dependent-of=x", "fish"),
        ("find y root=yes; find x dependent-of=y; unless dependent-of=x", "fish"),
    ],
)
def test_conditions(lines, expected):
    result = rewritten(f"{lines}; relabel x as hit", CLAUSE, (3, "ARG0", 2), (3, "ARG1", 4))
    assert [token.form for token in result.tokens if token.deprel == "hit"] == expected.split()


def test_promote_swaps_head_and_dependent():
    result = rewritten("find d label=det; find n head-of=d; promote d over n as comp")
    assert shown(result) == "The/subj/ate cat/comp/The ate fish/obj/ate ./punct/ate"


def test_lift_with_a_trace_records_each_edit():
    lines = "find x crossing=yes; find v head-of=x; insert t *T* as {x} under v before v; coindex t with x"
    result = rewritten(f"{lines}; lift x as {{}}:moved", CROSSING)
    assert shown(result) == "books/obj:moved/want I/subj/want *T*=books/obj/buy buy/comp/want want"
    assert result.tokens[2] == Token(5, "*T*", xpos="-NONE-", head=4, deprel="obj", empty=True, antecedent=1)
    assert result.changes == [
        Change("test", "insert", 5, None, 3),
        Change("test", "coindex", 5, None, 1),
        Change("test", "attach", 1, 3, 4),
        Change("test", "relabel", 1, "obj", "obj:moved"),
    ]


def test_empty_nodes_can_be_renamed_moved_and_deleted_but_words_cannot():
    text = "a/N/2/det b/N/4/obj NULL/N/4/subj c/V/0/root"
    lines = "find x label=subj|obj; find v head-of=x; rename x as *pro*; move x before-phrase v"
    assert shown(rewritten(lines, text)) == "*pro*/subj/c a/det/b b/obj/c c"
    assert shown(rewritten("find x label=subj|obj; delete x", text)) == "a/det/b b/obj/c c"


def test_a_cycle_is_refused():
    result = rewritten("find v root=yes; find d tag=D; attach v to d as loop")
    assert not result.changes and result.heads == sentence(CLAUSE).heads


def test_a_rule_does_not_feed_itself_but_feeds_later_ones():
    copy = "find x label=obj; insert t *T* as obj under x after x"
    assert len(rewritten(copy).tokens) == 6
    assert len(rewritten(f"{copy}; rule again; {copy}").tokens) == 8


def test_built_in_steps():
    def built_in(text):
        result = make_consistent(sentence(text), profile_of(""))
        return shown(result), {change.rule for change in result.changes}

    assert built_in(CROSSING) == ("books/obj/want I/subj/want buy/comp/want want", {"crossing-link"})
    assert built_in("a/N/0/root b/N/3/subj c/V/0/root") == ("a/dep/c b/subj/c c", {"several-roots"})
    assert built_in("NULL/N/2/SUBJ c/V/0/root") == ("*NULL*/subj/c c", {"empty-node"})


@pytest.mark.parametrize(
    ("rules", "line", "cause"),
    [
        ("find x label=a", 1, "must follow a line `rule NAME`"),
        ("rule a b", 1, "no space in the name"),
        ("rule a; fnd x", 2, "did you mean `find`"),
        ("rule a; find x lable=a", 2, "did you mean `label`"),
        ("rule a; find label=a", 2, "give the node a name"),
        ("rule a; find x label", 2, "is no condition"),
        ("rule a; find x empty=true", 2, "empty=yes or empty=no"),
        ("rule a; find x head-of=y", 2, "names a node y"),
        ("rule a; find x; find x", 3, "already has a node named x"),
        ("rule a; find x form=@drink", 2, "nor a file drink.txt"),
        ("rule a; unless label=a", 2, "must start with `find`"),
        ("rule a; find x; attach x under x", 3, "attach NODE to NODE"),
        ("rule a; find x; relabel x as {x", 3, "unmatched brace"),
        ("rule a; find x; delete x; find y", 4, "then actions"),
        ("rule a; find x; delete x; relabel x as b", 4, "was deleted"),
        ("rule a; find x; every y; attach x to y", 4, "several nodes"),
        ("# fine; rule a; find x", 2, "has no action"),
    ],
)
def test_a_mistake_has_its_file_line_and_cause(rules, line, cause):
    with pytest.raises(Dep2tagError) as caught:
        profile_of(rules)
    assert (Path(caught.value.file), caught.value.line) == (Path("mine/rules.txt"), line)
    assert cause in caught.value.reason


def test_the_manuals_examples_run():
    page = (Path(__file__).parents[2] / "docs/reference/rule-language.md").read_text(encoding="utf-8")
    profile = profile_of("\n".join(re.findall(r"```text\n(.*?)```", page, re.DOTALL)))
    result = make_consistent(
        sentence("ice/N/4/k1 in/P/3/case May/N/4/obl melts/V/0/root", (4, "ARG1", 1)), profile
    )
    assert shown(result) == "ice/k1/melts in/obl/melts May/pobj/in *CASE*=ice/k2/melts melts"


@st.composite
def sentences(draw, labels, tags):
    """Any forest, crossing links and empty nodes included."""
    order = draw(st.permutations(range(1, draw(st.integers(1, 9)) + 1)))
    tokens = []
    for rank, position in enumerate(order):
        empty = rank > 0 and draw(st.integers(0, 5)) == 0
        head = draw(st.sampled_from([0, *order[:rank] * 4]))
        label, tag = draw(st.sampled_from(labels)), draw(st.sampled_from(tags))
        form = "NULL" if empty else f"w{position}"
        tokens.append(Token(position, form, upos=tag, xpos=tag, head=head, deprel=label, empty=empty))
    return Sentence("random", sorted(tokens, key=lambda token: token.id))


def check_promises(source, profile):
    untouched = deepcopy(source)
    result = make_consistent(source, profile)
    assert source == untouched and result.words == source.words
    assert result.heads.count(0) == 1 and is_projective(result.heads)
    assert len(top_down(dependents_of(result.heads))) == len(result.tokens)
    replayed = {token.id: token.head for token in source.tokens}
    for change in result.changes:
        if change.action in ("attach", "insert"):
            replayed[change.node] = change.new
        elif change.action == "delete":
            del replayed[change.node]
    ids = [0, *(token.id for token in result.tokens)]
    assert replayed == {token.id: ids[token.head] for token in result.tokens}
    assert all(token.antecedent in ids for token in result.tokens)


SEARCHES = ["head-of=x", "dependent-of=x", "above=x", "below=x", "after=x", "landing-of=x", "antecedent-of=x"]
ACTIONS = [
    "attach x to y",
    "attach y to x",
    "attach z to y",
    "promote x over y as a",
    "promote z over x as b",
    "lift x",
    "lift z",
    "coindex x with y",
    "coindex z with x",
    "move x after-phrase y",
    "move z before x",
]
LAST_ACTIONS = ["delete x", "delete z", "insert t *T* as a under y before x; coindex t with x", "lift y"]
RULES = st.builds(
    "rule r; find x label={}; find y {}; every z {}; {}; {}".format,
    *map(st.sampled_from, (["a", "b", "*"], SEARCHES, SEARCHES, ACTIONS, LAST_ACTIONS)),
)


@given(st.lists(RULES, max_size=4), st.lists(sentences(["a", "b"], ["V", "N", "."]), min_size=4, max_size=4))
def test_no_rules_can_break_the_promises(rules, sources):
    profile = profile_of("\n".join(rules))
    for source in sources:
        check_promises(source, profile)


@pytest.mark.parametrize("name", bundled_names())
@given(data=st.data())
def test_bundled_profiles_keep_the_promises_on_any_tree(name, data):
    profile = load_profile(name)
    written = re.findall(r"label=([\w|:-]+)", profile.texts.get("rules.txt", ""))
    labels = [label for values in written for label in values.split("|")] or ["_"]
    tags = [values[0] for values in profile.settings.tag_classes.values()] or ["_"]
    check_promises(data.draw(sentences(labels, tags)), profile)


@pytest.mark.parametrize(
    "heads",
    [[*range(2, 1001), 0], [501] * 500 + [0], [*range(3, 1001), 1000, 0]],
    ids=["chain", "fan", "zip"],
)
def test_long_sentences(heads):
    tokens = [Token(place, "w", xpos="VM", head=head, deprel="k2") for place, head in enumerate(heads, 1)]
    check_promises(Sentence("long", tokens), load_profile("hindi"))
