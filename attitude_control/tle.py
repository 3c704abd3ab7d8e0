"""An orbit from a two-line element set, propagated by SGP4 and tabulated."""

from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any

import numpy as np

from attitude_control.kernel import Array, kernel
from attitude_control.math.jet import Jet
from attitude_control.math.vector import load

SPACING = 30.0  # s between the rows of a track
MOST_SPAN = 366 * 86400.0
JULIAN_J2000 = 2451545.0
J2000 = datetime(2000, 1, 1, 12)
NO_TRACK = np.zeros((0, 6))


@kernel
def along_track(rows: Array, time: float) -> tuple[Jet, Jet]:
    """Position and velocity, on the cubic that meets both at the two nearest rows."""
    i = min(max(int(time / SPACING), 0), len(rows) - 2)
    t, start, first, last = (
        time - i * SPACING,
        load(rows[i], 0),
        load(rows[i], 3),
        load(rows[i + 1], 3),
    )
    mean = (load(rows[i + 1], 0) - start) / SPACING
    bend = (mean * 3.0 - first * 2.0 - last) * (2.0 / SPACING)
    jerk = (first + last - mean * 2.0) * (6.0 / SPACING**2)
    acceleration, velocity = bend + jerk * t, first + (bend + jerk * (t / 2.0)) * t
    position = start + (first + (bend + jerk * (t / 3.0)) * (t / 2.0)) * t
    return Jet(position, velocity, acceleration), Jet(velocity, acceleration, jerk)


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
        raise ValueError("the lines are of two satellites: copy both from one set")
    return lines[-2], lines[-1]


def tle_epoch(lines: tuple[str, str]) -> datetime:
    """The time that the elements describe, UTC."""
    satellite = _satellite(lines)
    return J2000 + timedelta(days=satellite.jdsatepoch - JULIAN_J2000 + satellite.jdsatepochF)


@lru_cache(maxsize=4)
def track(lines: tuple[str, str], start: datetime, span: float) -> Array:
    """Rows of position and velocity. SGP4's frame, TEME, is taken as the inertial one."""
    from sgp4.api import SGP4_ERRORS

    if span > MOST_SPAN:
        raise ValueError("elements say nothing about more than a year: shorten the run")
    days = (start - J2000) / timedelta(days=1)
    fractions = days % 1 + np.arange(span // SPACING + 2) * (SPACING / 86400)
    whole = np.full_like(fractions, JULIAN_J2000 + days // 1)
    errors, positions, velocities = _satellite(lines).sgp4_array(whole, fractions)
    if errors.any() or not np.isfinite(positions).all():
        cause = SGP4_ERRORS.get(int(errors.max()), "the elements are not numbers")
        raise ValueError(f"SGP4 fails during this run ({cause}): use elements nearer the epoch")
    return 1e3 * np.hstack([positions, velocities])


def _satellite(lines: tuple[str, str]) -> Any:
    from sgp4.api import Satrec

    return Satrec.twoline2rv(*lines)
