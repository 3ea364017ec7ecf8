import pickle
import re
from pathlib import Path

import pytest

from dep2tag.errors import Dep2tagError
from dep2tag.rules.profile import Profile, detect_profile, load_profile
from dep2tag.rules.rewrite import make_consistent
from dep2tag.trees.sentence import Token
from tests.rules.notation import sentence, shown


@pytest.fixture
def folder(tmp_path):
    """The profile that docs/how-to/new-profile.md builds."""
    page = (Path(__file__).parents[2] / "docs/how-to/new-profile.md").read_text(encoding="utf-8")
    for name, language in (("profile.toml", "toml"), ("rules.txt", "text")):
        (tmp_path / name).write_text(re.search(rf"```{language}\n(.*?)```", page, re.DOTALL)[1], "utf-8")
    return tmp_path


def test_a_users_folder_is_loaded_embedded_and_pickled(folder):
    (folder / "pairs").mkdir()
    for name in ("a.conllu", "a.mrg", "README.md"):
        (folder / "pairs" / name).touch()
    loaded = load_profile(folder)
    embedded, unpickled = Profile.from_texts(loaded.name, loaded.texts), pickle.loads(pickle.dumps(loaded))
    assert (
        loaded.pair_files == unpickled.pair_files == ([folder / "pairs/a.conllu"], [folder / "pairs/a.mrg"])
    )
    assert embedded.pair_files == ([], [])
    source = sentence("es/PPER/2/SB regnet/VVFIN/0/ROOT in/APPR/4/AC Ulm/NE/2/MO")
    for profile in (loaded, embedded, unpickled):
        assert shown(make_consistent(source, profile)) == "es/sb/regnet regnet in/mo/regnet Ulm/nk/in"


def test_tables(folder):
    profile = load_profile(folder)
    verb, noun = Token(1, "", xpos="VVFIN"), Token(2, "", xpos="NE", deprel="OA")
    assert (profile.coarse_tag(verb), profile.coarse_tag(Token(1, "", xpos="ITJ"))) == ("verb", "ITJ")
    assert (profile.coarse_label("OA"), profile.coarse_label("mo:late")) == ("object", "mo")
    assert profile.is_argument(verb, noun) and not profile.is_argument(noun, noun)
    assert profile.projection(noun) == ("NE", "NP")
    assert profile.is_punctuation(Token(1, ",", xpos="$,")) and not profile.is_punctuation(noun)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("binary = true", 1, "format = 1"),
        ("\nformat = 2", 2, "upgrade dep2tag"),
        ("format = 1\nbinary = yes", 2, "not valid TOML"),
        ("format = 1\n\nbinry = true", 3, "no setting `binry`"),
        ("format = 1\n[tag_classes]\nverb = ['V']\n[arguments]\nverb = 'obj'", 5, "arguments.verb: Expected"),
        ("format = 1\n[punctuation]\ntag = []", 3, "no setting `tag`"),
        ("format = 1\ntag_column = 'pos'", 2, '"xpos" or "upos"'),
        ("format = 1\n[projections]\nverb = []", 3, "one or more labels"),
    ],
)
def test_a_mistake_in_the_settings_has_its_file_line_and_cause(tmp_path, text, line, cause):
    (tmp_path / "profile.toml").write_text(text)
    with pytest.raises(Dep2tagError) as caught:
        load_profile(tmp_path)
    assert (caught.value.file, caught.value.line) == (str(tmp_path / "profile.toml"), line)
    assert cause in caught.value.reason


def test_missing_and_unreadable_profiles(tmp_path):
    with pytest.raises(Dep2tagError, match="hindi, plain, ud"):
        load_profile("hindy")
    with pytest.raises(Dep2tagError, match="needs a file profile.toml"):
        load_profile(tmp_path)
    (tmp_path / "profile.toml").write_bytes(b"format = 1\n# caf\xe9")
    with pytest.raises(Dep2tagError, match="profile.toml:2: .*UTF-8"):
        load_profile(tmp_path)


@pytest.mark.parametrize(
    ("labels", "name"),
    [
        ("k1 K7a ras_k7 lwg__psp", "hindi"),
        ("nsubj obj obl:tmod case", "ud"),
        ("nsubjpass dobj nmod case", "ud"),
        ("nmod", "ud"),
        ("nsubj dobj prep pobj", "plain"),
        ("_ _", "plain"),
    ],
)
def test_detection(labels, name):
    text = " ".join(["v/V/0/root", *(f"w/N/1/{label}" for label in labels.split())])
    assert detect_profile([sentence(text)]).name == name


def test_labels_are_folded_without_a_recorded_change():
    result = make_consistent(sentence("a/NN/3/K7a b/NN/3/ras_k7 c/NN/0/main"), load_profile("hindi"))
    assert [token.deprel for token in result.tokens] == ["k7a", "ras-k7", "main"]
    assert not result.changes
