"""Measures, during a slew, how much heavier the body is than the law was told."""

from typing import NamedTuple

from attitude_control.kernel import State, kernel
from attitude_control.math.matrix import Mat3
from attitude_control.math.vector import Vec3, dot, load, store
from attitude_control.models.actuators.cluster import Cluster
from attitude_control.signals import Observation

FIRST_RATE, IMPULSE, PEAK, RATIO, SIZE = 0, 3, 6, 7, 8  # in `memory`
LEAST_OF_PEAK = 0.01  # of Δωᵀ J Δω: the last reading stands once Δω is under a tenth of its peak
MOST_RATIO = 10.0  # bounds the harm of a reading that a disturbance has spoilt


@kernel
class InertiaGauge(NamedTuple):
    """The ratio Δωᵀ p / Δωᵀ J Δω, where Δω is the change of rate since the slew began.

    p is the impulse given to the body: what the wheels' momentum has lost, or else the sum of the
    torques that were asked for. Gyroscopic torque is across the rate, and so drops out.
    """

    inertia: Mat3  # J, the law's model or its rough scale
    cluster: Cluster
    period: float  # s
    memory: State  # the first rate, the first momentum or the impulse, the peak, and the ratio

    def restart(self, now: Observation) -> None:
        """Begin a slew."""
        store(self.memory, FIRST_RATE, now.rate)
        store(self.memory, IMPULSE, self.cluster.momentum(now.joints))
        self.memory[PEAK], self.memory[RATIO] = 0.0, 1.0

    def add(self, torque: Vec3) -> None:
        """Count one period's torque, if no wheels measure it."""
        if len(self.cluster.wheels) == 0:
            store(self.memory, IMPULSE, load(self.memory, IMPULSE) + torque * self.period)

    def ratio(self, now: Observation) -> float:
        """The true inertia about the slew's axis over the model's, from 1 to `MOST_RATIO`."""
        change = now.rate - load(self.memory, FIRST_RATE)
        expected = dot(change, self.inertia @ change)
        if expected > LEAST_OF_PEAK * self.memory[PEAK]:
            impulse = load(self.memory, IMPULSE) - self.cluster.momentum(now.joints)
            self.memory[PEAK] = max(self.memory[PEAK], expected)
            self.memory[RATIO] = min(max(dot(change, impulse) / expected, 1.0), MOST_RATIO)
        return float(self.memory[RATIO])
