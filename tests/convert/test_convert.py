import json
import math

import nltk

import dep2tag
from dep2tag.rules.profile import load_profile
from tests.convert.samples import conll, contents, derivations, invented_pairs, trees, write_pairs


def convert(deps, output, **options):
    report = dep2tag.convert_treebank(deps, output, **{"jobs": 1, **options})
    assert dep2tag.verify_folder(output) == []
    return report


def written(tmp_path, *texts):
    (tmp_path / "in.conll").write_text(conll(*texts), encoding="utf-8")
    return tmp_path / "in.conll"


def test_links_ecs_indices_and_function_tags_are_learnt_for_an_unknown_scheme(invented, tmp_path):
    report = convert(invented / "dev.conll", tmp_path, rules=invented / "rules")
    assert (tmp_path / "trees.mrg").read_text() == (invented / "dev.mrg").read_text()
    assert report["profile"] == "plain"
    assert report["backoff"]["exact"] == sum(len(each["words"]) for each in derivations(tmp_path))
    passive = next(each for each in derivations(tmp_path) if "seen" in each["words"])
    assert [(c["rule"], c["action"]) for c in passive["changes"]] == [
        ("learnt-ec", "insert"),
        ("learnt-ec", "coindex"),
    ]
    assert [(s["antecedent"]["etree"], s["trace"]["etree"]) for s in passive["tree_sets"]] == [(0, 1)]


def test_a_reattachment_is_learnt_and_recorded(tmp_path):
    pairs = [
        (f"go/V/0/r to/P/1/m n{number}/N/1/z", f"(VP (V go) (PP (P to) (NP (N n{number}))))")
        for number in range(20)
    ]
    rules = dep2tag.extract_rules(*write_pairs(tmp_path, "pairs", pairs))
    (result,) = dep2tag.convert_sentences(written(tmp_path, "go/V/0/r to/P/1/m bed/N/1/z"), rules)
    assert str(result.tree) == "(VP (V go) (PP (P to) (NP (N bed))))"
    assert result.derivation["changes"] == [
        {"rule": "learnt-attachment", "action": "attach", "node": 2, "old": 1, "new": 3}
    ]


def test_an_index_stays_on_the_phrase_where_the_pairs_put_it_there(tmp_path):
    def moved(pairs):
        return [(ds, tree.replace("(NP (-NONE- *-1))", "(NP-1 (-NONE- *))")) for ds, tree in pairs]

    deps, gold = write_pairs(tmp_path, "dev", moved(invented_pairs(6, seed=2)))
    rules = dep2tag.extract_rules(*write_pairs(tmp_path, "train", moved(invented_pairs(40, seed=1))))
    found = "".join(f"{result.tree}\n" for result in dep2tag.convert_sentences(deps, rules))
    assert "(NP-1 (-NONE- *))" in found
    assert found == gold.read_text()


def test_given_trees_are_kept_and_teach_the_rest(invented, tmp_path):
    deps = [invented / "train.conll", invented / "dev.conll"]
    convert(deps, tmp_path, phrases=invented / "train.mrg")
    assert (
        trees(tmp_path)
        == ((invented / "train.mrg").read_text() + (invented / "dev.mrg").read_text()).splitlines()
    )
    rungs = [{step["backoff"] for step in each["etrees"]} for each in derivations(tmp_path)]
    assert rungs == [{"given"}] * 60 + [{"exact"}] * 30


def test_each_rung_of_the_ladder_says_that_it_served(tmp_path):
    def rows(*words):
        return (
            "".join(
                f"{n}\t" + "{}\t_\t{}\t{}\t_\t{}\t{}\t_\t_\n".format(*w.split())
                for n, w in enumerate(words, 1)
            )
            + "\n"
        )

    subject, verb = "we PRON P 2 nsubj", "go VERB V 0 root"
    (tmp_path / "pairs.conllu").write_text(rows(subject, verb) + rows("eat VERB V 0 root", "it PRON P 1 obj"))
    (tmp_path / "pairs.mrg").write_text("(S (NP (P we)) (VP (V go)))\n(S (VP (V eat) (NP (P it))))\n")
    (tmp_path / "in.conllu").write_text(
        rows(subject, verb)
        + rows("Al PRON Q 2 nsubj", verb)
        + rows(subject, verb, "it PRON P 2 obj", "oh INTJ U 2 discourse")
    )
    rules = dep2tag.extract_rules(
        tmp_path / "pairs.conllu", tmp_path / "pairs.mrg", profile="ud", bundled=False
    )
    results = dep2tag.convert_sentences(tmp_path / "in.conllu", rules)
    assert [[step["backoff"] for step in result.derivation["etrees"]] for result in results] == [
        ["exact", "exact"],
        ["coarse", "coarse"],
        ["exact", "assembled", "exact", "projection"],
    ]
    assert results[0].confidence > results[2].confidence


def test_without_any_pairs_every_word_gets_a_plain_projection(tmp_path):
    report = convert(
        written(tmp_path, "a/X/2/foo b/Y/0/bar c/X/2/baz", "a/X/0/foo b/Y/0/foo"), tmp_path / "out"
    )
    assert report["backoff"] == {"exact": 0, "coarse": 0, "assembled": 0, "projection": 5}
    assert [nltk.Tree.fromstring(tree).leaves() for tree in trees(tmp_path / "out")] == [
        ["a", "b", "c"],
        ["a", "b"],
    ]


def test_k_best_are_distinct_and_ordered_and_start_with_the_result(invented, tmp_path):
    convert(invented / "dev.conll", tmp_path, rules=invented / "rules", k_best=7)
    assert trees(tmp_path) == (invented / "dev.mrg").read_text().splitlines()
    for derivation, tree in zip(derivations(tmp_path), trees(tmp_path), strict=True):
        scores = [alternative["score"] for alternative in derivation["alternatives"]]
        assert scores == sorted(scores, reverse=True)
        assert sum(map(math.exp, scores)) <= 1.001
        assert len({alternative["tree"] for alternative in derivation["alternatives"]}) == 7
        assert (derivation["alternatives"][0]["tree"], scores[0]) == (tree, derivation["score"])


def test_the_bytes_depend_on_neither_jobs_nor_the_process(run, run_afresh, tmp_path):
    deps, phrases = write_pairs(tmp_path, "many", invented_pairs(1500, seed=3))
    phrases.write_text("".join(phrases.read_text().splitlines(keepends=True)[:40]))
    run("convert", deps, "--phrases", phrases, "-o", tmp_path / "one", "--jobs", 1)
    run_afresh("convert", deps, "--phrases", phrases, "-o", tmp_path / "two", "--jobs", 2)
    assert contents(tmp_path / "one") == contents(tmp_path / "two")


def test_a_broken_sentence_costs_itself_alone(run, tmp_path):
    deps = written(tmp_path, "a/X/0/root", "a/X/2/dep b/X/1/dep", "b/X/0/root")
    result = run("convert", deps, "-o", tmp_path / "out")
    report = json.loads((tmp_path / "out" / "report.json").read_text())
    assert (report["sentences"], report["converted"]) == (3, 2)
    (skipped,) = report["skipped"]
    assert (skipped["file"], skipped["line"]) == (str(deps), 3)
    assert "cycle" in skipped["reason"]
    assert skipped["reason"] in result.stderr

    before = contents(tmp_path / "out")
    assert f"{deps}:3" in run("convert", deps, "-o", tmp_path / "out", "--strict", code=2).stderr
    assert contents(tmp_path / "out") == before
    assert run("convert", deps, "-o", "-").stdout.splitlines() == trees(tmp_path / "out")


def test_a_tree_that_matches_no_sentence_is_named(invented, tmp_path):
    (tmp_path / "more.mrg").write_text("\n(S (N nobody))\n")
    report = convert(
        invented / "dev.conll", tmp_path / "out", phrases=[invented / "dev.mrg", tmp_path / "more.mrg"]
    )
    assert [(entry["file"], entry["line"]) for entry in report["unmatched"]] == [
        (str(tmp_path / "more.mrg"), 2)
    ]


def test_suggest_picks_what_the_rules_do_not_know_and_its_files_are_pairs(invented, tmp_path):
    strange = "oh/I/3/k well/I/1/k sees/V/0/r often/B/3/j"
    deps = [invented / "train.conll", invented / "dev.conll", written(tmp_path, strange, strange)]
    report = dep2tag.suggest_sentences(deps, 100, tmp_path / "next", rules=invented / "rules", jobs=1)
    drafts = (tmp_path / "next" / "drafts.mrg").read_text().splitlines()
    assert nltk.Tree.fromstring(drafts[0]).leaves() == ["oh", "well", "sees", "often"]
    assert len(report["suggested"]) == 31  # neither the training pairs nor a sentence twice
    assert (
        dep2tag.extract_rules(
            tmp_path / "next" / "sentences.conllu", tmp_path / "next" / "drafts.mrg"
        ).summary["pairs"]
        == 31
    )


def test_suggest_indents_the_same_drafts_after_their_ids(invented, tmp_path):
    found = []
    for indent in (False, True):
        out = tmp_path / str(indent)
        report = dep2tag.suggest_sentences(
            invented / "dev.conll", 3, out, rules=invented / "rules", indent=indent, jobs=1
        )
        found.append((out / "drafts.mrg").read_text())
    names, texts = zip(*(entry.split("\t") for entry in found[1].strip().split("\n\n")), strict=True)
    assert list(names) == [each["id"] for each in report["suggested"]]
    assert "\n  (" in texts[0]
    assert [" ".join(text.split()) for text in texts] == found[0].splitlines()


def test_demo_converts_sentences_that_are_not_among_the_pairs(run, tmp_path):
    shown = run("demo", cwd=tmp_path).stdout
    assert all(part in shown for part in ("DS_const", "*CASE*", "Derived tree", "dep2tag verify"))
    assert "Verified" in run("verify", tmp_path / "dep2tag-demo").stdout
    pairs = "".join(file.read_text(encoding="utf-8") for file in load_profile("hindi").pair_files[1])
    assert not any(tree in pairs for tree in trees(tmp_path / "dep2tag-demo"))


def test_all_fills_its_cap_on_real_sentences(data, tmp_path):
    convert(data / "ewt" / "train-100.conllu", tmp_path, all_up_to=5)
    capped = [each for each in derivations(tmp_path) if each.get("capped")]
    assert len(capped) > 50
    assert {len({other["tree"] for other in each["alternatives"]}) for each in capped} == {5}
