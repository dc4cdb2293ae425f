"""Fills the tests' kernel cache, half on each core. Left to themselves, both test workers compile every kernel."""

from concurrent.futures import ProcessPoolExecutor

import conftest  # noqa: F401 - chooses the cache before Numba is imported

ROUGH_CUSTOMERS = 130  # enough for the route model to start roughly
HEURISTICS = ("ga", "sa", "pso", "hha")


def solve(method, customers=8, **options):
    import lrp_milp as lrp

    lrp.solve(lrp.generate("nadizadeh", customers, seed=0), method, time_limit=0.3, threads=1, **options)


def search_and_bounds():
    solve("search")
    solve("exact")
    solve("exact", ROUGH_CUSTOMERS)


def heuristics():
    for method in HEURISTICS:
        solve(method)
        solve(method, strengthen=False)


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        for half in [pool.submit(search_and_bounds), pool.submit(heuristics)]:
            half.result()
