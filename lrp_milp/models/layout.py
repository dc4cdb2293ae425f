"""A Pyomo model under construction. Blocks index by number; the model that users see is indexed by name."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from pyomo.core import Binary, ConcreteModel, Constraint, NonNegativeReals, Var, quicksum

from ..problem.crisp import CrispProblem, Tour
from ..problem.errors import Stopped

Key = tuple[int, ...]
Expression = Any
# Each tour with the carrier that drives it.
Assignment = list[tuple[Tour, int]]
StartValues = Callable[[Assignment], Mapping[Key, float]]


class Layout:
    """A carrier is what an arc variable is indexed by: a kind of vehicle, or one vehicle of a kind.

    In a signature, each letter tells what one index is: n a node, k a carrier, v a kind, t a period, # a plain number.
    """

    def __init__(self, problem: CrispProblem, name: str, strengthen: bool, should_stop: Callable[[], bool]) -> None:
        self.problem, self.strengthen, self.should_stop = problem, strengthen, should_stop
        self.model = ConcreteModel(name=name)
        self.model.layout = self
        self.per_vehicle = False
        self.kind_of: list[int] = []
        self.x: dict[Key, Any] = {}
        self.y: dict[Key, Any] = {}
        self.z: dict[Key, Any] = {}
        self.skip: dict[Key, Any] = {}
        self.rides: dict[Key, Any] = {}
        self.patterns: dict[Key, Any] = {}
        self.cost: Expression = None
        self.arcs: dict[Key, list[int]] = defaultdict(list)  # (i, j, t): the carriers that may use it
        self._starts: list[tuple[dict[Key, Any], StartValues]] = []
        shared = set(problem.depot_ids) & set(problem.customer_ids)
        nodes = [f"depot {name}" if shared else name for name in problem.depot_ids] + list(problem.customer_ids)
        self.labels: dict[str, Sequence[Any]] = {"n": nodes, "v": problem.vehicle_ids, "#": range(10**9)}
        self.labels["t"] = [period + 1 for period in problem.periods]

    @property
    def carriers(self) -> range:
        return range(len(self.kind_of))

    def variables(
        self,
        name: str,
        signature: str,
        keys: Iterable[Key],
        start: StartValues,
        bounds: Callable[..., tuple[float, float]] | None = None,
    ) -> dict[Key, Any]:
        """Add variables, binary unless they have bounds. `start` gives their values in a plan, where not lowest."""
        labels = {key: self._label(signature, key) for key in keys}
        component = Var(list(labels.values()), domain=NonNegativeReals if bounds else Binary)
        self.model.add_component(name, component)
        by_key = {key: component[label] for key, label in labels.items()}
        if bounds:
            for key, variable in by_key.items():
                variable.bounds = tuple(map(float, bounds(*key)))
        self._starts.append((by_key, start))
        return by_key

    def rows(self, name: str, signature: str, rows: Iterable[tuple[Key, Expression]]) -> None:
        """Add constraints. One without variables is dropped if it holds, and makes the model infeasible if not."""
        kept = {}
        for key, row in rows:
            if self.should_stop():
                raise Stopped
            if not isinstance(row, bool | np.bool_):
                kept[self._label(signature, key)] = row
            elif not row:
                kept[self._label(signature, key)] = self.y[0,] >= 2
        if kept:
            self.model.add_component(name, Constraint(list(kept), rule=kept))

    def _label(self, signature: str, key: Key) -> Any:
        label = tuple(self.labels[letter][index] for letter, index in zip(signature, key, strict=True))
        return label[0] if len(label) == 1 else label

    def use(self, i: int, j: int, t: int, weight: Callable[[int], float] | None = None) -> Expression:
        """The use of an arc by any carrier, each weighted by its kind."""
        carriers = self.arcs.get((i, j, t), ())
        if weight is None:
            return quicksum(self.x[i, j, k, t] for k in carriers)
        return quicksum(float(weight(self.kind_of[k])) * self.x[i, j, k, t] for k in carriers)

    def between(self, origins: Iterable[int], targets: Sequence[int], t: int, carriers: Sequence[int]) -> Expression:
        keys = ((i, j, k, t) for i in origins for j in targets for k in carriers)
        return quicksum(self.x[key] for key in keys if key in self.x)

    def leaving(self, i: int, t: int, k: int | None = None) -> Expression:
        return self.between([i], self.problem.nodes, t, self.carriers if k is None else [k])

    def entering(self, j: int, t: int, k: int | None = None) -> Expression:
        return self.between(self.problem.nodes, [j], t, self.carriers if k is None else [k])

    def served(self, customer: int, t: int) -> Expression:
        return 1 - self.skip.get((customer, t), 0)

    def set_start(self, tours: Sequence[Tour]) -> None:
        """Give every variable its value in a feasible plan."""
        free = {(t, v): [k for k in self.carriers if self.kind_of[k] == v] for t, _, v, _ in tours}
        assignment = []
        # Vehicles of a kind go in the order of their lowest customer, as symmetry breaking asks.
        for tour in sorted(tours, key=lambda tour: min(tour.stops)):
            carriers = free[tour.period, tour.kind]
            assignment.append((tour, carriers.pop(0) if self.per_vehicle else carriers[0]))
        for variables, start in self._starts:
            values = start(assignment)
            for key, variable in variables.items():
                if not variable.fixed:
                    variable.set_value(float(values.get(key, variable.lb or 0)), skip_validation=True)

    def tours(self, value: Callable[[Any], float | None] = lambda variable: variable.value) -> list[Tour]:
        """Follow the chosen arcs from the depots. Whether they form a plan is for the checker to say."""
        chosen = [key for key, variable in self.x.items() if (value(variable) or 0) > 0.5]
        successor = {(i, t): j for i, j, _, t in chosen}
        tours = []
        for depot, node, k, t in chosen:
            if depot in self.problem.depots:
                stops: list[int] = []
                while node in self.problem.customers and node not in stops:
                    stops.append(node)
                    node = successor.get((node, t), depot)
                tours.append(Tour(t, depot, self.kind_of[k], tuple(stops)))
        return tours


def unit_for(largest: float) -> float:
    """A power of ten that brings a quantity to where a solver's absolute tolerances suit it."""
    return 1.0 if largest <= 0 or 1 <= largest <= 1e4 else 10.0 ** (math.floor(math.log10(largest)) - 2)
