"""Torques that depend on the attitude: air, sunlight, the field, and the bearing of a testbed."""

import math
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import model_validator

from attitude_control.errors import SettingError
from attitude_control.kernel import Constant, kernel
from attitude_control.math.quaternion import Quat, unrotate
from attitude_control.math.vector import ZERO, Vec3, Z, cross, dot, load, norm, times, unit, vec
from attitude_control.models.orbit import EARTH_RADIUS, EARTH_RATE, Ephemeris
from attitude_control.models.orbit.motion import in_shadow
from attitude_control.settings import units
from attitude_control.settings.fields import (
    NOT_NEGATIVE,
    POSITIVE,
    REQUIRED,
    Direction,
    Part,
    PerAxis,
    Range,
    Settings,
    Vector,
    setting,
)

SOLAR_PRESSURE = 1361 / 299_792_458  # N/m², at one astronomical unit
GRAVITY = 9.80665  # m/s²
Share = Annotated[float, units.NUMBER, Range(0, 1)]
NORMAL, CENTRE, FACE_AREA, SPECULAR, DIFFUSE, FACE_WIDTH = 0, 3, 6, 7, 8, 9  # in a row of `faces`


class Exposure(NamedTuple):
    """What the spacecraft meets at one time, in inertial axes."""

    wind: Vec3  # the direction of travel through the air, as long as ½ ρ v² C_d
    light: Vec3  # the direction of the Sun, as long as the pressure of its light


@kernel
class Surroundings(NamedTuple):
    """Flat faces that do not shade one another, a residual dipole and an air bearing."""

    faces: Constant  # outward normal, centre, area, specular and diffuse shares
    density: Vec3  # ½ ρ C_d at an altitude, that altitude, and the scale height
    pressure: float  # of sunlight at one astronomical unit
    dipole: Vec3
    pendulum: Vec3  # the weight times the offset of the centre of mass
    bearing_drag: Vec3
    orbit: Ephemeris

    def exposure(self, time: float) -> Exposure:
        """The air turns with the Earth."""
        if len(self.faces) == 0:
            return Exposure(ZERO, ZERO)
        position = self.orbit.position(time)
        velocity = position.rate - cross(Z * EARTH_RATE, position.value)
        height = norm(position.value) - EARTH_RADIUS - self.density.y
        wind = velocity * (self.density.x * math.exp(-height / self.density.z) * norm(velocity))
        sun = self.orbit.sun(time).value
        if self.pressure == 0.0 or in_shadow(position.value, sun):
            return Exposure(wind, ZERO)
        return Exposure(wind, sun * (self.pressure / self.orbit.sun_motion.distance(time) ** 2))

    def torque(self, exposure: Exposure, attitude: Quat, rate: Vec3, field: Vec3) -> Vec3:
        """In body axes, for a field in inertial axes."""
        total = cross(self.pendulum, unrotate(attitude, -Z)) - times(self.bearing_drag, rate)
        total += cross(self.dipole, unrotate(attitude, field))
        wind, light = unrotate(attitude, exposure.wind), unrotate(attitude, exposure.light)
        for i in range(len(self.faces)):
            face = self.faces[i]
            normal, area = load(face, NORMAL), face[FACE_AREA]
            specular, diffuse = face[SPECULAR], face[DIFFUSE]
            lit = max(dot(normal, unit(light)), 0.0)
            thrown_back = normal * (2.0 * norm(light) * (specular * lit + diffuse / 3.0))
            push = (light * (1.0 - specular) + thrown_back) * lit
            push += wind * max(dot(normal, unit(wind)), 0.0)
            total -= cross(load(face, CENTRE), push) * area
        return total


class Surface(Settings):
    """The shares of sunlight that a surface reflects. It absorbs the rest."""

    specular: Share = setting(0.0, "Share of the light that is mirrored.")
    diffuse: Share = setting(0.0, "Share of the light that is scattered.")

    @model_validator(mode="after")
    def _makes_no_light(self) -> "Surface":
        if self.specular + self.diffuse > 1 + 1e-12:
            raise SettingError(
                "diffuse", "this and `specular` add up to more than 1: lower one of them"
            )
        return self


class Face(Surface):
    """A flat outer surface. Drag and solar pressure act only on the side of its normal."""

    area: Annotated[float, units.AREA, POSITIVE] = setting(REQUIRED, "Area of one side.")
    normal: Annotated[Direction, units.NUMBER] = setting(REQUIRED, "Outward, in body axes.")
    centre: Annotated[Vector, units.SIZE] = setting(
        REQUIRED, "Position of the face's centre, from the centre of mass."
    )

    def row(self) -> tuple[float, ...]:
        """As `Surroundings.faces` has it."""
        return (*unit(vec(self.normal)), *self.centre, self.area, self.specular, self.diffuse)


class Box(Surface):
    """A box along the body axes, which gives six faces for drag and solar pressure."""

    size: Annotated[Vector, units.SIZE, POSITIVE] = setting(
        REQUIRED, "The lengths of the box's three edges."
    )
    centre: Annotated[Vector, units.SIZE] = setting(
        REQUIRED, "Position of the box's centre, from the centre of mass."
    )

    def rows(self) -> list[tuple[float, ...]]:
        """As `Surroundings.faces` has them."""
        size, optics = np.array(self.size), (self.specular, self.diffuse)
        return [
            (*normal, *(self.centre + normal * size / 2), size.prod() / size[i % 3], *optics)
            for i, normal in enumerate(np.vstack([np.eye(3), -np.eye(3)]))
        ]


class Atmosphere(Settings):
    """An exponential atmosphere, for drag. The real density varies tenfold over a solar cycle."""

    density: Annotated[float, units.DENSITY, POSITIVE] = setting(
        REQUIRED, "Air density at the height of the mean perigee. Of the order of 1e-12 at 500 km."
    )
    scale_height: Annotated[float, units.LENGTH, Range(5e3)] = setting(
        60e3, "The height over which the density falls by a factor of e."
    )
    drag_coefficient: Annotated[float, units.NUMBER, POSITIVE] = setting(
        2.2, "Drag coefficient of every face."
    )


class BalanceMass(Settings):
    """A mass on a slide. `attitude fit` says how far to move it; the simulation does not use it."""

    mass: Annotated[float, units.MASS, POSITIVE] = setting(
        REQUIRED, "Mass of the part that slides."
    )
    axis: Annotated[Direction, units.NUMBER] = setting(
        REQUIRED, "Direction of the slide, in body axes."
    )
    travel: Annotated[float | None, units.SIZE, POSITIVE] = setting(
        None, "How far it can still move, either way."
    )


class AirBearing(Part):
    """The spherical air bearing of a testbed on the ground. The inertial z axis points up."""

    mass: Annotated[float, units.MASS, NOT_NEGATIVE] = setting(0.0, "Mass of all that floats.")
    offset: Annotated[Vector, units.SIZE] = setting(
        (0.0, 0.0, 0.0),
        "The vector from the centre of rotation to the centre of mass, in body axes.",
    )
    drag: Annotated[PerAxis, units.DAMPING, NOT_NEGATIVE] = setting(
        0.0, "Viscous drag of the air and the film."
    )
    balance_masses: dict[str, BalanceMass] = setting(
        {}, "Sliding masses, under names of your choice."
    )

    @model_validator(mode="after")
    def _has_a_weight(self) -> "AirBearing":
        if any(self.offset) and not self.mass:
            raise SettingError("mass", "an offset gives no torque without a mass: add it")
        return self

    def pendulum(self) -> Vec3:
        """The weight times the offset."""
        return vec(self.offset) * (self.mass * GRAVITY)
