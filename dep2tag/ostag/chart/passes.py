"""Inside, Viterbi and outside over a sparse chart, with stored symbols (Swanson et al., section 4.3).

The input is a lattice of sequences. A sentence is one sequence; a tree has one for the children of each
node, in postorder. A cell is a stretch of a sequence, and its items are kept side by side. Each cell has
a scale of its own, so nothing underflows. Edges are not kept: `find_edges` lists one cell's, and all
passes work from that list. Item 0 stands for a missing child, and the next for symbols without words.
"""

import math

import numpy as np

from dep2tag.kernels import flat_kernel, plain
from dep2tag.ostag.chart.records import POP, PUSH, Chart, Lattice, Tables

TOLERANCE = 1e-13  # of the sum over a unary cycle
MAX_SWEEPS = 10_000


@flat_kernel
def cell_at(start: int, end: int) -> int:
    """A stretch's place among its sequence's cells: by end, then from short to long."""
    return end * (end + 1) // 2 - 1 - start


@flat_kernel
def fill(tables: Tables, lattice: Lattice, chart: Chart) -> bool:
    """The inside sum and the best derivation of every item. False if the chart has too little room."""
    for stack in range(1, chart.stacks[0]["top"] + 1):
        chart.stack_of[chart.stacks[stack]["top"]] = -1
    chart.stacks[0]["top"] = 0
    base = first_unit = plain(0)
    for width in lattice.widths:
        for end in range(1, width + 1):
            for start in range(end - 1, -1, -1):
                cell = base + cell_at(start, end)
                chart.firsts[cell + 1] = chart.firsts[cell]
                chart.live_firsts[cell + 1] = chart.live_firsts[cell]
                chart.scales[cell] = _likely_scale(lattice, chart, base, first_unit, start, end)
                if not _fill_cell(tables, lattice, chart, base, first_unit, start, end):
                    return False
        base += width * (width + 1) // 2
        first_unit += width
    return True


@flat_kernel
def _fill_cell(
    tables: Tables, lattice: Lattice, chart: Chart, base: int, first_unit: int, start: int, end: int
) -> bool:
    cell = base + cell_at(start, end)
    entering = _entering_edges(tables, lattice, chart, base, first_unit, start, end)
    if entering <= 0:
        return entering == 0
    items, first = chart.items, chart.firsts[cell]
    _add_entering(chart, cell, entering)
    _find_weak(tables, lattice, chart, cell)
    for item in range(first, chart.firsts[cell + 1]):
        items[item]["muted"] = chart.weak[item - first] and not tables.fed[items[item]["symbol"]]
    entered = chart.firsts[cell + 1] - first
    if _inner_edges(tables, lattice, chart, cell, entering) < 0:
        return False
    _sum_up(chart, cell, entered)
    _find_weak(tables, lattice, chart, cell)
    _list_live(tables, chart, cell)
    return True


@flat_kernel
def _likely_scale(lattice: Lattice, chart: Chart, base: int, first_unit: int, start: int, end: int) -> float:
    if end - start == 1:
        below = lattice.below[first_unit + start]
        return 0.0 if below < 0 else float(chart.scales[below])
    scale, firsts = -1e300, chart.live_firsts
    for middle in range(start + 1, end):
        left, right = base + cell_at(start, middle), base + cell_at(middle, end)
        if firsts[left] < firsts[left + 1] and firsts[right] < firsts[right + 1]:
            scale = max(scale, chart.scales[left] + chart.scales[right])
    return scale


@flat_kernel
def find_edges(
    tables: Tables, lattice: Lattice, chart: Chart, base: int, first_unit: int, start: int, end: int
) -> tuple[int, int]:
    """List the edges of a filled cell. Give how many come from other cells, and the total.

    Those within the cell come last, grouped by their child.
    """
    cell = base + cell_at(start, end)
    for item in range(chart.firsts[cell], chart.firsts[cell + 1]):
        chart.where[chart.items[item]["symbol"]] = item
    entering = _entering_edges(tables, lattice, chart, base, first_unit, start, end)
    return entering, _inner_edges(tables, lattice, chart, cell, entering)


@flat_kernel
def _entering_edges(
    tables: Tables, lattice: Lattice, chart: Chart, base: int, first_unit: int, start: int, end: int
) -> int:
    """List the edges from other cells, and make their items. Give their number, or -1 if there is no room."""
    cell = base + cell_at(start, end)
    allowed = lattice.allowed[lattice.rows[cell]]
    if end - start == 1:
        return _unit_edges(tables, lattice, chart, allowed, cell, first_unit + start)
    return _binary_edges(tables, chart, allowed, base, start, end)


@flat_kernel
def _item(
    items: np.ndarray, where: np.ndarray, firsts: np.ndarray, cell: int, symbol: int, stack: int
) -> int:
    """Find or make an item of the cell at hand; -1 if there is no room."""
    item = plain(where[symbol])
    while item >= 0 and items[item]["stack"] != stack:
        item = plain(items[item]["same"])
    if item < 0 and firsts[cell + 1] < len(items):
        return _new_item(items, where, firsts, cell, symbol, stack)
    return int(item)


@flat_kernel
def _new_item(
    items: np.ndarray, where: np.ndarray, firsts: np.ndarray, cell: int, symbol: int, stack: int
) -> int:
    item: int = firsts[cell + 1]
    firsts[cell + 1] += 1
    new = items[item]
    new["symbol"], new["stack"], new["same"] = symbol, stack, where[symbol]
    new["inside"], new["outside"], new["best"], new["muted"] = 0.0, 0.0, -math.inf, 0
    where[symbol] = item
    return item


@flat_kernel
def _unit_edges(
    tables: Tables, lattice: Lattice, chart: Chart, allowed: np.ndarray, cell: int, unit: int
) -> int:
    items, edges, where, firsts = chart.items, chart.edges, chart.where, chart.firsts
    below, mark = lattice.below[unit], lattice.marks[unit]
    factor = math.exp((0.0 if below < 0 else chart.scales[below]) - chart.scales[cell])
    count = 0
    for number in range(lattice.seed_starts[unit], lattice.seed_starts[unit + 1]):
        seed = lattice.seeds[number]
        if allowed[seed["role"]] > 0 and not seed["needs"] & ~lattice.clues[unit]:
            parent = _item(items, where, firsts, cell, plain(seed["symbol"]), plain(0))
            if parent < 0 or count == len(edges):
                return -1
            edge = edges[count]
            edge["parent"], edge["left"], edge["right"], edge["rule"] = parent, 0, 0, -1 - number
            edge["weight"], edge["score"] = seed["weight"] * factor, math.log(seed["weight"])
            count += 1
    if below < 0:
        return count
    for child in range(firsts[below], firsts[below + 1]):
        key = 2 * items[child]["symbol"] + 1
        for number in range(tables.unary_starts[key], tables.unary_starts[key + 1]):
            rule = tables.unary[number]
            if rule["symbol_mark"] == mark or rule["category_mark"] == mark:
                parent = _item(
                    items, where, firsts, cell, plain(rule["parent"]), plain(items[child]["stack"])
                )
                if parent < 0 or count == len(edges):
                    return -1
                edge = edges[count]
                edge["parent"], edge["left"], edge["right"], edge["rule"] = parent, child, 0, rule["rule"]
                edge["weight"], edge["score"] = factor, 0.0
                count += 1
    return count


@flat_kernel
def _binary_edges(tables: Tables, chart: Chart, allowed: np.ndarray, base: int, start: int, end: int) -> int:
    items, edges, where, partner = chart.items, chart.edges, chart.where, chart.partner
    rules, starts, live, firsts = tables.binary, tables.binary_starts, chart.live, chart.live_firsts
    cell = base + cell_at(start, end)
    count = 0
    for middle in range(start + 1, end):
        left, right = base + cell_at(start, middle), base + cell_at(middle, end)
        if firsts[left] == firsts[left + 1] or firsts[right] == firsts[right + 1]:
            continue
        factor = math.exp(chart.scales[left] + chart.scales[right] - chart.scales[cell])
        for side in range(2):
            own, other = (right, left) if side else (left, right)
            for place in range(firsts[other], firsts[other + 1]):
                partner[live[place]["symbol"]] = place
            for place in range(firsts[own], firsts[own + 1]):
                child = live[place]
                key = 2 * child["symbol"] + side
                for number in range(starts[key], starts[key + 1]):
                    rule = rules[number]
                    mate = partner[rule["other"]]
                    while mate >= 0 and allowed[rule["role"]] > 0:
                        stack = plain(child["stack"] + live[mate]["stack"])  # one of them is 0
                        parent = plain(where[rule["parent"]])
                        while parent >= 0 and items[parent]["stack"] != stack:
                            parent = plain(items[parent]["same"])
                        if count == len(edges) or parent < 0 and chart.firsts[cell + 1] == len(items):
                            return -1
                        if parent < 0:
                            parent = _new_item(items, where, chart.firsts, cell, rule["parent"], stack)
                        edge, sister = edges[count], live[mate]["item"]
                        edge["parent"], edge["rule"] = parent, rule["rule"]
                        edge["left"], edge["right"] = (
                            (sister, child["item"]) if side else (child["item"], sister)
                        )
                        edge["weight"], edge["score"] = rule["weight"] * factor, rule["score"]
                        count += 1
                        mate = live[mate]["same"]
            for place in range(firsts[other], firsts[other + 1]):
                partner[live[place]["symbol"]] = -1
    return count


@flat_kernel
def _inner_edges(tables: Tables, lattice: Lattice, chart: Chart, cell: int, count: int) -> int:
    """List the edges within a cell after `count` others, and clear `where`. Give the total, or -1."""
    allowed = lattice.allowed[lattice.rows[cell]]
    items, edges, where, firsts, stacks = chart.items, chart.edges, chart.where, chart.firsts, chart.stacks
    rules, starts, first_edges, stack_of = (
        tables.unary,
        tables.unary_starts,
        chart.first_edges,
        chart.stack_of,
    )
    child = first = firsts[cell]
    while child < firsts[cell + 1]:
        first_edges[child - first] = count
        key = 2 * items[child]["symbol"]
        for number in range(starts[key], starts[key + 1 - items[child]["muted"]]):
            rule = rules[number]
            if allowed[rule["role"]] == 0:
                continue
            symbol, stack = plain(rule["parent"]), plain(items[child]["stack"])
            if rule["move"] == PUSH:
                stack = _pushed(stacks, stack_of, plain(rule["stored"]), stack)
            elif rule["move"] == POP:
                symbol, stack = plain(stacks[stack]["top"]), plain(stacks[stack]["below"])
            parent = plain(where[symbol])
            if parent < 0 or items[parent]["stack"] != stack:
                parent = _item(items, where, firsts, cell, symbol, stack)
            if stack < 0 or parent < 0 or count == len(edges):
                return -1
            edge = edges[count]
            edge["parent"], edge["rule"] = parent, rule["rule"]
            edge["left"] = child if rule["left"] < 0 else rule["left"]
            edge["right"] = child if rule["right"] < 0 else rule["right"]
            edge["weight"], edge["score"] = rule["weight"], rule["score"]
            count += 1
        child += 1
    first_edges[child - first] = count
    for item in range(first, child):
        where[items[item]["symbol"]] = -1
    return count


@flat_kernel
def _pushed(stacks: np.ndarray, stack_of: np.ndarray, top: int, below: int) -> int:
    """The number of the stack with `top` on `below`; -1 if there is no room."""
    stack = plain(stack_of[top])
    while stack >= 0 and stacks[stack]["below"] != below:
        stack = plain(stacks[stack]["same"])
    if stack < 0 and stacks[0]["top"] + 1 < len(stacks):
        stacks[0]["top"] += 1
        stack = plain(stacks[0]["top"])
        stacks[stack]["top"], stacks[stack]["below"], stacks[stack]["same"] = top, below, stack_of[top]
        stack_of[top] = stack
    return int(stack)


@flat_kernel
def _add_entering(chart: Chart, cell: int, entering: int) -> None:
    """Leave in `pending` what the edges from other cells bring to each item."""
    items, edges, pending, first = chart.items, chart.edges, chart.pending, chart.firsts[cell]
    for place in range(chart.firsts[cell + 1] - first):
        pending[place] = 0.0
    for number in range(entering):
        edge = edges[number]
        left, right, parent = items[edge["left"]], items[edge["right"]], items[edge["parent"]]
        pending[edge["parent"] - first] += edge["weight"] * left["inside"] * right["inside"]
        score = edge["score"] + left["best"] + right["best"]
        if score > parent["best"]:
            parent["best"], parent["rule"] = score, edge["rule"]
            parent["left"], parent["right"] = edge["left"], edge["right"]


@flat_kernel
def _sum_up(chart: Chart, cell: int, entered: int) -> None:
    """Pass on all that is pending within a cell. Then rescale it, and copy its sums to `pending`."""
    items, edges, pending, improved = chart.items, chart.edges, chart.pending, chart.improved
    first, size = chart.firsts[cell], chart.firsts[cell + 1] - chart.firsts[cell]
    for place in range(size):
        pending[place], improved[place] = pending[place] if place < entered else 0.0, True
    largest = 0.0
    for _ in range(MAX_SWEEPS):
        again = False
        for place in range(size):
            child, amount = items[first + place], pending[place]
            if amount <= TOLERANCE * child["inside"] and not improved[place]:
                continue
            child["inside"] += amount
            largest = max(largest, child["inside"])
            pending[place], improved[place] = 0.0, False
            for number in range(chart.first_edges[place], chart.first_edges[place + 1]):
                edge = edges[number]
                sibling, parent = items[min(edge["left"], edge["right"])], items[edge["parent"]]
                pending[edge["parent"] - first] += edge["weight"] * amount * sibling["inside"]
                again |= edge["parent"] <= first + place
                score = edge["score"] + child["best"] + sibling["best"]
                if score > parent["best"]:
                    parent["best"], parent["rule"] = score, edge["rule"]
                    parent["left"], parent["right"] = edge["left"], edge["right"]
                    improved[edge["parent"] - first] = True
        if not again:
            break
    largest = largest if largest > 0 else 1.0
    chart.scales[cell] += math.log(largest)
    for place in range(size):
        pending[place] = items[first + place]["inside"] = items[first + place]["inside"] / largest


@flat_kernel
def _find_weak(tables: Tables, lattice: Lattice, chart: Chart, cell: int) -> None:
    """Set `weak`. An item's merit, its pending sum times its prior, is set against its role's best."""
    items, weak, best, roles, priors = chart.items, chart.weak, chart.merits, tables.roles, tables.priors
    allowed = lattice.allowed[lattice.rows[cell]]
    first, size = chart.firsts[cell], chart.firsts[cell + 1] - chart.firsts[cell]
    for is_second_round in range(2 if lattice.beam > 0 else 0):
        for place in range(size):
            symbol, stack = items[first + place]["symbol"], items[first + place]["stack"]
            merit = (
                chart.pending[place] * priors[symbol] * (priors[chart.stacks[stack]["top"]] if stack else 1.0)
            )
            role = roles[symbol]
            if is_second_round:
                weak[place] = merit * allowed[role] < lattice.beam * best[role]
            else:
                best[role] = max(best[role], merit)
                best[0] = max(best[0], merit)  # the role of partial nodes, which compete with all
    best[0] = 0.0
    for place in range(size):
        if lattice.beam > 0:
            best[roles[items[first + place]["symbol"]]] = 0.0
        else:
            weak[place] = False


@flat_kernel
def _list_live(tables: Tables, chart: Chart, cell: int) -> None:
    items, live, where, weak, combines = chart.items, chart.live, chart.where, chart.weak, tables.combines
    first, count = chart.firsts[cell], chart.live_firsts[cell]
    for item in range(first, chart.firsts[cell + 1]):
        symbol = items[item]["symbol"]
        if combines[symbol] and not weak[item - first]:
            new = live[count]
            new["symbol"], new["stack"] = symbol, items[item]["stack"]
            new["same"], new["item"] = where[symbol], item
            where[symbol] = count
            count += 1
    chart.live_firsts[cell + 1] = count
    for place in range(chart.live_firsts[cell], count):
        where[live[place]["symbol"]] = -1


@flat_kernel
def count_uses(
    tables: Tables, lattice: Lattice, chart: Chart, goal: int, rule_uses: np.ndarray, seed_uses: np.ndarray
) -> None:
    """The outside pass of a filled chart. It adds to the expected uses, which are (rules,) and (seeds,)."""
    chart.items[goal]["outside"] = 1 / chart.items[goal]["inside"]
    base, first_unit = plain(len(chart.scales)), plain(len(lattice.below))
    for sequence in range(len(lattice.widths) - 1, -1, -1):
        width = lattice.widths[sequence]
        base -= width * (width + 1) // 2
        first_unit -= width
        for end in range(width, 0, -1):
            for start in range(end):
                cell = base + cell_at(start, end)
                if _is_used(chart.items, chart.firsts[cell], chart.firsts[cell + 1]):
                    entering, count = find_edges(tables, lattice, chart, base, first_unit, start, end)
                    _spread_down(chart, cell)
                    _count_edges(chart, entering, count, rule_uses, seed_uses)


@flat_kernel
def _is_used(items: np.ndarray, first: int, last: int) -> bool:
    item = first
    while item < last and items[item]["outside"] == 0:
        item += 1
    return item < last


@flat_kernel
def _spread_down(chart: Chart, cell: int) -> None:
    """Complete the outside sums along the edges within a cell."""
    items, edges, from_above = chart.items, chart.edges, chart.pending
    first, size = chart.firsts[cell], chart.firsts[cell + 1] - chart.firsts[cell]
    for place in range(size):
        from_above[place] = items[first + place]["outside"]
    for _ in range(MAX_SWEEPS):
        changed = backward = False
        for place in range(size - 1, -1, -1):
            total = from_above[place]
            for number in range(chart.first_edges[place], chart.first_edges[place + 1]):
                edge = edges[number]
                sibling = items[min(edge["left"], edge["right"])]
                total += edge["weight"] * items[edge["parent"]]["outside"] * sibling["inside"]
                backward |= edge["parent"] <= first + place
            changed |= total - items[first + place]["outside"] > TOLERANCE * total
            items[first + place]["outside"] = total
        if not (changed and backward):
            break


@flat_kernel
def _count_edges(
    chart: Chart, entering: int, count: int, rule_uses: np.ndarray, seed_uses: np.ndarray
) -> None:
    items = chart.items
    for number in range(count):
        edge = chart.edges[number]
        above = edge["weight"] * items[edge["parent"]]["outside"]
        if above == 0:
            continue
        left, right = items[edge["left"]], items[edge["right"]]
        if edge["rule"] < 0:
            seed_uses[-1 - edge["rule"]] += above
            continue
        rule_uses[edge["rule"]] += above * left["inside"] * right["inside"]
        if number < entering or edge["left"] < edge["right"]:
            left["outside"] += above * right["inside"]
        if number < entering or edge["right"] < edge["left"]:
            right["outside"] += above * left["inside"]
