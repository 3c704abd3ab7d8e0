"""How fast the field's direction turns in body axes, from a slow, late or noisy magnetometer."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.kernel import State, kernel
from attitude_control.math.quaternion import from_rotation_vector, rotate
from attitude_control.math.vector import ZERO, Vec3, cross, dot, load, norm, store, unit

# In `memory`: three vectors, then numbers.
SAMPLE, DERIVATIVE, TWIST = 0, 3, 6
(
    TWIST_SCALE,  # the mean square of the derivative, averaged as TWIST is
    SAMPLED_AT,
    INTERVAL,  # between the last two samples
    SAMPLES,  # since the last restart
    STRENGTH_STEP,  # between the last two samples
    NOISE_VARIANCE,
    SMOOTHING,  # the time constant of the low-pass filter
    SIZE,
) = range(9, 17)

NOISE_SAMPLES = 100.0  # over which the noise is averaged
NOISE_SHARE = 0.15  # the noise that is let through, as a share of the derivative
MOST_SMOOTHING = 20.0  # s; the orbit turns the field by about 2° in this time


@kernel
class FieldRate(NamedTuple):
    """Differences each new sample against the one before, over the true time between them.

    A low-pass filter smooths the result as much as the noise demands, and no more. The noise is
    measured from the field's strength, which a rotation does not change. In a tumble the
    derivative itself turns about the spin axis, so it is turned on to make up for its age.
    """

    delay: float  # s, by which the magnetometer's samples are late
    memory: State

    def restart(self) -> None:
        """Forget every sample."""
        for i in range(len(self.memory)):
            self.memory[i] = 0.0

    def take(self, time: float, field: Vec3) -> None:
        """Take the magnetometer's reading. One that is the same as the last is a held sample."""
        memory = self.memory
        last, interval = load(memory, SAMPLE), time - memory[SAMPLED_AT]
        if not norm(field - last) > 0.0 or not norm(field) > 0.0:
            return
        if memory[SAMPLES] > 0.0 and interval > 0.0:
            self.measure_noise(norm(field) - norm(last))
            self.smooth((unit(field) - unit(last)) / interval, interval, norm(field))
            memory[INTERVAL] = interval
        store(memory, SAMPLE, field)
        memory[SAMPLED_AT] = time
        memory[SAMPLES] += 1.0

    def measure_noise(self, strength_step: float) -> None:
        """The second difference of white noise has six times its variance."""
        memory = self.memory
        if memory[SAMPLES] > 1.0:
            variance = (strength_step - memory[STRENGTH_STEP]) ** 2 / 6.0
            count = min(memory[SAMPLES] - 1.0, NOISE_SAMPLES)
            memory[NOISE_VARIANCE] += (variance - memory[NOISE_VARIANCE]) / count
        memory[STRENGTH_STEP] = strength_step

    def smooth(self, difference: Vec3, interval: float, strength: float) -> None:
        """Filter the derivative, and follow the axis and the rate at which it turns."""
        memory = self.memory
        before, noise = load(memory, DERIVATIVE), math.sqrt(memory[NOISE_VARIANCE]) / strength
        # The filter lets through about noise / (smoothing + interval).
        allowed = NOISE_SHARE * math.sqrt(memory[TWIST_SCALE])
        smoothing = noise / allowed - interval if allowed > 0.0 else 0.0
        smoothing = max(0.0, min(smoothing, MOST_SMOOTHING))
        after = before + (difference - before) * (interval / (interval + smoothing))
        share = interval / (interval + 2.0 * smoothing)
        twist = load(memory, TWIST)
        store(memory, TWIST, twist + (cross(before, after) - twist) * share)
        square = 0.5 * (dot(before, before) + dot(after, after))
        memory[TWIST_SCALE] += (square - memory[TWIST_SCALE]) * share
        store(memory, DERIVATIVE, after)
        memory[SMOOTHING] = smoothing

    def lag(self) -> float:
        """The mean age of a difference while it is used: the sampling interval and the delay."""
        return float(self.memory[INTERVAL]) + self.delay

    def at(self, time: float) -> Vec3:
        """The derivative of the field's direction; zero once the magnetometer has gone silent."""
        memory = self.memory
        interval, age = memory[INTERVAL], time - memory[SAMPLED_AT]
        if not (memory[TWIST_SCALE] > 0.0 and age < 2.5 * interval):
            return ZERO
        twist = load(memory, TWIST)
        spin = math.asin(min(norm(twist) / memory[TWIST_SCALE], 1.0)) / interval
        lead = spin * (age + 0.5 * interval + self.delay) + math.atan(spin * memory[SMOOTHING])
        turn = from_rotation_vector(unit(twist) * min(lead, 0.5 * math.pi))
        return rotate(turn, load(memory, DERIVATIVE))


def field_rate(delay: float) -> FieldRate:
    """One that has had no sample yet."""
    return FieldRate(delay, np.zeros(SIZE))
