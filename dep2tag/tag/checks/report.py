"""Check a grammar or a model, and name each fault with its line."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from dep2tag.errors import Skipped
from dep2tag.ostag.model import GenerativeModel
from dep2tag.ostag.probabilities.settings import Settings
from dep2tag.tag.checks.formalism import classify
from dep2tag.tag.checks.process import Draw, Process
from dep2tag.trees.grammar import NO_ADJUNCTION, Grammar
from dep2tag.trees.labelling import is_silent
from dep2tag.trees.sites import auxiliaries_by_symbol, initials_by_symbol
from dep2tag.trees.template import Kind

if TYPE_CHECKING:
    from dep2tag.ostag.latent.model import LatentModel

SUM_TOLERANCE = 0.0011  # three weights of 0.333 pass
RADIUS_TOLERANCE = 1e-7

_Fault = tuple[int, str]  # a line, or 0, and what is wrong there


@dataclass
class CheckReport:
    initial_trees: int
    auxiliary_trees: int
    formalism: str
    spectral_radius: float
    consistent: bool  # whether the finite derivations have all the probability
    faults: list[Skipped]
    notes: list[str]
    tree_sets: int = 0
    families: int = 0


def check_grammar(grammar: Grammar) -> CheckReport:
    """Every node that is not marked [NA] is taken to be open, on spines too."""
    model = GenerativeModel.from_grammar(grammar, Settings("symbol", spine_adjunctions=1), smoothing=0)
    report = _report(grammar, Process(model, full_tag=True), None, list(_wrong_sums(grammar)))
    anchored = {name for name, _ in grammar.lexicon}
    wordless = [
        name
        for name, template in grammar.templates.items()
        if name not in anchored and grammar.counts[name]
        if any(node.kind == Kind.ANCHOR for node in template.nodes.values())
    ]
    if wordless:
        report.notes.append(f"no word is listed for {_some(wordless)}")
    if report.spectral_radius > 1 and set(grammar.counts.values()) == {1} and not grammar.adjunctions:
        report.notes.append("every tree has the count 1; `train` can estimate the weights from text")
    if grammar.adjunctions:
        report.notes.append("it allows one adjunction a node, which only `parse --full-tag` follows")
    return report


def check_model(model: GenerativeModel, latent: "LatentModel | None" = None) -> CheckReport:
    """A model's weights are estimated from its counts on loading, so their sums are not in question."""
    report = _report(model.grammar, Process(model, full_tag=False), model.settings.spine_adjunctions, [])
    if latent:
        radius = latent.spectral_radius()
        report.notes.append(f"from substate to substate, the spectral radius is {radius:.4f}")
        if radius > 1 + RADIUS_TOLERANCE:
            reason = "inconsistent: with its substates, some derivations never end"
            report.faults.append(Skipped(model.grammar.file, 0, "", reason))
            report.consistent = False
    return report


def _report(grammar: Grammar, process: Process, bound: int | None, faults: list[_Fault]) -> CheckReport:
    reachable = process.reachable()
    reached = {process.types[number][0] for number in reachable}
    unused = [name for name in grammar.templates if name not in reached and not grammar.counts[name]]
    faults += _empty_starts(grammar)
    faults += _impossible_sets(grammar)
    faults += _unreachable(grammar, reached.union(unused))
    obstacles = process.obstacles()
    faults += _unfinishable(grammar, process, obstacles, set(unused))
    radius, culprit = process.spectral_radius()
    formalism, notes = classify(grammar, process, bound)
    if radius > 1 + RADIUS_TOLERANCE:
        name = process.types[culprit][0]
        reason = f"inconsistent: the spectral radius is {radius:.4f}, so some derivations never end"
        faults.append((grammar.lines.get(name, 0), f"{reason}; {name} adds most to the growth"))
    consistent = radius <= 1 + RADIUS_TOLERANCE and bool(reachable) and not reachable & obstacles.keys()
    if consistent and radius > 1 - RADIUS_TOLERANCE:
        notes.append("the radius is at the border: derivations end, but their mean size is infinite")
    if unused:
        notes.append(f"the count 0 switches off {_some(unused)}")
    auxiliaries = sum(template.is_auxiliary for template in grammar.templates.values())
    located = [Skipped(grammar.file, line, "", reason) for line, reason in sorted(set(faults))]
    families = {each.family for labellings in grammar.labellings.values() for each in labellings.values()}
    trees = len(grammar.templates) - auxiliaries, auxiliaries
    return CheckReport(
        *trees, formalism, radius, consistent, located, notes, len(grammar.tree_sets), len(families)
    )


def _some(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3:,} more" if len(names) > 3 else "")


def _empty_starts(grammar: Grammar) -> Iterator[_Fault]:
    for symbol in grammar.starts.keys() - initials_by_symbol(grammar).keys():
        yield (
            grammar.directive_lines.get(("start", symbol), 0),
            f"no initial tree has the start symbol {symbol}",
        )


def _impossible_sets(grammar: Grammar) -> Iterator[_Fault]:
    for members in grammar.tree_sets:
        line = grammar.directive_lines.get(("set", *members), 0)
        if not is_silent(grammar.templates[members.trace].nodes[members.trace_address]):
            yield line, f"the tree set has no trace: {members.trace} is not empty at {members.trace_address}"
        if grammar.templates[members.antecedent].nodes[members.antecedent_address].kind in (
            Kind.ANCHOR,
            Kind.WORD,
        ):
            yield (
                line,
                f"the tree set has a word for its antecedent, at {members.antecedent_address}",
            )


def _unreachable(grammar: Grammar, exempt: set[str]) -> Iterator[_Fault]:
    for name, template in grammar.templates.items():
        if name not in exempt:
            symbol = template.root.symbol
            cause = (
                f"no tree that can be reached has an open {symbol} node that admits it"
                if template.is_auxiliary
                else f"{symbol} is neither a start symbol nor a slot of a tree that can be reached"
            )
            yield grammar.lines.get(name, 0), f"{name} cannot be reached: {cause}"


def _unfinishable(
    grammar: Grammar, process: Process, obstacles: dict[int, Draw], exempt: set[str]
) -> Iterator[_Fault]:
    for number, draw in obstacles.items():
        name = process.types[number][0]
        node = grammar.templates[name].nodes[draw.address]
        able = "that can be finished " if process.pools[draw.pool] else ""
        cause = (
            f"no initial tree {able}fits its slot {node.symbol}! at {draw.address}"
            if node.kind == Kind.SLOT
            else f"a tree must adjoin at {draw.address}, and none {able}does"
        )
        if name not in exempt:
            yield grammar.lines.get(name, 0), f"{name} cannot be finished: {cause}"


def _wrong_sums(grammar: Grammar) -> Iterator[_Fault]:
    # EM leaves expected counts, and those of a rare symbol's trees may all be under one.
    expected = any(count > 1 and count % 1 for count in grammar.counts.values())
    for line, subject, weights in () if expected else _distributions(grammar):
        are_counts = max(weights) > 1 or all(weight in (0, 1) for weight in weights)
        if not are_counts and abs(sum(weights) - 1) > SUM_TOLERANCE:
            yield line, f"the weights of {subject} sum to {sum(weights):.4g}, not to one"
    for (name, address), choices in grammar.adjunctions.items():
        total = sum(choices.values())
        if abs(total - 1) > SUM_TOLERANCE:
            reason = f"the weights of adjunction at {address} of {name} sum to {total:.4g}, not to one"
            if total < 1 and NO_ADJUNCTION not in choices:
                reason += f"; add `adjoin {name} {address} {NO_ADJUNCTION} {1 - total:.4g}`"
            yield grammar.directive_lines.get(("adjoin", name, address), 0), reason


def _distributions(grammar: Grammar) -> Iterator[tuple[int, str, Collection[float]]]:
    """Each group of numbers that compete with one another, with its first line."""
    lines = grammar.directive_lines
    yield lines.get(("start", next(iter(grammar.starts))), 0), "the start symbols", grammar.starts.values()
    auxiliaries = {} if grammar.adjunctions else auxiliaries_by_symbol(grammar)
    for kind, groups in (("initial", initials_by_symbol(grammar)), ("auxiliary", auxiliaries)):
        for symbol, trees in groups.items():
            weights = [grammar.counts[tree.name] for tree in trees]
            yield grammar.lines.get(trees[0].name, 0), f"the {kind} trees for {symbol}", weights
    words = defaultdict(list)
    for (name, _), weight in grammar.lexicon.items():
        words[name].append(weight)
    for name, weights in words.items():
        yield lines.get(("word", name), 0), f"the words of {name}", weights
