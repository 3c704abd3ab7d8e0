"""Power demand from a timetable, typed in or read from a CSV."""

import math
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import model_validator

from attitude_control.errors import SettingError
from attitude_control.gnc.power.base import Charger, ChargingPower
from attitude_control.kernel import Constant, kernel
from attitude_control.math.lookup import row_at
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import NOT_NEGATIVE, POSITIVE, REQUIRED, Numbers, setting
from attitude_control.settings.tables import Table, in_place_of_file
from attitude_control.settings.units import POWER, TIME
from attitude_control.signals import Joints

WATTS = 1  # in a row, after its time


@kernel
class TimedDemand(NamedTuple):
    """Each power holds from its time to the next."""

    rows: Constant  # a time in s, and the power in W from then on
    start: float
    repeat: float
    charger: Charger

    def step(self, time: float, joints: Joints) -> float:
        """The demand."""
        # The half nanosecond keeps a sample that falls on a change from rounding to before it.
        clock = (time + self.start + 5e-10) % self.repeat
        return self.charger.limited(float(self.rows[row_at(self.rows, clock), WATTS]), joints)


class PowerTimetable(ChargingPower):
    """Steps of power at given times; zero before the first."""

    type: str = "timetable"
    file: str | None = setting(
        None, "A CSV with columns `time` and `power`, for the next two keys."
    )
    times: Annotated[Numbers, TIME, NOT_NEGATIVE] = setting(REQUIRED, "When each step begins.")
    powers: Annotated[Numbers, POWER] = setting(REQUIRED, "Positive charges the wheels.")
    repeat: Annotated[float | None, TIME, POSITIVE] = setting(None, "Start again after this long.")
    start: Annotated[float, TIME, NOT_NEGATIVE] = setting(0.0, "The timetable's own time at t = 0.")

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, given: Any) -> Any:
        return in_place_of_file(given, ("powers", "times"), _powers_and_times)

    @model_validator(mode="after")
    def _is_in_order(self) -> "PowerTimetable":
        if not self.times or len(self.times) != len(self.powers):
            raise SettingError("powers", "give one power for each of `times`, and at least one")
        if (np.diff(self.times) <= 0).any():
            raise SettingError("times", "the times must rise: sort them")
        if self.repeat and self.repeat <= self.times[-1]:
            raise SettingError("repeat", f"the last step begins at {self.times[-1]:g} s: raise it")
        return self

    def build(self, vehicle: Vehicle) -> TimedDemand:
        """The kernel."""
        rows = np.array([(0.0, 0.0), *zip(self.times, self.powers, strict=True)])
        return TimedDemand(rows, self.start, self.repeat or math.inf, self._charger(vehicle))


def _powers_and_times(path: Path) -> tuple[list[float], list[float]]:
    table = Table(path)
    return table.column(("power", "power_demand", "demand", "p"), POWER, 1), table.times()
