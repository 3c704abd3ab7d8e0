"""Default gains, by scaling from the actuators' limits, the period and a rough inertia."""

import math
from typing import NamedTuple

from attitude_control.models.vehicle import Vehicle

# A sampled damper is unstable once damper × period > 2 J: with this, below 8 % of the guess.
MOST_DAMPING = 0.16


class Stiffness(NamedTuple):
    """The gains of the linear law: torque = -spring × angle - damper × rate."""

    spring: float
    damper: float

    @property
    def slope(self) -> float:
        """λ: a well-damped slew follows the line rate = -λ × angle."""
        return self.spring / self.damper


def scaled_gains(vehicle: Vehicle, inertia: float, saturate_wheels: bool = False) -> Stiffness:
    """Gains that suit a true inertia from a third of the guess to three times it.

    A light body follows the line of `slope`, which must be steep for it to be quick. A heavy one
    must be able to brake along that line, and is kept from ringing by a damper that is critical
    for twice the guess. If momentum is scarce, a slew is quick for all of them only by coasting at
    the wheels' speed limit: `saturate_wheels` allows that, for a law that cannot wind up.
    """
    authority = vehicle.driven.authority()
    most_damping = MOST_DAMPING / (vehicle.period + authority.lag)
    overdrive = 12.0 if saturate_wheels and vehicle.actuator_type == "wheels" else 0.5
    slope = min(
        math.sqrt(2.0 * authority.torque / inertia),
        overdrive * authority.momentum / inertia,
        0.25 * most_damping,
    )
    if vehicle.actuator_type == "torquers" and vehicle.orbit:
        # Torque about the field comes only as the field turns, twice in an orbit.
        slope = min(slope, 0.25 * vehicle.orbit.build().mean_motion)
    damper = inertia * min(8.0 * slope, most_damping)
    return Stiffness(damper * slope, damper)
