"""No command loses an input of its run, or a file that has changed since it was written."""

import json
import shutil
import zipfile
from itertools import product
from pathlib import Path

import pytest

import dep2tag
from dep2tag import Dep2tagError
from dep2tag.learning.archive import Part
from dep2tag.learning.checkpoint import resumable
from dep2tag.view.picture import write_picture
from tests.convert.samples import invented_pairs, write_pairs

RELEASED = Path(__file__).parent / "formats" / "version-1"


def export(to):
    return lambda made, out: dep2tag.export_folder(made / "folder", to, out)


FOLDERS = {
    "convert": lambda made, out: dep2tag.convert_treebank(made / "few.conll", out, jobs=1),
    "suggest": lambda made, out: dep2tag.suggest_sentences(made / "few.conll", 2, out, jobs=1),
    "parse": lambda made, out: dep2tag.parse_text(made / "folder", made / "text", out, jobs=1),
    **{to: export(to) for to in ("xmg", "partage", "mica")},
}
FILES = {
    "rules": lambda made, out: dep2tag.load_rules(RELEASED / "rules").save(out),
    "trained": lambda made, out: dep2tag.train_model(made / "folder", out, generative=True, jobs=1),
    "induced": lambda made, out: dep2tag.induce_model(made / "few.mrg", out, method="pcfg", jobs=1),
    "page": lambda made, out: dep2tag.show_folder(made / "folder", out, jobs=1),
    "picture.svg": lambda made, out: write_picture(made / "folder", "@1", out),
    "picture.tex": lambda made, out: write_picture(made / "folder", "@1", out),
    **{to: export(to) for to in ("cfg", "tiger")},
}


class Notes(dep2tag.Progress):
    def __init__(self):
        self.text = ""

    def note(self, message):
        self.text += f"{message}\n"


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made")
    deps, trees = write_pairs(folder, "few", invented_pairs(6, seed=1))
    dep2tag.convert_treebank(deps, folder / "folder", phrases=trees, jobs=1)
    (folder / "text").write_text(" ".join(next(dep2tag.read_folder(folder / "folder")).words) + "\n")
    return folder


def contents(folder):
    return {str(file.relative_to(folder)): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def edit_all(folder):
    for file in folder.iterdir():
        file.write_bytes(file.read_bytes() + b" \n")
    return contents(folder)


def is_refused(first, second):
    return first in ("convert", "parse") and second in ("xmg", "partage", "mica")


@pytest.mark.parametrize(("first", "second"), list(product(FOLDERS, FOLDERS)))
def test_each_folder_over_each_other(made, tmp_path, first, second, caplog):
    clean, untouched, edited = (tmp_path / name for name in ("clean", "untouched", "edited"))
    FOLDERS[second](made, clean)
    FOLDERS[first](made, untouched)
    shutil.copytree(untouched, edited)
    edits = edit_all(edited)
    if is_refused(first, second):
        with pytest.raises(Dep2tagError, match="holds a treebank"):
            FOLDERS[second](made, edited)
        assert contents(edited) == edits
        return

    FOLDERS[second](made, untouched)
    assert contents(untouched) == contents(clean)
    assert "Kept" not in caplog.text

    FOLDERS[second](made, edited)
    new = contents(clean)
    kept = {f"dep2tag-kept-1/{name}" if name in new else name: text for name, text in edits.items()}
    assert contents(edited) | {"report.json": new["report.json"]} == new | kept
    assert all(name in caplog.text for name in [*edits, str(edited / "dep2tag-kept-1")])

    if not is_refused(second, first):  # what stayed is no obstacle to the command that wrote it
        FOLDERS[first](made, edited)
        assert set(edits.values()) <= set(contents(edited).values())


@pytest.mark.parametrize(("first", "second"), list(product(FILES, FILES)))
def test_each_file_over_each_other(made, tmp_path, first, second):
    out = tmp_path / second
    FILES[first](made, tmp_path / first)
    (tmp_path / first).rename(out)
    edits = edit_all(tmp_path)
    if first == second or {first, second} == {"trained", "induced"}:
        FILES[second](made, out)
        assert (tmp_path / "dep2tag-kept-1" / second).exists() or second == "induced"
        assert set(edits.values()) <= set(contents(tmp_path).values())
        assert out.read_bytes() != edits[second]
    else:
        with pytest.raises(Dep2tagError, match="not an earlier output"):
            FILES[second](made, out)
        assert contents(tmp_path) == edits


@pytest.mark.parametrize(("folder", "file"), list(zip([*FOLDERS, *FOLDERS], FILES, strict=False)))
def test_a_file_and_a_folder_never_take_each_others_place(made, tmp_path, folder, file):
    FILES[file](made, tmp_path / file)
    FOLDERS[folder](made, tmp_path / f"folder-{file}")
    before = contents(tmp_path)
    with pytest.raises(Dep2tagError, match="is a file"):
        FOLDERS[folder](made, tmp_path / file)
    with pytest.raises(Dep2tagError, match="is a folder"):
        FILES[file](made, tmp_path / f"folder-{file}")
    assert contents(tmp_path) == before


def test_untouched_files_are_replaced_and_leave_nothing(made, tmp_path):
    dep2tag.convert_treebank(made / "few.conll", tmp_path / "other", jobs=1)
    for folder in (made / "folder", tmp_path / "other"):
        dep2tag.train_model(folder, tmp_path / "out" / "model", generative=True, jobs=1)
        dep2tag.induce_model(folder, tmp_path / "out" / "induced", method="pcfg", jobs=1)
        dep2tag.show_folder(folder, tmp_path / "out" / "page.html", jobs=1)
        write_picture(folder, "@1", tmp_path / "out" / "picture.tex")
    assert set(contents(tmp_path / "out")) == {"model", "induced", "induced.tag", "page.html", "picture.tex"}
    with zipfile.ZipFile(tmp_path / "out" / "model") as model:
        assert model.comment.startswith(b"# checksum ")


def test_corrected_drafts_survive_being_converted_and_suggested_again(run, made, tmp_path):
    out, deps = tmp_path / "r1", made / "few.conll"
    corrected = (made / "few.mrg").read_bytes()
    FOLDERS["suggest"](made, out)
    (out / "drafts.mrg").write_bytes(corrected)
    assert f"left in {out}" in run("convert", deps, "--phrases", out / "drafts.mrg", "-o", out).stderr
    assert (out / "drafts.mrg").read_bytes() == (out / "trees.mrg").read_bytes() == corrected
    assert f"moved to {out / 'dep2tag-kept-1'}" in run("suggest", deps, "-n", 1, "-o", out).stderr
    assert (out / "dep2tag-kept-1" / "drafts.mrg").read_bytes() == corrected


@pytest.mark.parametrize("way", ["by name", "by link", "in its folder", "on standard input"])
def test_an_input_is_kept_though_it_is_untouched(run_afresh, made, tmp_path, way):
    out = tmp_path / "out"
    FOLDERS["suggest"](made, out)
    file, before = out / "sentences.conllu", (out / "sentences.conllu").read_bytes()
    (tmp_path / "link").symlink_to(file)
    given = {"by name": file, "by link": tmp_path / "link", "in its folder": out}.get(way, "-")
    with file.open("rb") as stream:
        run_afresh("convert", given, "-o", out, stdin=stream)
    assert file.read_bytes() == before
    assert (out / "drafts.mrg").exists() == (way == "in its folder")


def test_a_model_that_is_trained_on_in_place_is_kept(made, tmp_path):
    model, notes = tmp_path / "model", Notes()
    FILES["trained"](made, model)
    before = model.read_bytes()
    dep2tag.train_model(model, model, text=made / "text", iterations=1, jobs=1, progress=notes)
    assert (tmp_path / "dep2tag-kept-1" / "model").read_bytes() == before != model.read_bytes()
    assert "dep2tag-kept-1" in notes.text


def test_the_first_releases_output_is_kept_as_it_has_no_checksums(made, tmp_path):
    shutil.copytree(RELEASED / "folder", tmp_path / "out")
    FOLDERS["convert"](made, tmp_path / "out")
    assert contents(tmp_path / "out" / "dep2tag-kept-1") == contents(RELEASED / "folder")
    shutil.copy(RELEASED / "trained.model", tmp_path / "model")
    FILES["trained"](made, tmp_path / "model")
    assert (tmp_path / "dep2tag-kept-1" / "model").read_bytes() == (RELEASED / "trained.model").read_bytes()


def test_nothing_is_moved_aside_for_the_same_bytes(made, tmp_path):
    FOLDERS["convert"](made, tmp_path)
    new = contents(tmp_path)
    report = json.loads(new["report.json"])
    del report["checksums"]
    (tmp_path / "report.json").write_text(json.dumps(report, indent=1))
    FOLDERS["convert"](made, tmp_path)
    assert contents(tmp_path) == new


def test_what_was_moved_aside_is_not_read_with_its_folder(made, tmp_path):
    FOLDERS["suggest"](made, tmp_path / "out")
    edit_all(tmp_path / "out")
    FOLDERS["suggest"](made, tmp_path / "out")
    assert dep2tag.convert_treebank(tmp_path / "out", tmp_path / "next", jobs=1)["sentences"] == 2


def test_a_copy_of_a_checkpoint_outlives_the_run(tmp_path):
    with resumable(tmp_path / "model") as checkpoint:
        checkpoint.stage("em").save(Part())
        shutil.copy(tmp_path / "model.checkpoint-em", tmp_path / "model.checkpoint-em.mine")
    assert set(contents(tmp_path)) == {"model.checkpoint-em.mine"}


@pytest.mark.parametrize("write", [FOLDERS["convert"], FILES["trained"], FILES["page"]])
@pytest.mark.parametrize("name", ["loop", "loop/below"])
def test_a_loop_of_links_is_named(made, tmp_path, write, name):
    (tmp_path / "loop").symlink_to(tmp_path / "loop")
    with pytest.raises(Dep2tagError, match="symbolic links"):
        write(made, tmp_path / name)
