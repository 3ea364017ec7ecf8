"""The page in Chromium, at a laptop's size."""

import pytest

from tests.workbench.samples import CLAUSES, FIRST_HINDI, FIRST_ODD, FIRST_URDU, HINDI, LONG, ODD, tree

expect = pytest.importorskip("playwright.sync_api").expect


@pytest.fixture(scope="module")
def tabs():
    from benchmarks.browser import chromium, chromium_path

    if not chromium_path():
        pytest.skip("chromium is not on the PATH")
    expect.set_options(timeout=30_000)
    with chromium() as browser:
        context = browser.new_context(viewport={"width": 1366, "height": 768})
        yield context.new_page(), context.new_page()


@pytest.fixture
def visit(tabs, served):
    """A page may raise no error, and ask nothing of anyone but its server."""
    faults = []
    for tab in tabs:
        tab.on("pageerror", lambda error: faults.append(error))
        tab.on(
            "request", lambda request: request.url.startswith(served.address) or faults.append(request.url)
        )

    def visit(number, tab=0):
        tabs[tab].bring_to_front()  # one behind gets a frame a second
        tabs[tab].goto(f"{served.address}#@{number}")
        expect(tabs[tab].locator("#facts")).to_contain_text(f"@{number} ·")
        tabs[tab].focus("#tree")
        return tabs[tab]

    yield visit
    assert faults == []


def press(page, keys):
    """Without waiting for the server in between."""
    for key in keys.split():
        page.keyboard.press(key)


def shows(page, labels):
    expect(page.locator("#tree svg > g > text")).to_have_text(labels.split())


def node(page, label):
    return page.locator("#tree svg > g").filter(has=page.get_by_text(label, exact=True)).first


def test_by_keyboard_alone(visit, folder):
    page = visit(3)
    shows(page, "S NP A old N dogs VP V sleep")
    press(page, "ArrowDown ArrowDown g A P Enter m Enter")
    shows(page, "S AP A old NP N dogs VP V sleep")
    press(page, "z z y u Shift+ArrowRight g B A D Enter")
    shows(page, "S NP BAD A old N dogs VP V sleep")
    expect(page.locator("#notices")).to_contain_text("Breaks no-bad. BAD is no category.")
    press(page, "r v Enter")
    shows(page, "S NP VP A old N dogs VP V sleep")
    expect(page.locator("#notices")).not_to_contain_text("Breaks")
    press(page, "1 ArrowDown ArrowRight ArrowDown Shift+E N P Space * Enter , c ArrowLeft ArrowRight Enter")
    expect(page.locator("#tree .empty")).to_have_text("*-1")
    expect(page.locator("#tree .trace")).to_have_count(1)
    press(page, "a")
    expect(page.locator("#bar")).to_contain_text("@3 is accepted and saved")
    assert "(NP (-NONE- *-1))\n    (V sleep)" in (folder / "project" / "accepted.mrg").read_text()
    expect(page.locator("#recent")).to_contain_text("0 of the last 1 draft needed")


def test_by_mouse_alone(visit):
    page = visit(1)
    node(page, "N").drag_to(node(page, "VP"))
    shows(page, "S NP A old VP N cats V sleep")
    node(page, "N").click()
    node(page, "V").click(modifiers=["Shift"])
    page.click("#do-group")
    page.get_by_role("option", name="S", exact=True).click()
    shows(page, "S NP A old VP S N cats V sleep")
    node(page, "NP").click()
    page.click("#do-ungroup")
    page.click("#do-choices")
    page.hover(".rows > button >> nth=0")
    expect(page.locator("#tree.previewing .wrong").first).to_have_text("NP")
    page.click(".rows > button >> nth=0")
    expect(page.locator("#facts")).not_to_contain_text("edited")


def test_brackets_are_checked_as_they_are_typed(visit):
    page = visit(2)
    press(page, "b")
    page.fill("textarea", tree("old", "cows", "sing"))
    expect(page.locator("#panel .fault")).to_contain_text("word 2 is 'cats', not 'cows'")
    page.fill("textarea", tree(*CLAUSES[1], "XP"))
    press(page, "Control+Enter")
    expect(page.locator("#facts")).to_contain_text("edited")
    shows(page, "S XP A old N cats VP V sing")
    page.click("#do-undo")
    page.click("#do-layers")
    expect(page.locator(".layer")).to_have_count(4)
    page.click("#do-dependencies")


def test_a_click_on_a_word_says_why_and_another_writes_an_override(visit, folder):
    page = visit(FIRST_HINDI)
    press(page, "h")
    node(page, HINDI[0]).click()
    expect(page.locator("#panel code")).to_contain_text("[<A>] mod>")
    page.click(".card.taken button:text('always')")
    expect(page.locator(".card [aria-pressed=true]")).to_have_count(1)
    assert (folder / "project" / "overrides.txt").read_text().startswith("always\t[<A>] mod>")
    page.click("#do-dependencies")  # the next test has the same page


def test_two_tabs_cannot_overwrite_each_other_in_silence(visit, folder):
    first, second = visit(4), visit(4, tab=1)
    press(first, "r X Y Enter a")
    expect(first.locator("#bar")).to_contain_text("@4 is accepted")
    press(second, "r Z Z Enter a")
    expect(second.locator("dialog")).to_contain_text("accepted elsewhere")
    assert "(XY" in (folder / "project" / "accepted.mrg").read_text()
    second.click("text=Replace it with mine")
    expect(second.locator("#bar")).to_contain_text("@4 is accepted")
    assert "(XY" not in (folder / "project" / "accepted.mrg").read_text()


def test_words_ids_and_notes_stay_text(visit):
    page = visit(FIRST_ODD)
    expect(page.locator("#tree .word")).to_have_text(ODD)
    press(page, "f")
    page.fill("#prompt input", "<i>note</i>")
    press(page, "Enter")
    expect(page.locator("#tally")).to_contain_text("1 flagged")
    press(page, "q")
    page.select_option("#source", "flagged")
    expect(page.locator("#facts")).to_contain_text(f"@{FIRST_ODD} · <b>odd · flagged: <i>note</i>")
    expect(page.locator("img, i, #queue b, #facts b")).to_have_count(0)


def test_urdu_runs_from_the_right_and_so_do_the_arrows(visit):
    page = visit(FIRST_URDU)
    for words in ("h1 span", "#tree .word", "#panel .word"):
        expect(page.locator(words)).to_have_count(3)
        lefts = page.evaluate(
            f"[...document.querySelectorAll('{words}')].map((w) => w.getBoundingClientRect().x)"
        )
        assert lefts == sorted(lefts, reverse=True)
    press(page, "ArrowDown ArrowLeft")
    expect(page.locator("h1 .within")).to_have_attribute("data-owner", "3")


def test_sixty_words_are_whole_legible_and_apart(visit):
    page = visit(LONG)
    expect(page.locator("#tree .word")).to_have_count(60)
    room = page.locator("#tree").bounding_box()
    boxes = page.eval_on_selector_all("#tree rect", "all => all.map((each) => each.getBoundingClientRect())")
    assert page.eval_on_selector("#tree svg", "svg => svg.clientWidth / svg.viewBox.baseVal.width") > 0.7
    for place, one in enumerate(boxes):
        assert room["x"] <= one["left"] and one["right"] <= room["x"] + room["width"]
        assert room["y"] <= one["top"] and one["bottom"] <= room["y"] + room["height"]
        for other in boxes[:place]:
            across = min(one["right"], other["right"]) - max(one["left"], other["left"])
            assert across < 1 or min(one["bottom"], other["bottom"]) - max(one["top"], other["top"]) < 1
