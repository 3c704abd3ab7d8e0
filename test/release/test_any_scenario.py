"""Whatever a scenario says, it flies to finite numbers, diverges, or is refused with a cause."""

import copy
import json
import math
import re
from contextlib import suppress

import numpy as np
import pytest
from fuzzing import FUZZ, SEEDED
from hypothesis import example, given
from hypothesis import strategies as st

from attitude_control.ros.flat import fields
from attitude_control.settings import units
from attitude_lab import InputError, simulate
from attitude_lab.scenario.catalog import shipped
from attitude_lab.scenario.document import parse
from attitude_lab.scenario.model import load

KINDS = [kind for kind in vars(units).values() if isinstance(kind, units.Quantity)]
NUMBERS = (0, -1, 1, 2, 0.5, 1e-12, 1e-3, 1e3, 1e12, 1e300, -1e300, 5e-324)
OTHERS = (None, True, "", "x", "1 deg", math.nan, [], [1, 2], [0, 0, 0], [[1, 0, 0]], {}, {"a": 1})
FAMILIES = ("first-slew", "weiss-wheels-rest", "weiss-magnetic", "cruz-extremum", "zhao-slew")
STARTS = [*FAMILIES, "steyn-nmt-slew", "ipacs-eclipse"]
STARTS += [name for name in shipped() if name.startswith("mission-")]


def mutated(random, document, keys):
    """The document with a few values scaled or replaced, and shortened to some steps."""
    document = copy.deepcopy(document)
    for key in random.choice(keys, random.integers(1, 4)):
        *parents, last = key.split(".")
        section = document
        with suppress(TypeError, AttributeError, ValueError):  # an earlier change took its section
            for parent in parents:
                section = section.setdefault(parent, {})
            odds, number = random.random(), NUMBERS[random.integers(len(NUMBERS))]
            if odds < 0.4 and isinstance(section.get(last), float | list):
                with np.errstate(all="ignore"):
                    section[last] = (np.array(section[last], dtype=float) * number).tolist()
            else:
                section[last] = number if odds < 0.8 else OTHERS[random.integers(len(OTHERS))]
    return document


@pytest.mark.parametrize("start", STARTS)
def test_a_mutated_scenario_flies_diverges_or_is_refused(start):
    nominal = load(start)
    document = parse(nominal.text(), start) | {"duration": 30 * nominal.period}
    resolved = nominal.model_copy(update=nominal.flight.sections())
    keys = [key for key, _ in fields(resolved) if key not in ("duration", "period", "substeps")]
    random, outcomes, causes = np.random.default_rng(FUZZ), set(), []
    for _ in range(60 * (FUZZ or 1)):
        changed = mutated(random, document, keys)
        try:
            result = simulate(changed)
        except InputError as error:
            causes.append(str(error).partition(": ")[2])
            outcomes.add("refused")
            continue
        except Exception as error:
            raise AssertionError(f"{error!r} from {json.dumps(changed)}") from error
        summary = result.summary
        outcomes.add(summary["status"])
        assert summary["status"] == "ok" or summary["reason"], json.dumps(changed)
        infinite = [name for name, each in result.telemetry.items() if not np.isfinite(each).all()]
        assert not infinite, json.dumps(changed)
        json.dumps(summary, allow_nan=False)
    assert {"ok", "refused"} <= outcomes
    assert min(map(len, causes)) > 10


PIECES = st.sampled_from([*"0123456789.,-+eE_[] /°·−²%", "deg", "rpm", "N m", "1e999", "٣", "\n"])


@SEEDED
@given(st.sampled_from(KINDS), st.lists(PIECES, max_size=12).map("".join) | st.text(max_size=20))
@example(KINDS[0], "1.5")
@example(KINDS[-1], " -2 ")
def test_any_text_is_a_finite_quantity_or_is_refused(kind, text):
    def finite(value):
        return all(map(finite, value)) if isinstance(value, tuple) else math.isfinite(value)

    try:
        assert finite(kind.read(text))
    except ValueError:
        # A small plain decimal is a quantity of every kind, so refusing all does not pass.
        assert not re.fullmatch(r" *[-+]?[0-5](\.[0-9]+)? *", text)


@SEEDED
@given(st.sampled_from(KINDS), st.floats(-1e12, 1e12), st.data())
def test_a_number_with_any_unit_of_its_kind_is_scaled_by_that_unit(kind, number, data):
    unit, size = data.draw(st.sampled_from([(kind.si, 1.0), *kind.others.items()]))
    gap = " " if unit[:1].isdigit() else data.draw(st.sampled_from(["", " "]))
    assert kind.read(f"{number!r}{gap}{unit}") == number * size


YAML = st.sampled_from([*":-[]{},&*!|>'\"#?\t\n ", "a", "1", "<<", "---", "a: ", "\n  ", "deg"])


@SEEDED
@given(st.lists(YAML, max_size=25).map("".join) | st.text(max_size=40))
def test_any_text_is_plain_data_or_is_refused(text):
    with suppress(InputError):
        assert json.dumps(parse(text, "text"))
