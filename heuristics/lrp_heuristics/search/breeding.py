"""Generation after generation, each by one recipe. The recipes share the effort by what they have lately gained."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from ..plans.snapshots import Candidate
from .annealing import Trial
from .children import Children
from .trials import LEAST_JOBS, Trials
from .tuning import Breeding, Recipe

_QUICK_BROOD, _ANNEALED_BROOD = 10, 2  # children for each thread, so that few threads wait for the last
_MOST_GROWTH = 8.0
_RELAPSE = -4  # steps of growth, after a gain
_MOST_SHARE = 0.2  # of what is left of the budget, for one generation


@dataclass
class _Line:
    recipe: Recipe
    beget: Callable[[Candidate], Trial | None]
    stretch: float = 1.0  # of the recipe's sweeps
    gain: float = 0.0  # these two fade
    effort: float = 1e-9
    due: float = 0.0  # the effort so far, over the line's share: the lowest is next

    def record(self, gain: float, effort: float, breeding: Breeding) -> None:
        """A recipe that gains nothing anneals for longer next time."""
        self.gain, self.effort = breeding.memory * self.gain + gain, breeding.memory * self.effort + effort
        self.stretch = min(_MOST_GROWTH, max(1.0, self.stretch * breeding.growth ** (_RELAPSE if gain else 1)))


def breed(trials: Trials, children: Children) -> None:
    """Until the budget is spent."""
    budget, breeding, began = trials.budget, trials.tuning.breeding, trials.budget.progress
    lines = [
        _Line(breeding.cross, children.crossed),
        _Line(breeding.annealed_cross, children.crossed),
        _Line(breeding.reheat, children.reheated),
        _Line(breeding.fresh, children.fresh),
    ]
    if len(children.proposals.siting.usable) > 1:
        lines += [_Line(breeding.move, children.moved), _Line(breeding.annealed_move, children.moved)]
    lines = [line for line in lines if line.recipe.share]
    while not budget.is_spent:
        line, done, elapsed = min(lines, key=lambda each: each.due), budget.done, budget.elapsed
        gain = _generation(trials, children, line, (1 - budget.progress) / max(1e-9, 1 - began))
        if budget.done == done:
            budget.done += trials.sweep
            line.due = max(each.due for each in lines) + 1e-6  # it has nothing to try until the others have had a turn
            continue
        effort = budget.elapsed - elapsed if budget.iterations is None else budget.done - done
        line.record(gain, effort, breeding)
        yields = sum(each.gain / each.effort for each in lines)
        earned = line.gain / line.effort / yields if yields else line.recipe.share
        line.due += max(effort, 1e-6) / (breeding.trust * earned + (1 - breeding.trust) * line.recipe.share)


def _generation(trials: Trials, children: Children, line: _Line, left: float) -> float:
    """Tells how much the surviving children gain on their fathers."""
    population, recipe, brood = children.population, line.recipe, list[tuple[Candidate, Trial]]()
    size = trials.width * (_ANNEALED_BROOD if recipe.sweeps else _QUICK_BROOD)
    most = _MOST_SHARE * trials.sweeps_left * trials.sweep / size
    for _ in range(size):
        if trial := line.beget(father := population.parent(children.rng)):
            jobs = trials.sweep if trial.focus is None else max(LEAST_JOBS, len(trial.focus))
            iterations = math.ceil(min(most, line.stretch * recipe.sweeps * jobs))
            brood.append((father, replace(trial, iterations=iterations, heat=recipe.heat, cold=children.breeding.cold)))
    brood.sort(key=lambda pair: -pair[1].iterations)
    outcomes = trials.run([trial for _, trial in brood])
    born = [(father, outcome.best) for (father, _), outcome in zip(brood, outcomes, strict=True) if outcome.best]
    population.admit([child for _, child in born], left)
    return sum(max(0.0, father.cost * (1 - 1e-9) - child.cost) for father, child in born if child in population.members)
