"""Where a route may go: the ties between customers, depots and kinds of vehicle, and barred arcs.

All come to one thing, an arc that a route of some depot and kind may not take. So there is no segment: the search
counts such arcs and prices them, and a label's graph lacks them.
"""

from typing import NamedTuple

import numpy as np

from ..jit import inline


class Access(NamedTuple):
    by_kind: np.ndarray  # [node, kind]: whether the kind may serve the customer, or start from the depot
    from_depot: np.ndarray  # [node, depot]
    barred: np.ndarray  # [from, to], or empty

    def among(self, nodes: np.ndarray, depots: np.ndarray) -> "Access":
        barred = self.barred[nodes[:, None], nodes] if len(self.barred) else self.barred
        return Access(self.by_kind[nodes], self.from_depot[nodes[:, None], depots], barred)


@inline
def may_stop(access: Access, node: int, depot: int, kind: int) -> bool:
    return access.by_kind[depot, kind] & access.by_kind[node, kind] & access.from_depot[node, depot]


@inline
def is_barred(access: Access, origin: int, target: int) -> bool:
    return len(access.barred) > 0 and access.barred[origin, target]
