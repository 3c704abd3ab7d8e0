"""Stability, and the margins of each axis with the loop cut at its torque and the others closed.

With S the sensitivity of the whole closed loop, an axis has the loop transfer L = 1 / Sᵢᵢ - 1.
The disk margin is that of Seiler, Packard and Gahinet (2020) without skew: 1 / max |Sᵢᵢ - ½|.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from attitude_control.kernel import Array
from attitude_control.math.vector import norm
from attitude_lab.analysis.linear.loop import RATE, LinearLoop, closed, linear_loop
from attitude_lab.analysis.linear.periodic import (
    Complex,
    FrequencyResponse,
    NotLinearError,
    PeriodicSystem,
)
from attitude_lab.results.summary import Ending
from attitude_lab.scenario.model import Scenario

AXES = "xyz"
LEAST_GAIN, MOST_GAIN = 1e-3, 1e6  # beyond these factors a gain margin counts as unbounded
LOWEST = 0.01  # of the crossover: the lowest frequency that is looked at
PER_DECADE, SMOOTH, REFINEMENTS, BISECTIONS = 40, 0.1, 10, 14  # SMOOTH is a change of ln L
WIDTHS = np.array([0, 0.25, 0.5, 1, 2, 4, 8, 16, 32])  # from a pole, in its own decay rates
CHEAP = 1e8  # multiplications for one cycle's product, up to which Floquet theory checks a margin
Curve = Callable[[Any], Complex]


class AxisMargins(NamedTuple):
    """Infinite where unbounded, except that an unbounded `gain_down` is zero."""

    gain: float
    gain_down: float
    phase: float  # rad
    delay: float  # s
    crossover: float  # rad/s, where the phase margin is; NaN without one
    disk: float
    gain_frequency: float  # rad/s, at which the loop rings at `gain`
    disk_frequency: float  # rad/s, at which L comes nearest to -1
    frequencies: Array
    response: Complex  # L at those

    def plain(self) -> dict[str, float | None]:
        """As the summary has it, with None for what is unbounded."""
        values = dict(zip(self._fields[:6], self[:6], strict=True))
        values["gain_down"] = self.gain_down or math.inf
        return {
            key: float(value) if math.isfinite(value) else None for key, value in values.items()
        }


class PoleJudge(NamedTuple):
    """Tells an unstable pole from one that only stands for conserved momentum or a slow drift.

    A model that is frozen at one time says nothing of motions as slow as the orbit.
    """

    period: float
    crossover: float  # rad/s, the lowest of the axes'
    orbit_rate: float  # or that at which an accelerating reference changes, if that is faster
    spin_rate: float

    def tolerance(self, poles: Complex) -> Array:
        """The growth rate up to which each pole counts as neutral."""
        size = np.abs(poles)
        allowed = 1e-6 * size + 1e-9 / self.period
        for is_near, more in (
            (size < 0.02 * self.crossover, 1e-3 * self.crossover),
            (size < 3 * self.orbit_rate, min(self.orbit_rate, 0.02 * self.crossover)),
            (np.abs(size - self.spin_rate) < 0.05 * self.spin_rate, 1e-3 * self.spin_rate),
        ):
            allowed = np.where(is_near, np.maximum(allowed, more), allowed)
        return np.asarray(allowed)

    def unstable(self, poles: Complex) -> Complex:
        """Those that grow."""
        return poles[poles.real > self.tolerance(poles)]


@dataclass(frozen=True)
class LoopMargins:
    """What the linear model says."""

    loop: LinearLoop
    poles: Complex  # of the closed loop, in 1/s, without the neutral ones
    neutral: Complex
    axes: dict[str, AxisMargins]  # of the axes that the software drives

    @property
    def stable(self) -> bool:
        """Whether every error dies away."""
        return self.loop.holds_attitude and not (self.poles.real > 0).any()


def loop_margins(scenario: Scenario, ending: Ending, settled: bool) -> LoopMargins:
    """About the end of a run; if that had not `settled`, with the software and joints of t = 0."""
    loop = None
    if settled:
        with suppress(NotLinearError):  # a wound-up law may be linear again when it is fresh
            loop = linear_loop(scenario, ending, flown=True)
    loop = loop or linear_loop(scenario, ending, flown=False)
    cut, period = loop.cut(), scenario.period
    response = FrequencyResponse(closed(cut), period)

    def curve(axis: int) -> Curve:
        return lambda frequencies: 1.0 / (1.0 + response(frequencies, axis)) - 1.0

    driven = [axis for axis in range(3) if loop.is_driven(axis)]
    with np.errstate(all="ignore"):
        crossovers = {axis: _main_crossover(curve(axis), period) for axis in driven}
        orbit_rate = scenario.orbit.elements().mean_motion if scenario.orbit else 0.0
        orbit_rate = max(orbit_rate, math.sqrt(norm(loop.goal.acceleration)))
        slowest = min(crossovers.values(), default=1e-3 / period)
        judge = PoleJudge(period, slowest, orbit_rate, norm(loop.goal.rate))
        poles = closed(cut).poles(period, RATE)
        is_neutral = np.abs(poles.real) <= judge.tolerance(poles)
        features = np.concatenate([poles[~is_neutral], cut.poles(period, RATE)])
        axes = {}
        for axis, crossover in crossovers.items():
            lowest = max(LOWEST * crossover, min(3 * orbit_rate, 0.2 * crossover))
            grid = _grid(curve(axis), lowest, math.pi / period, features, poles[is_neutral])
            search = _GainSearch(cut, axis, judge, len(judge.unstable(poles)))
            axes[AXES[axis]] = _axis_margins(curve(axis), *grid, search)
    return LoopMargins(loop, poles[~is_neutral], poles[is_neutral], axes)


def _main_crossover(curve: Curve, period: float) -> float:
    """Roughly where |L| first falls through 1; or else where it is largest, if it never does."""
    frequencies = np.geomspace(1e-6, 1.0, 120) * math.pi / period
    gains = np.abs(curve(frequencies))
    falling = np.flatnonzero((gains[:-1] > 1.0) & (gains[1:] <= 1.0))
    if len(falling):
        return float(frequencies[falling[0]])
    return float(frequencies[-1 if gains[-1] > 1.0 else np.nanargmax(gains)])


def _grid(
    curve: Curve, lowest: float, nyquist: float, poles: Complex, neutral: Complex
) -> tuple[Array, Complex]:
    """Frequencies between which L changes little, however lightly a mode is damped."""
    ringing = poles[(poles.imag > 0) & (np.abs(poles.real) < 0.3 * poles.imag)]
    widths = np.maximum(np.abs(ringing.real), 1e-5 * ringing.imag)
    near = ringing.imag[:, None] + np.outer(widths, [*WIDTHS[1:], *-WIDTHS[1:]])
    evenly = np.geomspace(lowest, nyquist, math.ceil(PER_DECADE * math.log10(nyquist / lowest)) + 2)
    new = np.concatenate([evenly, near[(near > lowest) & (near < nyquist)]])
    frequencies, values = np.zeros(0), np.zeros(0, complex)
    for _ in range(REFINEMENTS):
        new = new[(np.abs(new[:, None] - neutral.imag) > 1e-4 * new[:, None]).all(axis=1)]
        frequencies, order = np.unique([*frequencies, *new], return_index=True)
        values = np.concatenate([values, curve(new)])[order]
        is_rough = (np.abs(np.log(values[1:] / values[:-1])) > SMOOTH) & (np.abs(values[1:]) > 1e-7)
        new = np.sqrt(frequencies[1:] * frequencies[:-1])[is_rough]
        if not 0 < len(new) < 2000:
            break
    return frequencies, values


def _crossings(
    curve: Curve, frequencies: Array, sides: Any, side_of: Callable[[Complex], Any]
) -> tuple[Array, Complex]:
    """The frequencies at which `side_of` L changes, and L there."""
    found = np.flatnonzero(sides[1:] != sides[:-1])
    low, high = frequencies[found], frequencies[found + 1]
    for _ in range(BISECTIONS if len(found) else 0):
        middle = 0.5 * (low + high)
        is_low = side_of(curve(middle)) == sides[found]
        low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
    return 0.5 * (low + high), curve(0.5 * (low + high))


class _GainSearch(NamedTuple):
    """Counts the unstable poles with one axis's gain multiplied by a factor."""

    cut: PeriodicSystem
    axis: int
    judge: PoleJudge
    unstable: int  # at the factor 1

    def count(self, factor: float) -> int:
        gains = np.where(np.arange(3) == self.axis, factor, 1.0)
        return len(self.judge.unstable(closed(self.cut, gains).poles(self.judge.period, RATE)))

    def best_range(self, limits: list[float]) -> tuple[float, float]:
        """Of the ranges between these factors, the nearest to 1 with the fewest unstable poles."""
        edges = [0.0, *sorted(limits), math.inf]
        ranges = list(pairwise(edges))

        def rank(bounds: tuple[float, float]) -> tuple[int, float]:
            low, high = bounds
            if low <= 1.0 < high:
                return self.unstable, 0.0
            inside = (
                0.5 * high if low == 0.0 else 2.0 * low if high == math.inf else (low * high) ** 0.5
            )
            return self.count(inside) if self.unstable else 1, max(low, 1.0 / high)

        return min(ranges, key=rank)

    def exact(self, factor: float) -> float:
        """Where sensors are slow, L is an average over their cycle, so find the true limit."""
        cost = self.cut.steps * self.cut.size**3
        if self.cut.steps == 1 or self.unstable or cost > CHEAP or not 0.0 < factor < math.inf:
            return factor
        inner, outer, stride = 1.0, factor**1.005, 1.01
        if not self.count(factor**0.995):
            inner = factor**0.995
        while not self.count(outer):
            inner, outer, stride = outer, outer**stride, stride**2
            if not LEAST_GAIN < outer < MOST_GAIN:
                return math.inf if factor > 1.0 else 0.0
        while abs(math.log(outer / inner)) > 2e-3:
            middle = math.sqrt(inner * outer)
            inner, outer = (inner, middle) if self.count(middle) else (middle, outer)
        return math.sqrt(inner * outer)


def _axis_margins(
    curve: Curve, frequencies: Array, values: Complex, search: _GainSearch
) -> AxisMargins:
    at, real = _crossings(curve, frequencies[:-1], values[:-1].imag > 0, lambda L: L.imag > 0)
    # L is real at the Nyquist frequency too, and at rest where a spring holds the body.
    ends = [-1, 0] if abs(abs(curve([frequencies[0] / 2])[0] / values[0]) - 1) < 0.05 else [-1]
    at, real = np.append(at, frequencies[ends]), np.append(real, values[ends])
    limits = {
        float(1.0 / abs(value)): float(frequency)
        for frequency, value in zip(at, real, strict=True)
        if -value.real > 5 * abs(value.imag) and LEAST_GAIN < 1.0 / abs(value) < MOST_GAIN
    }
    down, up = search.best_range(list(limits))

    at, unit = _crossings(curve, frequencies, np.abs(values) > 1, lambda L: np.abs(L) > 1)
    lag = np.angle(-unit)  # by which L can fall behind before it is -1; negative is a lead
    phase, crossover, delay = math.inf, math.nan, math.inf
    if len(at):
        nearest = int(np.abs(lag).argmin())
        phase, crossover = abs(float(lag[nearest])), float(at[nearest])
        delay = float((lag % math.tau / at).min())
    distance = np.abs(1.0 / (1.0 + values) - 0.5)
    disk, worst = 1.0 / float(np.nanmax(distance)), float(frequencies[np.nanargmax(distance)])
    if not down <= 1.0 < up:  # this axis makes the loop unstable
        phase, delay, disk = -phase if len(at) else 0.0, 0.0, 0.0
    exact = search.exact(up), search.exact(down)
    ringing = limits.get(up, math.nan)
    return AxisMargins(*exact, phase, delay, crossover, disk, ringing, worst, frequencies, values)
