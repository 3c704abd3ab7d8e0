"""The states of the flexible and slosh modes, as angles that have names."""

import re
from typing import NamedTuple

import numpy as np

from attitude_control.kernel import Array, Constant, kernel
from attitude_control.math.vector import Vec3, dot, load, norm
from attitude_control.settings.units import ANGLE, RATE
from attitude_control.signals import Channel
from plant_sim.dynamics import Plant
from plant_sim.imperfect import ImperfectPlant
from plant_sim.spacecraft import Spacecraft
from plant_sim.structure import (
    COUPLING,
    ETA,
    MODE_WIDTH,
    PSI,
    START,
    FlexibleMode,
    Modes,
    Slosh,
    modes_at_rest,
)


@kernel
class Deflections(NamedTuple):
    """Gives η / |δ| of each mode: the angle by which its swinging inertia is turned on the body."""

    modes: Modes  # those of the plant
    places: Constant  # of each of them among the names

    def write(self, row: Array, start: int, rate: Vec3) -> None:
        """Write every angle from a column on, and then every rate."""
        count = len(self.places)
        for i in range(count):
            coupling, state = load(self.modes.constants[i], COUPLING), self.modes.state[i]
            column = start + int(self.places[i])
            row[column] = state[START + ETA] / norm(coupling)
            row[column + count] = (state[START + PSI] - dot(coupling, rate)) / norm(coupling)


RIGID = Deflections(modes_at_rest(np.zeros((0, MODE_WIDTH)), Vec3(0.0, 0.0, 0.0)), np.zeros(0))


def named_modes(body: Spacecraft) -> dict[str, tuple[float, ...]]:
    """Each row of `Modes.constants` under a name that suits a column. A tank has two."""
    named: dict[str, tuple[float, ...]] = {}
    parts: list[tuple[str, FlexibleMode | Slosh]] = [*sorted(body.flexible_modes.items())]
    for key, part in [*parts, *sorted(body.slosh.items())]:
        rows = part.rows()
        for number, row in enumerate(rows, 1):
            name = re.sub(r"\W", "_", key) + (f"_{number}" if len(rows) > 1 else "")
            while name in named:
                name += "_"
            named[name] = row
    return named


def mode_names(body: Spacecraft) -> list[str]:
    """The names in the order in which the plant keeps the modes."""
    named = named_modes(body)
    return sorted(named, key=named.__getitem__)


def deflection_channels(body: Spacecraft) -> tuple[Channel, ...]:
    """The angles and the rates; nothing for a rigid body."""
    names = list(named_modes(body))
    kinds = (
        ("deflection", ANGLE, "Deflection of the flexible and slosh modes"),
        ("deflection_rate", RATE, "Rate of deflection"),
    )
    return tuple(
        Channel(stem, quantity, label, tuple(f"{stem}_{name}" for name in names))
        for stem, quantity, label in kinds
        if names
    )


def deflections(body: Spacecraft, plant: Plant | ImperfectPlant) -> Deflections:
    """The kernel that reads the modes of this body's plant."""
    if not (isinstance(plant, ImperfectPlant) and len(plant.modes.constants)):
        return RIGID
    names = list(named_modes(body))
    return Deflections(plant.modes, np.array([names.index(n) for n in mode_names(body)], float))
