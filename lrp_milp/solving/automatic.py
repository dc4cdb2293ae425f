"""The method `auto`: which of the others an instance is given to, and in what order."""

from .run import Run
from .tiny import solve_by_listing

_USEFUL_ARCS = 12_000


def solve_automatically(run: Run) -> None:
    """A formulation or a solver asks for a MILP. Otherwise that only takes up what the route model leaves open."""
    is_free = run.options.formulation is None and run.options.solver == "highs" and run.options.strengthen
    if is_free:
        solve_by_listing(run)
    if run.is_over():
        return
    with run.clock.loading():
        from .proving import bound_cheaply, search_first, solve_exactly
        from .searching import search_for
    if is_free:
        solve_exactly(run)
    else:
        bound_cheaply(run)
        search_first(run)
    if run.is_over():
        return
    from ..models.catalogue import arc_count
    from .milp import solve_milp

    if run.options.formulation is not None or arc_count(run.instance, "flow") <= _USEFUL_ARCS:
        solve_milp(run)
    elif not run.options.iterations:
        search_for(run)
