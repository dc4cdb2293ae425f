"""The `vehicle-flow` formulation."""

from .depots import assign_to_one_depot, define_depots, limit_depot_loads, share_depot_along_arcs, use_assigned_depot
from .layout import Layout
from .loads import conserve_load_flows
from .patterns import choose_patterns
from .routing import define_arcs, leave_as_entered, limit_fleet, minimise_cost, visit_each_customer_once
from .times import limit_route_duration
from .vehicles import assign_through_vehicles, strengthen_vehicles

REFUSES = ("customer window", "periods", "shortage_cost")


def build(m: Layout) -> None:
    """Zaker, Kheirkhah and Tavakkoli-Moghaddam (2018): pickups and deliveries, with fuzzy times for each vehicle."""
    define_arcs(m, per_vehicle=True)
    define_depots(m)
    minimise_cost(m)  # (1)
    visit_each_customer_once(m)  # (2)
    leave_as_entered(m)  # (3)
    limit_fleet(m)  # (4)
    conserve_load_flows(m)  # (5)-(15)
    assign_to_one_depot(m)  # (16)
    assign_through_vehicles(m)  # (17)
    limit_route_duration(m)  # (18), linearised as (38)
    limit_depot_loads(m)  # (19), (20)
    use_assigned_depot(m)  # (21), (22)
    share_depot_along_arcs(m)  # (23)
    strengthen_vehicles(m, has_assignment_rows=True)
    choose_patterns(m)
