"""Whether a plan suits the true spacecraft: where it starts, and how wrong its model is."""

import numpy as np

from attitude_control.gnc.guidance.optimal.base import Planned
from attitude_control.gnc.plan import FlightPlan
from attitude_control.math.quaternion import angle, conjugate
from attitude_control.math.vector import norm, vec
from attitude_control.settings.units import ANGLE, DEG, RATE
from plant_sim.world import World

MOST_OFFSET = 1.0 * DEG  # from the plan's start, which feedback makes up within the reserve
MOST_RATE_OFFSET = 0.05  # of the rate in the middle of the first slew
ROUNDING = 0.005  # of the inertia


def heaviness(world: World, guidance: Planned) -> float:
    """The true inertia over the planner's model, about the axis where that is greatest."""
    ratios = np.linalg.solve(np.array(guidance.inertia), np.array(world.spacecraft.body_inertia()))
    return float(np.linalg.eigvals(ratios).real.max())


def check_plan_fits(world: World, flight: FlightPlan) -> list[str]:
    """A warning for each thing that leaves feedback more to do than the reserve allows."""
    guidance = flight.guidance
    if not (isinstance(guidance, Planned) and guidance.plan and guidance.plan.slews):
        return []
    body, found = world.spacecraft, []
    guide, first = guidance.build(flight.vehicle.orbit), next(iter(guidance.plan.slews.values()))
    start = guide.step(0.0)
    offset = angle(conjugate(start.attitude) @ body.attitude.quat())
    if offset > MOST_OFFSET and first.begins < first.duration:
        cause = f"the spacecraft starts {ANGLE.show(offset)} from the plan"
        hint = "set this key to the spacecraft's attitude, or begin the slew later"
        found.append(f"guidance.start: {cause}: {hint}")
    drift, usual = norm(vec(body.rate) - start.rate), guide.step(first.begins + first.duration / 2)
    if drift > MOST_RATE_OFFSET * norm(usual.rate) and not flight.modes:
        cause = f"the spacecraft's initial rate is {RATE.show(drift)} from the plan's"
        found.append(f"guidance: {cause}, so its momentum differs from what the plan assumes")
    heavier = heaviness(world, guidance)
    if guidance.minimize == "time" and heavier * (1.0 - guidance.reserve) > 1.0 + ROUNDING:
        cause = f"the true inertia is up to {heavier - 1:.0%} larger, so the slew may fall behind"
        found.append(f"guidance.inertia: {cause}: correct the model, or raise `reserve`")
    return found
