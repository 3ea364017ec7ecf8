import pytest

from dep2tag.api.folders import show_page
from dep2tag.errors import Dep2tagError
from dep2tag.view.page import PageSummary, write_page
from tests.view.samples import ODD_WORDS, chain, flagged, moved, parsed, unlexicalised, write

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect

URDU = ["یہ", "دروازہ", "کھلا"]
GOLD = "(S (N Cats) (VP (V sleep)))\n(S (D the) (XP (N door) (V opens)))\n(S (N no) (V match))\n"
SENTENCES = 256


@pytest.fixture(scope="module")
def page_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page") / "<i>{script}"
    derivations = [
        moved(),
        parsed(),
        moved("urdu", URDU, confidence=0.1),
        unlexicalised(),
        chain("</script><b>", ODD_WORDS),
        chain("long", [f"w{number}" for number in range(1000)]),
        *(parsed("same", [f"n{number}", "क\u093cलम"], 0.7) for number in range(SENTENCES - 6)),
    ]
    gold, page = folder.parent / "gold.mrg", folder.parent / "page.html"
    gold.write_text(GOLD)
    assert show_page(write(folder, derivations), page, [gold], jobs=1) == PageSummary(SENTENCES, 2, 2)
    return page


@pytest.fixture(scope="module")
def tab():
    from benchmarks.browser import chromium, chromium_path

    if not chromium_path():
        pytest.skip("chromium is not on the PATH")
    expect.set_options(timeout=30_000)
    with chromium() as browser:
        yield browser.new_page(viewport={"width": 1400, "height": 1000})


@pytest.fixture
def visit(tab, page_file):
    """Open the page afresh. It may raise no error, and ask for nothing but itself."""
    faults = []
    listeners = {
        "pageerror": lambda error: faults.append(error),
        "console": lambda message: faults.append(message.text),
        "request": lambda request: request.url.startswith(page_file.as_uri()) or faults.append(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def visit(address=""):
        tab.goto("about:blank")
        tab.goto(page_file.as_uri() + address)
        tab.wait_for_selector("#panels")
        return tab

    yield visit
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert faults == []


def test_every_picture_is_drawn_and_a_word_lights_up_in_each(visit):
    page = visit()
    expect(page.locator("#ds .role text")).to_have_text(["ARG1"])
    expect(page.locator("#ds-const table")).to_contain_text("unaccusative*CASE* inserted under opens")
    expect(page.locator("#ds-const .changed text")).to_have_text(["k2"])
    expect(page.locator("#etrees g.dominance")).to_have_count(1)
    expect(page.locator("#derived .trace")).to_have_count(1)
    expect(page.locator("#derived .dotted")).to_have_count(3)
    page.locator("#ds .word", has_text="door").locator("text").first.hover()
    for panel in ("ds", "ds-const", "etrees", "derived", "tree", "gold"):
        expect(page.locator(f"#{panel} .word.lit > text:first-of-type")).to_have_text(["door"])
    expect(page.locator("#derivation .lit text:first-of-type")).to_have_text(["α2 door"])
    expect(page.locator("#derived .lit text")).to_have_text(["@NP", "N", "door"])


def test_search_order_filter_and_keys(visit):
    page = visit()
    heading, count = page.locator("h1"), page.locator("#count")
    page.fill("#search", "N249 \u0958")
    expect(count).to_have_text(f"1 of {SENTENCES} sentences")
    expect(heading).to_contain_text("n249")
    assert page.url.endswith(f"#@{SENTENCES}")
    page.fill("#search", "absent")
    expect(page.locator("main")).to_have_text("Nothing matches.")
    page.fill("#search", "")
    page.select_option("#order", "Least confident first")
    expect(heading).to_have_text(" ".join(URDU))
    page.keyboard.press("ArrowDown")
    expect(heading).to_have_text("the door opens")
    page.select_option("#filter", "With coarse")
    expect(count).to_have_text(f"2 of {SENTENCES} sentences")


def test_from_a_template_to_its_examples(visit):
    page = visit()
    page.click("#tab-grammar")
    page.fill("#search", "*CASE*")
    page.click("main figcaption button:not(.example)")
    expect(page.locator("#count")).to_have_text(f"2 of {SENTENCES} sentences")
    page.click("#etrees button:has-text('noun')")
    expect(page.locator("#count")).to_have_text(f"{SENTENCES - 1} of {SENTENCES} sentences")
    page.click("#chosen-template")
    expect(page.locator("#count")).to_have_text(f"{SENTENCES} sentences")


def test_the_grammar_has_a_plot_tree_sets_and_trees_to_review(visit):
    page = visit()
    page.click("#tab-grammar")
    expect(page.locator("#overview .curve path")).to_have_count(1)
    page.click("#list button:has-text('Tree sets')")
    expect(page.locator("main g.dominance")).to_have_count(1)
    page.click("#list button:has-text('Seen once')")
    expect(page.locator("main figcaption").first).to_contain_text("1 use")
    page.click("main .example >> nth=0")
    expect(page.locator("#derivation")).to_have_count(1)


def test_brackets_that_differ_from_gold_are_marked(visit):
    page = visit()
    expect(page.locator("#tree .wrong")).to_have_text(["NP-SBJ-1", "VP"])
    expect(page.locator("#gold .wrong")).to_have_text(["XP"])
    page.select_option("#filter", "Differs from gold")
    expect(page.locator("#list li")).to_have_count(2)


def test_urdu_runs_from_the_right(visit):
    page = visit("#urdu")
    for words in ("h1 span", "#ds .word", "#ds-const .word", "#derived .word"):
        lefts = [word.bounding_box()["x"] for word in page.locator(words).all()]
        assert len(lefts) == 3
        assert lefts == sorted(lefts, reverse=True)


def test_a_parser_s_derivations(visit):
    page = visit("#wrapped")
    expect(page.locator("#ds, #ds-const")).to_have_count(0)
    expect(page.locator("main header")).to_contain_text("log probability -3.50 · fallback")
    expect(page.locator("#etrees .word")).to_have_text(["x", "y", "a", "b", "a", "b"])
    page.hover("h1 span >> nth=1")
    assert [span.get_attribute("data-owner") for span in page.locator("h1 .lit").all()] == ["2", "4"]
    expect(visit("#parsed").locator("#alternatives tr")).to_have_count(2)


def test_odd_words_stay_text(visit):
    page = visit("#@5")
    assert page.locator("#derived .word").all_text_contents() == ODD_WORDS
    assert page.locator("h1 span").all_text_contents() == ODD_WORDS
    assert page.title() == "<i>{script} · dep2tag"
    expect(page.locator("main b, nav i, #list b")).to_have_count(0)


def test_a_chain_of_a_thousand_words(visit):
    expect(visit("#long").locator("#derived .word")).to_have_count(1000)


def test_the_page_does_not_depend_on_jobs(run_afresh, page_file, tmp_path):
    folder, gold = page_file.parent / "<i>{script}", page_file.parent / "gold.mrg"
    result = run_afresh("show", folder, "--gold", gold, "-o", tmp_path / "page.html", "--jobs", 2)
    assert "2 have a gold tree, and 2 of those differ" in result.stdout
    assert "not shown: 1" in result.stderr
    assert (tmp_path / "page.html").read_bytes() == page_file.read_bytes()


def test_gold_trees_are_read_as_eval_reads_them(tmp_path):
    folder, gold = write(tmp_path / "out", [parsed()]), tmp_path / "gold.mrg"
    gold.write_text("(S (NP (N Cats)) (VP-Pred (V sleep)))")
    assert show_page(folder, tmp_path / "page.html", gold=[gold]).differing == 1
    assert show_page(folder, tmp_path / "page.html", gold=[gold], profile="ud").differing == 0


def test_a_fault_leaves_no_page(tmp_path):
    folder, page = write(tmp_path / "out", [moved(), parsed()]), tmp_path / "page.html"
    (tmp_path / "gold.mrg").write_text("(S (N other) (V words))")
    with pytest.raises(Dep2tagError, match="no gold tree has the words"):
        show_page(folder, page, gold=[tmp_path / "gold.mrg"])
    file = folder / "derivations.jsonl"
    file.write_bytes(file.read_bytes().replace(b'"sleeps"', b'"gone"'))
    with pytest.raises(Dep2tagError, match="derivations.jsonl:2: sentence parsed: .* no template gone"):
        write_page(folder, page)
    assert not page.exists()


def test_overrides_and_flags_are_shown_and_filter(tab, tmp_path):
    write_page(write(tmp_path / "out", [parsed(), flagged()]), tmp_path / "page.html", jobs=1)
    tab.goto((tmp_path / "page.html").as_uri())
    for choice in ("With override", "With a rule passed over", "Flagged", "Breaks <b>no-loops"):
        tab.select_option("#filter", "Any backoff")
        tab.select_option("#filter", choice)
        expect(tab.locator("#count")).to_have_text("1 of 2 sentences")
    expect(tab.locator(".flag")).to_contain_text(["<b>no-loops", "mine.txt:3 cannot be met at word 2"])
    expect(tab.locator("#etrees")).to_contain_text("override, by mine.txt:2")
    expect(tab.locator("#etrees")).to_contain_text("coarse, rule passed over")


def test_the_tree_comes_first_and_is_not_clipped(tab, tmp_path):
    write_page(write(tmp_path / "out", [chain("c", ["longish"] * 40)]), tmp_path / "page.html", jobs=1)
    tab.goto((tmp_path / "page.html").as_uri())
    expect(tab.locator("#panels > details").first).to_have_id("tree")
    assert tab.eval_on_selector("#tree .scroller", "box => box.scrollWidth <= box.clientWidth")


def test_a_file_of_trees_has_a_page(tab, tmp_path):
    (tmp_path / "trees.mrg").write_text("mine\t(S (N Cats) (XP (V sleep)))\n(S (N other))\n")
    (tmp_path / "gold.mrg").write_text(GOLD)
    summary = show_page(tmp_path / "trees.mrg", tmp_path / "page.html", [tmp_path / "gold.mrg"])
    assert summary == PageSummary(2, 1, 1)
    tab.goto((tmp_path / "page.html").as_uri())
    expect(tab.locator("#tree .wrong")).to_have_text(["XP"])
    expect(tab.locator("main header")).to_contain_text("mine (@1)")
    expect(tab.locator("#tab-grammar")).to_be_hidden()
