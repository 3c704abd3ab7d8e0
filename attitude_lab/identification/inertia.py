"""Fits the inertia, and on an air bearing the offset of the centre of mass."""

import numpy as np

from attitude_control.errors import InputError
from attitude_control.kernel import Array
from attitude_control.settings import units
from attitude_lab.identification import dynamics
from attitude_lab.identification.actuator_columns import check_columns
from attitude_lab.identification.balancing import advise
from attitude_lab.identification.dynamics import (
    BIAS,
    DRAG,
    ELEMENT,
    INERTIA,
    LAG,
    PENDULUM,
    TORQUE,
    MomentumBalance,
    Motion,
)
from attitude_lab.identification.gyro import Calibration
from attitude_lab.identification.outcome import (
    Outcome,
    Overlay,
    estimate,
    left_open,
    parts_to_hold_out,
    unknown,
)
from attitude_lab.identification.regression import Solution, solve
from attitude_lab.identification.sampling import FEWEST_ROWS, Windows, prepared, white_noise
from attitude_lab.logs.log import Index, Log, Series
from attitude_lab.scenario.model import Scenario
from plant_sim.environment.surroundings import GRAVITY

INERTIA_KEY, OFFSET_KEY = "spacecraft.inertia", "environment.air_bearing.offset"
DETERMINED = 0.1  # the largest sigma of a moment of inertia, as its share; half that for a product
FIXED = 1e-9  # the share of its usual prior that holds a parameter still
SHORTEST_DECAY = 5.0  # s in which a bearing's drag may stop a table
UNKNOWN_BIAS = 0.01  # rad/s
EXCITE = (
    "turn the body back and forth about {} with its wheels or gimbals, as `identify-table` does"
)
TILT = "tilt the table by 10° or more about both level axes, as `identify-table` does"


def motion_of(log: Log, scenario: Scenario, rate: Series, is_table: bool) -> Motion:
    """The log's joints, checked against the scenario's. A CMG may leave its speed unlogged."""
    cluster, found = scenario.actuators.cluster(), {}
    counts = {"wheel_speed": len(cluster.wheels), "gimbal_angle": len(cluster.gimbals)}
    for signal, count in counts.items():
        check_columns(log, scenario, signal, count)
        if signal in log:
            series = log[signal]
            if signal == "gimbal_angle":
                series = Series(series.times, np.unwrap(series.values, axis=0))
            found[signal] = prepared(series, log.duration)
    attitude = log["attitude"] if is_table else None
    attitude = attitude[:: len(attitude) // 200_000 + 1] if attitude else None
    speeds = found.get("wheel_speed", scenario.actuators.joints().wheel_speed)
    return Motion(cluster, rate, speeds, found.get("gimbal_angle"), attitude)


class BodyFit:
    """The momentum balance, solved on the windows that determine it best."""

    def __init__(self, motion: Motion, guess: Array, gyro: Calibration, is_given: bool) -> None:
        """With `is_given`, the guess is the inertia, and only the rest is fitted."""
        self.balance = balance = MomentumBalance(motion)
        rate = max(float(np.std(balance.rate, axis=0).max()), 1e-9)
        size = max(float(np.std(balance.h, axis=0).max()) / rate, float(guess.max()))
        self.prior, wide = np.zeros(dynamics.COUNT), np.zeros(dynamics.COUNT)
        torque = 10 * size * rate / balance.grid.coarsest
        wide[INERTIA], wide[TORQUE] = 10 * size, torque
        wide[PENDULUM], wide[DRAG] = 100 * torque, size / SHORTEST_DECAY
        wide[BIAS], wide[LAG] = (
            gyro.bias_sigma.clip(1e-9, UNKNOWN_BIAS),
            balance.grid.coarsest + 0.2,
        )
        self._is_given, self.prior_sigma = is_given, wide.copy()
        if is_given:
            self.prior[ELEMENT], self.prior_sigma[INERTIA] = guess, FIXED * size
        # On a level table, a constant torque about x or y cannot be told from an offset.
        for held in [slice(TORQUE.start, TORQUE.stop - 1)] if motion.attitude else [PENDULUM, DRAG]:
            self.prior_sigma[held] *= FIXED
        linear = self.prior_sigma.copy()
        linear[BIAS.start :] *= FIXED
        trials = [
            (solve(balance.equations(w), linear, self.prior), w) for w in balance.grid.windows()
        ]
        self.solution, self.windows = min(trials, key=lambda trial: self._looseness(trial[0]))
        moments = np.diag(self.solution.value[ELEMENT])[np.diag(determined(self.solution))]
        if len(moments) and not is_given:  # the first fit has shown what size the inertia is
            self.prior_sigma[INERTIA] = 2 * moments.max()
        for _ in range(6):
            balance.linearize(before := self.solution.value)
            self.solution = solve(balance.equations(self.windows), self.prior_sigma, self.prior)
            if (np.abs(self.solution.value - before) < 0.5 * self.solution.sigma)[INERTIA].all():
                break

    def _looseness(self, solution: Solution) -> float:
        sought = PENDULUM if self._is_given else INERTIA
        return float(np.sum(np.log(solution.sigma[sought])))

    def overlay(self, windows: Windows) -> Overlay | None:
        """The rate in a part of the log, as predicted by a fit to the other parts."""
        balance, middles = self.balance, windows.middles
        equations, needed = balance.equations(windows), determined(self.solution)
        activity = np.linalg.norm(windows.slope(balance.rate), axis=1)
        for start, end in parts_to_hold_out(middles, activity):
            rest = (middles < start - windows.length / 2) | (middles > end + windows.length / 2)
            if rest.sum() < FEWEST_ROWS:
                continue
            other = solve(equations[rest], self.prior_sigma, self.prior)
            if determined(other)[needed].all():
                values = other.value.copy()
                values[ELEMENT] = completed(values[ELEMENT], needed, self.solution.value[ELEMENT])
                predicted = balance.predicted(values, start, end, windows.length)
                rate = balance.motion.rate
                if len(predicted) > 1:
                    shown = rate[(rate.times >= start) & (rate.times <= predicted.times[-1])]
                    return Overlay("Body rate", list("xyz"), units.RATE, shown, predicted)
        return None


def determined(solution: Solution) -> Index:
    """Which elements of the inertia are known well enough to be stated."""
    value, sigma = solution.value[ELEMENT], solution.sigma[ELEMENT]
    known = np.diag(sigma) < DETERMINED * np.diag(value)
    moments = np.where(known, np.diag(value), np.min(np.diag(value)[known], initial=np.inf))
    products = (known[:, None] | known) & (
        2 * sigma < DETERMINED * np.sqrt(np.outer(moments, moments))
    )
    return np.where(np.eye(3, dtype=bool), known, products)


def completed(inertia: Array, known: Array, guess: Array) -> Array:
    """A positive definite inertia, with a guess where it is not known."""
    known_moments = np.diag(inertia)[np.diag(known)]
    usual = known_moments.mean() if len(known_moments) else 1.0
    if np.linalg.eigvalsh(guess)[0] <= 0:
        guess = usual * np.eye(3)
    whole = np.where(known, inertia, guess)
    return whole if np.linalg.eigvalsh(whole)[0] > 0 else np.diag(np.diag(whole))


def fit_body(log: Log, scenario: Scenario, gyro: Calibration | None, wanted: set[str]) -> Outcome:
    """The inertia, the offset or both, as `wanted` has `inertia` and `balance`."""
    bearing, outcome = scenario.environment.air_bearing, Outcome()
    if "balance" in wanted and not (bearing and bearing.mass):
        hint = "add environment: {air_bearing: {mass: ...}}, with the mass of all that floats"
        raise InputError(f"{scenario.name}: the offset follows from the table's weight: {hint}")
    results = {INERTIA_KEY: unknown((3, 3), units.INERTIA), OFFSET_KEY: unknown((3,), units.SIZE)}
    lacking = _lacking(log, scenario)
    remedies = {INERTIA_KEY: lacking, OFFSET_KEY: lacking or "it needs the table's `attitude`"}
    if gyro and not lacking:
        is_table = bool(bearing) and "attitude" in log
        motion = motion_of(log, scenario, gyro.rate, is_table)
        if motion.grid().windows():
            _fit(motion, scenario, gyro, wanted, outcome)
            results |= outcome.estimates
            axes = [
                a
                for a, m in zip("xyz", np.diag(results[INERTIA_KEY].value), strict=True)
                if np.isnan(m)
            ]
            remedies[INERTIA_KEY] = EXCITE.format(" and ".join(axes) or "each axis in turn")
            remedies[OFFSET_KEY] = TILT if is_table else remedies[OFFSET_KEY]
        else:
            remedies = dict.fromkeys(remedies, "its signals share too few samples: log for longer")
        if bearing and not is_table:
            outcome.warnings.append(
                "without the attitude, the table's weight is left out of the fit"
            )
        if scenario.actuators.thrusters or scenario.actuators.torquers:
            cause = "a log holds no torque of thrusters or torquers"
            outcome.warnings.append(f"{cause}: the fit is sound only if they were off or weak")
    keys = [
        key for key, what in ((INERTIA_KEY, "inertia"), (OFFSET_KEY, "balance")) if what in wanted
    ]
    outcome.estimates = {key: results[key] for key in keys}
    for key in keys:
        outcome.warnings += left_open(key, results[key], remedies[key])
    if bearing and "balance" in wanted:
        advise(bearing, results[OFFSET_KEY], outcome)
    return outcome


def _lacking(log: Log, scenario: Scenario) -> str:
    cluster = scenario.actuators.cluster()
    is_held = not (scenario.actuators.wheels or scenario.actuators.vscmgs)
    is_swing = scenario.environment.air_bearing and not log.signals.keys() & {"wheel_torque"}
    if "rate" not in log:
        return "it needs the gyro's `rate`"
    if len(cluster.gimbals) and "gimbal_angle" not in log:
        return "it needs each `gimbal_angle`"
    return "" if is_held or is_swing or "wheel_speed" in log else "it needs each `wheel_speed`"


def _fit(
    motion: Motion, scenario: Scenario, gyro: Calibration, wanted: set[str], outcome: Outcome
) -> None:
    given = np.array(scenario.spacecraft.body_inertia())
    fit = BodyFit(motion, given, gyro, is_given=False)
    inertia, known = fit.solution.value[ELEMENT], determined(fit.solution)
    # An error in the gyro's scale or alignment goes straight into the inertia.
    carried = np.where(known, inertia, 0.0) ** 2 @ gyro.matrix_sigma**2
    sigma = np.sqrt(fit.solution.sigma[ELEMENT] ** 2 + (carried + carried.T) / 2)
    outcome.estimates[INERTIA_KEY] = estimate(inertia, sigma, units.INERTIA, known)
    outcome.warnings += _implausible(inertia, sigma, known)
    # If the wheels turned the table and no moment is known, the log is too short or too noisy.
    speeds = motion.speeds
    is_driven = (
        isinstance(speeds, Series) and (speeds.values.std(0) > 5 * white_noise(speeds)).any()
    )
    if (is_driven or motion.angles) and not known.any():
        return
    if motion.attitude and "balance" in wanted and not np.diag(known).all():
        fit = BodyFit(motion, completed(inertia, known, given), gyro, is_given=True)
        cause = "the offset rests on the scenario's inertia, which this log does not determine"
        outcome.warnings.append(f"{cause}: it is wrong by the same share, beyond its sigma")
    solution, bearing = fit.solution, scenario.environment.air_bearing
    if motion.attitude and bearing and bearing.mass:
        pendulum, sigma = solution.value[PENDULUM], solution.sigma[PENDULUM]
        sigma = np.hypot(sigma, pendulum * np.diag(gyro.matrix_sigma).max())
        weight, tilts = bearing.mass * GRAVITY, np.std(fit.balance.down, axis=0)
        # An offset along gravity gives no torque, so it is seen only as far as the table tilts.
        is_seen = (np.abs(fit.balance.down).mean(axis=0) < 0.9) | (tilts.max() > 0.005)
        is_seen &= sigma < np.maximum(0.1 * np.linalg.norm(pendulum[is_seen]), 1e-4 * weight)
        outcome.estimates[OFFSET_KEY] = estimate(
            pendulum / weight, sigma / weight, units.SIZE, is_seen
        )
    if determined(solution).any():
        if abs(lag := solution.value[LAG]) > 4 * solution.sigma[LAG]:
            shift = f"{units.TIME.show(abs(lag))} {'later' if lag > 0 else 'earlier'}"
            text = f"The joints' stamps are {shift} than the gyro's, which the fit allows for."
            outcome.findings.append(("Timing", text))
        outcome.overlays += filter(None, [fit.overlay(fit.windows)])


def _implausible(inertia: Array, sigma: Array, known: Array) -> list[str]:
    if (np.diag(inertia) < -5 * np.diag(sigma)).any() and (
        np.diag(inertia) < -0.1 * np.abs(inertia).max()
    ).any():
        cause = "a moment of inertia comes out negative, so a wheel's sign or axis is wrong"
        return [f"{cause}: check `scale` in the log file, which `attitude import` finds"]
    moments = np.linalg.eigvalsh(inertia)
    if known.all() and moments[2] - moments[0] - moments[1] > 3 * np.linalg.norm(np.diag(sigma)):
        return ["no rigid body has the fitted moments: check the wheels' axes, inertias and order"]
    return []
