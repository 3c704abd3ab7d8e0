"""The plant with all that is less than ideal. A scenario without any pays nothing for it."""

import math
from typing import Annotated, NamedTuple

from attitude_control.kernel import Role, kernel
from attitude_control.math.matrix import inverse
from attitude_control.math.quaternion import load_quat, normalized, rotate, unrotate
from attitude_control.math.vector import ZERO, Vec3, cross, load, norm
from attitude_control.models.actuators.cluster import FIXED
from attitude_control.signals import Command, Joints
from plant_sim.actuators.errors import ActuatorErrors
from plant_sim.delay import DelayLine
from plant_sim.dynamics import ATTITUDE, MOMENTUM, RATE, Instant, Plant, Truth, body_rate
from plant_sim.environment.surroundings import Surroundings
from plant_sim.stepping import VIBRATION_PHASE
from plant_sim.structure import Deployments, Modes

# Each stage of Runge-Kutta, in steps: its time if that is a new one, its weight, the next's time.
STAGES = ((0.0, 1 / 6, 0.5), (0.5, 1 / 3, 0.5), (0.0, 1 / 3, 1.0), (1.0, 1 / 6, 0.0))
MOST_VIBRATION_STEPS = 10_000  # in one period


@kernel
class ImperfectPlant(NamedTuple):
    """An ideal plant and what is wrong with it.

    `applied` is what the drives report: the command within its limits. The ideal plant's own
    `applied` is what is left of it after friction and faults.
    """

    ideal: Plant
    period: float
    joints: Annotated[Joints, Role.STATE]
    applied: Annotated[Command, Role.STATE]
    line: DelayLine
    late: Annotated[Command, Role.SCRATCH]
    errors: ActuatorErrors
    modes: Modes
    fastest_mode: float  # rad/s
    deployments: Deployments
    surroundings: Surroundings

    def truth(self, time: float) -> Truth:
        """The state now."""
        return self.ideal.truth(time)

    def is_sound(self) -> bool:
        """False once the motion is too fast for the steps or the controller, or is not finite."""
        return self.ideal.is_sound()

    def step(self, time: float, command: Command) -> Vec3:
        """Hold a command for one period. Gives the actuators' mean torque on the body."""
        ideal, resolving = self.ideal, self.vibration_steps()
        thrust, dipole = self.actuate(time, command)
        attitude, momentum = load_quat(ideal.motion, ATTITUDE), load(ideal.motion, MOMENTUM)
        now, exposure = self.instant(time, 0.0), self.surroundings.exposure(time)
        spin, magnetic = now.spin, cross(dipole, unrotate(attitude, now.field))
        steps = max(resolving, ideal.substeps(self.with_modes(now), thrust + magnetic + now.torque))
        h = self.period / steps
        for i in range(steps):
            q, H, next_attitude, next_momentum = attitude, momentum, attitude, momentum
            for reach, weight, ahead in STAGES:
                if reach > 0.0:
                    now = self.instant(time, (i + reach) * h)
                    exposure = self.surroundings.exposure(time + (i + reach) * h)
                shaken = self.with_modes(now)
                rate = body_rate(shaken, q, H)
                turning, torque = ideal.derivatives(shaken, q, H, thrust, dipole)
                torque += rotate(q, self.surroundings.torque(exposure, q, rate, now.field))
                self.modes.stage(rate, weight * h, ahead * h)
                next_attitude += turning * (weight * h)
                next_momentum += torque * (weight * h)
                q, H = attitude + turning * (ahead * h), momentum + torque * (ahead * h)
            self.modes.finish()
            attitude, momentum = normalized(next_attitude), next_momentum
        for i in range(len(self.joints.wheel_speed)):
            self.errors.angles[i] = (
                self.errors.angles[i] + self.spin(i, self.period)[0]
            ) % math.tau
        ideal.commit(attitude, momentum, body_rate(self.with_modes(now), attitude, momentum))
        control = thrust + magnetic - (now.spin - spin) / self.period
        ideal.check_runaway(now, control)
        return control

    def actuate(self, time: float, command: Command) -> tuple[Vec3, Vec3]:
        """Pass the command through the delay, the limits and the flaws."""
        column, ideal = 0, self.ideal
        for part in range(len(command)):
            self.line.delay(column, command[part], self.late[part])
            column += len(command[part])
        self.line.advance()
        thrust, dipole = ideal.actuate(self.late)
        for part in range(len(command)):
            for i in range(len(command[part])):
                self.applied[part][i] = ideal.applied[part][i]
        self.errors.act(time, self.period, self.joints, ideal.applied)
        return thrust, dipole

    def vibration_steps(self) -> int:
        """Enough for the fastest vibration, and for the body's own turning."""
        fastest = max(self.fastest_mode, self.errors.fastest_wobble(self.joints))
        if fastest > 0.0:
            fastest += norm(load(self.ideal.motion, RATE))
        return math.ceil(min(fastest * self.period / VIBRATION_PHASE, MOST_VIBRATION_STEPS))

    def spin(self, index: int, elapsed: float) -> tuple[float, float]:
        """How far a wheel has turned some way into the period, and its speed then."""
        inertia, speed = (
            self.ideal.cluster.wheel(index).spin_inertia,
            self.joints.wheel_speed[index],
        )
        gained = self.ideal.applied.wheel_torque[index] / inertia * elapsed
        return (speed + 0.5 * gained) * elapsed, speed + gained

    def wobble(self, elapsed: float) -> Vec3:
        """The momentum of all imbalance, some way into the period."""
        total = ZERO
        for i in range(len(self.joints.wheel_speed)):
            gimbal, (turned, speed) = self.ideal.cluster.wheel(i).gimbal, self.spin(i, elapsed)
            angle = 0.0 if gimbal == FIXED else self.ideal.gimbal_after(gimbal, elapsed)[0]
            total += self.errors.wobble(i, angle, turned, speed)
        return total

    def instant(self, start: float, elapsed: float) -> Instant:
        """The ideal plant's, with the inertia and the stored momentum as they really are."""
        now = self.ideal.instant(start, elapsed)
        inertia = now.inertia + self.deployments.change(start + elapsed)
        stored = now.stored + self.wobble(elapsed)
        return Instant(
            inertia,
            inverse(inertia),
            now.spin,
            stored,
            now.torque,
            now.gravity_gradient_axis,
            now.field,
        )

    def with_modes(self, now: Instant) -> Instant:
        """With the modes' momentum at the stage in hand."""
        J, inverse_J, spin, stored, torque, gravity_gradient_axis, field = now
        return Instant(
            J, inverse_J, spin, stored + self.modes.momentum(), torque, gravity_gradient_axis, field
        )
