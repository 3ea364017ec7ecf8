"""The plain install does without torch and transformers, and says when they are needed."""

import subprocess
import sys
from pathlib import Path

import pytest

import dep2tag
from dep2tag.supertagger.encoders import extra

FOLDER = Path(__file__).parents[2] / "formats" / "version-1" / "folder"


def test_the_small_network_imports_neither():
    program = (
        "import sys, dep2tag.cli.main, dep2tag.parsing.train_job, dep2tag.supertagger.training\n"
        f"dep2tag.load_parser({str(FOLDER.with_name('trained.model'))!r}).parse('a b')\n"
        "print({'torch', 'transformers', 'tokenizers'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (FOLDER, {"encoder": "some"}, r"pip install 'dep2tag\[encoder\]'"),
        (FOLDER, {"device": "cpu"}, "--device needs --encoder"),
        (FOLDER, {"encoder": "some", "generative": True}, "does not go with --generative"),
        (FOLDER / "grammar.tag", {"encoder": "some"}, "needs a folder"),
    ],
)
def test_training_says_what_is_missing(tmp_path, monkeypatch, source, options, message):
    monkeypatch.setattr(extra, "find_spec", lambda name: None)
    with pytest.raises(dep2tag.Dep2tagError, match=message):
        dep2tag.train_model(source, tmp_path / "model", **options)
