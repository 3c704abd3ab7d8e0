"""The pointing error indices of ECSS-E-ST-60-10C, taken over time with sliding windows.

With e(t) the error and m(t) its mean over the window that begins at t:

    APE   e(t)
    MPE   m(t)
    RPE   e(τ) - m(t), for every τ within that window
    PDE   m(t + separation) - m(t)

An index is the size that this does not exceed for the share `confidence` of all those times.
AKE, MKE, RKE and KDE are the same indices of the estimate's error.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from attitude_control.kernel import Array
from attitude_lab.results.reducers import Reducer

PERFORMANCE = ("ape", "mpe", "rpe", "pde")
KNOWLEDGE = dict(zip(("ake", "mke", "rke", "kde"), PERFORMANCE, strict=True))
INDICES = (*PERFORMANCE, *KNOWLEDGE)
MOST_PAIRS = 4_000_000  # of a window and a time within it; beyond that, windows are skipped


class PointingIndex(NamedTuple):
    """One index. The window and the separation are in samples."""

    kind: str  # one of PERFORMANCE
    window: int = 1
    separation: int = 0
    confidence: float = 1.0

    def of(self, errors: Array) -> float | None:
        """For errors with one row for each sample. None if they are too few for the windows."""
        if len(errors) < self.window + self.separation:
            return None
        if self.kind == "ape":
            return self._bound(np.linalg.norm(errors, axis=1))
        centre = errors.mean(axis=0)  # taken out, so that a bias does not round the jitter away
        errors = errors - centre
        sums = np.cumsum(np.vstack([np.zeros_like(centre), errors]), axis=0)
        means = (sums[self.window :] - sums[: -self.window]) / self.window
        if self.kind == "mpe":
            return self._bound(np.linalg.norm(means + centre, axis=1))
        if self.kind == "pde":
            drift = means[self.separation :] - means[: -self.separation]
            return self._bound(np.linalg.norm(drift, axis=1))
        return self._bound(self._departures(errors, means))

    def _departures(self, errors: Array, means: Array) -> Array:
        if errors.shape[1] == 1 and self.confidence == 1.0:
            from scipy.ndimage import maximum_filter1d  # which is slow to import

            whole = slice(self.window // 2, self.window // 2 + len(means))
            up, down = (maximum_filter1d(s * errors[:, 0], self.window)[whole] for s in (1, -1))
            return np.asarray(np.maximum(up - means[:, 0], down + means[:, 0]))
        stride = min(math.ceil(len(means) * self.window / MOST_PAIRS), max(self.window // 8, 1))
        starts = np.unique([*range(0, len(means), stride), len(means) - 1])
        squares = np.zeros((len(starts), self.window))
        for axis, mean in zip(errors.T, means.T, strict=True):
            squares += (sliding_window_view(axis, self.window)[starts] - mean[starts, None]) ** 2
        return np.sqrt(squares, out=squares).ravel()

    def _bound(self, sizes: Array) -> float:
        return at_confidence(sizes, self.confidence)


def at_confidence(values: Array, confidence: float) -> float:
    """The least of the values that this share of them does not exceed."""
    rank = max(math.ceil(confidence * len(values) - 1e-9) - 1, 0)
    return float(np.partition(values, rank)[rank])


def across_boresight(errors: Array, boresight: tuple[float, ...]) -> Array:
    """Rotation vectors without their roll about a direction, as long as the angle that it moves."""
    along = np.array(boresight) / np.linalg.norm(boresight)
    across = errors - np.outer(errors @ along, along)
    whole, part = (np.maximum(np.linalg.norm(each, axis=1), 1e-300) for each in (errors, across))
    moved = 2.0 * np.arcsin(np.minimum(np.sin(0.5 * whole) * part / whole, 1.0))
    return np.asarray(across * (moved / part)[:, None])


class PointingReducer(Reducer):
    """Unlike the other reducers it keeps every value, since a percentile needs them all."""

    def __init__(self, index: PointingIndex) -> None:
        self._index, self._blocks = index, list[Array]()
        self._value: float | None = None

    def add(self, times: Array, values: Array) -> None:
        self._blocks.append(values.reshape(len(times), -1).copy())
        self._value = None

    @property
    def value(self) -> float | None:  # type: ignore[override]
        """The index over all the values so far."""
        if self._value is None and self._blocks:
            self._value = self._index.of(np.concatenate(self._blocks))
        return self._value
