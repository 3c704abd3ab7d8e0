"""The one inverse behind the steering laws of constant-speed CMGs."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from attitude_control.gnc.steering.base import Steering
from attitude_control.kernel import Array, Scratch, State, kernel
from attitude_control.math.matrix import EYE, Mat3, solve_positive
from attitude_control.math.vector import ZERO, Vec3, cross, dot
from attitude_control.models.actuators.jacobian import MEASURE, SINGULARITY, Jacobian, jacobian_of
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import NOT_NEGATIVE, setting
from attitude_control.settings.units import RATE
from attitude_control.signals import Channel, Command, Observation

LEAST_DAMPING = 1e-10  # keeps the inverse finite at an exact singularity


@kernel
class GimbalInverse(NamedTuple):
    """γ̇ = -Aᵀ (A Aᵀ + λ E)⁻¹ torque / h + null motion: Steyn (2008), equation (28).

    With E = I and a constant λ it is (44) of Weiss et al. (2012), printed without two inverses.
    """

    jacobian: Jacobian
    damping: float  # λ at a singularity
    fade: float  # λ falls as exp(-fade × det(A Aᵀ)); Steyn prints no det
    dither: float  # the size of E's off-diagonal elements
    frequency: float
    null_gain: float  # rad/s, the gain of the null motion away from singularities
    keep_direction: bool  # at a rate limit, slow all the gimbals alike
    climb: Scratch  # the null motion
    signals: State

    def steer(self, now: Observation, torque: Vec3, command: Command) -> None:
        """Write the gimbal rates. Unless they are scaled, each drive cuts its own off, (30)."""
        A = self.jacobian
        A.update(now)
        A.report(self.signals, 0)
        damping = max(self.damping * math.exp(-self.fade * self.signals[MEASURE]), LEAST_DAMPING)
        e1 = self.dither * math.sin(self.frequency * now.time)
        e2 = self.dither * math.cos(self.frequency * now.time)
        E = Mat3(Vec3(1.0, -e1, e2), Vec3(-e1, 1.0, e1), Vec3(e2, e1, 1.0))
        gram = A.gram()
        multiplier = solve_positive(gram + E * damping, torque / A.momentum)
        for i in range(len(A.columns)):
            command.gimbal_rate[i] = -dot(A.column(i), multiplier)
        if self.keep_direction:
            self.scale_to_the_limits(command.gimbal_rate)
        if self.null_gain > 0.0:
            self.add_null_motion(gram, command.gimbal_rate)

    def scale_to_the_limits(self, rates: Array) -> None:
        """Slow all the gimbals alike, so that the torque keeps its direction."""
        usage = 1.0
        for i in range(len(self.climb)):
            usage = max(usage, abs(rates[i]) / self.jacobian.cluster.gimbal(i).max_rate)
        for i in range(len(self.climb)):
            rates[i] /= usage

    def add_null_motion(self, gram: Mat3, rates: Array) -> None:
        """Climb the gradient of det(A Aᵀ), as far as that makes no torque and meets no limit."""
        A, climb, leak = self.jacobian, self.climb, ZERO
        adjugate = Mat3(cross(gram.y, gram.z), cross(gram.z, gram.x), cross(gram.x, gram.y))
        for i in range(len(climb)):
            slope = cross(A.cluster.wheel(i).gimbal_axis, A.column(i))
            climb[i] = 2.0 * self.null_gain * dot(slope, adjugate @ A.column(i))
            leak += A.column(i) * climb[i]
        multiplier, share = solve_positive(gram + EYE * LEAST_DAMPING, leak), 1.0
        for i in range(len(climb)):
            climb[i] -= dot(A.column(i), multiplier)
            room = A.cluster.gimbal(i).max_rate - math.copysign(1.0, climb[i]) * rates[i]
            if abs(climb[i]) * share > max(room, 0.0):
                share = max(room, 0.0) / abs(climb[i])
        for i in range(len(climb)):
            rates[i] += share * climb[i]


class GimbalSteering(Steering):
    """What the steering laws of constant-speed CMGs share."""

    drives = frozenset({"cmgs"})
    reads = frozenset({"rate", "joints"})

    null_motion: Annotated[float, RATE, NOT_NEGATIVE] = setting(
        0.0, "CMGs turn away from singularities at this rate × the slope of `singularity_measure`."
    )

    def channels(self, vehicle: Vehicle) -> tuple[Channel, ...]:
        """The nearness to a singularity."""
        return SINGULARITY if vehicle.actuator_type == "cmgs" else ()

    def warnings(self, vehicle: Vehicle) -> list[str]:
        """Three axes take three gimbals, and null motion a fourth."""
        count = len(vehicle.driven_cluster().gimbals)
        if count < 3:
            return ["fewer than three gimbals cannot make every torque"]
        if count == 3 and self.null_motion:
            return ["null_motion: three gimbals have none to give"]
        return []

    def _inverse(
        self,
        vehicle: Vehicle,
        damping: float = 0.0,
        fade: float = 0.0,
        dither: float = 0.0,
        frequency: float = 0.0,
        keep_direction: bool = False,
    ) -> GimbalInverse:
        jacobian = jacobian_of(vehicle)
        arrays = np.zeros(len(jacobian.columns)), np.zeros(len(SINGULARITY))
        return GimbalInverse(
            jacobian, damping, fade, dither, frequency, self.null_motion, keep_direction, *arrays
        )
