"""An orbit about the Earth, the Sun, and the Earth's shape and rotation.

The inertial frame is TEME, the frame of SGP4: z toward the true north pole of the date, and x
toward its mean equinox. Its precession, 50 arcseconds a year, is left out of the dynamics.
"""

from attitude_control.models.orbit.earth import EARTH_MU, EARTH_RADIUS, EARTH_RATE
from attitude_control.models.orbit.motion import NO_ORBIT, Ephemeris
from attitude_control.models.orbit.settings import NEEDS_ORBIT, Orbit, ephemeris

__all__ = [
    "EARTH_MU",
    "EARTH_RADIUS",
    "EARTH_RATE",
    "NEEDS_ORBIT",
    "NO_ORBIT",
    "Ephemeris",
    "Orbit",
    "ephemeris",
]
