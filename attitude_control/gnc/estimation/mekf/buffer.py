"""The last sample of each attitude sensor, kept up to date by the gyro until the next."""

from typing import NamedTuple

from attitude_control.gnc.estimation.base import is_sample
from attitude_control.kernel import State, kernel
from attitude_control.math.quaternion import (
    Quat,
    conjugate,
    from_rotation_vector,
    load_quat,
    store_quat,
)
from attitude_control.math.vector import Vec3

TRACKER, SUN, FIELD = range(3)
AGE, REFUSED_FOR, BLUR, LATE, OUTVOTED, WIDTH = range(4, 10)  # in a row, after the sample


@kernel
class MeasurementBuffer(NamedTuple):
    """One sensor's record. A vector is kept as the vector part of a quaternion.

    AGE is the time since the sample arrived, LATE how much older than the gyro's it was then, and
    BLUR the variance that this adds.
    REFUSED_FOR is the time since the first of an unbroken row of outliers, or negative.
    OUTVOTED is 1 if during that row another sensor has objected to this one.
    """

    source: int
    row: State

    def sample(self) -> Quat:
        """As the sensor would give it now."""
        return load_quat(self.row, 0)

    def follow(
        self, sample: Quat, rate: Vec3, late: float, blur: float, turn: Quat, elapsed: float
    ) -> None:
        """Take a new sample and turn it forward at this rate. Without one, turn the last."""
        row = self.row
        if is_sample(sample.v):
            row[AGE], row[BLUR], row[LATE] = 0.0, blur, late
            turn = from_rotation_vector(rate * late)
        else:
            row[AGE], sample = row[AGE] + elapsed, self.sample()
        if row[REFUSED_FOR] >= 0.0:
            row[REFUSED_FOR] += elapsed
        turned = sample @ turn
        store_quat(row, 0, turned if self.source == TRACKER else conjugate(turn) @ turned)
