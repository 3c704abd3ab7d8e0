"""The settings of the near-minimum-time slew of Steyn (2008)."""

import math
from typing import Annotated

import numpy as np

from attitude_control.errors import SettingError
from attitude_control.gnc.controllers.base import Controller
from attitude_control.gnc.controllers.near_minimum_time.law import MEMORY, SIGNALS, SlewLaw
from attitude_control.gnc.controllers.quaternion_pd import QuaternionFeedback
from attitude_control.math.vector import vec
from attitude_control.models.actuators.dual_wheels import CMG_MODE, dual_wheels
from attitude_control.models.actuators.scissored_pairs import ScissoredPairs
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import NOT_NEGATIVE, POSITIVE, PerAxis, Range, setting
from attitude_control.settings.units import ANGLE, DAMPING, DEG, NUMBER
from attitude_control.signals import Channel

DAMPING_RATIO = 0.9
LINEAR_RANGE = 0.5 * DEG  # the error at which the feedback takes all the wheels' torque
FEWEST_PERIODS = 5  # in which the least slew may reach its halfway mark


class NearMinimumTime(QuaternionFeedback):
    """Slews scissored pairs about the eigenaxis in CMG mode, then points in wheel mode.

    Choose it for the fastest rest-to-rest slews, when the inertia is known to about 10 %.
    """

    drives = frozenset({"scissored_pairs"})

    type: str = "near_minimum_time"
    compensation: Annotated[PerAxis | None, DAMPING, NOT_NEGATIVE] = setting(
        None, "C, the gain on the rate's departure from the plan. Left out: `kd`."
    )
    back_off: Annotated[float, NUMBER, POSITIVE, Range(0, 1)] = setting(
        0.9, "s, the share of the greatest torque that the slew takes."
    )
    coast_at: Annotated[float, NUMBER, POSITIVE, Range(0, 0.99)] = setting(
        0.95, "The share of the gimbals' end stop, or of the wheels' top speed, at which it coasts."
    )
    threshold: Annotated[float, ANGLE, POSITIVE] = setting(
        2 * DEG, "A larger error starts a slew; a smaller one is left to the feedback."
    )

    def is_direct(self, vehicle: Vehicle) -> bool:
        """It chooses the mode itself."""
        return True

    def resolved(self, vehicle: Vehicle) -> Controller:
        """K = 2 ω_n² I and D = 2 ζ ω_n I, (29). For the paper's satellite, ω_n is the paper's."""
        if self.inertia is None and self.inertia_scale is None:
            raise SettingError("inertia", "the slew is planned from a model: give its inertia")
        pairs = vehicle.driven
        assert isinstance(pairs, ScissoredPairs)
        model = np.array(self.inertia or self._rough_inertia() * np.eye(3))
        moments, torque = np.diag(model), pairs.wheel_authority().torque
        frequency = min(
            math.sqrt(torque / (moments.max() * LINEAR_RANGE)),
            0.1 / (vehicle.period + pairs.authority().lag),
        )
        damper = tuple((2.0 * DAMPING_RATIO * frequency * moments).tolist())
        return self._with_defaults(
            inertia=tuple(map(tuple, model.tolist())),
            kp=tuple((2.0 * frequency**2 * moments).tolist()),
            kd=damper,
            compensation=self.kd or damper,
        )

    def channels(self, vehicle: Vehicle) -> tuple[Channel, ...]:
        """In the order of the law's `signals`."""
        return (
            Channel(
                "slewing", NUMBER, "Phase of the slew", ("accelerating", "coasting", "braking")
            ),
            CMG_MODE,
            Channel("hand_over_error", ANGLE, "Error at the end of the last slew"),
        )

    def build(self, vehicle: Vehicle) -> SlewLaw:
        """The kernel."""
        assert self.compensation is not None
        return SlewLaw(
            dual_wheels(vehicle),
            self._feedback(vehicle),
            vec(self.compensation),
            self.back_off,
            self.coast_at,
            self.threshold,
            self.threshold / (FEWEST_PERIODS * vehicle.period) ** 2,
            np.zeros(MEMORY),
            np.zeros(SIGNALS),
        )
