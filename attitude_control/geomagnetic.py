"""The Earth's magnetic field along the orbit, from the IGRF."""

import math
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from attitude_control.kernel import Array, kernel
from attitude_control.math.vector import ZERO, Vec3, load, norm
from attitude_control.orbit import EARTH_RATE, Orbit

IGRF_DATES = (datetime(1900, 1, 1), datetime(2030, 1, 1))
ARC = math.radians(1.0)  # of orbit between two entries of the table
BATCH = 2000  # points for one call of ppigrf, whose work arrays are large


@kernel
class FieldTable(NamedTuple):
    """The field in inertial axes at evenly spaced times, the first of which is before t = 0."""

    spacing: float
    rows: Array

    def at(self, time: float) -> Vec3:
        """The field by cubic interpolation; zero if the table is empty."""
        if len(self.rows) == 0:
            return ZERO
        i = min(int(time / self.spacing), len(self.rows) - 4)
        s = time / self.spacing - i
        return (
            load(self.rows[i], 0) * (-s * (s - 1.0) * (s - 2.0) / 6.0)
            + load(self.rows[i + 1], 0) * ((s + 1.0) * (s - 1.0) * (s - 2.0) / 2.0)
            + load(self.rows[i + 2], 0) * (-(s + 1.0) * s * (s - 2.0) / 2.0)
            + load(self.rows[i + 3], 0) * ((s + 1.0) * s * (s - 1.0) / 6.0)
        )


NO_FIELD = FieldTable(1.0, np.zeros((0, 3)))


@lru_cache(maxsize=4)
def field_table(orbit: Orbit) -> FieldTable:
    """The IGRF to degree 13, with the coefficients of the epoch, under a turning Earth."""
    if not IGRF_DATES[0] <= orbit.utc() <= IGRF_DATES[1]:
        raise ValueError("the IGRF covers 1900 to 2030: pick an orbit.epoch in there")
    ephemeris = orbit.build()
    perigee = ephemeris.on_ellipse(0.0)
    spacing = ARC / (norm(perigee.rate) / norm(perigee.value) + EARTH_RATE)
    times = spacing * np.arange(-1, orbit.span // spacing + 3)
    batches = []
    for batch in np.split(times, range(BATCH, len(times), BATCH)):
        positions = np.array([ephemeris.position(time).value for time in batch])
        batches.append(_igrf(positions, orbit.greenwich_angle() + EARTH_RATE * batch, orbit.utc()))
    return FieldTable(spacing, np.concatenate(batches))


def _igrf(positions: Array, greenwich: Array, date: datetime) -> Array:
    import ppigrf

    radius = np.linalg.norm(positions, axis=1)
    # The model's east component divides by the distance from the polar axis.
    colatitude = np.clip(np.arccos(positions[:, 2] / radius), 1e-6, np.pi - 1e-6)
    ascension = np.arctan2(positions[:, 1], positions[:, 0])
    longitude = (ascension - greenwich) % math.tau
    parts = ppigrf.igrf_gc(radius / 1e3, np.degrees(colatitude), np.degrees(longitude), date)
    up = positions / radius[:, None]
    east = np.column_stack([-np.sin(ascension), np.cos(ascension), np.zeros_like(ascension)])
    axes = (up, np.cross(east, up), east)
    return 1e-9 * np.sum([p.reshape(-1, 1) * a for p, a in zip(parts, axes, strict=True)], axis=0)
