"""Whether a `substeps` that the user gave is too few for the motion, and what would suffice."""

import math
from collections.abc import Sequence

from attitude_control.math.vector import Vec3, vec
from attitude_control.signals import Joints
from plant_sim.stepping import FORCING_PHASE, drift, motion_frequency, steps_per_second
from plant_sim.world import World

KEY = "substeps:"  # begins each of these warnings
DRIFT_THAT_MATTERS = 0.005  # half of the 1 % that is promised, since `drift` is an estimate
ALIASED_PHASE = 2.5  # rad of a harmonic torque in one step, which misses its impulse by over 1 %


def frequency_at(world: World, time: float, rate: Vec3, joints: Joints) -> float:
    """The `motion_frequency` of the spacecraft in this state."""
    body, cluster = world.spacecraft, world.actuators.cluster()
    inertia = body.body_inertia() + body.inertia_changes().change(time)
    momentum = (inertia + cluster.inertia(joints)) @ rate + cluster.momentum(joints)
    return motion_frequency(inertia + cluster.carried_inertia(joints), momentum, rate)


def drift_warnings(world: World, frequencies: Sequence[float], seconds: float) -> list[str]:
    """The warning, if any, for motion frequencies that are spread evenly over a time."""
    if world.substeps is None or not frequencies:
        return []
    step, harmonics = world.period / world.substeps, world.environment.harmonic_torques.values()
    lost = sum(drift(each, step, seconds) for each in frequencies) / len(frequencies)
    forcing = max((each.frequency for each in harmonics), default=0.0)
    if lost > DRIFT_THAT_MATTERS:
        share = f"about {-100 * math.expm1(-lost):.2g} %" if lost < 3 else "all"
        harm = f"the integrator itself can damp out {share} of any nutation or tumble in this run"
    elif forcing * step > ALIASED_PHASE:
        harm = f"the integrator cannot follow the harmonic torque at {forcing:.3g} rad/s"
    else:
        return []
    rate = max(steps_per_second(max(frequencies), world.duration), forcing / FORCING_PHASE)
    needed = math.ceil(min(rate * world.period, 1e9))
    hint = f"leave the key out, or use substeps: {needed}"
    return [f"{KEY} with only {world.substeps} in a period, {harm}: {hint}"]


def superseded(warning: str) -> bool:
    """Whether a scenario's warning is the forecast, which a run replaces with what it saw."""
    return warning.startswith(KEY)


def initial_drift_warnings(world: World) -> list[str]:
    """The warning, if any, for a motion that goes on as it starts."""
    if world.substeps is None:
        return []
    first = frequency_at(world, 0.0, vec(world.spacecraft.rate), world.actuators.joints())
    return drift_warnings(world, [first], world.duration)
