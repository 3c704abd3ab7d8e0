"""Where the solver starts: the rough sizes of a slew, its mesh, and several paths to try."""

import itertools
import math
from collections.abc import Iterator, Mapping

import numpy as np

from attitude_control.gnc.guidance.optimal.collocation import Path, Sizes
from attitude_control.gnc.guidance.optimal.eigenaxis import Capability
from attitude_control.gnc.guidance.optimal.model import Model
from attitude_control.gnc.guidance.optimal.problem import COUPLING, Craft, Motion
from attitude_control.gnc.guidance.slew.keep_out import PUSH_AXES, Cone
from attitude_control.gnc.guidance.slew.planner import eigenaxis
from attitude_control.kernel import Array
from attitude_control.math.quaternion import (
    Quat,
    conjugate,
    from_rotation_vector,
    to_rotation_vector,
    unrotate,
)
from attitude_control.math.vector import ZERO, Vec3, X, cross, dot, norm, unit, vec
from attitude_control.signals import Reference

END_INTERVAL = 0.05  # the first and the last interval, as a share of their neighbours
LONG_WAY = 2.6  # rad of turn from which the other way round is tried too
BULGE = 0.25  # of the turn: how far a guess swerves from the eigenaxis
# A symmetric guess at a symmetric problem leads to a saddle point. So the guesses swerve to sides
# that are no body axes, and wind round the eigenaxis by this share of their bulge.
ASKEW, TWIST = unit(Vec3(0.3, 0.8, 0.5)), 0.4
WHOLE_ENVELOPE = 0.65  # of the sum of their wheels' momenta, which gimbals can store


def sizes_of(
    craft: Craft, able: Capability, begins: float, start: Reference, arrival: Motion, fixed: float
) -> Sizes:
    """From a trapezoid about the eigenaxis. `fixed` is the duration, or zero if that is free."""
    limits, duration = craft.limits, fixed
    wheels = [limits.cluster.wheel(i) for i in range(len(limits.cluster.wheels))]
    spins = np.abs([w.spin_inertia for w in wheels] * limits.joints.wheel_speed)
    torques = np.ones(len(limits.effort))
    for i in range(limits.gimbals):
        torques[limits.wheels + i] = spins[[w.gimbal == i for w in wheels]].sum()
    for _ in range(3):
        end = arrival(begins + duration)
        axis, turn = eigenaxis(start.attitude, end.attitude)
        moving = norm(start.rate) + norm(end.rate)
        axis = axis if turn > 1e-9 else unit(end.rate - start.rate + X * 1e-12)
        swung = vec(np.dot(able.inertia, axis))
        push, rate = (
            1.0 / max(np.max(faces.dot(swung), initial=0.0), 1e-100)
            for faces in (able.torque_faces, able.momentum_faces)
        )
        if limits.gimbals and limits.kind != "scissored_pairs":
            rate, push = WHOLE_ENVELOPE * torques[limits.wheels :].sum() / norm(swung), 1.5 * push
        turn = max(turn, moving**2 / push, 0.1 * moving * fixed)
        rate = min(rate, craft.max_rate, math.sqrt(turn * push))
        ramp = rate / push + craft.rise_time + 2.0 * limits.lag.max()
        duration = fixed or turn / rate + ramp
    if fixed and turn / rate + ramp < 0.8 * fixed:
        rate, ramp = 1.5 * turn / fixed, 0.4 * fixed
    needed = norm(swung) * rate
    efforts = np.where(limits.effort > 0.0, limits.effort, math.inf)
    efforts = np.minimum(efforts, 2.0 * needed / ramp / torques)
    held = np.minimum(needed / torques, 4.0 * efforts * duration)
    held[len(held) - limits.gimbals :] = np.minimum(held[len(held) - limits.gimbals :], 1.0)
    return Sizes(duration, turn, min(ramp / duration, 0.5), efforts, held, torques)


def mesh_of(count: int, ramp: float) -> Array:
    """Nodes from 0 to 1. They crowd toward both ends if the slew coasts for most of its time."""
    ramp = max(ramp, 1e-4)
    near = np.unique(np.concatenate([np.linspace(0, 0.5, 200), np.linspace(0, ramp, 200)]))
    near = np.unique(np.concatenate([near, np.minimum(8.0 * near, 0.5)]))
    shares = np.concatenate([near, 1.0 - near[-2::-1]])
    crowding = 0.8 * max(1.0 - 3.0 * ramp, 0.0)
    weight = shares + crowding * (np.exp((shares - 1.0) / ramp) - np.exp(-shares / ramp))
    spans = np.array([0.0, END_INTERVAL, *[1.0] * (count - 2), END_INTERVAL]).cumsum()
    return np.asarray(np.interp(weight[0] + spans / spans[-1] * np.ptp(weight), weight, shares))


def guesses(
    model: Model,
    first: Array,
    ends: tuple[Quat, Quat],
    sizes: Sizes,
    mesh: Array,
    cones: Mapping[str, Cone],
) -> Iterator[Path]:
    """Paths that swerve from the eigenaxis to different sides, the most promising first."""
    axis, turn = eigenaxis(*ends)
    axis = axis if turn > 1e-9 else X
    ramp = sizes.ramp
    pace = np.minimum(np.minimum(mesh, 1.0 - mesh) / ramp, 1.0)
    progress = np.append(0.0, np.cumsum((pace[1:] + pace[:-1]) * np.diff(mesh)))
    progress /= progress[-1]

    def attitudes(whole: float, bulge: Vec3, twist: Vec3 = ZERO) -> list[Quat]:
        return [
            from_rotation_vector(bulge * math.sin(math.pi * s) + twist * math.sin(math.tau * s))
            @ ends[0]
            @ from_rotation_vector(axis * (whole * s))
            for s in progress.tolist()
        ]

    pointed = unrotate(conjugate(ends[0]), axis)
    across = unit(cross(pointed, ASKEW if abs(dot(pointed, ASKEW)) < 0.7 else X))
    sides = [across, cross(pointed, across), -across, cross(across, pointed)]
    ways = [(turn, side * (BULGE * turn)) for side in sides]
    if turn > LONG_WAY:
        ways.insert(2, (turn - math.tau, across * (BULGE * turn)))
    if not _is_clear(attitudes(turn, ZERO), cones):
        detours = [
            (whole, side * (0.25 * size))
            for size, whole in itertools.product(range(1, 11), (turn, turn - math.tau))
            for side in PUSH_AXES
        ]
        detours.sort(key=lambda way: math.hypot(way[0], 2.0 * norm(way[1])))
        clear = (way for way in detours if _is_clear(attitudes(*way), cones))
        ways = [*itertools.islice(_distinct(clear), 3), *ways]
    for number, way in enumerate(ways):
        twist = cross(pointed, way[1]) * (TWIST * (-1) ** number)
        random = np.random.default_rng(number)
        yield _path(model, first, attitudes(*way, twist), sizes, mesh, random)


def _is_clear(attitudes: list[Quat], cones: Mapping[str, Cone]) -> bool:
    return all(cone.clearance(each) >= cone.edge for cone in cones.values() for each in attitudes)


def _distinct(ways: Iterator[tuple[float, Vec3]]) -> Iterator[tuple[float, Vec3]]:
    """Those that swerve to another side than all before them."""
    taken: list[tuple[float, Vec3]] = []
    for whole, bulge in ways:
        if all(whole != other or dot(bulge, side) <= 0.0 for other, side in taken):
            taken.append((whole, bulge))
            yield whole, bulge


def _path(
    model: Model,
    first: Array,
    attitudes: list[Quat],
    sizes: Sizes,
    mesh: Array,
    random: np.random.Generator,
) -> Path:
    """States and efforts that roughly fly these attitudes. The solver makes them consistent."""
    craft, limits, times = model.craft, model.craft.limits, mesh * sizes.duration
    steps = [to_rotation_vector(conjugate(a) @ b) for a, b in itertools.pairwise(attitudes)]
    means = np.array(steps) / np.diff(times)[:, None]
    rates = np.vstack([ZERO, (means[1:] + means[:-1]) / 2, ZERO])
    gained = rates @ craft.whole_inertia()
    held = np.tile(first[model.held], (len(mesh), 1))
    if limits.kind == "thrusters":
        held += gained
    elif limits.gimbals:
        held[:, limits.wheels :] += _gimbal_turns(craft, held[0, limits.wheels :], -gained, random)
    else:
        axes = [limits.cluster.wheel(i).spin_axis for i in range(limits.wheels)]
        held -= gained @ np.linalg.pinv(np.array(axes) * (limits.effort > 0.0)[:, None])
    efforts = np.clip(np.gradient(held, times, axis=0), -limits.effort, limits.effort)
    modal = np.hstack([np.zeros((len(mesh), len(craft.modes))), rates @ craft.modes[:, COUPLING].T])
    quaternions = np.array([[q.w, *q.v] for q in attitudes])
    return Path(sizes.duration, mesh, np.hstack([quaternions, held, modal]), efforts)


def _gimbal_turns(craft: Craft, angles: Array, wanted: Array, random: np.random.Generator) -> Array:
    """Each gimbal turns its wheels toward the momentum that is wanted, some more than others."""
    limits, sizes = craft.limits, np.linalg.norm(wanted, axis=1)
    peak = wanted[sizes.argmax()]
    spins, acrosses = np.zeros((2, limits.gimbals, 3))
    for i in range(len(limits.cluster.wheels)):
        wheel = limits.cluster.wheel(i)
        if 0 <= wheel.gimbal < limits.gimbals:
            axes = wheel.axes(angles[wheel.gimbal])
            momentum = wheel.spin_inertia * limits.joints.wheel_speed[i]
            spins[wheel.gimbal] += np.multiply(momentum, tuple(axes.spin))
            acrosses[wheel.gimbal] += np.multiply(momentum, tuple(axes.transverse))
    toward = peak + random.normal(0.0, 0.25 * sizes.max(), (limits.gimbals, 3))
    turns = np.arctan2((acrosses * toward).sum(axis=1), (spins * toward).sum(axis=1))
    turns *= min(sizes.max() / np.linalg.norm(acrosses, axis=1).sum(), 0.8)
    turns = np.clip(angles + turns, -limits.angle, limits.angle) - angles
    return np.outer(sizes / max(sizes.max(), 1e-300), turns)
