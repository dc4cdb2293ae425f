"""A Pyomo model as arrays, which is what every solver is given."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from scipy.sparse import csc_array

from ..problem.errors import InputError

# Costs that lie this many times above all the others stand for barred choices.
_OUTLIER_RATIO = 1e4


class Matrix:
    """Minimise costs @ x + offset with row_lower <= rows @ x <= row_upper and lower <= x <= upper."""

    def __init__(self, model: Any) -> None:
        from pyomo.core import Objective
        from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler

        if len(list(model.component_data_objects(Objective, active=True))) != 1:
            raise InputError("The model needs exactly one active objective.")
        try:
            form = LinearStandardFormCompiler().write(model, format="MIXED_STANDARD_FORM")
        except ValueError as error:
            raise InputError(f"The model cannot be solved as a linear one: {error}") from None
        self.model, self.variables = model, form.columns
        self.position = {id(variable): column for column, variable in enumerate(self.variables)}
        self.costs, self.offset = form.c.toarray()[0].astype(float), float(form.c_offset[0])
        self.rows = csc_array(form.A)
        senses, sides = np.array([row.bound_type for row in form.rows]), np.array(form.rhs, dtype=float)
        self.row_lower, self.row_upper = np.where(senses <= 0, sides, -np.inf), np.where(senses >= 0, sides, np.inf)
        self.lower = np.array([-np.inf if v.lb is None else v.lb for v in self.variables], dtype=float)
        self.upper = np.array([np.inf if v.ub is None else v.ub for v in self.variables], dtype=float)
        self.integer = np.array([v.is_integer() for v in self.variables], dtype=bool)

    def __getstate__(self) -> dict[str, Any]:
        """Another process gets the arrays alone."""
        return {name: value for name, value in vars(self).items() if name not in ("model", "variables", "position")}

    def values(self) -> np.ndarray:
        return np.array([variable.value or 0.0 for variable in self.variables], dtype=float)

    def load(self, values: np.ndarray) -> None:
        for variable, value in zip(
            self.variables, np.where(self.integer, values.round(), values).tolist(), strict=True
        ):
            variable.set_value(value, skip_validation=True)

    def reader(self, values: np.ndarray) -> Callable[[Any], float | None]:
        return lambda variable: values[self.position[id(variable)]] if id(variable) in self.position else variable.value

    def drop_dearer_than(self, cost: float) -> None:
        """Fix at 0 what alone costs more than a known plan, so that huge prices cannot drown small ones."""
        if (self.costs >= 0).all() and (self.lower >= 0).all():
            dear = self.integer & (self.lower == 0) & (self.costs > 2 * cost) & (self.offset >= 0)
            self.upper[dear] = self.costs[dear] = 0.0

    def tamed_costs(self) -> np.ndarray:
        """The costs with outliers cut down. That relaxes the model, and loses nothing if a solution avoids them."""
        prices = np.unique(self.costs[self.costs > 0])
        jumps = np.flatnonzero(prices[1:] > _OUTLIER_RATIO * prices[:-1])
        ceiling = _OUTLIER_RATIO * prices[jumps[-1]] if len(jumps) else np.inf
        return np.where(self.lower >= 0, np.minimum(self.costs, ceiling), self.costs)

    def cost_scale(self, typical: float | None) -> float:
        """A power of ten that brings the optimum to where a solver's absolute tolerances are negligible."""
        size = typical or np.abs(self.costs).max(initial=0)
        return 1.0 if size <= 0 or 1e3 <= size <= 1e7 else 10.0 ** (4 - math.floor(math.log10(size)))


@dataclass
class Task:
    """One call of a solver."""

    matrix: Matrix
    seconds: float
    scale: float = 1.0
    start: np.ndarray | None = None
    relax: bool = False
    seed: int = 0
    should_stop: Callable[[], bool] = bool
    on_solution: Callable[[np.ndarray], object] = field(default=lambda values: None)
    on_bound: Callable[[float], object] = field(default=lambda bound: None)


@dataclass
class Answer:
    status: Literal["optimal", "infeasible", "stopped"]
    values: np.ndarray | None = None
    bound: float = -math.inf
    start_accepted: bool | None = None


class SolverFailure(RuntimeError):
    """A solver ended without an answer that can be trusted."""
