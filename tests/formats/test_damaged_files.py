import json
import os
import random
import re
import shutil

import pytest

import lrp_milp as lrp
from support import CASES, SAMPLE, small

ROUNDS = int(os.environ.get("LRP_FUZZ_ROUNDS", 60))
PIECES = [
    b"",
    b"-1",
    b"NaN",
    b"1e999",
    b"null",
    b"[]",
    b"{}",
    b'"',
    b",",
    b";",
    b":",
    b"\n",
    b"0",
    b"x",
    b"\xff",
    b"[1,2]",
]
PIECES += [b"1.5", b"9" * 30, b"true", b"08:30", b"\0", b" ", b'"a"', b"[[1]]"]


def damaged(content, rng):
    for _ in range(rng.randint(1, 2)):
        start, end = rng.choice([word.span() for word in re.finditer(rb"[\w.]+|.|$", content)])
        if rng.random() < 0.2:
            end = len(content) if rng.random() < 0.3 else start + rng.randint(1, 60)
        content = content[:start] + rng.choice(PIECES) + content[end:]
    return content


def assert_read_or_refused(read, target):
    """Anything but an InputError fails the test, and so does a sound file being refused or no fault being noticed."""
    original, rng, refused = target.read_bytes(), random.Random(target.name), 0
    read()
    for _ in range(ROUNDS):
        target.write_bytes(damaged(original, rng))
        try:
            read()
        except lrp.InputError as error:
            refused += bool(str(error))
    assert refused


@pytest.mark.parametrize(
    "name", ["a.json", "a.xlsx", "a/customers.csv", "a/vehicles.csv", "a/distances.csv", "a/settings.csv"]
)
def test_our_formats(name, tmp_path):
    path = tmp_path / name.split("/")[0]
    lrp.write(lrp.read(CASES / ("ghaffarifar.json" if "/" in name else "everything-1.json")), path)
    assert_read_or_refused(lambda: lrp.read(path), tmp_path / name)


def test_the_sample(tmp_path):
    folder = shutil.copytree(SAMPLE, tmp_path / "dairy")
    assert_read_or_refused(lambda: lrp.read(folder), folder / "depots.csv")


@pytest.mark.parametrize(
    "name",
    ["prins/coord20-5-1.dat", "akca/r30x5a-1", "schneider/100-5-4d.json", "duhamel/DLP_16.dat", "vrplib/RC208.vrp"],
)
def test_benchmark_formats(benchmarks, name, tmp_path):
    shutil.copyfile(benchmarks / name, tmp_path / "copy")
    assert_read_or_refused(lambda: lrp.read(tmp_path / "copy"), tmp_path / "copy")


@pytest.mark.parametrize(
    "text", [json.dumps({"routes": [{"period": 1, "depot": "D", "customers": ["A"]}]}), "Route #1: 1 2\n"]
)
def test_plans(text, tmp_path):
    (tmp_path / "plan").write_text(text)
    assert_read_or_refused(lambda: lrp.check(lrp.Instance(**small()), tmp_path / "plan"), tmp_path / "plan")
