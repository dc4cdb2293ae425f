"""A sketch for the search where there is no time for the route model: facility location, relaxed."""

import numpy as np

from lrp_heuristics.plans.state import nearest_customers
from lrp_heuristics.problem import Problem
from lrp_heuristics.search.sketch import Sketch

from ..exact.location import estimated_location
from .run import Run

_SHARE = 0.1
_STEPS = 120
_MEMORY = 0.93  # single steps open depots all or nothing; their average comes near the relaxation's values


def location_sketch(run: Run, problem: Problem, seconds: float) -> Sketch:
    """It takes a small share of the seconds that the search has."""
    ends = run.clock() + _SHARE * seconds
    location = estimated_location(run.problem, nearest_customers(problem)[:, 1:3])
    opened, weight = np.zeros(len(problem.depots)), 0.0
    for step, _ in enumerate(location.ascend(), 1):
        opened, weight = _MEMORY * opened + location.latest.opened, _MEMORY * weight + 1
        if step == _STEPS or run.clock() > ends or run.should_stop():
            break
    return Sketch(opened / weight, np.zeros(len(opened)), 0.0, [])
