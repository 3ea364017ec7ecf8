"""Searching trees with a pattern, and checking them against a profile's conventions."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import msgspec

from dep2tag.api.inputs import File, Trees, profile_name, sentence_inputs, tree_inputs
from dep2tag.errors import Dep2tagError
from dep2tag.progress import SILENT, Progress
from dep2tag.recursion import deep

if TYPE_CHECKING:
    from dep2tag.api.searched import Found, Searched


@deep()
def search_trees(
    trees: Trees,
    pattern: str,
    *,
    count: bool = False,
    deps: Any = (),
    profile: File | None = None,
    encoding: str | None = None,
    strict: bool = False,
    jobs: int | None = None,
    progress: Progress = SILENT,
) -> dict[str, Any]:
    """`dep2tag search`. With `count`, the `matches` are counted and not listed."""
    searched = open_trees(trees, deps, profile, encoding, strict, jobs, progress)
    matches, total = [], 0
    for name, hits in search(searched, pattern, not count):
        total += len(hits)
        if not count:
            matches += [{"id": name, "node": node, "subtree": subtree} for _, node, subtree in hits]
    skipped = msgspec.to_builtins(searched.skipped)
    return {"trees": searched.count, "count": total, "matches": matches, "skipped": skipped}


@deep()
def lint_trees(
    trees: Trees,
    *,
    deps: Any = (),
    profile: File | None = None,
    encoding: str | None = None,
    strict: bool = False,
    jobs: int | None = None,
    progress: Progress = SILENT,
) -> dict[str, Any]:
    """`dep2tag lint`: the `breaches`, their `counts` by convention, and what stayed `unchecked`, and why."""
    searched = open_trees(trees, deps, profile, encoding, strict, jobs, progress)
    if searched.profile is None:
        reason = (
            f"was made with the profile {searched.wanted}" if searched.wanted else "no profile fits the trees"
        )
        raise Dep2tagError(f"{reason}; give a profile's folder or name with --profile", searched.name)
    for warning in searched.profile.warnings():
        progress.note(warning)
    unchecked = {
        each.name: lack for each in searched.profile.conventions if (lack := searched.lacks(each.pattern))
    }
    for name, lack in unchecked.items():
        progress.note(f"{name} is not checked: it needs {lack}")
    conventions = list(searched.profile.conventions.without(unchecked))
    counts, breaches = {each.name: 0 for each in conventions}, []
    for name, hits in searched.find([each.pattern for each in conventions]):
        for number, node, subtree in hits:
            broken = conventions[number]
            counts[broken.name] += 1
            about = {"convention": broken.name, "explanation": broken.explanation}
            breaches.append({"id": name, **about, "node": node, "subtree": subtree})
    return {
        "profile": searched.profile.name,
        "trees": searched.count,
        "breaches": breaches,
        "counts": counts,
        "unchecked": unchecked,
        "skipped": msgspec.to_builtins(searched.skipped),
    }


def open_trees(
    trees: Trees,
    deps: Any,
    profile: File | None,
    encoding: str | None,
    strict: bool,
    jobs: int | None,
    progress: Progress,
) -> "Searched":
    from dep2tag.api.searched import Searched

    inputs = tree_inputs(trees), sentence_inputs(deps), profile_name(profile), encoding
    return Searched(*inputs, strict=strict, jobs=jobs, progress=progress)


def search(searched: "Searched", text: str, with_subtrees: bool) -> "Iterator[Found]":
    from dep2tag.trees.patterns.pattern import Pattern

    pattern = Pattern(text)
    if lack := searched.lacks(pattern):
        raise Dep2tagError(f"the pattern needs {lack}", searched.name)
    return searched.find([pattern], with_subtrees)
