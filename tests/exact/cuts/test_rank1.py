import numpy as np
import pytest

import lrp_milp as lrp
from lrp_milp.exact.cuts.rank1 import MOST_MEMBERS, Memory, rank1_cuts
from lrp_milp.exact.cuts.separation import bearable_memory
from lrp_milp.exact.master.matrix import ConstraintMatrix
from lrp_milp.exact.master.solution import MasterSolution
from lrp_milp.exact.params import ProofParams
from lrp_milp.exact.pricing.network import PricingNetwork
from lrp_milp.problem.crisp.problem import Tour
from lrp_milp.problem.crisp.reduction import reduce


@pytest.mark.parametrize("memory", Memory)
def test_rank1_cuts_are_violated_within_their_memory_and_keep_every_partition(memory):
    network = PricingNetwork(reduce(lrp.generate("nadizadeh", 9, depots=1)), 0)
    rng, multipliers = np.random.default_rng(0), set()

    def routes(orders):
        return network.from_tours([Tour(0, 0, 0, tuple(order.tolist())) for order in orders])

    for _ in range(20):
        mixture = routes([1 + rng.permutation(9)[: rng.integers(2, 6)] for _ in range(9)])
        shares = np.full(9, 1.3 / mixture.visits(9).sum(axis=0).max())
        cuts = rank1_cuts(MasterSolution(network, np.ones(1), mixture, shares), 0, 50, memory)
        matrix = ConstraintMatrix(network, cuts)
        assert (shares @ matrix.cells(mixture) > matrix.upper + 0.02).all()
        for parts in range(1, 6):
            assert (
                matrix.cells(routes(np.array_split(1 + rng.permutation(9), parts))).sum(axis=0) <= matrix.upper
            ).all()
        multipliers |= {tuple(sorted(cut.sixths)) for cut in cuts}
    assert multipliers >= {(3, 3, 3), (2, 2, 2, 4)}
    assert max(map(len, multipliers)) <= MOST_MEMBERS[memory]


@pytest.mark.parametrize(
    ("memory", "size"), [(memory, size) for memory in Memory for size in range(3, MOST_MEMBERS[memory] + 1, 2)]
)
def test_an_odd_ring_of_half_routes_is_cut_off(memory, size):
    network = PricingNetwork(reduce(lrp.generate("nadizadeh", size, depots=1)), 0)
    ring = network.from_tours([Tour(0, 0, 0, (1 + each, 1 + (each + 1) % size)) for each in range(size)])
    cuts = rank1_cuts(MasterSolution(network, np.ones(1), ring, np.full(size, 0.5)), 0, 1, memory)
    assert [(cut.nodes, cut.sixths, cut.upper) for cut in cuts] == [(tuple(range(size)), (3,) * size, size // 2)]


@pytest.mark.parametrize(
    ("stops", "labels", "memory"),
    [(5, 40, Memory.FULL), (6.6, 450, Memory.NODES), (12, 40, Memory.NODES), (12, 450, Memory.EDGES)],
)
def test_long_routes_and_many_labels_each_take_memory_away(stops, labels, memory):
    assert bearable_memory(stops, labels, ProofParams()) is memory
