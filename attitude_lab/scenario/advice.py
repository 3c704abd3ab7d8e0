"""Whether the chosen law suits the actuators, and what would suit them better."""

from collections.abc import Iterator

import numpy as np

from attitude_control.gnc.config import FlightConfig
from attitude_control.gnc.controllers.base import Controller
from attitude_control.gnc.controllers.tuned import TunedController
from attitude_control.gnc.plan import FlightPlan
from attitude_control.models.actuators.envelope import spin_axes
from attitude_control.models.actuators.thrusters import PULSED
from attitude_control.settings.units import ANGLE, DEG, TORQUE
from attitude_lab.scenario.stability import linear_gains
from plant_sim.world import World

AUTO = "`controller.type: auto`"
MOST_STICKING = DEG  # the error that friction may cause: the level at which a run has settled


def check_suitability(world: World, given: FlightConfig, flight: FlightPlan) -> list[str]:
    """Warnings that name a better law. A paper's own case is meant to fly the paper's law."""
    if getattr(given, "paper", None):
        return []
    return [
        f"{key}: {text}"
        for key, law in flight.controllers.items()
        if isinstance(law, TunedController) and not law.is_direct(flight.vehicle)
        for text in _advice(world, flight, law, given.controller if key == "controller" else None)
    ]


def _advice(
    world: World, flight: FlightPlan, law: TunedController, as_given: Controller | None
) -> Iterator[str]:
    kind, actuators = world.actuator_type, world.actuators
    if kind == "torquers":
        cause = "on torquers alone takes many orbits, and often fails to capture a moving target"
        yield f"{law.type} {cause}: use {AUTO}, which plans with the field to come"
    elif kind == "thrusters":
        if actuators.thrusters and actuators.thrusters.mode in PULSED:
            cause = "answers every small error with a pulse, which wastes propellant"
            yield f"{law.type} {cause}: use {AUTO} with a `deadband`, such as 0.5 deg"
    elif kind == "wheels":
        yield from _about_wheels(world, flight, law)
    elif not law.slew and isinstance(as_given, TunedController) and as_given.lacks_main_gains():
        cause = "has no slew limiter here, and without one its default gains do badly on gimbals"
        yield f"{law.type} {cause}: use {AUTO}, or give `inertia_scale` and `slew: {{}}`"


def _about_wheels(world: World, flight: FlightPlan, law: TunedController) -> Iterator[str]:
    wheels = world.actuators.wheels
    assert wheels and flight.steering
    rank = np.linalg.matrix_rank(spin_axes(flight.vehicle.driven_cluster()), tol=1e-3)
    if rank == 1 and world.actuators.torquers:
        cause = "drives only the wheels, which leaves two axes uncontrolled"
        yield f"{law.type} {cause}: use {AUTO}, which steers those with the torquers"
    friction = wheels.friction.coulomb if wheels.friction and wheels.drive == "torque" else 0.0
    if friction and flight.steering.type != "friction_compensation":
        # When a wheel reverses, its friction steps by twice its size.
        spring = np.linalg.svd(linear_gains(law, flight.vehicle)[0], compute_uv=False)[-1]
        if 2.0 * friction > spring * MOST_STICKING > 0.0:
            error = ANGLE.show(float(f"{min(2.0 * friction / spring, np.pi):.2g}"))
            cause = f"friction of {TORQUE.show(friction)} can turn the body by up to {error}"
            better = f"use {AUTO}, or `steering.type: friction_compensation`"
            yield f"with these gains the wheels' {cause} when one of them reverses: {better}"
