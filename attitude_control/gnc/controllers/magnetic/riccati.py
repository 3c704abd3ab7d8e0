"""The cost to go of magnetic pointing, from a Riccati equation over the coming orbit."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.gnc.controllers.magnetic.forecast import Forecast
from attitude_control.gnc.controllers.magnetic.identification import BodyFilter
from attitude_control.kernel import Array, Scratch, State, kernel, out_of_line
from attitude_control.math.arrays import add_outer, inner, multiply
from attitude_control.math.matrix import EYE, Mat3, inverse
from attitude_control.math.quaternion import from_rotation_vector, rotate, unrotate
from attitude_control.math.vector import Vec3, X, Y, cross, norm, store, unit
from attitude_control.models.orbit import EARTH_MU
from attitude_control.signals import Observation, Reference

ANGLE, MOMENTUM, ONE, SIZE = 0, 3, 6, 7  # in the state x = (e, p, 1)
STEPS = 48  # over the horizon


@kernel
class Riccati(NamedTuple):
    """Finds P such that xᵀ P x is the least of ∫ |e|² + |ė / ω_q|² + |u / u₀|² dt over the horizon.

    The state x = (e, p, 1) holds the rotation vector e (rad) from the reference to the body, and
    the momentum p (N m s) beyond that of the reference's own motion. With the reference's rate ω_r,
    and all in the reference's axes, small errors obey

        ė = J⁻¹ (p + J ω_r × e) - ω_r × e,
        ṗ = u + d - ω_r × (p + J ω_r) + γ (3 μ / r³) r̂ × (J r̂ + e × J r̂ - J (e × r̂)).

    The coils' torque u is across the field. In each step of the recursion it acts as one impulse.
    """

    forecast: Forecast
    horizon: float  # s
    rate_scale: float  # ω_q
    torque_scale: float  # u₀
    cost: State  # P
    slope: Scratch  # the transpose of A in ẋ = A x + u
    work: Scratch  # a matrix of the shape of P
    vectors: Scratch  # two rows as long as those of P

    @out_of_line
    def solve(self, now: Observation, reference: Reference, body: BodyFilter) -> None:
        """Go back from the horizon, as if the reference kept its rate."""
        forecast, step = self.forecast, self.horizon / STEPS
        mean_motion, inertia = forecast.orbit.mean_motion, body.inertia()
        # Torquers cannot follow a faster reference, and the steps could not resolve it.
        rate = unit(reference.rate) * min(norm(reference.rate), 3.0 * mean_motion)
        measured = rotate(now.attitude, now.magnetic_field)
        surplus = measured - forecast.field(now.time, forecast.position(now.time))
        for i in range(SIZE):
            for j in range(SIZE):
                self.cost[i, j] = 0.0
        for k in range(STEPS - 1, -1, -1):
            ahead = (k + 0.5) * step
            frame = reference.attitude @ from_rotation_vector(rate * ahead)
            position = forecast.position(now.time + ahead)
            field = forecast.field(now.time + ahead, position)
            field = unrotate(frame, field + surplus * math.exp(-2.0 * mean_motion * ahead))
            tide = math.sqrt(3.0 * EARTH_MU * body.gravity() / norm(position) ** 5)
            self.linearise(inertia, rate, unrotate(frame, position) * tide, body.torque())
            across = unit(cross(field, X if abs(field.x) < 0.5 * norm(field) else Y))
            self.allow_impulse(across, step)
            self.allow_impulse(cross(unit(field), across), step)
            self.go_back(step if k else 0.5 * step)

    def linearise(self, inertia: Mat3, rate: Vec3, up: Vec3, torque: Vec3) -> None:
        """Write Aᵀ. The square of the length of `up` is 3 γ μ / r³."""
        slope, lightness = self.slope, inverse(inertia)
        for i in range(3):
            axis = EYE[i]
            turning = lightness @ cross(inertia @ rate, axis) - cross(rate, axis)
            tide = cross(up, cross(axis, inertia @ up) - inertia @ cross(axis, up))
            store(slope[ANGLE + i], ANGLE, turning)
            store(slope[ANGLE + i], MOMENTUM, tide)
            store(slope[MOMENTUM + i], ANGLE, lightness[i])
            store(slope[MOMENTUM + i], MOMENTUM, cross(axis, rate))
        store(slope[ONE], MOMENTUM, torque + cross(up, inertia @ up) - cross(rate, inertia @ rate))

    @out_of_line
    def allow_impulse(self, direction: Vec3, step: float) -> None:
        """Take from P what the best impulse in this direction saves."""
        push, gradient = self.vectors[0], self.vectors[1]
        for i in range(SIZE):
            push[i] = 0.0
        store(push, MOMENTUM, direction)
        multiply(self.cost, push, gradient)
        price = 1.0 / (self.torque_scale**2 * step) + inner(push, gradient)
        add_outer(self.cost, -1.0 / price, gradient, gradient)

    def go_back(self, step: float) -> None:
        """P becomes Φᵀ P Φ + Q Δt, where Φ = I + A Δt + (A Δt)² / 2."""
        cost, work, row = self.cost, self.work, self.vectors[0]
        for _ in range(2):  # each pass multiplies by Φ on the right, and transposes
            for i in range(SIZE):
                self.times_transition(cost[i], work[i], step)
            for i in range(SIZE):
                for j in range(SIZE):
                    cost[i, j] = work[j, i]
        for i in range(3):
            cost[ANGLE + i, ANGLE + i] += step
            for j in range(SIZE):
                row[j] = self.slope[j, ANGLE + i]
            add_outer(cost, step / self.rate_scale**2, row, row)

    @out_of_line
    def times_transition(self, row: Array, out: Array, step: float) -> None:
        """out = row Φ."""
        once, twice = self.vectors[0], self.vectors[1]
        multiply(self.slope, row, once)
        multiply(self.slope, once, twice)
        for j in range(SIZE):
            out[j] = row[j] + step * (once[j] + 0.5 * step * twice[j])


def riccati(forecast: Forecast, horizon: float, rate_scale: float, torque_scale: float) -> Riccati:
    """One that has not been solved yet."""
    cost, slope, work = (np.zeros((SIZE, SIZE)) for _ in range(3))
    return Riccati(
        forecast, horizon, rate_scale, torque_scale, cost, slope, work, np.zeros((2, SIZE))
    )
