"""The coning reference of Yoon and Tsiotras (2002), which excites every element of the inertia."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from attitude_control.gnc.guidance.base import Guidance
from attitude_control.kernel import State, kernel
from attitude_control.math.quaternion import (
    Quat,
    from_rotation_vector,
    load_quat,
    normalized,
    store_quat,
)
from attitude_control.math.vector import Vec3, cross, norm, times, vec
from attitude_control.models.orbit import Orbit
from attitude_control.settings.attitude import Attitude
from attitude_control.settings.fields import REQUIRED, PerAxis, Range, Vector, section, setting
from attitude_control.settings.units import RATE, TIME
from attitude_control.signals import Reference

GAUSS = math.sqrt(3.0) / 6.0
ARC = 0.01  # rad of turn or of phase in one step of the integration
GRID_POINT, ATTITUDE = 0, 1  # in `memory`


@kernel
class ConingMotion(NamedTuple):
    """ω_d = amplitude × sin(frequency × t) on each axis.

    The attitude has no closed form. It is integrated on a grid of its own, so that it does not
    depend on the times at which it is asked for.
    """

    amplitude: Vec3
    frequency: Vec3  # rad/s, for each axis of the reference
    spacing: float  # s between the points of the grid on which the attitude is integrated
    memory: State  # the number of a grid point, and the attitude there

    def rate(self, time: float) -> Vec3:
        """ω_d."""
        x, y, z = self.frequency * time
        return times(self.amplitude, Vec3(math.sin(x), math.sin(y), math.sin(z)))

    def turned(self, attitude: Quat, start: float, span: float) -> Quat:
        """One step of the fourth-order Magnus series."""
        early, late = (
            self.rate(start + (0.5 - GAUSS) * span),
            self.rate(start + (0.5 + GAUSS) * span),
        )
        turn = (early + late) * (0.5 * span) + cross(early, late) * (0.5 * GAUSS * span * span)
        return normalized(attitude @ from_rotation_vector(turn))

    def step(self, time: float) -> Reference:
        """The reference at a time."""
        point, attitude = float(self.memory[GRID_POINT]), load_quat(self.memory, ATTITUDE)
        while (point + 1.0) * self.spacing <= time:
            attitude = self.turned(attitude, point * self.spacing, self.spacing)
            point += 1.0
        self.memory[GRID_POINT] = point
        store_quat(self.memory, ATTITUDE, attitude)
        attitude = self.turned(attitude, point * self.spacing, time - point * self.spacing)
        x, y, z = self.frequency * time
        slope = times(self.frequency, Vec3(math.cos(x), math.cos(y), math.cos(z)))
        return Reference(attitude, self.rate(time), times(self.amplitude, slope))


class Coning(Guidance):
    """A sinusoidal rate about each of the reference's own axes."""

    type: str = "coning"
    attitude: Attitude = section(Attitude, "The reference at t = 0.")
    amplitude: Annotated[PerAxis, RATE, Range(-100, 100)] = setting(
        REQUIRED, "Amplitude of the rate."
    )
    periods: Annotated[Vector, TIME, Range(0.01, 1e9)] = setting(
        REQUIRED, "The periods of the motion about x, y and z."
    )

    def build(self, orbit: Orbit | None) -> ConingMotion:
        """The kernel."""
        amplitude, frequency = vec(self.amplitude), vec(math.tau / each for each in self.periods)
        start = self.attitude.quat()
        spacing = ARC / max(norm(amplitude), *frequency)
        return ConingMotion(amplitude, frequency, spacing, np.array([0.0, start.w, *start.v]))
