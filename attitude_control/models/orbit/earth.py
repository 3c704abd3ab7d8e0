"""The Earth's gravity, its WGS 84 ellipsoid and its rotation."""

import math

from attitude_control.math.vector import Vec3, unit
from attitude_control.models.orbit.dates import DAY
from attitude_control.settings.units import DEG

EARTH_MU = 3.986004418e14  # m³/s²
EARTH_J2 = 1.08262668e-3
EARTH_RADIUS = 6378137.0  # m, at the equator
FLATTENING = 1 / 298.257223563
SQUARED_AXIS_RATIO = (1 - FLATTENING) ** 2  # of the polar radius to the equatorial one
EARTH_RATE = 360.98564736629 * DEG / DAY  # rad/s, the rate of sidereal time


def sidereal_angle(days: float) -> float:
    """Greenwich mean sidereal time (IAU 1982) as an angle, some days of UT1 after J2000."""
    secular = 280.46061837 + 0.000387933 * (days / 36525) ** 2
    return (secular * DEG + EARTH_RATE * DAY * days) % math.tau


def geodetic_position(latitude: float, longitude: float, height: float) -> Vec3:
    """A place from the Earth's centre, with x toward the zero of `longitude` and z north."""
    cosine, sine = math.cos(latitude), math.sin(latitude)
    prime_vertical = EARTH_RADIUS / math.sqrt(cosine**2 + SQUARED_AXIS_RATIO * sine**2)
    from_axis = (prime_vertical + height) * cosine
    north = (prime_vertical * SQUARED_AXIS_RATIO + height) * sine
    return Vec3(from_axis * math.cos(longitude), from_axis * math.sin(longitude), north)


def zenith(place: Vec3) -> Vec3:
    """The ellipsoid's outward normal at a place on or near it."""
    return unit(Vec3(place.x, place.y, place.z / SQUARED_AXIS_RATIO))
