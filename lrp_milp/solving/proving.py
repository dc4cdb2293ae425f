"""The methods `exact` and `routes`: a cheap bound, then the search, then a proof."""

import math
from contextlib import suppress
from statistics import fmean

from ..exact import tree
from ..exact.context import labels_can_follow
from ..exact.radial import radial_bounds
from ..exact.tuning import Tuning
from ..problem.errors import Stopped
from .first_run import await_kernels
from .run import NO_CHOICE, Run
from .scouting import Scout
from .searching import search_for
from .turns import BEFORE_THE_SEARCH, TOWARD_A_PROOF, Terms, Turn

_CHEAP_SHARE = 0.08
_CHEAP_SECONDS = 4.0  # where the route model follows, which soon does better
_SEARCH_SHARE = 0.3
_SECONDS_AT_100 = 8.0  # of search before a proof, by the cube of the visits: a small proof soon finds plans itself
_ONE_DEPOT = 0.4  # of those seconds, where no depots are to be chosen
_FIRST_PLAN_SHARE, _FIRST_PLAN_SECONDS = 0.1, 4.0
_TURN_SECONDS = 0.012  # for each visit: half of it goes to a first proof, and the search needs as much
_PROMISING_GAP = 0.005  # with which a proof is tried after all
_LONG_ROUTE, _VERY_LONG_ROUTE = 11, 22  # stops
_FEW_VISITS = 40  # up to here the search is paced by iterations, so that a seed gives one plan
_START_ROUGHLY_ABOVE, _SPLIT_ROUGHLY_ABOVE = 120, 320  # visits
_MANY_GRAPHS = 40
_ROUGH_ALONE = Tuning(starts_roughly=True, hands_over=False)


def bound_cheaply(run: Run, most_seconds: float = math.inf) -> None:
    run.stage, ends = "first bound", run.clock() + min(_CHEAP_SHARE * run.remaining, most_seconds)
    for bound in radial_bounds(run.problem, lambda: run.should_stop() or run.clock() > ends):
        run.prove("the location bound", bound)


def search_first(run: Run, share: float = _SEARCH_SHARE, most_seconds: float = math.inf) -> None:
    visits = run.problem.visit_count
    if run.options.iterations or visits <= _FEW_VISITS:
        search_for(run, share * run.remaining, run.options.iterations or 150 * visits**2)
    else:
        search_for(run, min(share * run.remaining, _ample_seconds(run), most_seconds))


def _ample_seconds(run: Run) -> float:
    """After so long, the search seldom gains any more."""
    return 0.002 * run.problem.visit_count**2


def _tuning_for(run: Run) -> Tuning:
    """The simplex method is the better start only with few visits, few graphs and few labels."""
    p, is_large = run.problem, run.problem.visit_count > _START_ROUGHLY_ABOVE
    graphs, stops = len(p.depots) * len(p.kinds), [len(tour.stops) for tour in run.tours or ()] or [0]
    has_many_labels = is_large and fmean(stops) >= _LONG_ROUTE
    has_many_labels |= max(stops) >= _VERY_LONG_ROUTE and (graphs > 1 or p.is_timed)
    is_hard = p.visit_count > _FEW_VISITS and (graphs >= _MANY_GRAPHS or has_many_labels)
    is_hard |= p.visit_count > _SPLIT_ROUGHLY_ABOVE
    return Tuning(starts_roughly=is_hard or is_large, splits_roughly=is_hard)


def first_tuning(run: Run) -> Tuning:
    """That of the run's first proof."""
    return _ROUGH_ALONE if run.problem.visit_count > _SPLIT_ROUGHLY_ABOVE else _tuning_for(run)


def branch_cut_and_price(run: Run, tuning: Tuning | None = None) -> None:
    await_kernels(run)
    run.stage = "branch-cut-and-price"
    tree.prove(run.problem, run, run.options.workers, tuning or _tuning_for(run), run.bound or 0.0)


def _take_turn(run: Run, terms: Terms, tuning: Tuning) -> Turn:
    await_kernels(run)
    run.stage, turn = "branch-cut-and-price", Turn(run, terms)
    with suppress(Stopped):
        tree.prove(run.problem, turn, run.options.workers, tuning, run.bound or 0.0, turn.note, Scout(run).look)
    return turn


def prove_then_search(run: Run, tuning: Tuning) -> None:
    """If the proof is plainly out of reach, the last of the time goes to the plan."""
    if _take_turn(run, TOWARD_A_PROOF, tuning).has_ended and not run.is_over():
        search_for(run)


def solve_in_turns(run: Run) -> None:
    """A proof is unlikely. The bound comes early, so that the search can start from its depots and routes."""
    if run.remaining < (needed := _TURN_SECONDS * run.problem.visit_count):
        ample = 10 * math.ceil((run.clock() + needed) / 10 + 1)
        run.notes.append(f"The bound is the cheap one. A time limit of {ample} s would allow a far tighter one.")
        return search_for(run)
    search_for(run, min(_FIRST_PLAN_SHARE * run.remaining, _FIRST_PLAN_SECONDS))
    turn = _take_turn(run, BEFORE_THE_SEARCH, tuning := _ROUGH_ALONE)
    if not run.is_over():
        search_for(run, _ample_seconds(run), sketch=turn.sketch())
    is_promising = run.cost <= (1 + _PROMISING_GAP) * (run.bound or 0.0) and labels_can_follow(run.problem, tuning)
    if is_promising and not run.is_over():
        prove_then_search(run, Tuning(starts_roughly=True, splits_roughly=False))
    if not run.is_over():
        search_for(run, sketch=turn.sketch())


def solve_exactly(run: Run, is_for_bound: bool = False) -> None:
    is_within_reach = tree.is_within_reach(run.problem)
    bound_cheaply(run, _CHEAP_SECONDS if is_within_reach else math.inf)
    run.reason = NO_CHOICE
    if not is_within_reach:
        run.notes.append("The instance is too large for the route model, so the bound is the cheap one.")
        return search_for(run, iterations=run.options.iterations)
    if run.problem.visit_count > _SPLIT_ROUGHLY_ABOVE and not (is_for_bound or run.options.iterations):
        return solve_in_turns(run)
    before_the_proof = _SECONDS_AT_100 * (run.problem.visit_count / 100) ** 3
    before_the_proof *= _ONE_DEPOT if len(run.problem.depots) == 1 else 1
    if not run.has_searched:
        search_first(run, _FIRST_PLAN_SHARE if is_for_bound else _SEARCH_SHARE, before_the_proof)
    if run.is_over():
        return None
    if is_for_bound or run.options.iterations or run.problem.visit_count <= _FEW_VISITS:
        return branch_cut_and_price(run)
    return prove_then_search(run, _tuning_for(run))


def bound_by_routes(run: Run) -> None:
    solve_exactly(run, is_for_bound=True)
