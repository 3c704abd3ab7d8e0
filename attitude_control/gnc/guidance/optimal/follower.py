"""Flies a plan under any torque law: the planned efforts are fed forward, and the law trims them.

While the reference is the plan's own, the law is shown the rate error as if it were the rate, and
a reference at rest. So it adds no feed-forward of its own, and needs no model of the inertia. When
the plan ends, or another reference takes its place, the law and the steering work as usual.
"""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.gnc.controllers.base import TorqueLaw
from attitude_control.gnc.guidance.optimal.limits import limits_of
from attitude_control.gnc.guidance.optimal.table import EFFORTS, VALUE, PlanTable
from attitude_control.gnc.steering.base import SteeringLaw
from attitude_control.kernel import Constant, Scratch, kernel
from attitude_control.math.matrix import EYE, outer, solve_positive
from attitude_control.math.quaternion import angle, conjugate, unrotate
from attitude_control.math.vector import ZERO, Vec3, dot, load, store
from attitude_control.models.actuators.cluster import FIXED, Cluster
from attitude_control.models.actuators.drives import limited_rate, limited_torque
from attitude_control.models.vehicle import Vehicle
from attitude_control.signals import Command, Joints, Observation, Reference

SAME = 1e-9  # rad within which a reference is the plan's own
DAMPING = 0.05  # λ, as a share of the square of the torque that one gimbal can give
EXACT = 1e-6  # the same for wheels, which have no singularities
PULL = 1.0  # rad/s toward the planned angle for each radian from it, over the gimbal's rate limit
FASTEST_PULL = 0.1  # of the distance, in one period
IS_FOLLOWED = 0  # the one place in `following`
EFFECT, EFFORT, LEAST, MOST, WEIGHT, WORK_WIDTH = 0, 3, 4, 5, 6, 7  # in a row of `work`


@kernel
class PlannedSteering(NamedTuple):
    """u = u_plan + k (γ_plan - γ) + W Aᵀ (A W Aᵀ + λ)⁻¹ r, within each actuator's limits.

    u holds the wheel torques and gimbal rates, A is the rate of momentum that each gives, and W
    weighs each by its limit. r is what the first two terms lack of the planned rate of momentum
    less the law's torque. So the gimbals leave their paths only to give that torque, and through
    a singularity, where they cannot, they keep to the plan.
    """

    table: PlanTable  # the plan
    steering: SteeringLaw  # the usual one
    cluster: Cluster  # the driven wheels and gimbals
    period: float  # s
    wheels: int  # how many wheels the plan moves
    gimbals: int  # and how many gimbals
    adds_steering: bool  # what it commands at no torque: for friction, or for IPACS's power
    damping: float  # λ, in (N m)²
    pull: float  # k, in 1/s
    weights: Constant  # W: the square of the limit of each effort
    still: Constant  # gimbal rates of zero
    work: Scratch  # for each effort: its column of A, its value, its bounds and its weight
    following: Scratch  # `PlanFollower` sets it in each step

    def steer(self, now: Observation, torque: Vec3, command: Command) -> None:
        """Write the command."""
        if not self.following[IS_FOLLOWED]:
            self.steering.steer(now, torque, command)
        elif self.wheels + self.gimbals == 0:
            planned = Vec3(self.mean(0, now.time), self.mean(1, now.time), self.mean(2, now.time))
            self.steering.steer(now, planned + torque, command)
        else:
            self.steer_at_rest(now, command)
            self.start_from_the_plan(now, command)
            self.share_out(self.planned_change(now) - torque - self.change(now.joints))
            for i in range(self.wheels):
                command.wheel_torque[i] += self.work[i, EFFORT]
            for i in range(self.gimbals):
                command.gimbal_rate[i] += self.work[self.wheels + i, EFFORT]

    def steer_at_rest(self, now: Observation, command: Command) -> None:
        """Run the usual steering for no torque, which also keeps its signals up to date."""
        joints = Joints(now.joints.wheel_speed, now.joints.gimbal_angle, self.still)
        time, attitude, rate, field, _, applied, demand, sun = now
        resting = Observation(time, attitude, rate, field, joints, applied, demand, sun)
        self.steering.steer(resting, ZERO, command)
        if not self.adds_steering:
            for i in range(len(self.cluster.wheels)):
                command.wheel_torque[i] = 0.0
            for i in range(len(self.cluster.gimbals)):
                command.gimbal_rate[i] = 0.0

    def planned(self, effort: int, time: float) -> float:
        """A wheel's momentum or an impulse; or the angle at which a gimbal would come to rest."""
        is_gimbal = self.gimbals > 0 and effort >= self.wheels
        lag = self.cluster.gimbal(effort - self.wheels).lag if is_gimbal else 0.0
        return self.table.integral(effort, time, lag)

    def mean(self, effort: int, time: float) -> float:
        """The planned command for the period that begins at this time."""
        return (self.planned(effort, time + self.period) - self.planned(effort, time)) / self.period

    def resting_angle(self, joints: Joints, gimbal: int) -> float:
        """Where a gimbal would come to rest, since its servo lags."""
        if gimbal == FIXED:
            return 0.0
        lag = self.cluster.gimbal(gimbal).lag
        return float(joints.gimbal_angle[gimbal] + lag * joints.gimbal_rate[gimbal])

    def start_from_the_plan(self, now: Observation, command: Command) -> None:
        """Set each effort to the first two terms, and its bounds to what `command` leaves."""
        joints, period = now.joints, self.period
        for i in range(self.wheels + self.gimbals):
            row, wanted, j = self.work[i], self.mean(i, now.time), i - self.wheels
            if j < 0:
                wheel, speed = self.cluster.wheel(i), float(joints.wheel_speed[i])
                taken = command.wheel_torque[i]
                row[LEAST] = limited_torque(wheel, -math.inf, speed, period) - taken
                row[MOST] = limited_torque(wheel, math.inf, speed, period) - taken
            else:
                gimbal, taken = self.cluster.gimbal(j), command.gimbal_rate[j]
                at, rate = float(joints.gimbal_angle[j]), float(joints.gimbal_rate[j])
                row[LEAST] = limited_rate(gimbal, -math.inf, at, rate, period) - taken
                row[MOST] = limited_rate(gimbal, math.inf, at, rate, period) - taken
                wanted += self.pull * (self.planned(i, now.time) - self.resting_angle(joints, j))
            row[EFFORT], row[WEIGHT] = min(max(wanted, row[LEAST]), row[MOST]), self.weights[i]

    def planned_change(self, now: Observation) -> Vec3:
        """The plan's mean rate of stored momentum in this period."""
        later = self.planned_momentum(now.joints, now.time + self.period)
        return (later - self.planned_momentum(now.joints, now.time)) / self.period

    def planned_momentum(self, joints: Joints, time: float) -> Vec3:
        """That of the wheels at a time. What the plan does not move is taken as it is now."""
        total = ZERO
        for i in range(len(self.cluster.wheels)):
            wheel = self.cluster.wheel(i)
            held = wheel.spin_inertia * joints.wheel_speed[i]
            at = self.resting_angle(joints, wheel.gimbal)
            if self.gimbals > 0:
                at = self.planned(self.wheels + wheel.gimbal, time)
            total += wheel.axes(at).spin * (self.planned(i, time) if i < self.wheels else held)
        return total

    def change(self, joints: Joints) -> Vec3:
        """The mean rate of stored momentum under the efforts in `work`. Also writes A there."""
        total, period = ZERO, self.period
        for i in range(self.gimbals):
            store(self.work[self.wheels + i], EFFECT, ZERO)
        for i in range(len(self.cluster.wheels)):
            wheel = self.cluster.wheel(i)
            held = wheel.spin_inertia * joints.wheel_speed[i]
            at = self.resting_angle(joints, wheel.gimbal)
            gained = self.work[i, EFFORT] * period if i < self.wheels else 0.0
            turn = self.work[self.wheels + wheel.gimbal, EFFORT] * period if self.gimbals else 0.0
            axes = wheel.axes(at + turn)
            total += axes.spin * (held + gained) - wheel.axes(at).spin * held
            if i < self.wheels:
                store(self.work[i], EFFECT, axes.spin)
            if self.gimbals > 0:
                row = self.work[self.wheels + wheel.gimbal]
                store(row, EFFECT, load(row, EFFECT) + axes.transverse * (held + gained))
        return total / period

    def share_out(self, lacking: Vec3) -> None:
        """Add the last term. An effort stops at its bound, and the others go on with the rest."""
        for _ in range(len(self.work)):
            gram = EYE * self.damping
            for i in range(len(self.work)):
                effect = load(self.work[i], EFFECT)
                gram += outer(effect, effect * self.work[i, WEIGHT])
            multiplier, share, blocker = solve_positive(gram, lacking), 1.0, -1
            for i in range(len(self.work)):
                row = self.work[i]
                step = row[WEIGHT] * dot(load(row, EFFECT), multiplier)
                room = (row[MOST] if step > 0.0 else row[LEAST]) - row[EFFORT]
                if abs(step) * share > abs(room):
                    share, blocker = abs(room / step), i
            for i in range(len(self.work)):
                row = self.work[i]
                step = share * row[WEIGHT] * dot(load(row, EFFECT), multiplier)
                row[EFFORT] += step
                lacking -= load(row, EFFECT) * step
            if blocker < 0:
                return
            self.work[blocker, WEIGHT] = 0.0


@kernel
class PlanFollower(NamedTuple):
    """A torque law, and steering that has a `PlannedSteering` within it."""

    table: PlanTable  # the plan
    law: TorqueLaw  # the controller
    steering: SteeringLaw  # with any dumping and allocation round it
    following: Scratch  # the very array that the `PlannedSteering` has

    def drive(self, now: Observation, reference: Reference, command: Command) -> None:
        """Write the command."""
        is_followed = self.table.covers(now.time)
        if is_followed:
            planned = self.table.reference(now.time).attitude
            is_followed = angle(conjugate(planned) @ reference.attitude) < SAME
        self.following[IS_FOLLOWED] = 1.0 if is_followed else 0.0
        seen, wanted = now, reference
        if is_followed:
            time, attitude, rate, field, joints, applied, demand, sun = now
            error = rate - unrotate(conjugate(reference.attitude) @ attitude, reference.rate)
            seen = Observation(time, attitude, error, field, joints, applied, demand, sun)
            wanted = Reference(reference.attitude, ZERO, ZERO)
        self.steering.steer(now, self.law.step(seen, wanted), command)


def planned_steering(vehicle: Vehicle, table: PlanTable, steering: SteeringLaw) -> PlannedSteering:
    """The kernel, round the usual steering."""
    limits, cluster = limits_of(vehicle, 0.0), vehicle.driven_cluster()
    wheels, gimbals = limits.wheels, limits.gimbals
    unlimited = max(np.abs(table.rows[:, EFFORTS + VALUE :: 2]).max(), 1e-3)
    sizes = np.where(np.isfinite(limits.effort), limits.effort, unlimited)
    if limits.kind == "vscmgs":
        sizes[:wheels] = 0.0  # so that feedback takes no power from the store
    damping, pull = EXACT * sizes.max() ** 2, 0.0
    if gimbals:
        speeds = limits.joints.wheel_speed
        momentum = sum(
            abs(cluster.wheel(i).spin_inertia * speeds[i]) for i in range(len(cluster.wheels))
        )
        rate = float(sizes[wheels:].min())
        damping = DAMPING * (rate * momentum / gimbals) ** 2
        pull = min(PULL * rate, FASTEST_PULL / (vehicle.period + limits.lag.max()))
    return PlannedSteering(
        table,
        steering,
        cluster,
        vehicle.period,
        wheels,
        gimbals,
        limits.kind in ("wheels", "vscmgs"),
        float(damping),
        float(pull),
        weights=sizes**2,
        still=np.zeros(len(limits.joints.gimbal_rate)),
        work=np.zeros((len(sizes), WORK_WIDTH)),
        following=np.zeros(1),
    )
