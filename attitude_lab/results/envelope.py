"""How near the driven wheels and gimbals come to a singularity, and to their momentum envelope."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.kernel import Array
from attitude_control.models.actuators.envelope import MomentumEnvelope
from attitude_lab.results.layout import TIME
from attitude_lab.scenario.model import Scenario

STRETCH = 32  # rows, of which the one with the most momentum is held against the envelope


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
        # Scissored pairs may be confined to their wheel mode.
        turning = getattr(scenario.driven, "has_cmg_mode", lambda: True)()
        self._envelope = MomentumEnvelope(cluster, scenario.actuators.joints().wheel_speed, turning)
        self.stops = self._envelope.stops
        self._speeds = layout.columns.index("wheel_speed_1") + np.arange(len(cluster.wheels))
        self._angles = [
            layout.columns.index(f"gimbal_angle_{i + 1}") for i in range(len(cluster.gimbals))
        ]
        self.weakest: Moment | None = None
        self.fullest: Moment | None = None

    def add(self, rows: Array) -> None:
        """Take the next rows."""
        envelope = self._envelope
        momenta, gimbal_angles = (
            rows[:, self._speeds] * envelope.spin_inertia,
            rows[:, self._angles],
        )
        angles = gimbal_angles @ envelope.carries
        ahead, aside = momenta * np.cos(angles), momenta * np.sin(angles)
        total = ahead @ envelope.spin + aside @ envelope.transverse
        one_wheel = np.maximum(np.sqrt(np.mean(momenta**2, axis=1)), 1e-300)

        sizes = np.linalg.norm(total, axis=1) / (one_wheel if self.stops else 1.0)
        padded = np.pad(sizes, (0, -len(sizes) % STRETCH)).reshape(-1, STRETCH)
        picks = padded.argmax(axis=1) + STRETCH * np.arange(len(padded))
        shares = envelope.fill(total[picks], momenta[picks])
        share, size, i = max(zip(shares, sizes[picks], picks, strict=True), key=lambda m: m[:2])
        if self.fullest is None or (share, size) > self._fullest_rank:
            self.fullest = Moment(float(share), rows[i, TIME], total[i], gimbal_angles[i])
            self._fullest_rank: tuple[float, float] = (share, size)

        if len(self.stops) >= 3:
            slopes = ahead[:, :, None] * envelope.transverse - aside[:, :, None] * envelope.spin
            columns = envelope.carries @ slopes / one_wheel[:, None, None]
            grams = columns.transpose(0, 2, 1) @ columns
            i = np.linalg.eigvalsh(grams)[:, 0].argmin()
            squares, axes = np.linalg.eigh(grams[i])
            share = math.sqrt(max(squares[0], 0.0))
            if self.weakest is None or share < self.weakest.share:
                gain = axes[:, 0] * share * one_wheel[i]
                self.weakest = Moment(share, rows[i, TIME], gain, gimbal_angles[i])
