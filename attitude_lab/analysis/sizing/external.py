"""Sizes thrusters and torquers, whether they point the spacecraft or dump its momentum."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.optimize import nnls

from attitude_control.kernel import Array
from attitude_control.models.actuators.thrusters import Thrusters
from attitude_control.models.actuators.torquers import Torquers
from attitude_control.settings import units
from attitude_control.settings.fields import each
from attitude_lab.analysis.sizing.demand import Demand
from attitude_lab.analysis.sizing.need import Need, by_direction, need_of_units
from attitude_lab.analysis.sizing.path import ReferencePath

RIDGE = 1e-4  # of a jet's torque: it makes the duties unique, and leaves the torque as it is
MOST_ROWS = 20_000


def secular_torque(demand: Demand) -> Array:
    """What dumping must give on average, in inertial axes."""
    return np.asarray(-demand.orbit_path.impulse()[-1] / demand.orbit_path.time[-1])


def thruster_needs(thrusters: Thrusters, torques: Array, seconds: Array) -> Iterator[Need]:
    """For these torques in body axes, each of which lasts so many seconds."""
    if not thrusters.positions:
        peaks, limits = np.abs(torques).max(axis=0), np.array(thrusters.limit())
        yield need_of_units(
            "thrusters.max_torque", units.TORQUE, limits, lambda on: peaks if on.all() else None
        )._replace(one_failed=None)
        yield Need(
            "thrusters.impulse",
            units.MOMENTUM,
            float(np.abs(torques).sum(axis=1) @ seconds),
            math.inf,
        )
        return
    jets, thrust = thrusters.jets().torques, each(thrusters, "thrust", len(thrusters.positions))
    torques, seconds = by_direction(torques, seconds)
    used: list[float] = []

    def thrusts(working: Any) -> Array | None:
        turning = _duties(jets[working], np.vstack([np.eye(3), -np.eye(3)]))
        duties = None if turning is None else _duties(jets[working], torques)
        used.append(math.inf if duties is None else seconds @ duties @ thrusters.flows()[working])
        return None if duties is None else np.asarray(duties.max(axis=0) * thrust[working])

    yield need_of_units("thrusters.thrust", units.FORCE, thrust, thrusts)
    tank = thrusters.propellant or math.inf
    yield Need("thrusters.propellant", units.MASS, float(used[0]), tank, float(max(used[1:])))


def _duties(jets: Array, torques: Array) -> Array | None:
    """The least duties that give each torque, or None if there are none for some torque."""
    matrix = np.vstack([jets.T, RIDGE * np.abs(jets).max() * np.eye(len(jets))])
    sizes, zeros = np.linalg.norm(torques, axis=1, keepdims=True), np.zeros(len(jets))
    directions = torques / np.maximum(sizes, 1e-300)
    duties = np.array([nnls(matrix, np.append(each, zeros), maxiter=500)[0] for each in directions])
    return None if np.abs(duties @ jets - directions).max() > 1e-3 else np.asarray(duties * sizes)


def dumping_dipole(torquers: Torquers, path: ReferencePath, mean_torque: Array) -> Need:
    """The dipoles of least mean square whose torque has this mean in inertial axes.

    They are m = b × λ on the coils that work, with the constant λ that meets the mean.
    """
    rows = slice(None, None, math.ceil(len(path.time) / MOST_ROWS))
    coils = path.attitude[rows].as_matrix().transpose(0, 2, 1)
    effects = np.cross(coils, path.inertial_field[rows][:, None])  # each coil's inertial torque

    def dipoles(working: Any) -> Array | None:
        gram = np.einsum("kci,kcj->ij", effects[:, working], effects[:, working]) / len(effects)
        if np.linalg.cond(gram) > 1e8:
            return None
        return np.asarray(
            np.abs(effects[:, working] @ np.linalg.solve(gram, mean_torque)).max(axis=0)
        )

    return need_of_units("torquers.max_dipole", units.DIPOLE, np.array(torquers.limit()), dipoles)


def pointing_dipole(torquers: Torquers, demand: Demand) -> Need:
    """For the part of the torque along the reference that lies across the field."""
    path = demand.path
    field = path.attitude.inv().apply(path.inertial_field)
    dipoles = np.cross(field, demand.outer_torque[: len(field)]) / (field**2).sum(axis=1)[:, None]
    peaks, limits = np.abs(dipoles).max(axis=0), np.array(torquers.limit())
    return need_of_units(
        "torquers.max_dipole", units.DIPOLE, limits, lambda on: peaks if on.all() else None
    )
