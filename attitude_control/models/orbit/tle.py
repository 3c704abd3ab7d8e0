"""An orbit from a two-line element set, propagated by SGP4 and tabulated."""

import math
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from attitude_control.kernel import Constant, kernel
from attitude_control.math.derivatives import MovingVector
from attitude_control.math.vector import Vec3, load
from attitude_control.models.orbit.dates import DAY, J2000, JULIAN_J2000, days_since_j2000
from attitude_control.models.orbit.elements import Elements

SPACING = 30.0  # s between the rows of a track
MOST_SPAN = 370 * DAY
POSITION, VELOCITY = 0, 3  # where each begins in a row
UNKNOWN = Vec3(math.nan, math.nan, math.nan)  # what a table gives for a time that it does not cover


@kernel
class Track(NamedTuple):
    """Position and velocity at evenly spaced times."""

    start: float  # the time of the first row
    rows: Constant  # m and m/s, in inertial axes

    def end(self) -> float:
        """The last time that is covered."""
        return self.start + (len(self.rows) - 1) * SPACING

    def covers(self, time: float) -> bool:
        """Whether `at` has an answer. An empty table is never asked, so it has no limits."""
        return len(self.rows) == 0 or self.start <= time <= self.end()

    def at(self, time: float) -> tuple[MovingVector, MovingVector]:
        """Position and velocity, on the cubic that meets both at the two nearest rows."""
        if not self.covers(time):
            return MovingVector(UNKNOWN, UNKNOWN, UNKNOWN), MovingVector(UNKNOWN, UNKNOWN, UNKNOWN)
        i = min(int((time - self.start) / SPACING), len(self.rows) - 2)
        t, before, after = time - (self.start + i * SPACING), self.rows[i], self.rows[i + 1]
        origin, first, last = load(before, POSITION), load(before, VELOCITY), load(after, VELOCITY)
        mean = (load(after, POSITION) - origin) / SPACING
        bend = (mean * 3.0 - first * 2.0 - last) * (2.0 / SPACING)
        jerk = (first + last - mean * 2.0) * (6.0 / SPACING**2)
        acceleration, velocity = bend + jerk * t, first + (bend + jerk * (t / 2.0)) * t
        position = origin + (first + (bend + jerk * (t / 3.0)) * (t / 2.0)) * t
        return MovingVector(position, velocity, acceleration), MovingVector(
            velocity, acceleration, jerk
        )


NO_TRACK = Track(0.0, np.zeros((0, 6)))


def element_lines(given: Any) -> tuple[str, str]:
    """The two lines of a text or a list, with or without the satellite's name above them."""
    from sgp4.io import compute_checksum

    parts = given if isinstance(given, list | tuple) else [given]
    lines = [line.strip() for part in parts for line in str(part).splitlines() if line.strip()]
    if len(lines) not in (2, 3) or [line[:2] for line in lines[-2:]] != ["1 ", "2 "]:
        raise ValueError("expected the two lines of a TLE: give them as a list, or after `tle: |`")
    for number, line in enumerate(lines[-2:], start=1):
        if len(line) != 69 or not line.isascii() or line[68] != str(compute_checksum(line)):
            cause = "is not 69 characters that end in their checksum"
            raise ValueError(f"line {number} {cause}: copy it again, with all its spaces")
    if lines[-2][2:7] != lines[-1][2:7]:
        raise ValueError("the lines belong to two satellites: copy both from one set")
    return lines[-2], lines[-1]


def tle_epoch(lines: tuple[str, str]) -> datetime:
    """The time that the elements describe, UTC."""
    satellite = _satellite(lines)
    return J2000 + timedelta(days=satellite.jdsatepoch - JULIAN_J2000 + satellite.jdsatepochF)


def mean_elements(lines: tuple[str, str], epoch: datetime) -> Elements:
    """The set's own elements with its angles carried to `epoch`. Its size and shape are kept."""
    satellite = _satellite(lines)
    minutes = (epoch - tle_epoch(lines)) / timedelta(minutes=1)
    return Elements(
        semi_major_axis=satellite.a * satellite.radiusearthkm * 1e3,
        eccentricity=satellite.ecco,
        inclination=satellite.inclo,
        ascending_node=satellite.nodeo + satellite.nodedot * minutes,
        perigee=satellite.argpo + satellite.argpdot * minutes,
        anomaly=satellite.mo + satellite.mdot * minutes,
        mean_motion=satellite.mdot / 60,
        node_rate=satellite.nodedot / 60,
        perigee_rate=satellite.argpdot / 60,
    )


@lru_cache(maxsize=4)
def track(lines: tuple[str, str], epoch: datetime, start: float, end: float) -> Track:
    """The table that covers these seconds after `epoch`, in SGP4's frame, TEME."""
    from sgp4.api import SGP4_ERRORS

    if end - start > MOST_SPAN:
        raise ValueError("a TLE cannot predict more than a year: shorten the run")
    times = SPACING * np.arange(start // SPACING, end // SPACING + 2)
    days = days_since_j2000(epoch)
    whole = np.full_like(times, JULIAN_J2000 + days // 1)
    errors, positions, velocities = _satellite(lines).sgp4_array(whole, days % 1 + times / DAY)
    if errors.any() or not np.isfinite(positions).all():
        cause = SGP4_ERRORS.get(int(errors.max()), "the elements are not numbers")
        raise ValueError(f"SGP4 fails during this run ({cause}): use elements nearer the epoch")
    return Track(float(times[0]), 1e3 * np.hstack([positions, velocities]))


def _satellite(lines: tuple[str, str]) -> Any:
    from sgp4.api import Satrec

    return Satrec.twoline2rv(*lines)
