"""Inverses for constant-speed CMGs that give up some torque near a singularity."""

import math
from typing import Annotated

from attitude_control.gnc.steering.gimbals import GimbalInverse, GimbalSteering
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import NOT_NEGATIVE, POSITIVE, Range, setting
from attitude_control.settings.memo import cache_by_identity
from attitude_control.settings.units import FREQUENCY, NUMBER

STEYN_MOMENTUM = 1.5  # N m s. His λ = 0.2 exp(-det(A Aᵀ)) is in SI, and ours is a pure number.
MOST_TURN = 0.2  # rad in one period: the pace of gimbals that have no rate limit


class SingularityRobust(GimbalSteering):
    """Bounded gimbal rates, Weiss et al. (2012), equation (44). It can stall in a singularity."""

    type: str = "singularity_robust"
    damping: Annotated[float, NUMBER, POSITIVE] = setting(
        0.01, "λ, as a share of the square of one wheel's momentum."
    )

    def build(self, vehicle: Vehicle) -> GimbalInverse:
        """The kernel."""
        return self._inverse(vehicle, self.damping)


class GeneralizedRobust(GimbalSteering):
    """Dithers its way out of a singularity, Steyn (2008), equation (28)."""

    type: str = "generalized_robust"
    damping: Annotated[float, NUMBER, POSITIVE] = setting(
        0.2 / STEYN_MOMENTUM**2, "λ at a singularity, as a share of one wheel's momentum squared."
    )
    fade: Annotated[float, NUMBER, NOT_NEGATIVE] = setting(
        STEYN_MOMENTUM**6, "λ falls as exp(-fade × `singularity_measure`)."
    )
    dither: Annotated[float, NUMBER, Range(0, 0.4)] = setting(
        0.1, "Amplitude of the off-diagonal elements of E."
    )
    frequency: Annotated[float, FREQUENCY, POSITIVE] = setting(
        0.5 * math.pi, "Frequency of the dither."
    )
    keep_direction: bool = setting(
        False, "At a rate limit, slow all the gimbals alike. False cuts each off, as Steyn does."
    )

    def build(self, vehicle: Vehicle) -> GimbalInverse:
        """The kernel."""
        return self._inverse(
            vehicle, self.damping, self.fade, self.dither, self.frequency, self.keep_direction
        )


@cache_by_identity
def agile_steering(vehicle: Vehicle) -> GeneralizedRobust:
    """Settings that take these gimbals through singularities at their own pace."""
    cluster = vehicle.driven_cluster()
    gimbals = [cluster.gimbal(i) for i in range(len(cluster.gimbals))]
    pace = min(
        min(
            each.max_rate, math.sqrt(each.max_acceleration), MOST_TURN / (vehicle.period + each.lag)
        )
        for each in gimbals
    )
    return GeneralizedRobust(dither=0.2, frequency=0.5 * pace, keep_direction=True)
