"""An optimal slew that is ordered while the spacecraft flies, and planned from where it then is."""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from attitude_control.gnc.guidance.base import GuidanceLaw
from attitude_control.gnc.guidance.optimal.base import Planned
from attitude_control.gnc.guidance.optimal.problem import Leg, Problem
from attitude_control.gnc.guidance.optimal.refusals import check_cones
from attitude_control.gnc.guidance.optimal.stored import StoredPlan
from attitude_control.gnc.guidance.optimal.table import TIME, PlannedMotion, PlanTable
from attitude_control.gnc.guidance.slew.command import SlewCommand
from attitude_control.gnc.guidance.trajectory import holding
from attitude_control.math.quaternion import Quat, angle, conjugate
from attitude_control.math.vector import Vec3, norm
from attitude_control.models.vehicle import Vehicle
from attitude_control.signals import Joints

AT_REST = 0.02  # of the rate that a large slew reaches
PATIENCE = 10.0  # times the time of braking from that rate: a noisy gyro may never read rest
NOTICE = 3.5  # periods from a plan's announcement to its start, for it to reach the controller


class Order(NamedTuple):
    """All that the planner needs, in a form that can be sent to another process."""

    guidance: Planned  # gives the model, the reserve, the cones and the rate limit
    vehicle: Vehicle
    joints: Joints
    time: float
    start: Quat
    end: Quat

    def problem(self) -> Problem:
        """From rest to rest, with the order's time as t = 0."""
        craft, cones = self.guidance.craft(self.vehicle), self.guidance.cones(self.vehicle.orbit)
        return Problem(
            craft._replace(limits=craft.limits._replace(joints=self.joints)),
            holding(self.start).step,
            0.0,
            (Leg("slew", "attitude", holding(self.end).step, math.inf, "attitude"),),
            lambda time: cones(self.time + time),
            saves_energy=False,
            halts=False,
        )


class Solving(Protocol):
    """A plan that is being solved elsewhere."""

    def plan(self) -> StoredPlan | None:
        """None until it is ready. Raises `ValueError` if the order cannot be met."""

    def cancel(self) -> None:
        """Stop solving."""


class OptimalSlewCommand(SlewCommand):
    """It holds the present attitude until the body rests, has the slew planned, and flies it."""

    def __init__(
        self,
        attitude: Quat,
        max_rate: float,
        tolerance: float,
        guidance: Planned,
        vehicle: Vehicle,
        time: float,
        solve: Callable[[Order], Solving],
    ) -> None:
        """A `max_rate` of zero is that of the guidance. Raises `ValueError` for a bad order."""
        super().__init__(attitude, max_rate, 0.0, tolerance)
        changes = {"max_rate": max_rate or guidance.max_rate, "minimize": "time", "plan": None}
        self._guidance, self._vehicle = guidance.model_copy(update=changes), vehicle
        self._solve = solve
        self._solving: Solving | None = None
        self.table: PlanTable | None = None  # once it is planned
        self.warning = ""
        check_cones(guidance.cones(vehicle.orbit)(time), attitude, "there")
        craft = self._guidance.craft(vehicle)
        moment = float(np.trace(craft.inertia)) / 3.0
        push = min(craft.authority.torque / moment, 1.0)
        usual = min(craft.authority.momentum / moment, math.sqrt(push), craft.max_rate)
        self._still, self._patience = AT_REST * usual, PATIENCE * usual / push

    def _first_guide(self, time: float, measured: Quat) -> tuple[GuidanceLaw, float]:
        self._start = measured
        return holding(measured), math.inf

    def advance(self, time: float, measured: Quat, rate: Vec3, joints: Joints) -> PlanTable | None:
        """Take a sample, after `follow`. Gives the table at the one sample when it is new.

        Raises `ValueError` if the planner refuses the slew.
        """
        if self._solving is None:
            offset = angle(conjugate(self._start) @ measured)
            rests = norm(rate) <= self._still and offset <= self._tolerance
            if rests or self.elapsed > self._patience:
                ends = self._start, self._attitude
                self._solving = self._solve(
                    Order(self._guidance, self._vehicle, joints, time, *ends)
                )
        elif self.table is None and (plan := self._solving.plan()):
            rows = plan.table().rows.copy()
            rows[:, TIME] += time + NOTICE * self._vehicle.period
            self.table, self._rests = PlanTable(rows), float(rows[-1, TIME])
            self.warning = "".join(slew.warning or "" for slew in plan.slews.values())
            return self.table
        elif self.table and self.table.rows[0, TIME] <= time:
            self.guide = PlannedMotion(self.table, holding(self._attitude))
        return None

    def cancel(self) -> None:
        """Stop any planning."""
        if self._solving:
            self._solving.cancel()
