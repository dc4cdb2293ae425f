"""The independent checker. It reads the instance alone and does its own fuzzy arithmetic."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import accumulate, pairwise

from .errors import InputError, unknown_name
from .fuzzy import ZERO, Fuzzy
from .instance import Customer, Depot, Instance, Vehicle
from .legs import Legs
from .limits import FEASIBILITY_TOLERANCE
from .moments import Moment, clock_error
from .plan import Plan, Route
from .result import CheckedRoute, Costs, DepotLoad, Stop, Unserved, Verdict, Violation
from .values import ByVehicle, in_period


def check_plan(instance: Instance, plan: Plan) -> Verdict:
    """Cost a plan and list every rule that it breaks. A plan that names unknown things is an InputError."""
    return _Checker(instance).check(plan)


def _credibility(pairs: Iterable[tuple[Fuzzy, float]], level: float) -> tuple[float, bool]:
    """Cr{each value <= its limit}, and whether it reaches the level. Level 0 still needs the lowest corners to fit."""
    pairs = [(value, limit * (1 + FEASIBILITY_TOLERANCE)) for value, limit in pairs]
    credibility = min(value.credibility(limit) for value, limit in pairs)
    return round(credibility, 6), credibility >= level and all(value.a <= limit for value, limit in pairs)


class _Checker:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.settings = instance.settings
        self.legs = Legs(instance)
        self.depots = {depot.id: depot for depot in instance.depots}
        self.customers = {customer.id: customer for customer in instance.customers}
        self.vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
        self.depot_node = {name: node for node, name in enumerate(self.depots)}
        self.customer_node = {name: node for node, name in enumerate(self.customers, len(self.depots))}
        self.clock_error = clock_error(instance)
        self.violations: list[Violation] = []

    def check(self, plan: Plan) -> Verdict:
        named = [self.resolve(index, route) for index, route in enumerate(plan.routes)]
        routes = [self.check_route(number, route) for number, route in enumerate(named, 1) if route.customers]
        unserved = self.check_visits(routes)
        self.check_fleet(routes)
        depot_loads = self.check_depot_loads(routes)
        open_depots = self.check_open_depots(routes)
        costs = Costs(
            opening=math.fsum(self.depots[name].opening_cost for name in open_depots),
            fixed=math.fsum(self.vehicles[route.vehicle].fixed_cost for route in routes),
            distance=math.fsum(self.vehicles[route.vehicle].distance_cost * route.distance for route in routes),
            shortage=math.fsum(entry.shortage_cost or 0.0 for entry in unserved),
        )
        on_cost, on_shortage = self.settings.weights
        return Verdict(
            feasible=not self.violations,
            objective=on_cost * (costs.opening + costs.fixed + costs.distance) + on_shortage * costs.shortage,
            violations=self.violations,
            open_depots=open_depots,
            routes=routes,
            costs=costs,
            depot_loads=depot_loads,
            unserved=unserved,
        )

    def violate(self, rule: str, message: str) -> None:
        self.violations.append(Violation(rule=rule, message=message))

    def resolve(self, index: int, route: Route) -> Route:
        """Make sure that every name is known, and fill in a sole vehicle."""
        place = f"routes[{index}]"
        if route.vehicle is None:
            if len(self.vehicles) > 1:
                raise InputError(f"{place}.vehicle: name one of {', '.join(self.vehicles)}")
            route = route.replace(vehicle=self.instance.vehicles[0].id)
        if not 1 <= route.period <= self.instance.periods:
            raise InputError(f"{place}.period: must be between 1 and {self.instance.periods}, found {route.period}")
        for what, names, known in (
            ("depot", [route.depot], self.depots),
            ("vehicle", [route.vehicle], self.vehicles),
            ("customer", route.customers, self.customers),
        ):
            for name in names:
                if name not in known:
                    raise InputError(f"{place}: {unknown_name(what, name, known)}")
        return route

    def check_load(self, rule: str, subject: str, load: Fuzzy, capacity: float, level: float) -> float:
        credibility, fits = _credibility([(load, capacity)], level)
        why = "" if load.is_crisp else f" (credibility {credibility:.6g}, {level:g} needed)"
        if self.settings.load_rule == "ranking":
            fits = load.rank() <= capacity * (1 + FEASIBILITY_TOLERANCE)
            why = "" if load.is_crisp else f" (it ranks as {load.rank():.6g})"
        if not fits:
            self.violate(rule, f"{subject} {load} exceeds the capacity {capacity:.10g}{why}")
        return credibility

    def check_time(self, rule: str, subject: str, moment: Moment, clock: float, later: float = 0.0) -> float:
        """The limit is `later` than a clock time. The two are kept apart, since their sum may lose digits."""
        level, limit = self.settings.time_credibility, clock + later
        credibility, fits = _credibility(moment.against(clock, later + self.clock_error(clock, later)), level)
        if not fits:
            time = moment.outline()
            why = "" if time.is_crisp else f" (credibility {credibility:.6g}, {level:g} needed)"
            self.violate(rule, f"{subject} at {time}, after {limit:.13g}{why}")
        return credibility

    def check_route(self, number: int, route: Route) -> CheckedRoute:
        depot, vehicle = self.depots[route.depot], self.vehicles[str(route.vehicle)]
        customers = [self.customers[name] for name in route.customers]
        label, period = f"route {number}", route.period - 1
        nodes = [self.depot_node[depot.id], *(self.customer_node[name] for name in route.customers)]
        legs = list(pairwise(nodes + nodes[:1]))

        capacity = vehicle.capacity + (1 - self.settings.alpha.get(vehicle.id, 1.0)) * vehicle.overload_tolerance
        loads = _leg_loads(customers, period)
        load_levels = [
            self.check_load(
                "vehicle_capacity",
                f'{label}: leaving "{name}", load',
                load,
                capacity,
                self.settings.vehicle_credibility,
            )
            for name, load in zip((depot.id, *route.customers), loads, strict=True)
        ]

        leaves = depot.window[0] if depot.window else 0.0
        moment, stops = Moment.at(leaves), []
        for customer, leg, load, load_level in zip(customers, legs, loads[1:], load_levels[1:], strict=False):
            opens, closes = customer.window or (0.0, math.inf)
            arrival = moment.after(self.legs.time(vehicle, *leg))
            on_time = self.check_time("window", f'{label}: reaches "{customer.id}"', arrival, closes)
            start = arrival.not_before(opens)
            service = customer.service_time
            moment = start.after(service.values[vehicle.id] if isinstance(service, ByVehicle) else service)
            stops.append(
                Stop(
                    customer=customer.id,
                    arrival=arrival.outline(),
                    start=start.outline(),
                    load=load,
                    load_credibility=load_level,
                    time_credibility=on_time,
                )
            )
        back = moment.after(self.legs.time(vehicle, *legs[-1]))
        back_in_time = self.check_return(label, back, depot, vehicle, period)

        distance = math.fsum(self.legs.distance(*leg) for leg in legs)
        return CheckedRoute(
            **{field: getattr(route, field) for field in Route.model_fields},
            distance=distance,
            cost=vehicle.fixed_cost + vehicle.distance_cost * distance,
            capacity=capacity,
            start_load=loads[0],
            start_time=leaves,
            duration=back.outline(leaves),
            load_credibility=min(load_levels),
            time_credibility=min(back_in_time, *(stop.time_credibility for stop in stops)),
            stops=stops,
        )

    def check_return(self, label: str, back: Moment, depot: Depot, vehicle: Vehicle, period: int) -> float:
        leaves, closes = depot.window or (0.0, math.inf)
        longest = math.inf if vehicle.max_duration is None else in_period(vehicle.max_duration, period)
        availability = in_period(vehicle.availability, period)
        allowed = longest * availability if availability else 0.0
        return min(
            self.check_time("depot_window", f'{label}: is back at "{depot.id}"', back, closes),
            self.check_time("duration", f"{label}: may last {allowed:.10g} but ends", back, leaves, allowed),
        )

    def check_visits(self, routes: list[CheckedRoute]) -> list[Unserved]:
        visits = Counter((route.period, name) for route in routes for name in route.customers)
        unserved = []
        for period in range(1, self.instance.periods + 1):
            for name, customer in self.customers.items():
                if (count := visits[period, name]) > 1:
                    self.violate("repeated_visit", f'"{name}" is visited {count} times in period {period}')
                elif count == 0:
                    cost = None if customer.shortage_cost is None else in_period(customer.shortage_cost, period - 1)
                    unserved.append(Unserved(period=period, customer=name, shortage_cost=cost))
                    if cost is None:
                        self.violate("missing_visit", f'"{name}" is not visited in period {period}')
        return unserved

    def check_fleet(self, routes: list[CheckedRoute]) -> None:
        for (period, kind), used in Counter((route.period, route.vehicle) for route in routes).items():
            count = self.vehicles[kind].count
            if count is not None and used > count:
                self.violate("vehicle_count", f'period {period} uses {used} of "{kind}", but its count is {count}')

    def check_depot_loads(self, routes: list[CheckedRoute]) -> list[DepotLoad]:
        grouped = defaultdict(list)
        for route in routes:
            grouped[route.period, self.depot_node[route.depot]].append(route)
        loads = []
        for (period, node), own in sorted(grouped.items()):
            depot = self.instance.depots[node]
            label = f'depot "{depot.id}" in period {period}'
            if depot.max_routes is not None and len(own) > depot.max_routes:
                self.violate("max_routes", f"{label} has {len(own)} routes, but max_routes is {depot.max_routes}")
            totals = {
                "delivery": sum((route.start_load for route in own), ZERO),
                "pickup": sum((route.stops[-1].load for route in own), ZERO),
            }
            room = math.inf if depot.capacity is None else depot.capacity
            credibility = min(
                self.check_load("depot_capacity", f"{label}: {what}", total, room, self.settings.depot_credibility)
                for what, total in totals.items()
            )
            figures = {"routes": len(own), "capacity": depot.capacity, "credibility": credibility}
            loads.append(DepotLoad(depot=depot.id, period=period, **totals, **figures))
        return loads

    def check_open_depots(self, routes: list[CheckedRoute]) -> list[str]:
        used = {route.depot for route in routes} | set(self.settings.force_open)
        opened = [name for name in self.depots if name in used]
        for name in opened:
            if name in self.settings.force_closed:
                self.violate("force_closed", f'depot "{name}" is forced closed but has routes')
        if self.settings.max_depots is not None and len(opened) > self.settings.max_depots:
            self.violate("max_depots", f"{len(opened)} depots are open, but max_depots is {self.settings.max_depots}")
        return opened


def _leg_loads(customers: list[Customer], period: int) -> list[Fuzzy]:
    """What is still to deliver plus what has been picked up. Subtracting fuzzy numbers would overstate the spread."""
    to_deliver = list(accumulate((in_period(c.delivery, period) for c in reversed(customers)), initial=ZERO))
    picked_up = accumulate((in_period(c.pickup, period) for c in customers), initial=ZERO)
    return [left + taken for left, taken in zip(reversed(to_deliver), picked_up, strict=True)]
