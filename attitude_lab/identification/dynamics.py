"""The balance of angular momentum, as equations for the inertia and a table's offset.

    Ṁ + ω × M = p × d - D ω + τ,    M = (J + J_c) ω + h

All is in body axes. J is the inertia that is sought, J_c and h are what the wheels and gimbals add
and store, p is a table's weight times its offset, d points down, D is the bearing's drag, and τ is
any other constant torque. The gyro's bias and the lag of the joints' stamps are fitted too.
"""

from dataclasses import dataclass

import numpy as np

from attitude_control.kernel import Array
from attitude_control.models.actuators.cluster import FIXED, Cluster
from attitude_lab.identification.regression import Equations
from attitude_lab.identification.sampling import OVERLAP, Grid, Windows, noise_at, smooth_at
from attitude_lab.logs.log import Series
from attitude_lab.logs.rotations import attitudes_at, unrotate

INERTIA, PENDULUM, DRAG, TORQUE, BIAS = (
    slice(0, 6),
    slice(6, 9),
    slice(9, 12),
    slice(12, 15),
    slice(15, 18),
)
LAG, COUNT = 18, 19
ELEMENT = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])  # the parameter of each element of J
MOST_STEPS = 1500  # of a prediction
RESTART = 6  # window lengths, after which a prediction starts again from the measured rate


@dataclass
class Motion:
    """The signals of the balance. Without a series of speeds, the wheels keep `speeds`."""

    cluster: Cluster
    rate: Series
    speeds: Series | Array
    angles: Series | None
    attitude: Series | None  # of a table alone

    def grid(self) -> Grid:
        """The times that the signals share."""
        grid = Grid([s for s in (self.rate, self.speeds, self.angles) if isinstance(s, Series)])
        if self.attitude:
            grid.covered &= self.attitude.covers(grid.times)
        return grid

    def down(self, times: Array) -> Array:
        """The direction of gravity in body axes; zero for a spacecraft."""
        if not self.attitude:
            return np.zeros((len(times), 3))
        samples = unrotate(self.attitude.values, np.array([[0.0, 0.0, -1.0]]))
        if self.attitude.interval > 0 and len(self.attitude) > 8:
            return smooth_at(Series(self.attitude.times, samples), times)
        return unrotate(attitudes_at(self.attitude, times), np.array([[0.0, 0.0, -1.0]]))

    def stored(self, times: Array) -> tuple[Array, Array]:
        """h and J_c at each time: Yoon and Tsiotras (2002), equations (1) and (2)."""
        speeds = self.speeds
        speeds = smooth_at(speeds, times) if isinstance(speeds, Series) else speeds[None]
        h, inertia = np.zeros((len(times), 3)), np.zeros((1, 3, 3))
        if self.angles:
            angles, rates = smooth_at(self.angles, times), smooth_at(self.angles, times, 1)
        for i in range(len(self.cluster.wheels)):
            wheel = self.cluster.wheel(i)
            spin, gimbal = np.array([wheel.spin_axis]), np.array([wheel.gimbal_axis])
            across = np.cross(gimbal, spin)
            if wheel.gimbal != FIXED:
                cosine, sine = (f(angles[:, [wheel.gimbal]]) for f in (np.cos, np.sin))
                spin, across = spin * cosine + across * sine, across * cosine - spin * sine
                h += gimbal * wheel.frame_inertia.z * rates[:, [wheel.gimbal]]
            h += spin * wheel.spin_inertia * speeds[:, [i]]
            moments = np.add(tuple(wheel.frame_inertia), (wheel.spin_inertia, 0, 0))
            for axis, moment in zip((spin, across, gimbal), moments, strict=True):
                inertia = inertia + moment * axis[:, :, None] * axis[:, None, :]
        return h, inertia


class MomentumBalance:
    """The balance on a grid, linearized about some parameters."""

    def __init__(self, motion: Motion) -> None:
        self.motion, self.grid = motion, motion.grid()
        times = self.grid.times
        self.rate, self.noise = smooth_at(motion.rate, times), noise_at(motion.rate, times)
        self.down = motion.down(times)
        self.linearize(np.zeros(COUNT))

    def linearize(self, about: Array) -> None:
        """Keep M, the rest of the balance, and the derivatives of both, at every time."""
        self.about = about
        self.h, self._added = self.motion.stored(self.grid.times + about[LAG])
        self._terms = self._terms_at(self.rate)
        disturbed = self._terms_at(self.rate + self.noise)
        self._noise = disturbed[0] - self._terms[0], disturbed[1] - self._terms[1]

    def _terms_at(self, reading: Array) -> tuple[Array, Array]:
        """Each has a column for every parameter, and its value as the last."""
        about, w = self.about, reading - self.about[BIAS]
        whole = about[INERTIA][ELEMENT] + self._added
        momentum = np.zeros((len(w), 3, COUNT + 1))
        for i in range(3):
            momentum[:, i, ELEMENT[i]] = w
        momentum[:, :, BIAS] = -whole
        momentum[:, :, LAG] = np.gradient(self.h, self.grid.step, axis=0)
        momentum[:, :, -1] = total = (whole @ w[:, :, None])[:, :, 0] + self.h
        rest = _skew(w) @ momentum
        rest[:, :, PENDULUM] = _skew(self.down)
        rest[:, :, DRAG] = w[:, :, None] * np.eye(3)
        rest[:, :, TORQUE] = -np.eye(3)
        rest[:, :, BIAS] += _skew(total) - np.diag(about[DRAG])
        rest[:, :, -1] += np.cross(self.down, about[PENDULUM]) + about[DRAG] * w - about[TORQUE]
        return momentum, rest

    def equations(self, windows: Windows) -> Equations:
        """In the parameters themselves, and not in their change."""
        pairs = []
        for momentum, rest in (self._terms, self._noise):
            both = windows.slope(momentum) + windows.mean(rest)
            pairs.append((both[..., :-1], both[..., :-1] @ self.about - both[..., -1]))
        activity = np.linalg.norm(windows.slope(self.h), axis=1)
        return Equations(*pairs[0], OVERLAP, pairs[1], activity if activity.any() else None)

    def predicted(self, values: Array, start: float, end: float, window: float) -> Series:
        """The gyro's reading, from the logged joints and tilt alone, by Heun's method."""
        step = max(min((end - start) / MOST_STEPS, window / 24), self.grid.step / 2)
        times = np.arange(start, end, step)[: 2 * MOST_STEPS]
        h, added = self.motion.stored(times + values[LAG])
        whole = np.broadcast_to(values[INERTIA][ELEMENT] + added, (len(times), 3, 3))
        inverse, drag = np.linalg.inv(whole), values[DRAG]
        torque = np.cross(values[PENDULUM], self.motion.down(times)) + values[TORQUE]
        measured = smooth_at(self.motion.rate, times) - values[BIAS]
        covered = np.interp(times, self.grid.times, self.grid.covered) > 0.5

        def slope(i: int, momentum: Array) -> Array:
            (x, y, z), (a, b, c) = (w := inverse[i] @ (momentum - h[i])), momentum
            return np.asarray(torque[i] - drag * w - (y * c - z * b, z * a - x * c, x * b - y * a))

        rates, since = np.zeros_like(measured), np.inf
        for i in range(len(times)):
            if since > RESTART * window or not covered[i - 1]:
                momentum, since = whole[i] @ measured[i] + h[i], 0.0
            else:
                first = slope(i - 1, momentum)
                momentum = momentum + step / 2 * (first + slope(i, momentum + step * first))
            rates[i], since = inverse[i] @ (momentum - h[i]), since + step
        return Series(times, rates + values[BIAS])[covered & np.isfinite(rates).all(axis=1)]


def _skew(vectors: Array) -> Array:
    """For each row a, the matrix that takes b to a × b."""
    matrices = np.zeros((len(vectors), 3, 3))
    matrices[:, [2, 0, 1], [1, 2, 0]] = vectors
    matrices[:, [1, 2, 0], [2, 0, 1]] = -vectors
    return matrices
