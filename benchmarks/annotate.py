"""How quickly `annotate` answers on HDTB train, and what it keeps when it is killed.

python -m benchmarks.annotate [PART ...]; the parts are speed, following and kills.
"""

import random
import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from http.client import HTTPException
from itertools import count
from pathlib import Path

from benchmarks.common import data_folder, header, row
from benchmarks.served import Served
from dep2tag.corpora.brackets.penn import parse_tree
from dep2tag.corpora.phrases import located_trees
from dep2tag.workbench.project import ACCEPTED

TRIES, ACCEPTED_BEFORE, LESSONS = 15, 200, 5
LOOKING = 0.4  # seconds before each key
KILLS, SENTENCES = 100, 20

# From a key to the frame after the page has changed, in the browser's own clock.
_TIMED_KEY = """([key, id]) => new Promise((done) => {
  const start = performance.now();
  new MutationObserver((_, observer) => {
    observer.disconnect();
    requestAnimationFrame(() => done((performance.now() - start) / 1000));
  }).observe(document.getElementById(id), { childList: true });
  document.getElementById("tree").dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
})"""


def hdtb() -> Path:
    return data_folder() / "hdtb" / "train-words.ssf.gz"


def speed(work: Path) -> None:
    """All the while, the rest of the treebank is being drafted."""
    from benchmarks.browser import chromium

    with Served(hdtb(), "-o", work / "warm") as served:  # learns the bundled rules, and compiles
        served.wait(lambda status: status["followed"] == 0)
    with chromium() as browser:
        page, start = browser.new_page(viewport={"width": 1366, "height": 768}), time.perf_counter()
        with Served(hdtb(), "-o", work / "speed") as served:
            page.goto(served.address)
            page.wait_for_selector("#tree svg")
            first, edits, nexts = time.perf_counter() - start, [], []
            first_cpu = served.cpu_seconds
            for _ in range(TRIES):
                page.locator("#tree svg > g.node:not(.tag)").last.click()
                page.wait_for_timeout(1000 * LOOKING)
                edits.append(page.evaluate(_TIMED_KEY, ["u", "tree"]))
                page.wait_for_timeout(1000 * LOOKING)
                nexts.append(page.evaluate(_TIMED_KEY, ["s", "sentence"]))
    header("seconds", "median", "most")
    row("from the command to the first tree", first, "")
    row("the server's CPU time by then", first_cpu, "")
    row("an edit", statistics.median(edits), max(edits))
    row("saving a decision, and the next sentence", statistics.median(nexts), max(nexts))


def corrected(brackets: str) -> str:
    """The lowest phrase of several words at the end loses its bracket."""
    tree = parse_tree(brackets)
    for parent in reversed(list(tree.subtrees())):
        for place, child in enumerate([] if parent.is_preterminal else parent.children):
            if len(child.children) > 1 and not child.index:
                parent.children[place : place + 1] = child.children
                return str(tree)
    return brackets


def following(work: Path) -> None:
    """A third of the earlier trees are corrected, and each of those that are timed."""
    with Served(hdtb(), "-o", work / "following") as served:
        for number in range(1, ACCEPTED_BEFORE + 1):
            opened = served.ask("open", number=number * 50)
            served.decide(opened, brackets="" if number % 3 else corrected(opened["view"]["brackets"]))
    with Served(hdtb(), "-o", work / "following") as served:
        served.wait(lambda status: not status["is_behind"] and status["drafted"] > 1000)
        seconds, cpu = [], []
        for _ in range(LESSONS):
            opened = served.ask("open", number=served.ask("queue", source="suggested")["rows"][0]["number"])
            start, start_cpu = time.perf_counter(), served.cpu_seconds
            lesson = served.decide(opened, brackets=corrected(opened["view"]["brackets"]))["lesson"]
            served.wait(lambda status, lesson=lesson: status["followed"] >= lesson)
            seconds.append(time.perf_counter() - start)
            cpu.append(served.cpu_seconds - start_cpu)
    header("seconds", "median", "most")
    row(
        f"to the queue's new drafts, with {ACCEPTED_BEFORE} accepted",
        statistics.median(seconds),
        max(seconds),
    )
    row("the server's CPU time meanwhile", statistics.median(cpu), max(cpu))


def lost_in_kills(work: Path, kills: int) -> tuple[int, int]:
    """How many accepts were answered, and how many a kill then lost. Each tree has a new top label."""
    rows = "1\tw{}\t_\tN\t_\t_\t2\tdep\t_\t_\n2\tis\t_\tV\t_\t_\t0\troot\t_\t_\n\n"
    (work / "deps.conllu").write_text("".join(map(rows.format, range(SENTENCES))))
    # Where all sentences have trees there is little to learn, so the server starts quickly.
    (work / "given.mrg").write_text("".join(map("(S (N w{}) (V is))\n".format, range(SENTENCES))))
    arguments = work / "deps.conllu", "--phrases", work / "given.mrg", "--profile", "plain"
    chance, labels, answered, lost = random.Random(0), count(1), 0, 0
    latest: dict[tuple[str, ...], int] = {}
    for _ in range(kills):
        with Served(*arguments, "-o", work / "killed") as served, suppress(OSError, HTTPException):
            opened = [served.ask("open", number=chance.randint(1, SENTENCES)) for _ in range(3)]
            threading.Timer(chance.uniform(0, 0.3), served.process.kill).start()
            while True:
                sheet, label = chance.choice(opened), next(labels)
                sheet["revision"] = served.ask("open", number=sheet["number"])["revision"]
                tree = parse_tree(sheet["view"]["brackets"])
                tree.category = f"X{label}"
                served.decide(sheet, brackets=str(tree))
                latest[tuple(tree.words())], answered = label, answered + 1
        found = located_trees([work / "killed" / ACCEPTED]) if latest else ()
        kept = {tuple(tree.words()): int(tree.category[1:]) for _, tree in found}
        lost += sum(kept.get(words, 0) < label for words, label in latest.items())
    return answered, lost


def kills(work: Path) -> None:
    """The server is killed while it accepts trees without a pause, and started again on the same project."""
    header("kills", "accepts answered", "lost")
    row(KILLS, *lost_in_kills(work, KILLS))


PARTS: dict[str, Callable[[Path], None]] = {"speed": speed, "following": following, "kills": kills}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for part in sys.argv[1:] or PARTS:
            PARTS[part](Path(folder))
