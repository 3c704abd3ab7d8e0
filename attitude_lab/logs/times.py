"""Reads a column of times: seconds, Unix stamps, or dates in the forms that exports use."""

import math
import re
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache

import numpy as np

from attitude_control.kernel import Array
from attitude_control.models.orbit.dates import DAY
from attitude_control.settings.units import TIME

UNIX = datetime(1970, 1, 1)
DATES = (6e8, 4.2e9)  # s since 1970: a number in here is a date between 1989 and 2103
SERIAL_DAYS = (32874.0, 73051.0)  # the years 1990 to 2100, as a spreadsheet counts its dates
DAY_COUNTS = {"jd": 2440587.5, "mjd": 40587.0}  # of 1970-01-01
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
BEHIND_TAI = {"TAI": 0.0, "GPS": 19.0, "TT": -32.184}  # s
# The year and the month that each leap second preceded. Before them, TAI - UTC was 10 s.
LEAPS = (
    197207, 197301, 197401, 197501, 197601, 197701, 197801, 197901, 198001, 198107, 198207, 198307,
    198507, 198801, 199001, 199101, 199207, 199307, 199407, 199601, 199707, 199901, 200601, 200901,
    201207, 201507, 201701,
)  # fmt: skip

_STAMP = re.compile(
    r"(.*?)[T_ ,:-]*?(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d*)?))?\s*([AP]M)?\s*"
    r"(?:Z|UTCG?|GMT)?\s*(?:([-+])(\d\d):?(\d\d)?)?",
    re.IGNORECASE,
)
_SLASHED = re.compile(r"(\d\d?)[/-](\d\d?)[/-](\d{4})")


def leap_seconds(moment: datetime) -> int:
    """TAI - UTC at a date since 1972."""
    return 10 + sum(leap <= 100 * moment.year + moment.month for leap in LEAPS)


def to_utc(moment: datetime, scale: str) -> float | None:
    """The seconds to add to a date of this time scale, or None if they are not known."""
    if scale in BEHIND_TAI:
        return BEHIND_TAI[scale] - leap_seconds(moment)
    return 0.0 if scale == "UTC" else None


class Clock:
    """Turns cells into seconds after `origin`, which is in Unix seconds, or None without dates.

    It learns the form from a sample of the cells, and raises `ValueError` if that leaves it open.
    `unit` may also be `jd` or `mjd`. `assumed` says what it had to take for granted.
    """

    def __init__(self, sample: Sequence[str], unit: str = "", form: str | None = None) -> None:
        cells = [cell.strip() for cell in sample if re.search(r"\d", cell)]
        if not cells:
            raise ValueError("holds no times")
        self.origin: int | None = None
        self.assumed = ""
        self.is_bare = False  # whether the times are numbers with no unit, taken as seconds
        self._form, self._day_first, self._unit = form, False, unit
        self._size, self._zero = 1.0, 0.0
        self.read: Callable[[Sequence[str]], Array] = self._dates
        middle = cells[len(cells) // 2]
        if not form and re.fullmatch(r"[-+]?[\d.,]+([eE][-+]?\d+)?\s*[a-zµ]*", middle):
            self._learn_numbers(middle)
            ends = self._plain([cells[0], cells[-1]])
            if self.is_bare and SERIAL_DAYS[0] < ends.min() < ends.max() < min(
                ends.min() + 2, SERIAL_DAYS[1]
            ):
                cause = "the times are taken as seconds, but look like a spreadsheet's days"
                self.assumed = f"{cause}: if they are, give `time_unit: d` in a log file"
        else:
            self._learn_dates(cells, middle)

    def _learn_numbers(self, cell: str) -> None:
        self.read, self._suffix = self._numbers, re.sub(r".*\d", "", cell)
        unit = self._suffix.strip() or self._unit
        value = float(self._plain([cell])[0])
        if not math.isfinite(value):
            raise ValueError(f"{cell!r:.40} is not a time: give its `time_format`")
        if unit.lower() in DAY_COUNTS:
            self._size, self._zero = DAY, math.floor(value)
            self.origin = round((self._zero - DAY_COUNTS[unit.lower()]) * DAY)
            return
        sizes = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
        if unit:
            self._size = sizes.get(unit) or float(TIME.read(1.0, unit))
        elif stamps := [u for u, size in sizes.items() if DATES[0] < value * size < DATES[1]]:
            self._size = sizes[stamps[0]]
            self.assumed = f"times are taken as Unix stamps in {stamps[0]}"
        if DATES[0] < value * self._size < DATES[1]:
            self.origin = math.floor(value * self._size)
            self._zero = self.origin * round(1 / self._size, 9 if self._size > 1 else 0)
        self.is_bare = not unit and self.origin is None

    def _plain(self, cells: Sequence[str]) -> Array:
        with suppress(ValueError):
            return np.fromiter(map(float, cells), float, len(cells))
        values = np.full(len(cells), np.nan)
        for i, cell in enumerate(cells):
            with suppress(ValueError):
                values[i] = float(cell.strip().removesuffix(self._suffix).replace(",", "."))
        return values

    def _numbers(self, cells: Sequence[str]) -> Array:
        seconds = (self._plain(cells) - self._zero) * self._size
        return seconds if self.origin is None else seconds.round(6)  # a double holds no more

    def _learn_dates(self, cells: list[str], middle: str) -> None:
        pairs = [(int(m[1]), int(m[2])) for m in map(_SLASHED.match, cells) if m]
        if pairs and not self._form:
            self._day_first = any(first > 12 for first, _ in pairs)
            if not self._day_first and all(second <= 12 for _, second in pairs):
                hint = "give `time_format` in a log file, such as '%d/%m/%Y %H:%M:%S'"
                raise ValueError(f"{middle!r:.40} could have the day or the month first: {hint}")
        self.origin = 0
        if not math.isfinite(seconds := self._seconds(middle)):
            hint = "write ISO dates or seconds, or give `time_format` in a log file"
            raise ValueError(f"{middle!r:.40} is not a time: {hint}")
        stamp = _STAMP.fullmatch(middle)
        if stamp and not stamp[1] and not self._form:
            self.origin, self.read, self._last = None, self._times_of_day, math.nan
            return
        self.origin = math.floor(seconds)
        if not re.search(r"(?i)z$|utc|gmt|:.*[-+]\d\d:?(\d\d)?$", middle + self._unit):
            self.assumed = "the dates name no time zone, and are taken as UTC"

    def _dates(self, cells: Sequence[str]) -> Array:
        if not self._form and re.match(r"\s*\d{4}-\d\d-\d\d", cells[0]):
            text = "\n".join(cells)
            with suppress(ValueError, Warning), warnings.catch_warnings():
                warnings.simplefilter("error")  # NumPy warns of a time zone
                plain = text.replace("Z", "").replace("+00:00", "").split("\n")
                moments = np.array(plain, "datetime64[ns]")
                if min(map(len, plain)) >= 16:  # NumPy would take a bare number for a year
                    return (moments - np.datetime64(self.origin, "s")) / np.timedelta64(1, "s")
        return np.fromiter(map(self._seconds, cells), float, len(cells))

    def _times_of_day(self, cells: Sequence[str]) -> Array:
        """A step back by more than half a day is midnight."""
        seconds = np.fromiter(map(self._seconds, cells), float, len(cells))
        if (known := np.isfinite(seconds)).any():
            first = seconds[known][0] if math.isnan(self._last) else self._last
            seconds[known] = np.unwrap(np.r_[first, seconds[known]], period=DAY)[1:]
            self._last = seconds[known][-1]
        return seconds

    def _seconds(self, cell: str) -> float:
        origin = self.origin or 0
        try:
            if self._form:
                moment = datetime.strptime(cell.strip(), self._form)
                moment = moment.replace(tzinfo=None) - (moment.utcoffset() or timedelta())
                return (moment - UNIX - timedelta(seconds=origin)).total_seconds()
            if not (stamp := _STAMP.fullmatch(cell.strip())):
                return math.nan
            day, hour, minute, second, half, sign, zone_hours, zone_minutes = stamp.groups("")
            hours = int(hour) % 12 + 12 * (half.upper() == "PM") if half else int(hour)
            zone = 60 * int(sign + zone_hours or 0) + int(sign + (zone_minutes or "0"))
            whole = (
                _midnight(day, self._day_first) - origin + 60 * (60 * hours + int(minute) - zone)
            )
            return whole + float(second.replace(",", ".") or 0)
        except ValueError:
            return math.nan


@lru_cache(maxsize=64)
def _midnight(text: str, day_first: bool) -> int:
    """The Unix time at which a day begins. A time of day alone has an empty text."""
    if not text:
        return 0
    parts = re.findall(r"\d+|[a-z]+", text.lower())
    numbers = [int(part) for part in parts if part.isdigit()]
    named = [MONTHS.index(part[:3]) + 1 for part in parts if part[:3] in MONTHS]
    if named and len(numbers) == 2 and max(numbers) > 1000:
        day = date(max(numbers), named[0], min(numbers))
    elif len(numbers) == 2 and numbers[0] > 1000 and 1 <= numbers[1] <= 366:
        day = date(numbers[0], 1, 1) + timedelta(days=numbers[1] - 1)
    elif len(numbers) == 3 and numbers[0] > 1000:
        day = date(*numbers)
    elif len(numbers) == 3 and numbers[2] > 1000:
        first, second, year = numbers
        day = date(year, second, first) if day_first or "." in text else date(year, first, second)
    else:
        raise ValueError(text)
    return (day - UNIX.date()).days * 86400
