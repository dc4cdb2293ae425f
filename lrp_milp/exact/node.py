"""A part of the search tree. It holds all that is needed to work on it, so any thread can take it up."""

import math
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import NamedTuple

import numpy as np

from .kernels.inverse import AT_LOWER, BASIC
from .routes import Routes
from .rows import Row

_BYTES_A_ROW = 120  # most rows are shared with other nodes


class Stuck(Exception):
    """The node can be neither closed nor split. Its bound stands."""


class Pricing(Enum):
    WALKS = "walks"
    MEMORIES = "walks with memories"
    WINDOWS = "labels that ignore shifts"
    LABELS = "labels"

    @property
    def is_by_labels(self) -> bool:
        return self in (Pricing.WINDOWS, Pricing.LABELS)


class Basis(NamedTuple):
    """Whether each variable is basic, or at which bound."""

    plain: np.ndarray
    rows: np.ndarray  # [row]: its own, and its artificial variable's
    routes: np.ndarray

    def in_order(self) -> np.ndarray:
        """That of the LP solvers."""
        return np.concatenate([self.rows[:, 0], self.plain, self.rows[:, 1], self.routes])


@dataclass(eq=False)
class Node:
    """Its bound, arcs and pool speak only of plans that cost less than the best one known."""

    rows: list[Row]
    routes: Routes
    lower: np.ndarray  # [plain variable]
    upper: np.ndarray
    arcs: dict[int, np.ndarray | None]  # for each graph still in use, packed bits [to, from]; None is all
    centre: np.ndarray  # duals toward which new ones are smoothed
    bound: float = 0.0
    anchor: np.ndarray | None = None  # the duals of that bound, once labels have proved dear
    pool: Routes | None = None  # once they are enumerated, all routes that matter, by graph
    basis: Basis | None = None
    depth: int = 0
    penalty: float = 1.0  # on artificial variables, in best plans
    tightened_at: float = math.inf  # the gap when arcs were last removed
    thinned_at: float = math.inf  # the gap when routes last left the pool
    listed_at: float = math.inf  # the gap when enumeration last failed
    closed_at: float = math.inf  # the size of the pool when HiGHS last failed to close it
    shares: np.ndarray | None = None  # of the plain variables and the routes, while the master is solved roughly
    pricing: Pricing = Pricing.WALKS  # for the rough master
    has_too_many_labels: bool = False  # for that master
    visit_cost: float = 1.0  # about the mean cost of a visit, which sets the scale of a rough master
    values: list[float] = field(default_factory=list)  # of the LP, after each round of cuts

    def child(self) -> "Node":
        copies = {"lower": self.lower.copy(), "upper": self.upper.copy(), "arcs": dict(self.arcs), "values": []}
        return replace(self, depth=self.depth + 1, **copies)  # type: ignore[arg-type]

    def add_rows(self, rows: list[Row]) -> None:
        self.rows, self.centre = self.rows + rows, np.append(self.centre, np.zeros(len(rows)))
        if self.anchor is not None:
            self.anchor = np.append(self.anchor, np.zeros(len(rows)))
        if self.basis:
            self.basis = self.basis._replace(rows=np.vstack([self.basis.rows, *[(BASIC, AT_LOWER)] * len(rows)]))

    def keep_rows(self, kept: np.ndarray) -> None:
        self.rows, self.centre = [row for row, keep in zip(self.rows, kept, strict=True) if keep], self.centre[kept]
        if self.anchor is not None:
            self.anchor = self.anchor[kept]
        if self.basis:
            self.basis = self.basis._replace(rows=self.basis.rows[kept])

    def keep_routes(self, kept: np.ndarray) -> None:
        self.routes = self.routes[kept]
        if self.basis:
            self.basis = self.basis._replace(routes=self.basis.routes[kept])

    @property
    def bytes(self) -> int:
        arcs = sum(bits.nbytes for bits in self.arcs.values() if bits is not None)
        routes = sum(each.paths.nbytes + 16 * len(each) for each in (self.routes, self.pool) if each)
        return arcs + routes + (0 if self.shares is None else self.shares.nbytes) + len(self.rows) * _BYTES_A_ROW
