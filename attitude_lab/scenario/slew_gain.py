"""Whether the gain C of a near-minimum-time slew suits the true body."""

import numpy as np

from attitude_control.gnc.controllers.near_minimum_time import NearMinimumTime
from attitude_control.gnc.controllers.near_minimum_time.gain_bound import least_compensation
from attitude_control.gnc.plan import FlightPlan
from attitude_control.math.vector import vec
from attitude_lab.scenario.stability import MARGIN
from plant_sim.world import World


def check_slew_gain(world: World, flight: FlightPlan) -> list[str]:
    """C must be above Steyn's bound (24) for the fastest slew, and low enough for the period."""
    law = flight.controller
    if not isinstance(law, NearMinimumTime):
        return []
    assert law.compensation is not None and law.inertia is not None
    gain, model = np.array(vec(law.compensation)), np.diag(np.array(law.inertia))
    true = np.diag(np.array(world.spacecraft.body_inertia()))
    momentum = world.driven.authority().momentum
    fastest = momentum / model if np.isfinite(momentum) else np.zeros(3)
    least, most = least_compensation(true - model, fastest), MARGIN * 2.0 * true / world.period
    if (gain < least).any():
        cause = (
            f"Steyn's equation (24) needs more than {_listed(least)} for this error in `inertia`"
        )
    elif (gain > most).any():
        cause = f"a gain above {_listed(most)} makes the slew ring or diverge at this period"
    else:
        return []
    return [f"controller.compensation: {cause}: leave it out to use the value of `kd`"]


def _listed(gains: np.ndarray) -> str:
    return "[" + ", ".join(f"{gain:.3g}" for gain in gains) + "] N m s"
