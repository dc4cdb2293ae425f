"""The method `milp`: a Pyomo formulation, solved from the run's best plan."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..models import catalogue, solvers
from ..models.cuts import add_root_cuts, forbid
from ..models.layout import Layout
from ..models.matrix import Answer, Matrix, SolverFailure, Task
from ..models.patterns import fixed_riders, patterns_alone
from ..problem.crisp import Tour
from .run import SOLVER_TOLERANCE, Run

_ROOT_SHARE = 0.3
_RESCALE_BELOW = 10.0
_NO_SOLUTION = "The model has no solution: no plan meets all limits together."


def build_layout(run: Run) -> Layout:
    run.stage, name = "building the model", run.options.formulation or "flow"
    layout = catalogue.build(run.problem, name, run.options.strengthen, run.should_stop)
    run.details["formulation"] = name
    if run.options.strengthen and not layout.patterns:
        run.stage = "root cuts"
        add_root_cuts(layout, _ROOT_SHARE * run.remaining, lambda bound: run.prove("the LP", bound * (1 - 1e-6)))
    return layout


def solve_milp(run: Run) -> None:
    layout = build_layout(run)
    if not run.is_over():
        solve_layout(run, layout)


def solve_layout(run: Run, layout: Layout, proves: bool = True) -> None:
    """Solve until the solver's optimum passes the checker.

    It can fail under the ranking rule, where the model is a relaxation, or by a load within the solver's tolerance.
    """
    solver = run.stage = run.details["solver"] = run.options.solver
    if layout.patterns and proves:
        _solve_patterns_first(run, layout)
    typical = run.cost if run.verdict else None
    while not run.is_over():
        task, answer = _call_solver(run, layout, typical, proves)
        if answer.status == "infeasible":
            return run.prove_infeasible(solver, _NO_SOLUTION)
        if answer.values is None:
            return
        verdict = run.offer(tours := layout.tours())
        if answer.status != "optimal" or (verdict.feasible and not proves):
            return
        if not verdict.feasible:
            forbid(layout, _culprits(run, tours))
        elif 0 < verdict.objective * task.scale < _RESCALE_BELOW and typical != verdict.objective:
            typical = verdict.objective
        else:
            agrees = abs(verdict.objective - answer.bound) <= 10 * SOLVER_TOLERANCE * verdict.objective
            return run.prove(solver, min(run.cost, verdict.objective) if agrees else answer.bound)


def _solve_patterns_first(run: Run, layout: Layout) -> None:
    """Bound by the patterns alone, then find the arcs for the patterns chosen. The two mostly meet.

    On the whole model, a solver spends its time on arcs that are fractional to no gain.
    """
    with patterns_alone(layout):
        task, answer = _call_solver(run, layout, run.cost if run.verdict else None, proves=True, has_plans=False)
    if answer.status == "infeasible":
        return run.prove_infeasible(run.options.solver, _NO_SOLUTION)
    if answer.status == "optimal" and answer.bound * task.scale >= _RESCALE_BELOW:
        run.prove(run.options.solver, answer.bound)
    if answer.values is not None and not run.is_over():
        with fixed_riders(layout):
            if _call_solver(run, layout, answer.bound, proves=False)[1].values is not None:
                run.offer(layout.tours())


def _call_solver(
    run: Run, layout: Layout, typical: float | None, proves: bool, has_plans: bool = True
) -> tuple[Task, Answer]:
    """One call, from the run's best plan. Its solution is left in the model's variables."""
    matrix = Matrix(layout.model)
    task = Task(matrix, run.remaining, seed=run.options.seed, should_stop=run.is_over)
    if run.tours is not None:
        layout.set_start(run.tours)
        task.start = matrix.values()
        if proves:
            matrix.drop_dearer_than(run.cost)
    task.scale = matrix.cost_scale(typical)
    if has_plans:
        task.on_solution = partial(_offer_values, run, layout, matrix)
    if proves:
        task.on_bound = partial(_prove_scaled, run, task.scale)
    answer = solvers.find(run.options.solver)(task)
    run.details.setdefault("warm_start_accepted", answer.start_accepted)
    task.on_bound(answer.bound)
    if answer.values is not None:
        matrix.load(answer.values)
    return task, answer


def _offer_values(run: Run, layout: Layout, matrix: Matrix, values: np.ndarray) -> None:
    run.offer(layout.tours(matrix.reader(values)))


def _prove_scaled(run: Run, scale: float, bound: float) -> None:
    """The solver's tolerances are absolute, so its bound is cut by what they come to in our units."""
    run.prove(run.options.solver, bound * (1 - SOLVER_TOLERANCE) - 1e-5 / scale)


def _culprits(run: Run, tours: Sequence[Tour]) -> Sequence[Tour]:
    """A few of the routes that cannot be in one plan."""

    def clash(some: Sequence[Tour]) -> bool:
        return any(violation.rule != "missing_visit" for violation in run.check(some).violations)

    if not clash(tours):
        raise SolverFailure("its solution leaves out customers that must be visited")
    culprits = list(tours)
    for tour in tours:
        if clash(rest := [other for other in culprits if other != tour]):
            culprits = rest
    return culprits
