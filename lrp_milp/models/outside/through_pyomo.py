"""Any solver that Pyomo knows, on a model rebuilt from the arrays with the scaled objective."""

import math
import time
from typing import Any

import numpy as np

from ..matrix import Answer, SolverFailure, Task

# By a part of the solver's name: its time limit, and its gap, whose default stops short of a proof.
_OPTIONS = {
    "gurobi": ("TimeLimit", "MIPGap"),
    "cplex": ("timelimit", "mip_tolerances_mipgap"),
    "xpress": ("maxtime", "miprelstop"),
    "scip": ("limits/time", "limits/gap"),
    "highs": ("time_limit", "mip_rel_gap"),
    "cbc": ("sec", "ratioGap"),
    "glpk": ("tmlim", "mipgap"),
    "mosek": ("dparam.optimizer_max_time", "dparam.mio_tol_rel_gap"),
}
# The solver ends this much early, since its answer is lost if it must be killed.
_SPARE_SECONDS, _SPARE_SHARE = 0.3, 0.03


def _model(task: Task) -> Any:
    from pyomo.environ import ConcreteModel, ConstraintList, Integers, Objective, Reals, Var, quicksum

    def finite(end: float) -> float | None:
        return float(end) if math.isfinite(end) else None

    matrix, model = task.matrix, ConcreteModel()
    model.x = Var(
        range(len(matrix.costs)),
        domain=lambda _, j: Integers if matrix.integer[j] and not task.relax else Reals,
        bounds=lambda _, j: (finite(matrix.lower[j]), finite(matrix.upper[j])),
        initialize={} if task.start is None else dict(enumerate(task.start.tolist())),
    )
    model.cost = Objective(expr=quicksum(c * model.x[j] for j, c in enumerate((task.scale * matrix.costs).tolist())))
    model.rows, rows = ConstraintList(), matrix.rows.tocsr()
    for row, (lower, upper) in enumerate(zip(matrix.row_lower, matrix.row_upper, strict=True)):
        span = slice(rows.indptr[row], rows.indptr[row + 1])
        terms = zip(rows.indices[span].tolist(), rows.data[span].tolist(), strict=True)
        total = quicksum(value * model.x[j] for j, value in terms)
        model.rows.add(total == float(lower) if lower == upper else (finite(lower), total, finite(upper)))
    return model


def solve(name: str, registered: type, task: Task) -> Answer:
    """`registered` is the caller's class for the name, which a new process may not know."""
    ends = time.perf_counter() + task.seconds
    from pyomo.environ import SolverFactory, TerminationCondition

    if name not in SolverFactory or SolverFactory.get_class(name) is not registered:
        SolverFactory.register(name)(registered)
    solver, model, matrix = SolverFactory(name), _model(task), task.matrix
    seconds = max(1, int((1 - _SPARE_SHARE) * min(ends - time.perf_counter(), 1e6) - _SPARE_SECONDS))
    keywords: dict[str, Any] = {"load_solutions": False}
    if task.start is not None and getattr(solver, "warm_start_capable", bool)():
        keywords["warmstart"] = True
    if own := next((options for known, options in _OPTIONS.items() if known in name), None):
        solver.options[own[0]], solver.options[own[1]] = seconds, 0
    else:
        keywords["timelimit"] = seconds
    results = solver.solve(model, **keywords)
    ending, is_whole = results.solver.termination_condition, not task.should_stop()
    if ending == TerminationCondition.infeasible:
        return Answer("infeasible" if is_whole else "stopped")
    expected = ("optimal", "maxTimeLimit", "feasible", "userInterrupt", "intermediateNonInteger")
    if is_whole and ending not in [TerminationCondition[each] for each in expected]:
        raise SolverFailure(f"it ended with: {ending}")
    answer = Answer("optimal" if ending == TerminationCondition.optimal and is_whole else "stopped")
    if len(results.solution) and ending != TerminationCondition.intermediateNonInteger:
        results.solver.status = "ok"
        model.solutions.load_from(results)
        answer.values = np.array([x.value or 0.0 for x in model.x.values()], dtype=float)
    # "Optimal" may mean within some gap, so only the solver's own bound counts.
    if isinstance(bound := results.problem.lower_bound, int | float) and math.isfinite(bound):
        answer.bound = bound / task.scale + matrix.offset
    return answer
