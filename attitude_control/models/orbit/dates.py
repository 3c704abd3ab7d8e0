"""Reads dates and times of day as mission plans write them."""

import calendar
import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import cache
from typing import Any

from pydantic import TypeAdapter

DAY = 86400.0  # s
J2000 = datetime(2000, 1, 1, 12)
JULIAN_J2000 = 2451545.0
J2000_IN = {"JD": JULIAN_J2000, "MJD": JULIAN_J2000 - 2400000.5}
MOST_DAYS = 2 * 36525  # from J2000. A count of days that is farther off is of another kind.
FORMS = "2025-01-01, 2025-01-01T12:00:00, 2025-001T12:00:00, JD 2460676.5 or MJD 60676"

_DAY_COUNT = re.compile(r"(M?JD)\s*[:=]?\s*(\d+\.?\d*)|(\d+\.?\d*)\s*(M?JD)")
_DAY_OF_YEAR = re.compile(r"(\d{4})[-:/ ](\d{3})(?:(\.\d+)|[T:/ -]\s*(\d\d:.*))?")
_CLOCK = re.compile(r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*([ap]m)?")
_HOURS = re.compile(r"(\d\d?(?:\.\d+)?)\s*h")


def days_since_j2000(utc: datetime) -> float:
    """Leap seconds are not counted, as in a Julian date of UTC."""
    return (utc - J2000) / timedelta(days=1)


def read_date(given: Any) -> Any:
    """A calendar date, a day of the year, or a Julian date that says that it is one."""
    if isinstance(given, date):
        return given
    text = " ".join(str(given).upper().split()).removesuffix("UTC").strip()
    if (number := _bare_number(text)) is not None:
        raise ValueError(f"a bare number does not say which date it is: {_date_hint(text, number)}")
    if count := _DAY_COUNT.fullmatch(text):
        return _from_day_count(count[1] or count[4], count[2] or count[3])
    if ordinal := _DAY_OF_YEAR.fullmatch(text):
        text = _calendar_text(*ordinal.groups())
    with suppress(ValueError):
        return _iso_reader().validate_python(text)
    raise ValueError(f"{str(given)!r:.40} is not a date: write one such as {FORMS}")


@cache
def _iso_reader() -> TypeAdapter[datetime]:
    return TypeAdapter(datetime)


def _bare_number(text: str) -> float | None:
    with suppress(ValueError):
        return float(text)
    return None


def _date_hint(text: str, number: float) -> str:
    for kind, origin in J2000_IN.items():
        if abs(number - origin) < MOST_DAYS / 2:
            day = J2000 + timedelta(days=number - origin)
            return f"write '{kind} {text}' if you mean {day:%Y-%m-%d}, or else a calendar date"
    return f"write a date such as {FORMS}"


def _from_day_count(kind: str, digits: str) -> datetime:
    days = float(digits) - J2000_IN[kind]
    if abs(days) > MOST_DAYS:
        cause = f"{kind} {digits:.20} is not between the years 1800 and 2200"
        raise ValueError(f"{cause}: {_date_hint(digits, float(digits))}")
    return J2000 + timedelta(days=days)


def _calendar_text(year: str, day: str, fraction: str | None, clock: str | None) -> str:
    length = 365 + calendar.isleap(int(year))
    if not 1 <= int(day) <= length:
        raise ValueError(f"{year} has no day {day}: count its days from 001 to {length}")
    moment = datetime(int(year), 1, 1) + timedelta(days=int(day) - 1 + float(fraction or 0))
    return f"{moment.date()}T{clock}" if clock else moment.isoformat()


def time_of_day(given: Any) -> float:
    """The seconds since midnight of `22:30`, `10:30 pm` or `22.5 h`."""
    text = str(given).strip().lower()
    if (hours := _HOURS.fullmatch(text)) and float(hours[1]) <= 24:
        return 3600 * float(hours[1])
    if (clock := _CLOCK.fullmatch(text)) and not (clock[4] and int(clock[1]) > 12):
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
        if (seconds := 3600 * hour + 60 * int(clock[2]) + float(clock[3] or 0)) <= DAY:
            return seconds
    raise ValueError(f"{given!r:.40} is not a time of day: write one such as '22:30' or '22.5 h'")
