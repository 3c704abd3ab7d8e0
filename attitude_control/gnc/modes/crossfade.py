"""Bumpless transfer between the torque laws of different modes."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.gnc.controllers.base import TorqueLaw
from attitude_control.kernel import State, kernel
from attitude_control.math.vector import ZERO, Vec3
from attitude_control.signals import Observation, Reference

LEADING, BEGAN, DURATION, LAST_FLOWN = range(4)  # in `memory`


@kernel
class Crossfade(NamedTuple):
    """torque = Σ wᵢ torqueᵢ, with weights w = (1 - s) w₀ + s e, and s = (1 - cos(π t / T)) / 2.

    w₀ are the weights when the mode began, t seconds ago, e gives all the weight to the mode's
    own law, and T is `fade_time`. A law runs only while it has some weight, so the loop is closed
    throughout. The modes' kernels differ only in `own` and `fade_time`, and share the rest.
    """

    own: int  # the place of the mode's own law in `laws`
    fade_time: float  # T, s
    period: float  # s
    laws: tuple[TorqueLaw, ...]  # those whose torques are blended
    first_weights: State  # w₀
    memory: State

    def step(self, now: Observation, reference: Reference) -> Vec3:
        """The torque. After a spell in which none of the laws flew, there is nothing to fade."""
        memory = self.memory
        is_fresh = not now.time - memory[LAST_FLOWN] < 2.5 * self.period
        if is_fresh or memory[LEADING] != self.own:
            for i in range(len(self.first_weights)):
                self.first_weights[i] = self.weight(i, now.time)
            memory[LEADING], memory[BEGAN] = self.own, now.time
            memory[DURATION] = 0.0 if is_fresh else self.fade_time
        memory[LAST_FLOWN] = now.time
        torque = ZERO
        for i in range(len(self.first_weights)):
            weight = self.weight(i, now.time)
            if weight > 0.0:
                torque += self.laws[i].step(now, reference) * weight
        return torque

    def weight(self, law: int, time: float) -> float:
        """The share of one law in the torque."""
        last = 1.0 if law == self.memory[LEADING] else 0.0
        elapsed, duration = time - self.memory[BEGAN], self.memory[DURATION]
        if elapsed >= duration:
            return last
        share = 0.5 - 0.5 * math.cos(math.pi * elapsed / duration)
        return float((1.0 - share) * self.first_weights[law] + share * last)


def crossfade(laws: tuple[TorqueLaw, ...], period: float) -> Crossfade:
    """Among linked laws, none of which has flown yet."""
    memory = np.zeros(LAST_FLOWN + 1)
    memory[LAST_FLOWN] = math.nan
    return Crossfade(0, 0.0, period, laws, np.zeros(len(laws)), memory)
