"""A sample outside program for `lrp benchmark --command`. It needs only Python, and reads Prodhon's format.

    python3 nearest_neighbour.py INSTANCE SEED SECONDS PLAN

It opens depots in a random order, fills them with nearest-neighbour routes, and keeps the best of many such plans.
"""

import json
import math
import random
import sys
import time
from pathlib import Path

Route = tuple[int, list[int]]  # a depot and its customers, counted from 0


class Problem:
    def __init__(self, path: str) -> None:
        numbers = iter(map(float, Path(path).read_text().split()))
        customers, depots = int(next(numbers)), int(next(numbers))
        self.sites, self.points = ([(next(numbers), next(numbers)) for _ in range(n)] for n in (depots, customers))
        self.capacity = next(numbers)
        self.rooms, self.demands, self.rents = ([next(numbers) for _ in range(n)] for n in (depots, customers, depots))
        self.route_cost, self.scale = next(numbers), 1 if next(numbers) else 100

    def cost(self, routes: list[Route]) -> float:
        paths = [[self.sites[depot], *(self.points[c] for c in stops), self.sites[depot]] for depot, stops in routes]
        length = sum(sum(map(math.dist, path, path[1:])) for path in paths)
        return self.scale * length + self.route_cost * len(routes) + sum(self.rents[d] for d in dict(routes))

    def plan(self, rng: random.Random) -> list[Route]:
        left, routes = set(range(len(self.points))), []
        for depot in rng.sample(range(len(self.sites)), len(self.sites)):
            room = self.rooms[depot]
            while stops := self.route(depot, min(room, self.capacity), left):
                routes.append((depot, stops))
                room -= sum(self.demands[c] for c in stops)
        return routes

    def route(self, depot: int, room: float, left: set[int]) -> list[int]:
        stops, at = [], self.sites[depot]
        while options := [(math.dist(at, self.points[c]), c) for c in left if self.demands[c] <= room]:
            nearest = min(options)[1]
            left.remove(nearest)
            stops.append(nearest)
            room, at = room - self.demands[nearest], self.points[nearest]
        return stops


def main(instance: str, seed: str, seconds: str, plan: str) -> None:
    problem, rng, ends = Problem(instance), random.Random(int(seed)), time.monotonic() + 0.9 * float(seconds)
    best = problem.plan(rng)
    while time.monotonic() < ends:
        best = min(best, problem.plan(rng), key=problem.cost)
    routes = [{"depot": f"D{depot + 1}", "customers": [f"C{c + 1}" for c in stops]} for depot, stops in best]
    Path(plan).write_text(json.dumps({"routes": routes}))


if __name__ == "__main__":
    main(*sys.argv[1:])
