"""A solved plan as settings, which go wherever a resolved scenario goes: to nodes and into bags."""

from typing import Annotated

import numpy as np
from pydantic import model_validator

from attitude_control.errors import SettingError
from attitude_control.gnc.guidance.optimal.table import EFFORTS, TIME, PlanTable, is_sound
from attitude_control.settings import units
from attitude_control.settings.fields import REQUIRED, Numbers, Range, Settings, Whole, setting
from attitude_control.settings.memo import cache_by_identity

FORMAT = 1
Seconds = Annotated[float, units.TIME]
Times = Annotated[Numbers, units.TIME]
Values = Annotated[Numbers, units.NUMBER]


class PlannedSlew(Settings):
    """What the planner found for one slew."""

    begins: Seconds = setting(REQUIRED, "When the slew begins.")
    duration: Seconds = setting(REQUIRED, "How long it takes.")
    warning: str | None = setting(None, "How it falls short of the request.")
    tightest: str | None = setting(None, "The key of the limit that it would pay most to raise.")
    binding: dict[str, Times] = setting({}, "For each limit, the times from and to which it binds.")
    eigenaxis_times: Times = setting((), "The corners of the eigenaxis slew, from `begins` on.")
    eigenaxis_rates: Annotated[Numbers, units.RATE] = setting(
        (), "The rate of the eigenaxis slew at each of its times."
    )

    @model_validator(mode="after")
    def _is_in_pairs(self) -> "PlannedSlew":
        if len(self.eigenaxis_times) != len(self.eigenaxis_rates):
            raise SettingError("eigenaxis_rates", "give one for each of `eigenaxis_times`")
        if any(len(times) % 2 for times in self.binding.values()):
            raise SettingError("binding", "give the times in pairs")
        return self


class StoredPlan(Settings):
    """The planner writes this. It is solved again if the request or the actuators have changed."""

    format: Annotated[Whole, Range(1, FORMAT)] = setting(FORMAT, "Version of this layout.")
    problem: Values = setting(REQUIRED, "The numbers of the request that it answers.")
    slews: dict[str, PlannedSlew] = setting({}, "Each slew, by its name.")
    efforts: Annotated[Whole, Range(1, 1000)] = setting(
        REQUIRED, "How many wheel torques, gimbal rates or thruster torques it commands."
    )
    samples: Values = setting(
        REQUIRED,
        "Rows end to end, in SI: the time, the quaternion with w first, the rate, the "
        "acceleration, and for each effort its integral and its value.",
    )

    @model_validator(mode="after")
    def _is_a_table(self) -> "StoredPlan":
        is_whole = self.samples and len(self.samples) % (EFFORTS + 2 * self.efforts) == 0
        if is_whole and self.samples[TIME] == 0.0 and is_sound(self.table().rows):
            return self
        raise SettingError("samples", "these are damaged: delete `plan`, and it is solved again")

    @cache_by_identity
    def table(self) -> PlanTable:
        """The kernel of the samples."""
        return PlanTable(np.array(self.samples).reshape(-1, EFFORTS + 2 * self.efforts))

    def answers(self, problem: list[float]) -> bool:
        """Whether it was solved for these numbers, give or take rounding."""
        is_alike = len(problem) == len(self.problem)
        return is_alike and bool(np.allclose(problem, self.problem, rtol=1e-7, atol=1e-12))
