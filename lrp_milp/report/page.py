"""The report: one HTML page that needs no network and runs no script."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from importlib.resources import files

from ..problem.clock_words import clock_time, is_by_clock
from ..problem.fuzzy import Fuzzy
from ..problem.instance import Instance
from ..problem.result import CheckedRoute
from .geometry import Geometry, colour
from .subject import Subject
from .svg import map_svg
from .words import costs_sentence, figure, gap_sentence, percent

_UNFOLDED_ROUTES = 12


def html_page(subject: Subject) -> str:
    title, style = escape(subject.instance.name or "Plan"), (files(__package__) / "page.css").read_text("utf-8")
    geometry, parts = Geometry(subject.instance), [*_summary(subject), *_notes(subject)]
    for period in range(1, subject.instance.periods + 1):
        parts += _period(subject, geometry, period)
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
        f"<title>{title}</title><style>\n{style}</style></head>\n<body><h1>{title}</h1>\n"
        + "\n".join([*parts, *_method(subject)])
        + "\n</body></html>\n"
    )


def _text(text: str, style: str = "") -> str:
    return f'<p class="{style}">{escape(text)}</p>'


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    head = "".join(f"<th>{escape(title)}</th>" for title in header)
    body = "".join("<tr>" + "".join(f"<td>{escape(str(cell))}</td>" for cell in row) + "</tr>" for row in rows)
    return f'<div class="scroll"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'


def _summary(subject: Subject) -> Iterator[str]:
    instance, verdict, result = subject
    figures = {
        "Cost": figure(verdict.objective),
        "Lower bound": figure(verdict.lower_bound),
        "Gap": percent(verdict.gap),
        "Depots open": f"{len(verdict.open_depots)} of {len(instance.depots)}",
        "Routes": len(verdict.routes),
        "Unserved": len(verdict.unserved),
    }
    yield (
        '<div class="figures">'
        + "".join(f"<div>{k}<b>{escape(str(v))}</b></div>" for k, v in figures.items())
        + "</div>"
    )
    if verdict.feasible:
        yield _text(gap_sentence(result if result and result.gap == verdict.gap else verdict), "verdict")
    else:
        yield _text("This plan is not feasible:", "verdict fault")
        yield from (_text(violation.message, "fault") for violation in verdict.violations)
    if result and result.expected_cost is not None:
        yield _text(f"With route failures the expected cost is {figure(result.expected_cost)}.")
    assert verdict.costs is not None
    weights = " and ".join(map(figure, instance.settings.weights))
    yield _text(
        f"{costs_sentence(verdict.costs)}."
        + (f" The weights are {weights}." if instance.settings.weights != (1, 1) else "")
    )


def _notes(subject: Subject) -> Iterator[str]:
    """What was assumed or left out belongs beside the cost, for a reader who never saw the terminal."""
    notes = dict.fromkeys([*(subject.result.notes if subject.result else ()), *subject.instance._reading.notices])
    if notes:
        yield "<h2>Notes</h2><ul>" + "".join(f"<li>{escape(note)}</li>" for note in notes) + "</ul>"


def _period(subject: Subject, geometry: Geometry, period: int) -> Iterator[str]:
    instance, verdict, _ = subject
    ending = f", period {period}" if instance.periods > 1 else ""
    yield f"<h2>Map{ending}</h2>{map_svg(subject, geometry, period)}"
    sketch = " There are no coordinates, so places are laid out by their distances." if geometry.is_sketch else ""
    legend = "Dark squares are open depots, hollow ones stay closed, and red rings are unserved customers."
    yield _text(legend + sketch, "aside")
    depots = [
        (each.depot, each.routes, *map(figure, (each.delivery, each.pickup, each.capacity, each.credibility)))
        for each in verdict.depot_loads
        if each.period == period
    ]
    yield f"<h2>Depots{ending}</h2>" + _table(
        ("Depot", "Routes", "Delivery", "Pickup", "Capacity", "Credibility"), depots
    )
    yield f"<h2>Routes{ending}</h2>"
    yield _text("Figures with slashes are lowest / likeliest / highest. A credibility of 1 is certain.", "aside")
    for number, route in enumerate(verdict.routes, 1):
        if route.period == period:
            yield _route(instance, number, route, len(verdict.routes) <= _UNFOLDED_ROUTES)
    unserved = [(each.customer, figure(each.shortage_cost)) for each in verdict.unserved if each.period == period]
    yield f"<h2>Unserved{ending}</h2>"
    yield _table(("Customer", "Shortage cost"), unserved) if unserved else _text("Every customer is served.")


def _route(instance: Instance, number: int, route: CheckedRoute, is_unfolded: bool) -> str:
    by_clock = is_by_clock(instance)

    def moment(time: Fuzzy) -> str:
        clocks = map(clock_time, dict.fromkeys(time.corners))
        return " / ".join(clocks) if by_clock else figure(time)

    leaves = Fuzzy.of(route.start_time)
    rows = [(route.depot, "", moment(leaves), figure(route.start_load), "", "")]
    for stop in route.stops:
        levels = figure(stop.load_credibility), figure(stop.time_credibility)
        rows.append((stop.customer, moment(stop.arrival), moment(stop.start), figure(stop.load), *levels))
    rows.append((route.depot if route.returns else "Ends here", moment(leaves + route.duration), "", "", "", ""))
    leaving = f", leaves at {moment(leaves)}" * (route.departure == "flexible") + ", does not return" * (
        not route.returns
    )
    facts = (
        f"{route.vehicle} from {route.depot}{leaving}, {len(route.stops)} stop{'s' * (len(route.stops) > 1)}, "
        f"distance {figure(route.distance)}, cost {figure(route.cost)}; credibility {figure(route.load_credibility)} "
        f"for the capacity of {figure(route.capacity)}, {figure(route.time_credibility)} for times"
    )
    table = _table(("Stop", "Arrives", "Starts", "Load on leaving", "Load credibility", "Time credibility"), rows)
    summary = f'<i style="background:{colour(number - 1)}"></i><b>Route {number}</b>: {escape(facts)}'
    content = f"<summary>{summary}</summary>{table}{_limits(instance, route)}"
    return f'<details id="route-{number}"{" open" * is_unfolded}>{content}</details>'


def _limits(instance: Instance, route: CheckedRoute) -> str:
    """What the route uses of its vehicle's further limits."""
    vehicle = next(each for each in instance.vehicles if each.id == route.vehicle)
    own = [("distance", route.distance, vehicle.max_distance), ("stops", len(route.stops), vehicle.max_stops)]
    uses = [f"{name} {figure(used)} of {figure(limit)}" for name, used, limit in own if limit is not None]
    for name, load in route.loads.items():
        limit = vehicle.load_limits.get(name)
        uses.append(f"{name} {figure(load)}" + ("" if limit is None else f" of {figure(limit)}"))
    return _text(f"Uses {', '.join(uses)}.", "aside") if uses else ""


def _method(subject: Subject) -> Iterator[str]:
    settings, result = subject.instance.settings, subject.result
    levels = settings.vehicle_credibility, settings.depot_credibility, settings.time_credibility
    text = "Least credibilities: {:g} for vehicles, {:g} for depots and {:g} for times.".format(*levels)
    if settings.optimism != 0.5:
        text += f" In place of credibility, the measure is {settings.optimism:g} of possibility and the rest necessity."
    if result:
        text += f" Found by lrp-milp with the method {result.method} in {result.run_time or 0:.1f} s."
    yield _text(text, "aside")
