"""A rigid body with a cluster of variable-speed CMGs, Yoon and Tsiotras (2002), (1) to (9).

The integrated state is the attitude and the total angular momentum H in inertial axes, which only
outside torques change. Under a held command the wheels and gimbals move in closed form, and the
body rate follows from equation (1): ω = J(t)⁻¹ (Rᵀ H - h(t)). So momentum is conserved whatever
the step, and neither a stiff gimbal servo nor a jump in gimbal rate troubles the integrator.
"""

import math
from typing import Annotated, NamedTuple

from attitude_control.kernel import Role, State, Switch, kernel
from attitude_control.math.matrix import Mat3, inverse, outer
from attitude_control.math.quaternion import (
    Quat,
    derivative,
    load_quat,
    normalized,
    rotate,
    store_quat,
    unrotate,
)
from attitude_control.math.vector import ZERO, Vec3, cross, dot, load, norm, store
from attitude_control.models.actuators.cluster import FIXED, Cluster
from attitude_control.models.actuators.drives import (
    limited_rate,
    limited_torque,
    servo_with,
    settled_share,
)
from attitude_control.models.geomagnetic import FieldTable
from attitude_control.signals import Command, Joints
from plant_sim.actuators.external import Coils, ThrusterBank
from plant_sim.environment.disturbances import Disturbances, gravity_gradient
from plant_sim.stepping import StepRule, motion_frequency

# Where each starts in `Plant.motion`. OUTRUN is 1 once the motion has outrun the automatic steps.
ATTITUDE, MOMENTUM, RATE, OUTRUN = 0, 4, 7, 10
RUNAWAY_TURN = 1.0  # rad by which one period's control torque changes the turn in a period


class Truth(NamedTuple):
    """What perfect sensors would read. Vectors are in body axes."""

    attitude: Quat
    rate: Vec3
    magnetic_field: Vec3
    sun: Vec3 = ZERO  # zero in eclipse, and without a Sun sensor


class Instant(NamedTuple):
    """All that the equations of motion take from the time alone."""

    inertia: Mat3  # J, without the spin inertia of torque-driven wheels
    inverse_inertia: Mat3
    spin: Vec3  # the wheels' part of h
    stored: Vec3  # h: the momentum that Jω leaves out
    torque: Vec3  # disturbance in body axes
    gravity_gradient_axis: Vec3
    field: Vec3  # inertial axes


@kernel
def _size(a: Vec3) -> float:
    """At least the length, with no square root."""
    return abs(a.x) + abs(a.y) + abs(a.z)


@kernel
def body_rate(now: Instant, attitude: Quat, momentum: Vec3) -> Vec3:
    """Equation (1), solved for ω."""
    return now.inverse_inertia @ (unrotate(attitude, momentum) - now.stored)


@kernel
class Plant(NamedTuple):
    """The spacecraft. Its last four fields are its state, which `step` changes in place."""

    period: float
    has_gimbals: Switch
    in_orbit: Switch
    steps: StepRule
    rigid_inertia: Mat3  # the body, and what fixed wheels add to J
    inverse_rigid_inertia: Mat3
    frames_inertia: Mat3  # the part of the gimballed units' inertia that no gimbal angle changes
    free_inertia: Mat3  # the spin inertia of torque-driven wheels, which gravity feels too
    cluster: Cluster
    thrusters: ThrusterBank
    coils: Coils
    disturbances: Disturbances
    field: FieldTable
    sunlit: bool  # whether anything needs the Sun's direction
    motion: State
    wheel_momentum: State  # what each motor changes: I_ws Ω, plus I_ws s·ω if torque-driven
    joints: Annotated[Joints, Role.STATE]
    applied: Annotated[Command, Role.STATE]

    def truth(self, time: float) -> Truth:
        """The state now."""
        attitude = load_quat(self.motion, ATTITUDE)
        orbit, field, sun = self.disturbances.orbit, ZERO, ZERO
        if len(self.in_orbit) and len(self.field.rows):
            field = unrotate(attitude, self.field.at(time))
        if len(self.in_orbit) and self.sunlit and not orbit.eclipsed(time):
            sun = unrotate(attitude, orbit.sun(time).value)
        return Truth(attitude, load(self.motion, RATE), field, sun)

    def is_sound(self) -> bool:
        """False once the motion is too fast for the steps or the controller, or is not finite."""
        rate = load(self.motion, RATE)
        if self.steps.automatic:
            return dot(rate, rate) < math.inf and not self.motion[OUTRUN]
        return norm(rate) * self.period < math.pi * self.steps.least

    def substeps(self, now: Instant, push: Vec3) -> int:
        """The steps for the period that starts now, under an outside torque in body axes."""
        if not self.steps.automatic or self.frequency_bound(now, push) <= self.steps.slow:
            return self.steps.least
        rate = load(self.motion, RATE)
        ahead = rate + now.inverse_inertia @ push * self.period
        if dot(ahead, ahead) > dot(rate, rate):
            rate = ahead
        frequency = motion_frequency(now.inertia, now.inertia @ rate + now.stored, rate)
        libration = norm(now.gravity_gradient_axis)  # an upper bound on its frequency
        count = self.steps.count(max(frequency, libration))
        if count == 0:
            self.motion[OUTRUN] = 1.0
        return max(count, 1)

    def frequency_bound(self, now: Instant, push: Vec3) -> float:
        """More than any frequency that `substeps` looks at, and far quicker to work out."""
        inverted = now.inverse_inertia
        per_momentum = inverted.x.x + inverted.y.y + inverted.z.z  # more than 1 / the least moment
        momentum = _size(load(self.motion, MOMENTUM)) + 2.0 * self.period * _size(push)
        rates = _size(load(self.motion, RATE)) + _size(now.gravity_gradient_axis)
        return momentum * per_momentum + rates

    def check_runaway(self, now: Instant, torque: Vec3) -> None:
        """Note an unstable loop, which more steps would follow for ever at a growing cost.

        A body may spin past half a turn in a period, but not while its actuators throw it about.
        """
        turn = load(self.motion, RATE) * self.period
        if dot(turn, turn) > math.pi * math.pi:
            change = norm(now.inverse_inertia @ torque) * self.period
            if change * self.period > RUNAWAY_TURN:
                self.motion[OUTRUN] = 1.0

    def step(self, time: float, command: Command) -> Vec3:
        """Hold a command for one period. Gives the actuators' mean torque on the body."""
        thrust, dipole = self.actuate(command)
        attitude, momentum = load_quat(self.motion, ATTITUDE), load(self.motion, MOMENTUM)
        first = end = self.instant(time, 0.0)
        magnetic = cross(dipole, unrotate(attitude, first.field)) if len(self.in_orbit) else ZERO
        steps = self.substeps(first, thrust + magnetic + first.torque)
        h = self.period / steps
        for i in range(steps):
            start, middle, end = (
                end,
                self.instant(time, (i + 0.5) * h),
                self.instant(time, (i + 1) * h),
            )
            q1, h1 = self.derivatives(start, attitude, momentum, thrust, dipole)
            q2, h2 = self.derivatives(
                middle, attitude + q1 * (h / 2), momentum + h1 * (h / 2), thrust, dipole
            )
            q3, h3 = self.derivatives(
                middle, attitude + q2 * (h / 2), momentum + h2 * (h / 2), thrust, dipole
            )
            q4, h4 = self.derivatives(end, attitude + q3 * h, momentum + h3 * h, thrust, dipole)
            attitude = normalized(attitude + (q1 + (q2 + q3) * 2.0 + q4) * (h / 6))
            momentum += (h1 + (h2 + h3) * 2.0 + h4) * (h / 6)
        self.commit(attitude, momentum, body_rate(end, attitude, momentum))
        torque = thrust + magnetic - (end.spin - first.spin) / self.period
        self.check_runaway(end, torque)
        return torque

    def actuate(self, command: Command) -> tuple[Vec3, Vec3]:
        """Set what is applied of a command. Gives the thrusters' torque and the dipole."""
        joints = self.joints
        for i in range(len(joints.wheel_speed)):
            self.applied.wheel_torque[i] = limited_torque(
                self.cluster.wheel(i), command.wheel_torque[i], joints.wheel_speed[i], self.period
            )
        for i in range(self.gimbal_count()):
            self.applied.gimbal_rate[i] = limited_rate(
                self.cluster.gimbal(i),
                command.gimbal_rate[i],
                joints.gimbal_angle[i],
                joints.gimbal_rate[i],
                self.period,
            )
        return self.thrusters.apply(command, self.applied), self.coils.apply(command, self.applied)

    def gimbal_count(self) -> int:
        """How many gimbals there are."""
        return len(self.joints.gimbal_angle) if len(self.has_gimbals) else 0

    def gimbal_after(self, index: int, elapsed: float) -> tuple[float, float]:
        """A gimbal's angle and rate, some way into the period."""
        return self.gimbal_with(index, elapsed, self.first_share(elapsed))

    def first_share(self, elapsed: float) -> float:
        """The `settled_share` of the first gimbal, which the others mostly have too."""
        return settled_share(self.cluster.gimbal(0).lag, elapsed)

    def gimbal_with(self, index: int, elapsed: float, first_share: float) -> tuple[float, float]:
        """`gimbal_after`, given the `first_share`."""
        lag = self.cluster.gimbal(index).lag
        return servo_with(
            first_share if lag == self.cluster.gimbal(0).lag else settled_share(lag, elapsed),
            lag,
            float(self.joints.gimbal_angle[index]),
            float(self.joints.gimbal_rate[index]),
            float(self.applied.gimbal_rate[index]),
            elapsed,
        )

    def instant(self, start: float, elapsed: float) -> Instant:
        """The cluster and the surroundings, some way into the period."""
        if len(self.has_gimbals):
            inertia, spin, swing = self.gimballed(elapsed)
            inverted, stored = inverse(inertia), spin + swing
        else:
            inertia, inverted, spin = self.rigid_inertia, self.inverse_rigid_inertia, ZERO
            for i in range(len(self.wheel_momentum)):
                spin += self.cluster.wheel(i).spin_axis * self.momentum_after(i, elapsed)
            stored = spin
        time, vertical, field = start + elapsed, ZERO, ZERO
        if len(self.in_orbit):
            vertical, field = self.disturbances.gravity_gradient_axis(time), self.field.at(time)
        torque = self.disturbances.torque(time)
        return Instant(inertia, inverted, spin, stored, torque, vertical, field)

    def momentum_after(self, index: int, elapsed: float) -> float:
        """A wheel's `wheel_momentum`, some way into the period."""
        return float(self.wheel_momentum[index] + self.applied.wheel_torque[index] * elapsed)

    def gimballed(self, elapsed: float) -> tuple[Mat3, Vec3, Vec3]:
        """J by equation (2), and the momenta of the wheels' spin and of the gimbals' turning.

        A unit's three axes add up to the identity, so only its spin axis need be followed.
        """
        inertia, spin, swing = self.rigid_inertia + self.frames_inertia, ZERO, ZERO
        share = self.first_share(elapsed)
        for i in range(len(self.wheel_momentum)):
            wheel = self.cluster.wheel(i)
            axis, frame = wheel.spin_axis, wheel.frame_inertia
            if wheel.gimbal != FIXED:
                angle, rate = self.gimbal_with(wheel.gimbal, elapsed, share)
                axis = wheel.axes(angle).spin
                inertia += outer(axis, axis * (frame.x + wheel.spin_inertia - frame.y))
                swing += wheel.gimbal_axis * (frame.z * rate)
            spin += axis * self.momentum_after(i, elapsed)
        return inertia, spin, swing

    def derivatives(
        self, now: Instant, attitude: Quat, momentum: Vec3, thrust: Vec3, dipole: Vec3
    ) -> tuple[Quat, Vec3]:
        """The rates of change of the attitude and of the inertial momentum."""
        torque = thrust + now.torque
        if len(self.in_orbit) and self.disturbances.gravity_gradient:
            torque += gravity_gradient(
                unrotate(attitude, now.gravity_gradient_axis), now.inertia + self.free_inertia
            )
        if len(self.in_orbit) and len(self.field.rows):
            torque += cross(dipole, unrotate(attitude, now.field))
        if torque.x != 0.0 or torque.y != 0.0 or torque.z != 0.0:
            torque = rotate(attitude, torque)
        return derivative(attitude, body_rate(now, attitude, momentum)), torque

    def commit(self, attitude: Quat, momentum: Vec3, rate: Vec3) -> None:
        """Move the state to the end of the period."""
        store_quat(self.motion, ATTITUDE, attitude)
        store(self.motion, MOMENTUM, momentum)
        store(self.motion, RATE, rate)
        joints = self.joints
        share = self.first_share(self.period) if len(self.has_gimbals) else 0.0
        for i in range(self.gimbal_count()):
            joints.gimbal_angle[i], joints.gimbal_rate[i] = self.gimbal_with(i, self.period, share)
        for i in range(len(joints.wheel_speed)):
            wheel = self.cluster.wheel(i)
            self.wheel_momentum[i] += self.applied.wheel_torque[i] * self.period
            carried = 0.0 if wheel.speed_driven else dot(wheel.spin_axis, rate)
            joints.wheel_speed[i] = self.wheel_momentum[i] / wheel.spin_inertia - carried
