"""Saturation of a torque command, and its hold on adaptation: Cruz et al. (2011), 6 and 7.1."""

import math
from typing import NamedTuple

from attitude_control.kernel import kernel


class SaturationStatus(NamedTuple):
    """How the actuators fare with one command."""

    excess: float
    behind: bool  # the body cannot do as the law asks, so its errors teach nothing


@kernel
class AntiWindup(NamedTuple):
    """Sets an estimator's pace: its gain as a share of the first, q(0) / q in (55)."""

    freezes: bool  # whether adaptation stops while the actuators are saturated
    slowing: float  # K_Q per second × period; zero without variable adaptation gain
    slowest: float  # q(0) / q_max

    def gain_scale(self, last: float, saturation: SaturationStatus) -> float:
        """(56) grows q by 1 + K_Q × excess a sample; the exponential is that at any period."""
        if self.slowing > 0.0:
            return max(self.slowest, last * math.exp(-self.slowing * saturation.excess))
        return 0.0 if self.freezes and saturation.behind else 1.0
