"""Finds a log's conventions by comparing the attitude's motion with the gyro.

Over a short span, the rotation vector between two attitudes is the integral of the body rate. That
holds for only one order of the quaternion's parts, one direction of rotation, one unit and one
offset between the clocks.
"""

import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter
from scipy.signal import correlate, find_peaks

from attitude_control.kernel import Array
from attitude_lab.logs.log import Index, Log, Series
from attitude_lab.logs.rotations import CONJUGATE, turns

AGREES = 0.35  # the largest misfit, as a share of the motion, at which two signals agree
CLEAR = 2.0  # the factor by which every other reading must fit worse
SPAN_ANGLE = 0.3  # rad that the fastest motion turns in one span
MOST_SPANS = 4000
AS_READ = (0, 1, 2, 3)


class Convention(NamedTuple):
    """One way to read the two signals."""

    order: tuple[int, ...] = AS_READ  # where w, x, y and z are among the parts as they were read
    inverse: bool = False
    scale: float = 1.0  # of the rate


class Match(NamedTuple):
    """How well each convention fits, at the time offset that suits the best."""

    misfits: Mapping[Convention, float]
    offset: float = 0.0  # to add to the gyro's times
    offset_sigma: float = np.inf

    @property
    def best(self) -> Convention:
        """The convention that fits best."""
        return min(self.misfits, key=self.misfits.__getitem__)

    @property
    def misfit(self) -> float:
        """The typical difference between the two signals, as a share of the motion."""
        return self.misfits[self.best]

    def rival(self, choice: str) -> float:
        """The least misfit with another value of one of a convention's fields."""
        chosen = getattr(self.best, choice)
        others = (m for each, m in self.misfits.items() if getattr(each, choice) != chosen)
        return min(others, default=np.inf)

    def is_sure(self, choice: str) -> bool:
        """Whether the signals agree, and would clearly not with another value of that field."""
        return self.misfit < AGREES and self.rival(choice) > CLEAR * self.misfit + 0.01


class Comparison:
    """Short spans of the attitude, and the gyro's integral over any span."""

    def __init__(self, attitude: Series, rate: Series) -> None:
        self.rate, self._integral = rate, integral(rate)
        for stride in (2**k for k in range(30)):
            hop = max(stride // 2, len(attitude) // MOST_SPANS, 1)
            first = np.arange(0, len(attitude) - stride, hop)
            self.start, self.end = attitude[first], attitude[first + stride]
            self.steps = self.end.times - self.start.times
            angles = np.linalg.norm(turns(self.start.values, self.end.values), axis=1)
            # The median passes over jumps, as when a log holds the error from a moving target.
            self.speeds = median_filter(angles / self.steps, 7, mode="mirror")
            usual = np.median(self.steps)
            if self.speeds.max() * usual > SPAN_ANGLE or 30 * stride > len(attitude):
                break
        fast = min(self.speeds.max(), np.sort(self.speeds)[-min(len(first), 12)])
        self.moving = (self.speeds >= 0.25 * fast) & (self.steps < 2.5 * usual)

    def _turns(self, convention: Convention) -> Array:
        sign, order = CONJUGATE if convention.inverse else 1.0, list(convention.order)
        return turns(self.start.values[:, order] * sign, self.end.values[:, order] * sign)

    def _across(self, series: Series, offset: float) -> Array:
        return series.at(self.end.times - offset) - series.at(self.start.times - offset)

    def _usable(self, offset: float) -> Index:
        ends = (self.rate.covers(each.times - offset) for each in (self.start, self.end))
        return np.flatnonzero(self.moving & np.logical_and(*ends))

    def misfits(self, conventions: Sequence[Convention], offset: float) -> dict[Convention, float]:
        """For each, the better of two: as the gyro reads, and with a constant bias allowed."""
        if len(rows := self._usable(offset)) < max(5, 0.2 * self.moving.sum()):
            return dict.fromkeys(conventions, np.inf)
        steps = self.steps[rows, None]
        gyro, found = self._across(self._integral, offset)[rows] / steps, {}
        seen = {
            key: self._turns(Convention(*key))[rows] / steps for key in {c[:2] for c in conventions}
        }
        for convention in conventions:
            pair = seen[convention[:2]], gyro * convention.scale
            centred = [each - np.median(each, axis=0) for each in pair]
            found[convention] = min(_size(a - b) / (_size(a) + 1e-30) for a, b in (pair, centred))
            found[convention] = found[convention] if _size(pair[0]) > 0 else np.inf
        return found

    def likely_offsets(self) -> list[float]:
        """Where the two speeds correlate best. Speed does not depend on any convention."""
        middles, own = self.start.times + self.steps / 2, self.rate.times
        step = max(np.median(np.diff(middles)), (np.ptp(own) + np.ptp(middles)) / 40_000)
        grids = [np.arange(times[0], times[-1], step) for times in (middles, own)]
        if min(map(len, grids)) < 8:
            return []
        half = np.median(self.steps) / 2
        turned = self._integral.at(grids[1] + half) - self._integral.at(grids[1] - half)
        a, b = np.interp(grids[0], middles, self.speeds), np.linalg.norm(turned, axis=1)
        scores = correlate(a - a.mean(), b - b.mean())
        peaks = sorted(find_peaks(scores)[0], key=lambda i: -scores[i])[:4]
        return [float(grids[0][0] - grids[1][0] + (i - len(b) + 1) * step) for i in peaks]

    def refined(self, convention: Convention, offset: float) -> tuple[float, float]:
        """The offset and its sigma, by least squares with a bias and without the outliers."""
        seen, sigma = self._turns(convention), np.inf
        for _ in range(6):
            if len(rows := self._usable(offset)) < 8:
                break
            misses = (seen - convention.scale * self._across(self._integral, offset))[rows]
            nudge = 0.2 * np.median(self.steps)
            early, late = (self._across(self._integral, offset + s) for s in (-nudge, nudge))
            slopes = convention.scale * (late - early)[rows] / (2 * nudge)
            misses, slopes = (each - np.median(each, axis=0) for each in (misses, slopes))
            good = np.linalg.norm(misses, axis=1) <= 4 * _size(misses)
            misses, slopes = misses[good], slopes[good]
            if not (weight := np.sum(slopes**2)) > 0:
                break
            offset += float(np.clip(np.sum(misses * slopes) / weight, -5 * nudge, 5 * nudge))
            sigma = float(np.sqrt(2 * np.mean(misses**2) / weight))  # the spans overlap by half
        return offset, sigma


def _size(vectors: Array) -> float:
    return float(np.median(np.linalg.norm(vectors, axis=1)))


def integral(series: Series) -> Series:
    """The running integral, by trapezoids."""
    total = np.zeros_like(series.values)
    np.add(series.values[1:], series.values[:-1], out=total[1:])
    total[1:] *= np.diff(series.times)[:, None] / 2
    return Series(series.times, np.cumsum(total, axis=0, out=total))


def match(
    attitude: Series,
    rate: Series,
    orders: Sequence[tuple[int, ...]] = (AS_READ,),
    scales: Sequence[float] = (1.0,),
) -> Match:
    """Try every convention. A time offset is taken only where the data call for it."""
    conventions = [Convention(*each) for each in itertools.product(orders, (False, True), scales)]
    if min(len(attitude), len(rate)) < 8:
        return Match(dict.fromkeys(conventions, np.inf))
    comparison = Comparison(attitude, rate)
    found = unshifted = Match(comparison.misfits(conventions, 0.0))
    for guess in [0.0, *comparison.likely_offsets()]:
        first = Match(comparison.misfits(conventions, guess))
        offset, sigma = comparison.refined(first.best, guess)
        shifted = Match(comparison.misfits(conventions, offset), offset, sigma)
        is_real = abs(offset) > max(4 * sigma, 0.1 * min(attitude.interval, rate.interval))
        needed = 0.5 if guess else 0.95
        if is_real and shifted.misfit < min(needed * found.misfit, AGREES):
            found = shifted
        elif not guess:
            found = unshifted._replace(offset_sigma=float(np.hypot(offset, sigma)))
    return found


def check_agreement(log: Log) -> tuple[float | None, list[str]]:
    """The misfit of attitude and gyro as they are, and a warning if another reading is better."""
    if "attitude" not in log or "rate" not in log:
        return None, []
    orders = AS_READ, (3, 0, 1, 2), (1, 2, 3, 0)
    found = match(log["attitude"], log["rate"], orders, (1.0, np.pi / 180, 180 / np.pi, -1.0))
    if min(len(log["attitude"]), len(log["rate"])) < 8:
        return None, []
    plain = Comparison(log["attitude"], log["rate"]).misfits([Convention()], 0.0)[Convention()]
    if found.misfit < AGREES and plain > CLEAR * found.misfit + 0.02:
        cause = f"the attitude and the gyro differ by {min(plain, 9.99):.0%} of the motion, but by "
        cause += f"{found.misfit:.1%} under another convention or time offset"
        return plain, [f"{cause}: let `attitude import` write a log file"]
    return (plain if np.isfinite(plain) else None), []


def reactions(cause: Series, effect: Series) -> tuple[Array, Array]:
    """How much each column of one signal changes for a change of each column of another.

    Gives the slopes, with a row for each column of the cause, and their sigmas.
    """
    start, end = max(cause.times[0], effect.times[0]), min(cause.times[-1], effect.times[-1])
    step = max(cause.interval, effect.interval, (end - start) / 4000, 1e-9)
    times = np.arange(start, max(end, start), step)
    shape = cause.values.shape[1], effect.values.shape[1]
    best = np.zeros(shape), np.full(shape, np.inf)
    if len(times) < 12:
        return best
    x, y = (median_filter(each.at(times), (3, 1), mode="nearest") for each in (cause, effect))
    for stride in (s for s in (2, 8, 32, 128) if s == 2 or 30 * s < len(times)):
        dx, dy = np.diff(x[::stride], axis=0), np.diff(y[::stride], axis=0)
        inverse = np.linalg.pinv(dx.T @ dx, 1e-3, hermitian=True)
        slopes = inverse @ dx.T @ dy
        sigmas = np.sqrt(np.outer(np.diag(inverse), np.mean((dy - dx @ slopes) ** 2, axis=0)))
        if _clarity(slopes, sigmas + 1e-300) > 2 * _clarity(*best):
            best = slopes, sigmas + 1e-300
    return best


def _clarity(slopes: Array, sigmas: Array) -> float:
    return float(np.mean(np.abs(slopes / sigmas).max(axis=1)))
