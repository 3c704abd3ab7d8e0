"""The Earth's magnetic field along the orbit, from the IGRF."""

import math
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from attitude_control.kernel import Array, Constant, kernel
from attitude_control.math.vector import ZERO, Vec3, load
from attitude_control.models.orbit import EARTH_RATE, Orbit
from attitude_control.models.orbit.dates import DAY
from attitude_control.models.orbit.settings import MARGIN
from attitude_control.models.orbit.tle import UNKNOWN

IGRF_DATES = (datetime(1900, 1, 1), datetime(2030, 1, 1))
ARC = math.radians(1.0)  # of orbit between two entries of the table
BATCH = 2000  # points for one call of ppigrf, whose work arrays are large


@kernel
class FieldTable(NamedTuple):
    """The field in inertial axes at evenly spaced times."""

    spacing: float  # s between two rows
    rows: Constant  # T, in inertial axes
    first: int  # the second row is this many spacings after t = 0, and begins what is covered

    def end(self) -> float:
        """The last time that is covered."""
        return (self.first + len(self.rows) - 3) * self.spacing

    def covers(self, time: float) -> bool:
        """Whether `at` has an answer. An empty table has one for all times."""
        return len(self.rows) == 0 or self.first * self.spacing <= time <= self.end()

    def at(self, time: float) -> Vec3:
        """The field by cubic interpolation: zero if the table is empty, and NaN beyond its ends."""
        if len(self.rows) == 0:
            return ZERO
        if not self.covers(time):
            return UNKNOWN
        spacings = time / self.spacing
        i = min(int(spacings - self.first), len(self.rows) - 4)
        s = spacings - (self.first + i)
        return (
            load(self.rows[i], 0) * (-s * (s - 1.0) * (s - 2.0) / 6.0)
            + load(self.rows[i + 1], 0) * ((s + 1.0) * (s - 1.0) * (s - 2.0) / 2.0)
            + load(self.rows[i + 2], 0) * (-(s + 1.0) * s * (s - 2.0) / 2.0)
            + load(self.rows[i + 3], 0) * ((s + 1.0) * s * (s - 1.0) / 6.0)
        )


NO_FIELD = FieldTable(1.0, np.zeros((0, 3)), 0)


@lru_cache(maxsize=4)
def field_table(orbit: Orbit, start: float = 0.0, end: float | None = None) -> FieldTable:
    """The IGRF to degree 13 under a turning Earth, from `start` to `end` or the orbit's `span`."""
    earliest, latest = _igrf_times(orbit)
    if not earliest <= start <= latest:
        raise ValueError("the IGRF covers 1900 to 2030: pick an orbit.epoch within those years")
    mean = orbit.elements()
    at_perigee = mean.mean_motion * math.sqrt(
        (1 + mean.eccentricity) / (1 - mean.eccentricity) ** 3
    )
    spacing = ARC / (at_perigee + EARTH_RATE)
    first, last = (
        (start - MARGIN) // spacing,
        ((orbit.span if end is None else end) + MARGIN) // spacing,
    )
    times = spacing * np.arange(first - 1, last + 3)
    ephemeris, batches = orbit.build(float(times[0]), float(times[-1])), []
    for batch in np.array_split(times, math.ceil(len(times) / BATCH)):
        positions = np.array([ephemeris.position(time).value for time in batch.tolist()])
        # The coefficients change linearly with the date, so two dates serve a whole batch.
        dated = np.clip(batch, earliest, latest)
        dates = [_whole_second(orbit, time) for time in (dated[0], dated[-1])]
        early, late = _igrf(positions, orbit.greenwich_angle() + EARTH_RATE * batch, dates)
        share = (dated - dated[0]) / max(dated[-1] - dated[0], 1.0)
        batches.append(early + (late - early) * share[:, None])
    return FieldTable(spacing, np.concatenate(batches), int(first))


def field_warnings(orbit: Orbit) -> list[str]:
    """Whether the run outlasts the model."""
    if (beyond := orbit.span - _igrf_times(orbit)[1]) <= 0:
        return []
    warning = (
        f"orbit.epoch: the IGRF ends on {IGRF_DATES[1]:%Y-%m-%d}, so for the last "
        f"{beyond / DAY:.3g} days of the run its coefficients are held, and the field is off by "
        "some 100 nT for each year past that date: start earlier to avoid this"
    )
    return [warning]


def _igrf_times(orbit: Orbit) -> list[float]:
    """The model's first and last date, in seconds after t = 0."""
    return [(date - orbit.utc()).total_seconds() for date in IGRF_DATES]


def _whole_second(orbit: Orbit, time: float) -> datetime:
    return (orbit.utc() + timedelta(seconds=time + 0.5)).replace(microsecond=0)


def _igrf(positions: Array, greenwich: Array, dates: list[datetime]) -> Array:
    """The field in inertial axes, for each date and each position."""
    import ppigrf

    radius = np.linalg.norm(positions, axis=1)
    # The model's east component divides by the distance from the polar axis.
    colatitude = np.clip(np.arccos(positions[:, 2] / radius), 1e-6, np.pi - 1e-6)
    ascension = np.arctan2(positions[:, 1], positions[:, 0])
    longitude = (ascension - greenwich) % math.tau
    parts = ppigrf.igrf_gc(radius / 1e3, np.degrees(colatitude), np.degrees(longitude), dates)
    up = positions / radius[:, None]
    east = np.column_stack([-np.sin(ascension), np.cos(ascension), np.zeros_like(ascension)])
    axes = (up, np.cross(east, up), east)
    return 1e-9 * np.sum([p[..., None] * a for p, a in zip(parts, axes, strict=True)], axis=0)
