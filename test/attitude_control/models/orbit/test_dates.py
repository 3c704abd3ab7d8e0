"""Dates as mission plans write them."""

from datetime import date, datetime

import erfa
import pytest
from support import scenario, write

from attitude_control.models.orbit import Orbit
from attitude_lab import InputError
from attitude_lab.scenario.model import load


def orbit(epoch):
    return load(scenario(orbit={"altitude": "500 km", "epoch": epoch})).orbit


@pytest.mark.parametrize(
    "text",
    [
        *("2024-04-09T18:00:00", "2024-04-09 18:00 UTC", "2024-04-09T20:00:00+02:00"),
        *("JD 2460410.25", "jd2460410.25", "2460410.25 JD", "MJD 60409.75", "MJD=60409.75"),
        *("2024-100T18:00:00", "2024-100T18:00:00Z", "2024:100:18:00:00", "2024/100 18:00"),
        "2024-100.75",
    ],
)
def test_every_form_of_one_date_is_that_date(text):
    assert erfa.dtf2d("UTC", 2024, 4, 9, 18, 0, 0.0) == (2460409.5, 0.75)
    assert orbit(text).utc() == datetime(2024, 4, 9, 18)
    assert Orbit.model_validate(orbit(text).plain()).utc() == datetime(2024, 4, 9, 18)


@pytest.mark.parametrize("given", ["2024-12-31", "2024-366", "MJD 60675", date(2024, 12, 31)])
def test_a_day_begins_at_midnight(given):
    assert Orbit(altitude=5e5, epoch=given).utc() == datetime(2024, 12, 31)


@pytest.mark.parametrize(
    ("given", "hint"),
    [
        ("2460676.5", "write 'JD 2460676.5' if you mean 2025-01-01"),
        (2460676.5, "write 'JD 2460676.5' if you mean 2025-01-01"),
        (" 60676.0 ", "write 'MJD 60676.0' if you mean 2025-01-01"),
        ("60676.5 UTC", "write 'MJD 60676.5'"),
        ("JD 60676", "not between the years 1800 and 2200: write 'MJD 60676'"),
        ("MJD 2460676.5", "write 'JD 2460676.5'"),
        ("2025-366", "2025 has no day 366"),
        ("2025-000", "2025 has no day 000"),
        *(
            (n, "a bare number")
            for n in ("1735689600.0", "-5", "2.46e6", "25100.5", 20250101, "nan")
        ),
        *((t, "is not a date: write one") for t in ("01/02/2025", "2025-02-30", "2460676,5", True)),
    ],
)
def test_what_is_no_date_is_refused_with_a_hint(given, hint):
    with pytest.raises(InputError, match=f"orbit.epoch: .*{hint}"):
        orbit(given)


def test_dates_and_local_times_need_no_quotes_in_a_file():
    text = "extends: first-slew\norbit: {altitude: 500 km, epoch: 2025:032:12:00:00, ltan: 10:30}"
    found = load(write(text)).orbit
    assert (found.utc(), found.ltan) == (datetime(2025, 2, 1, 12), "10:30")
