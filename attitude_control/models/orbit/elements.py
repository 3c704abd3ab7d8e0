"""Mean orbital elements, and their steady drift under the Earth's oblateness, J2."""

import math
from typing import NamedTuple

from attitude_control.math.quaternion import Quat, from_rotation_vector
from attitude_control.math.vector import X, Z
from attitude_control.models.orbit.earth import EARTH_J2, EARTH_MU, EARTH_RADIUS
from attitude_control.models.orbit.sun import LONGITUDE_RATE


class Elements(NamedTuple):
    """The elements at t = 0, and the rates of the three angles that change."""

    semi_major_axis: float
    eccentricity: float
    inclination: float
    ascending_node: float
    perigee: float
    anomaly: float
    mean_motion: float
    node_rate: float = 0.0
    perigee_rate: float = 0.0

    def frame(self) -> Quat:
        """The axes with x toward the perigee and z along the orbit's normal, at t = 0."""
        return (
            from_rotation_vector(Z * self.ascending_node)
            @ from_rotation_vector(X * self.inclination)
            @ from_rotation_vector(Z * self.perigee)
        )

    def with_j2(self) -> "Elements":
        """With the secular rates of first order in J2."""
        e, cosine = self.eccentricity, math.cos(self.inclination)
        scale = _j2_rate(self.semi_major_axis, e)
        faster = 0.5 * scale * math.sqrt(1 - e * e) * (3 * cosine**2 - 1)
        return self._replace(
            mean_motion=kepler_motion(self.semi_major_axis) + faster,
            node_rate=-scale * cosine,
            perigee_rate=0.5 * scale * (5 * cosine**2 - 1),
        )


def kepler_motion(semi_major_axis: float) -> float:
    """The mean motion about a spherical Earth."""
    return math.sqrt(EARTH_MU / semi_major_axis**3)


def sun_synchronous_inclination(semi_major_axis: float, eccentricity: float) -> float:
    """The inclination at which J2 turns the node as fast as the mean Sun moves."""
    cosine = -LONGITUDE_RATE / _j2_rate(semi_major_axis, eccentricity)
    if cosine < -1:
        cause = "at this height no inclination makes the orbit Sun-synchronous"
        raise ValueError(f"{cause}: lower the orbit, to under 5,970 km for a circle")
    return math.acos(cosine)


def _j2_rate(semi_major_axis: float, eccentricity: float) -> float:
    """3/2 n J2 (R/p)², with p the semi-latus rectum."""
    latus = semi_major_axis * (1 - eccentricity**2)
    return 1.5 * kepler_motion(semi_major_axis) * EARTH_J2 * (EARTH_RADIUS / latus) ** 2
