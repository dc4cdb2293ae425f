"""A model as an LP or MPS file with readable names, or as LaTeX."""

import re
import unicodedata
from collections import Counter
from pathlib import Path
from typing import Any

from ..formats.text import PathLike, replacing
from ..problem.errors import InputError
from .matrix import only_objective
from .typesetting.pages import to_latex
from .typesetting.statement import statement_of

_LONGEST_NAME = 80  # CBC drops every name if one has over 100 characters, and Pyomo adds some


def model_format(path: PathLike) -> str:
    if (suffix := Path(path).suffix.lower()) not in (".lp", ".mps", ".tex"):
        raise InputError(f"{path}: a model is written as .lp, .mps or .tex")
    return suffix[1:]


def write_model(model: Any, path: PathLike) -> None:
    if model_format(path) != "tex":
        return _write_for_solvers(model, path)
    with replacing(path) as scratch:
        scratch.write_text(to_latex(statement_of(model)), "utf-8")


def _write_for_solvers(model: Any, path: PathLike) -> None:
    import pyomo.environ  # noqa: F401  It registers the writers.
    from pyomo.opt import ProblemFormat

    taken: Counter[str] = Counter()

    def label(component: Any) -> str:
        """Both formats allow few characters, so ids that then look alike are numbered."""
        name = unicodedata.normalize("NFKD", component.getname()).encode("ascii", "ignore").decode()
        name = re.sub(r"[^\w(),.#]", "_", name.translate(str.maketrans("[]", "()", "'")))[:_LONGEST_NAME]
        taken[name] += 1
        return name if taken[name] == 1 else f"{name}~{taken[name]}"

    options: dict[str, Any] = {"labeler": label}
    if model_format(path) == "mps" and only_objective(model).is_minimizing():
        # GLPK refuses the section OBJSENSE, and without it every reader minimises.
        options["skip_objective_sense"] = True
    # Pyomo warns on standard output unless the format has its own name for what the suffix says.
    style = ProblemFormat.mps if model_format(path) == "mps" else ProblemFormat.cpxlp
    with replacing(path) as scratch:
        model.write(str(scratch), format=style, io_options=options)
