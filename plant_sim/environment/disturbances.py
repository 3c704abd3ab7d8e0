"""Disturbance torques: constant, harmonic and the gravity gradient."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from attitude_control.kernel import Constant, kernel
from attitude_control.math.matrix import Mat3
from attitude_control.math.vector import ZERO, Vec3, cross, dot, load, vec
from attitude_control.models.orbit import EARTH_MU, NO_ORBIT, Ephemeris, Orbit
from attitude_control.settings.fields import POSITIVE, REQUIRED, Settings, Vector, setting
from attitude_control.settings.units import ANGLE, FREQUENCY, TORQUE
from plant_sim.environment.surroundings import AirBearing, Atmosphere

AMPLITUDE, OMEGA, PHASE = 0, 3, 4  # in a row of `harmonics`


@kernel
class Disturbances(NamedTuple):
    """The parts of the disturbance that depend on time alone."""

    constant: Vec3
    harmonics: Constant
    gravity_gradient: bool
    orbit: Ephemeris

    def torque(self, time: float) -> Vec3:
        """The torque that is given in body axes."""
        total = self.constant
        for i in range(len(self.harmonics)):
            row = self.harmonics[i]
            total += load(row, AMPLITUDE) * math.sin(row[OMEGA] * time + row[PHASE])
        return total

    def gravity_gradient_axis(self, time: float) -> Vec3:
        """The local vertical in inertial axes, scaled to the length √(3μ/r³)."""
        if not self.gravity_gradient:
            return ZERO
        position = self.orbit.position(time).value
        square = dot(position, position)
        return position * math.sqrt(3.0 * EARTH_MU / (square * square * math.sqrt(square)))


@kernel
def gravity_gradient(gravity_gradient_axis: Vec3, inertia: Mat3) -> Vec3:
    """3μ/r³ r̂ × J r̂, from the tide in body axes."""
    return cross(gravity_gradient_axis, inertia @ gravity_gradient_axis)


class Harmonic(Settings):
    """A torque of amplitude × sin(frequency × t + phase)."""

    amplitude: Annotated[Vector, TORQUE] = setting(REQUIRED, "Amplitude in body axes.")
    frequency: Annotated[float, FREQUENCY, POSITIVE] = setting(REQUIRED, "Angular, or in Hz.")
    phase: Annotated[float, ANGLE] = setting(0.0, "Phase at t = 0.")


class Environment(Settings):
    """The disturbance torques. The flight software is not told about them."""

    constant_torque: Annotated[Vector, TORQUE] = setting(
        (0.0, 0.0, 0.0), "A constant disturbance torque, in body axes."
    )
    harmonic_torques: dict[str, Harmonic] = setting({}, "Sinusoids, under names of your choice.")
    gravity_gradient: bool = setting(False, "The torque of the Earth's tide; needs `orbit`.")
    atmosphere: Atmosphere | None = setting(None, "Air on the spacecraft's `box` and `faces`.")
    solar_pressure: bool = setting(False, "Sunlight on the spacecraft's `box` and `faces`.")
    air_bearing: AirBearing | None = setting(None, "Gravity and drag on a testbed.")

    def build(self, orbit: Orbit | None) -> Disturbances:
        """The kernel."""
        rows = sorted((*h.amplitude, h.frequency, h.phase) for h in self.harmonic_torques.values())
        return Disturbances(
            vec(self.constant_torque),
            np.array(rows, dtype=float).reshape(-1, 5),
            self.gravity_gradient,
            orbit.build() if orbit else NO_ORBIT,
        )
