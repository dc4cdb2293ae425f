"""The crisp problem in the form that the compiled heuristics take."""

import numpy as np

from lrp_heuristics.limits.access import Access
from lrp_heuristics.limits.sums import TERM, width_for
from lrp_heuristics.problem import DEPOT, JOB, KIND, Problem, Rules, widened

from ..problem.crisp import CrispProblem
from ..problem.limits import FEASIBILITY_TOLERANCE
from .barred import tamed_matrices

# Half the checker's allowance: a route exactly at its limits fits, and what fits here passes there.
_PADDING = 1 + FEASIBILITY_TOLERANCE / 2
_FAULT = 2.0  # mean amounts: an arc that may not be taken weighs as much as this overload
_SAMPLE_ROWS, _TYPICAL_RANK = 100, 20  # a length as typical as a mean amount is the way to this nearest neighbour


def _records(dtype: np.dtype, **fields: np.ndarray) -> np.ndarray:
    records = np.zeros(len(next(iter(fields.values()))), dtype)
    for name, values in fields.items():
        records[name] = values
    return records


def to_arrays(p: CrispProblem) -> Problem:
    periods, nodes = np.repeat(p.periods, len(p.customers)), np.tile(p.customers, len(p.periods))
    amounts = ("delivery", "pickup", "depot_delivery", "depot_pickup", "shortage")
    matrices, time_matrix = tamed_matrices(p)
    problem = Problem(
        jobs=_records(
            JOB,
            node=nodes,
            period=periods,
            opens=p.opens[nodes],
            closes=p.closes[nodes],
            **{name: getattr(p, name)[periods, nodes] for name in amounts},
        ),
        depots=_records(
            DEPOT,
            max_routes=p.max_routes,
            forced=p.forced_open,
            opening_cost=p.opening_cost,
            capacity=_PADDING * p.depot_capacity,
            opens=p.opens[: len(p.depots)],
        ),
        kinds=_records(
            KIND,
            count=p.count,
            matrix=time_matrix,
            capacity=_PADDING * p.capacity,
            fixed_cost=p.fixed_cost,
            distance_cost=p.distance_cost,
            pace=p.pace / _PADDING,
        ),
        matrices=matrices,
        incoming=matrices[0] if p.is_symmetric else matrices[0].T.copy(),
        service=np.ascontiguousarray(p.service / _PADDING),
        deadline=np.ascontiguousarray(p.deadline),
        customers=len(p.customers),
        max_depots=int(p.max_depots),
        timed=p.is_timed,
        mixed=bool(p.delivery.any() and p.pickup.any()),
    )
    has_rules = p.has_route_rules or p.unit_cost.any() or not p.returns.all() or np.isfinite(p.shift).any()
    return _with_rules(problem, p) if has_rules else problem


def _widened(records: np.ndarray, reals: dict[str, np.ndarray], width: int = 0, **arrays: np.ndarray) -> np.ndarray:
    arrays = {name: np.pad(values, ((0, 0), (0, width - values.shape[1]))) for name, values in arrays.items()}
    dtype = widened(records.dtype, " ".join(reals), " ".join(arrays), width)
    return _records(dtype, **{name: records[name] for name in records.dtype.names or ()}, **reals, **arrays)


def _with_rules(problem: Problem, p: CrispProblem) -> Problem:
    """A sum that passes its limit by what a typical stop adds weighs as much as an overload of one mean amount."""
    sums, jobs, first = p.sums, problem.jobs, len(p.depots)
    visits, width = (jobs["period"], jobs["node"]), width_for(len(sums.fields))
    amount = np.maximum(jobs["delivery"], jobs["pickup"]).mean() or 1.0
    lengths = np.sort(problem.matrices[0, first :: 1 + len(p.customers) // _SAMPLE_ROWS], axis=1)
    typical = sums.amounts[visits].mean(axis=0) + sums.per_length * lengths[:, : 1 + _TYPICAL_RANK].mean()
    by_kind, from_depot, barred = p.access
    rules = Rules(
        access=Access(by_kind, from_depot, np.zeros((0, 0), bool) if barred is None else barred),
        terms=_records(TERM, per_length=sums.per_length, weight=amount / np.where(typical > 0, typical, 1.0)),
        nothing=np.zeros(width),
        shift=np.ascontiguousarray(p.shift),
        fault=float(_FAULT * amount),
        has_choice=bool((by_kind[:first].sum(axis=1) > 1).any()),
    )
    return problem._replace(
        jobs=_widened(jobs, {"handled": p.handled[visits]}, width, sums=sums.amounts[visits]),
        depots=_widened(problem.depots, {"unit_cost": p.unit_cost}),
        kinds=_widened(problem.kinds, {"returns": p.returns}, width, limits=_PADDING * sums.limits),
        rules=rules,
    )
