"""One sample of the Kalman filter: which measurements it takes, and when it starts afresh."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.estimation.base import is_sample
from attitude_control.estimation.belief import SIZE, Belief, Innovation, load_belief
from attitude_control.estimation.hold import held
from attitude_control.estimation.recent import (
    AGE,
    BLUR,
    FIELD,
    OUTVOTED,
    REFUSED_FOR,
    SUN,
    TRACKER,
    WIDTH,
    Recent,
)
from attitude_control.estimation.repeats import Repeats
from attitude_control.estimation.sightings import (
    direction_innovation,
    field_innovation,
    fix_attitude,
    tracker_innovation,
    triad,
)
from attitude_control.geomagnetic import FieldTable
from attitude_control.kernel import Array, kernel
from attitude_control.math.matrix import EYE, NULL, Mat3, product, transpose
from attitude_control.math.quaternion import (
    IDENTITY,
    Quat,
    angle,
    conjugate,
    from_rotation_vector,
    overlap,
    store_quat,
    unrotate,
)
from attitude_control.math.vector import ZERO, Vec3, cross, dot, load, norm, store, unit
from attitude_control.orbit import Ephemeris
from attitude_control.signals import Readings

# In `memory`, after the belief. FIXED is 1 once all three axes have been measured.
RATE = SIZE
GYRO_AGE, LAST_TIME, FIXED, RECORDS = range(SIZE + 3, SIZE + 7)
REJECTED, FIELD_BIAS = 10, 11  # in `signals`
UNKNOWN = 3.0  # rad², the variance about an axis that nothing has fixed
LINEAR = 0.5  # rad, the largest error that the Kalman step, which is linear, is left to mend
COHERENCE = 1.0  # s, over which an error in step with the rate counts as one and the same error


def first_memory(gyro_bias: Mat3, field_bias: Mat3) -> Array:
    """Nothing is known of the attitude, and no sensor has been heard."""
    memory = np.zeros(RECORDS + 3 * WIDTH)
    blank = Belief(IDENTITY, ZERO, ZERO, *[NULL] * 6)
    blank.restarted(IDENTITY, ZERO, EYE * UNKNOWN, gyro_bias, field_bias).keep(memory)
    memory[LAST_TIME] = math.nan
    memory[RECORDS:].reshape(3, WIDTH)[:, [AGE, REFUSED_FOR]] = math.inf, -1.0
    return memory


@kernel
def _trace(matrix: Mat3) -> float:
    return matrix.x.x + matrix.y.y + matrix.z.z


@kernel
def _wider(first: Mat3, second: Mat3) -> Mat3:
    return first if _trace(first) > _trace(second) else second


@kernel
class MekfLaw(NamedTuple):
    """Turns the estimate by the gyro, and corrects it by each other sample that passes the gate."""

    gyro_noise: Mat3  # from here to `gate`, each is the square of its setting
    bias_walk: Mat3
    gyro_bias: Mat3
    scale_error: float
    agility: float
    tracker_noise: Mat3
    sun_noise: float
    field_noise: float
    field_bias: Mat3
    gate: float
    patience: float
    gyro_delay: float
    delays: tuple[float, float, float]  # star tracker, Sun sensor, magnetometer
    uses: tuple[bool, bool, bool]
    repeats: Repeats
    orbit: Ephemeris
    field: FieldTable
    memory: Array
    signals: Array

    def step(self, time: float, samples: Readings) -> Readings:
        """The estimate at this time. The belief itself is as old as the gyro's sample."""
        memory = self.memory
        samples, repeated = self.repeats.left_out(samples)
        self.signals[REJECTED] += repeated
        belief = self.propagated(load_belief(memory), time, samples)
        known = self.known(time)
        seen = self.recent(SUN).sample().v, self.recent(FIELD).sample().v - belief.field_bias
        afresh, paired = False, self.heard(SUN) and self.heard(FIELD)
        if memory[FIXED] == 0.0 and paired and fix_attitude(seen[0], seen[1]):
            memory[FIXED], fix = 1.0, triad(seen, known)
            doubt = angle(conjugate(fix) @ belief.attitude) ** 2 + _trace(belief.aa)
            afresh = doubt > LINEAR**2
            if afresh:
                bb, mm = _wider(self.gyro_bias, belief.bb), _wider(self.field_bias, belief.mm)
                belief = belief.restarted(fix, belief.bias, EYE * UNKNOWN, bb, mm)
        for source in range(len(self.uses)):
            if self.heard(source) and (afresh or self.recent(source).row[AGE] == 0.0):
                belief = self.corrected(belief, source, known)
        belief.keep(memory)
        rate = load(memory, RATE) - belief.bias
        attitude = belief.attitude @ from_rotation_vector(rate * min(self.gyro_delay, time))
        self.publish(attitude, belief)
        return Readings(attitude, rate, seen[1], seen[0])

    def recent(self, source: int) -> Recent:
        """A sensor's record."""
        return Recent(source, self.memory[RECORDS + source * WIDTH :])

    def heard(self, source: int) -> bool:
        """Whether a sensor is in use, and has lately seen something."""
        recent = self.recent(source)
        sample, lately = recent.sample(), recent.row[AGE] <= self.patience
        return self.uses[source] and lately and overlap(sample, sample) > 0.0

    def propagated(self, belief: Belief, time: float, samples: Readings) -> Belief:
        """The rate is taken to change evenly between samples. Without one, the last is held."""
        memory = self.memory
        elapsed = 0.0 if math.isnan(memory[LAST_TIME]) else time - memory[LAST_TIME]
        before = load(memory, RATE) - belief.bias
        after = held(memory, RATE, samples.rate) - belief.bias
        age = 0.0 if is_sample(samples.rate) else memory[GYRO_AGE] + elapsed
        memory[LAST_TIME], memory[GYRO_AGE] = time, age
        span = min(elapsed, max(time - self.gyro_delay, 0.0))  # no sample is from before the start
        coning = cross(before, after) * (span**2 / 12.0)
        turn = from_rotation_vector((before + after) * (span / 2.0) + coning)
        change = norm(after - before)
        share = self.scale_error + (change * elapsed / 12.0) ** 2  # the rate curves as it turns
        drift = share * dot(after, after) * max(elapsed, COHERENCE)
        drift += self.agility * age**3  # the rate that is held grows stale
        noise = self.gyro_noise * elapsed**2 + EYE * min(drift * elapsed, UNKNOWN)

        latest = samples.attitude, Quat(0.0, samples.sun), Quat(0.0, samples.magnetic_field)
        for source in range(len(latest)):
            late = min(self.delays[source], time) - min(self.gyro_delay, time)
            speeding = 0.5 * change * late / elapsed if elapsed > 0.0 else 0.0
            blur = (self.gyro_noise.x.x + belief.bb.x.x + speeding**2) * late**2
            catch_up = from_rotation_vector(after * late)
            self.recent(source).follow(latest[source], catch_up, blur, turn, elapsed)
        return belief.turned(turn, span, noise, self.bias_walk * elapsed)

    def known(self, time: float) -> tuple[Vec3, Vec3]:
        """The Sun's direction, and the field where it was last measured, in inertial axes."""
        measured = time - self.delays[FIELD] - self.recent(FIELD).row[AGE]
        return self.orbit.sun(time).value, self.field.at(max(measured, 0.0))

    def news(self, belief: Belief, source: int, known: tuple[Vec3, Vec3]) -> Innovation:
        """What a sensor's last sample says against a belief."""
        recent = self.recent(source)
        sample, blur = recent.sample(), float(recent.row[BLUR])
        if source == TRACKER:
            return tracker_innovation(belief.attitude, sample, self.tracker_noise + EYE * blur)
        expected = unrotate(belief.attitude, known[source - SUN])
        if source == SUN:
            return direction_innovation(expected, unit(sample.v), self.sun_noise + blur)
        return field_innovation(expected, sample.v - belief.field_bias, self.field_noise, blur)

    def corrected(self, belief: Belief, source: int, known: tuple[Vec3, Vec3]) -> Belief:
        """Take a sample or refuse it. A sensor that insists is believed, unless another objects."""
        news, row = self.news(belief, source, known), self.recent(source).row
        outlier = not belief.surprise(news) <= self.gate
        insists = outlier and row[REFUSED_FOR] >= self.patience
        if insists and source == FIELD and self.strength_is_wrong(belief, known[1]):
            row[REFUSED_FOR] = -1.0
            seen = self.recent(FIELD).sample().v - belief.field_bias
            return belief.with_field_step(seen - unrotate(belief.attitude, known[1]))
        prior = self.doubted(belief, news, row[REFUSED_FOR]) if insists else belief
        updated = prior.updated(news)
        if outlier and not (insists and self.agreed(updated, source, known)):
            self.signals[REJECTED] += 1.0
            row[REFUSED_FOR], row[OUTVOTED] = max(row[REFUSED_FOR], 0.0), 1.0 if insists else 0.0
            return belief
        row[REFUSED_FOR], row[OUTVOTED] = -1.0, 0.0
        if source == TRACKER or outlier:
            self.memory[FIXED] = 1.0 if source == TRACKER else 0.0
        return updated

    def doubted(self, belief: Belief, news: Innovation, span: float) -> Belief:
        """Unsure enough to take a sample. The gyro may have drifted, about the axes it measures."""
        error = norm(transpose(news.H) @ news.residual)
        bb = belief.bb + product(transpose(news.H), news.H) * (error / span) ** 2
        bias, mm = belief.bias, _wider(self.field_bias, belief.mm)
        if error > LINEAR:  # or a bias of whole turns between two samples could come to fit them
            bias, bb = ZERO, bb + self.gyro_bias
        return belief.restarted(belief.attitude, bias, belief.aa + EYE * error**2, bb, mm)

    def strength_is_wrong(self, belief: Belief, field: Vec3) -> bool:
        """No attitude explains that, so it is the magnetometer's bias that has changed."""
        seen = self.recent(FIELD).sample().v - belief.field_bias
        return (norm(seen) - norm(field)) ** 2 > self.gate * (self.field_noise + _trace(belief.mm))

    def agreed(self, belief: Belief, claimant: int, known: tuple[Vec3, Vec3]) -> bool:
        """Whether a belief fits one sensor's sample, and those of all in good standing."""
        # A single direction agrees with a wrong tracker now and then, by chance.
        discredited = claimant == TRACKER and self.recent(TRACKER).row[OUTVOTED] > 0.0
        for source in range(len(self.uses)):
            asked = source == claimant or self.recent(source).row[REFUSED_FOR] < 0.0
            if not (asked and self.heard(source)):
                continue
            if discredited and source != claimant:
                return False
            if not belief.surprise(self.news(belief, source, known)) <= self.gate:
                return False
        return True

    def publish(self, attitude: Quat, belief: Belief) -> None:
        """Fill in `signals`."""
        aa = belief.aa
        store_quat(self.signals, 0, attitude)
        store(self.signals, 4, belief.bias)
        store(self.signals, 7, Vec3(math.sqrt(aa.x.x), math.sqrt(aa.y.y), math.sqrt(aa.z.z)))
        if self.uses[FIELD]:
            store(self.signals, FIELD_BIAS, belief.field_bias)
