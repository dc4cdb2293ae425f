"""`--objective expected`: the search minimises planned cost plus the expected cost of route failures."""

import numpy as np

from lrp_heuristics.search.whole import search

from ..problem.errors import InputError
from ..problem.sampling import draw
from ..problem.values import in_period
from .arrays import to_arrays
from .options import search_seconds
from .proving import bound_cheaply, solve_exactly
from .run import Run
from .searching import add_expected_cost, budget_for

_QUANTILES = (np.arange(200) + 0.5) / 200


def minimise_expected_cost(run: Run) -> None:
    """Failures cost no less than nothing, so a bound on the planned cost is one on the expected cost too."""
    p, options, level = run.safe_problem, run.options, run.instance.settings.vehicle_credibility
    if (p.delivery.any(axis=1) & p.pickup.any(axis=1)).any():
        raise InputError("The objective expected needs deliveries alone or pickups alone in each period.")
    if level > 0.5:
        run.notes.append(f"vehicle_credibility {level:g} still limits each load. At 0, cost alone decides.")
    seconds, proves = run.remaining, options.method != "search"
    if proves:
        bound_cheaply(run)
        seconds = min(run.remaining / 2, search_seconds(p.visit_count))
    run.stage, problem = "search", to_arrays(p)._replace(may_fail=True)
    amounts = [in_period(c.delivery, t) + in_period(c.pickup, t) for t in p.periods for c in run.instance.customers]
    moments = [(values.mean(), values.var()) for values in (draw(amount, _QUANTILES) for amount in amounts)]
    problem.jobs["mean"], problem.jobs["variance"] = np.transpose(moments)
    with budget_for(run, seconds, options.iterations, own_ranking=True) as budget:
        search(problem, budget, options.seed, options.workers, run.tours or ())
    add_expected_cost(run)
    if proves and not run.is_over():
        run.stage, planned = "bounding the planned cost", run.branch(run.instance, run.remaining)
        if run.tours is not None:
            planned.offer(run.tours)
        planned.attempt(solve_exactly)
        run.reason = planned.reason
        run.prove("the planned cost", planned.bound or 0.0)
        if run.tours is None and planned.tours is not None:
            run.offer(planned.tours)
            add_expected_cost(run)
