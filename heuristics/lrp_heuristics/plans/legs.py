"""Where a route begins and ends, and how long its legs are.

A kernel that takes `rules` is compiled down to its first lines for a problem that has none.
"""

from ..jit import inline
from ..problem import Problem, Rules


@inline
def head_of(p: Problem, slot: int) -> int:
    """The sentinel before a route's first job. The one after its last is the next number."""
    return len(p.jobs) + 2 * slot


@inline
def driven(rules: Rules | None, p: Problem, kind: int, target: int) -> float:
    """The factor on a leg to the target: 0 for an open route's way home."""
    if rules is None:
        return 1.0
    return p.kinds[kind].returns if target < len(p.depots) else 1.0


@inline
def leg_length(p: Problem, kind: int, origin: int, target: int) -> float:
    return p.matrices[0, origin, target] * driven(p.rules, p, kind, target)


@inline
def travel(p: Problem, kind: int, origin: int, target: int) -> float:
    return p.kinds[kind].pace * p.matrices[p.kinds[kind].matrix, origin, target] * driven(p.rules, p, kind, target)
