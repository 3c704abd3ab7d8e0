"""One sample of the Kalman filter: which measurements it takes, and when it starts afresh."""

import math
from typing import NamedTuple

from attitude_control.estimation.base import is_sample
from attitude_control.estimation.belief import SIZE, Belief, load_belief
from attitude_control.estimation.hold import held
from attitude_control.estimation.sightings import Sighting, fix_attitude, tracker_innovation, triad
from attitude_control.geomagnetic import FieldTable
from attitude_control.kernel import Array, kernel
from attitude_control.math.matrix import EYE, NULL, Mat3, inverse
from attitude_control.math.quaternion import store_quat
from attitude_control.math.vector import ZERO, Vec3, cross, dot, load, norm, store, unit
from attitude_control.orbit import Ephemeris
from attitude_control.signals import Readings

# In `memory`, after the belief. FIXES counts the directions that the estimate was started from.
RATE, FIELD, SUN = SIZE, SIZE + 3, SIZE + 6
FIXES, GYRO_AGE, DOUBTED_SINCE, LAST_TIME = range(SIZE + 9, SIZE + 13)
REJECTED = 10  # in `signals`
UNKNOWN = 1.0  # rad², the variance about an axis that nothing has fixed
COHERENCE = 1.0  # s, over which the gyro's scale error is counted as one and the same error


@kernel
class MekfLaw(NamedTuple):
    """Turns the estimate by the gyro, and corrects it by each other sample that passes the gate."""

    gyro_noise: Mat3  # each of these is a variance
    bias_walk: Mat3
    first_bias: Mat3
    scale_error: float
    agility: float
    tracker_noise: Mat3
    sun_noise: float
    field_noise: float
    gate: float
    patience: float
    uses: tuple[bool, bool, bool]  # star tracker, Sun sensor, magnetometer
    orbit: Ephemeris
    field: FieldTable
    memory: Array
    signals: Array

    def step(self, time: float, samples: Readings) -> Readings:
        """The estimate at this time."""
        memory = self.memory
        elapsed = 0.0 if math.isnan(memory[LAST_TIME]) else time - memory[LAST_TIME]
        memory[LAST_TIME] = time
        belief = self.propagated(load_belief(memory), samples.rate, elapsed)
        sun, field = self.sightings(time, samples)
        tracked = self.uses[0] and is_sample(samples.attitude.v)
        if memory[FIXES] < 2.0 and (tracked or fix_attitude(sun, field)):
            belief = self.restarted(belief, samples, sun, field)
        elif memory[FIXES] == 0.0 and (sun.exists() or field.exists()):
            belief = self.roughly_restarted(belief, sun if sun.exists() else field)
        else:
            belief = self.corrected(belief, samples, sun, field, time)
        belief.keep(memory)
        self.publish(belief)
        return Readings(
            belief.attitude,
            load(memory, RATE) - belief.bias,
            held(memory, FIELD, samples.magnetic_field),
            held(memory, SUN, samples.sun),
        )

    def propagated(self, belief: Belief, gyro: Vec3, elapsed: float) -> Belief:
        """The rate is taken to change evenly between samples. Without one, the last is held."""
        memory = self.memory
        before = load(memory, RATE) - belief.bias
        after = held(memory, RATE, gyro) - belief.bias
        memory[GYRO_AGE] = age = 0.0 if is_sample(gyro) else memory[GYRO_AGE] + elapsed
        turn = (before + after) * (elapsed / 2.0) + cross(before, after) * (elapsed**2 / 12.0)
        drift = self.scale_error * dot(after, after) * max(elapsed, COHERENCE)
        drift += self.agility * age**3  # the rate that is held grows stale
        noise = self.gyro_noise * elapsed**2 + EYE * min(drift * elapsed, UNKNOWN)
        return belief.turned(turn, elapsed, noise, self.bias_walk * elapsed)

    def sightings(self, time: float, samples: Readings) -> tuple[Sighting, Sighting]:
        """The directions of the Sun and of the field."""
        sun = field = Sighting(ZERO, ZERO, 1.0)
        if self.uses[1]:
            sun = Sighting(unit(samples.sun), self.orbit.sun(time).value, self.sun_noise)
        if self.uses[2]:
            known = self.field.at(time)
            variance = self.field_noise / norm(known) ** 2
            field = Sighting(unit(samples.magnetic_field), unit(known), variance)
        return sun, field

    def restarted(self, old: Belief, samples: Readings, sun: Sighting, field: Sighting) -> Belief:
        """Take the attitude from the star tracker, or else from two directions."""
        self.memory[FIXES], self.memory[DOUBTED_SINCE] = 2.0, math.nan
        if self.uses[0] and is_sample(samples.attitude.v):
            return Belief(samples.attitude, old.bias, self.tracker_noise, NULL, self.first_bias)
        attitude = triad(sun, field) if sun.variance < field.variance else triad(field, sun)
        spread = inverse(sun.information() + field.information())
        return Belief(attitude, old.bias, spread, NULL, self.first_bias)

    def roughly_restarted(self, old: Belief, only: Sighting) -> Belief:
        """Meet the one direction there is. The turn about it shows as that direction moves."""
        self.memory[FIXES], self.memory[DOUBTED_SINCE] = 1.0, math.nan
        return Belief(only.nearest(old.attitude), old.bias, EYE * UNKNOWN, NULL, self.first_bias)

    def corrected(
        self, belief: Belief, samples: Readings, sun: Sighting, field: Sighting, time: float
    ) -> Belief:
        """Take each sample in turn. If all are refused for long, the estimate is what is wrong."""
        offered = taken = 0
        for source in range(3):
            sighting = sun if source == 1 else field
            if source == 0 and self.uses[0] and is_sample(samples.attitude.v):
                news = tracker_innovation(belief.attitude, samples.attitude, self.tracker_noise)
            elif source > 0 and sighting.exists():
                news = sighting.innovation(belief.attitude)
            else:
                continue
            offered += 1
            if belief.surprise(news) <= self.gate:
                belief, taken = belief.updated(news), taken + 1
        self.signals[REJECTED] += offered - taken
        memory = self.memory
        if taken:
            memory[DOUBTED_SINCE] = math.nan
        elif offered and math.isnan(memory[DOUBTED_SINCE]):
            memory[DOUBTED_SINCE] = time
        elif offered and time - memory[DOUBTED_SINCE] >= self.patience:
            memory[FIXES] = 0.0
        return belief

    def publish(self, belief: Belief) -> None:
        """Fill in `signals`."""
        aa = belief.aa
        store_quat(self.signals, 0, belief.attitude)
        store(self.signals, 4, belief.bias)
        store(self.signals, 7, Vec3(math.sqrt(aa.x.x), math.sqrt(aa.y.y), math.sqrt(aa.z.z)))
