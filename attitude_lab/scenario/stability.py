"""Whether a law's gains suit the period, the delays and the flexible modes of the true body."""

import math
from typing import cast

import numpy as np

from attitude_control.gnc.controllers.base import Controller, TorqueLaw
from attitude_control.gnc.controllers.pid import PidController
from attitude_control.gnc.plan import FlightPlan
from attitude_control.gnc.state import Snapshot
from attitude_control.kernel import Array
from attitude_control.math.quaternion import IDENTITY, from_rotation_vector
from attitude_control.math.vector import ZERO, Vec3, X, Y, Z, vec
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.units import TIME
from attitude_control.signals import Joints, Observation, Reference, idle_command
from attitude_lab.scenario.delayed_loop import Delay, DelayedLoop, Path
from plant_sim.sensors.base import Sensor
from plant_sim.world import World

NUDGE = 1e-9  # rad and rad/s: too little for any law to saturate
MARGIN = 0.75  # of the longest stable period or delay; nearer to it the loop rings for long


def check_stability(world: World, flight: FlightPlan) -> list[str]:
    """A warning for each torque law whose sampled loop is unstable at rest, or nearly so."""
    return [
        text if key == "controller" else f"{key.removesuffix('.controller')}: {text}"
        for key, law in flight.controllers.items()
        if law.built_in and not law.is_direct(flight.vehicle)
        for text in _check_law(world, flight, law)
    ]


def _check_law(world: World, flight: FlightPlan, law: Controller) -> list[str]:
    cluster, joints = world.actuators.cluster(), world.actuators.joints()
    inertia = np.array(world.spacecraft.body_inertia() + cluster.carried_inertia(joints))
    spring, damper = linear_gains(law, flight.vehicle)
    longest = longest_period(inertia, spring, damper)
    if world.period > MARGIN * longest:
        cause = f"the controller's gains, which are unstable at periods above {longest:.2g} s"
        hint = f"use {0.25 * longest:.2g} s or less, or lower the gains"
        return [f"period: {world.period:g} s is too long for {cause}: {hint}"]
    if math.isinf(longest) or world.actuator_type == "torquers":
        return []
    integral, filters = None, getattr(law, "torque_filter", None)
    if isinstance(law, PidController) and law.ki:
        integral = np.diag(vec(law.ki)) * law.error_per_angle
    modes = world.spacecraft.modes()
    loop = DelayedLoop(inertia, modes, spring, damper, world.period, integral, filters)
    return _delay_warnings(loop, loop_delays(world, flight), world.duration)


def loop_delays(world: World, flight: FlightPlan) -> list[Delay]:
    """What makes the loop late, longest first. A Kalman filter brings an attitude up to date."""
    found = [Delay("command_delay", "command", world.command_delay)]
    found += [
        Delay(f"actuators.{world.actuator_type}.gimbal_lag", "lag", world.driven.authority().lag)
    ]
    paths: dict[Path, Sensor] = {"rate": world.sensors.gyro}
    if flight.estimator is None or flight.estimator.type == "hold":
        paths["attitude"] = world.sensors.star_tracker
    for path, sensor in paths.items():
        held = 0.5 * ((sensor.period or world.period) - world.period)  # the mean age of a sample
        found += [Delay(f"sensors.{sensor.key}.delay", path, sensor.delay)]
        found += [Delay(f"sensors.{sensor.key}.period", path, held)]
    return sorted((each for each in found if each.seconds > 0), key=lambda each: -each.seconds)


def _delay_warnings(loop: DelayedLoop, delays: list[Delay], duration: float) -> list[str]:
    def is_stable(share: float) -> bool:
        """A motion that does not even grow e-fold within the run is no fault of it."""
        return loop.growth_rate(delays, share) * duration < 1.0

    is_plain = not (delays or len(loop.modes) or loop.filters) and loop.integral is None
    if is_plain or (is_stable(1.0) and (not delays or is_stable(1.0 / MARGIN))):
        return []
    if not is_stable(0.0):
        return [_about_the_law(loop, duration)]
    low, high = 0.0, 1.0 / MARGIN if is_stable(1.0) else 1.0
    for _ in range(10):
        middle = 0.5 * (low + high)
        low, high = (middle, high) if is_stable(middle) else (low, middle)
    longest, *others = delays
    also = "".join(f", with {TIME.show(each.seconds)} from {each.key}" for each in others)
    state = "nearly unstable" if low >= 1.0 else "unstable"
    cause = f"a delay of {TIME.show(longest.seconds)}{also}{',' * bool(also)}"
    hint = f"These gains tolerate {low:.0%} of that delay: shorten it, or lower the gains"
    return [f"{longest.key}: {cause} makes the loop {state}. {hint}"]


def _about_the_law(loop: DelayedLoop, duration: float) -> str:
    """What makes a loop unstable that has no delay but the period's."""
    if loop._replace(integral=None).growth_rate(()) * duration < 1.0:
        return "controller.ki: the integral term makes the loop unstable: lower it"
    if loop._replace(integral=None, filters=None).growth_rate(()) * duration < 1.0:
        hint = "raise their frequencies, narrow the notch, or lower the gains"
        return f"controller.torque_filter: the filters' lag makes the loop unstable: {hint}"
    cause = "these gains make a flexible or slosh mode unstable at this period"
    return f"controller: {cause}: lower the gains, shorten the period, or add a `torque_filter`"


def longest_period(inertia: Array, spring: Array, damper: Array) -> float:
    """Under a held torque, J θ̈ = -k θ - d θ̇ is stable for T < 2 J / d and T < 2 d / k.

    A law without damping is not stable at any period, so the period is not to blame for it.
    """
    if np.linalg.eigvalsh(damper + damper.T)[0] <= 0.0:
        return math.inf
    ratios = np.linalg.solve(inertia, damper), np.linalg.solve(damper, spring)
    return 2.0 / float(np.linalg.eigvals(ratios).real.max())


def linear_gains(controller: Controller, vehicle: Vehicle) -> tuple[Array, Array]:
    """The spring and the damper of a torque law at rest, before any filter, by nudging it."""
    joints = Joints(*map(np.zeros_like, vehicle.actuators.joints()))
    if getattr(controller, "torque_filter", None):
        controller = controller.model_copy(update={"torque_filter": None})
    law = cast(TorqueLaw, controller.build(vehicle))
    idle, fresh = idle_command(joints), Snapshot(law)

    def torque(angle: Vec3, rate: Vec3) -> Vec3:
        fresh.restore()  # since a step moves the estimates
        now = Observation(0.0, from_rotation_vector(angle), rate, ZERO, joints, idle, 0.0)
        return law.step(now, Reference(IDENTITY, ZERO, ZERO))

    nudges = [axis * NUDGE for axis in (X, Y, Z)]
    spring = np.transpose([torque(nudge, ZERO) for nudge in nudges])
    damper = np.transpose([torque(ZERO, nudge) for nudge in nudges])
    return -spring / NUDGE, -damper / NUDGE
