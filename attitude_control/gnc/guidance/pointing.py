"""Pointing a body axis at the Earth's centre, the Sun or a ground station."""

import math
from typing import Annotated, NamedTuple

from pydantic import model_validator

from attitude_control.errors import SettingError
from attitude_control.gnc.guidance.base import Guidance
from attitude_control.gnc.guidance.orbit_frame import InOrbitFrame, compose, frame_of
from attitude_control.gnc.guidance.trajectory import trajectory_of_legs
from attitude_control.kernel import kernel
from attitude_control.math.derivatives import MovingVector, circling, fixed
from attitude_control.math.matrix import Mat3
from attitude_control.math.quaternion import Quat, from_matrix
from attitude_control.math.vector import ZERO, Vec3, X, Y, Z, cross, norm, unit, vec
from attitude_control.models.orbit import EARTH_RATE, Ephemeris, Orbit, ephemeris
from attitude_control.models.orbit.earth import geodetic_position
from attitude_control.settings.attitude import Attitude
from attitude_control.settings.fields import REQUIRED, Direction, Range, Settings, section, setting
from attitude_control.settings.units import ANGLE, DEG, LENGTH, NUMBER
from attitude_control.signals import Reference


@kernel
class Aim(NamedTuple):
    """Points one body axis exactly, and a second as near to its own direction as it can."""

    mounting: Quat  # from body axes to those in which the first axis is z and the second is x
    keyhole: float  # a sine

    def at(
        self, first: MovingVector, second: MovingVector, orbit: Ephemeris, time: float
    ) -> Reference:
        """Where the two directions all but coincide, a direction of the orbit is the second."""
        if norm(cross(first.value, second.value)) < self.keyhole:
            pole = orbit.mean_pole(time)
            second = pole if norm(cross(first.value, pole.value)) > 0.5 else orbit.apse(time)
        frame = frame_of(first.crossed(second).direction(), first)
        return compose(frame, Reference(self.mounting, ZERO, ZERO))


@kernel
class SunAim(NamedTuple):
    """The first axis at the Sun, and the second toward the north."""

    aim: Aim
    orbit: Ephemeris

    def step(self, time: float) -> Reference:
        """The reference at a time."""
        return self.aim.at(self.orbit.sun(time), fixed(Z), self.orbit, time)


@kernel
class StationAim(NamedTuple):
    """The first axis at a station, seen or not, and the second toward the Sun."""

    aim: Aim
    orbit: Ephemeris
    station: Vec3  # at t = 0

    def step(self, time: float) -> Reference:
        """The reference at a time."""
        sight = circling(self.station, Z * EARTH_RATE, time) - self.orbit.position(time)
        return self.aim.at(sight.direction(), self.orbit.sun(time), self.orbit, time)


class Nadir(Guidance):
    """Follow the orbit frame: z toward nadir, y against the orbit normal, x ahead."""

    type: str = "nadir"
    offset: Attitude = section(Attitude, "A fixed attitude within the orbit frame.")

    def build(self, orbit: Orbit | None) -> InOrbitFrame:
        """The kernel."""
        return InOrbitFrame(ephemeris(orbit), trajectory_of_legs([(0.0, self.offset.quat(), ZERO)]))


class Aimed(Guidance):
    """Guidance that points two body axes."""

    axis: Annotated[Direction, NUMBER] = setting((0.0, 0.0, 1.0), "The body axis to point.")
    second_axis: Annotated[Direction | None, NUMBER] = setting(
        None, "The body axis that fixes the turn about the first. Left out: x, or y if `axis` is x."
    )
    keyhole: Annotated[float, ANGLE, Range(1e-6, 0.5)] = setting(
        DEG,
        "With both directions this close to one line, the second is the orbit's normal instead.",
    )

    @model_validator(mode="after")
    def _axes_differ(self) -> "Aimed":
        self._aim()
        return self

    def _aim(self) -> Aim:
        z = unit(vec(self.axis))
        y = cross(z, unit(vec(self.second_axis or (X if abs(z.x) < 0.99 else Y))))
        if norm(y) < 1e-3:
            raise SettingError(
                "second_axis", "lies along `axis`, so it fixes nothing: pick another"
            )
        return Aim(from_matrix(Mat3(cross(unit(y), z), unit(y), z)), math.sin(self.keyhole))


class Sun(Aimed):
    """Point `axis` at the Sun, with `second_axis` toward the north."""

    type: str = "sun"

    def build(self, orbit: Orbit | None) -> SunAim:
        """The kernel."""
        return SunAim(self._aim(), ephemeris(orbit))


class Place(Settings):
    """A place on the Earth, in the WGS 84 coordinates of maps and GPS."""

    latitude: Annotated[float, ANGLE, Range(-math.pi / 2, math.pi / 2)] = setting(
        REQUIRED, "Geodetic, north of the equator."
    )
    longitude: Annotated[float, ANGLE] = setting(REQUIRED, "Longitude, east of Greenwich.")
    height: Annotated[float, LENGTH, Range(-1e3, 1e5)] = setting(0.0, "Above the WGS 84 ellipsoid.")

    def place(self, orbit: Orbit | None) -> Vec3:
        """From the Earth's centre at t = 0, in inertial axes."""
        ascension = self.longitude + (orbit.greenwich_angle() if orbit else 0.0)
        return geodetic_position(self.latitude, ascension, self.height)


class GroundStation(Place, Aimed):
    """Point `axis` at a place on the Earth, with `second_axis` toward the Sun."""

    type: str = "ground_station"

    def build(self, orbit: Orbit | None) -> StationAim:
        """The kernel."""
        return StationAim(self._aim(), ephemeris(orbit), self.place(orbit))
