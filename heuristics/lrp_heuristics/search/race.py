"""The whole search: shortlist sets of depots, race them, move between them, then deepen the best."""

import math
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import numpy as np

from ..budget import Budget
from ..plans.siting import Siting
from ..plans.snapshots import Candidate, snapshot_of, to_routes, to_stored
from ..problem import Problem, Route
from .annealing import Annealer, Outcome, Trial
from .recombination import RoutePool

# Paced by iterations, a round has this many runs whatever the threads, so that a seed gives one plan everywhere.
_REPEATABLE_WIDTH = 2
# Iterations for each job.
_GLANCE, _PROBE, _DEEP = 50, 60, 3000
_FEW_JOBS = 20  # so few that fresh starts find more than reheating does


def search(problem: Problem, budget: Budget, seed: int, threads: int, start: Sequence[Route] = ()) -> None:
    """Report better and better plans to the budget until it is spent."""
    with ThreadPoolExecutor(threads) as workers:
        _Race(problem, budget, seed, threads, workers).run(start)


def polish(
    problem: Problem, budget: Budget, seed: int, threads: int, start: Sequence[Route] = (), heat: float = 0.02
) -> None:
    """Local search from a plan: its depots, and by default hardly a step uphill."""
    plan = Candidate(math.inf, snapshot_of(to_stored(problem, route) for route in start))
    effort = budget.iterations or budget.seconds
    if best := Annealer(problem, budget).run(Trial(plan.depots, plan, heat), effort, (seed,)).best:
        budget.report(best.cost, lambda: to_routes(problem, best.snapshot))


class _Race:
    def __init__(self, problem: Problem, budget: Budget, seed: int, threads: int, workers: ThreadPoolExecutor) -> None:
        self.problem, self.budget, self.seed, self.workers = problem, budget, seed, workers
        self.width = threads if budget.iterations is None else _REPEATABLE_WIDTH
        self.annealer, self.pool = Annealer(problem, budget), RoutePool(problem)
        self.archive: dict[frozenset[int], Candidate] = {}
        self.tried: set[frozenset[int]] = set()
        self.serial = count()
        self.pace = 1.0 if budget.iterations is not None else 7e-6  # effort for one iteration

    def run(self, start: Sequence[Route]) -> None:
        given = Candidate(math.inf, snapshot_of(to_stored(self.problem, route) for route in start)) if start else None
        everywhere = frozenset(np.flatnonzero(self.problem.depots["max_routes"]).tolist())
        self.round([Trial(None, given, 0.1, is_strict=True)], 0.0)
        self.round(
            [Trial(None, given), Trial(everywhere)],
            min(self.effort_for(10), self.effort_until(self.budget.progress + 0.1, 2)),
        )
        if len(everywhere) > 1 and not self.budget.is_spent:
            self.choose_depots(everywhere)
        for entrants, until in ((8, 0.52), (4, 0.66)):
            leaders = self.leaders(entrants, 0.015)
            self.deepen(leaders, until)
        for until in (0.82, 0.97):
            self.deepen(self.leaders(2, 0.002), until - 0.035)
            self.recombine(until)
        while not self.budget.is_spent:
            self.deepen(self.leaders(1, 0.0), 1.0, heat=0.06)

    def choose_depots(self, everywhere: frozenset[int]) -> None:
        best = next(iter(self.leaders(1, 0.0)), None)
        routes = len(to_routes(self.problem, best.snapshot)) if best else len(self.problem.jobs) // 5
        siting = Siting(self.problem, max(1, routes), self.annealer.scales.missing_price)
        entrants = int(np.clip(self.effort_until(0.14, 1, parallel=True) / self.effort_for(_GLANCE), 2, 64))
        shortlist = siting.shortlist(best.depots if best else everywhere, 3 * entrants, 1 + entrants // 20, self.seed)
        field = shortlist[:entrants]
        self.round([Trial(depots) for depots in field], min(self.effort_until(0.14, len(field)), self.effort_for(400)))
        leaders = self.leaders(max(2, entrants // 6), 0.03)
        self.round([Trial(each.depots, each, 0.3) for each in leaders], self.effort_until(0.2, len(leaders)))
        while self.budget.progress < 0.4 and not self.budget.is_spent and self.probe(siting, shortlist):
            pass

    def probe(self, siting: Siting, shortlist: list[frozenset[int]]) -> bool:
        """Try the most promising new sets near the leaders, annealing only where the change is felt."""
        options: dict[frozenset[int], tuple[float, Candidate]] = {}
        for leader in self.leaders(3, 0.005):
            offset = leader.cost - siting.cost(leader.depots)
            for depots in (*siting.moves(leader.depots), *shortlist):
                if depots not in self.tried and siting.allows(depots):
                    promise = offset + siting.cost(depots) + 0.001 * leader.cost * len(depots ^ leader.depots)
                    if promise < min(options.get(depots, (math.inf,))[0], 1.1 * leader.cost):
                        options[depots] = promise, leader
        chosen = sorted(options, key=lambda depots: options[depots][0])[: 2 * self.width]
        trials = [Trial(each, options[each][1], 0.25, self.affected(each, options[each][1].depots)) for each in chosen]
        if trials:
            share = np.mean([len(trial.focus) for trial in trials if trial.focus is not None]) / len(self.problem.jobs)
            self.round(trials, min(self.effort_for(2 * _PROBE * share), self.effort_until(0.42, len(trials))))
        return bool(trials)

    def affected(self, new: frozenset[int], old: frozenset[int]) -> np.ndarray:
        """The jobs that have a changed depot among their three nearest."""
        depots = np.array(sorted(new | old))
        nearest = np.argsort(self.problem.incoming[self.problem.jobs["node"][:, None], depots], axis=1)[:, :3]
        return np.flatnonzero(np.isin(depots[nearest], list(new ^ old)).any(axis=1))

    def deepen(self, leaders: list[Candidate], until: float, heat: float = 0.5) -> None:
        """Share the budget up to a point among the leaders, in runs no longer than still pays."""
        if self.budget.is_spent or self.budget.progress >= until:
            return
        longest = self.effort_for(min(_DEEP, 30 * len(self.problem.jobs)))
        runs = max(len(leaders), math.ceil(self.effort_until(until, 1, parallel=True) / longest))
        runs = math.ceil(runs / self.width) * self.width
        batch = self.width * math.ceil(max(1, len(leaders)) / self.width)
        for first in range(0, runs, batch):
            trials = []
            for number in range(first, min(runs, first + batch)):
                leader = self.archive[leaders[number % len(leaders)].depots] if leaders else None
                if leader is None or (len(self.problem.jobs) <= _FEW_JOBS and number % 3 == 2):
                    trials.append(Trial(None, heat=2.0))
                else:
                    trials.append(Trial(leader.depots, leader, heat, sample_routes=True))
            self.round(trials, self.effort_until(until, runs - first))
            if self.budget.is_spent:
                return

    def recombine(self, until: float) -> None:
        budget = self.budget
        for best in self.leaders(1, 0.0) if not (budget.is_spent or self.problem.may_fail) else ():
            seconds = budget.seconds - budget.elapsed if budget.iterations is not None else self.effort_until(until, 1)
            if seconds > 0 and (plan := self.pool.recombine(best, seconds, budget)):
                self.round([Trial(best.depots, plan, 0.02)], 0.0)

    def leaders(self, most: int, margin: float) -> list[Candidate]:
        ranked = sorted(self.archive.values(), key=lambda candidate: candidate.cost)[:most]
        return [each for each in ranked if each.cost <= ranked[0].cost * (1 + margin)]

    def effort_for(self, iterations_a_job: float) -> float:
        return self.pace * max(400.0, iterations_a_job * len(self.problem.jobs))

    def effort_until(self, progress: float, runs: int, parallel: bool = False) -> float:
        """The effort for each of some runs that end at this progress; with `parallel`, that of all threads summed."""
        share = max(0.0, progress - self.budget.progress)
        if self.budget.iterations is not None:
            return share * self.budget.iterations / max(1, runs)
        return share * self.budget.seconds * (self.width if parallel else 1) / max(1, math.ceil(runs / self.width))

    def round(self, trials: Iterable[Trial], effort: float) -> None:
        def run(trial: Trial, number: int) -> Outcome:
            if number and self.budget.out_of_time:
                return Outcome()
            return self.annealer.run(trial, effort, (self.seed, number))

        trials = list(trials)
        self.tried.update(trial.depots for trial in trials if trial.depots is not None)
        for outcome in self.workers.map(run, trials, self.serial):
            self.budget.done += outcome.iterations
            if self.budget.iterations is None and outcome.iterations > 1000:
                self.pace = outcome.seconds / outcome.iterations
            self.pool.add(sorted(outcome.routes))
            if best := outcome.best:
                self.keep(best)

    def keep(self, plan: Candidate) -> None:
        if plan.depots not in self.archive or plan.cost < self.archive[plan.depots].cost:
            self.archive[plan.depots] = plan
        self.budget.report(plan.cost, lambda: to_routes(self.problem, plan.snapshot))
