"""Faults on a timetable. Flight software is told of none of them."""

import math
from collections.abc import Iterable
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import model_validator

from attitude_control.errors import SettingError, error_path
from attitude_control.kernel import Constant, kernel
from attitude_control.math.vector import ZERO, Vec3, load, vec
from attitude_control.settings import units
from attitude_control.settings.fields import (
    ANY_CASE,
    NOT_NEGATIVE,
    POSITIVE,
    REQUIRED,
    Range,
    Settings,
    Whole,
    setting,
)

NEEDS = {
    "wheel_dead": ("wheel",),
    "wheel_drag": ("wheel", "torque"),
    "gimbal_stuck": ("gimbal",),
    "sensor_frozen": ("sensor",),
    "sensor_lost": ("sensor",),
    "bias_step": ("sensor", "bias"),
}
WHEEL_DEAD, WHEEL_DRAG, GIMBAL_STUCK, SENSOR_FROZEN, SENSOR_LOST, BIAS_STEP = range(len(NEEDS))
BIAS_KINDS = {"gyro": units.RATE, "magnetometer": units.FIELD}  # the others' is a rotation
Unit = Annotated[Whole | None, Range(1)]
TYPE, UNIT, BEGINS, ENDS, AMOUNT = range(5)  # in a row of `FaultTable`; the amount takes three


class Fault(Settings):
    """A failure of an actuator or a sensor, which is injected at a given time."""

    type: Annotated[
        Literal[
            "wheel_dead", "wheel_drag", "gimbal_stuck", "sensor_frozen", "sensor_lost", "bias_step"
        ],
        ANY_CASE,
    ] = setting(
        REQUIRED, "A dead wheel coasts. A frozen sensor repeats itself; a lost one is mute."
    )
    at: Annotated[float, units.TIME, NOT_NEGATIVE] = setting(0.0, "When the fault begins.")
    until: Annotated[float | None, units.TIME] = setting(None, "When it ends. Left out: never.")
    wheel: Unit = setting(None, "The wheel's number, counted from 1.")
    gimbal: Unit = setting(None, "The gimbal's number, counted from 1.")
    sensor: Annotated[
        Literal["gyro", "star_tracker", "sun_sensor", "magnetometer"] | None, ANY_CASE
    ] = setting(None, "The sensor that fails.")
    torque: Annotated[float | None, units.TORQUE, POSITIVE] = setting(
        None, "The friction torque that is added."
    )
    bias: Any = setting(
        None, "A vector added to a rate or a field, or a rotation vector for the other sensors."
    )

    @model_validator(mode="after")
    def _is_complete(self) -> "Fault":
        for key in ("wheel", "gimbal", "sensor", "torque", "bias"):
            if (key in NEEDS[self.type]) == (getattr(self, key) is None):
                raise SettingError(key, f"{self.type} takes {' and '.join(NEEDS[self.type])}")
        if self.until is not None and self.until <= self.at:
            raise SettingError("until", f"must be later than `at`, {self.at:g} s")
        with error_path("bias"):
            self.size()
        return self

    def size(self) -> Vec3:
        """The bias, or the drag on every axis, in SI."""
        if self.bias is None:
            return vec(self.torque or 0.0)
        bias = BIAS_KINDS.get(str(self.sensor), units.ANGLE).read(self.bias)
        if not isinstance(bias, tuple) or list(map(type, bias)) != [float] * 3:
            raise ValueError("expected a list of 3 numbers: write [x, y, z]")
        return vec(bias)


@kernel
class FaultTable(NamedTuple):
    """Rows of a fault's type, its unit's index, its start, its end and its size."""

    rows: Constant

    def size(self, fault: int, index: int, time: float) -> tuple[bool, Vec3]:
        """Whether a unit has a fault at this time, and the sum of the sizes."""
        found, total = False, ZERO
        for i in range(len(self.rows)):
            row = self.rows[i]
            is_due = row[BEGINS] <= time + 1e-10 < row[ENDS]
            if row[TYPE] == fault and row[UNIT] == index and is_due:
                found, total = True, total + load(row, AMOUNT)
        return found, total

    def holds(self, fault: int, index: int, time: float) -> bool:
        """Whether a unit has a fault at this time."""
        return self.size(fault, index, time)[0]


def fault_table(faults: Iterable[Fault], sensor: str | None = None) -> FaultTable:
    """The faults of one sensor, whose index is 0, or else those of the actuators."""
    rows = sorted(
        (
            list(NEEDS).index(fault.type),
            (fault.wheel or fault.gimbal or 1) - 1,
            fault.at,
            fault.until or math.inf,
            *fault.size(),
        )
        for fault in faults
        if fault.sensor == sensor
    )
    return FaultTable(np.array(rows, dtype=float).reshape(-1, 7))
