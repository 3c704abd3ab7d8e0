"""Ten more states for the filter: the gyro's errors of scale and alignment, and its timing.

The true rate is (I + C) × reading - b. The filter's error x = (a, b, m) is kept as x̃ + V c, where
c is the error in the nine elements of C and in the lag, and x̃ is independent of it. `MekfState`
holds the covariance of x̃, and this holds V and the covariance P of c. That two-stage form
(Friedland, 1969) gives the estimates of one filter with all 19 states, and is free while it is off.

The lag is how much older the other sensors' samples are than the gyro's, beyond the stated delays.
Left out, a few milliseconds of it would pass for an error of scale whenever the rate changes.
"""

from typing import NamedTuple

import numpy as np

from attitude_control.gnc.estimation.mekf.state import GyroStep, Innovation, MekfState
from attitude_control.kernel import Array, State, kernel, out_of_line
from attitude_control.math.matrix import EYE, NULL, Mat3, inverse, outer, transpose
from attitude_control.math.quaternion import conjugate, from_rotation_vector, to_matrix
from attitude_control.math.vector import ZERO, Vec3, dot, load, norm, store, unit

LAG, COUNT = 9, 10  # rows of `memory`. Before LAG, row 3 i + j is about the element (i, j) of C.
# In a row: its column of V; that of U, by which it moves an innovation; its rows of P Uᵀ, C and P.
ON_ATTITUDE, ON_BIAS, ON_FIELD, ON_INNOVATION, CROSS, VALUE, COVARIANCE = 0, 3, 6, 9, 12, 15, 16
DEADBAND = 5.0  # standard deviations of the gyro's noise
LONGEST_LAG = 0.02  # s: its standard deviation at the start is a period, but no more than this
USUAL_ERROR = 0.01  # the standard deviation of each element at the start, if none is given


@kernel
class GyroCalibration(NamedTuple):
    """Without rows in `memory`, it is off."""

    deadband: float  # rad/s
    memory: State  # one row for each element of C, and one for the lag
    rate: State  # the reading, held until it changes by more than the deadband

    def is_on(self) -> bool:
        """Whether the filter estimates C."""
        return len(self.memory) > 0

    def row_of(self, first: int) -> Vec3:
        """The row of C that begins with this element."""
        memory = self.memory
        return Vec3(memory[first, VALUE], memory[first + 1, VALUE], memory[first + 2, VALUE])

    def correction(self) -> Mat3:
        """I + C."""
        return EYE + Mat3(self.row_of(0), self.row_of(3), self.row_of(6))

    def lag(self) -> float:
        """In seconds. If it is negative, it is the gyro that is late."""
        return float(self.memory[LAG, VALUE]) if self.is_on() else 0.0

    def propagate(self, motion: GyroStep, bias: Vec3) -> None:
        """V follows a ← Φ a + Γ (δC × reading - b).

        The reading's noise also moves a, so at rest it would pass for an error of scale. The
        deadband keeps it out of V.
        """
        mean = (motion.before + motion.after) * 0.5
        for j in range(3):
            if abs(mean[j] - self.rate[j]) > self.deadband:
                self.rate[j] = mean[j]
        phi = to_matrix(conjugate(motion.turn(bias)))
        gamma = (phi + EYE) * (0.5 * motion.span)
        for i in range(3):
            for j in range(3):
                row = self.memory[3 * i + j]
                push = EYE[i] * self.rate[j] - load(row, ON_BIAS)
                store(row, ON_ATTITUDE, phi @ load(row, ON_ATTITUDE) + gamma @ push)
        row = self.memory[LAG]
        store(row, ON_ATTITUDE, phi @ load(row, ON_ATTITUDE) - gamma @ load(row, ON_BIAS))

    def spread(self, first: int, second: int) -> Mat3:
        """A P Bᵀ, where the columns of A and B start at these places of each row."""
        memory, total = self.memory, NULL
        for i in range(len(memory)):
            weighted = ZERO
            for k in range(COUNT):
                weighted += load(memory[k], second) * memory[i, COVARIANCE + k]
            total += outer(load(memory[i], first), weighted)
        return total

    def widened(self, innovation: Innovation, bias: Vec3) -> Innovation:
        """With U P Uᵀ added to its noise. It notes U and P Uᵀ in the rows."""
        memory, spread = self.memory, NULL
        H, G, late = innovation.H, innovation.G, innovation.late
        for i in range(COUNT):
            turn = load(memory[i], ON_ATTITUDE) + load(memory[i], ON_BIAS) * late
            if i == LAG:
                turn -= load(self.rate, 0) - bias
            store(memory[i], ON_INNOVATION, H @ turn + G @ load(memory[i], ON_FIELD))
        for i in range(COUNT):
            cross = ZERO
            for k in range(COUNT):
                cross += load(memory[k], ON_INNOVATION) * memory[i, COVARIANCE + k]
            store(memory[i], CROSS, cross)
            spread += outer(load(memory[i], ON_INNOVATION), cross)
        return Innovation(innovation.residual, H, G, innovation.R + spread, late)

    @out_of_line
    def updated(self, prior: MekfState, state: MekfState, innovation: Innovation) -> MekfState:
        """Learn from a sample that has taken `prior` to `state`, and move that state by V δc."""
        memory = self.memory
        with_a, with_b, with_m, own = prior.innovation_covariance(innovation)
        weight = inverse(own)
        whole = inverse(own + self.widened(innovation, prior.bias).R - innovation.R)
        a, b, m = ZERO, ZERO, ZERO
        for i in range(COUNT):
            row = memory[i]
            seen, gain = weight @ load(row, ON_INNOVATION), whole @ load(row, CROSS)
            store(row, ON_ATTITUDE, load(row, ON_ATTITUDE) - with_a @ seen)
            store(row, ON_BIAS, load(row, ON_BIAS) - with_b @ seen)
            store(row, ON_FIELD, load(row, ON_FIELD) - with_m @ seen)
            step = dot(gain, innovation.residual)
            row[VALUE] += step
            a += load(row, ON_ATTITUDE) * step
            b += load(row, ON_BIAS) * step
            m += load(row, ON_FIELD) * step
            for k in range(i + 1):
                row[COVARIANCE + k] -= dot(gain, load(memory[k], CROSS))
                memory[k, COVARIANCE + i] = row[COVARIANCE + k]
        q, bias, field_bias, aa, ab, am, bb, bm, mm = state
        q = q @ from_rotation_vector(a)
        return MekfState(q, bias + b, field_bias + m, aa, ab, am, bb, bm, mm)

    def released(self, state: MekfState) -> MekfState:
        """The state with V P Vᵀ in its own covariance, and V at zero: for when it is set anew."""
        if not self.is_on():
            return state
        q, bias, field_bias, aa, ab, am, bb, bm, mm = state
        aa += self.spread(ON_ATTITUDE, ON_ATTITUDE)
        ab += self.spread(ON_ATTITUDE, ON_BIAS)
        am += self.spread(ON_ATTITUDE, ON_FIELD)
        bb += self.spread(ON_BIAS, ON_BIAS)
        bm += self.spread(ON_BIAS, ON_FIELD)
        mm += self.spread(ON_FIELD, ON_FIELD)
        for i in range(COUNT):
            for k in range(ON_INNOVATION):
                self.memory[i, k] = 0.0
        return MekfState(q, bias, field_bias, aa, ab, am, bb, bm, mm)

    def publish(self, signals: Array, start: int) -> None:
        """The errors as a scenario states them: reading = (1 + scale error) Mᵀ ω."""
        gyro = inverse(self.correction())
        axes = transpose(Mat3(unit(gyro.x), unit(gyro.y), unit(gyro.z)))
        turn = Vec3(axes.z.y - axes.y.z, axes.x.z - axes.z.x, axes.y.x - axes.x.y) * 0.5
        store(signals, start, Vec3(norm(gyro.x) - 1.0, norm(gyro.y) - 1.0, norm(gyro.z) - 1.0))
        store(signals, start + 3, turn)
        signals[start + 6] = self.lag()


def gyro_calibration(
    wanted: bool, deviation: float | None, noise: float, period: float
) -> GyroCalibration:
    """One that starts from no error, for a gyro with this noise in a sample."""
    memory = np.zeros((COUNT if wanted else 0, COVARIANCE + COUNT))
    if wanted:
        deviations = [deviation or USUAL_ERROR] * LAG + [min(period, LONGEST_LAG)]
        memory[:, COVARIANCE:] = np.diag(np.square(deviations))
    return GyroCalibration(DEADBAND * noise, memory, np.zeros(3 if wanted else 0))
