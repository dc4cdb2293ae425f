import networkx as nx
import pytest

import lrp_milp as lrp

VAN = [{"id": "van", "capacity": 9}]


@pytest.mark.parametrize("nodes", [16, 40, 100, 341])
def test_duhamel_files_solve_and_check(benchmarks, nodes):
    instance = lrp.read(benchmarks / f"duhamel/DLP_{nodes}.dat")
    result = lrp.solve(instance, "search", iterations=3000)
    assert result.status == "feasible" and lrp.check(instance, result).objective == result.objective


def test_a_network_gives_distances_and_times_by_shortest_paths():
    graph = nx.MultiDiGraph()
    for origin, target, length, minutes in [("D", 1, 2, 9), ("D", 1, 5, 1), (1, "A", 1, 1), ("A", "D", 7, 4)]:
        graph.add_edge(origin, target, length=length, minutes=minutes)
    instance = lrp.from_network(graph, [{"id": "D"}], [{"id": "shop", "node": "A"}], VAN, time="minutes")
    assert instance.distance.matrix.cells.tolist() == [[0, 3], [7, 0]]
    assert instance.travel_time.matrix.cells.tolist() == [[0, 10], [4, 0]]
    graph.add_edge("A", "island", length=1)
    with pytest.raises(lrp.InputError, match='"island" cannot be reached'):
        lrp.from_network(graph, [{"id": "D"}], [{"id": "A"}, {"id": "island"}], VAN)
