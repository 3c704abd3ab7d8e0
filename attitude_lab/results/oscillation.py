"""Finds a lasting oscillation between the actuators' limits, the mark of an unstable loop.

The limits keep such a loop from diverging, so its error can stay small enough to look settled.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from attitude_control.kernel import Array
from attitude_control.settings.units import TIME
from attitude_lab.results.saturation import AT_LIMIT, limits
from attitude_lab.scenario.model import Scenario
from attitude_lab.scenario.stability import loop_delays

BINS = 128  # equal spans of the run, for which sums are kept
SWITCHING_MODES = ("on_off", "schmitt", "pulse_width")  # thrusters that are meant to be at a limit
SLEW_REVERSALS = 2  # from one limit to the other: as many as an ordinary slew has
LEAST_REVERSALS = 2  # in each quarter of a span that oscillates
LEAST_SATURATION = 0.25  # the share of the time at a limit
MOST_COMMANDED = 0.25  # the reference's changes of rate, as a share of the body's
# The sums for each bin. The reversals of each limited column follow them.
SAMPLES, SATURATED, SQUARED_RATE, BODY_CHANGE, REFERENCE_CHANGE, REVERSALS = range(6)
Indices = NDArray[np.intp]


class Oscillation(NamedTuple):
    """When the actuators swung between their limits, and how."""

    start: float
    end: float
    period: float
    saturation: float  # the share of that time at a limit


class OscillationDetector:
    """Takes the telemetry block by block, in memory that does not grow."""

    def __init__(self, scenario: Scenario) -> None:
        layout, bounded = scenario.layout, limits(scenario)
        bounded.pop("dipole", None)  # coils reverse with the field, by design
        if getattr(scenario.actuators.thrusters, "mode", "") in SWITCHING_MODES:
            bounded.pop("torque", None)
        self._limits = {
            layout.columns.index(column): AT_LIMIT * bound
            for name, bounds in bounded.items()
            for column, bound in zip(layout.channels[name].columns, bounds, strict=True)
            if 0 < bound < np.inf
        }
        self._rate, self._reference = layout.select("rate")[0], layout.select("reference")[0]
        self._period, self._span = scenario.period, scenario.duration / BINS
        self.restart()

    def restart(self) -> None:
        """Forget the rows so far."""
        self._sums = np.zeros((REVERSALS + len(self._limits), BINS))
        self._sides = [0.0] * len(self._limits)  # the sign of the limit that each was last at
        self._counts = [0] * len(self._limits)

    def add(self, rows: Array) -> None:
        """Take the next rows."""
        at_limit, reversals = [], []
        for i, (column, limit) in enumerate(self._limits.items()):
            (found,) = (np.abs(rows[:, column]) >= limit).nonzero()
            at_limit.append(found)
            reversals.append(found)
            if len(found):
                sides = np.concatenate([self._sides[i : i + 1], np.sign(rows[found, column])])
                reversals[i] = found[sides[1:] * sides[:-1] < 0]
                self._sides[i] = sides[-1]
                self._counts[i] += len(reversals[i])
        if len(rows) and max(self._counts, default=0) > SLEW_REVERSALS:
            self._add_sums(rows, np.unique(np.concatenate(at_limit)), reversals)

    def _add_sums(self, rows: Array, saturated: Indices, reversals: list[Indices]) -> None:
        bins = np.minimum(rows[:, 0] / self._span, BINS - 1).astype(int)
        rate, reference = rows[:, self._rate], rows[:, self._reference]
        flips = np.where(np.sum(reference[1:] * reference[:-1], axis=1) < 0, -1.0, 1.0)
        reference = reference * np.cumprod([1.0, *flips])[:, None]
        turning = 2.0 * np.diff(reference, axis=0) / self._period
        for place, values in (
            (SAMPLES, np.ones(len(rows))),
            (SQUARED_RATE, np.square(rate).sum(axis=1)),
            (BODY_CHANGE, np.linalg.norm(np.diff(rate, axis=0), axis=1)),
            (REFERENCE_CHANGE, np.linalg.norm(np.diff(turning, axis=0), axis=1)),
        ):
            self._sums[place] += np.bincount(bins[: len(values)], values, BINS)
        for place, found in ((SATURATED, saturated), *enumerate(reversals, REVERSALS)):
            self._sums[place] += np.bincount(bins[found], minlength=BINS)

    def oscillation(self) -> Oscillation | None:
        """The longest one that lasts a quarter of the run, or goes on to its end."""
        if max(self._counts, default=0) < 4 * LEAST_REVERSALS:
            return None
        last = int(self._sums[SAMPLES].nonzero()[0][-1]) + 1
        for length in range(last // 4 * 4, 0, -4):
            for end in range(last, length - 1, -4) if 4 * length >= last else [last]:
                sums = self._sums[:, end - length : end]
                if _oscillates(sums.reshape(len(sums), 4, -1).sum(axis=2)):
                    total, seconds = sums.sum(axis=1), length * self._span
                    period = 2.0 * seconds / total[REVERSALS:].max()
                    share = total[SATURATED] / total[SAMPLES]
                    return Oscillation(end * self._span - seconds, end * self._span, period, share)
        return None


def _oscillates(quarters: Array) -> bool:
    """Whether the four quarters of a span show swings that are neither commanded nor dying."""
    if not (
        (quarters[REVERSALS:] >= LEAST_REVERSALS).all(axis=1).any()
        and (quarters[SATURATED] >= LEAST_SATURATION * quarters[SAMPLES]).all()
        and (quarters[REFERENCE_CHANGE] < MOST_COMMANDED * quarters[BODY_CHANGE]).all()
    ):
        return False
    rate = np.sqrt(quarters[SQUARED_RATE] / quarters[SAMPLES])
    falls_steadily = (np.diff(rate) < 0).all() and rate[-1] < 0.99 * rate[0]
    return not falls_steadily and rate[-1] > 0.7 * rate[0]


def oscillation_warning(found: Oscillation, scenario: Scenario) -> str:
    """What happened, and the likely cause."""
    return (
        f"the loop oscillates, and is most likely unstable: from about t = {TIME.show(found.start)}"
        f" to {TIME.show(found.end)} the actuators swing between their limits every "
        f"{TIME.show(found.period)}, and are at a limit for {found.saturation:.0%} of the time. "
        f"The likely cause is {_likely_cause(found, scenario)}"
    )


def _likely_cause(found: Oscillation, scenario: Scenario) -> str:
    delays = loop_delays(scenario, scenario.flight)
    delay = sum(each.seconds for each in delays)
    if (
        scenario.controller
        and scenario.controller.type == "rcac"
        and getattr(scenario.flight.controller, "effort", None) is None
    ):
        return "that this form of RCAC puts no weight on the effort, and so learns to chatter"
    if found.period < 8.0 * scenario.period and delay < scenario.period:
        sensors = scenario.sensors.gyro, scenario.sensors.star_tracker
        cause = "the period" + " or the sensors' noise" * any(np.any(s.noise) for s in sensors)
        return f"that the gains are too high for {cause}: lower them"
    if delay > 0.02 * found.period:
        return f"the delay from `{delays[0].key}`: shorten it, or lower the gains"
    if scenario.spacecraft.flexible_modes or scenario.spacecraft.slosh:
        return "that the controller excites a flexible or slosh mode: lower the gains"
    singular = ", or the gimbals are caught at a singularity" * (scenario.actuator_type == "cmgs")
    return (
        "too little damping, or too much integral or adaptive gain, for what the actuators "
        f"can give{singular}: raise the gain on the rate, or lower the others"
    )
