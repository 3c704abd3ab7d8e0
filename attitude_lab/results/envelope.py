"""How near the driven wheels and gimbals come to a singularity, and to their momentum envelope."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from attitude_control.kernel import Array
from attitude_control.models.actuators.cluster import FIXED
from attitude_lab.scenario.model import Scenario

STRETCH = 32  # rows, of which the one with the most momentum is held against the envelope
DIRECTIONS = 600  # on the sphere; between them a smooth envelope is overrated by under 0.5 %


class Moment(NamedTuple):
    """The worst moment of a run by some measure."""

    share: float
    time: float
    momentum: Array  # N m s, body axes: that of the cluster, or the weakest torque per gimbal rate
    gimbal_angles: Array


class EnvelopeUsage:
    """`weakest` has the least singular value of ∂h/∂γ, as a share of one wheel's momentum.

    `fullest` has the momentum h as a share of the envelope in its own direction: the most that
    fixed wheels hold at their speed limits, or gimballed ones at their present speeds. Its share is
    zero where speeds have no limit.
    """

    def __init__(self, scenario: Scenario) -> None:
        cluster, layout = scenario.vehicle.driven_cluster(), scenario.layout
        wheels = [cluster.wheel(i) for i in range(len(cluster.wheels))]
        # Scissored pairs may be confined to their wheel mode.
        turning = getattr(scenario.driven, "has_cmg_mode", lambda: True)()
        self.stops = [cluster.gimbal(i).max_angle for i in range(len(cluster.gimbals)) if turning]
        self._speeds = layout.columns.index("wheel_speed_1") + np.arange(len(wheels))
        self._angles = [
            layout.columns.index(f"gimbal_angle_{i + 1}") for i in range(len(cluster.gimbals))
        ]
        self._inertia = np.array([wheel.spin_inertia for wheel in wheels])
        self._spin = np.array([wheel.spin_axis for wheel in wheels])
        self._gimbal = np.array([wheel.gimbal_axis for wheel in wheels])
        self._transverse = np.cross(self._gimbal, self._spin)
        self._carries = np.array(  # which gimbal turns which wheel
            [[wheel.gimbal == i != FIXED for wheel in wheels] for i in range(len(self._angles))],
            float,
        ).reshape(-1, len(wheels))
        self._normals = _directions(self._gimbal if self.stops else self._spin)
        if self.stops:
            senses = np.where(scenario.actuators.joints().wheel_speed[: len(wheels)] < 0, -1.0, 1.0)
            self._reach = self._gimbal_reach(senses)
        else:
            most = self._inertia * [w.max_speed if w.max_torque else 0.0 for w in wheels]
            bounded = np.isfinite(most).all()
            self._reach = (
                most @ np.abs(self._spin @ self._normals.T) if bounded else np.full(1, np.inf)
            )
        self.weakest: Moment | None = None
        self.fullest: Moment | None = None

    def _gimbal_reach(self, senses: Array) -> Array:
        """For each gimbal and normal n, the greatest n·h within the stops, for wheels of unit h."""
        cosine, sine = (
            (self._carries * senses) @ axes @ self._normals.T
            for axes in (self._spin, self._transverse)
        )
        stops = np.array(self.stops)[:, None]
        best = np.clip(np.arctan2(sine, cosine), -stops, stops)
        return np.asarray(cosine * np.cos(best) + sine * np.sin(best))

    def add(self, rows: Array) -> None:
        """Take the next rows."""
        momenta, gimbal_angles = rows[:, self._speeds] * self._inertia, rows[:, self._angles]
        angles = gimbal_angles @ self._carries
        ahead, aside = momenta * np.cos(angles), momenta * np.sin(angles)
        total = ahead @ self._spin + aside @ self._transverse
        one_wheel = np.maximum(np.sqrt(np.mean(momenta**2, axis=1)), 1e-300)

        sizes = np.linalg.norm(total, axis=1) / (one_wheel if self.stops else 1.0)
        padded = np.pad(sizes, (0, -len(sizes) % STRETCH)).reshape(-1, STRETCH)
        picks = padded.argmax(axis=1) + STRETCH * np.arange(len(padded))
        reach = self._reach
        if self.stops:
            reach = np.abs(momenta[picks]) @ (self._carries.T / self._carries.sum(axis=1)) @ reach
        outward = total[picks] @ self._normals.T
        shares = (outward / np.where(reach > 1e-9 * reach.max(), reach, np.inf)).max(axis=1)
        share, size, i = max(zip(shares, sizes[picks], picks, strict=True), key=lambda m: m[:2])
        if self.fullest is None or (share, size) > self._fullest_rank:
            self.fullest = Moment(float(share), rows[i, 0], total[i], gimbal_angles[i])
            self._fullest_rank: tuple[float, float] = (share, size)

        if len(self.stops) >= 3:
            slopes = ahead[:, :, None] * self._transverse - aside[:, :, None] * self._spin
            columns = self._carries @ slopes / one_wheel[:, None, None]
            grams = columns.transpose(0, 2, 1) @ columns
            i = np.linalg.eigvalsh(grams)[:, 0].argmin()
            squares, axes = np.linalg.eigh(grams[i])
            share = math.sqrt(max(squares[0], 0.0))
            if self.weakest is None or share < self.weakest.share:
                gain = axes[:, 0] * share * one_wheel[i]
                self.weakest = Moment(share, rows[i, 0], gain, gimbal_angles[i])


def _directions(axes: Array) -> Array:
    """A Fibonacci lattice, and the normals of the flat faces that these axes give an envelope."""
    k = np.arange(DIRECTIONS) + 0.5
    height, azimuth = 1 - 2 * k / DIRECTIONS, math.pi * (1 + math.sqrt(5)) * k
    radius = np.sqrt(1 - height**2)
    lattice = np.column_stack([radius * np.cos(azimuth), radius * np.sin(azimuth), height])
    faces = np.array([*axes, *(np.cross(a, b) for a, b in itertools.combinations(axes[:16], 2))])
    return np.concatenate([lattice, faces, -faces])
