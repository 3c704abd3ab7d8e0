"""Fits the friction of the wheels' bearings.

    I (Ω̇ + a · ω̇) = τ - c sign(Ω) - v Ω

I is a wheel's spin inertia, a its axis, Ω its speed on the mount, ω the body rate and τ its motor's
torque. Stretches in which a wheel stands, reverses or is at its speed limit are left out.
"""

import numpy as np

from attitude_control.errors import InputError
from attitude_control.kernel import Array
from attitude_control.models.actuators.base import MomentumDevice
from attitude_control.models.actuators.cluster import FIXED, Wheel
from attitude_control.settings import units
from attitude_lab.identification.actuator_columns import check_columns
from attitude_lab.identification.outcome import (
    Outcome,
    Overlay,
    estimate,
    left_open,
    parts_to_hold_out,
    unknown,
)
from attitude_lab.identification.regression import Equations, Solution, solve
from attitude_lab.identification.sampling import (
    FEWEST_ROWS,
    OVERLAP,
    Grid,
    Windows,
    noise_at,
    prepared,
    smooth_at,
    white_noise,
)
from attitude_lab.logs.log import Log, Series
from attitude_lab.scenario.model import Scenario

KINDS = {"coulomb": units.TORQUE, "viscous": units.DAMPING}
SPIN = "run each wheel up and down over a wide range of speeds, in both directions"


class WheelFit:
    """One wheel's c and v. A third parameter is the lag of its speed behind its torque."""

    def __init__(
        self, wheel: Wheel, speed: Series, torque: Series | None, rate: Series | None
    ) -> None:
        self.speed, self.inertia = speed, wheel.spin_inertia
        self.grid = grid = Grid([speed, *filter(None, [torque, rate])])
        times = grid.times
        self.speeds, self._noise = smooth_at(speed, times)[:, 0], noise_at(speed, times)[:, 0]
        # The momentum that the wheel would have on its mount without friction, less a constant.
        self.driven = np.zeros(len(times))
        if torque:  # each torque is held until the next
            held = (
                torque.values[:-1].clip(-wheel.max_torque, wheel.max_torque)
                * np.diff(torque.times)[:, None]
            )
            self.driven += Series(torque.times, np.cumsum(np.vstack([[0.0], held]), axis=0)).at(
                times
            )[:, 0]
        if rate and wheel.gimbal == FIXED:
            self.driven -= self.inertia * smooth_at(rate, times) @ np.array(wheel.spin_axis)
        self.fastest = fastest = max(float(np.abs(self.speeds).max()), 1e-9)
        slowest = max(5 * float(np.nan_to_num(white_noise(speed)[0])), 0.005 * fastest)
        grid.covered &= (np.abs(self.speeds) > slowest) & (
            np.abs(self.speeds) < 0.99 * wheel.max_speed
        )
        grid.covered[1:] &= self.speeds[1:] * self.speeds[:-1] > 0
        most = 10 * (self.inertia * fastest + np.ptp(self.driven)) / max(grid.coarsest, 1e-9)
        self.prior = np.array([most, most / fastest, grid.coarsest + 0.05])
        trials = [(solve(self.equations(w), self.prior), w) for w in grid.windows(8)]
        self.best = min(trials, key=lambda t: float(np.log(t[0].sigma[:2]).sum()), default=None)

    def equations(self, windows: Windows) -> Equations:
        """The torque that is missing in each window."""
        push, zeros = np.gradient(self.driven, self.grid.step), np.zeros(len(windows.middles))
        X = np.column_stack(
            [windows.mean(np.sign(self.speeds)), windows.mean(self.speeds), windows.slope(push)]
        )
        y = windows.slope(self.driven - self.inertia * self.speeds)
        N = np.column_stack([zeros, windows.mean(self._noise), zeros])
        noise = N[:, None], -self.inertia * windows.slope(self._noise)[:, None]
        return Equations(X[:, None], y[:, None], OVERLAP, noise)

    def overlay(self, name: str) -> Overlay | None:
        """The speed in a part of the log, from the torque and a fit to the other parts."""
        if not self.best:
            return None
        windows = self.best[1]
        middles = windows.middles
        start, end = parts_to_hold_out(middles, np.abs(windows.mean(self.speeds)))[0]
        if (
            rest := np.abs(middles - (start + end) / 2) > (end - start + windows.length) / 2
        ).sum() < FEWEST_ROWS:
            return None
        dry, viscous, _ = solve(self.equations(windows)[rest], self.prior).value
        rows = np.flatnonzero((self.grid.times >= start) & (self.grid.times <= end))
        rows = rows[:: len(rows) // 3000 + 1]
        times, speeds = self.grid.times[rows], [self.speeds[rows[0]]]
        for gain, step in zip(np.diff(self.driven[rows]), np.diff(times), strict=True):
            free = speeds[-1] + (gain - viscous * speeds[-1] * step) / self.inertia
            speeds.append(free - np.sign(free) * min(dry * step / self.inertia, abs(free)))
        shown = self.speed[(self.speed.times >= start) & (self.speed.times <= end)]
        predicted = Series(times, np.array(speeds)[:, None])
        return Overlay(f"Speed of {name}, from its torque", [name], units.SPEED, shown, predicted)


def fit_friction(log: Log, scenario: Scenario) -> Outcome:
    """One friction for each kind of actuator, as a scenario has it, and each wheel's own."""
    actuators, outcome, first = scenario.actuators, Outcome(), 0
    cluster = actuators.cluster()
    if not len(cluster.wheels):
        raise InputError(
            f"{scenario.name}: has no wheels: add them under `actuators`, with their inertia"
        )
    for signal in ("wheel_speed", "wheel_torque"):
        check_columns(log, scenario, signal, len(cluster.wheels))
    is_coasting = "wheel_speed" in log and "wheel_torque" not in log and _coasts(log["wheel_speed"])
    can_fit = "wheel_speed" in log and ("wheel_torque" in log or is_coasting)
    if is_coasting:
        outcome.warnings.append("the wheels only slow down, so their motors are taken to be off")
    rate = prepared(log["rate"], log.duration) if can_fit and "rate" in log else None
    for kind, device in actuators.present().items():
        if not isinstance(device, MomentumDevice):
            continue
        fits = {}
        for i in range(first, first := first + len(device.wheels())) if can_fit else ():
            torque = _column(log["wheel_torque"], i) if "wheel_torque" in log else None
            speed = prepared(_column(log["wheel_speed"], i), log.duration)
            fits[f"wheel {i + 1}"] = WheelFit(cluster.wheel(i), speed, torque, rate)
        remedy = SPIN if can_fit else "it needs `wheel_speed` and `wheel_torque`, or a coast-down"
        _combine(fits, f"actuators.{kind}.friction", remedy, outcome)
        if can_fit and not is_coasting and any(wheel.speed_driven for wheel in device.wheels()):
            cause = "a speed servo makes up for friction, so its command does not show it"
            outcome.warnings.append(f"{cause}: `wheel_torque` must be the motor's measured torque")
    return outcome


def _column(series: Series, index: int) -> Series:
    return Series(series.times, series.values[:, [index]])


def _coasts(speeds: Series) -> bool:
    if len(speeds) < 40:
        return False
    sizes = np.array(
        [np.median(np.abs(part), axis=0) for part in np.array_split(speeds.values, 20)]
    )
    slack = 0.005 * sizes.max()
    return bool((np.diff(sizes, axis=0) <= slack).all() and (sizes[-1] < 0.95 * sizes[0]).any())


def _known(solution: Solution, fit: WheelFit) -> Array:
    """Each part must be known to a fraction of the whole friction, or of the motor's torque."""
    value, sigma = (
        np.multiply(each[:2], [1, fit.fastest]) for each in (solution.value, solution.sigma)
    )
    torque = np.std(np.gradient(fit.driven, fit.grid.step))
    return np.asarray(sigma < max(0.25 * value.sum(), 0.01 * torque))


def _combine(fits: dict[str, WheelFit], key: str, remedy: str, outcome: Outcome) -> None:
    own = {}
    for name, fit in fits.items():
        if fit.best:
            solution = fit.best[0]
            own[name] = estimate(
                solution.value[:2], solution.sigma[:2], units.NUMBER, _known(solution, fit)
            )
    for i, (part, quantity) in enumerate(KINDS.items()):
        rows = {
            name: (e.value[i], e.sigma[i]) for name, e in own.items() if np.isfinite(e.value[i])
        }
        found = unknown((), quantity)
        if rows:
            values, sigmas = np.transpose(list(rows.values()))
            weights = sigmas**-2 / np.sum(sigmas**-2)
            scatter = np.sqrt(weights @ (values - weights @ values) ** 2 / max(len(rows) - 1, 1))
            found = estimate(
                weights @ values, max(np.linalg.norm(weights * sigmas), scatter), quantity, True
            )
            text = "; ".join(f"{name}: {v:.3g} ± {s:.2g}" for name, (v, s) in rows.items())
            outcome.findings.append((f"{part.title()} friction", f"{text} {quantity.si}."))
            if found.value < -4 * found.sigma:
                cause = "comes out negative: check the spin inertia, and the torque's sign and unit"
                outcome.warnings.append(f"{key}.{part} {cause}")
        outcome.estimates[f"{key}.{part}"] = found
        outcome.warnings += left_open(f"{key}.{part}", found, remedy)
        for name, (value, sigma) in rows.items():
            outcome.details.setdefault("wheels", {}).setdefault(name, {})[part] = {
                "value": value,
                "sigma": sigma,
            }
    if whole := [name for name, each in own.items() if each.is_whole]:
        outcome.overlays += filter(None, [fits[whole[0]].overlay(whole[0])])
