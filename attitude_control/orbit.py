"""An orbit about the Earth, the Sun's direction and the Earth's shadow.

The inertial frame is equatorial: x toward the vernal equinox and z toward the north pole.
"""

import math
from datetime import datetime, timezone
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, field_validator, model_validator

from attitude_control.errors import SettingError, under
from attitude_control.kernel import Array, kernel
from attitude_control.math.jet import Jet, circling, fixed
from attitude_control.math.quaternion import from_rotation_vector, rotate
from attitude_control.math.vector import ZERO, Vec3, X, Y, Z, cross, dot, norm, unit, vec
from attitude_control.settings import POSITIVE, Direction, Range, Settings, setting
from attitude_control.tle import J2000, NO_TRACK, along_track, element_lines, tle_epoch, track
from attitude_control.units import ANGLE, DEG, LENGTH, NUMBER, TIME

EARTH_MU = 3.986004418e14  # m³/s²
EARTH_RADIUS = 6378137.0  # m
EARTH_RATE = 7.2921159e-5  # rad/s
SIZES = ("altitude", "semi_major_axis", "period", "tle")
ELEMENTS = ("eccentricity", "inclination", "ascending_node", "perigee", "anomaly")


@kernel
class Ephemeris(NamedTuple):
    """Where the spacecraft and the Sun are, as functions of the time since the start."""

    perigee: Vec3  # unit vector toward the perigee
    normal: Vec3  # unit vector along the orbit's angular momentum
    semi_major_axis: float
    eccentricity: float
    mean_motion: float
    mean_anomaly: float  # at t = 0
    first_sun: Vec3
    sun_rate: Vec3
    track: Array  # from a TLE; if it has rows, the ellipse only osculates it at t = 0

    def position(self, time: float) -> Jet:
        """Position from the Earth's centre, with velocity and acceleration."""
        if len(self.track):
            return along_track(self.track, time)[0]
        return self.on_ellipse(self.mean_anomaly + self.mean_motion * time)

    def pole(self, time: float) -> Jet:
        """The unit vector along the orbit's angular momentum."""
        if len(self.track) == 0:
            return fixed(self.normal)
        position, velocity = along_track(self.track, time)
        return position.crossed(velocity).direction()

    def on_ellipse(self, mean_anomaly: float) -> Jet:
        """The position on Kepler's ellipse."""
        e, a = self.eccentricity, self.semi_major_axis
        anomaly = eccentric_anomaly(mean_anomaly, e)
        cosine, sine = math.cos(anomaly), math.sin(anomaly)
        major = self.perigee * a
        minor = cross(self.normal, major) * math.sqrt(1.0 - e * e)
        position = major * (cosine - e) + minor * sine
        velocity = (minor * cosine - major * sine) * (self.mean_motion / (1.0 - e * cosine))
        return Jet(position, velocity, position * (-EARTH_MU / norm(position) ** 3))

    def sun(self, time: float) -> Jet:
        """The unit vector toward the Sun."""
        return circling(self.first_sun, self.sun_rate, time)

    def eclipsed(self, time: float) -> bool:
        """Whether the spacecraft is in the Earth's shadow, taken as a cylinder."""
        position, sun = self.position(time).value, self.sun(time).value
        return dot(position, sun) < 0.0 and norm(cross(position, sun)) < EARTH_RADIUS


# Stands in where a scenario has no orbit, so that the loop has one type. Nothing reads it then.
NO_ORBIT = Ephemeris(X, Z, 1.0, 0.0, 0.0, 0.0, X, ZERO, NO_TRACK)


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


class Orbit(Settings):
    """An orbit about the Earth. Give one of the first four keys."""

    altitude: Annotated[float | None, LENGTH, Range(0, 1e10)] = setting(
        None, "Semi-major axis less the Earth's equatorial radius."
    )
    semi_major_axis: Annotated[float | None, LENGTH, Range(0, 1e10)] = setting(
        None, "From the Earth's centre."
    )
    period: Annotated[float | None, TIME, POSITIVE, Range(0, 1e9)] = setting(None, "Of one orbit.")
    tle: Annotated[tuple[str, str] | None, BeforeValidator(element_lines)] = setting(
        None, "A two-line element set, in place of all the elements below."
    )
    eccentricity: Annotated[float, NUMBER, Range(0, 0.99)] = setting(0.0, "0 is a circle.")
    inclination: Annotated[float, ANGLE] = setting(0.0, "To the equator.")
    ascending_node: Annotated[float, ANGLE] = setting(0.0, "Right ascension of the node.")
    perigee: Annotated[float, ANGLE] = setting(0.0, "Argument of the perigee.")
    anomaly: Annotated[float, ANGLE] = setting(0.0, "Mean anomaly at t = 0.")
    epoch: datetime = setting(datetime(2025, 1, 1), "At t = 0, UTC. Left out with `tle`: its own.")
    sun: Annotated[Direction | None, NUMBER] = setting(
        None, "A fixed direction of the Sun. Left out: from the epoch, along the ecliptic."
    )
    greenwich: Annotated[float | None, ANGLE] = setting(
        None, "Right ascension of Greenwich at t = 0. Left out: from the epoch."
    )
    span: Annotated[float, TIME, POSITIVE] = setting(
        86400.0, "How far ahead a node tabulates the orbit. A scenario makes it its duration."
    )

    @model_validator(mode="before")
    @classmethod
    def _starts_with_its_elements(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("tle") and given.get("epoch") is None:
            with under("tle"):
                return {**given, "epoch": tle_epoch(element_lines(given["tle"]))}
        return given

    @field_validator("epoch", mode="before")
    @classmethod
    def _is_a_date(cls, given: Any) -> Any:
        if isinstance(given, int | float) or str(given).isdigit():
            raise ValueError("expected a date such as 2025-01-01 or 2025-01-01T12:00:00")
        return given

    @model_validator(mode="after")
    def _clears_the_earth(self) -> "Orbit":
        sizes = [key for key in SIZES if getattr(self, key) is not None]
        if len(sizes) != 1:
            raise ValueError(f"give exactly one of {', '.join(SIZES)}")
        if self.tle:
            for key in filter(vars(self).get, ELEMENTS):
                raise SettingError(key, "the TLE already gives this: leave it out")
            with under("tle"):
                self.build()
            return self
        if (height := self._axis() * (1 - self.eccentricity) - EARTH_RADIUS) < 80e3:
            cause = f"the perigee is {height / 1e3:.4g} km up, which is no orbit"
            raise SettingError(sizes[0], f"{cause}: check the unit, or raise it past 80 km")
        return self

    def _axis(self) -> float:
        if self.period:
            return math.pow(EARTH_MU * (self.period / math.tau) ** 2, 1 / 3)
        return (
            (self.semi_major_axis or 0.0) if self.altitude is None else EARTH_RADIUS + self.altitude
        )

    def utc(self) -> datetime:
        """The epoch in UTC, without a time zone."""
        if self.epoch.tzinfo is None:
            return self.epoch
        return self.epoch.astimezone(timezone.utc).replace(tzinfo=None)

    def _days(self) -> float:
        return (self.utc() - J2000).total_seconds() / 86400

    def greenwich_angle(self) -> float:
        """The right ascension of Greenwich at t = 0."""
        if self.greenwich is not None:
            return self.greenwich
        return (280.46061837 + 360.98564736629 * self._days()) * DEG % math.tau

    def _sun_motion(self) -> tuple[Vec3, Vec3]:
        """The Sun's direction at the epoch, good to 0.01°, and its angular rate then."""
        if self.sun:
            return unit(vec(self.sun)), ZERO
        days = self._days()
        mean = (357.528 + 0.9856003 * days) * DEG
        longitude = 280.460 + 0.9856474 * days + 1.915 * math.sin(mean) + 0.020 * math.sin(2 * mean)
        daily = 0.9856474 + 0.9856003 * DEG * (1.915 * math.cos(mean) + 0.040 * math.cos(2 * mean))
        tilt = from_rotation_vector(X * ((23.439 - 4e-7 * days) * DEG))
        direction = X * math.cos(longitude * DEG) + Y * math.sin(longitude * DEG)
        return rotate(tilt, direction), rotate(tilt, Z) * (daily * DEG / 86400)

    def build(self) -> Ephemeris:
        """The kernel."""
        if self.tle:
            return _osculating(track(self.tle, self.utc(), self.span), *self._sun_motion())
        frame = (
            from_rotation_vector(Z * self.ascending_node)
            @ from_rotation_vector(X * self.inclination)
            @ from_rotation_vector(Z * self.perigee)
        )
        axis = self._axis()
        return Ephemeris(
            rotate(frame, X),
            rotate(frame, Z),
            axis,
            self.eccentricity,
            math.sqrt(EARTH_MU / axis**3),
            self.anomaly,
            *self._sun_motion(),
            NO_TRACK,
        )


def _osculating(rows: Array, sun: Vec3, sun_rate: Vec3) -> Ephemeris:
    """The ellipse's size, shape and plane. Where the spacecraft is on it, the track says."""
    position, velocity = vec(rows[0, :3]), vec(rows[0, 3:])
    momentum = cross(position, velocity)
    axis = 1 / (2 / norm(position) - dot(velocity, velocity) / EARTH_MU)
    apse = cross(velocity, momentum) / EARTH_MU - unit(position)
    motion = math.sqrt(EARTH_MU / axis**3)
    return Ephemeris(unit(apse), unit(momentum), axis, norm(apse), motion, 0.0, sun, sun_rate, rows)


NEEDS_ORBIT = "this needs an orbit: add, say, orbit: {altitude: 500 km}"


def ephemeris(orbit: Orbit | None, key: str = "type") -> Ephemeris:
    """The orbit's kernel, for a setting that makes no sense without one."""
    if orbit is None:
        raise SettingError(key, NEEDS_ORBIT)
    return orbit.build()
