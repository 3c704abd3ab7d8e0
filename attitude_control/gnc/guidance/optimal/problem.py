"""What is asked of the planner: its model of the spacecraft, and the slews to make in turn."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from attitude_control.gnc.guidance.optimal.limits import Limits
from attitude_control.gnc.guidance.slew.keep_out import Cone
from attitude_control.kernel import Array
from attitude_control.math.matrix import mat
from attitude_control.math.quaternion import rotate
from attitude_control.math.vector import Vec3
from attitude_control.models.actuators.envelope import Authority
from attitude_control.signals import Reference

Motion = Callable[[float], Reference]  # in the inertial frame, at any time
COUPLING, FREQUENCY, DAMPING = slice(0, 3), 3, 4  # in a row of `Craft.modes`


class Craft(NamedTuple):
    """The planner's model of the spacecraft."""

    inertia: Array  # without the actuators' rotating parts
    modes: Array  # the flexible modes to leave at rest
    limits: Limits
    authority: Authority  # what a steering law makes of the actuators, for the eigenaxis slew
    max_rate: float
    rise_time: float  # the least in which an effort may go from zero to its limit

    def whole_inertia(self) -> Array:
        """With the wheels and gimbals, as they are at t = 0."""
        return np.asarray(self.inertia + np.array(self.limits.cluster.inertia(self.limits.joints)))

    def momentum(self, start: Reference) -> Vec3:
        """The total at t = 0, in inertial axes."""
        stored = self.limits.cluster.momentum(self.limits.joints)
        return rotate(start.attitude, mat(self.whole_inertia()) @ start.rate + stored)


class Leg(NamedTuple):
    """One slew, which begins where the leg before it has ended."""

    name: str
    key: str  # the setting to blame if its end cannot be reached
    arrival: Motion  # the attitude and rate at its end, if it ends at that time
    deadline: float  # by which it must have ended; infinite if there is none
    deadline_key: str
    until: float = 0.0  # after the slew, `arrival` is tracked up to this time


class Problem(NamedTuple):
    """The whole request."""

    craft: Craft
    lead_in: Motion  # followed from t = 0
    begins: float  # when the first slew leaves it
    legs: tuple[Leg, ...]
    cones: Callable[[float], dict[str, Cone]]  # in inertial axes at a time, by their keys
    saves_energy: bool  # whether each slew ends at its deadline, with the least energy
    halts: bool  # whether the plan ends by braking to rest

    def numbers(self) -> list[float]:
        """All that the plan depends on. A stored plan is flown only while these are the same.

        Bags hold this list, so its order is part of the stored format. Infinity is given as -1.
        """
        craft, limits = self.craft, self.craft.limits
        wheels = [limits.cluster.wheel(i) for i in range(len(limits.cluster.wheels))]
        parts: list[Any] = [craft.inertia, craft.modes, craft.max_rate, craft.rise_time]
        parts += [limits.share]
        parts += [[*w.spin_axis, *w.gimbal_axis, *w.frame_inertia, w.spin_inertia] for w in wheels]
        parts += [[w.speed_driven for w in wheels], *limits.joints[:2], limits.effort, limits.slope]
        parts += [limits.speed, limits.angle, limits.lag, np.abs(limits.jets).sum(axis=0)]
        parts += [self.begins, self.saves_energy, self.halts]
        moments = [self.lead_in(0.0), self.lead_in(self.begins)]
        for leg in self.legs:
            parts += [leg.deadline, leg.until]
            moments.append(leg.arrival(max(leg.until, self.begins)))
        parts += [[each.attitude.w, *each.attitude.v, *each.rate] for each in moments]
        parts += [[*c.axis, *c.sun, c.edge, c.margin] for c in self.cones(self.begins).values()]
        flat = np.concatenate([np.ravel(part) for part in parts]).astype(float)
        return list(np.where(np.isinf(flat), -1.0, flat).tolist())
