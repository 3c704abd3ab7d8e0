"""Runs a scenario's Kalman filter on the sensors of any log."""

import math
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from attitude_control.errors import InputError, SettingError
from attitude_control.gnc.estimation.base import EstimationLaw, EstimatorLink
from attitude_control.gnc.estimation.mekf import Mekf
from attitude_control.gnc.estimation.mekf.filter import DISTANCE_SQUARED
from attitude_control.kernel import Array
from attitude_control.math.quaternion import load_quat
from attitude_control.math.vector import load
from attitude_control.models.orbit.renewal import renewed
from attitude_control.signals import Channel, Readings
from attitude_lab.logs import rotations
from attitude_lab.logs.export import blocks_of
from attitude_lab.logs.log import Log, Series
from attitude_lab.scenario.model import Scenario

# In the order of the filter's `innovations`.
SIGNALS = {"star_tracker": "attitude", "sun_sensor": "sun", "magnetometer": "magnetic_field"}
COLUMNS = {"attitude": 1, "rate": 5, "magnetic_field": 8, "sun": 11}  # of a row of samples
LONGEST_PLAIN = 4000  # steps, below which compiling the filter costs more than it saves
LONGEST_WAIT = 2.5  # of the gyro's intervals, for which another sensor's sample waits for it
MOST_ORBIT_AGE = 30 * 86400.0  # s


def orbit_time(log: Log, scenario: Scenario, notes: list[str]) -> float:
    """The time on the scenario's orbit at the log's t = 0."""
    if not (log.epoch and scenario.orbit):
        return 0.0
    since = (log.epoch - scenario.orbit.utc()).total_seconds()
    if abs(since) > MOST_ORBIT_AGE:
        cause = "the log's date is over 30 days from orbit.epoch, so it is taken to start there"
        notes.append(f"{cause}: give the orbit as it was on {log.epoch:%Y-%m-%d}")
        return 0.0
    return since


def _run(
    law: EstimationLaw, signals: Array, innovations: Array, samples: Array, out: Array
) -> None:
    """Each row of `out` gets the filter's signals, and then its innovations or NaN."""
    width = len(signals)
    for i in range(len(samples)):
        row = samples[i]
        for sensor in range(3):
            for k in range(4):
                innovations[sensor, k] = math.nan
        law.step(row[0], Readings(load_quat(row, 1), load(row, 5), load(row, 8), load(row, 11)))
        for k in range(width):
            out[i, k] = signals[k]
        for sensor in range(3):
            for k in range(4):
                out[i, width + 4 * sensor + k] = innovations[sensor, k]


@dataclass
class Filtered:
    """A stretch of the filter's output. An innovation's fourth column is its size in sigmas."""

    times: Array
    signals: Array
    innovations: dict[str, Array]  # by sensor; NaN in the steps without a sample


class LogFilter:
    """The filter steps at each of the gyro's samples, and at the others' where it has none."""

    def __init__(self, log: Log, scenario: Scenario) -> None:
        self.log, self.notes = log, list(log.warnings)
        given = scenario.estimator if isinstance(scenario.estimator, Mekf) else Mekf()
        if given is not scenario.estimator:
            self.notes.append("the scenario has no Kalman filter, so `mekf` runs on its defaults")
        self._period = next(log[s].interval for s in ("rate", *log.signals) if s in log) or 1.0
        self.settings = self._tuned(given, scenario)
        self.uses: list[str] = [
            sensor for sensor in SIGNALS if sensor in (self.settings.uses or ())
        ]
        self.channels: tuple[Channel, ...] = self.settings.channels(scenario.vehicle)
        self.times = self._steps()
        try:
            self._law, self._start = self.settings.build(scenario.vehicle), 0.0
            if scenario.orbit and self.uses != ["star_tracker"]:
                self._start = orbit_time(log, scenario, self.notes)
                if self._start < 0:
                    raise ValueError("the log starts before orbit.epoch: give an earlier one")
                end = self._start + log.duration + 1.0
                self._law = renewed(self._law, scenario.orbit, max(self._start - 60.0, 0.0), end)
        except ValueError as error:
            key = "estimator" if isinstance(error, SettingError) else "orbit"
            raise InputError(f"{scenario.name}: {key}: {error}") from None

    def _tuned(self, given: Mekf, scenario: Scenario) -> Mekf:
        """Tuned from the scenario's sensors as in flight, but at the log's own sample rate."""
        sensors, log = scenario.sensors, self.log
        gyro = sensors.gyro.model_copy(update={"period": None})
        sheet = sensors.model_copy(update={"gyro": gyro}).data_sheet(self._period)
        wanted = given.uses or sheet["uses"]
        uses = tuple(sensor for sensor in wanted if SIGNALS[sensor] in log)
        missing = ", ".join(SIGNALS[sensor] for sensor in wanted if sensor not in uses)
        if not uses:
            hint = "name the sensors that it has under `sensors` or `estimator.uses`"
            raise InputError(f"{log.name}: has no {missing}, which the filter is to use: {hint}")
        if missing:
            self.notes.append(f"the log has no {missing}, so the filter goes without")
        if "rate" not in log:
            self.notes.append("the log has no rate, so the filter estimates it from the rest")
        return Mekf.model_validate(
            sheet | given.plain() | {"uses": uses, "gyro_period": self._period}
        )

    def _steps(self) -> Array:
        times = self.log["rate"].times if "rate" in self.log else np.zeros(0)
        for sensor in self.uses:
            own = self.log[SIGNALS[sensor]].times
            after = np.searchsorted(times, own - 1e-6)
            wait = np.append(times, np.inf)[after] - own
            is_alone = wait > LONGEST_WAIT * self._period
            is_alone |= (after == 0) & (wait > 1e-6)
            times = np.union1d(times, own[is_alone]) if is_alone.any() else times
        return times

    def _samples(self, rows: slice) -> Array:
        """At each step, every sensor's newest sample since the step before, or NaN."""
        times = self.times[rows]
        earlier = np.r_[self.times[rows.start - 1] if rows.start else -np.inf, times[:-1]]
        samples = np.full((len(times), 14), np.nan)
        samples[:, 0] = times + self._start
        for signal in ["rate"] * ("rate" in self.log) + [SIGNALS[sensor] for sensor in self.uses]:
            series, first = self.log[signal], COLUMNS[signal]
            newest = np.searchsorted(series.times, times + 1e-6, side="right") - 1
            is_new = (newest >= 0) & (series.times[newest] > earlier + 1e-6)
            if is_new.any():
                values = self._advanced(signal, series[newest[is_new]], times[is_new])
                samples[is_new, first : first + values.shape[1]] = values
        return samples

    def _advanced(self, signal: str, samples: Series, times: Array) -> Array:
        """Samples turned forward by the gyro, from their own times to those of their steps."""
        if signal == "rate" or "rate" not in self.log:
            return samples.values
        rate = self.log["rate"].at((times + samples.times) / 2)
        turn = rotations.from_rotation_vectors(rate * (times - samples.times)[:, None])
        if signal == "attitude":
            return rotations.multiply(samples.values, turn)
        return rotations.unrotate(turn, samples.values)

    def blocks(self) -> Iterator[Filtered]:
        """Run the filter through the log."""
        law, width = self._law, len(self._law.signals)
        run: Callable[..., None] = partial(_run, law)
        if len(self.times) > LONGEST_PLAIN and os.environ.get("NUMBA_DISABLE_JIT") != "1":
            from attitude_control.compiler.jit.links import compiled, link

            linked, table = link(law, EstimatorLink), np.zeros((1, 1))
            run = partial(compiled(_run, linked, law.signals, table, table, table), linked)
        for rows in blocks_of(len(self.times)):
            samples = self._samples(rows)
            out = np.zeros((len(samples), width + 12))
            with np.errstate(all="ignore"):
                run(law.signals, law.innovations, samples, out)
                each = out[:, width:].reshape(-1, 3, 4)
                each[:, :, DISTANCE_SQUARED] **= 0.5
            found = {sensor: each[:, i] for i, sensor in enumerate(SIGNALS) if sensor in self.uses}
            yield Filtered(self.times[rows], out[:, :width], found)
