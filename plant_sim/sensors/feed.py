"""What comes between a sensor and flight software: delay, a slower rate and faults."""

import math
from typing import Any, NamedTuple

from attitude_control.kernel import Array, Scratch, State, kernel
from attitude_control.math.quaternion import (
    Quat,
    from_rotation_vector,
    load_quat,
    normalized,
    store_quat,
    unrotate,
)
from attitude_control.math.vector import Vec3, load, store, unit
from plant_sim.delay import COUNT, DelayLine
from plant_sim.dynamics import Truth
from plant_sim.faults import BIAS_STEP, SENSOR_FROZEN, SENSOR_LOST, FaultTable

ATTITUDE, RATE, FIELD, SUN, WIDTH = 0, 4, 7, 10, 13  # where each part of a `Truth` starts
NO_SAMPLE = Quat(math.nan, Vec3(math.nan, math.nan, math.nan))


@kernel
class Feed(NamedTuple):
    """A vector travels through it as the vector part of a quaternion."""

    line: DelayLine
    every: int  # periods from one sample to the next
    faults: FaultTable
    state: Scratch  # a `Truth`
    last: State

    def late(self, truth: Truth) -> Truth:
        """The state that the sensor's present output describes."""
        state = self.state
        store_quat(state, ATTITUDE, truth.attitude)
        store(state, RATE, truth.rate)
        store(state, FIELD, truth.magnetic_field)
        store(state, SUN, truth.sun)
        self.line.delay(0, state, state)
        attitude = normalized(load_quat(state, ATTITUDE))
        return Truth(attitude, load(state, RATE), load(state, FIELD), unit(load(state, SUN)))

    def bias(self, time: float) -> Vec3:
        """The steps in bias so far."""
        return self.faults.size(BIAS_STEP, 0, time)[1]

    def delivered(self, time: float, reading: Quat) -> Quat:
        """What arrives of a reading. This ends the period."""
        count = int(self.line.samples[COUNT])
        self.line.advance()
        if count % self.every:
            return NO_SAMPLE
        if count == 0 or not self.faults.holds(SENSOR_FROZEN, 0, time):
            store_quat(self.last, 0, reading)
        return NO_SAMPLE if self.faults.holds(SENSOR_LOST, 0, time) else load_quat(self.last, 0)


@kernel
class VectorFeed(NamedTuple):
    """A sensor of a rate or a field behind its feed."""

    model: Any
    feed: Feed

    def measure(self, time: float, truth: Truth, draws: Array) -> Vec3:
        """One sample, or NaN."""
        reading = self.model.measure(time, self.feed.late(truth), draws) + self.feed.bias(time)
        return self.feed.delivered(time, Quat(0.0, reading)).v


@kernel
class AttitudeFeed(NamedTuple):
    """A star tracker behind its feed."""

    model: Any
    feed: Feed

    def measure(self, time: float, truth: Truth, draws: Array) -> Quat:
        """One sample, or NaN."""
        reading = self.model.measure(time, self.feed.late(truth), draws)
        return self.feed.delivered(time, reading @ from_rotation_vector(self.feed.bias(time)))


@kernel
class DirectionFeed(NamedTuple):
    """A sensor of a direction behind its feed."""

    model: Any
    feed: Feed

    def measure(self, time: float, truth: Truth, draws: Array) -> Vec3:
        """One sample, or NaN."""
        reading = self.model.measure(time, self.feed.late(truth), draws)
        turned = unrotate(from_rotation_vector(self.feed.bias(time)), reading)
        return self.feed.delivered(time, Quat(0.0, turned)).v
