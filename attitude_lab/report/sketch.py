"""Thins telemetry of any length to a few thousand points a column, and keeps every peak."""

import math

import numpy as np

from attitude_control.kernel import Array

POINTS = 4000


class Sketch:
    """Each column keeps its least and its greatest value, with their times, in every stretch.

    Whenever there are too many points the stretches double in length, so memory does not grow.
    """

    def __init__(self, columns: int) -> None:
        self._times, self._values = np.zeros((0, columns)), np.zeros((0, columns))
        self._rest = np.zeros((0, columns))  # rows that do not fill a stretch yet
        self._stretch = 2  # rows for two points

    def add(self, rows: Array) -> None:
        """Take the next rows, whose first column is the time."""
        rows = np.concatenate([self._rest, rows])
        while len(self._times) + 2 * (len(rows) // self._stretch) > POINTS:
            whole = len(self._times) // 4 * 4
            times, values = _extremes(self._times[:whole], self._values[:whole], 4)
            self._times = np.concatenate([times, self._times[whole:]])
            self._values = np.concatenate([values, self._values[whole:]])
            self._stretch *= 2
        # The newest row stays behind, so that the sketch ends where the run does.
        whole = max(len(rows) - 1, 0) // self._stretch * self._stretch
        times, values = _extremes(_times_of(rows[:whole]), rows[:whole], self._stretch)
        self._times = np.concatenate([self._times, times])
        self._values = np.concatenate([self._values, values])
        self._rest = rows[whole:]

    def column(self, index: int, most: int = POINTS) -> tuple[Array, Array]:
        """The times and the values of one column, thinned further to about `most` points."""
        times, values = self._times[:, [index]], self._values[:, [index]]
        rest = self._rest[:, [0, index]]
        if len(times) > most:
            stretch = 2 * math.ceil(len(times) / most)
            whole = len(times) // stretch * stretch
            rest = np.concatenate([np.hstack([times[whole:], values[whole:]]), rest])
            times, values = _extremes(times[:whole], values[:whole], stretch)
        if len(rest) > 2:
            rest = rest[np.unique([rest[:, 1].argmin(), rest[:, 1].argmax(), len(rest) - 1])]
        return np.concatenate([times[:, 0], rest[:, 0]]), np.concatenate([values[:, 0], rest[:, 1]])


def _times_of(rows: Array) -> Array:
    return np.broadcast_to(rows[:, :1], rows.shape)


def _extremes(times: Array, values: Array, stretch: int) -> tuple[Array, Array]:
    """The two extremes of each stretch of rows, in their order; its ends if it is flat."""
    width = values.shape[1]
    blocks = values.reshape(-1, stretch, width)
    last_greatest = stretch - 1 - blocks[:, ::-1].argmax(axis=1)
    picks = np.sort(np.stack([blocks.argmin(axis=1), last_greatest], axis=1), axis=1)
    return (
        np.take_along_axis(times.reshape(-1, stretch, width), picks, axis=1).reshape(-1, width),
        np.take_along_axis(blocks, picks, axis=1).reshape(-1, width),
    )
