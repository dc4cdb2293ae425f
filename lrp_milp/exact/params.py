"""The parameters of branch-cut-and-price. None bears on the truth of a bound; tests vary them to force each part."""

from dataclasses import dataclass

from ..problem.crisp.problem import CrispProblem

MOST_PAIRS = 20_000_000  # of a visit with a depot or a vehicle type: the duals take several numbers for each
_MOST_GRAPHS = 3000  # for labelling, which keeps a matrix of arcs for each


@dataclass(frozen=True)
class ProofParams:
    # The tree and the master
    most_bytes: int = 1_500_000_000  # in open nodes, so that a proof stays under 4 GB
    most_dense_rows: int = 900  # a dense inverse with more outgrows the processor's cache, and HiGHS is faster
    most_side_rows: int = 150  # with more, each joins the master only when it is violated

    # Labelling
    ng_size: int = 5  # at first: larger ng-sets give fewer cycles, and many more labels
    most_labels: int = 1_200_000  # in each of a thread's two stores: 440 MB when both are full
    dear_labels: int = 20_000  # with more, pricing outweighs the LP, and a stability centre pays
    degenerate_support: float = 1.4  # routes in use for each visit: with more, the duals are steady without a centre
    bounded_labels: int = 30_000  # on a graph with more, completion bounds save more labels than they take
    time_ruled: float = 0.6  # labels meet at a time if it allows fewer than so many times the stops that the load does

    # Cuts
    capacity_cuts: bool = True
    rank1_cuts: bool = True
    depot_cuts: bool = True
    knapsack_cuts: bool = True
    easy_labels: int = 60_000  # with more, further rank-1 cuts would cost pricing more than they gain
    full_memory_stops: float = 7.0  # on routes no longer, full memory only doubles the labels, if those are few
    node_memory_labels: int = 200  # for each customer: with more, rank-1 cuts remember less, lest pricing stall
    most_listed_depots: int = 12  # undecided ones whose subsets are listed, which makes 4,096

    # Reduced-cost fixing and route enumeration
    fixing_gap: float = 0.04  # a wider gap removes too few arcs to pay for the labels
    fixing_labels: float = 20.0  # fixing is optional, so it gives up at so many times the labels that pricing took
    enumeration_gap: float = 0.015  # a wider gap nearly always holds too many routes
    most_enumerated: int = 150_000  # scanning more is no faster than labelling
    most_in_pool_mip: int = 120  # routes; on more, our own cuts and branching beat HiGHS

    # Branching
    depots_first: float = 0.25  # of the gap: idle depots that would add as much are split off before the dear cuts
    candidates: int = 12  # about so many enter strong branching; more gained nothing
    cluster_candidates: int = 6  # further ones, on the entries to a cluster
    priced_candidates: int = 3  # the best of all those, whose children are priced before one is chosen
    recalled_candidates: int = 2  # the best by their pseudo-costs, whose children are priced too

    # The Lagrangian phase
    lagrangian_phase: bool = False
    lagrangian_branching: bool = True  # on depots and vehicles, before the simplex method takes over
    hands_over: bool = True  # to the simplex method
    most_simplex_visits: int = 1500  # beyond this, neither labelling nor the simplex method ends in useful time
    infeasible_share: float = 0.5  # if more of the q-routes in use are late or break a rule, labelling takes over
    time_first: bool = False  # after q-routes, pricing keeps the clock and ignores the load, as suits long routes
    most_levels: int = 1000  # of the load grid and the time grid; a pass takes time in proportion
    near: int = 10  # arcs into each customer that a heuristic pass tries; good routes seldom take others
    first_ng_size: int = 3  # dynamic ng-sets start small, and grow only where cycles show
    most_ng_size: int = 12  # labels may double with each member
    most_ng_labels: int = 6_000_000  # in a thread's store, at 24 bytes each
    least_cell: int = 16  # customers in a cell: testing a smaller cell costs as much as testing its arcs
    narrowing_from: int = 250  # customers, with which each of several depots first rules some out
    groups: int = 6  # of depots that are first priced as one; fewer groups rule out fewer customers


def is_within_reach(problem: CrispProblem) -> bool:
    return problem.visit_count * (len(problem.depots) + len(problem.vehicle_types)) <= MOST_PAIRS


def allows_labelling(problem: CrispProblem, params: ProofParams) -> bool:
    graphs = len(problem.periods) * len(problem.depots) * len(problem.vehicle_types)
    return problem.visit_count <= params.most_simplex_visits and graphs <= _MOST_GRAPHS
