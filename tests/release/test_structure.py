import ast
import subprocess
import sys
import tomllib
from importlib.util import resolve_name

import pytest

from support import PATIENCE, ROOT

# What each package may import, beside itself.
MAY_IMPORT = {
    "lrp_heuristics": "",
    "problem": "",
    "processes": "",
    "formats": "problem",
    "models": "problem formats processes",
    "exact": "problem lrp_heuristics",
    "solving": "problem formats processes models exact lrp_heuristics",
    "studies": "problem formats processes solving",
    "report": "problem formats studies",
    "cli": "problem formats models solving studies report",
}


def layer(module):
    parts = [*module.split("."), ""]
    return parts[1] if parts[0] == "lrp_milp" else parts[0] if parts[0] == "lrp_heuristics" else None


@pytest.mark.parametrize("name", MAY_IMPORT)
def test_imports_point_one_way(name):
    top = ROOT / "heuristics" if name == "lrp_heuristics" else ROOT
    paths = list((top / name if name == "lrp_heuristics" else top / "lrp_milp" / name).rglob("*.py"))
    assert paths
    for path in paths:
        package = ".".join(path.parent.relative_to(top).parts)
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            modules = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            if isinstance(node, ast.ImportFrom):
                modules = [resolve_name("." * node.level + (node.module or ""), package)]
            assert set(map(layer, modules)) <= {None, name, *MAY_IMPORT[name].split()}, f"{path}:{node.lineno}"


def test_the_wheel_lists_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = [
        (top, path)
        for top, name in ((ROOT, "lrp_milp"), (ROOT / "heuristics", "."))
        for path in (top / name).rglob("__init__.py")
    ]
    assert {".".join(path.parent.relative_to(top).parts) for top, path in found} == set(listed) - {"lrp_milp.instances"}


def test_the_library_changes_no_global_state_and_prints_nothing():
    code = """
import logging, os, random, signal, sys, warnings
def state():
    handlers = signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM), list(logging.root.handlers)
    return dict(os.environ), random.getstate(), list(sys.path), warnings.showwarning, logging.root.level, handlers
before, filters = state(), list(warnings.filters)
import lrp_milp as lrp
assert warnings.filters == filters and "numpy" not in sys.modules
from lrp_milp import *
assert solve("example:fazlollahtabar-crisp").routes and solve(generate("zaker", 3), "milp").routes
assert state() == before
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=PATIENCE)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
