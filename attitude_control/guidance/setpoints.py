"""Attitudes at given times, from a CSV."""

from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, ValidationError, model_validator

from attitude_control.errors import SettingError
from attitude_control.guidance.planner import Guarded, Planner, eigenaxis
from attitude_control.guidance.timetable import FramedGuidance, Stretch, Timetable, stretches
from attitude_control.math.attitude import Attitude
from attitude_control.math.quaternion import IDENTITY, from_mrp, shortest, to_mrp
from attitude_control.math.vector import Vec3, vec
from attitude_control.orbit import Orbit
from attitude_control.settings import (
    ANY_CASE,
    NOT_NEGATIVE,
    POSITIVE,
    REQUIRED,
    Numbers,
    Range,
    problems,
    setting,
)
from attitude_control.tables import Table, in_place_of_file
from attitude_control.units import ACCELERATION, ANGLE, NUMBER, RATE, TIME


def _end_to_end(rows: Any) -> Any:
    if not isinstance(rows, tuple):
        return rows
    return tuple(n for row in rows for n in (row if isinstance(row, tuple) else (row,)))


def _attitudes(table: Table) -> list[Vec3]:
    """The MRPs of each row, from a quaternion or from yaw, pitch and roll."""
    forms: list[dict[str, Any]]
    if table.has("qw", "qx", "qy", "qz"):
        parts = zip(*(table.column([f"q{part}"], NUMBER) for part in "wxyz"), strict=True)
        forms = [{"quaternion": dict(zip("wxyz", row, strict=True))} for row in parts]
    elif table.has("yaw", "pitch", "roll"):
        angles = zip(*(table.column([n], ANGLE) for n in ("yaw", "pitch", "roll")), strict=True)
        forms = [{"euler": row, "sequence": "ZYX"} for row in angles]
    else:
        headings = "`qw`, `qx`, `qy` and `qz`, or `roll (deg)`, `pitch (deg)` and `yaw (deg)`"
        raise ValueError(f"{table.path}: expected columns headed {headings}")
    found = []
    for (line, _), form in zip(table.rows, forms, strict=True):
        try:
            found.append(to_mrp(shortest(Attitude.model_validate(form).quat())))
        except ValidationError as error:
            raise ValueError(f"{table.path}:{line}: {next(problems(error))[1]}") from None
    return found


def _mrps_and_times(path: Path) -> tuple[Any, list[float]]:
    table = Table(path)
    return _attitudes(table), table.times()


class Setpoints(Guarded, FramedGuidance):
    """A table of attitudes over time. Before the first, the identity; after the last, that one."""

    type: str = "setpoints"
    file: str | None = setting(
        None,
        "A CSV with `time` and either `qw`, `qx`, `qy`, `qz` or `yaw`, `pitch`, `roll` (turned in "
        "this order about body axes), for the next two keys.",
    )
    times: Annotated[Numbers, TIME, NOT_NEGATIVE] = setting(REQUIRED, "Of each set-point.")
    mrps: Annotated[Numbers, BeforeValidator(_end_to_end), NUMBER, Range(-1e9, 1e9)] = setting(
        REQUIRED, "Three modified Rodrigues parameters for each."
    )
    between: Annotated[Literal["hold", "ramp"], ANY_CASE] = setting(
        "hold", "`ramp` turns steadily from each set-point so as to reach the next on time."
    )
    max_rate: Annotated[float | None, RATE, POSITIVE] = setting(
        None, "With `hold`: makes each step an eigenaxis turn, which waits for the one before."
    )
    max_acceleration: Annotated[float | None, ACCELERATION, POSITIVE] = setting(
        None, "Of those turns."
    )

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, given: Any) -> Any:
        return in_place_of_file(given, ("mrps", "times"), _mrps_and_times)

    @model_validator(mode="after")
    def _fits_together(self) -> "Setpoints":
        if not self.times or len(self.mrps) != 3 * len(self.times):
            raise SettingError("mrps", "give three for each of `times`, and at least one time")
        if (np.diff(self.times) <= 0).any():
            raise SettingError("times", "the times must rise: sort them")
        for key in ("max_acceleration", "keep_out"):
            if getattr(self, key) and not self.max_rate:
                raise SettingError(key, "this needs `max_rate` beside it")
        if self.max_rate and self.between == "ramp":
            raise SettingError("max_rate", "a ramp's rate follows from the times: leave it out")
        return self

    def relative(self, orbit: Orbit | None) -> Timetable:
        """One stretch for each set-point, or several where the rate is limited."""
        attitudes = [from_mrp(vec(row)) for row in np.reshape(self.mrps, (-1, 3))]
        made, guard = [Stretch(0.0, IDENTITY)], self.guard(orbit, self.frame)
        for i, (time, attitude) in enumerate(zip(self.times, attitudes, strict=True)):
            last = made[-1]
            if self.max_rate:
                planner = Planner(self.max_rate, self.max_acceleration, guard)
                made += planner.slew(max(time, last.time), last.attitude, attitude)
                continue
            if self.between == "ramp" and i > 0:
                axis, turn = eigenaxis(last.attitude, attitude)
                made[-1] = last._replace(rate=axis * (turn / (time - last.time)))
            made.append(Stretch(time, attitude))
        return stretches(made)
