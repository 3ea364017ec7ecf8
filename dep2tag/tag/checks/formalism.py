"""Whether a grammar is a TIG (Schabes and Waters 1995), an OSTAG, or needs full TAG."""

from collections.abc import Iterator
from typing import NamedTuple

from dep2tag.tag.checks.process import Process
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.shapes import Side, side_of
from dep2tag.trees.sites import Site
from dep2tag.trees.template import ROOT_ADDRESS, Kind

TIG_AND_OSTAG, TIG, OSTAG, FULL_TAG = "TIG and OSTAG", "TIG", "OSTAG", "full TAG"


class Formalism(NamedTuple):
    name: str
    reasons: list[str]  # why it is no TIG, or no OSTAG


def classify(grammar: Grammar, process: Process, bound: int | None) -> Formalism:
    """`bound` is a model's number of levels of adjunction on spines; a grammar alone has none."""
    sides = {name: side_of(template) for name, template in grammar.templates.items() if template.foot}
    wrapping = next((name for name, side in sides.items() if side == Side.BOTH), None)
    on_spines = list(_adjunctions_on_spines(grammar, process, sides))
    mixed = [(site, name) for site, name in on_spines if not sides[name] == sides[site.template] != Side.BOTH]
    reasons = [f"no TIG: {wrapping} is a wrapping tree"] if wrapping else []
    if on_spines:
        site, name = (mixed or on_spines)[0]
        verdict = "neither TIG nor OSTAG" if mixed and not wrapping else "no OSTAG"
        reasons.append(f"{verdict}: {name} can adjoin on the spine of {site.template}, at {site.address}")
    if mixed:
        return Formalism(
            f"{OSTAG} with adjunction on spines to level {bound}" if bound else FULL_TAG, reasons
        )
    if on_spines:
        return Formalism(f"{OSTAG} with TIG's adjunction on spines" if wrapping else TIG, reasons)
    return Formalism(OSTAG if wrapping else TIG_AND_OSTAG, reasons)


def _adjunctions_on_spines(
    grammar: Grammar, process: Process, sides: dict[str, Side]
) -> Iterator[tuple[Site, str]]:
    """Each open node below a spine's top, with one tree of each side that can adjoin there."""
    examples: dict[int, list[str]] = {}
    for (host, _), draws in zip(process.types, process.draws, strict=True):
        template = grammar.templates[host]
        for address, pool, _, _ in draws:
            if (
                address != ROOT_ADDRESS
                and template.nodes[address].kind == Kind.INNER
                and template.is_on_spine(address)
            ):
                if pool not in examples:
                    names = (process.types[number][0] for number in process.pools[pool])
                    examples[pool] = list({sides[name]: name for name in names}.values())
                yield from ((Site(host, address), name) for name in examples[pool])
