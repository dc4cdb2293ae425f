"""Rank-1 cuts with multipliers of a half (Jepsen et al. 2008) and limited memory (Pecin et al. 2017).

The routes of a plan make at most (k - 1) / 2 pairs of visits to a set of k customers, for k = 1, 3 or 5.
"""

import numpy as np

from .rows import Counts, Row
from .solution import Solution

_LEAST_VIOLATION = 0.03
_SETS_A_CUSTOMER = 4
_TRIPLES_A_CUSTOMER = 12
_TRIPLES_TO_GROW = 150

Violated = dict[tuple[int, ...], float]


def subset_cuts(solution: Solution, period: int, most: int, full_memory: bool) -> list[Row]:
    network, visits, shares = solution.network, solution.visits[:, :-1], solution.shares
    repeats = shares @ (visits // 2)
    sets: list[tuple[int, ...]] = [(int(customer),) for customer in np.flatnonzero(repeats > 1e-4)[:most]]
    once = np.minimum(visits, 1)
    triples = _triples(once, shares)
    violated = triples | _quintuples(once, shares, sorted(triples, key=triples.__getitem__)[-_TRIPLES_TO_GROW:])
    uses = np.zeros(network.size)
    for members in sorted(violated, key=lambda each: -violated[each] / len(each) ** 0.5):
        if len(sets) < most and violated[members] > _LEAST_VIOLATION and uses[list(members)].max() < _SETS_A_CUSTOMER:
            sets.append(members)
            uses[list(members)] += 1
    stops = solution.routes.stops()
    rows = []
    for members in sets:
        paired = [stops[route] for route in np.flatnonzero(visits[:, members].sum(axis=1) > 1)]
        memory = np.zeros(network.size + 1, bool)
        memory[slice(-1) if full_memory else _memory(members, paired)] = True
        rows.append(Row(members, period, counts=Counts.PAIRS, upper=len(members) // 2, memory=memory, is_cut=True))
    return rows


def _triples(visits: np.ndarray, shares: np.ndarray) -> Violated:
    """The triples that are violated or nearly so."""
    found: Violated = {}
    both = (visits.T * shares) @ visits
    for customer in range(visits.shape[1]):
        others = np.flatnonzero((both[customer] > 1e-6) & (both[customer] < 1 - 1e-6))
        others = others[others != customer]
        through = np.flatnonzero(visits[:, customer])
        some = visits[np.ix_(through, others)]
        pairs = both[customer, others] + both[customer, others][:, None] + both[np.ix_(others, others)]
        excess = np.triu(pairs - 2 * (some.T * shares[through]) @ some, 1) - 1
        for cell in np.argsort(-excess, axis=None)[: min(_TRIPLES_A_CUSTOMER, (excess > -0.1).sum())]:
            one, other = divmod(int(cell), len(others))
            found[tuple(sorted((customer, int(others[one]), int(others[other]))))] = excess[one, other]
    return found


def _quintuples(visits: np.ndarray, shares: np.ndarray, triples: list[tuple[int, ...]]) -> Violated:
    """Each triple with the two customers that add most."""
    found: Violated = {}
    for triple in triples:
        counts = visits[:, triple].sum(axis=1)
        odd = counts % 2
        alone = (shares * odd) @ visits
        alone[list(triple)] = 0
        others = np.flatnonzero(alone > 1e-6)
        if len(others) > 1:
            some = visits[:, others]
            gain = np.triu(alone[others] + alone[others][:, None] + (some.T * shares * (1 - 2 * odd)) @ some, 1)
            one, other = divmod(int(gain.argmax()), len(others))
            if one < other:
                members = tuple(sorted((*triple, int(others[one]), int(others[other]))))
                found[members] = shares @ (counts // 2) + gain[one, other] - 2
    return found


def _memory(members: tuple[int, ...], routes: list[list[int]]) -> list[int]:
    """The members, and the fewest other customers with which these routes keep their pairs."""
    memory = set(members)
    for stops in routes:
        places = [place for place, stop in enumerate(stops) if stop in members]
        pairings = [zip(places[first::2], places[first + 1 :: 2], strict=False) for first in range(1 + len(places) % 2)]
        memory |= min(({s for a, b in pairs for s in stops[a:b]} - memory for pairs in pairings), key=len)
    return list(memory)
