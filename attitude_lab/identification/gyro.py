"""Fits a gyro's bias, scale, alignment and delay against the attitude.

The true rate is ω(t) = K (reading(t + delay) - b). Integrated from one logged attitude, it must
lead to a later one. A change δω moves the end by Rᵀ ∫ R δω dt, where R is the attitude on the way.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from attitude_control.kernel import Array
from attitude_control.settings import units
from attitude_lab.identification.outcome import Estimate, Overlay, estimate, parts_to_hold_out
from attitude_lab.identification.regression import Equations, Solution, solve
from attitude_lab.identification.sampling import (
    FEWEST_ROWS,
    noise_at,
    prepared,
    sample_noise,
    smooth_at,
)
from attitude_lab.logs import rotations
from attitude_lab.logs.conventions import integral
from attitude_lab.logs.log import Index, Log, Series

MATRIX, BIAS, DELAY, COUNT = slice(0, 9), slice(9, 12), 12, 13  # the matrix is K - I, by rows
PRIOR = np.array([*[0.1] * 9, *[0.1] * 3, 1.0])
DETERMINED = 0.02  # the largest sigma of a scale error, or of a misalignment in radians
MOST_SPANS = 3000
DISAGREES = 0.3  # the misfit, as a share of the motion, past which the model is the wrong one


@dataclass
class Calibration:
    """The rate with the errors taken out that are known, and how well the rest are known."""

    rate: Series
    bias_sigma: Array
    matrix_sigma: Array


class GyroFit:
    """`solution` is None if the two signals share too little, or do not agree."""

    def __init__(self, rate: Series, attitude: Series) -> None:
        self.rate, self.solution = rate, None
        attitude = attitude[:: len(attitude) // 50_000 + 1]
        self.attitude = attitude = attitude[rate.covers(attitude.times)]
        if len(attitude) < FEWEST_ROWS + 1 or len(rate) < FEWEST_ROWS:
            return
        middles = (rate.times[1:] + rate.times[:-1]) / 2 if len(rate) < 30_000 else rate.times[:0]
        self.times = np.unique(np.concatenate([rate.times, middles, attitude.times]))
        self._at = np.searchsorted(self.times, attitude.times)
        self._gaps = np.cumsum(np.r_[0, ~rate.covers(self.times[1:] - 1e-7, 3.5)])[self._at]
        self._noise = noise_at(rate, self.times)
        self._prior = PRIOR * np.r_[np.ones(DELAY), max(0.2, rate.interval)]
        self._linearize(np.zeros(COUNT))
        # Short spans are safe with any bias, so they come first. Long ones may be more exact.
        shortest = max(round(2 * rate.interval / attitude.interval), len(attitude) // 2000, 1)
        longest = max(len(attitude) // 24, shortest)
        strides = [int(s) for s in np.unique(np.geomspace(shortest, longest, 5).round())]
        self.stride = strides[0]
        if len(self._spans(self.stride)[0]) < FEWEST_ROWS:
            return
        first = self._converged(3)
        trials = {
            s: solve(e, self._prior)
            for s in strides
            if len((e := self.equations(s)).y) >= FEWEST_ROWS
        }
        self.stride = min(trials, key=lambda s: float(np.log(trials[s].sigma).sum()))
        solution = self._converged(4) if self.stride != strides[0] else first
        if self._agrees(solution):
            self.solution = solution

    def _converged(self, attempts: int) -> Solution:
        for _ in range(attempts):
            solution = solve(self.equations(self.stride), self._prior)
            is_done = (np.abs(solution.value - self.about) < solution.sigma).all()
            self._linearize(solution.value)
            if is_done:
                break
        return solution

    def _agrees(self, solution: Solution) -> bool:
        start, end = self._spans(self.stride)
        seen = np.linalg.norm(
            rotations.turns(self.attitude.values[start], self.attitude.values[end]), axis=1
        )
        misses = np.linalg.norm(solution.residuals, axis=1)
        is_moving = seen > max(0.05, 0.3 * np.quantile(seen, 0.9))
        is_wrong = (
            is_moving.sum() > 8 and np.median((misses / seen.clip(1e-9))[is_moving]) > DISAGREES
        )
        return not is_wrong and bool(np.abs(solution.value[MATRIX]).max() < 0.3)

    def corrected(self, values: Array, times: Array) -> Array:
        """The true rate, by these parameters."""
        reading = smooth_at(self.rate, times + values[DELAY])
        return np.asarray((reading - values[BIAS]) @ (np.eye(3) + values[MATRIX].reshape(3, 3)).T)

    def _linearize(self, about: Array) -> None:
        """Keep the integrated attitude, and ∫ R δω dt for each parameter, at the logged times."""
        self.about, times = about, self.times
        K, rate = np.eye(3) + about[MATRIX].reshape(3, 3), self.corrected(about, times)
        q = rotations.integrated(times, rate)
        R, unscaled = rotations.matrices(q), rate @ np.linalg.inv(K).T
        change = smooth_at(self.rate, times + about[DELAY], 1) @ K.T
        columns = (
            np.einsum("nai,nj->naij", R, unscaled).reshape(-1, 3, 9),
            -R @ K,
            R @ change[:, :, None],
            np.einsum("nai,nj->naij", R, self._noise).reshape(-1, 3, 9),
            np.zeros((len(times), 3, 3)),
            R @ (np.gradient(self._noise, times, axis=0) @ K.T)[:, :, None],
            R @ (self._noise @ K.T)[:, :, None],
        )
        flat = np.concatenate(columns, axis=2).reshape(len(times), -1)
        self._sums = integral(Series(times, flat)).values[self._at].reshape(len(self._at), 3, -1)
        self._turned, self._axes = q[self._at], R[self._at]

    def _spans(self, stride: int) -> tuple[Index, Index]:
        start = np.arange(0, len(self.attitude) - stride, self._hop(stride))
        start = start[self._gaps[start] == self._gaps[start + stride]]
        return start, start + stride

    def _hop(self, stride: int) -> int:
        return max(stride // 16, len(self.attitude) // MOST_SPANS, 1)

    def _misses(self, start: Index, end: Index) -> Array:
        logged, turned = self.attitude.values, self._turned
        change = rotations.multiply(turned[start] * rotations.CONJUGATE, turned[end])
        return rotations.turns(rotations.multiply(logged[start], change), logged[end])

    def equations(self, stride: int) -> Equations:
        """For spans of this many attitude samples."""
        start, end = self._spans(stride)
        sums = self._axes[end].transpose(0, 2, 1) @ (self._sums[end] - self._sums[start])
        X, N = sums[..., :COUNT], sums[..., COUNT:-1]
        noise = N, N @ self.about - sums[..., -1]
        activity = np.linalg.norm(X[:, :, [0, 4, 8]], axis=(1, 2))
        overlap = stride // self._hop(stride) + 1
        return Equations(X, self._misses(start, end) + X @ self.about, overlap, noise, activity)

    def residual_rate(self) -> Series:
        """What the gyro reads beyond the attitude's motion, between each two of its samples.

        Each is divided by the usual interval, and not its own, so that they add up to the angle.
        """
        start, end = np.arange(len(self.attitude) - 1), np.arange(1, len(self.attitude))
        misses = self._misses(start, end)
        sizes = np.linalg.norm(misses, axis=1)
        is_sound = (np.diff(self._gaps) == 0) & (sizes <= 10 * np.quantile(sizes, 0.8))
        return Series(self.attitude.times[1:], -misses / self.attitude.interval)[is_sound]

    def overlay(self) -> Overlay | None:
        """A part of the attitude, as the gyro alone gives it after a fit to the other parts."""
        start, end = self._spans(self.stride)
        equations, times = self.equations(self.stride), self.attitude.times
        assert equations.activity is not None
        first, last = parts_to_hold_out(times[start], equations.activity)[0]
        if (rest := (times[end] < first) | (times[start] > last)).sum() < FEWEST_ROWS:
            return None
        self._linearize(solve(equations[rest], self._prior).value)
        rows = np.flatnonzero((times >= first) & (times <= last))
        # The prediction starts again after a gap, and where the logged attitude jumps.
        steps = np.linalg.norm(self._misses(rows[:-1], rows[1:]), axis=1)
        is_new = np.r_[
            True, (np.diff(self._gaps[rows]) > 0) | (steps > 0.1 + 20 * np.median(steps))
        ]
        anchors = np.maximum.accumulate(np.where(is_new, rows, 0))
        turn = rotations.multiply(self._turned[anchors] * rotations.CONJUGATE, self._turned[rows])
        predicted, logged = (
            rotations.multiply(self.attitude.values[anchors], turn),
            self.attitude[rows],
        )
        predicted *= np.sign(np.sum(predicted * logged.values, axis=1, keepdims=True))
        assert self.solution
        self._linearize(self.solution.value)
        title = "Attitude from the gyro alone"
        return Overlay(title, list("wxyz"), units.NUMBER, logged, Series(logged.times, predicted))

    def estimates(self) -> dict[str, Estimate]:
        """The errors as a scenario states them: reading = (1 + scale error) Mᵀ ω + bias."""
        assert self.solution
        value, sigma = self.solution.value, self.solution.sigma
        errors = _scale_and_turn(value[MATRIX])
        nudged = np.array([_scale_and_turn(value[MATRIX] + 1e-6 * step) for step in np.eye(9)])
        slopes = (nudged - errors).T / 1e-6
        spread = np.sqrt(np.diag(slopes @ self.solution.covariance[MATRIX, MATRIX] @ slopes.T))
        is_known, prior = spread < DETERMINED, self._prior
        # A delay shows only while the rate changes.
        changes = (np.std(self.rate.values, axis=0) > 3 * sample_noise(self.rate)[0]).any()
        has_delay = changes and sigma[DELAY] < 0.3 * prior[DELAY] and is_known.any()
        return {
            "bias": estimate(
                value[BIAS], sigma[BIAS], units.RATE, sigma[BIAS] < 0.05 * prior[BIAS]
            ),
            "scale_error": estimate(errors[:3], spread[:3], units.NUMBER, is_known[:3]),
            "misalignment": estimate(errors[3:], spread[3:], units.ANGLE, is_known[3:]),
            "delay": estimate(value[DELAY], sigma[DELAY], units.TIME, has_delay),
        }


def _scale_and_turn(matrix: Array) -> Array:
    gyro = np.linalg.inv(np.eye(3) + matrix.reshape(3, 3))
    scale = np.linalg.norm(gyro, axis=1)
    left, _, right = np.linalg.svd((gyro / scale[:, None]).T)
    return np.r_[scale - 1, Rotation.from_matrix(left @ right).as_rotvec()]


def calibrate(log: Log) -> tuple[Calibration, GyroFit | None]:
    """The log's rate, corrected for each error that the attitude shows clearly."""
    rate = prepared(log["rate"], log.duration)
    fit = GyroFit(rate, log["attitude"]) if "attitude" in log else None
    if not (fit and fit.solution):
        return Calibration(rate, np.full(3, np.inf), np.zeros((3, 3))), fit
    value, sigma = fit.solution.value, fit.solution.sigma
    # An error that is neither exact nor clear is left alone, as it would be with no attitude.
    is_used = ((sigma < 0.002) | ((np.abs(value) > 4 * sigma) & (sigma < DETERMINED)))[MATRIX]
    K = np.eye(3) + np.where(is_used, value[MATRIX], 0.0).reshape(3, 3)
    delay = value[DELAY] if abs(value[DELAY]) > 3 * sigma[DELAY] else 0.0
    corrected = Series(rate.times - delay, (rate.values - value[BIAS]) @ K.T)
    matrix_sigma = np.minimum(sigma[MATRIX], DETERMINED / 2).reshape(3, 3)
    return Calibration(corrected, sigma[BIAS], matrix_sigma), fit
