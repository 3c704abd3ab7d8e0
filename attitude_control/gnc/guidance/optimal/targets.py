"""Places on the ground, with an optimal slew from the tracking of each to that of the next."""

import math

import numpy as np

from attitude_control.errors import error_path
from attitude_control.gnc.guidance.optimal.base import Planned, motion_of
from attitude_control.gnc.guidance.optimal.problem import Leg, Problem
from attitude_control.gnc.guidance.optimal.table import ATTITUDE, PlannedMotion
from attitude_control.gnc.guidance.pointing import Aimed
from attitude_control.gnc.guidance.targets import Target, Tour
from attitude_control.gnc.guidance.trajectory import check_names, holding
from attitude_control.math.quaternion import load_quat
from attitude_control.models.orbit import Orbit, ephemeris
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import REQUIRED, setting


class OptimalTargets(Planned, Aimed):
    """As `ground_targets`, but each slew is optimal, and runs from one tracking into the next."""

    type: str = "optimal_targets"
    targets: dict[str, Target] = setting(
        REQUIRED,
        "The targets, under names of your choice. Each is tracked from when its slew arrives.",
    )

    def problem(self, vehicle: Vehicle) -> Problem:
        """One leg for each target, which must arrive by the target's `at`."""
        check_names("targets", self.targets)
        orbit, resting, legs = vehicle.orbit, holding(self.start.quat()), []
        for name, target in sorted(self.targets.items(), key=lambda named: named[1].at):
            key, until = f"targets.{name}", target.at + target.duration
            always = np.array([[-math.inf, math.inf, *target.place(orbit)]])
            tracking = motion_of(Tour(self._aim(), ephemeris(orbit), always, resting), orbit)
            with error_path(key):
                target.check_in_sight(orbit)
            legs.append(Leg(name, key, tracking, target.at, f"{key}.at", until))
        return Problem(
            self.craft(vehicle),
            resting.step,
            0.0,
            tuple(legs),
            self.cones(orbit),
            saves_energy=self.minimize == "energy",
            halts=True,
        )

    def build(self, orbit: Orbit | None) -> PlannedMotion:
        """The kernel, for resolved settings. After the last target it brakes to rest."""
        table = self.table()
        return PlannedMotion(table, holding(load_quat(table.rows[-1], ATTITUDE)))
