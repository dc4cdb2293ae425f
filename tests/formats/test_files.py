import json
from pathlib import Path

import jsonschema
import pytest

import lrp_milp as lrp
from support import CASES, FIELDS, OPTIMA, case, random_instance, small

SCHEMAS = Path(__file__).parents[2] / "docs" / "schemas"


@pytest.mark.parametrize("seed", range(20))
def test_an_instance_survives_writing_and_reading(seed, tmp_path):
    instance = random_instance(seed, FIELDS).replace(name="Mühle")
    lrp.write(instance, tmp_path / "copy.json")
    assert lrp.read(tmp_path / "copy.json") == instance


def test_a_result_survives_writing_and_reading_and_fits_its_schema(tmp_path):
    result = lrp.solve(case("everything-1"), "search", iterations=500)
    lrp.write(result, tmp_path / "result.json")
    assert lrp.read_result(tmp_path / "result.json") == result
    assert lrp.check(case("everything-1"), tmp_path / "result.json").objective == result.objective
    jsonschema.validate(result.to_dict(), json.loads((SCHEMAS / "result.json").read_text()))


def test_the_published_schemas_are_current_and_accept_every_case():
    for name, record in (("instance", lrp.Instance), ("result", lrp.Result), ("plan", lrp.Plan)):
        assert json.loads((SCHEMAS / f"{name}.json").read_text()) == record.model_json_schema(), "run: make schemas"
    validator = jsonschema.Draft202012Validator(lrp.Instance.model_json_schema())
    for name in OPTIMA:
        validator.validate(json.loads((CASES / f"{name}.json").read_text()))


def test_prodhon_integer_distances_are_hundredths_rounded_up(tmp_path):
    (tmp_path / "one.dat").write_text("1\n1\n\n0 0\n1 1\n10\n20\n3\n100\n7\n0\n")
    assert (
        lrp.check(tmp_path / "one.dat", {"routes": [{"depot": "D1", "customers": ["C1"]}]}).objective == 107 + 2 * 142
    )


def changed(table, **change):
    document = small()
    document[table][0] |= change
    return json.dumps(document)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (changed("customers", delivry=1), r'customers\[0\] \("A"\): unknown key "delivry". Did you mean "delivery"'),
        (changed("customers", delivery=-1), r'\("A"\).delivery: must not be negative'),
        (changed("customers", delivery=float("nan")), "delivery: expected a finite number"),
        (changed("vehicles", capacity=float("inf")), "capacity: expected a finite number"),
        (changed("customers", delivery=[3, 2, 1]), "out of order"),
        (changed("customers", id="B"), '"B" is used twice'),
        (changed("customers", delivery={"by_period": [1, 2]}), "by_period has 2 values, but periods is 1"),
        (json.dumps(small(distance={"matrix": [[0, 1, 1], [1, 0], [1, 1, 0]]})), "row 2 has 2 values"),
        (json.dumps(small(format="lrp-instance/9")), "format"),
        (json.dumps(small())[:-9], "line 1, column .*not valid JSON"),
        ("", "is empty"),
        ("2\n1\n0 0\n1 1\n", "line 4: the file ends before the coordinates of customer 2"),
        ("1\n1\n0 0\n1 x\n", 'line 4: expected a number for the coordinates of customer 1, found "x"'),
        ("1000000000\n5\n", "line 1: the number of customers must be .* 12,000"),
        ('{"name": ' + "[" * 100_000, "nested deeper"),
    ],
    ids=range(15),
)
def test_bad_files_name_place_and_cause(text, message, tmp_path):
    (tmp_path / "bad").write_text(text)
    with pytest.raises(lrp.InputError, match=f"bad: .*{message}"):
        lrp.read(tmp_path / "bad")
