"""What given routes contribute to the rows, and cost at given duals. A path is padded with the depot's number."""

from typing import NamedTuple

import numpy as np

from lrp_heuristics.jit import entry, inline

from .labels import Graph, penalties

VISITS, ENTRIES, PAIRS, DELIVERED, COLLECTED = range(5)
_CELL, _SEEN_AT, _IS_ODD = range(3)


class RowIndex(NamedTuple):
    """The rows that have each customer, and then for each scope those that have the depot."""

    starts: np.ndarray
    rows: np.ndarray
    scope: np.ndarray  # [row]
    counts: np.ndarray
    a_route: np.ndarray
    subset: np.ndarray  # [row]: its column in `memory`
    memory: np.ndarray  # [node, subset]
    loads: np.ndarray  # [delivered or collected, period, node]


class Cells(NamedTuple):
    starts: np.ndarray  # [route]
    rows: np.ndarray
    values: np.ndarray
    marks: np.ndarray  # [row]: its latest cell, the stop at which it was last seen, and whether that visit was odd


@inline
def add(out: Cells, route: int, row: int, value: float) -> None:
    if out.marks[row, _CELL] < out.starts[route]:
        cell = out.marks[row, _CELL] = out.starts[route + 1]
        out.rows[cell], out.values[cell] = row, 0.0
        out.starts[route + 1] += 1
    out.values[out.marks[row, _CELL]] += value


@inline
def count_visit(index: RowIndex, path: np.ndarray, position: int, row: int, route: int, out: Cells) -> None:
    first = route * len(path)
    before, out.marks[row, _SEEN_AT] = out.marks[row, _SEEN_AT] - first, first + position
    if index.counts[row] == PAIRS:
        completes_pair = before >= 0 and out.marks[row, _IS_ODD] == 1
        for between in range(before + 1 if completes_pair else position, position):
            completes_pair &= index.memory[path[between], index.subset[row]] == 1
        out.marks[row, _IS_ODD] = not completes_pair
        if completes_pair:
            add(out, route, row, 1.0)
    elif index.counts[row] == VISITS or before < 0 or before < position - 1:
        add(out, route, row, 1.0)


@entry
def fill_cells(
    index: RowIndex, paths: np.ndarray, scopes: np.ndarray, periods: np.ndarray, done: int, out: Cells
) -> int:
    """Go on from the routes that are done while there is room, and say how many are done then."""
    depot = index.loads.shape[2] - 1
    for route in range(done, len(paths)):
        if out.starts[route] + len(index.scope) > len(out.rows):
            return route
        path, own, delivered, collected = paths[route], scopes[route], 0.0, 0.0
        out.starts[route + 1] = out.starts[route]
        for position, node in enumerate(path):
            if node == depot:
                break
            delivered += index.loads[0, periods[route], node]
            collected += index.loads[1, periods[route], node]
            for row in index.rows[index.starts[node] : index.starts[node + 1]]:
                scope = index.scope[row]
                if scope == own[0] or scope == own[1] or scope == own[2]:
                    count_visit(index, path, position, row, route, out)
        for scope in own:
            for row in index.rows[index.starts[depot + scope] : index.starts[depot + scope + 1]]:
                counts = index.counts[row]
                value = delivered if counts == DELIVERED else collected if counts == COLLECTED else 1.0
                if value + index.a_route[row]:
                    add(out, route, row, value + index.a_route[row])
    return len(paths)


@entry
def price_paths(g: Graph, paths: np.ndarray, out: np.ndarray) -> None:
    depot = len(g.places) - 1
    for route in range(len(paths)):
        cost, previous, size = 0.0, depot, 0
        for node in paths[route]:
            cost += g.cost[node, previous]
            if node == depot:
                break
            previous, size = node, size + 1
        for word in range(g.members.shape[1]):
            odd = 0
            for node in paths[route, :size]:
                odd &= g.remembered[node, word]
                cost += penalties(g, word, odd & g.members[node, word])
                odd ^= g.members[node, word]
        out[route] = cost
