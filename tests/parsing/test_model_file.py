import io
import json
import random
import zipfile

import numpy as np
import pytest

from dep2tag.errors import Dep2tagError
from dep2tag.learning.archive import Part
from dep2tag.learning.checkpoint import NO_CHECKPOINT, resumable
from dep2tag.output import Output
from dep2tag.parsing.model_file import Model, is_model_file, load_model
from dep2tag.trees.grammar import parse_grammar

MANIFEST = "dep2tag-model.json"


def small_model():
    grammar = parse_grammar('s 2 (S NP! (V <>))\nn 2 (NP <>)\nword n "a\\u2028(" 2\nword s "ran" 2')
    arrays = {"weights": np.array([[0.5, -np.inf]]), "none": np.zeros(0, np.int32), "one": np.array(3)}
    return Model(grammar, {"generative": Part({"b": [1, "ü"], "a": np.float64(0.1)}, arrays)}, {"seed": 1})


def content(model):
    parts = {
        name: (part.settings, {key: (array.dtype, array.tolist()) for key, array in part.arrays.items()})
        for name, part in model.parts.items()
    }
    return model.grammar.to_text(), parts, model.about


@pytest.fixture
def saved(tmp_path):
    small_model().save(Output(tmp_path / "model"))
    return tmp_path / "model"


def replace_member(path, name, change):
    with zipfile.ZipFile(path) as zipped:
        members = {member: zipped.read(member) for member in zipped.namelist()}
    members[name] = change(members[name])
    with zipfile.ZipFile(path, "w") as zipped:
        for member, data in members.items():
            zipped.writestr(member, data)


def test_a_model_comes_back_and_saves_to_the_same_bytes(saved, tmp_path):
    loaded = load_model(saved)
    assert content(loaded) == content(small_model())
    loaded.save(Output(tmp_path / "again"))
    assert (tmp_path / "again").read_bytes() == saved.read_bytes()


def test_a_file_cut_anywhere_is_refused(saved):
    whole = saved.read_bytes()[: -len(b"# checksum 01234567\n")]  # the seal is no part of the model
    for length in range(1, len(whole)):
        saved.write_bytes(whole[:length])
        assert is_model_file(saved)
        with pytest.raises(Dep2tagError, match="damaged"):
            load_model(saved)


def test_changed_bytes_are_refused_or_harmless(saved):
    whole, expected, chance = saved.read_bytes(), content(small_model()), random.Random(0)
    refused = 0
    for place in [*range(len(whole))] * 2:
        changed = bytearray(whole)
        changed[place] ^= chance.randrange(1, 256)
        saved.write_bytes(changed)
        try:
            assert content(load_model(saved)) == expected
        except Dep2tagError:
            refused += 1
    assert refused > len(whole)


def test_a_newer_model_asks_for_an_upgrade(saved):
    replace_member(saved, MANIFEST, lambda _: json.dumps({"version": 3}))
    with pytest.raises(Dep2tagError, match="model format 3 .* upgrade"):
        load_model(saved)


def test_a_pickled_array_is_not_loaded(saved):
    stream = io.BytesIO()
    np.save(stream, np.array([{}], dtype=object), allow_pickle=True)
    replace_member(saved, "generative/weights.npy", lambda _: stream.getvalue())
    with pytest.raises(Dep2tagError, match="damaged"):
        load_model(saved)


def test_an_array_must_be_as_large_as_it_says(saved):
    replace_member(
        saved, "generative/weights.npy", lambda data: data.replace(b"(1, 2), }   ", b"(9999, 2), }")
    )
    with pytest.raises(Dep2tagError, match="damaged"):
        load_model(saved)


def test_arrays_are_checked_for_kernels():
    part = Part(arrays={"ids": np.array([0, 4], np.int32)})
    assert part.array("ids", np.int32, None, within=range(5)).tolist() == [0, 4]
    for name, dtype, length, bound in [
        ("x", np.int32, 2, 5),
        ("ids", np.int64, 2, 5),
        ("ids", np.int32, 3, 5),
        ("ids", np.int32, 2, 4),
    ]:
        with pytest.raises(Dep2tagError, match="damaged"):
            part.array(name, dtype, length, within=range(bound))


def test_saving_spares_a_foreign_file(tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(Dep2tagError, match="not an earlier output"):
        small_model().save(Output(tmp_path / "notes"))
    assert (tmp_path / "notes").read_text() == "mine"


def test_a_checkpoint_serves_only_the_same_inputs_and_goes_on_success(tmp_path):
    trees, output = tmp_path / "trees", tmp_path / "model"
    trees.write_text("one")

    def interrupted(*inputs):
        with pytest.raises(KeyboardInterrupt), resumable(output, *inputs) as checkpoint:
            found = checkpoint.stage("em").load()
            checkpoint.stage("em").save(Part({"iteration": 3}))
            raise KeyboardInterrupt
        return found and found.settings

    assert interrupted(tmp_path, {"seed": 1}) is None
    assert interrupted(tmp_path, {"seed": 1}) == {"iteration": 3}
    assert interrupted(tmp_path, {"seed": 2}) is None
    trees.write_text("two")
    assert interrupted(tmp_path, {"seed": 2}) is None
    with resumable(output, tmp_path, {"seed": 2}):
        pass
    assert list(tmp_path.iterdir()) == [trees]


def test_no_checkpoint_keeps_nothing():
    NO_CHECKPOINT.stage("em").save(Part({"iteration": 3}))
    assert NO_CHECKPOINT.stage("em").load() is None
