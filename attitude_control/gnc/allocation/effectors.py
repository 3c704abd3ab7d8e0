"""The driven wheels and gimbals as one list of units, and the sharing of a torque among them."""

from typing import NamedTuple

import numpy as np

from attitude_control.kernel import Array, Constant, Scratch, kernel
from attitude_control.math.matrix import EYE, NULL, determinant, outer, solve_positive
from attitude_control.math.vector import ZERO, Vec3, dot, load, store, unit
from attitude_control.models.actuators.cluster import FIXED, Cluster
from attitude_control.models.actuators.drives import limited_torque
from attitude_control.models.actuators.jacobian import wheel_momentum
from attitude_control.models.vehicle import Vehicle
from attitude_control.signals import Command, Observation

EXACT = 1e-12  # the damping that only keeps an inverse finite
LEAST_SPAN = 1e-2  # det(A Aᵀ) of unit columns, below which they count as lying in a plane
# How readily a wheel's motor, and a gimbal, takes on the torque of another unit. The wheels of
# gyroscopes take on none: their speeds are constant, or serve the power demand.
READINESS = {
    "wheels": (1.0, 0.0),
    "scissored_pairs": (1.0, 1e-3),
    "cmgs": (0.0, 1.0),
    "vscmgs": (0.0, 1.0),
}


@kernel
class Effectors(NamedTuple):
    """The wheels, then the gimbals. A unit's effort is its motor torque or its gimbal rate."""

    cluster: Cluster
    period: float
    readiness: Constant  # each unit's weight when a torque is shared out
    effects: Scratch  # the torque on the body for an effort of one: the columns of A
    low: Scratch  # the bounds on the efforts in this period
    high: Scratch  # the upper ones

    def update(self, now: Observation) -> None:
        """Evaluate the effects and the bounds."""
        wheels = len(self.cluster.wheels)
        for i in range(len(self.cluster.gimbals)):
            store(self.effects[wheels + i], 0, ZERO)
            self.high[wheels + i] = self.cluster.gimbal(i).max_rate
            self.low[wheels + i] = -self.high[wheels + i]
        for i in range(wheels):
            wheel, speed = self.cluster.wheel(i), float(now.joints.wheel_speed[i])
            axes = wheel.axes_at(now.joints)
            store(self.effects[i], 0, -axes.spin)
            self.low[i] = limited_torque(wheel, -np.inf, speed, self.period)
            self.high[i] = limited_torque(wheel, np.inf, speed, self.period)
            if wheel.gimbal != FIXED:
                row = self.effects[wheels + wheel.gimbal]
                store(row, 0, load(row, 0) - wheel.gimbal_effect(axes, speed, now.rate))

    def effect(self, index: int) -> Vec3:
        """A column of A."""
        return load(self.effects[index], 0)

    def spans(self, weights: Array) -> bool:
        """Whether the units that have a weight can make a torque about any axis."""
        gram = NULL
        for i in range(len(weights)):
            if weights[i] > 0.0:
                axis = unit(self.effect(i))
                gram += outer(axis, axis)
        return determinant(gram) > LEAST_SPAN

    def share_out(self, torque: Vec3, weights: Array, damping: float, efforts: Array) -> None:
        """Add W Aᵀ (A W Aᵀ + λ I)⁻¹ torque to the efforts."""
        gram = EYE * damping
        for i in range(len(weights)):
            gram += outer(self.effect(i), self.effect(i) * weights[i])
        multiplier = solve_positive(gram, torque)
        for i in range(len(weights)):
            efforts[i] += weights[i] * dot(self.effect(i), multiplier)

    def reach(self, efforts: Array, step: Array) -> tuple[float, int]:
        """The share of a step that the bounds allow, and the unit that sets it; -1 if none does."""
        share, blocker = 1.0, -1
        for i in range(len(step)):
            room = self.high[i] - efforts[i] if step[i] > 0.0 else efforts[i] - self.low[i]
            if abs(step[i]) * share > max(room, 0.0):
                share, blocker = max(room, 0.0) / abs(step[i]), i
        return share, blocker

    def read(self, command: Command, efforts: Array) -> None:
        """Take the efforts from a command."""
        wheels = len(self.cluster.wheels)
        for i in range(len(efforts)):
            efforts[i] = command.wheel_torque[i] if i < wheels else command.gimbal_rate[i - wheels]

    def write(self, efforts: Array, command: Command) -> None:
        """Put the efforts in a command."""
        wheels = len(self.cluster.wheels)
        for i in range(wheels):
            command.wheel_torque[i] = efforts[i]
        for i in range(len(self.cluster.gimbals)):
            command.gimbal_rate[i] = efforts[wheels + i]


def effectors_of(vehicle: Vehicle) -> Effectors:
    """Those of the driven actuators. A gimbal's effect is weighed as if of unit length."""
    cluster, (motor, gimbal) = vehicle.driven_cluster(), READINESS[vehicle.actuator_type]
    readiness = [motor * bool(cluster.wheel(i).max_torque) for i in range(len(cluster.wheels))]
    if count := len(cluster.gimbals):
        spinning = vehicle.actuators.joints().wheel_speed[: len(readiness)].any()
        readiness += [gimbal / wheel_momentum(vehicle) ** 2 if spinning else gimbal] * count
    units = len(readiness)
    work = np.zeros((units, 3)), np.zeros(units), np.zeros(units)
    return Effectors(cluster, vehicle.period, np.array(readiness), *work)
