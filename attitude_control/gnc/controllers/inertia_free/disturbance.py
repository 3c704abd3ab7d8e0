"""The internal model of constant and harmonic disturbances, Weiss et al. (2012), (66) and (67)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from attitude_control.gnc.controllers.inertia_free.saturation import AntiWindup, SaturationStatus
from attitude_control.kernel import Array, Constant, kernel
from attitude_control.math.vector import Vec3, load, store
from attitude_control.settings.units import NUMBER, TORQUE
from attitude_control.signals import Channel, per_axis

DISTURBANCE_CHANNELS = (
    per_axis("disturbance_estimate", TORQUE, "Disturbance estimate"),
    Channel("disturbance_pace", NUMBER, "Gain of the disturbance estimate, as a share"),
)

ESTIMATE, GAIN_SCALE = 0, 3  # in the signals
IN_PHASE, AHEAD, WIDTH = 0, 3, 6  # in a row of the state
COSINE, SINE = 0, 1  # in a row of `turns`


@kernel
class DisturbanceModel(NamedTuple):
    """d̂' = A_d d̂ + D⁻¹ C_dᵀ s, with an oscillator on each axis for each frequency.

    A constant is the oscillator of frequency zero. The state has a row for each frequency: the
    part that C_d adds to the torque, then the part a quarter of a cycle ahead.
    """

    gain: float  # D⁻¹ × period
    turns: Constant  # the cosine and sine of each frequency × period, which step A_d exactly
    anti_windup: AntiWindup

    def learn(self, state: Array, signals: Array, slip: Vec3, saturation: SaturationStatus) -> None:
        """One step. `signals` takes the estimate C_d d̂ for the next sample, and the gain scale."""
        signals[GAIN_SCALE] = self.anti_windup.gain_scale(float(signals[GAIN_SCALE]), saturation)
        push, total = slip * (self.gain * float(signals[GAIN_SCALE])), Vec3(0.0, 0.0, 0.0)
        for i in range(len(self.turns)):
            cosine, sine = float(self.turns[i, COSINE]), float(self.turns[i, SINE])
            value, ahead = load(state[i], IN_PHASE) + push, load(state[i], AHEAD)
            store(state[i], IN_PHASE, value * cosine + ahead * sine)
            store(state[i], AHEAD, ahead * cosine - value * sine)
            total += load(state[i], IN_PHASE)
        store(signals, ESTIMATE, total)


def disturbance_model(
    gain: float, frequencies: Sequence[float], period: float, anti_windup: AntiWindup
) -> tuple[DisturbanceModel, Array, Array]:
    """The kernel, and its state and signals at t = 0."""
    turns = np.array([(math.cos(w * period), math.sin(w * period)) for w in (0.0, *frequencies)])
    model = DisturbanceModel(gain * period, turns, anti_windup)
    return model, np.zeros((len(turns), WIDTH)), np.array([0.0, 0.0, 0.0, 1.0])
