"""The warnings of a scenario."""

import numpy as np

from attitude_control.gnc.config import FlightConfig
from attitude_control.gnc.controllers.base import Controller, ScaledController
from attitude_control.gnc.controllers.feedforward import UNSTATED_INERTIA
from attitude_control.gnc.modes.sun_spin import SunSpin
from attitude_control.gnc.plan import FlightPlan
from attitude_control.gnc.steering.ipacs.settings import Ipacs
from attitude_control.gnc.warnings import check_flight_plan
from attitude_control.math.vector import between
from attitude_control.models.geomagnetic import field_warnings
from attitude_control.settings.units import INERTIA
from attitude_lab.scenario.advice import check_suitability
from attitude_lab.scenario.drift import initial_drift_warnings
from attitude_lab.scenario.feasibility import check_feasibility
from attitude_lab.scenario.planning import check_plan_fits
from attitude_lab.scenario.slew_gain import check_slew_gain
from attitude_lab.scenario.stability import check_stability
from plant_sim.world import World

MOST_MISJUDGED = 3.05  # default gains bear a factor of three, however it was rounded
MOST_WOBBLE = 0.1  # rad between a spin's axis and its momentum
OWN_GAINS = ("kp", "k", "kd", "delta", "inertia", "coefficients")  # each makes the scale moot


def check_scenario(world: World, given: FlightConfig, flight: FlightPlan) -> list[str]:
    """What is allowed but likely to be a mistake."""
    return [
        *_about_the_world(world),
        *initial_drift_warnings(world),
        *(world.orbit.warnings() if world.orbit else ()),
        *(field_warnings(world.orbit) if world.orbit and world.needs_field else ()),
        *check_flight_plan(given, flight),
        *_about_the_scale(world, given.controller),
        *check_suitability(world, given, flight),
        *_about_the_store(flight),
        *_about_the_spin(world, flight),
        *check_stability(world, flight),
        *check_slew_gain(world, flight),
        *check_feasibility(world, flight),
        *check_plan_fits(world, flight),
    ]


def _about_the_world(world: World) -> list[str]:
    found = []
    low, middle, high = np.linalg.eigvalsh(world.spacecraft.inertia)
    if low + middle < high * (1 - 1e-9):
        found.append(
            f"spacecraft.inertia: {low:g} + {middle:g} < {high:g} breaks the triangle "
            "inequality, so no rigid body has these moments"
        )
    if abs(world.steps * world.period - world.duration) > 1e-6 * world.period:
        ending = world.steps * world.period
        found.append(f"duration: not a whole number of periods; the run ends at {ending:g} s")
    return found


def _about_the_store(flight: FlightPlan) -> list[str]:
    vscmgs = flight.vehicle.actuators.vscmgs
    if flight.power or not (isinstance(flight.steering, Ipacs) and vscmgs and vscmgs.has_losses()):
        return []
    cause = "nothing replaces the VSCMGs' losses, so they run down to steering.min_energy"
    return [f"power: {cause}: add a `power` profile that charges them, with `charge_to`"]


def _about_the_spin(world: World, flight: FlightPlan) -> list[str]:
    """A spin about an axis that is not principal takes a steady torque, ω × J ω."""
    found = []
    for name, mode in flight.modes.items():
        if isinstance(mode, SunSpin):
            axis = mode.axes()[0]
            if between(axis, world.spacecraft.body_inertia() @ axis) > MOST_WOBBLE:
                cause = "this is too far from a principal axis for torquers to hold a spin about it"
                hint = "pick a principal axis, or use `magnetic_lqr` and `sun` guidance"
                found.append(f"modes.{name}.axis: {cause}: {hint}")
    return found


def _about_the_scale(world: World, given: Controller | None) -> list[str]:
    """Gains that were left out suit `inertia_scale`, or without it the papers' spacecraft."""
    if not isinstance(given, ScaledController) or not given.built_in:
        return []
    if any(getattr(given, key, None) is not None for key in OWN_GAINS):
        return []
    low, _, high = np.linalg.eigvalsh(world.spacecraft.inertia)
    scale = given.inertia_scale or UNSTATED_INERTIA
    if low / MOST_MISJUDGED <= scale <= high * MOST_MISJUDGED:
        return []
    cause = f"the default gains suit about {INERTIA.show(scale)}"
    truth = f"this body has {INERTIA.show(low)} to {INERTIA.show(high)}"
    return [f"controller.inertia_scale: {cause}, but {truth}: set it within that range"]
