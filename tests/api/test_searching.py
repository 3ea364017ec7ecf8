"""`search` and `lint`, on a folder, on pairs and on trees alone."""

import json
import shutil
from pathlib import Path

import pytest

from dep2tag import Dep2tagError, Progress, convert_treebank, lint_trees, read_folder, search_trees
from dep2tag.corpora.brackets.nodes import NodeReader
from dep2tag.corpora.brackets.penn import parse_tree
from dep2tag.corpora.reading.sources import Block
from dep2tag.rules.profile import load_profile
from dep2tag.trees.patterns.nodes import nodes_of

RELEASED = Path(__file__).parent.parent / "formats" / "version-1" / "folder"
ROWS = """\
# sent_id = one
1 Dogs dog NOUN NNS Number=Plur 3 nsubj _ _
2 have have AUX VBP _ 3 aux _ _
3 slept sleep VERB VBN _ 0 root _ _
4 in in ADP IN _ 5 case _ _
5 it it PRON PRP _ 3 obl _ Note=x

# sent_id = two
1 Cats cat NOUN NNS _ 2 nsubj _ _
2 chase chase VERB VBP _ 0 root _ _
3 mice mouse NOUN NNS _ 2 dobj _ _

"""
GOOD = "(S (NP-SBJ (NNS Dogs)) (VP (VBP have) (VP (VBN slept) (PP (IN in) (NP (PRP it))))))"
BAD = "(S (VP (NP (NNS Cats)) (VBP chase) (NP (NNS mice))))"


class Notes(Progress, list):
    note = list.append


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    work = tmp_path_factory.mktemp("search")
    rows = [line if line.startswith("#") else line.replace(" ", "\t") for line in ROWS.split("\n")]
    (work / "deps").write_text("\n".join(rows))
    (work / "trees").write_text(f"{GOOD}\n{BAD}\n")
    convert_treebank(work / "deps", work / "folder", phrases=work / "trees", jobs=1)
    return work


def subtrees(*given, **named):
    return [match["subtree"] for match in search_trees(*given, **named)["matches"]]


@pytest.mark.parametrize(
    ("pattern", "starts"),
    [
        ("[node=phrase lemma=dog feat.Number=Plur]", ["(NP-SBJ"]),
        ("VP[form=slept]", ["(VP (VBP have", "(VP (VBN slept"]),
        ("PP[label=case const-label=obl class=adposition]", ["(PP"]),
        ("PP[top.label=obl top.misc.Note=x top.head.xpos=VBN]", ["(PP"]),
        ("NP[const-head.upos=ADP head.tag=VERB side=right]", ["(NP (PRP it"]),
        ("NP[label=obj label=dobj label-class=obj]", ["(NP (NNS mice"]),
        ("S[root=yes dependent.label!=aux]", ["(S (VP (NP"]),
        ("[node=tag head-child=no]", ["(VBP have"]),
        ("VP=v < (NP[head==v] $. *)", ["(VP (NP (NNS Cats"]),
        ("PP=p < NP[word==p.top]", ["(PP"]),
        ("[head.head.head.head.form=*]", []),
    ],
)
def test_a_folder_and_its_pairs_answer_alike(work, pattern, starts):
    found = subtrees(work / "folder", pattern)
    assert [subtree[: len(start)] for subtree, start in zip(found, starts, strict=True)] == starts
    assert subtrees(work / "trees", pattern, deps=work / "deps") == found


def test_each_word_has_its_etree_and_its_links():
    results = list(read_folder(RELEASED))
    steps = [(one, step) for one in results for step in one.derivation["etrees"]]
    for key in ("template", "backoff", "operation"):
        for value in sorted({step[key] for _, step in steps})[:5]:
            words = [one.words[step["anchor"] - 1] for one, step in steps if step[key] == value]
            assert subtrees(RELEASED, f"[node=word {key}={value}]") == words
    with_slots = sum("!" in text for one in results for text in one.etrees)
    assert search_trees(RELEASED, "[node=word template=/!/]", count=True)["count"] == with_slots > 0


def test_what_decided_a_word(work, tmp_path):
    folder = shutil.copytree(work / "folder", tmp_path / "copy")
    first, second = map(json.loads, (folder / "derivations.jsonl").read_text().splitlines())
    second["etrees"][0] |= {"passed_over": True, "frame": "a b"}
    second["etrees"][2] |= {"override": "overrides.txt:1"}
    (folder / "derivations.jsonl").write_text(f"{json.dumps(first)}\n{json.dumps(second)}\n")
    assert subtrees(folder, '[node=word passed-over=yes frame="a b"]') == ["Cats"]
    assert subtrees(folder, "[node=word overridden=yes passed-over=no]") == ["mice"]


def test_an_ec_has_its_label_and_a_word_its_role(tmp_path):
    deps, trees = load_profile("hindi").pair_files
    layers = {"deps": deps, "jobs": 1}
    [case, *_] = subtrees(
        trees, "NP[empty=yes const-label=k2 form=\\*CASE\\* const-head.class=verb]", **layers
    )
    assert case.startswith("(NP (-NONE- *CASE*-")
    assert subtrees(trees, "[node=word role=ARG1 label=k1 head.roleset=*]", **layers)
    assert subtrees(trees, "[category=NP] > [category=VP-Pred function=*]") == []  # the hyphen is its own


def test_search_prints_ids_or_a_count(work, run):
    assert run("search", work / "folder", "NP < NNS").stdout == "two\t(NP (NNS Cats))\ntwo\t(NP (NNS mice))\n"
    assert run("search", work / "trees", "PP").stdout == f"{work / 'trees'}:1\t(PP (IN in) (NP (PRP it)))\n"
    assert run("search", "-", "-NONE- < /j/", "--count", input="(S (-NONE- *j*) (A a))").stdout == "1\n"
    assert run("search", work / "folder", "NP <", code=2).stderr.startswith("dep2tag: the pattern, column 5")


def test_the_result_does_not_depend_on_the_jobs(tmp_path):
    (tmp_path / "trees").write_text(f"{GOOD}\n{BAD}\n" * 600)
    one, two = (search_trees(tmp_path / "trees", "NP $. VBP|VP", jobs=jobs) for jobs in (1, 2))
    assert one == two
    assert (one["trees"], one["count"]) == (1200, 600)


def test_asking_for_what_is_not_there(work):
    with pytest.raises(
        Dep2tagError, match="needs the dependencies, which a file of trees lacks; give --deps"
    ):
        search_trees(work / "trees", "NP[label=nsubj]")
    with pytest.raises(Dep2tagError, match="needs a derivation"):
        search_trees(work / "trees", "NP[backoff=exact]", deps=work / "deps")
    with pytest.raises(Dep2tagError, match="has its own dependencies"):
        search_trees(work / "folder", "NP", deps=work / "deps")


def test_a_broken_tree_is_named_and_the_rest_searched(tmp_path):
    (tmp_path / "trees").write_bytes(f"(S (NP (N café))\n{BAD}\n(S (N thé))\n".encode("latin-1"))
    report = search_trees(tmp_path / "trees", "thé|Cats", encoding="latin-1")
    assert (report["count"], [each["line"] for each in report["skipped"]]) == (2, [1])
    with pytest.raises(Dep2tagError, match="trees:1: unbalanced"):
        search_trees(tmp_path / "trees", "N", encoding="latin-1", strict=True)


@pytest.mark.parametrize(
    ("file", "old", "new", "reason"),
    [
        ("trees.mrg", " (NP (NNS mice))", "", "the tree has 2 words, but its sentence has 3"),
        ("trees.mrg", "mice)", "mice", "unbalanced brackets"),
        ("derivations.jsonl", '"heads":[2,0,2]', '"heads":[2,0,9]', "names a word or an etree that it lacks"),
        ("derivations.jsonl", '"heads":[2,0,2]', '"heads":7', "is not a derivation"),
        ("supertags.conllu", "mice\t", "mice", "row 3 of its sentence"),
    ],
)
def test_a_damaged_sentence_of_a_folder_is_named(work, tmp_path, file, old, new, reason):
    folder = shutil.copytree(work / "folder", tmp_path / "copy")
    (folder / file).write_text((folder / file).read_text().replace(old, new))
    [skipped] = search_trees(folder, "NP[upos=NOUN]")["skipped"]
    assert skipped["line"] == 2
    assert reason in skipped["reason"]


@pytest.mark.parametrize(
    "text", [GOOD, "( (S\n (NP-1 (-NONE- *T*-1)) (CD 10 000)\n (SYM ()) )", "(A a)", "(X=2 (N-1 \\ ) (B b) )"]
)
def test_the_quick_reader_agrees_with_the_reader_of_trees(text):
    def described(nodes):
        return list(map(repr, nodes.labels)), nodes.parents, nodes.ends

    quick = NodeReader(frozenset()).read(Block(text, "", 1))
    assert described(quick) == described(nodes_of(parse_tree(text))[0])


def test_lint_lists_and_counts_the_breaches(work, run):
    lines = run("lint", work / "folder", code=1).stdout.splitlines()
    why = "A subject that comes before its verb stands outside the VP."
    assert lines[0] == f"two\tsubject-outside-vp\t{why}\t{BAD[3:-1]}"
    assert lines[2].split() == ["1", "subject-outside-vp"]
    [breach] = lint_trees(work / "trees", deps=work / "deps")["breaches"]
    assert breach["id"] == f"{work / 'trees'}:2"


def test_lint_says_what_it_cannot_check(work, run):
    result = run("lint", work / "trees")
    assert "subject-outside-vp is not checked: it needs the dependencies" in result.stderr
    assert result.stdout.splitlines()[-1] == "Breaches: 0 in 2 trees, by 1 of the 5 conventions of ud."


def test_lint_finds_the_users_profile_beside_the_folder(work, tmp_path):
    folder = shutil.copytree(work / "folder", tmp_path / "copy")
    (folder / "report.json").write_text(json.dumps({"profile": "mine"}))
    with pytest.raises(Dep2tagError, match="was made with the profile mine; give"):
        lint_trees(folder)
    assert search_trees(folder, "[category=NP]")["count"] == 4
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "profile.toml").write_text('extends = "ud"')
    (tmp_path / "mine" / "conventions.txt").write_text("convention a\n why No.\n never PP; [label=nsbj]")
    notes = Notes()
    counts = lint_trees(folder, progress=notes)["counts"]
    assert (counts["a"], counts["subject-outside-vp"]) == (1, 1)
    assert notes[0].endswith("conventions.txt:1: the label `nsbj` is not in `labels`; did you mean `nsubj`?")


@pytest.mark.parametrize("name", ["hindi", "ud"])
def test_the_bundled_pairs_break_no_convention(name):
    deps, trees = load_profile(name).pair_files
    report = lint_trees(trees, deps=deps, jobs=1)
    assert (report["profile"], report["unchecked"], report["skipped"]) == (name, {}, [])
    assert report["trees"] > 300
    assert report["breaches"] == []


@pytest.mark.parametrize(
    ("name", "tree"),
    [
        ("binary", "(NP (N a) (N b) (SYM ,) (N c))"),
        ("postposition-in-np-p", "(NP (N a) (P b))"),
        ("np-p-has-postposition", "(NP-P (N a))"),
        ("clause-has-subject", "(VP (VP-Pred (V a)) (SYM .))"),
        ("vp-pred-has-verb", "(VP-Pred (NP (V a)))"),
        ("small-clause-has-predicate", "(SC-N (NP (N a)) (AP-Pred (A b)))"),
        ("no-vacuous-node", "(V' (V a))"),
        ("trace-is-bound", "(CP (NP (NP-1 (N a))) (NP (-NONE- *SCR*-1)))"),
    ],
)
def test_each_hindi_convention_can_be_broken(tmp_path, name, tree):
    (tmp_path / "trees").write_text(tree)
    assert [each["convention"] for each in lint_trees(tmp_path / "trees", profile="hindi")["breaches"]] == [
        name
    ]


@pytest.mark.parametrize(
    ("name", "tree"),
    [
        ("subject-makes-clause", "(ADJP (NP (NNS Cats)) (VP (VBP chase) (NP (NNS mice))))"),
        ("object-inside-vp", "(IP-MAT (NP (NNS Cats)) (VBP chase) (NP (NNS mice)))"),
        ("vp-has-verb", "(S (NP (NNS Cats)) (VP (VBP chase) (VP (NNS mice))))"),
        ("pp-has-adposition", "(S (NP (NNS Cats)) (VP (VBP chase) (PP (NP (NNS mice)))))"),
    ],
)
def test_each_ud_convention_can_be_broken(work, tmp_path, name, tree):
    (tmp_path / "trees").write_text(tree)
    assert [
        each["convention"] for each in lint_trees(tmp_path / "trees", deps=work / "deps")["breaches"]
    ] == [name]


def test_gold_trees_keep_the_conventions_and_flat_ones_do_not(data):
    ewt, flat = (
        lint_trees(data / name / "dev.mrg", deps=data / name / "dev.conllu", profile="ud-penn")
        for name in ("ewt", "icelandic")
    )
    assert max(ewt["counts"].values()) < 0.003 * ewt["trees"]
    assert flat["counts"]["object-inside-vp"] > 0.1 * flat["trees"]
