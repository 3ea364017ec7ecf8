"""The user's trees against the bundled ones. The sentences are the profile's own, with other words."""

import re

import pytest

import dep2tag
from dep2tag.convert.joining.chance import is_deliberate
from dep2tag.rules.profile import load_profile


@pytest.fixture(scope="module")
def deps(tmp_path_factory):
    """A nonce word ends each noun, so that no sentence is a bundled one."""
    files = [file for file in load_profile("ud").pair_files[0] if file.stem in ("news", "reviews", "mail")]
    text = "".join(file.read_text(encoding="utf-8") for file in files)
    file = tmp_path_factory.mktemp("joining") / "ud.conllu"
    file.write_text(re.sub(r"(?m)^(\d+\t\w+)(?=\t\w+\t(NOUN|PROPN|VERB))", r"\1ix", text), encoding="utf-8")
    return file


def convert(deps, folder, own=(), **options):
    if own:
        options["phrases"] = folder / "own.mrg"
        options["phrases"].write_text("".join(f"{tree}\n" for tree in own), encoding="utf-8")
    report = dep2tag.convert_treebank(deps, folder / "out", jobs=1, **options)
    return (folder / "out" / "trees.mrg").read_text(encoding="utf-8").splitlines(), report["bundled"]


@pytest.fixture(scope="module")
def drafts(deps):
    return {method: convert(deps, deps.parent, method=method)[0] for method in ("ranked", "rules")}


def corrected(drafts, old, new):
    """Every draft as the user would want it, and the first five that differ."""
    wanted = [re.sub(old, new, tree) for tree in drafts]
    return wanted, [tree for tree, draft in zip(wanted, drafts, strict=True) if tree != draft][:5]


def test_untouched_drafts_change_nothing_but_may_give_the_outer_bracket(deps, drafts, tmp_path):
    wanted, own = corrected(drafts["ranked"], r"^\(TOP", "(ROOT")
    trees, verdict = convert(deps, tmp_path, own)
    assert trees == wanted
    assert (verdict["right"], verdict["own_f1"]) == (5, None)


def test_a_tag_that_brackets_respell_is_no_correction(deps, tmp_path):
    respelt = tmp_path / "respelt.conllu"
    respelt.write_text(deps.read_text(encoding="utf-8").replace("PUNCT\t.", "PUNCT\t$("), encoding="utf-8")
    trees, _ = convert(respelt, tmp_path)
    assert "$-LRB-" in trees[0]
    assert convert(respelt, tmp_path, trees[:1])[1]["right"] == 1


@pytest.mark.parametrize("method", ["ranked", "rules"])
def test_a_renamed_label_is_followed_everywhere(deps, drafts, tmp_path, method):
    wanted, own = corrected(drafts[method], r"\(ADVP ", "(AdvP ")
    trees, verdict = convert(deps, tmp_path, own, method=method)
    assert verdict["relabellings"] == ["ADVP everywhere becomes AdvP"]
    assert "(ADVP " not in "".join(trees)
    assert sum(map(str.__eq__, trees, wanted)) >= 0.95 * len(wanted)


@pytest.mark.parametrize(("old", "new"), [(r"(?<=\(S )\(NP ", "(NP-SBJ "), (r"\(MD ", "(AUX ")])
def test_a_change_in_one_construction_is_followed_there(deps, drafts, tmp_path, old, new):
    wanted, own = corrected(drafts["ranked"], old, new)
    trees, _ = convert(deps, tmp_path, own)
    like = [number for number, draft in enumerate(drafts["ranked"]) if wanted[number] != draft][5:]
    assert len(like) >= 5
    assert sum(bool(re.search(old, trees[number])) for number in like) <= 0.1 * len(like)
    assert sum(map(str.__eq__, trees, wanted)) >= 0.7 * len(wanted)


def test_empty_categories_that_the_bundled_pairs_lack_are_not_outvoted(deps, drafts, tmp_path):
    wanted, own = corrected(drafts["ranked"], r"\(S \(VP \(TO ", "(S (NP (-NONE- *)) (VP (TO ")
    trees, _ = convert(deps, tmp_path, own)
    found, expected = ("".join(some).count("(NP (-NONE- *)) (VP (TO ") for some in (trees, wanted))
    assert expected >= 15
    assert found >= 0.8 * expected


def test_a_rule_that_every_draft_rejects_goes(deps, drafts, tmp_path):
    old = r"(\(ADVP \(RB \w+\)\)) \(VP "
    _, own = corrected(drafts["rules"], old, r"(VP \1 ")
    trees, verdict = convert(deps, tmp_path, own, method="rules")
    assert verdict["rules_dropped"] > 0
    assert len(re.findall(old, "".join(trees))) < len(re.findall(old, "".join(drafts["rules"]))) - 5


def test_one_plain_tree_keeps_the_bundled_pairs(deps, drafts, tmp_path):
    tree = next(tree for tree in drafts["ranked"] if "(ADJP " in tree and "(PP " in tree)
    trees, verdict = convert(deps, tmp_path, [tree.replace("(PP ", "(SBAR ", 1)])
    assert verdict["joined"] > 100
    assert verdict["relabellings"] == []
    assert sum(map(str.__eq__, trees, drafts["ranked"])) >= 0.85 * len(trees)


def test_trees_of_another_style_teach_alone_unless_asked(deps, drafts, tmp_path):
    sentences, deps = deps.read_text(encoding="utf-8").split("\n\n"), tmp_path / "fewer.conllu"
    deps.write_text("\n\n".join([*sentences[:75], ""]), encoding="utf-8")
    flat = ["(TOP (Z " + " ".join(re.findall(r"\([^()]+\)", tree)) + "))" for tree in drafts["rules"][:60]]
    trees, verdict = convert(deps, tmp_path, flat, method="rules")
    assert verdict["joined"] == 0
    assert verdict["own_f1"] > verdict["bundled_f1"]
    assert convert(deps, tmp_path, flat, method="rules", bundled=False)[0] == trees
    assert convert(deps, tmp_path, flat, method="rules", bundled=True)[1]["joined"] > 100


def test_the_verdict_is_kept_in_the_rules_file(deps, drafts, tmp_path):
    (tmp_path / "few.mrg").write_text("\n".join(drafts["ranked"][:3]), encoding="utf-8")
    rules = dep2tag.extract_rules(deps, tmp_path / "few.mrg")
    rules.save(tmp_path / "rules")
    assert convert(deps, tmp_path, rules=tmp_path / "rules")[1] == rules.summary["bundled"]
    assert rules.summary["bundled"]["tried"] == 3


def test_a_change_needs_more_cases_where_much_else_differs():
    assert is_deliberate([0, 1], 2, 100, 0.5)
    assert not is_deliberate([0, 1], 20, 100, 0.5)
    assert is_deliberate([0, 1, 2], 20, 100, 0.5)
    assert not is_deliberate([0, 0, 0], 20, 100, 0.5)
