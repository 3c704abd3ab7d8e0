"""Sizes wheels and gyroscopes, and the flywheels of IPACS."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from attitude_control.gnc.steering.ipacs.settings import USABLE_SHARE, Ipacs
from attitude_control.kernel import Array
from attitude_control.math.vector import ZERO
from attitude_control.models.actuators.bearings import Friction
from attitude_control.models.actuators.cluster import Cluster, Wheel, cluster_of
from attitude_control.models.actuators.envelope import MomentumEnvelope
from attitude_control.settings import units
from attitude_control.signals import Joints
from attitude_lab.analysis.sizing.demand import Demand
from attitude_lab.analysis.sizing.need import Need, by_direction, need_of_units
from attitude_lab.analysis.sizing.path import lengthened, orbit_period
from attitude_lab.analysis.sizing.planned import planned_needs
from attitude_lab.scenario.model import Scenario

POWER_SAMPLES = 4000


def turns_gimbals(scenario: Scenario) -> bool:
    """Whether the driven actuators make their torque as gyroscopes."""
    has_gimbals = len(scenario.vehicle.driven_cluster().gimbals) > 0
    return has_gimbals and getattr(scenario.driven, "has_cmg_mode", lambda: True)()


def wheels_of(cluster: Cluster) -> list[Wheel]:
    """Each wheel."""
    return [cluster.wheel(i) for i in range(len(cluster.wheels))]


def wheel_needs(scenario: Scenario, demand: Demand) -> Iterator[Need]:
    """Each wheel's share under the pseudo-inverse, with its friction and its first speed."""
    wheels, joints = wheels_of(scenario.vehicle.driven_cluster()), scenario.actuators.joints()
    first = np.array(
        [
            w.spin_inertia * s
            for w, s in zip(wheels, joints.wheel_speed, strict=False)
            if w.max_torque
        ]
    )
    wheels = [wheel for wheel in wheels if wheel.max_torque]
    axes = np.transpose([wheel.axes_at(joints).spin for wheel in wheels])
    inertia = np.array([wheel.spin_inertia for wheel in wheels])
    friction = getattr(scenario.driven, "friction", None) or Friction()
    plan = planned_needs(scenario, demand) if scenario.actuator_type == "wheels" else None

    def shared(vectors: Array, working: Any) -> Array:
        return np.asarray(vectors @ np.linalg.pinv(axes[:, working], 1e-3).T)

    def momenta(working: Any) -> Array | None:
        if _rank(axes[:, working]) < _rank(axes):
            return None
        idle = first - shared(axes @ first, working) if working.all() else 0.0  # which cancels
        held = np.abs(shared(demand.stored, working) + idle)
        if plan and working.all():
            held = np.maximum(held * plan.is_unplanned, plan.integrals)
        return np.asarray(held.max(axis=0))

    def torques(working: Any) -> Array | None:
        if (held := momenta(working)) is None:
            return None
        drag = friction.coulomb + friction.viscous * held / inertia[working]
        given = np.abs(shared(demand.inner_torque, working))
        if plan and working.all():
            given = np.maximum(given * plan.is_unplanned, plan.efforts)
        return np.asarray(given.max(axis=0) + drag)

    kind, most = scenario.actuator_type, np.array([(w.max_torque, w.max_speed) for w in wheels])
    yield need_of_units(f"{kind}.max_torque", units.TORQUE, most[:, 0], torques)
    yield need_of_units(f"{kind}.momentum", units.MOMENTUM, most[:, 1] * inertia, momenta)


def gyroscope_needs(scenario: Scenario, demand: Demand) -> Iterator[Need]:
    """The wheel momentum whose envelope holds the path, and the gimbal rate at the first angles."""
    cluster, joints = scenario.vehicle.driven_cluster(), scenario.actuators.joints()
    wheels, speeds = wheels_of(cluster), least_speeds(scenario)
    gimbals = [cluster.gimbal(i) for i in range(len(cluster.gimbals))]
    held = np.abs(speeds) * [wheel.spin_inertia for wheel in wheels]
    carried_by = np.array([wheel.gimbal for wheel in wheels])
    stored, torque = (
        by_direction(v, demand.seconds)[0] for v in (demand.stored, demand.inner_torque)
    )
    effects = np.zeros((len(gimbals), 3))
    for wheel, speed in zip(wheels, speeds, strict=True):
        effects[wheel.gimbal] += list(wheel.gimbal_effect(wheel.axes_at(joints), speed, ZERO))
    sizes = np.array([held[carried_by == i].min() for i in range(len(gimbals))])

    def momenta(working: Any) -> Array | None:
        if working.sum() < min(3, len(gimbals)):
            return None
        left = held * working[carried_by]
        envelope = MomentumEnvelope(cluster_of(wheels, gimbals), speeds)
        return np.asarray(
            sizes[working] * envelope.fill(stored, np.tile(left, (len(stored), 1))).max()
        )

    def rates(working: Any) -> Array | None:
        if _rank(effects[working]) < min(3, len(gimbals)):
            return None
        inverse = np.linalg.pinv(effects[working], 1e-6)
        if working.all() and (plan := planned_needs(scenario, demand)):
            unplanned = np.abs(demand.inner_torque @ inverse) * plan.is_unplanned
            return np.asarray(np.maximum(unplanned.max(axis=0), plan.efforts[-len(gimbals) :]))
        return np.asarray(np.abs(torque @ inverse).max(axis=0))

    kind, fastest = scenario.actuator_type, np.array([gimbal.max_rate for gimbal in gimbals])
    found = (
        [need_of_units(f"{kind}.momentum", units.MOMENTUM, sizes, momenta)] if sizes.all() else []
    )
    if rates(np.ones(len(gimbals), dtype=bool)) is not None:
        found.append(need_of_units(f"{kind}.max_gimbal_rate", units.RATE, fastest, rates))
    for need in found:  # a scissored pair that loses a wheel goes on as a reaction wheel
        yield need._replace(one_failed=None) if kind == "scissored_pairs" else need


def least_speeds(scenario: Scenario) -> Array:
    """Of the driven wheels: those of t = 0, or for flywheels those of an empty store."""
    cluster, steering = scenario.vehicle.driven_cluster(), scenario.flight.steering
    speeds = scenario.actuators.joints().wheel_speed[: len(cluster.wheels)]
    if not (scenario.flight.power and isinstance(steering, Ipacs) and steering.min_energy):
        return speeds
    inertia = sum(wheel.spin_inertia for wheel in wheels_of(cluster))
    return np.asarray(np.copysign(math.sqrt(2 * steering.min_energy / inertia), speeds))


def storage_needs(scenario: Scenario) -> Iterator[Need]:
    """What the deepest discharge of the power profile asks of the flywheels, without losses.

    It must fit between `steering.min_energy` and the usable share of the energy at full speed.
    """
    power, steering = scenario.flight.power, scenario.flight.steering
    if power is None or not isinstance(steering, Ipacs):
        return
    cycle = getattr(power, "repeat", None) or (
        orbit_period(scenario) if power.type == "orbit" else 0
    )
    seconds = max(scenario.duration, 2 * cycle)
    profile = power.build(lengthened(scenario, seconds).vehicle)
    empty = Joints(*map(np.zeros_like, scenario.actuators.joints()))  # so it never stops charging
    count = POWER_SAMPLES * min(math.ceil(seconds / (2 * cycle)) if cycle else 1, 10)
    times = (np.arange(count) + 0.5) * seconds / count
    watts = np.array([profile.step(time, empty) for time in times.tolist()])
    energy = np.cumsum([0.0, *watts]) * seconds / count
    drawn, floor = float((np.maximum.accumulate(energy) - energy).max()), steering.min_energy or 0.0
    wheels = wheels_of(scenario.vehicle.driven_cluster())
    inertia, fastest = min(w.spin_inertia for w in wheels), min(w.max_speed for w in wheels)
    full = min(getattr(power, "charge_to", None) or math.inf, steering.max_energy or math.inf)
    yield Need("vscmgs.energy", units.ENERGY, drawn, full - floor)

    def sized(key: str, kind: units.Quantity, had: float, needed: Any) -> Need:
        failed = needed(len(wheels) - 1) if len(wheels) > 3 else math.inf
        return Need(f"vscmgs.{key}", kind, needed(len(wheels)), had, failed)

    twice = 2 * (floor + drawn) / USABLE_SHARE  # Σ I Ω² at the speed limit
    yield sized("max_speed", units.SPEED, fastest, lambda n: math.sqrt(twice / (n * inertia)))
    if fastest < math.inf:
        yield sized("spin_inertia", units.INERTIA, inertia, lambda n: twice / (n * fastest**2))
    if floor:  # P = n × torque × Ω, at the speed of an empty store
        most, peak = min(wheel.max_torque for wheel in wheels), float(np.abs(watts).max())
        yield sized(
            "max_torque", units.TORQUE, most, lambda n: peak / math.sqrt(2 * floor * n / inertia)
        )


def _rank(vectors: Array) -> int:
    return int(np.linalg.matrix_rank(vectors, 1e-3 * np.abs(vectors).max())) if vectors.size else 0
