"""Figures and verdicts in words, the same in every output."""

from ..problem.fuzzy import Fuzzy
from ..problem.result import Costs, Outcome, Result


def figure(value: float | Fuzzy | None) -> str:
    if value is None:
        return "-"
    if isinstance(value, Fuzzy):
        points = value.to_json()
        return " / ".join(map(figure, points if isinstance(points, list) else [points]))
    return f"{value:.2f}".rstrip("0").rstrip(".") if abs(value) >= 10 else f"{value:.4g}"


def costs_sentence(costs: Costs) -> str:
    return "Costs: " + ", ".join(f"{name} {figure(cost)}" for name, cost in costs.to_dict().items())


def percent(share: float | None) -> str:
    if share is None:
        return "-"
    return "<0.01%" if 0 < share < 5e-5 else f"{100 * share:.2f}%"


def gap_sentence(outcome: Outcome) -> str:
    if isinstance(outcome, Result) and outcome.status == "infeasible":
        return f"It is proven that there is no plan. {outcome.reason}"
    if isinstance(outcome, Result) and outcome.minimised == "model" and outcome.model_objective is not None:
        proof = "is proven optimal" if outcome.status == "optimal" else f"has the bound {figure(outcome.model_bound)}"
        return f'The model\'s objective "{outcome.objective_name}" is {figure(outcome.model_objective)}, and {proof}.'
    if outcome.objective is None or (outcome.gap is None and outcome.lower_bound is not None):
        if outcome.lower_bound is not None:
            return f"No plan can cost less than {figure(outcome.lower_bound)}."
        return "No plan was found, and it is not proven that there is none. Allow more time, or use the method auto."
    if outcome.gap is None:
        return "No lower bound was computed, so it is not known how far this plan is from the best."
    if isinstance(outcome, Result) and outcome.minimised == "expected" and outcome.status != "optimal":
        return f"No plan can cost less than {figure(outcome.lower_bound)}, even before its route failures are counted."
    if outcome.gap == 0:
        return "This plan is proven optimal: no plan costs less."
    return (
        f"No plan can cost less than {figure(outcome.lower_bound)}, "
        f"so a better one would save at most {percent(outcome.gap)}."
    )
