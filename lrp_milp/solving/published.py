"""The methods `ga`, `hha`, `sa` and `pso`."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

import numpy as np

from lrp_heuristics.papers.setting import SWITCH, Parameter, Setting

from ..problem.errors import InputError, require_known
from ..problem.failures import Demands
from ..problem.features import OPERATING_RULES, used_among
from ..problem.reduction import amount_corners
from ..problem.screening import least_routes
from .arrays import to_arrays
from .run import Run
from .searching import add_expected_cost, budget_for, polish_for

_SWITCHED = dict.fromkeys(("1", "true", "yes"), "on") | dict.fromkeys(("0", "false", "no"), "off")
_POLISH_SHARE = 0.2
_POLISH_ITERATIONS_A_VISIT = 200


def _module(name: str, strengthen: bool) -> Any:
    return import_module(f"lrp_heuristics.{'strengthened' if strengthen else 'papers'}.{name}")


def parameters(name: str, given: Mapping[str, Any], strengthen: bool = True) -> dict[str, Any]:
    """The heuristic's defaults, with the given values checked and in their place."""
    declared = _module(name, strengthen).PARAMETERS
    for key in given:
        require_known(f"parameter of {name}{' as printed' * (not strengthen)}", key, declared)
    return {key: _parsed(key, each, given.get(key, each.default)) for key, each in declared.items()}


def _parsed(key: str, parameter: Parameter, value: Any) -> Any:
    if parameter.choices:
        value = _SWITCHED.get(str(value).lower(), value) if parameter == SWITCH else value
        require_known(key, value, parameter.choices)
        return value
    kind = type(parameter.default)
    try:
        if parameter.least <= float(value) <= parameter.most and kind(float(value)) == float(value) < np.inf:
            return kind(float(value))
    except (TypeError, ValueError, OverflowError):
        pass
    what = "a whole number" if kind is int else "a number"
    raise InputError(
        f"parameter {key}: expected {what} from {parameter.least:g} to {parameter.most:g}, found {value!r}"
    )


def run_published(run: Run, name: str, share: float = 1.0) -> None:
    """Use a share of the time left. Given neither limit, a heuristic runs its default number of iterations."""
    options, module = run.options, _module(name, run.options.strengthen)
    if not options.strengthen and (fields := used_among(run.problem, ("periods", "shortage_cost", *OPERATING_RULES))):
        cause = f"As printed, the encoding of {name} cannot hold this instance's {' and '.join(fields)}."
        raise InputError(f"{cause} Its default form can.")
    params = parameters(name, options.params, options.strengthen)
    run.details |= {"params": params, "form": options.form}
    if not (run.problem.max_routes.any() and run.problem.count.any()):
        run.offer([])
        return
    run.stage, p = name, run.safe_problem
    corners, draws, one_way = _amounts(run, params.get("draws", 0))
    by_clock = options.time_limit is not None and share == 1
    default = module.default_iterations(p.visit_count) if options.strengthen else module.ITERATIONS
    seconds = run.remaining * share * (1 - _POLISH_SHARE * options.polish)
    iterations = options.iterations or (None if by_clock else default)
    with budget_for(run, seconds, iterations, own_ranking=draws.size > 0) as budget:
        problem = to_arrays(p)
        module.run(
            Setting(problem, budget, options.seed, params, p.points, least_routes(p, 0), corners, draws, one_way)
        )
    if options.polish and run.tours and not run.should_stop():
        polish_for(run, _POLISH_ITERATIONS_A_VISIT * p.visit_count)
    if draws.size and share == 1:
        add_expected_cost(run)


def _amounts(run: Run, draws: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Corners for the ranking rule, draws for simulated failures, and in which directions each customer's goods go."""
    instance, p = run.instance, run.problem
    corners = np.stack(
        [amount_corners(instance, field)[:, len(p.depots) :] for field in ("delivery", "pickup")], axis=2
    )
    one_way = corners[..., 3].any(axis=0) @ np.array([1, 2])
    simulates = (corners[..., 0] < corners[..., 3]).any() and (one_way < 3).any()
    demands = Demands(instance, draws if simulates else 0, run.options.seed)
    drawn = np.array([demands.at(period, node) for period in p.periods for node in p.customers])
    is_ranked = instance.settings.load_rule == "ranking" and not run.options.strengthen
    return corners[0] if is_ranked else corners[0, :0], drawn, one_way
