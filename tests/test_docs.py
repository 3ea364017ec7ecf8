import re
import sys
from pathlib import Path

import pytest

import dep2tag
from docs import make_commands

ROOT = Path(__file__).resolve().parent.parent
README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").rglob("*.md"))]
EXAMPLE = re.compile(r"^```python\n(.*?)^```", re.S | re.M)
FENCED = re.compile(r"^```.*?^```", re.S | re.M)


def text_of(page):
    return page.read_text(encoding="utf-8")


def links_of(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", FENCED.sub("", text_of(page))):
        yield (page.parent / path).resolve() if path else page, anchor


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", text_of(page)), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [p for p in PAGES if EXAMPLE.search(text_of(p))], ids=lambda page: page.name)
def test_the_examples_run_on_the_public_api_of_a_plain_install(page, tmp_path, monkeypatch):
    code = "\n".join(EXAMPLE.findall(text_of(page)))
    assert "assert " in code
    assert not re.search(r"(from|import) dep2tag\.", code)
    for extra in ("nltk", "dask", "distributed", "matplotlib"):
        monkeypatch.setitem(sys.modules, extra, None)
    monkeypatch.chdir(tmp_path)
    exec(compile(code, page.name, "exec"), {})


def test_every_link_and_anchor_leads_somewhere():
    for page in PAGES:
        for target, anchor in links_of(page):
            assert target.exists(), page
            assert not anchor or anchor in anchors_of(target), page


def test_every_page_is_in_the_readme():
    assert set(PAGES[1:]) <= {target for target, _ in links_of(README)}


def test_the_pages_that_the_source_names_exist():
    sources = [*ROOT.glob("benchmarks/*.py")]
    sources += [file for file in (ROOT / "dep2tag").rglob("*") if file.suffix in (".py", ".txt", ".md")]
    named = {name for file in sources for name in re.findall(r"docs/[\w/-]+\.md", text_of(file))}
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_the_command_reference_is_up_to_date():
    assert text_of(make_commands.PAGE) == make_commands.page(), "run python docs/make_commands.py"


def test_every_public_name_exists_and_is_documented():
    for name in dep2tag.__all__:
        assert getattr(dep2tag, name).__name__ == name
        assert re.search(rf"`{name}\b", text_of(ROOT / "docs" / "reference" / "python.md")), name
