"""What every kind of planned guidance shares: the planner's settings, and the stored plan."""

import math
from collections.abc import Callable
from typing import Annotated, Literal

import numpy as np
from pydantic import model_validator

from attitude_control.errors import SettingError
from attitude_control.gnc.guidance.base import Guidance, GuidanceLaw
from attitude_control.gnc.guidance.optimal.cache import plan_for
from attitude_control.gnc.guidance.optimal.limits import limits_of
from attitude_control.gnc.guidance.optimal.problem import (
    COUPLING,
    FREQUENCY,
    Craft,
    Motion,
    Problem,
)
from attitude_control.gnc.guidance.optimal.stored import StoredPlan
from attitude_control.gnc.guidance.optimal.table import PlanTable
from attitude_control.gnc.guidance.slew.keep_out import Cone, KeepOut
from attitude_control.gnc.guidance.trajectory import check_names
from attitude_control.math.vector import unit, vec
from attitude_control.models.actuators.envelope import spin_axes
from attitude_control.models.orbit import Orbit, ephemeris
from attitude_control.models.orbit.renewal import TableRenewal
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings import units
from attitude_control.settings.attitude import Attitude
from attitude_control.settings.fields import (
    ANY_CASE,
    NOT_NEGATIVE,
    POSITIVE,
    REQUIRED,
    Direction,
    Inertia,
    Range,
    Settings,
    section,
    setting,
)
from attitude_control.signals import Reference


class QuietMode(Settings):
    """The planner's model of a flexible mode, with the keys of `spacecraft.flexible_modes`."""

    frequency: Annotated[float, units.FREQUENCY, POSITIVE] = setting(
        REQUIRED, "The mode's frequency with the body held still. Angular, or in Hz."
    )
    damping: Annotated[float, units.NUMBER, Range(0, 1)] = setting(
        0.005, "The mode's damping, as a share of critical damping."
    )
    axis: Annotated[Direction, units.NUMBER] = setting(
        REQUIRED, "The body axis about which the mode shakes the body."
    )
    inertia: Annotated[float, units.INERTIA, POSITIVE] = setting(
        REQUIRED, "The part of the inertia about that axis that swings in this mode."
    )

    def row(self) -> tuple[float, ...]:
        """As `Craft.modes` has it."""
        return (*unit(vec(self.axis)) * math.sqrt(self.inertia), self.frequency, self.damping)


class OtherCone(KeepOut):
    """One more cone that a body axis stays out of."""

    direction: Annotated[Direction | None, units.NUMBER] = setting(
        None, "The cone's centre, in inertial axes. Left out: the Sun."
    )


class Planned(Guidance):
    """Guidance whose slews are solved once, for the actuators, and then flown from a table."""

    start: Attitude = section(Attitude, "The reference at t = 0: give the spacecraft's own.")
    inertia: Annotated[Inertia, units.INERTIA] = setting(
        REQUIRED, "The planner's own model of `spacecraft.inertia`."
    )
    reserve: Annotated[float, units.NUMBER, Range(0, 0.9)] = setting(
        0.1, "The share of each of the actuators' limits that is left for feedback."
    )
    minimize: Annotated[Literal["time", "energy"], ANY_CASE] = setting(
        "time", "`energy` is the integral of the actuators' squared torques, in the time allowed."
    )
    max_rate: Annotated[float | None, units.RATE, POSITIVE] = setting(
        None, "Limit of the body's rate, in any direction."
    )
    keep_out: KeepOut | None = setting(None, "A cone round the Sun, which slews go round.")
    also_keep_out: dict[str, OtherCone] = setting({}, "More cones, under names of your choice.")
    flexible_modes: dict[str, QuietMode] = setting(
        {}, "Modes that each slew leaves at rest, under names of your choice."
    )
    rise_time: Annotated[float | None, units.TIME, NOT_NEGATIVE] = setting(
        None,
        "Smooths the slew: no torque or gimbal rate goes from zero to its limit in less time. "
        "Left out: the longest period of `flexible_modes`, or zero.",
    )
    plan: StoredPlan | None = setting(None, "The solved plan. Leave it out: the planner writes it.")

    @model_validator(mode="after")
    def _has_a_rigid_core(self) -> "Planned":
        for key in ("also_keep_out", "flexible_modes"):
            if named := getattr(self, key):
                check_names(key, named)
        couplings = self._modes()[:, COUPLING]
        core = np.array(self.inertia) - couplings.T @ couplings
        if self.flexible_modes and np.linalg.eigvalsh(core)[0] <= 1e-6 * np.trace(core):
            cause = "these swing more inertia than `inertia` has: lower theirs"
            raise SettingError("flexible_modes", cause)
        return self

    def problem(self, vehicle: Vehicle) -> Problem:
        """What is asked of the planner. Raises `SettingError` if it makes no sense."""
        raise NotImplementedError

    def resolved(self, vehicle: Vehicle) -> "Planned":
        """A copy with its `plan`. One that is stored is kept, if it answers this very request."""
        problem = self.problem(vehicle)
        fits = self.plan and self.plan.efforts == len(problem.craft.limits.effort)
        if self.plan and fits and self.plan.answers(problem.numbers()):
            return self
        return self.model_copy(update={"plan": plan_for(problem)})

    def table(self) -> PlanTable:
        """The kernel of the plan, for resolved settings."""
        assert self.plan is not None
        return self.plan.table()

    def guarded_axis(self) -> tuple[float, float, float] | None:
        """That of `keep_out`."""
        return self.keep_out.axis if self.keep_out else None

    def _modes(self) -> np.ndarray:
        return np.array([mode.row() for mode in self.flexible_modes.values()]).reshape(-1, 5)

    def craft(self, vehicle: Vehicle) -> Craft:
        """The planner's model of this vehicle."""
        limits, modes = limits_of(vehicle, self.reserve), self._modes()
        if (key := limits.missing()) and self.minimize == "time":
            raise SettingError("minimize", f"without a limit no time is least: give {key}")
        cluster, speeds = vehicle.driven_cluster(), limits.joints.wheel_speed
        if limits.gimbals and (limits.gimbals < 3 or not speeds[: len(cluster.wheels)].all()):
            raise SettingError("type", "this needs three gimbals or more, whose wheels all spin")
        if limits.kind == "wheels" and np.linalg.matrix_rank(spin_axes(cluster), tol=1e-3) < 3:
            raise SettingError("type", "this needs wheels that span three axes: add a wheel")
        rise_time = self.rise_time
        if rise_time is None:
            rise_time = math.tau / modes[:, FREQUENCY].min(initial=math.inf)
        authority, max_rate = vehicle.driven.authority(), self.max_rate or math.inf
        return Craft(np.array(self.inertia), modes, limits, authority, max_rate, float(rise_time))

    def cones(self, orbit: Orbit | None) -> Callable[[float], dict[str, Cone]]:
        """The cones at a time, by their keys."""
        given: dict[str, KeepOut] = {"keep_out": self.keep_out} if self.keep_out else {}
        given |= {f"also_keep_out.{name}": each for name, each in self.also_keep_out.items()}
        fixed = {key: getattr(each, "direction", None) for key, each in given.items()}
        suns = {key: ephemeris(orbit, key).sun for key in given if not fixed[key]}
        return lambda time: {
            key: each.cone(suns[key](time).value if key in suns else unit(vec(fixed[key] or 0.0)))
            for key, each in given.items()
        }


def motion_of(guide: GuidanceLaw, orbit: Orbit | None) -> Motion:
    """A kernel's reference at any time, even past the end of the run and of the orbit's table."""
    renewal = TableRenewal(orbit)

    def motion(time: float) -> Reference:
        nonlocal guide
        guide = renewal.covering(guide, time)
        return guide.step(time)

    return motion
