"""The search for the turn about the field, when the magnetometer is the only attitude sensor.

One direction leaves the turn about it anywhere on a circle. A Kalman filter is linear about one
point of that circle, so it misreads the field's slow motion and grows sure of a wrong attitude.
Here several filters start round the circle, each within its linear range, and the samples weigh
them: a Gaussian sum (Alspach and Sorenson, 1972).
"""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.gnc.estimation.mekf.measurements import FieldSample
from attitude_control.gnc.estimation.mekf.state import SIZE, GyroStep, MekfState, load_state
from attitude_control.kernel import State, kernel
from attitude_control.math.matrix import EYE, NULL, determinant, outer
from attitude_control.math.quaternion import (
    conjugate,
    from_rotation_vector,
    to_rotation_vector,
)
from attitude_control.math.vector import cross, unit

COUNT = 12
LOG_WEIGHT, LEADER, WIDTH = range(SIZE, SIZE + 3)  # after the state; LEADER in the first row alone
NONE = -1.0  # the leader while there is no search
TRUST = 0.25  # of a sample's log likelihood: the errors of linearization are not independent
LEAD = 2.0  # in log weight, by which another must be better to become the leader


@kernel
class Hypotheses(NamedTuple):
    """One filter in each row of `memory`."""

    gate: float  # squared
    memory: State

    def is_searching(self) -> bool:
        """Whether the rows are in use."""
        return bool(self.memory[0, LEADER] != NONE)

    def stop(self) -> None:
        """End the search."""
        self.memory[0, LEADER] = NONE

    def leader(self) -> int:
        """The row whose estimate is flown."""
        return int(self.memory[0, LEADER])

    def start(self, state: MekfState, sample: FieldSample) -> None:
        """Spread the filters evenly about the field. The first is the nearest to this state."""
        seen, step = unit(sample.seen - state.field_bias), math.tau / COUNT
        tilt = sample.innovation(state).residual
        level = state.attitude @ from_rotation_vector(cross(tilt, sample.expected(state)))
        aa = EYE * (0.5 * step) ** 2
        for i in range(COUNT):
            attitude = level @ from_rotation_vector(seen * (i * step))
            state.restarted(attitude, state.bias, aa, state.bb, state.mm).store_in(self.memory[i])
            self.memory[i, LOG_WEIGHT] = 0.0
        self.memory[0, LEADER] = 0.0

    def propagate(self, motion: GyroStep) -> None:
        """Turn each filter by the gyro, less its own estimate of the bias."""
        for i in range(COUNT):
            load_state(self.memory[i]).propagated(motion).store_in(self.memory[i])

    def update(self, sample: FieldSample) -> bool:
        """Correct and weigh each filter. False if the sample is an outlier to the leader."""
        best, taken = 0, True
        for i in range(COUNT):
            row = self.memory[i]
            state = load_state(row)
            innovation = sample.innovation(state)
            mahalanobis_squared = state.mahalanobis_squared(innovation)
            if mahalanobis_squared <= self.gate:
                state.updated(innovation).store_in(row)
            else:
                mahalanobis_squared, taken = self.gate, taken and i != self.leader()
            log_determinant = math.log(determinant(state.innovation_covariance(innovation)[3]))
            row[LOG_WEIGHT] -= 0.5 * TRUST * (mahalanobis_squared + log_determinant)
            best = i if row[LOG_WEIGHT] > self.memory[best, LOG_WEIGHT] else best
        most = float(self.memory[best, LOG_WEIGHT])
        for i in range(COUNT):
            self.memory[i, LOG_WEIGHT] -= most
        if self.memory[self.leader(), LOG_WEIGHT] < -LEAD:
            self.memory[0, LEADER] = float(best)
        return taken

    def state(self) -> MekfState:
        """The leader's estimate, with the mean square of its error over all the filters."""
        leader = load_state(self.memory[self.leader()])
        aa, ab, am, bb, bm, mm, total = NULL, NULL, NULL, NULL, NULL, NULL, 0.0
        for i in range(COUNT):
            weight = math.exp(self.memory[i, LOG_WEIGHT])
            each = load_state(self.memory[i])
            a = to_rotation_vector(conjugate(leader.attitude) @ each.attitude)
            b, m = each.bias - leader.bias, each.field_bias - leader.field_bias
            aa += (each.aa + outer(a, a)) * weight
            ab += (each.ab + outer(a, b)) * weight
            am += (each.am + outer(a, m)) * weight
            bb += (each.bb + outer(b, b)) * weight
            bm += (each.bm + outer(b, m)) * weight
            mm += (each.mm + outer(m, m)) * weight
            total += weight
        w = 1.0 / total
        q, bias, field_bias = leader.attitude, leader.bias, leader.field_bias
        return MekfState(q, bias, field_bias, aa * w, ab * w, am * w, bb * w, bm * w, mm * w)


def hypotheses(gate: float, wanted: bool) -> Hypotheses:
    """With no search under way. Without a magnetometer, it needs no rows."""
    return Hypotheses(gate, np.full((COUNT if wanted else 1, WIDTH), NONE))
