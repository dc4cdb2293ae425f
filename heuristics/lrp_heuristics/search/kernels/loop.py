"""The annealing loop."""

import math
from typing import NamedTuple

from ...chance import uniform
from ...jit import entry, inline
from ...plans.edits import keep_if_best, start_iteration, undo
from ...plans.insertion import insert_pending
from ...plans.measures import breaks_limits, penalised_cost, recount, reprice
from ...plans.refit import refit
from ...plans.rules import has_choice_of_kind
from ...plans.state import State
from ...problem import Problem
from .ruin import ruin

PRICE_FLOOR, PRICE_CEILING = 0.01, 1e7  # times the scale of each price


class Stage(NamedTuple):
    """Once in a period of iterations, each price of each depot rises if its limit is broken, and else falls."""

    temperature: float
    period: int
    step: float  # of the logarithm of a price, upward
    share: float  # of the time, a limit may be broken before its price rises on balance
    group: float  # a depot with more routes may have one broken in so many
    scales: tuple[float, float, float]
    repairs: bool  # every ruin starts at a breach, and the stage ends with the last of them


@inline
def adapted(price: float, broken: float, stage: Stage, scale: float) -> float:
    factor = math.exp(stage.step * (min(1.0, broken) - stage.share) / (1 - stage.share))
    return min(max(price * factor, scale * PRICE_FLOOR), scale * PRICE_CEILING)


@inline
def adapt_prices(s: State, stage: Stage) -> None:
    """A depot where nothing was tried has given no evidence, so its prices stay unless it breaks a limit."""
    for depot in range(len(s.openings)):
        home = s.openings[depot]
        if home.changed > s.totals[0].stamp - stage.period or home.overloaded + home.late + home.overfull:
            groups = max(1.0, home.routes / stage.group)
            home.load_price = adapted(home.load_price, home.overloaded / groups, stage, stage.scales[0])
            home.time_price = adapted(home.time_price, home.late / groups, stage, stage.scales[1])
            home.depot_price = adapted(home.depot_price, float(home.overfull), stage, stage.scales[2])


@inline
def try_once(p: Problem, s: State, stage: Stage) -> None:
    totals = s.totals[0]
    most = penalised_cost(s) - stage.temperature * math.log(1 - uniform(s.stream))
    start_iteration(s)
    ruin(p, s, 1.0 if stage.repairs else s.habits.breach_seed_rate)
    thoroughly = uniform(s.stream) < s.habits.refit_rate
    refits = thoroughly or has_choice_of_kind(p.rules, p)
    insert_pending(p, s, math.inf if refits else most)
    if refits:
        for position in range(totals.routes):
            if s.routes[s.slots[position]].saved == totals.stamp:
                refit(p, s, s.slots[position], thoroughly)
    keep_if_best(p, s)
    if not penalised_cost(s) < most:
        undo(p, s)


@entry
def iterate(p: Problem, s: State, iterations: int, stage: Stage) -> None:
    totals = s.totals[0]
    recount(p, s)
    keep_if_best(p, s)
    for _ in range(iterations):
        if stage.repairs and not breaks_limits(s):
            return
        try_once(p, s, stage)
        if totals.stamp % stage.period == 0:
            adapt_prices(s, stage)
            reprice(s)
