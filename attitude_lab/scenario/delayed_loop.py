"""A linear model of the loop at rest: a flexible body under a sampled, late spring and damper."""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple, get_args

import numpy as np

from attitude_control.gnc.controllers.torque_filter import TorqueFilter
from attitude_control.kernel import Array

Path = Literal["command", "attitude", "rate", "lag"]
MOST_SAMPLES = 24  # in the longest delay; beyond that the model takes longer steps than the law


class Delay(NamedTuple):
    """A pure delay of one path, or on the path `lag` the time constant of the actuators."""

    key: str
    path: Path
    seconds: float


class DelayedLoop(NamedTuple):
    """J θ̈ + Cᵀ η̈ = torque and η̈ + 2 ζ Ω η̇ + Ω² η + C θ̈ = 0, with torque = -K θ - D θ̇.

    The torque may also have a term -K_i ∫ θ, and may pass through filters.
    """

    inertia: Array  # J
    modes: Array  # a row for each: its coupling C, its frequency Ω and its damping ratio ζ
    spring: Array  # K
    damper: Array  # D
    period: float
    integral: Array | None = None  # K_i
    filters: TorqueFilter | None = None

    def growth_rate(self, delays: Iterable[Delay], share: float = 1.0) -> float:
        """Of the least stable motion, in 1/s, with every delay multiplied by `share`."""
        late = dict.fromkeys(get_args(Path), 0.0)
        for delay in delays:
            late[delay.path] += share * delay.seconds
        ages = late["command"] + late["attitude"], late["command"] + late["rate"]
        longest = 1.0 / self.filters.highest() if self.filters else math.inf
        step = max(self.period, min(max(ages) / MOST_SAMPLES, longest))
        # Holding a torque for a longer step adds half of the extra time to the delay.
        samples = [max(age - 0.5 * (step - self.period), 0.0) / step for age in ages]
        motion, drive = self._plant(late["lag"], step)
        rates = 3 + len(self.modes)
        terms = [(self.spring, 0, samples[0]), (self.damper, rates, samples[1])]
        if self.integral is not None:
            terms.append((self.integral, len(motion), samples[0]))
            motion, drive = _with_integral(motion, drive, step)
        for section in self.filters.biquads(step).sections if self.filters else ():
            motion, drive = _with_filter(motion, drive, section)
        size = len(motion)

        # Behind the plant's state come the torques that are due in one step, in two, and so on.
        due = np.zeros((int(max(samples)) + 2, 3, size))
        for gain, first, age in terms:
            whole = math.floor(age)
            due[whole, :, first : first + 3] -= gain * (1.0 - age + whole)
            due[whole + 1, :, first : first + 3] -= gain * (age - whole)
        waiting = 3 * (len(due) - 1)
        loop = np.block(
            [
                [motion + drive @ due[0], drive @ np.eye(3, waiting)],
                [due[1:].reshape(waiting, size), np.eye(waiting, k=3)],
            ]
        )
        return math.log(np.abs(np.linalg.eigvals(loop)).max()) / step

    def _plant(self, lag: float, step: float) -> tuple[Array, Array]:
        """A and B for one step. The state is θ, η, their rates and the torque behind the lag."""
        from scipy.linalg import expm  # which is slow to import

        coupling, (frequency, damping) = self.modes[:, :3], self.modes[:, 3:].T
        count = 3 + len(coupling)
        inverse = np.linalg.inv(
            np.block([[self.inertia, coupling.T], [coupling, np.eye(len(coupling))]])
        )
        size = 2 * count + (3 if lag else 0)
        rates, torque = slice(count, 2 * count), slice(2 * count, 2 * count + 3)
        system = np.zeros((size + 3, size + 3))  # with the held command as three more states
        system[:count, rates] = np.eye(count)
        system[rates, 3:count] = -inverse[:, 3:] * frequency**2
        system[rates, count + 3 : 2 * count] = -inverse[:, 3:] * (2.0 * damping * frequency)
        system[rates, torque] = inverse[:, :3]
        if lag:
            system[torque, 2 * count :] = np.hstack([-np.eye(3), np.eye(3)]) / lag
        stepped = expm(system * step)
        return stepped[:size, :size], stepped[:size, size:]


def _with_integral(motion: Array, drive: Array, step: float) -> tuple[Array, Array]:
    """A and B with three more states, the sum of θ × step."""
    size = len(motion)
    grown = np.block([[motion, np.zeros((size, 3))], [step * np.eye(3, size), np.eye(3)]])
    return grown, np.vstack([drive, np.zeros((3, 3))])


def _with_filter(motion: Array, drive: Array, section: Array) -> tuple[Array, Array]:
    """A and B with a biquad before each input, and its six states last."""
    b0, b1, b2, a1, a2 = section
    own = np.kron([[-a1, 1.0], [-a2, 0.0]], np.eye(3))
    fed = np.kron([[b1 - a1 * b0], [b2 - a2 * b0]], np.eye(3))
    grown = np.block([[motion, drive @ np.eye(3, 6)], [np.zeros((6, len(motion))), own]])
    return grown, np.vstack([b0 * drive, fed])
