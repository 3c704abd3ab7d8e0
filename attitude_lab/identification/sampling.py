"""Prepares signals with unequal times, spikes and gaps for a fit."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.interpolate import CubicHermiteSpline
from scipy.ndimage import median_filter

from attitude_control.kernel import Array
from attitude_lab.logs.log import Index, Series

MOST_POINTS = 100_000  # of a signal in a fit; a longer one is averaged down to this
OVERLAP = 4  # windows that cover each moment
FEWEST_ROWS = 12


def white_noise(series: Series, order: int = 4) -> Array:
    """The standard deviation of each column's noise, from differences that cancel smooth motion."""
    count = len(series) - order
    if count < 4:
        return np.full(series.values.shape[1], np.nan)
    rows = np.arange(0, count, max(count // 50_000, 1))[:, None] + np.arange(order + 1)
    times = (series.times[rows] - series.times[rows[:, :1]]) / series.interval
    apart = times[:, :, None] - times[:, None, :] + np.eye(order + 1)
    weights = 1 / apart.prod(axis=2)  # of a divided difference
    weights /= np.linalg.norm(weights, axis=1, keepdims=True)
    sizes = np.abs(np.einsum("nk,nkc->nc", weights, series.values[rows]))
    noise = np.quantile(sizes, 0.8, axis=0) / 1.2816
    for _ in range(4):
        is_noise = sizes <= 4 * noise
        noise = np.sqrt((sizes**2 * is_noise).sum(axis=0) / is_noise.sum(axis=0))
    return np.asarray(noise)


def sample_noise(series: Series) -> tuple[Array, Array]:
    """The noise of a sample and its sigma, which is large where motion hides the noise.

    A sensor's own filter makes neighbouring samples alike, so they are taken further and further
    apart until the estimate stops growing. Motion shows as a difference between two orders.
    """
    strides = [stride for stride in (1, 2, 4, 8, 16) if stride == 1 or len(series) > 200 * stride]
    noises = np.array([white_noise(series[::stride]) for stride in strides])
    is_level = (noises[1:] < 1.12 * noises[:-1]).all(axis=1)
    chosen = int(is_level.argmax()) if is_level.any() else 0
    noise, used = noises[chosen], series[:: strides[chosen]]
    chance = 1.3 * noise / np.sqrt(min(len(used), 50_000))
    return noise, np.hypot(chance, 2 * (noise - white_noise(used, 6)))


def despiked(series: Series) -> Series:
    """Without the samples that stand far out from their neighbours."""
    if len(series) < 16:
        return series
    good = np.ones(len(series), bool)
    for values, noise in zip(series.values.T, white_noise(series), strict=True):
        steps = np.abs(np.diff(values, append=values[-2]))
        resolution = steps[steps > 0].min(initial=np.inf) if np.mean(steps == 0) > 0.2 else 0.0
        misses = np.abs(values - median_filter(values, 7, mode="mirror"))
        suspects = np.flatnonzero(misses > max(6 * noise, 1.5 * resolution))
        around = sliding_window_view(np.pad(steps, 5, mode="reflect"), 11)[suspects]
        good[suspects[misses[suspects] > 6 * noise + 4 * np.median(around, axis=1)]] = False
    return series if good.all() else series[good]


def averaged(series: Series, step: float) -> Series:
    """The means over about this long each, if that makes the series shorter."""
    if (size := round(step / (series.interval or math.inf))) < 2:
        return series
    whole = len(series) // size * size
    times, values = series.times[:whole].reshape(-1, size), series.values[:whole]
    means = Series(times.mean(axis=1), values.reshape(len(times), size, -1).mean(axis=1))
    return means[times[:, -1] - times[:, 0] < 2 * step]


def prepared(series: Series, span: float) -> Series:
    """Without spikes, and short enough for a fit over this span."""
    return averaged(despiked(series), min(span, len(series) * series.interval) / MOST_POINTS)


def smooth_at(series: Series, times: Array, derivative: int = 0) -> Array:
    """Local cubics through the samples, which unlike straight lines do not flatten a manoeuvre."""
    if len(series) < 3:
        return series.at(times) * (derivative == 0)
    t, y = np.pad(series.times, 1, "edge"), np.pad(series.values, ((1, 1), (0, 0)), "edge")
    slopes = (y[2:] - y[:-2]) / (t[2:] - t[:-2])[:, None]
    spline = CubicHermiteSpline(series.times, series.values, slopes)
    return np.asarray(spline(times.clip(t[0], t[-1]), derivative))


def noise_at(series: Series, times: Array) -> Array:
    """A sample of the noise in `smooth_at`, independent of it: the even samples less the odd."""
    if len(series) < 2:
        return np.zeros((len(times), series.values.shape[1]))
    return (smooth_at(series[::2], times) - smooth_at(series[1::2], times)) / 2


class Grid:
    """Evenly spaced times over the span that some signals share, passing over long pauses."""

    def __init__(self, signals: Sequence[Series]) -> None:
        start, end = max(s.times[0] for s in signals), min(s.times[-1] for s in signals)
        self.coarsest, finest = (pick(s.interval for s in signals) for pick in (max, min))
        own = signals[0].times.clip(start, max(start, end))
        pauses = np.flatnonzero(np.diff(own) > 50 * self.coarsest)
        starts, ends = own[np.r_[0, pauses + 1]], own[np.r_[pauses, -1]]
        span = float(np.sum(ends - starts))
        self.step = max(min(finest, self.coarsest / 2), span / (1.5 * MOST_POINTS), 1e-9)
        counts = ((ends - starts) / self.step).astype(int) + 1
        parts = [first + self.step * np.arange(n) for first, n in zip(starts, counts, strict=True)]
        self.times = np.concatenate(parts)
        self.covered = np.all([s.covers(self.times, 3.5) for s in signals], axis=0)
        seams = np.cumsum(counts)[:-1]
        self.covered[np.r_[seams - 1, seams]] = False

    def windows(self, most: int = 6) -> list["Windows"]:
        """Sets of windows, from a few samples long to a twelfth of the span."""
        shortest = max(6 * self.coarsest / self.step / OVERLAP, len(self.times) / 4000, 2)
        longest = max(len(self.times) / 12 / OVERLAP, shortest)
        count = min(most, 1 + round(math.log2(longest / shortest)))
        hops = np.unique(np.geomspace(shortest, longest, count).round().astype(int))
        found = [Windows(self, int(hop)) for hop in hops]
        return [each for each in found if len(each.middles) >= FEWEST_ROWS]


class Windows:
    """Overlapping sin² bumps φ on a grid, leaving out those that touch a gap.

    A law ẋ = f becomes -∫ φ̇ x dt = ∫ φ f dt for each, so no noisy signal is differentiated.
    """

    def __init__(self, grid: Grid, hop: int) -> None:
        self._hop, self.length = hop, OVERLAP * hop * grid.step
        phase = np.pi * (np.arange(OVERLAP * hop) + 0.5) / (OVERLAP * hop)
        self._bump = np.sin(phase) ** 2 * 2 / len(phase)
        self._slope = -np.sin(2 * phase) * 2 / len(phase) * np.pi / self.length
        self._usable: slice | Index = slice(None)
        self.middles = np.zeros(0)
        if len(grid.times) >= 2 * len(phase):
            self._usable = self._applied(np.ones(len(phase)), 1.0 - grid.covered) == 0
            self.middles = self.mean(grid.times)

    def mean(self, values: Array) -> Array:
        """The weighted mean in each window."""
        return self._applied(self._bump, values)

    def slope(self, values: Array) -> Array:
        """The weighted mean of the rate of change in each window."""
        return self._applied(self._slope, values)

    def _applied(self, weights: Array, values: Array) -> Array:
        count = len(values) // self._hop
        blocks = values[: count * self._hop].reshape(count, self._hop, -1)
        parts = weights.reshape(OVERLAP, -1) @ blocks
        total = sum(parts[k : count - OVERLAP + 1 + k, k] for k in range(OVERLAP))
        return np.reshape(total, (-1, *values.shape[1:]))[self._usable]
