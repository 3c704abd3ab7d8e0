"""Where the spacecraft will be and which field it will meet, from models that need no table."""

import math
from typing import NamedTuple

from attitude_control.kernel import kernel, out_of_line
from attitude_control.math.quaternion import from_rotation_vector, rotate
from attitude_control.math.vector import Vec3, Z, dot, norm
from attitude_control.models.orbit import EARTH_RATE, Ephemeris, Orbit

# The IGRF's terms of degree one in 2025, (g₁¹, h₁¹, g₁⁰) in T, and its reference radius in m.
EARTH_DIPOLE, RADIUS = Vec3(-1410.3e-9, 4545.5e-9, -29350.0e-9), 6371.2e3


@kernel
class Forecast(NamedTuple):
    """The mean orbit, and a tilted dipole that turns with the Earth. All is in inertial axes."""

    orbit: Ephemeris
    greenwich: float  # at t = 0

    @out_of_line
    def position(self, time: float) -> Vec3:
        """From the Earth's centre."""
        orbit = self.orbit
        on_ellipse = orbit.on_ellipse(orbit.mean_anomaly + orbit.mean_motion * time)
        return orbit.drifted(on_ellipse, time).value

    def field(self, time: float, position: Vec3) -> Vec3:
        """b = (a / r)³ (3 (g · r̂) r̂ - g)."""
        turn = from_rotation_vector(Z * (self.greenwich + EARTH_RATE * time))
        dipole, up = rotate(turn, EARTH_DIPOLE), position / norm(position)
        return (up * (3.0 * dot(dipole, up)) - dipole) * (RADIUS / norm(position)) ** 3


def forecast(orbit: Orbit) -> Forecast:
    """For an orbit."""
    return Forecast(orbit.build(), orbit.greenwich_angle())


def level_orbit_warnings(orbit: Orbit | None) -> list[str]:
    """Over the equator the field hardly turns."""
    if orbit and abs(math.sin(orbit.elements().inclination)) < 0.3:
        return ["so near the equator the field hardly turns, so one axis has little control"]
    return []
