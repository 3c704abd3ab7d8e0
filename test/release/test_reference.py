"""The generated pages and the schema are those of today's settings."""

import json

import jsonschema
import pytest
from support import ROOT

from attitude_lab.docgen.__main__ import files
from attitude_lab.scenario.catalog import shipped
from attitude_lab.scenario.document import read_document
from attitude_lab.scenario.model import load


@pytest.fixture(scope="module")
def validator():
    schema = json.loads((ROOT / "config/scenario.schema.json").read_text(encoding="utf-8"))
    kind = jsonschema.validators.validator_for(schema)
    kind.check_schema(schema)
    return kind(schema)


def test_the_generated_files_are_up_to_date():
    stale = [p for p, text in files().items() if (ROOT / p).read_text(encoding="utf-8") != text]
    assert not stale, "run `make docs`"


def test_the_schema_accepts_every_shipped_scenario_as_written_and_as_resolved(validator):
    for name, path in shipped().items():
        for document in (read_document(path), load(name).plain()):
            assert [error.message for error in validator.iter_errors(document)] == [], name


@pytest.mark.parametrize(
    "change",
    [
        {"durations": 1},
        {"controller": {"type": "fgac", "gain": 1}},
        {"controller": {"type": "no_such_law"}},
        {"spacecraft": {"inertia": [1, 1, 1], "attitude": {"quaternion": [1, 0, 0, 0]}}},
    ],
)
def test_the_schema_refuses_what_the_stack_refuses(validator, change):
    good = {"duration": "1 min", "period": 0.1, "spacecraft": {"inertia": [1, 1, 1]}}
    assert validator.is_valid(good)
    assert not validator.is_valid(good | change)
