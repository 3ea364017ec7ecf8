"""`extends`, the mark of a bundled convention, and warnings."""

import pickle
import shutil

import pytest

from dep2tag.errors import Dep2tagError
from dep2tag.rules import profile as profiles
from dep2tag.rules.profile import BUNDLED, Profile, bundled_names, load_profile
from dep2tag.trees.sentence import Token

RULE = "rule {}\n find x label=obl\n relabel x as obl:mine\n"
CONVENTION = "convention {}\n why Mine.\n never @VP < PP\n"


def write(folder, settings='extends = "ud"', **texts):
    folder.mkdir(exist_ok=True)
    (folder / "profile.toml").write_text(settings)
    for name, text in texts.items():
        (folder / f"{name}.txt").write_text(text, encoding="utf-8")
    return folder


def names(things):
    return [each.name for each in things]


def test_settings_merge_key_by_key(tmp_path):
    settings = """extends = "ud"
        binary = true
        labels = ["...", "extra"]
        punctuation.tags = ["Z"]
        tag_classes.auxiliary = ["AUX"]
        projections.noun = ["N", "DP"]
    """
    mine, ud = load_profile(write(tmp_path, settings)), load_profile("ud")
    assert (mine.binary, mine.any_order) == (True, True)
    assert mine.settings.labels == [*ud.settings.labels, "extra"]
    assert (mine.settings.punctuation.tags, mine.settings.punctuation.labels) == (["Z"], ["punct"])
    assert [mine.coarse_tag(Token(1, "a", upos=tag)) for tag in ("AUX", "VERB")] == ["auxiliary", "verb"]
    assert mine.settings.projections == ud.settings.projections | {"noun": ["N", "DP"]}
    assert mine.pair_files == ud.pair_files


def test_rules_are_added_replaced_placed_and_dropped(tmp_path):
    rules = "".join(map(RULE.format, ["last", "copula", "first before oblique", "copula"])) + "drop separator"
    mine = load_profile(write(tmp_path, rules=rules))
    inherited = [name for name in names(load_profile("ud").rules) if name != "separator"]
    place = inherited.index("copula")
    rest = [name for name in inherited[place:] if name != "copula"]
    assert names(mine.rules) == ["first", *inherited[:place], "copula", "copula", *rest, "last"]
    assert [rule.line for rule in mine.rules if rule.name == "copula"] == [4, 10]


def test_a_chain_is_embedded_whole(tmp_path):
    write(
        tmp_path / "base",
        rules=RULE.format("a"),
        overrides="# base",
        verbs="x",
        conventions=CONVENTION.format("c"),
    )
    rules = "rule b\n find x lemma=@verbs\n relabel x as y"
    write(tmp_path / "mine", 'extends = "../base"', rules=rules, overrides="# mine", verbs="z")
    (tmp_path / "mine" / "pairs").mkdir()
    (tmp_path / "mine" / "pairs" / "own.mrg").touch()
    mine = load_profile(tmp_path / "mine")
    assert [text for _, text in mine.files("overrides.txt")] == ["# base", "# mine"]
    assert mine.files("overrides.txt")[1][0] == str(tmp_path / "mine" / "overrides.txt")
    assert names(mine.pair_files[1]) == ["own.mrg", *names(load_profile("ud").pair_files[1])]
    shutil.rmtree(tmp_path / "base")
    for copy in (Profile.from_texts("mine", mine.texts), pickle.loads(pickle.dumps(mine))):
        assert (copy.settings, copy.texts) == (mine.settings, mine.texts)
        assert names(copy.rules)[-2:] == ["a", "b"]
        [is_listed] = copy.rules[-1].searches[0].token_tests
        assert [is_listed(Token(1, "", lemma)) for lemma in "xyz"] == [True, False, True]
        assert names(copy.conventions) == [*names(load_profile("ud").conventions), "c"]


def test_a_convention_is_bundled_until_its_pattern_changes(tmp_path, monkeypatch):
    def own(profile):
        return [each.name for each in profile.conventions if not each.is_bundled]

    copy = shutil.copytree(str(BUNDLED / "ud"), tmp_path / "copy")
    text = (copy / "conventions.txt").read_text()
    (copy / "conventions.txt").write_text("# mine\n" + text.replace("never", "never  "))
    assert own(load_profile(copy)) == []
    (copy / "conventions.txt").write_text(text.replace("[category=VP node=phrase]", "VP"))
    assert own(load_profile(copy)) == ["subject-outside-vp", "vp-has-verb"]
    changes = CONVENTION.format("vp-has-verb") + CONVENTION.format("new") + "drop object-inside-vp"
    mine = load_profile(write(tmp_path / "mine", conventions=changes))
    assert own(mine) == ["vp-has-verb", "new"]
    assert len(mine.conventions) == len(load_profile("ud").conventions)
    monkeypatch.setattr(profiles, "_bundled_digests", set)  # a later release has other conventions
    assert own(Profile.from_texts("mine", mine.texts)) == ["vp-has-verb", "new"]


def test_notes_in_an_early_rules_file_are_no_conventions():
    texts = {"profile.toml": "format = 1", "conventions.txt": "We attach commas high."}
    assert len(Profile.from_texts("old", texts).conventions) == 0


@pytest.mark.parametrize(
    ("base", "mine", "message"),
    [
        ({"settings": '\nextends = "../mine"'}, {}, "base/profile.toml:2: extends: the profiles form a loop"),
        ({"settings": 'extends = "."'}, {}, "base/profile.toml:1: extends: the profiles form a loop"),
        ({"settings": 'extends = "du"'}, {}, "base/profile.toml:1: extends: no profile du"),
        ({"settings": "extends = 1"}, {}, "base/profile.toml:1: extends: Expected `str`"),
        ({"settings": "format = 1\nbinary = 3"}, {}, "base/profile.toml:2: binary"),
        ({"rules": "\nrul a"}, {}, "base/rules.txt:2: unknown keyword"),
        ({"conventions": "\nwhy not"}, {}, "base/conventions.txt:2: `why` must follow"),
        (
            {},
            {"rules": "drop copola"},
            "mine/rules.txt:1: unknown inherited rule `copola`; did you mean `copula`?",
        ),
        ({}, {"rules": "rule a before b"}, "mine/rules.txt:1: unknown rule `b`"),
        ({}, {"rules": "find x"}, "mine/rules.txt:1: `find` must follow"),
        ({"verbs": "a"}, {"rules": "set a = @verb"}, "did you mean `@verbs`?"),
        ({}, {"rules": "set a = @overrides", "overrides": ""}, "mine/rules.txt:1: @overrides is neither"),
    ],
)
def test_a_fault_is_named_in_its_own_file(tmp_path, base, mine, message):
    write(tmp_path / "base", **base)
    with pytest.raises(Dep2tagError) as error:
        load_profile(write(tmp_path / "mine", 'extends = "../base"', **mine))
    assert message in str(error.value).replace("\\", "/")


def warnings(folder, *treebank):
    return [line.removeprefix(str(folder))[1:] for line in load_profile(folder).warnings(*treebank)]


def test_what_nothing_matches_is_named_with_the_nearest_spelling(tmp_path):
    settings = (
        'extends = "ud"\nlabels = ["...", "discours"]\n[arguments]\nverbs = ["obj",\n  "iobjj", "pobj"]'
    )
    rules = "set tags = NOUM VERB\nrule a\n find x upos=@tags label=obl:tmod|obl:*|dobj lemma=@days"
    rules += "\n retag x as T\nrule b\n find x tag=T class=noun label-class=objj\n relabel x as {}"
    write(tmp_path, settings, rules=rules, days="Monday", override="", README="")
    static = [
        "profile.toml:4: there is no class or tag `verbs`; did you mean `verb`?",
        "profile.toml:5: the label `iobjj` is not in `labels`; did you mean `iobj`?",
        "rules.txt:6: there is no label class `objj`; did you mean `obj`?",
        "override.txt: no rule uses this list; did you mean `overrides.txt`?",
    ]
    assert warnings(tmp_path) == static
    assert warnings(tmp_path, ["obj", "iobj", "obl:tmd", "discourz"], ["NOUN", "VERB"], ["Tuesday"]) == [
        "profile.toml:2: no word has the label `discours`; did you mean `discourz`?",
        static[0],
        "profile.toml:5: no word has the label `iobjj`; did you mean `iobj`?",
        "rules.txt:1: no word has the tag `NOUM`; did you mean `NOUN`?",
        "rules.txt:3: no word has the label `obl:tmod`; did you mean `obl:tmd`?",
        static[2],
        "days.txt: no word of this list is in the treebank",
        static[3],
    ]


@pytest.mark.parametrize("name", bundled_names())
def test_bundled_parts_get_no_warning(tmp_path, name):
    copy = shutil.copytree(str(BUNDLED / name), tmp_path / "copy")
    for folder in (copy, write(tmp_path / "mine", f'extends = "{name}"')):
        assert warnings(folder, ["x"], ["X"], ["x"]) == []
