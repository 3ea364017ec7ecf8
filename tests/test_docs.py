import re
from pathlib import Path

import pytest

import dep2tag

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```python\n(.*?)^```", re.S | re.M)


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize("page", [p for p in PAGES if EXAMPLE.search(text_of(p))], ids=lambda page: page.name)
def test_the_examples_run_on_the_public_api(page, tmp_path, monkeypatch):
    code = "\n".join(EXAMPLE.findall(text_of(page)))
    assert "assert " in code
    assert not re.search(r"(from|import) dep2tag\.", code)
    monkeypatch.chdir(tmp_path)
    exec(compile(code, page.name, "exec"), {})


def test_every_link_leads_somewhere_and_every_page_is_in_the_readme():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", text_of(page)):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in text_of(PAGES[0])] == []


def test_every_public_name_exists_and_is_documented():
    for name in dep2tag.__all__:
        assert getattr(dep2tag, name).__name__ == name
        assert re.search(rf"`{name}\b", text_of(ROOT / "docs" / "python.md")), name
