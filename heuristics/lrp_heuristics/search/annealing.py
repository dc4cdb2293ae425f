"""One annealing run over a given set of depots."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..budget import Budget
from ..chance import new_stream
from ..plans.scales import PRICES, Scales
from ..plans.snapshots import Candidate, StoredRoute, snapshot_of, stored_routes
from ..plans.state import State, empty_state
from ..problem import Problem
from .loop import iterate, store_sound_routes

_CHUNK = 200
_COLD = 0.015
_BREACH_SHARE = 0.6  # of iterations may end with a limit exceeded; above it, the price rises
_PRICE_STEP = 1.12
_STRICT = 1e6
_PRICE_RANGE = 1e7
_SAMPLES = 40


@dataclass(frozen=True)
class Trial:
    depots: frozenset[int] | None  # None lets every depot open at its cost
    start: Candidate | None = None
    heat: float = 0.5  # the first temperature, in mean arcs
    focus: np.ndarray | None = None
    sample_routes: bool = False
    is_strict: bool = False  # breaches start so dear that the first plan is likely to be feasible


@dataclass
class Outcome:
    best: Candidate | None = None
    iterations: int = 0
    seconds: float = 0.0
    routes: set[StoredRoute] = field(default_factory=set)


class Annealer:
    """Holds what all runs on a problem share. Runs may go on in parallel."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.scales = Scales(problem)

    def run(self, trial: Trial, effort: float, seeds: tuple[int, ...]) -> Outcome:
        """Cool from the trial's heat. Effort is in iterations if the budget has an iteration limit, else in seconds."""
        problem, budget, outcome = self.problem, self.budget, Outcome()
        state = self._prepare(trial, seeds)
        start = trial.start.snapshot if trial.start else snapshot_of([])
        prices = (self.scales.prices * (_STRICT if trial.is_strict else 1)).tolist()
        began, progress, sampled = budget.clock(), 0.0, 0.5
        heat = trial.heat * max(1.0, self.scales.lump_heat / Trial.heat) if trial.heat >= Trial.heat else trial.heat
        by_count = budget.iterations is not None
        while True:
            chunk = max(1, min(_CHUNK, math.ceil(effort / 8))) if by_count else _CHUNK
            for name, price in zip(PRICES, prices, strict=True):
                state.totals[name] = price
            temperature = self.scales.arc_cost * heat * (_COLD / heat) ** progress
            breaches = iterate(problem, state, start, chunk, temperature)
            outcome.iterations += chunk
            prices = self._adapt(prices, [count / chunk for count in breaches], state)
            progress = (outcome.iterations if by_count else budget.clock() - began) / max(effort, 1e-9)
            if trial.sample_routes and progress > sampled:
                sampled += 0.5 / _SAMPLES
                store_sound_routes(problem, state, state.journal)
                outcome.routes.update(stored_routes(state.journal))
            if progress >= 1 or budget.out_of_time:
                break
        outcome.seconds = budget.clock() - began
        if math.isfinite(cost := float(state.totals["best"][0])):
            outcome.best = Candidate(cost, state.best[: state.best[0]].copy())
            outcome.routes.update(stored_routes(state.best))
        return outcome

    def _prepare(self, trial: Trial, seeds: tuple[int, ...]) -> State:
        state, depots = empty_state(self.problem, self.scales.neighbours, new_stream(*seeds)), self.problem.depots
        tolls = state.openings["toll"]
        tolls[:] = depots["opening_cost"] if trial.depots is None else np.inf
        tolls[list(trial.depots or ())] = 0
        tolls[depots["forced"] > 0] = 0
        state.totals["missing_price"] = self.scales.missing_price
        if trial.focus is not None and len(trial.focus):
            state.focus[: len(trial.focus)], state.totals["focus"] = trial.focus, len(trial.focus)
        return state

    def _adapt(self, prices: list[float], shares: list[float], state: State) -> list[float]:
        # Until a first feasible plan is found, prices rise faster.
        rise = _PRICE_STEP if math.isfinite(state.totals["best"][0]) else _PRICE_STEP**2
        return [
            min(price * rise, first * _PRICE_RANGE) if share > _BREACH_SHARE else max(price / _PRICE_STEP, first / 300)
            for price, share, first in zip(prices, shares, self.scales.prices.tolist(), strict=True)
        ]
