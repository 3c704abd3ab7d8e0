"""Attitudes at given times, from a CSV."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, model_validator
from transforms3d.euler import euler2quat

from attitude_control.errors import SettingError
from attitude_control.gnc.guidance.slew.planner import Guarded, Planner, eigenaxis
from attitude_control.gnc.guidance.trajectory import (
    FramedGuidance,
    Segment,
    Trajectory,
    trajectory_of,
)
from attitude_control.kernel import Array
from attitude_control.math.quaternion import IDENTITY, from_mrp
from attitude_control.math.vector import Vec3
from attitude_control.models.orbit import Orbit
from attitude_control.settings.attitude import ROUNDING
from attitude_control.settings.fields import (
    ANY_CASE,
    NOT_NEGATIVE,
    POSITIVE,
    REQUIRED,
    Numbers,
    Range,
    setting,
)
from attitude_control.settings.memo import cache_by_identity
from attitude_control.settings.tables import Table, in_place_of_file
from attitude_control.settings.units import ACCELERATION, ANGLE, NUMBER, RATE, TIME

EULER_NAMES = ("yaw", "pitch", "roll")
MOST_TURNS = 1000  # between two rows


def _end_to_end(rows: Any) -> Any:
    if not isinstance(rows, tuple):
        return rows
    return tuple(n for row in rows for n in (row if isinstance(row, tuple) else (row,)))


def _quaternions(table: Table, is_ramp: bool) -> tuple[Array, list[float]]:
    """Rows of w, x, y and z, from a quaternion or from yaw, pitch and roll, and their times."""
    if table.has("qw", "qx", "qy", "qz"):
        rows = np.transpose([table.column([f"q{part}"], NUMBER) for part in "wxyz"])
        lengths = np.linalg.norm(rows, axis=1)
        for i in np.flatnonzero(abs(lengths - 1) > ROUNDING):
            cause = f"a quaternion must have length 1, not {lengths[i]:g}: check its parts"
            raise ValueError(f"{table.place(table.rows[i][0])}: {cause}")
        return np.asarray(rows / lengths[:, None]), table.times()
    if table.has(*EULER_NAMES):
        angles, times = np.transpose([table.column([n], ANGLE) for n in EULER_NAMES]), table.times()
        if is_ramp:
            angles, times = _with_whole_turns(table, angles, times)
        return np.array([euler2quat(*row, axes="rzyx") for row in angles.tolist()]), times
    headings = "`qw`, `qx`, `qy` and `qz`, or `roll (deg)`, `pitch (deg)` and `yaw (deg)`"
    raise ValueError(f"{table.path}: expected columns headed {headings}")


def _with_whole_turns(table: Table, angles: Array, times: list[float]) -> tuple[Array, list[float]]:
    """Add rows wherever a ramp, which goes the short way, would skip a turn that was written.

    Only a column that spans more than a full turn is known to count turns, and not to wrap.
    """
    counts_turns = np.ptp(angles, axis=0) > 2 * np.pi + ROUNDING
    if not counts_turns.any():
        return angles, times
    angles = np.where(counts_turns, angles, np.unwrap(angles, axis=0))
    steps = np.abs(np.diff(angles[:, counts_turns], axis=0)).max(axis=1)
    finer = times[:1]
    for (line, _), start, end, step in zip(table.rows[1:], times, times[1:], steps, strict=False):
        if step > 2 * np.pi * MOST_TURNS:
            cause = f"more than {MOST_TURNS} turns since the row before: check the angles' unit"
            raise ValueError(f"{table.place(line)}: {cause}")
        pieces = int(np.ceil(step / (np.pi / 2))) if step > np.pi - ROUNDING else 1
        finer += np.linspace(start, end, pieces + 1)[1:].tolist()
    return np.transpose([np.interp(finer, times, column) for column in angles.T]), finer


def mrps_of(quaternions: Array) -> list[float]:
    """Rows of w, x, y and z as `mrps`: the short way round, so that none is infinite."""
    rows = quaternions * np.where(quaternions[:, :1] < 0, -1.0, 1.0)
    return list((rows[:, 1:] / (1.0 + rows[:, :1])).ravel().tolist())


def _mrps_and_times(path: Path, is_ramp: bool) -> tuple[list[float], list[float]]:
    quaternions, times = _quaternions(Table(path), is_ramp)
    return mrps_of(quaternions), times


class Setpoints(Guarded, FramedGuidance):
    """A table of attitudes over time. Before the first, the identity; after the last, that one."""

    type: str = "setpoints"
    file: str | None = setting(
        None,
        "A CSV with `time` and either `qw`, `qx`, `qy`, `qz` or `yaw`, `pitch`, `roll` (turned in "
        "this order about body axes), for the next two keys. Or any log, whose first attitude is "
        "at t = 0, and for which `between` is `ramp` unless it or `max_rate` is given.",
    )
    times: Annotated[Numbers, TIME, NOT_NEGATIVE] = setting(REQUIRED, "The time of each set-point.")
    mrps: Annotated[Numbers, BeforeValidator(_end_to_end), NUMBER, Range(-1e9, 1e9)] = setting(
        REQUIRED, "Three modified Rodrigues parameters for each."
    )
    between: Annotated[Literal["hold", "ramp"], ANY_CASE] = setting(
        "hold", "`ramp` turns steadily from each set-point so as to reach the next on time."
    )
    max_rate: Annotated[float | None, RATE, POSITIVE] = setting(
        None,
        "Rate limit. With `hold`, it makes each step an eigenaxis turn, which waits for the one "
        "before.",
    )
    max_acceleration: Annotated[float | None, ACCELERATION, POSITIVE] = setting(
        None, "Acceleration limit of those turns."
    )

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, given: Any) -> Any:
        is_ramp = isinstance(given, dict) and str(given.get("between")).strip().lower() == "ramp"
        return in_place_of_file(given, ("mrps", "times"), partial(_mrps_and_times, is_ramp=is_ramp))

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

    @cache_by_identity
    def relative(self, orbit: Orbit | None) -> Trajectory:
        """One segment for each set-point, or several where the rate is limited."""
        attitudes = [from_mrp(Vec3(*self.mrps[i : i + 3])) for i in range(0, len(self.mrps), 3)]
        made, guard = [Segment(0.0, IDENTITY)], self.guard(orbit, self.frame)
        for i, (time, attitude) in enumerate(zip(self.times, attitudes, strict=True)):
            last = made[-1]
            if self.max_rate:
                planner = Planner(self.max_rate, self.max_acceleration, guard)
                made += planner.slew(max(time, last.time), last.attitude, attitude)
                continue
            if self.between == "ramp" and i > 0:
                axis, turn = eigenaxis(last.attitude, attitude)
                made[-1] = last._replace(rate=axis * (turn / (time - last.time)))
            made.append(Segment(time, attitude))
        return trajectory_of(made)
