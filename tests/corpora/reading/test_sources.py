"""However a file is saved, it gives the clean file's result or a message with the cause."""

import bz2
import gzip
import io
import lzma
import os
import sys
import threading
import unicodedata
from types import SimpleNamespace

import pytest

from dep2tag.corpora.detection import detect_format
from dep2tag.corpora.reading import sources
from dep2tag.corpora.reading.sources import Source
from dep2tag.corpora.treebank import Treebank
from dep2tag.errors import Dep2tagError
from tests.corpora import samples
from tests.corpora.samples import CONLLU, TREES, contents, examples_of, treebank

SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian without a mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "extra blank lines": lambda text: ("\n \n" + text.replace("\n\n", "\n\n\t\n\n") + "\n\n").encode(),
    "trailing tabs": lambda text: text.replace("\n", "\t\t\n").encode(),
    "trailing spaces": lambda text: text.replace("\n", " \n").encode(),
    "spaces for tabs": lambda text: text.replace("\t", " ").encode(),
    "many spaces for tabs": lambda text: text.replace("\t", "    ").encode(),
    "title": lambda text: f"My treebank (2nd draft)\n{text}".encode(),
    "title and blank line": lambda text: f"2024 treebank\n\n{text}".encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode("utf-16")),
    "bzip2": lambda text: bz2.compress(text.encode()),
}
BREAD = samples.conllu_of(["Brot", "hat", "sie", "gebacken", "."], [4, 0, 2, 2, 2])
LAYERS = {
    "conllu": (CONLLU, TREES, samples.GOLD_CONLL),
    "pointers": (CONLLU, TREES, samples.POINTERS),
    "up2": (CONLLU, None, samples.UP2_STAND_OFF),
    "conll-x": (samples.CONLL_X,),
    "2009": (samples.CONLL_2009,),
    "up1": (samples.UP1_OTHERS,),
    "words": (samples.SSF_WORDS,),
    "chunks": (samples.SSF_PROPBANK,),
    "negra": (BREAD, samples.NEGRA),
    "tiger": (BREAD, samples.TIGER),
}


def saved(folder, texts, save):
    paths = [text and folder / name for text, name in zip(texts, ("deps", "trees", "pb"), strict=False)]
    for path, text in zip(paths, texts, strict=True):
        if path:
            path.write_bytes(save(text))
    return paths


@pytest.mark.parametrize("way", SAVED)
def test_every_format_saved_in_every_way(tmp_path, way):
    for name, texts in LAYERS.items():
        if name != "tiger" or not way.startswith("title"):
            assert contents(Treebank(*saved(tmp_path, texts, SAVED[way]))) == contents(treebank(*texts)), name


@pytest.mark.parametrize("size", [1, 2, 7, 64])
def test_result_does_not_depend_on_where_reads_end(tmp_path, monkeypatch, size):
    def places(bank):
        return [(item.line, item.text, item.tree and item.tree.line) for item in bank.items()]

    for texts in (LAYERS["conllu"], (samples.SSF_CHUNKS * 2,), LAYERS["tiger"]):
        expected = places(treebank(*texts))
        with monkeypatch.context() as patch:
            patch.setattr(sources, "_CHUNK_BYTES", size)
            assert places(Treebank(*saved(tmp_path, texts, SAVED["CRLF"]))) == expected


def test_latin_1_needs_the_option(tmp_path):
    paths = saved(tmp_path, (CONLLU, TREES), lambda text: text.encode("latin-1"))
    with pytest.raises(Dep2tagError, match="deps:3: is not UTF-8.*--encoding"):
        Treebank(*paths)
    assert contents(Treebank(*paths, encoding="latin-1")) == contents(treebank(CONLLU, TREES))


def test_xml_declares_its_encoding(tmp_path):
    text = samples.TIGER.replace("UTF-8", "ISO-8859-1").replace("Brot", "Brötchen")
    (tmp_path / "t.xml").write_bytes(text.encode("latin-1"))
    bank = Treebank(Source.of_text(BREAD.replace("Brot", "Brötchen")), tmp_path / "t.xml")
    assert next(examples_of(bank)).tree.words()[0] == "Brötchen"


def test_layers_in_different_normal_forms_match():
    example = next(examples_of(treebank(unicodedata.normalize("NFD", CONLLU), TREES)))
    assert example.tree and example.sentence.words[1] == "cafe\u0301"


def test_joined_files_with_byte_order_marks():
    assert contents(treebank(f"\ufeff{CONLLU}" * 2)) == contents(treebank(CONLLU * 2))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(CONLLU.encode())[:-20], "damaged or cut off"),
        (lzma.compress(CONLLU.encode())[:-20], "damaged or cut off"),
        (b"\x7fELF\2\1\1\0\0\0\0\0\0\0\0\0", "not a text file"),
        (b"PK\3\4\x14\0\0\0\x08\0\xe9\xff", "zip archive"),
        (b"Just some words .\n", "no format that dep2tag knows"),
        (CONLLU.replace("\t", ";").encode(), "spreadsheet's export"),
        (TREES.encode(), "holds bracketed trees.*--phrases"),
        (samples.UP2_STAND_OFF.encode(), "stand-off.*--propbank"),
    ],
)
def test_unusable_file_names_its_cause(tmp_path, content, cause):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(Dep2tagError, match=cause):
        list(Treebank(tmp_path / "file").items())


def test_bad_options_and_paths(tmp_path):
    with pytest.raises(Dep2tagError, match="no such file"):
        Treebank(tmp_path / "absent")
    with pytest.raises(Dep2tagError, match="has no files"):
        Treebank(tmp_path)
    for encoding in ("klingon", "base64"):
        with pytest.raises(Dep2tagError, match="encoding .* is not known"):
            treebank(CONLLU, encoding=encoding)
    with pytest.raises(Dep2tagError, match="'xls' is not one of"):
        treebank(CONLLU, format="xls")
    assert contents(treebank(CONLLU, format="CoNLL-X")) == contents(treebank(CONLLU))


def test_folder_gives_each_layer_its_own_files(tmp_path):
    (tmp_path / "sub").mkdir()
    files = {
        "b": CONLLU,
        "sub/a": samples.SSF_WORDS,
        "t": TREES,
        "README": "Read me.",
        ".b": CONLLU,
        "b~": CONLLU,
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    (tmp_path / "logo.png").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0")
    bank = Treebank(tmp_path, tmp_path)
    assert [item.has_tree for item in bank.items()] == [True, True, False]
    assert sum("README" in note or "logo.png" in note for note in bank.notes) == 4


def test_an_empty_layer_is_mentioned():
    assert treebank(CONLLU, [""]).notes == ["trees is empty"]


def test_standard_input_can_be_peeked_at_and_read_twice(monkeypatch):
    monkeypatch.setattr(
        sys, "stdin", SimpleNamespace(buffer=io.BytesIO(gzip.compress(CONLLU.encode() * 2000)))
    )
    bank = Treebank("-")
    assert [sentence.id for sentence in bank.peek(3)] == ["cafe", "owls", "cafe"]
    assert bank.estimated_sentences() is None
    assert [sum(1 for _ in bank.items()) for _ in range(2)] == [4000, 4000]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_named_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    writer = threading.Thread(target=pipe.write_bytes, args=(CONLLU.encode(),))
    writer.start()
    assert contents(Treebank(pipe)) == contents(treebank(CONLLU))
    writer.join()


def test_estimate_of_size():
    assert treebank(CONLLU).estimated_sentences() == 2
    assert treebank(CONLLU * 2000).estimated_sentences() == pytest.approx(4000, rel=0.02)


@pytest.mark.parametrize(
    ("text", "format"),
    [
        (CONLLU, "conllu"),
        (samples.CONLL_X, "conllu"),
        (samples.CONLL_2009, "conll2009"),
        (samples.UP1_ENGLISH, "up1"),
        (samples.UP1_OTHERS, "up1"),
        (samples.UP2_MERGED, "up2"),
        (samples.UP2_STAND_OFF, "up2-standoff"),
        (samples.SSF_CHUNKS, "ssf"),
        (samples.GOLD_CONLL, "gold_conll"),
        (samples.POINTERS, "pointers"),
        (samples.NEGRA, "negra"),
        (samples.TIGER, "tiger"),
        (TREES, "brackets"),
        ("(NN word)\n", "brackets"),
        ("( Owls hunt . )\n1 owl ate 2 mice\n", "text"),
        ("( ( odd ) ) words\n", "text"),
        ("#tag is a word\n", "text"),
        ("(\n", "text"),
        ("1 2 3 4 5 6 7 8 9 10\n", "text"),
        ("<b> is a word , and so is <corpus>\n", "text"),
        (" \n\n", "empty"),
    ],
)
def test_format_is_told_from_content(text, format):
    assert detect_format(Source.of_text(text)) == format
