"""A noisy sensor that says the very same thing twice is frozen, or has not measured again."""

import math
from typing import NamedTuple

from attitude_control.gnc.estimation.base import is_sample
from attitude_control.kernel import State, kernel
from attitude_control.math.quaternion import Quat
from attitude_control.math.vector import Vec3, load, norm, store
from attitude_control.signals import Readings


@kernel
class StuckSensorCheck(NamedTuple):
    """Both fields are in the order of `Readings`."""

    noisy: tuple[bool, bool, bool, bool]  # whether a sensor is too noisy to repeat itself
    last: State  # each sensor's last sample

    def without_repeats(self, samples: Readings) -> tuple[Readings, float]:
        """The samples, with NaN in place of each repeat, and the number of repeats."""
        turn, a = self.if_new(0, samples.attitude.v)
        rate, b = self.if_new(1, samples.rate)
        field, c = self.if_new(2, samples.magnetic_field)
        sun, d = self.if_new(3, samples.sun)
        return Readings(Quat(samples.attitude.w, turn), rate, field, sun), a + b + c + d

    def if_new(self, index: int, sample: Vec3) -> tuple[Vec3, float]:
        """One sensor's share of that. Zero is no repeat: a Sun sensor gives it all night."""
        if self.noisy[index] and is_sample(sample):
            if norm(sample) > 0.0 and norm(sample - load(self.last[index], 0)) == 0.0:
                return sample * math.nan, 1.0
            store(self.last[index], 0, sample)
        return sample, 0.0
