import json
import shutil
import subprocess
import sys

import pytest

from support import CASES, OPTIMA, PATIENCE, spawn_lrp


def test_solve_then_check(tmp_path):
    file, saved = CASES / "plain-2.json", tmp_path / "result.json"
    done = spawn_lrp("solve", file, "--json", "--output", saved)
    assert (done.returncode, json.loads(done.stdout)) == (0, json.loads(saved.read_text()))
    verdict = json.loads(spawn_lrp("check", file, saved, "--bound", "--json").stdout)
    assert (verdict["feasible"], verdict["objective"], verdict["gap"]) == (True, OPTIMA["plain-2"], 0)
    saved.write_text('{"routes": []}')
    failed = spawn_lrp("check", file, saved)
    assert failed.returncode == 1
    assert '"C1" is not visited' in failed.stdout


def test_flags_change_settings_and_the_summary_reads_well():
    done = spawn_lrp("solve", "example:fazlollahtabar-fuzzy", "--vehicle-credibility", 0, "--depot-credibility", 0)
    assert "cost 569, lower bound 569, gap 0.00%" in done.stdout


def test_no_plan_is_status_1():
    done = spawn_lrp("solve", CASES / "no-packing-1.json", "--json")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (1, "infeasible")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--method", "serch"], 'Did you mean "search"'),
        (["--vehicle-credibility", "2"], "vehicle_credibility: must be between 0 and 1"),
        (["--time-limit", "-1"], "time_limit must be a positive"),
        (["--output", "no/such/folder/result.json"], "cannot be written"),
        (["--start", "absent.json"], "absent.json: cannot be read"),
    ],
)
def test_bad_usage_is_status_2(flags, message):
    done = spawn_lrp("solve", "example:ghaffarifar", *flags)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_the_command_starts_without_the_heavy_libraries():
    code = "import sys, lrp_milp.cli; print({'numba', 'pyomo', 'numpy', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True, timeout=PATIENCE).strip() == "set()"


def test_the_output_may_be_a_report_but_never_the_instance(tmp_path):
    instance = shutil.copy(CASES / "plain-1.json", tmp_path)
    assert spawn_lrp("solve", instance, "-o", tmp_path / "stops.csv").returncode == 0
    assert (tmp_path / "stops.csv").read_text().startswith("route,period,depot")
    for command in ("solve", "convert"):
        assert "is the instance itself" in spawn_lrp(command, instance, "-o", instance).stderr
