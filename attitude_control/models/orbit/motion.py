"""The kernel that says where the spacecraft and the Sun are."""

import math
from typing import NamedTuple

from attitude_control.kernel import kernel, out_of_line
from attitude_control.math.derivatives import MovingVector, circling, fixed
from attitude_control.math.quaternion import from_rotation_vector, rotate
from attitude_control.math.vector import Vec3, X, Z, cross, dot, norm
from attitude_control.models.orbit.earth import EARTH_RADIUS
from attitude_control.models.orbit.sun import SunMotion, held_sun
from attitude_control.models.orbit.tle import NO_TRACK, Track


@kernel
class Ephemeris(NamedTuple):
    """Where the spacecraft and the Sun are, as functions of the time since the start."""

    perigee: Vec3  # unit vector toward the perigee at t = 0
    normal: Vec3  # unit vector along the orbit's angular momentum at t = 0
    semi_major_axis: float  # m
    eccentricity: float  # 0 for a circle
    mean_motion: float  # rad/s
    mean_anomaly: float  # at t = 0
    node_rate: float  # rad/s, about the Earth's axis
    perigee_rate: float  # rad/s, about the orbit's normal
    sun_motion: SunMotion
    track: Track  # from a TLE. If it has rows, the fields above are the TLE's mean elements.

    def covers(self, time: float) -> bool:
        """Whether the position is known at this time. Where it is not, it is NaN."""
        return self.track.covers(time)

    @out_of_line
    def position(self, time: float) -> MovingVector:
        """Position from the Earth's centre, with velocity and acceleration."""
        if len(self.track.rows):
            return self.track.at(time)[0]
        return self.drifted(self.on_ellipse(self.mean_anomaly + self.mean_motion * time), time)

    def pole(self, time: float) -> MovingVector:
        """The unit vector that is normal to the orbit's plane, along its angular momentum."""
        if len(self.track.rows) == 0:
            return self.mean_pole(time)
        position, velocity = self.track.at(time)
        return position.crossed(velocity).direction()

    def mean_pole(self, time: float) -> MovingVector:
        """The pole of the mean elements, which lacks the wobble that a TLE has in each orbit."""
        if self.node_rate == 0.0:
            return fixed(self.normal)
        return circling(self.normal, Z * self.node_rate, time)

    def apse(self, time: float) -> MovingVector:
        """The unit vector toward the perigee of the mean elements."""
        return self.drifted(fixed(self.perigee), time)

    def on_ellipse(self, mean_anomaly: float) -> MovingVector:
        """The position on Kepler's ellipse, as that lies at t = 0."""
        e, a = self.eccentricity, self.semi_major_axis
        anomaly = eccentric_anomaly(mean_anomaly, e)
        cosine, sine = math.cos(anomaly), math.sin(anomaly)
        major = self.perigee * a
        minor = cross(self.normal, major) * math.sqrt(1.0 - e * e)
        nearness = 1.0 / (1.0 - e * cosine)  # a / r
        position = major * (cosine - e) + minor * sine
        velocity = (minor * cosine - major * sine) * (self.mean_motion * nearness)
        return MovingVector(position, velocity, position * -(self.mean_motion**2 * nearness**3))

    def drifted(self, vector: MovingVector, time: float) -> MovingVector:
        """A vector of the first ellipse, carried along as the perigee and the node turn."""
        if self.node_rate == 0.0 and self.perigee_rate == 0.0:
            return vector
        in_plane = carried(vector, self.normal * self.perigee_rate, time)
        return carried(in_plane, Z * self.node_rate, time)

    def sun(self, time: float) -> MovingVector:
        """The unit vector from the Earth toward the Sun."""
        return self.sun_motion.direction(time)

    def eclipsed(self, time: float) -> bool:
        """Whether the spacecraft is in the Earth's shadow."""
        return in_shadow(self.position(time).value, self.sun(time).value)


# Stands in where a scenario has no orbit, so that the loop has one type. Nothing reads it then.
NO_ORBIT = Ephemeris(X, Z, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, held_sun(X), NO_TRACK)


@kernel
def in_shadow(position: Vec3, sun: Vec3) -> bool:
    """Whether a position is in the Earth's shadow, taken as a cylinder."""
    return dot(position, sun) < 0.0 and norm(cross(position, sun)) < EARTH_RADIUS


@kernel
def carried(vector: MovingVector, spin: Vec3, time: float) -> MovingVector:
    """The inertial motion of a vector that moves within axes which turn at a constant rate."""
    turn, swept = from_rotation_vector(spin * time), cross(spin, vector.value)
    acceleration = vector.acceleration + cross(spin, vector.rate * 2.0 + swept)
    return MovingVector(
        rotate(turn, vector.value), rotate(turn, vector.rate + swept), rotate(turn, acceleration)
    )


@kernel
def eccentric_anomaly(mean_anomaly: float, eccentricity: float) -> float:
    """Solve Kepler's equation by Newton's method, which always converges from π."""
    if eccentricity == 0.0:
        return mean_anomaly
    mean, anomaly = mean_anomaly % math.tau, math.pi
    for _ in range(50):
        residual = anomaly - eccentricity * math.sin(anomaly) - mean
        anomaly -= residual / (1.0 - eccentricity * math.cos(anomaly))
        if abs(residual) < 1e-12:
            break
    return anomaly
