import shutil
import subprocess
import tracemalloc

import pytest
from lxml import etree

from dep2tag.corpora.brackets.penn import parse_tree
from dep2tag.errors import Dep2tagError
from dep2tag.trees.derivation import Layer, Place, TreeSet
from dep2tag.view.figures import printable
from dep2tag.view.latex import derivation_forest, tree_forest
from dep2tag.view.page import write_page
from dep2tag.view.sheet import Sheet
from dep2tag.view.svg import derivation_svg, tree_svg
from dep2tag.view.text import derivation_text, tree_text
from tests.view.samples import (
    ODD_WORDS,
    TEMPLATES,
    chain,
    completed,
    flagged,
    moved,
    parsed,
    unlexicalised,
    write,
)

PASSIVE = parse_tree("( (S (NP-SBJ-1 (DT the) (NN dog)) (VP (VBN seen) (NP (-NONE- *-1)))))")


def texts(svg):
    """Each text of a picture, with its x."""
    nodes = etree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    return {node.text: float(node.get("x")) for node in nodes}


def test_a_tree_as_text():
    assert tree_text(PASSIVE).split("\n") == [
        "S",
        "├─ NP-SBJ-1",
        "│  ├─ DT ─ the",
        "│  └─ NN ─ dog",
        "└─ VP",
        "   ├─ VBN ─ seen",
        "   └─ NP ─ *-1",
    ]


def test_crossing_links_as_text_keep_the_word_order():
    layer = Layer(
        ["books", "I", "buy", "want"], ["N", "P", "V", "V"], [3, 4, 4, 0], ["k2", "k1", "k2", "main"]
    )
    derivation = chain("crossing", layer.forms)
    derivation.ds = layer
    assert derivation_text(derivation, TEMPLATES, "ds").split("\n  ")[1:] == [
        "  ┌── k2    N  books",
        "┌─┼── k1    P  I",
        "├─┴── k2    V  buy",
        "┴──── main  V  want",
    ]


def test_a_derivation_as_text_names_roles_rules_and_tree_sets():
    text = derivation_text(completed(moved()), TEMPLATES)
    assert "door  [ARG1 of open.01]" in text
    assert "rule unaccusative: *CASE* inserted under opens, coindexed with door" in text
    assert "α3  [coarse] (S NP-SBJ↓ (VP (NP *CASE*-1) (V opens)))" in text
    assert "tree set {α2, α3}: the node above NP-1 of α2 dominates *CASE*-1 of α3" in text
    assert "└─ adjoined at 0: β1 the" in text


def test_the_dominance_link_runs_from_above_the_antecedent_to_the_trace():
    figure = Sheet(completed(moved()), TEMPLATES).derived_figure
    boxes = list(figure.roots[0].boxes())
    assert [box.label for box in boxes if box.on_link] == ["VP", "NP", "*CASE*-1"]
    labels = {box.key: box.label for box in boxes}
    assert [(labels[link.source], labels[link.target]) for link in figure.links] == [("*CASE*-1", "NP-SBJ-1")]


def test_unanchored_etrees_get_their_own_words():
    assert Sheet(unlexicalised(), TEMPLATES).words_of_steps == [[3, 6], [1, 5], [2, 4]]


def test_words_run_in_their_script_s_direction():
    left_to_right = texts(tree_svg(parse_tree("(S (N किताब) (V खुली))")))
    assert left_to_right["किताब"] < left_to_right["खुली"]
    urdu = parse_tree("(S (N کتاب) (V کھلی) (X 12))")
    right_to_left = texts(tree_svg(urdu))
    assert right_to_left["کتاب"] > right_to_left["کھلی"] > right_to_left["12"]
    assert "reversed" in tree_forest(urdu)


def test_odd_words_stay_text():
    derivation = chain("odd", ODD_WORDS)
    assert {*map(printable, ODD_WORDS)} <= texts(derivation_svg(derivation, TEMPLATES)).keys()
    assert "\x1b" not in derivation_text(derivation, TEMPLATES)
    forest = derivation_forest(derivation, TEMPLATES, "tree")
    for spelt in (r"{\textbackslash{}}", r"{\_}", r"{\#tag}", r"{50\%}", "{a,b=[c]}", r"{\textless{}b"):
        assert spelt in forest


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="TeX is not installed")
def test_forest_output_compiles(tmp_path):
    derivation = completed(moved(words=["".join(ODD_WORDS[:9]), "".join(ODD_WORDS[9:]), "]"]))
    (tmp_path / "odd.tex").write_text(derivation_forest(derivation, TEMPLATES), encoding="utf-8")
    command = ["pdflatex", "-no-shell-escape", "-interaction=nonstopmode", "odd.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace").stdout
    if ".sty' not found" in log or ".cls' not found" in log:
        pytest.skip("a LaTeX package is not installed")
    assert "\n!" not in log
    assert "(7 pages" in log.replace("\n", "")


@pytest.mark.parametrize("draw", [derivation_svg, derivation_forest, derivation_text])
def test_a_picture_grows_with_the_words_and_not_with_their_square(draw):
    short, long = (draw(chain("long", [f"w{n}" for n in range(size)]), TEMPLATES) for size in (250, 1000))
    assert "w999" in long
    assert len(long) < 6 * len(short)


def test_text_gives_numbers_where_strokes_would_run_too_wide():
    lines = derivation_text(chain("long", [f"w{n}" for n in range(1, 301)]), TEMPLATES).split("\n")
    assert "  300 under 299 w300  N  w300" in lines
    assert "  [level 299] substituted at 2: α300 w300" in lines
    assert lines[-2:] == ["  [level 299] N ─ w299", "  [level 299] NP ─ N ─ w300"]


def test_damaged_records_are_named():
    derivation = moved()
    derivation.tree_sets = [TreeSet(1, Place(1), Place(2, "9"))]
    with pytest.raises(Dep2tagError, match="does not exist"):
        derivation_text(derivation, TEMPLATES)
    derivation = moved()
    derivation.ds.heads.pop()
    with pytest.raises(Dep2tagError, match="differ in length"):
        derivation_svg(derivation, TEMPLATES)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write(tmp_path_factory.mktemp("view") / "out", [moved("7"), parsed("7"), unlexicalised()])


def test_show_prints_a_sentence_by_id_or_place(run, folder):
    first = run("show", folder, "--sentence", "7")
    assert "door" in first.stdout
    assert "--sentence @2" in first.stderr
    second = run("show", folder, "--sentence", "@2").stdout
    assert second.startswith("Phrase structure") and "DS" not in second
    assert "Cats" in second


@pytest.mark.parametrize(("name", "content"), [("x.svg", ">door</text>"), ("x.tex", r"\begin{forest}")])
def test_show_replaces_only_its_own_pictures(run, folder, tmp_path, name, content):
    for sentence in ("@2", "@1"):
        run("show", folder, "--sentence", sentence, "-o", tmp_path / name)
    assert content in (tmp_path / name).read_text(encoding="utf-8")
    (tmp_path / name).write_text("mine")
    run("show", folder, "--sentence", "@1", "-o", tmp_path / name, code=2)
    assert (tmp_path / name).read_text() == "mine"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "give -o PAGE.html"),
        (["-o", "x.svg"], "name it with --sentence"),
        (["--sentence", "nine"], "from @1 to @3"),
        (["--sentence", "@2", "--part", "ds"], "has no DS"),
        (["--sentence", "@2", "--part", "leaf"], "no part leaf"),
        (["--sentence", "@2", "-o", "x.png"], ".svg or .tex"),
    ],
)
def test_show_says_what_is_wrong(run, folder, tmp_path, options, cause):
    assert cause in run("show", folder, *options, code=2, cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())


def test_a_page_with_a_deep_template_takes_little_memory(tmp_path):
    folder = write(tmp_path / "out", [parsed()])
    (folder / "grammar.tag").write_text(
        (folder / "grammar.tag").read_text() + f"deep {'(S ' * 2000}a{')' * 2000}\n"
    )
    tracemalloc.start()
    write_page(folder, tmp_path / "page.html", jobs=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50_000_000


def test_text_shows_overrides_and_flags():
    text = derivation_text(flagged(), TEMPLATES)
    assert "[override, by mine.txt:2]" in text and "[coarse, rule passed over]" in text
    assert text.endswith("convention <b>no-loops\n  the override mine.txt:3 cannot be met at word 2")
