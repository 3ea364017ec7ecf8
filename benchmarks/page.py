"""How fast `show` writes the page for HDTB train, and how fast it opens. An argument names a ready folder."""

import sys
import tempfile
import time
from pathlib import Path

from benchmarks.browser import chromium, chromium_path
from benchmarks.common import data_folder, dep2tag, header, row, yardstick

_OPENINGS = 3


def seconds_in_browser(page_file: Path) -> tuple[float, float]:
    """From opening the file to a drawn sentence, and from typing a search to the next: each the median."""
    openings, searches = [], []
    with chromium() as browser:
        for _ in range(_OPENINGS):
            page = browser.new_page()
            start = time.perf_counter()
            page.goto(page_file.as_uri(), timeout=0)
            page.wait_for_selector("#derived svg")
            openings.append(time.perf_counter() - start)
            word = page.locator("h1 span").first.inner_text()
            start = time.perf_counter()
            page.fill("#search", word)
            page.wait_for_selector("#derived svg")
            searches.append(time.perf_counter() - start)
            page.close()
    return sorted(openings)[_OPENINGS // 2], sorted(searches)[_OPENINGS // 2]


def main() -> None:
    if not chromium_path():
        sys.exit("This benchmark needs chromium on the PATH.")
    with tempfile.TemporaryDirectory() as scratch:
        folder, page_file = (
            Path(sys.argv[1] if sys.argv[1:] else f"{scratch}/hdtb"),
            Path(scratch, "page.html"),
        )
        if not sys.argv[1:]:
            dep2tag("convert", data_folder() / "hdtb" / "train-words.ssf.gz", "-o", folder)
        writing = dep2tag("show", folder, "-o", page_file, "--jobs", 1)
        opening, searching = seconds_in_browser(page_file)
        size = page_file.stat().st_size / 2**20
    header("measure", "value")
    row("writing, CPU seconds", writing.cpu_seconds)
    row("writing, yardsticks", writing.cpu_seconds / yardstick().cpu_seconds)
    row("writing, peak MB", writing.megabytes)
    row("page, MB", size)
    row("opening, seconds", opening)
    row("first search, seconds", searching)


if __name__ == "__main__":
    main()
