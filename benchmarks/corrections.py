"""50 wrong drafts of EWT dev, corrected to gold on the page of `annotate`, by mouse and keys in Chromium.

A beam search finds the operations, so their number is an upper bound on the fewest.
"""

import random
import statistics
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from playwright.sync_api import Page

from benchmarks.browser import chromium
from benchmarks.common import data_folder, header, row
from benchmarks.conversion import lines
from benchmarks.served import Served
from dep2tag.corpora.brackets.penn import parse_tree
from dep2tag.errors import Dep2tagError
from dep2tag.trees.phrase import Tree
from dep2tag.workbench.marking import brackets_of, unwrapped
from dep2tag.workbench.operations import Editor, Operation

DRAFTS, BEAM, MOST_STEPS = 50, 3, 60
NODES = "#tree svg > g:is(.node, .wrong, .empty)"

Plan = list[Operation]


def brackets(tree: Tree) -> Counter:
    return Counter((*key, node.is_preterminal) for key, node in brackets_of(tree))


def chains(tree: Tree) -> Counter:
    unary = ((key, node) for key, node in brackets_of(tree) if len(node.children) == 1)
    return Counter((*key, node.children[0].label) for key, node in unary if not node.is_preterminal)


def distance(tree: Tree, gold: Tree) -> float:
    """The brackets that differ, and a little for each unary step that does."""
    both = (brackets(tree), brackets(gold)), (chains(tree), chains(gold))
    wrong, misordered = ((ours - theirs).total() + (theirs - ours).total() for ours, theirs in both)
    return wrong + misordered / 4


def promising(tree: Tree, gold: Tree) -> Iterator[Operation]:
    """The operations that touch a wrong bracket, or make a missing one."""
    nodes, ours, theirs = list(tree.subtrees()), brackets(tree), brackets(gold)
    numbers = {id(node): number for number, node in enumerate(nodes)}
    keys = {numbers[id(node)]: (*key, node.is_preterminal) for key, node in brackets_of(tree)}
    tags = [number for number, node in enumerate(nodes) if node.is_preterminal]
    wrong = [number for number, key in keys.items() if ours == theirs or ours[key] > theirs[key]]
    for label, start, end, is_tag in theirs - ours:
        if not is_tag:
            yield Operation("group", tags[start], tags[end - 1], text=label)
        for number in (number for number, key in keys.items() if key[1:3] == (start, end)):
            yield Operation("relabel", number, number, text=label)
            yield Operation("group", number, number, text=label)
    yield from (Operation("ungroup", number, number) for number in wrong)
    edges = {edge for key in (ours - theirs) + (theirs - ours) for edge in key[1:3]}
    for node in nodes:
        sisters = [numbers[id(child)] for child in node.children if isinstance(child, Tree)]
        for first in (each for each in sisters if keys[each][1] in edges):
            for last in (each for each in sisters if each >= first and keys[each][2] in edges):
                for target in Editor(tree, Operation("move", first, last)).targets():
                    yield Operation("move", first, last, target)


def shortest_plan(draft: str, choices: list[str], gold: Tree) -> Plan | None:
    """To pick one of the best trees is an operation too, and can be the first."""
    beam: dict[str, Plan] = {draft: []}
    found = {brackets: [Operation("pick", 0, 0, text=str(key))] for key, brackets in enumerate(choices, 1)}
    for _ in range(MOST_STEPS):
        for text, plan in beam.items():
            for operation in promising(parse_tree(text), gold):
                with suppress(Dep2tagError):
                    found.setdefault(str(Editor(parse_tree(text), operation).apply()[0]), [*plan, operation])
        if str(gold) in found:
            return found[str(gold)]
        nearest = sorted(found, key=lambda text: distance(parse_tree(text), gold))[:BEAM]
        beam, found = {text: found[text] for text in nearest}, {}
    return None


def perform(page: Page, operation: Operation) -> str:
    """Do it as a user would, and give the tree that the page then has."""
    nodes = page.locator(NODES)
    if operation.name != "pick":
        nodes.nth(operation.first).click()
        if operation.last != operation.first:
            nodes.nth(operation.last).click(modifiers=["Shift"])
    before = page.query_selector("#tree svg")
    with page.expect_response("**/api/edit") as answer:
        page.keyboard.press(operation.text if operation.name == "pick" else operation.name[0])
        if operation.name == "move":
            page.wait_for_selector("#tree .aimed")
            nodes.nth(operation.target).click()
        elif operation.name in ("group", "relabel"):
            page.fill("#prompt input", operation.text)
            page.get_by_role("option").filter(has_text=operation.text).evaluate_all(
                "(all, text) => all.find((each) => each.firstChild.data === text).click()", operation.text
            )
    before.wait_for_element_state("hidden")
    return answer.value.json()["view"]["brackets"]


def main() -> None:
    ewt, plans = data_folder() / "ewt", []
    golds = list(enumerate(lines(ewt / "dev.mrg"), 1))
    with (
        tempfile.TemporaryDirectory() as work,
        Served(ewt / "dev.conllu", "-o", work) as served,
        chromium() as browser,
    ):
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        for number, text in random.Random(0).sample(golds, len(golds)):
            gold, draft = unwrapped(parse_tree(text)), served.ask("open", number=number)["view"]["brackets"]
            if draft == str(gold):
                continue
            choices = [each["brackets"] for each in served.ask("choices", number=number, brackets=draft)]
            plan = shortest_plan(draft, choices, gold) or []
            page.goto(f"{served.address}#@{number}")
            page.wait_for_selector(f"#facts:has-text('@{number} ·')")
            reached = [perform(page, operation) for operation in plan]
            plans.append(plan if reached[-1:] == [str(gold)] else None)
            if len(plans) == DRAFTS:
                break
    lengths = [len(plan) for plan in plans if plan]
    header("drafts", "corrected", "median", "mean", "most", "operations")
    used = Counter(operation.name for plan in plans for operation in plan or ())
    row(
        len(plans),
        len(lengths),
        statistics.median(lengths),
        statistics.fmean(lengths),
        max(lengths),
        dict(used),
    )


if __name__ == "__main__":
    main()
