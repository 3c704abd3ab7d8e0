"""The torque and the momentum that following the reference takes, by Euler's equation.

With H the whole spacecraft's momentum, wheels hold h = H - J ω and give the torque
J ω̇ + ω × H - d, where d is the disturbance. Thrusters give J ω̇ + ω × (J ω + h) - d.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from attitude_control.kernel import Array
from attitude_control.settings.units import DEG, TIME
from attitude_lab.analysis.sizing.path import (
    ReferencePath,
    Spell,
    orbit_period,
    path_of_one_orbit,
    path_of_run,
)
from attitude_lab.scenario.model import Scenario

LEAST_JUMP = 0.5 * DEG
SLEW_SAMPLES = 41


class Jump(NamedTuple):
    """A step of the reference, taken as a rest-to-rest eigenaxis turn at constant torque."""

    time: float
    start: Rotation
    turn: Array  # the rotation vector, in body axes
    seconds: float  # up to the next step, the expected settling time or the end of the run
    torque: float
    momentum: float


@dataclass(frozen=True)
class Demand:
    """Arrays have a row for each sample of the path, and then for each of the jumps' turns."""

    path: ReferencePath
    orbit_path: ReferencePath  # over whole orbits, or over the run if there is no orbit
    jumps: list[Jump]
    seconds: Array  # that each row stands for
    inner_torque: Array  # if wheels or gyroscopes give it
    outer_torque: Array  # if thrusters or torquers do
    stored: Array  # with the scenario's dumping, if it has any
    undumped: Array  # along the path alone
    secular: float | None  # N m s in one orbit
    cyclic: float | None  # N m s, the largest swing about the secular growth
    slew_torque: float  # the largest J ω̇ + ω × J ω of the reference
    slew_momentum: float  # the largest J ω


def demand_of(scenario: Scenario, modes: Sequence[Spell]) -> Demand:
    """Along the run's reference."""
    path, orbit = path_of_run(scenario, modes), orbit_period(scenario)
    whole = path_of_one_orbit(scenario, modes) if path.time[-1] < orbit < math.inf else path
    cluster, joints, body = (
        scenario.actuators.cluster(),
        scenario.actuators.joints(),
        scenario.spacecraft,
    )
    inertia = _inertias(scenario, path.time) + np.array(cluster.inertia(joints))
    spinning, speeding = (
        np.einsum("kij,kj->ki", inertia, each) for each in (path.rate, path.acceleration)
    )
    bias, first = np.array(cluster.momentum(joints)), _rotation(body.attitude.quat())
    start = first.apply(inertia[0] @ body.rate + bias)
    if any(mode.type == "bdot" for mode in scenario.flight.modes.values()):
        start = path.attitude[0].apply(bias)  # the tumble is shed before the wheels are used

    back, impulse = path.attitude.inv(), path.impulse()
    total = undumped = back.apply(start + impulse)
    trend, growth = _trend(whole, orbit)
    swing = whole.impulse() - trend
    swing -= swing.mean(axis=0)
    if dumping := scenario.flight.dumping:
        left = swing if whole is path else impulse - _at(path.time, whole.time, trend)
        total = back.apply(left) + dumping.bias
        total[0] = undumped[0]
    disturbance = path.torques["total"]
    parts = [
        (
            np.gradient(path.time),
            speeding + np.cross(path.rate, total) - disturbance,
            speeding + np.cross(path.rate, spinning + bias) - disturbance,
            total - spinning,
        )
    ]
    jumps = []
    for index, origin, turn, seconds in _steps(scenario, path, first):
        lever = inertia[index] @ turn
        size = float(np.linalg.norm(lever))
        jumps.append(
            Jump(path.time[index], origin, turn, seconds, 4 * size / seconds**2, 2 * size / seconds)
        )
        held = path.attitude[index].apply(total[index])
        parts.append(_turning(jumps[-1], lever, held, bias, disturbance[index]))
    lengths, inner, outer, stored = map(np.concatenate, zip(*parts, strict=True))
    has_orbit = scenario.orbit is not None
    return Demand(
        path,
        whole,
        jumps,
        lengths,
        inner,
        outer,
        stored,
        undumped=undumped - spinning,
        secular=growth if has_orbit else None,
        cyclic=largest(swing) if has_orbit else None,
        slew_torque=largest(speeding + np.cross(path.rate, spinning)),
        slew_momentum=largest(spinning),
    )


def largest(vectors: Array) -> float:
    """The greatest length among the rows."""
    return float(np.linalg.norm(vectors, axis=1).max())


def _rotation(quat: tuple[float, tuple[float, float, float]]) -> Rotation:
    return Rotation.from_quat([*quat[1], quat[0]])


def _inertias(scenario: Scenario, times: Array) -> Array:
    """The body's at each time, with its deployments."""
    body, changes = scenario.spacecraft, scenario.spacecraft.inertia_changes()
    ends = ((each.at, each.at + each.duration) for each in body.deployments.values())
    knots = np.unique([0.0, *(time for span in ends for time in np.linspace(*span, 21))])
    known = np.array([body.body_inertia() + changes.change(time) for time in knots.tolist()])
    return _at(times, knots, known.reshape(-1, 9)).reshape(-1, 3, 3)


def _at(times: Array, knots: Array, rows: Array) -> Array:
    return np.column_stack([np.interp(times, knots, column) for column in rows.T])


def _trend(path: ReferencePath, orbit: float) -> tuple[Array, float]:
    """The impulse drawn straight from each whole orbit to the next, and its mean growth in one."""
    cycle = min(orbit, path.time[-1])
    knots = cycle * np.arange(math.floor(path.time[-1] / cycle + 1e-9) + 1)
    reached = _at(knots, path.time, path.impulse())
    growth = float(np.linalg.norm(np.diff(reached, axis=0), axis=1).mean())
    beyond = np.vstack([reached, 2 * reached[-1] - reached[-2]])
    return _at(path.time, np.append(knots, knots[-1] + cycle), beyond), growth


def _steps(
    scenario: Scenario, path: ReferencePath, first: Rotation
) -> list[tuple[int, Rotation, Array, float]]:
    """Each step's sample, where it starts from, its rotation vector and the time that it has."""
    moved, spacing = path.attitude[:-1].inv() * path.attitude[1:], np.diff(path.time)[:, None]
    smooth = 0.5 * (path.rate[1:] + path.rate[:-1]) * spacing
    unexplained = (Rotation.from_rotvec(-smooth) * moved).magnitude()
    allowed = LEAST_JUMP + np.linalg.norm(np.diff(path.rate, axis=0) * spacing, axis=1)
    origins = {int(i) + 1: path.attitude[int(i)] for i in np.flatnonzero(unexplained > allowed)}
    if (first.inv() * path.attitude[0]).magnitude() > LEAST_JUMP:
        origins = {0: first} | origins
    settling = scenario.expect.get("settling_time")
    deadlines = [
        *path.time[list(origins)],
        path.time[-1],
        settling.limits(TIME)[1] if settling else 0.0,
    ]
    found = []
    for index, origin in origins.items():
        if later := [end - path.time[index] for end in deadlines if end > path.time[index]]:
            found.append(
                (index, origin, (origin.inv() * path.attitude[index]).as_rotvec(), min(later))
            )
    return found


def _turning(
    jump: Jump, lever: Array, held: Array, bias: Array, disturbance: Array
) -> tuple[Array, Array, Array, Array]:
    """The rows of a jump. `lever` is J times its rotation vector, and `held` is H, inertial."""
    share = np.linspace(0.0, 1.0, SLEW_SAMPLES)[:, None]
    done = np.where(share < 0.5, 2 * share**2, 1 - 2 * (1 - share) ** 2)
    pace = 4 * np.minimum(share, 1 - share) / jump.seconds
    total = (jump.start * Rotation.from_rotvec(done * jump.turn)).inv().apply(held)
    speeding = np.where(share < 0.5, 4.0, -4.0) / jump.seconds**2 * lever - disturbance
    rate, spinning = pace * jump.turn, pace * lever
    return (
        np.full(SLEW_SAMPLES, jump.seconds / SLEW_SAMPLES),
        speeding + np.cross(rate, total),
        speeding + np.cross(rate, spinning + bias),
        total - spinning,
    )
