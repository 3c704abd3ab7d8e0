"""One sample of the Kalman filter: which measurements it takes, and when it starts afresh."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.gnc.estimation.base import is_sample
from attitude_control.gnc.estimation.gyro_monitor import GyroMonitor
from attitude_control.gnc.estimation.hold import held
from attitude_control.gnc.estimation.mekf.buffer import (
    AGE,
    BLUR,
    FIELD,
    LATE,
    OUTVOTED,
    REFUSED_FOR,
    SUN,
    TRACKER,
    WIDTH,
    MeasurementBuffer,
)
from attitude_control.gnc.estimation.mekf.calibration import ON_ATTITUDE, GyroCalibration
from attitude_control.gnc.estimation.mekf.gyro_outage import GyroOutage
from attitude_control.gnc.estimation.mekf.hypotheses import Hypotheses
from attitude_control.gnc.estimation.mekf.measurements import (
    FieldSample,
    direction_innovation,
    fix_attitude,
    tracker_innovation,
    triad,
)
from attitude_control.gnc.estimation.mekf.state import (
    SIZE,
    GyroStep,
    Innovation,
    MekfState,
    distance_squared,
    load_state,
    trace,
)
from attitude_control.gnc.estimation.mekf.stuck_sensor import StuckSensorCheck
from attitude_control.kernel import Array, Scratch, State, kernel, out_of_line
from attitude_control.math.matrix import EYE, NULL, Mat3, inverse, product, transpose
from attitude_control.math.quaternion import (
    IDENTITY,
    Quat,
    angle,
    conjugate,
    from_rotation_vector,
    quat_dot,
    store_quat,
    unrotate,
)
from attitude_control.math.vector import ZERO, Vec3, dot, load, norm, store, unit
from attitude_control.models.geomagnetic import FieldTable
from attitude_control.models.orbit import Ephemeris
from attitude_control.signals import Readings

# In `memory`, after the state. FIXED is 1 once all three axes have been measured.
RATE = SIZE
GYRO_AGE, LAST_TIME, FIXED, RECORDS = range(SIZE + 3, SIZE + 7)
ESTIMATE, GYRO_BIAS, SIGMA, REJECTED, FIELD_BIAS = 0, 4, 7, 10, 11  # in `signals`
GYRO_SILENT, NOT_KNOWN = -2, -1  # its last two
CALIBRATION = 7  # columns before those, if the gyro is being calibrated
RESIDUAL, DISTANCE_SQUARED = 0, 3  # in each sensor's row of `innovations`
UNKNOWN = 3.0  # rad², the variance about an axis that nothing has fixed
LINEAR = 0.5  # rad, the largest error that the Kalman step, which is linear, is left to correct
FOUND = 0.05  # rad, the uncertainty at which the search hands over to a single filter
UNKNOWN_RATE = 0.2  # rad/s, the standard deviation of a rate that no gyro has measured
COHERENCE = 1.0  # s, over which an error in step with the rate counts as one and the same error


def first_memory(gyro_bias: Mat3, field_bias: Mat3) -> Array:
    """Nothing is known of the attitude, and no sensor has been heard."""
    memory = np.zeros(RECORDS + 3 * WIDTH)
    blank = MekfState(IDENTITY, ZERO, ZERO, *[NULL] * 6)
    blank.restarted(IDENTITY, ZERO, EYE * UNKNOWN, gyro_bias, field_bias).store_in(memory)
    memory[LAST_TIME] = math.nan
    memory[RECORDS:].reshape(3, WIDTH)[:, [AGE, REFUSED_FOR]] = math.inf, -1.0
    return memory


@kernel
def _wider(first: Mat3, second: Mat3) -> Mat3:
    return first if trace(first) > trace(second) else second


@kernel
class MekfLaw(NamedTuple):
    """Turns the estimate by the gyro, and corrects it by each other sample that passes the gate."""

    gyro_noise: Mat3  # (rad/s)²; from here to `gate`, each is the square of its setting
    bias_walk: Mat3  # (rad/s)² per second
    gyro_bias: Mat3  # (rad/s)², at the start
    scale_error: float  # the variance of the gyro's error as a share of the rate
    agility: float  # (rad/s²)²
    tracker_noise: Mat3  # rad²
    sun_noise: float  # rad²
    field_noise: float  # T²
    field_bias: Mat3  # T², at the start
    gate: float  # the squared Mahalanobis distance past which a sample is an outlier
    patience: float
    gyro_delay: float  # s
    delays: tuple[float, float, float]  # star tracker, Sun sensor, magnetometer
    uses: tuple[bool, bool, bool]  # in the order of `delays`
    stuck_check: StuckSensorCheck
    gyro: GyroMonitor
    outage: GyroOutage
    search: Hypotheses
    calibration: GyroCalibration
    orbit: Ephemeris
    field: FieldTable
    memory: State
    signals: State
    innovations: Scratch  # of the samples that this step has weighed, for a replay to plot

    def step(self, time: float, samples: Readings) -> Readings:
        """The estimate at this time."""
        memory = self.memory
        samples, repeated = self.stuck_check.without_repeats(samples)
        self.signals[REJECTED] += repeated
        if self.calibration.is_on():
            corrected = self.calibration.correction() @ samples.rate
            samples = Readings(samples.attitude, corrected, samples.magnetic_field, samples.sun)
        state = self.propagated(load_state(memory), time, samples)
        known = self.known(time)
        seen = self.buffer(SUN).sample().v, self.buffer(FIELD).sample().v - state.field_bias
        afresh, unsure = False, trace(state.aa) > LINEAR**2
        paired = self.heard(SUN) and self.heard(FIELD) and fix_attitude(seen[0], seen[1])
        if paired or self.heard(TRACKER):
            self.search.stop()
        if paired and (memory[FIXED] == 0.0 or unsure):
            memory[FIXED], fix = 1.0, triad(seen, known)
            squared_error = angle(conjugate(fix) @ state.attitude) ** 2 + trace(state.aa)
            afresh = squared_error > LINEAR**2
            if afresh:
                state = self.calibration.released(state)
                bb, mm = _wider(self.gyro_bias, state.bb), _wider(self.field_bias, state.mm)
                state = state.restarted(fix, state.bias, EYE * UNKNOWN, bb, mm)
        alone = self.heard(FIELD) and not (paired or self.heard(TRACKER) or self.outage.is_on())
        if self.search.is_searching() or (alone and unsure):
            memory[FIXED] = 0.0
            if self.heard(FIELD) and self.buffer(FIELD).row[AGE] == 0.0:
                state = self.searched(self.calibration.released(state), known[1])
        else:
            for source in range(len(self.uses)):
                if self.heard(source) and (afresh or self.buffer(source).row[AGE] == 0.0):
                    state = self.corrected(state, source, known)
        state.store_in(memory)
        rate = load(memory, RATE) - state.bias
        ahead = self.age(time) + (0.0 if self.outage.is_on() else max(-self.calibration.lag(), 0.0))
        attitude = state.attitude @ from_rotation_vector(rate * ahead)
        self.publish(attitude, state, self.age(time))
        return Readings(attitude, rate, seen[1], seen[0])

    def buffer(self, source: int) -> MeasurementBuffer:
        """A sensor's record."""
        return MeasurementBuffer(source, self.memory[RECORDS + source * WIDTH :])

    def heard(self, source: int) -> bool:
        """Whether a sensor is in use, and has lately seen something."""
        buffer = self.buffer(source)
        sample, lately = buffer.sample(), buffer.row[AGE] <= self.patience
        return self.uses[source] and lately and quat_dot(sample, sample) > 0.0

    def propagated(self, state: MekfState, time: float, samples: Readings) -> MekfState:
        """Turn the state and the sensors' last samples forward by one step."""
        memory = self.memory
        elapsed = 0.0 if math.isnan(memory[LAST_TIME]) else time - memory[LAST_TIME]
        memory[LAST_TIME] = time
        memory[GYRO_AGE] = 0.0 if is_sample(samples.rate) else memory[GYRO_AGE] + elapsed
        state = self.with_rate_source(state, time, samples.rate)
        before, after = load(memory, RATE), held(memory, RATE, samples.rate)
        span = min(elapsed, time - self.age(time))
        rate, change = after - state.bias, norm(after - before)
        learning = self.calibration.is_on() and not (
            self.outage.is_on() or self.search.is_searching()
        )
        if self.outage.is_on():
            # Half of the rate's walk comes before the turn, and so enters the attitude.
            wander = (self.agility + dot(rate, rate) ** 2) * max(elapsed, COHERENCE)
            noise, walk = NULL, EYE * (0.5 * wander * elapsed)
            state = state.with_bias_walk(walk)
        else:
            share = 0.0 if learning else self.scale_error
            share += (change * elapsed / 12.0) ** 2  # the rate curves as it turns
            drift = share * dot(rate, rate) * max(elapsed, COHERENCE)
            drift += self.agility * memory[GYRO_AGE] ** 3  # the rate that is held grows stale
            noise = self.gyro_noise * elapsed**2 + EYE * min(drift * elapsed, UNKNOWN)
            wander, walk = 0.0, self.bias_walk * elapsed
        motion = GyroStep(before, after, span, noise, walk)

        latest = samples.attitude, Quat(0.0, samples.sun), Quat(0.0, samples.magnetic_field)
        turn = motion.turn(state.bias)
        for source in range(len(latest)):
            late = min(self.delays[source], time) - self.age(time)
            late += 0.0 if self.outage.is_on() else self.calibration.lag()
            speeding = 0.5 * change * late / elapsed if elapsed > 0.0 else 0.0
            blur = (self.gyro_noise.x.x + speeding**2 + wander * abs(late) / 3.0) * late**2
            self.buffer(source).follow(latest[source], rate, late, blur, turn, elapsed)
        if self.search.is_searching():
            self.search.propagate(motion)
        if learning:
            self.calibration.propagate(motion, state.bias)
        return state.propagated(motion)

    def with_rate_source(self, state: MekfState, time: float, reading: Vec3) -> MekfState:
        """Begin or end an outage of the gyro."""
        memory, outage = self.memory, self.outage
        if self.gyro.is_silent(time, reading) == outage.is_on():
            return state
        state = self.calibration.released(state)
        age, last = self.age(time), load(memory, RATE)
        rate = last - state.bias
        if outage.is_on():
            variance = trace(state.bb)
            state = outage.end(state, time, self.bias_walk)
            store(memory, RATE, rate + state.bias)
        else:
            stale = self.agility * memory[GYRO_AGE] ** 2 + trace(self.gyro_noise)
            variance = stale if self.gyro.was_heard() else UNKNOWN_RATE**2
            state = outage.begin(state, time, last, variance)
            store(memory, RATE, ZERO)
            self.search.stop()
        shift = age - self.age(time)
        return state.shifted(rate * shift, variance * shift**2)

    def age(self, time: float) -> float:
        """The state is as old as the samples that give the rate. None is from before the start."""
        if not self.outage.is_on():
            return min(self.gyro_delay, time)
        if self.uses[TRACKER]:
            return min(self.delays[TRACKER], time)
        return min(self.delays[FIELD] if self.uses[FIELD] else self.delays[SUN], time)

    @out_of_line
    def searched(self, state: MekfState, field: Vec3) -> MekfState:
        """Take the magnetometer's sample into the search, which ends once its filters agree."""
        sample, row = self.field_sample(field), self.buffer(FIELD).row
        if not self.search.is_searching() or row[REFUSED_FOR] >= self.patience:
            bb, mm = _wider(self.gyro_bias, state.bb), _wider(self.field_bias, state.mm)
            self.search.start(state.restarted(state.attitude, state.bias, state.aa, bb, mm), sample)
        if self.search.update(sample):
            row[REFUSED_FOR] = -1.0
        else:
            self.signals[REJECTED] += 1.0
            row[REFUSED_FOR] = max(row[REFUSED_FOR], 0.0)
        state = self.search.state()
        if trace(state.aa) < FOUND**2:
            self.search.stop()
        return state

    def field_sample(self, field: Vec3) -> FieldSample:
        """The magnetometer's last sample."""
        buffer = self.buffer(FIELD)
        blur, late = float(buffer.row[BLUR]), float(buffer.row[LATE])
        return FieldSample(buffer.sample().v, field, self.field_noise, blur, late)

    def known(self, time: float) -> tuple[Vec3, Vec3]:
        """The Sun's direction, and the field where it was last measured, in inertial axes."""
        measured = time - self.delays[FIELD] - self.buffer(FIELD).row[AGE]
        sun = self.orbit.sun(time).value if self.uses[SUN] else ZERO
        return sun, self.field.at(max(measured, 0.0))

    def innovation(self, state: MekfState, source: int, known: tuple[Vec3, Vec3]) -> Innovation:
        """What a sensor's last sample says against a state."""
        if source == FIELD:
            return self.field_sample(known[1]).innovation(state)
        buffer = self.buffer(source)
        sample, blur, late = buffer.sample(), float(buffer.row[BLUR]), float(buffer.row[LATE])
        if source == TRACKER:
            return tracker_innovation(state.attitude, sample, self.tracker_noise + EYE * blur, late)
        expected = unrotate(state.attitude, known[0])
        return direction_innovation(expected, unit(sample.v), self.sun_noise + blur, late)

    def corrected(self, state: MekfState, source: int, known: tuple[Vec3, Vec3]) -> MekfState:
        """Take a sample that passes the gate."""
        innovation, row = self.innovation(state, source, known), self.buffer(source).row
        covariances = state.innovation_covariance(innovation)
        squared = distance_squared(innovation.residual, covariances[3])
        if self.calibration.is_on():
            squared = state.mahalanobis_squared(self.calibration.widened(innovation, state.bias))
        store(self.innovations[source], RESIDUAL, innovation.residual)
        self.innovations[source, DISTANCE_SQUARED] = squared
        if not squared <= self.gate:
            return self.after_outlier(state, source, known, innovation)
        row[REFUSED_FOR], row[OUTVOTED] = -1.0, 0.0
        if source == TRACKER:
            self.memory[FIXED] = 1.0
        return self.calibrated(state, state.updated_by(innovation, covariances), innovation)

    def calibrated(self, prior: MekfState, updated: MekfState, innovation: Innovation) -> MekfState:
        """The state after a sample, with what it says of the gyro's scale and alignment."""
        if self.calibration.is_on():
            return self.calibration.updated(prior, updated, innovation)
        return updated

    @out_of_line
    def after_outlier(
        self, state: MekfState, source: int, known: tuple[Vec3, Vec3], innovation: Innovation
    ) -> MekfState:
        """Refuse the sample. A sensor that insists is believed, unless another objects."""
        row = self.buffer(source).row
        # Without the gyro, a second outlier in a row most likely means that the body accelerates.
        hurried = self.outage.is_on() and row[REFUSED_FOR] > 0.0
        lasting = row[REFUSED_FOR] >= self.patience
        insists = lasting or hurried
        if insists:
            state = self.calibration.released(state)
            if lasting and source == FIELD and self.strength_is_wrong(state, known[1]):
                row[REFUSED_FOR] = -1.0
                seen = self.buffer(FIELD).sample().v - state.field_bias
                return state.with_field_step(seen - unrotate(state.attitude, known[1]))
            prior = self.inflated(state, innovation, row[REFUSED_FOR])
            updated = prior.updated(innovation)
            if self.agreed(updated, source, known):
                row[REFUSED_FOR], row[OUTVOTED] = -1.0, 0.0
                self.memory[FIXED] = 1.0 if source == TRACKER else 0.0
                return self.calibrated(prior, updated, innovation)
        self.signals[REJECTED] += 1.0
        row[REFUSED_FOR], row[OUTVOTED] = max(row[REFUSED_FOR], 0.0), 1.0 if insists else 0.0
        return state

    def inflated(self, state: MekfState, innovation: Innovation, span: float) -> MekfState:
        """Unsure enough to take a sample. The gyro may have drifted, about the axes it measures."""
        error = norm(transpose(innovation.H) @ innovation.residual)
        bb = state.bb + product(transpose(innovation.H), innovation.H) * (error / span) ** 2
        bias, mm = state.bias, _wider(self.field_bias, state.mm)
        if error > LINEAR:  # or a bias of whole turns between two samples could come to fit them
            bias, bb = ZERO, bb + self.gyro_bias
        return state.restarted(state.attitude, bias, state.aa + EYE * error**2, bb, mm)

    def strength_is_wrong(self, state: MekfState, field: Vec3) -> bool:
        """No attitude explains that, so it is the magnetometer's bias that has changed."""
        seen = self.buffer(FIELD).sample().v - state.field_bias
        return (norm(seen) - norm(field)) ** 2 > self.gate * (self.field_noise + trace(state.mm))

    def agreed(self, state: MekfState, claimant: int, known: tuple[Vec3, Vec3]) -> bool:
        """Whether a state fits one sensor's sample, and those of all in good standing."""
        # A single direction agrees with a wrong tracker now and then, by chance.
        discredited = claimant == TRACKER and self.buffer(TRACKER).row[OUTVOTED] > 0.0
        for source in range(len(self.uses)):
            asked = source == claimant or self.buffer(source).row[REFUSED_FOR] < 0.0
            if not (asked and self.heard(source)):
                continue
            if discredited and source != claimant:
                return False
            if not state.mahalanobis_squared(self.innovation(state, source, known)) <= self.gate:
                return False
        return True

    def publish(self, attitude: Quat, state: MekfState, age: float) -> None:
        """Fill in `signals`."""
        aa, signals, silent = state.aa, self.signals, self.outage.is_on()
        if silent:
            aa += state.bb * age**2 + EYE * (self.agility * COHERENCE * age**3 / 3.0)
        bias = self.outage.gyro_bias(state)
        if self.calibration.is_on():
            aa += self.calibration.spread(ON_ATTITUDE, ON_ATTITUDE)
            bias = inverse(self.calibration.correction()) @ bias
            self.calibration.publish(signals, len(signals) + GYRO_SILENT - CALIBRATION)
        store_quat(signals, ESTIMATE, attitude)
        store(signals, GYRO_BIAS, bias)
        store(signals, SIGMA, Vec3(math.sqrt(aa.x.x), math.sqrt(aa.y.y), math.sqrt(aa.z.z)))
        if self.uses[FIELD]:
            store(signals, FIELD_BIAS, state.field_bias)
        signals[GYRO_SILENT] = self.memory[GYRO_AGE] if silent else 0.0
        signals[NOT_KNOWN] = min(math.sqrt(trace(aa)), math.pi) if trace(aa) > LINEAR**2 else 0.0
