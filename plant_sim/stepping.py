"""How many Runge-Kutta steps a period needs.

The classical Runge-Kutta method shrinks an oscillation by φ⁶/144 in a step that covers the phase φ.
That looks just like real damping, and it adds up: a spinner loses its nutation. So the step is
chosen such that the loss over the whole run stays within `DRIFT_BUDGET`.
"""

import math
from typing import NamedTuple

from attitude_control.kernel import kernel
from attitude_control.math.matrix import Mat3, determinant
from attitude_control.math.vector import Vec3, dot

LOSS_DIVISOR = 144.0  # of φ⁶, above
DRIFT_BUDGET = 1e-3  # the share of an undamped oscillation that a run may lose
SHORTEST_HORIZON = 7200.0  # s. Shorter runs get the steps of this one, so each begins a longer one.
DAMPING_BUDGET = 0.01  # the share by which the steps may raise a vibration's real damping
VIBRATION_PHASE = 0.4  # rad that a vibration may cover in one step
FORCING_PHASE = 1.0  # rad of a harmonic torque in one step, which misses its impulse by 0.04 %
MOST_SUBSTEPS = 100_000  # that are chosen for one period


@kernel
def motion_frequency(inertia: Mat3, momentum: Vec3, rate: Vec3) -> float:
    """The frequency in rad/s at which nutation shows in the attitude quaternion.

    `momentum` is the whole spacecraft's, in body axes. Nutation circles it at √(Hᵀ J H / det J),
    and a quaternion turns at half the body's rate. The lower bound covers bodies that tumble, and
    was found by integrating random ones.
    """
    least, square = 0.6 * math.sqrt(dot(rate, rate)), dot(momentum, momentum)
    if square == 0.0:
        return least
    per_momentum = math.sqrt(dot(momentum, inertia @ momentum) / (determinant(inertia) * square))
    seen = momentum * per_momentum - rate * 0.5
    return max(math.sqrt(dot(seen, seen)), least)


def drift(frequency: float, step: float, seconds: float) -> float:
    """The share of an undamped oscillation that steps of this length lose, while that is small."""
    return min(frequency * step, math.pi) ** 6 / LOSS_DIVISOR * seconds / step


@kernel
def steps_per_second(frequency: float, seconds: float) -> float:
    """What keeps the drift of an undamped oscillation within the budget for this long."""
    return frequency * math.pow(frequency * seconds / (LOSS_DIVISOR * DRIFT_BUDGET), 0.2)


def vibration_steps_per_second(eigenvalue: complex, seconds: float) -> float:
    """What resolves a vibration, and adds little to its damping even where that is zero."""
    frequency = abs(eigenvalue)
    needed = steps_per_second(frequency, seconds)
    if eigenvalue.real < 0.0:
        phase = (LOSS_DIVISOR * DAMPING_BUDGET * -eigenvalue.real / frequency) ** 0.2
        needed = min(needed, frequency / phase)
    return max(needed, frequency / VIBRATION_PHASE)


@kernel
class StepRule(NamedTuple):
    """The user's `substeps`, or else a number that follows the motion from period to period."""

    automatic: bool
    least: int  # the user's number, or what harmonic torques and vibrations need
    period: float
    horizon: float  # s over which the drift budget is spread
    slow: float  # rad/s up to which `least` steps suffice

    def count(self, frequency: float) -> int:
        """The steps for a `motion_frequency`; zero if it is too fast to follow, or not finite."""
        if frequency <= self.slow:
            return self.least
        needed = steps_per_second(frequency, self.horizon) * self.period
        return math.ceil(needed) if needed <= MOST_SUBSTEPS else 0


def horizon(duration: float) -> float:
    """The time over which a run's drift budget is spread."""
    return max(duration, SHORTEST_HORIZON)


def step_rule(substeps: int | None, period: float, duration: float, least_rate: float) -> StepRule:
    """The rule for a run. `least_rate` is in steps a second, and yields to a given `substeps`."""
    least = substeps or max(math.ceil(min(least_rate * period, MOST_SUBSTEPS)), 1)
    seconds = horizon(duration)
    slow = (least / period / steps_per_second(1.0, seconds)) ** (5 / 6)
    return StepRule(substeps is None, least, period, seconds, slow)
