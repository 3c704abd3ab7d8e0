"""The Sun's direction and distance from the Earth, by the Astronomical Almanac's short series."""

import math
from typing import NamedTuple

from attitude_control.kernel import kernel, out_of_line
from attitude_control.math.derivatives import MovingVector, fixed
from attitude_control.math.vector import ZERO, Vec3, X, cross, dot
from attitude_control.models.orbit.dates import DAY
from attitude_control.settings.units import DEG

SUN_YEARS = (1900, 2100)  # between which the direction is good to 0.02°
LONGITUDE_RATE = 0.9856474 * DEG / DAY  # of the mean Sun
ANOMALY_RATE = 0.9856003 * DEG / DAY
OBLIQUITY_RATE = -4e-7 * DEG / DAY
CENTRE_1, CENTRE_2 = 1.915 * DEG, 0.020 * DEG  # the two terms of the equation of the centre


@kernel
class SunMotion(NamedTuple):
    """A series in the time since the start, so it has no end, unlike a table."""

    held: Vec3  # a fixed direction at one astronomical unit, or zero for the series
    longitude: float  # the mean longitude at t = 0, with aberration
    anomaly: float  # the mean anomaly at t = 0
    solstice: Vec3  # the unit vector toward the ecliptic longitude of 90° at t = 0

    @out_of_line
    def direction(self, time: float) -> MovingVector:
        """The unit vector toward the Sun."""
        if dot(self.held, self.held) > 0.0:
            return fixed(self.held)
        anomaly = self.anomaly + ANOMALY_RATE * time
        cosine, sine = math.cos(anomaly), math.sin(anomaly)
        centre = (CENTRE_1 + 2.0 * CENTRE_2 * cosine) * sine
        slope = CENTRE_1 * cosine + 2.0 * CENTRE_2 * (cosine * cosine - sine * sine)
        rate = LONGITUDE_RATE + ANOMALY_RATE * slope
        acceleration = -(CENTRE_1 + 8.0 * CENTRE_2 * cosine) * sine * ANOMALY_RATE**2
        longitude = self.longitude + LONGITUDE_RATE * time + centre
        x, y = math.cos(longitude), math.sin(longitude)
        solstice = self.solstice + cross(X, self.solstice) * (OBLIQUITY_RATE * time)
        toward, ahead = X * x + solstice * y, solstice * x - X * y
        return MovingVector(toward, ahead * rate, ahead * acceleration - toward * rate**2)

    def distance(self, time: float) -> float:
        """In astronomical units."""
        if dot(self.held, self.held) > 0.0:
            return 1.0
        cosine = math.cos(self.anomaly + ANOMALY_RATE * time)
        return 1.00014 - 0.01671 * cosine - 0.00014 * (2.0 * cosine * cosine - 1.0)


def moving_sun(days: float) -> SunMotion:
    """For a run that starts this many days after J2000."""
    seconds = days * DAY
    obliquity = 23.439 * DEG + OBLIQUITY_RATE * seconds
    return SunMotion(
        ZERO,
        (280.460 * DEG + LONGITUDE_RATE * seconds) % math.tau,
        (357.528 * DEG + ANOMALY_RATE * seconds) % math.tau,
        Vec3(0.0, math.cos(obliquity), math.sin(obliquity)),
    )


def held_sun(direction: Vec3) -> SunMotion:
    """A Sun that stays along a unit vector."""
    return SunMotion(direction, 0.0, 0.0, ZERO)
