import os

import pytest

from dep2tag.corpora.brackets.penn import parse_tree
from dep2tag.corpora.treebank import Treebank
from dep2tag.errors import Dep2tagError
from dep2tag.workbench.corpus import Corpus
from dep2tag.workbench.project import ACCEPTED, DECISIONS, Project
from tests.workbench.samples import CLAUSES, clause, sentence, tree


def opened(folder, clauses=CLAUSES):
    (folder / "deps.conllu").write_text(
        "".join(sentence(f"s {n}", clause(*c)) for n, c in enumerate(clauses))
    )
    corpus = Corpus([folder / "deps.conllu"])
    return Project(folder, corpus), corpus


def accept(project, corpus, number, phrase="NP"):
    own = corpus.item(number).sentence()
    project.accept(number, own, parse_tree(tree(*own.words, phrase)), corrected=True)


def test_the_other_commands_give_a_repeated_sentence_its_own_tree(tmp_path):
    project, corpus = opened(tmp_path, [CLAUSES[0]] * 3)
    accept(project, corpus, 2)
    read = Treebank([tmp_path / "deps.conllu"], [tmp_path / ACCEPTED])
    assert [item.has_tree for item in read.items()] == [False, True, False]
    assert list(Project(tmp_path, corpus).settled) == [2]


def test_work_follows_its_sentence_and_outlasts_its_absence(tmp_path):
    project, corpus = opened(tmp_path)
    accept(project, corpus, 1)
    accept(project, corpus, 2)
    project.pass_over(3, corpus.item(3).sentence(), "flagged", 'a\n"note"')
    project, corpus = opened(tmp_path, CLAUSES[1:])
    assert {n: (each.state, each.note) for n, each in project.decisions.items()} == {
        1: ("accepted", ""),
        2: ("flagged", 'a\n"note"'),
    }
    assert [stray.line for stray in project.strays] == [1]
    accept(project, corpus, 5)
    assert sorted(opened(tmp_path)[0].decisions) == [1, 2, 3, 6]


def test_what_is_written_by_hand_meanwhile_is_kept(tmp_path):
    project, corpus = opened(tmp_path)
    accept(project, corpus, 1)
    before, added = project.revision(4), f"# mine\n{tree(*CLAUSES[3])}\n"
    with (tmp_path / ACCEPTED).open("a") as file:
        file.write(added)
    assert project.refresh()
    assert project.revision(4) != before
    accept(project, corpus, 1, "XP")
    text = (tmp_path / ACCEPTED).read_text()
    assert text.endswith(added)
    assert (text.count("(XP"), text.count("(S")) == (1, 2)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        (ACCEPTED, "(S (N a)\n", "accepted.mrg:1: unbalanced"),
        (DECISIONS, "\n<<<<<<< HEAD\n", "decisions.jsonl:2: this is no decision"),
        (DECISIONS, '{"version": 9}', "newer release"),
        ("overrides.txt", "sometimes", "overrides.txt:1: expected always or never"),
    ],
)
def test_a_file_with_a_fault_is_named_until_it_is_mended(tmp_path, name, text, cause):
    project, _ = opened(tmp_path)
    (tmp_path / name).write_text(text)
    for _ in range(2):
        with pytest.raises(Dep2tagError, match=cause):
            project.refresh()


def test_a_tree_is_synced_before_it_replaces_the_file_and_a_full_disk_loses_nothing(tmp_path, monkeypatch):
    project, corpus = opened(tmp_path)
    accept(project, corpus, 1)
    before = (tmp_path / ACCEPTED).read_bytes()

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(Dep2tagError, match="accepted.mrg: cannot be written: No space"):
        accept(project, corpus, 2)
    assert ((tmp_path / ACCEPTED).read_bytes(), list(project.settled)) == (before, [1])
