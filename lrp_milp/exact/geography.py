"""Which places lie near each other, from the distances alone."""

import numpy as np

_ROWS_AT_ONCE = 256
_TICKS = 2**16 - 1
_FARTHEST = 40  # typical distances: what is longer is a barred arc, and need not be told apart
_CELLS_A_ROOT = 2.0  # cells, over the root of the number of customers


def clusters(distance: np.ndarray, places: np.ndarray, most: int) -> list[np.ndarray]:
    """Positions in `places`, split in two along their longest way until no part has more than `most`."""
    parts, done = [np.arange(len(places))], []
    while parts:
        if len(part := parts.pop()) <= most:
            done.append(part)
            continue
        own = places[part]
        one = own[distance[own[0], own].argmax()]
        other = own[distance[one, own].argmax()]
        order = np.argsort(distance[one, own] ** 2 - distance[other, own] ** 2, kind="stable")
        parts += np.split(part[order], [-(-len(part) // most) // 2 * most])
    return done


class Geography:
    """Each customer's nearest others, its cell, and its spot in the order of the cells.

    No arc in either direction is shorter than ticks[customer, spot] or gaps[customer, cell], times `tick`.
    """

    def __init__(self, distance: np.ndarray, first: int, is_symmetric: bool, near: int, least_cell: int) -> None:
        size = len(distance) - first
        cells = clusters(distance, np.arange(first, len(distance)), max(least_cell, int(size**0.5 / _CELLS_A_ROOT)))
        self.order, self.cell = np.concatenate(cells), np.zeros(size, np.int64)
        self.cell[self.order] = np.repeat(np.arange(len(cells)), list(map(len, cells)))
        starts, count = np.cumsum([0, *map(len, cells[:-1])]), min(near, size - 1)
        self.spot, self.near = np.argsort(self.order), np.zeros((size, count), np.int64)
        self.tick = float(min(2 * distance[first].max(), _FARTHEST * np.median(distance[first]))) / _TICKS or 1.0
        self.ticks = np.zeros((size, size), np.uint16)
        for start in range(0, size, _ROWS_AT_ONCE):
            own, rows = slice(start, start + _ROWS_AT_ONCE), slice(first + start, first + start + _ROWS_AT_ONCE)
            out = distance[rows, first:]
            legs = out.copy() if is_symmetric else np.minimum(out, distance[first:, rows].T)
            np.fill_diagonal(legs[:, start:], np.inf)
            nearest = np.argpartition(legs, count, axis=1)[:, :count]
            self.near[own] = np.take_along_axis(nearest, np.take_along_axis(legs, nearest, 1).argsort(axis=1), 1)
            self.ticks[own] = np.minimum(legs * ((1 - 1e-12) / self.tick), _TICKS).astype(np.uint16)[:, self.order]
        self.gaps = np.minimum.reduceat(self.ticks, starts, axis=1)
