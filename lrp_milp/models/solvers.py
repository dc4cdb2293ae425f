"""The solvers by name: HiGHS, CBC, GLPK, and whatever else Pyomo finds installed."""

import logging
from collections.abc import Callable
from functools import partial

from ..problem.errors import InputError, unknown_name
from . import highs
from .matrix import Answer, Task
from .outside import glpk, process, through_pyomo

_INSTALL = {
    "gurobi": "pip install gurobipy, with a licence",
    "cplex": "pip install cplex, with a licence, and name it cplex_direct",
    "xpress": "pip install xpress, with a licence",
    "glpk": "conda install glpk, or your system's glpk package",
    "scip": "conda install scip",
    "cbc": "pip install 'pulp[cbc]', or your system's CBC package",
}


def find(name: str) -> Callable[[Task], Answer]:
    if name == "highs":
        return highs.solve
    if name == "cbc":
        from .outside import cbc

        if cbc.command().available():
            return partial(process.solve, name, cbc.solve)
    elif name == "glpk":
        if glpk.command():
            return partial(process.solve, name, glpk.solve)
    elif _is_available(name):
        from pyomo.environ import SolverFactory

        return partial(process.solve, name, partial(through_pyomo.solve, name, SolverFactory.get_class(name)))
    how = next((how for known, how in _INSTALL.items() if known in name), "see its vendor's guide")
    raise InputError(f"The solver {name} is not installed. To install it: {how}. Or use highs, which is built in.")


def _is_available(name: str) -> bool:
    from pyomo.common.log import LoggingIntercept
    from pyomo.environ import SolverFactory

    if name not in SolverFactory:
        raise InputError(f"{unknown_name('solver', name, SolverFactory)} Install one that Pyomo knows, or use highs.")
    with LoggingIntercept(None, "pyomo", logging.CRITICAL):
        return bool(SolverFactory(name).available(exception_flag=False))
