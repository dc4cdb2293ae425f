"""The crisp problem in the form that the compiled heuristics take."""

import numpy as np

from lrp_heuristics.problem import DEPOT, JOB, KIND, Problem

from ..problem.crisp import CrispProblem
from ..problem.limits import FEASIBILITY_TOLERANCE
from .barred import tamed_matrices

# Half the checker's allowance: a route exactly at its limits fits, and what fits here passes there.
_PADDING = 1 + FEASIBILITY_TOLERANCE / 2


def _records(dtype: np.dtype, **fields: np.ndarray) -> np.ndarray:
    records = np.zeros(len(next(iter(fields.values()))), dtype)
    for name, values in fields.items():
        records[name] = values
    return records


def to_arrays(p: CrispProblem) -> Problem:
    periods, nodes = np.repeat(p.periods, len(p.customers)), np.tile(p.customers, len(p.periods))
    amounts = ("delivery", "pickup", "depot_delivery", "depot_pickup", "shortage")
    matrices, time_matrix = tamed_matrices(p)
    return Problem(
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
