"""The rules convert, and the user has the last word: by an override, a convention or a given tree."""

import re
import subprocess
import sys
import zlib

import pytest

import dep2tag
from dep2tag import Dep2tagError
from tests.convert.samples import conll, derivations, trees, write_pairs

METHODS = ["ranked", "rules"]
SETTINGS = 'format = 1\n[arguments]\n"*" = ["subj", "obj"]\n[tag_classes]\nnoun = ["N", "M"]\n'
INSIDE, OUTSIDE = "(VP @VP* (AP (A <>)))", "(S @S* (AP (A <>)))"
ADVERB = "V <mod [<A>]"
DS = "we/N/2/subj go/V/0/root now/A/2/mod"
LOW, HIGH = "(S (NP (N we)) (VP (V go) (AP (A now))))", "(S (NP (N we)) (VP (V go)) (AP (A now)))"
PAIRS = [
    *[(DS, LOW)] * 6,
    (DS.replace("now", "so"), HIGH.replace("now", "so")),
    ("big/J/2/mod cats/N/3/subj go/V/0/root", "(S (NP (J big) (N cats)) (VP (V go)))"),
    ("we/N/2/subj see/V/0/root it/N/2/obj", "(S (NP (N we)) (VP (V see) (NP (N it))))"),
]


def profile(folder, **files):
    (folder := folder / "own").mkdir(exist_ok=True)
    for name, text in {
        "profile.toml": SETTINGS,
        **{f"{name}.txt": text for name, text in files.items()},
    }.items():
        (folder / name).write_text(text)
    return folder


@pytest.fixture(scope="module")
def rules(tmp_path_factory):
    folder = tmp_path_factory.mktemp("last-word")
    dep2tag.extract_rules(*write_pairs(folder, "pairs", PAIRS), profile=profile(folder)).save(
        folder / "rules"
    )
    return folder / "rules"


@pytest.fixture
def convert(rules, tmp_path):
    """Give the trees, the derivations and the report."""

    def convert(*texts, overrides="", **options):
        (tmp_path / "in.conll").write_text(conll(*texts))
        (tmp_path / "overrides").write_text(overrides)
        options = {"rules": rules, "overrides": tmp_path / "overrides", "jobs": 1} | options
        report = dep2tag.convert_treebank(tmp_path / "in.conll", tmp_path / "out", **options)
        assert dep2tag.verify_folder(tmp_path / "out") == []
        return trees(tmp_path / "out"), derivations(tmp_path / "out"), report

    return convert


def rungs(derivation):
    return [step["backoff"] for step in derivation["etrees"]]


def edited(rules, file, change):
    lines = rules.read_text().splitlines(keepends=True)[:-1]
    content = "".join(map(change, lines)).encode()
    file.write_bytes(content + b"# checksum %08x\n" % zlib.crc32(content))
    return file


def test_counts_settle_ambiguity_and_nothing_else_does(convert, rules, tmp_path):
    assert convert(DS.replace("now", "so"), method="rules")[0] == [LOW.replace("now", "so")]
    swapped = edited(
        rules,
        tmp_path / "swapped",
        lambda line: line.replace("\t1 inside", "\t60 inside") if OUTSIDE in line else line,
    )
    assert convert(DS, method="rules", rules=swapped)[0] == [HIGH]


def test_a_word_whose_rules_are_taken_out_changes_rung_and_no_network_is_loaded(convert, rules, tmp_path):
    assert rungs(convert(DS, method="rules")[1][0]) == ["exact"] * 3
    fewer = edited(rules, tmp_path / "fewer", lambda line: "" if f"\t{ADVERB}\t" in line else line)
    program = (
        "import dep2tag, sys\n"
        "(result,) = dep2tag.convert_sentences(*sys.argv[1:], method='rules')\n"
        "print(*(step['backoff'] for step in result.derivation['etrees']), 'numba' in sys.modules)"
    )
    shown = subprocess.check_output([sys.executable, "-c", program, tmp_path / "in.conll", fewer], text=True)
    assert shown == "exact exact projection False\n"


def test_the_ladder_fills_only_the_sets_that_are_empty_or_cannot_combine(convert):
    texts = "Al/M/2/subj go/V/0/root", "it/N/2/obj see/V/0/root we/N/2/subj", "big/J/2/mod oh/I/0/root"
    found, steps, _ = convert(*texts, method="rules")
    assert found[0] == "(S (NP (M Al)) (VP (V go)))"
    assert [*map(rungs, steps)] == [
        ["coarse", "coarse"],
        ["exact", "assembled", "exact"],
        ["assembled", "projection"],
    ]

    _, (steps,), report = convert(
        "big/J/2/mod cats/N/0/root", method="rules", overrides="always\tROOT <N>\t(ZP (N <>))"
    )
    assert (rungs(steps), steps["etrees"][0]["passed_over"], report["passed_over"]) == (
        ["assembled", "override"],
        True,
        1,
    )


def test_the_ranker_pays_for_passing_over_a_rule_and_says_when_it_does(convert, rules, tmp_path):
    fewer = dep2tag.load_rules(edited(rules, tmp_path / "fewer", lambda line: "" if INSIDE in line else line))
    fewer._rule_set.trust, unseen = 0, DS.replace("now", "there")
    found, (derivation,), report = convert(unseen, rules=fewer)
    assert (found, report["passed_over"]) == ([LOW.replace("now", "there")], 1)
    assert (rungs(derivation)[2], derivation["etrees"][2]["passed_over"]) == ("assembled", True)
    fewer._rule_set.trust = 20
    found, (derivation,), report = convert(unseen, rules=fewer)
    assert (found, rungs(derivation), report["passed_over"]) == (
        [HIGH.replace("now", "there")],
        ["exact"] * 3,
        0,
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("line", "tree"),
    [
        (f"always\t{ADVERB}\t{OUTSIDE}", HIGH),
        (f"never\t{ADVERB}\t{INSIDE}", HIGH),
        (f"always\t* <mod [<*>]\t{OUTSIDE.replace('(A ', '(_ ')}", HIGH),
        (
            f"always\t{ADVERB}\t(VP VP* (NEW{{TMP}} (A <>)))",
            "(S (NP (N we)) (VP (VP (V go)) (NEW-TMP (A now))))",
        ),
        ("always\t<noun>\t(DP (NP (N <>)))", LOW.replace("(NP (N we))", "(DP (NP (N we)))")),
        (
            "always\tROOT subj:* <V>\t(CP DP! (VP (V <>)))",
            LOW.replace("(S (NP (N we))", "(CP (DP (NP (N we)))"),
        ),
    ],
)
def test_an_override_binds(convert, tmp_path, method, line, tree):
    found, (derivation,), report = convert(DS, overrides=f"# mine\n\n{line}\r\n", method=method)
    assert found == [tree]
    (step,) = [step for step in derivation["etrees"] if "override" in step]
    assert step["override"] == f"{tmp_path / 'overrides'}:3"
    assert step["backoff"] == ("override" if line.startswith("always") else "exact")
    assert [(each["matched"], each["decided"], each["unmet"]) for each in report["overrides"]] == [(1, 1, 0)]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("options", [{"k_best": 30}, {"all_up_to": 9}])
def test_alternatives_keep_to_an_override(convert, method, options):
    assert HIGH in [each["tree"] for each in convert(DS, method=method, **options)[1][0]["alternatives"]]
    _, (derivation,), _ = convert(DS, overrides=f"never\t{ADVERB}\t{OUTSIDE}", method=method, **options)
    assert HIGH not in [each["tree"] for each in derivation["alternatives"]]


@pytest.mark.parametrize("method", METHODS)
def test_an_override_that_cannot_be_met_is_reported_at_its_word(convert, tmp_path, method):
    found, (derivation,), report = convert(DS, overrides=f"always\t{ADVERB}\t(QQ @QQ* (A <>))", method=method)
    assert (found, derivation["unmet"]) == ([LOW], [{"word": 3, "override": f"{tmp_path / 'overrides'}:1"}])
    assert [(each["id"], each["word"]) for each in report["unmet_overrides"]] == [("1", 3)]


def test_the_order_of_strength(convert, rules, tmp_path):
    """A given tree, then --overrides, then the profile's. A line of RULES will do with its count replaced."""
    line = next(line for line in rules.read_text().splitlines() if OUTSIDE in line)
    own = profile(tmp_path, overrides="always\t" + line.partition("\t")[2])
    assert convert(DS, profile=own)[0] == [HIGH]
    assert convert(DS, profile=own, overrides=f"always\t{ADVERB}\t{INSIDE}")[0] == [LOW]
    (tmp_path / "given.mrg").write_text(LOW)
    assert convert(DS, profile=own, phrases=tmp_path / "given.mrg")[0] == [LOW]


def test_an_override_that_matches_nothing_is_named_with_the_nearest_frame(run, rules, tmp_path):
    (tmp_path / "in").write_text(conll(DS))
    (tmp_path / "o").write_text(f"never\tV <mood [<A>]\t{INSIDE}")
    shown = run(
        "convert", "in", "--rules", rules, "--method", "rules", "--overrides", "o", "-o", "out", cwd=tmp_path
    )
    assert f"o:1: the override applies to no word; the nearest frame is {ADVERB}" in shown.stderr


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"always {ADVERB} {INSIDE}", "found no tab"),
        (f"often\t{ADVERB}\t{INSIDE}", "always or never, not 'often'"),
        (f"always\t{ADVERB}\t(VP @VP* (A <>)", "closing bracket"),
        (f"always\t{ADVERB}\t(AP (A <>))", "needs a foot on its left"),
        (f"always\t<N>\t{INSIDE}", "can have no foot"),
        ("always\tsubj:N <V>\t(VP (V <>) NP!)", "has 1 members before its word and 0 after"),
        ("always\tnoun\t(NP (N <>))", "is no frame"),
        ("always\t<N>\t(NP (N <>) (N <>))", "one <>"),
        (f"always\t{ADVERB}\t{OUTSIDE}", "line 1 says never"),
    ],
)
def test_a_wrong_override_gets_its_place_and_cause(convert, line, cause):
    with pytest.raises(Dep2tagError, match=f"overrides:2: .*{cause}"):
        convert(DS, overrides=f"never\t{ADVERB}\t{OUTSIDE}\n{line}")


@pytest.mark.parametrize("method", METHODS)
def test_a_convention_of_the_users_outranks_their_pairs(tmp_path, method):
    own = profile(
        tmp_path, conventions="convention high\n  why An adverb is not in the VP.\n  never VP < AP\n"
    )
    (tmp_path / "in.conll").write_text(conll(f"{DS} too/A/2/mod"))
    rules = dep2tag.extract_rules(*write_pairs(tmp_path, "pairs", PAIRS), profile=own)
    report = dep2tag.convert_treebank(
        tmp_path / "in.conll", tmp_path / "out", rules=rules, method=method, k_best=4
    )
    assert trees(tmp_path / "out") == [HIGH[:-1] + " (AP (A too)))"]
    assert (report["conventions"], report["flagged"]) == ({"high": {"mended": 1, "broken": 0}}, [])
    assert dep2tag.explain_sentence(tmp_path / "out", "@1")["words"][2]["decided_by"] == "convention"
    assert not any("go) (AP" in each["tree"] for each in derivations(tmp_path / "out")[0]["alternatives"])


@pytest.mark.parametrize("method", METHODS)
def test_a_sentence_is_flagged_where_no_tree_keeps_a_convention(convert, tmp_path, method):
    own = profile(tmp_path, conventions="convention hush\n  why Not now.\n  never now\n")
    found, steps, report = convert(DS, "we/N/2/subj go/V/0/root", profile=own, method=method)
    assert (found[0], [each.get("breaches") for each in steps]) == (LOW, [["hush"], None])
    assert (report["conventions"]["hush"]["broken"], [each["id"] for each in report["flagged"]]) == (1, ["1"])


def test_an_override_outranks_a_convention(convert, tmp_path):
    own = profile(
        tmp_path, conventions="convention high\n  why An adverb is not in the VP.\n  never VP < AP\n"
    )
    found, (derivation,), _ = convert(DS, profile=own, overrides=f"always\t{ADVERB}\t{INSIDE}")
    assert (found, derivation["breaches"]) == ([LOW], ["high"])


def test_the_report_counts_the_sentences_in_which_each_written_rule_fired(convert, tmp_path):
    text = "rule rename\n  find x label=old\n  relabel x as mod\n"
    text += "rule idle\n  find x label=none\n  relabel x as mod\n"
    _, _, report = convert(DS, DS.replace("mod", "old"), profile=profile(tmp_path, rules=text))
    assert report["rules_fired"] == {"rename": 1, "idle": 0}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", ["chain", "fan"])
def test_a_huge_sentence_converts_under_an_override(convert, method, shape):
    heads = range(600) if shape == "chain" else [0 if number == 300 else 301 for number in range(600)]
    text = " ".join(f"w/A/{head}/mod" if head else "w/V/0/root" for head in heads)
    _, (derivation,), _ = convert(text, overrides=f"always\t{ADVERB}\t{OUTSIDE}", method=method)
    assert len(derivation["etrees"]) == 600
    assert (rungs(derivation).count("override"), derivation.get("unmet")) == (
        1 if shape == "chain" else 299,
        None,
    )


def test_a_profile_that_extends_the_rules_own_needs_no_new_extract_and_is_checked(run, rules, tmp_path):
    profile(tmp_path)
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "profile.toml").write_text(
        'format = 1\nextends = "../own"\n[arguments]\nnoun = ["subjj"]\n'
    )
    (tmp_path / "mine" / "overrides.txt").write_text(f"always\t{ADVERB}\t{OUTSIDE}")
    (tmp_path / "in").write_text(conll(DS))
    shown = run(
        "convert", "in", "--rules", rules, "--profile", "mine", "--method", "rules", "-o", "-", cwd=tmp_path
    )
    assert shown.stdout == f"{HIGH}\n"
    assert re.search(r"profile.toml:4: .*subjj.*`subj`", shown.stderr)


def test_a_bundled_convention_yields_to_trees_that_contradict_it(run, tmp_path):
    ds = "we/PRON/2/nsubj see/VERB/0/root it/PRON/2/obj"
    deps, phrases = write_pairs(tmp_path, "flat", [(ds, "(S (NP (PRON we)) (VERB see) (NP (PRON it)))")])
    deps.write_text(conll(ds, ds.replace("see", "hear")))
    shown = run("convert", deps, "--phrases", phrases, "--no-bundled", "--method", "rules", "-o", "-")
    assert shown.stdout.splitlines()[1] == "(S (NP (PRON we)) (VERB hear) (NP (PRON it)))"
    assert "which yield: object-inside-vp" in shown.stderr


@pytest.mark.parametrize("method", METHODS)
def test_a_tag_never_projects_an_outer_bracket(tmp_path, method):
    (own := profile(tmp_path)).joinpath("profile.toml").write_text('format = 1\n[projections]\nTO = ["TO"]\n')
    (tmp_path / "in").write_text(conll("to/TO/0/root"))
    (result,) = dep2tag.convert_sentences(tmp_path / "in", profile=own, method=method)
    assert str(result.tree) == "(XP (TO to))"
