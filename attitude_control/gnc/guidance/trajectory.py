"""Hold, spin and timed sequences: attitudes that turn at a constant rate from given times on."""

from collections.abc import Collection, Iterable
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import model_validator

from attitude_control.errors import SettingError
from attitude_control.gnc.guidance.base import Guidance, GuidanceLaw
from attitude_control.gnc.guidance.orbit_frame import InOrbitFrame
from attitude_control.kernel import Constant, kernel
from attitude_control.math.lookup import row_at
from attitude_control.math.quaternion import IDENTITY, Quat, from_rotation_vector, load_quat
from attitude_control.math.vector import ZERO, Vec3, load, vec
from attitude_control.models.orbit import Orbit, ephemeris
from attitude_control.settings.attitude import Attitude
from attitude_control.settings.fields import (
    ANY_CASE,
    NOT_NEGATIVE,
    REQUIRED,
    Settings,
    Vector,
    section,
    setting,
)
from attitude_control.settings.units import RATE, TIME
from attitude_control.signals import Reference

BEGINS, ATTITUDE, BODY_RATE, ACCELERATION = 0, 1, 5, 8  # where each starts in a row


@kernel
class Trajectory(NamedTuple):
    """R_d(t) = R_k exp(ω_k τ + ½ α_k τ²), with τ = t - t_k, from each time t_k to the next."""

    rows: Constant  # t_k, the quaternion of R_k, ω_k, α_k

    def step(self, time: float) -> Reference:
        """The reference at a time."""
        row = self.rows[row_at(self.rows, time)]
        rate, acceleration = load(row, BODY_RATE), load(row, ACCELERATION)
        elapsed = time - float(row[BEGINS])
        turned = from_rotation_vector((rate + acceleration * (0.5 * elapsed)) * elapsed)
        return Reference(
            load_quat(row, ATTITUDE) @ turned, rate + acceleration * elapsed, acceleration
        )


class Segment(NamedTuple):
    """The motion from a time on. The acceleration must be parallel to the rate."""

    time: float
    attitude: Quat
    rate: Vec3 = ZERO
    acceleration: Vec3 = ZERO


def trajectory_of(rows: Iterable[Segment]) -> Trajectory:
    """From segments in order."""
    return Trajectory(np.array([(time, q.w, *q.v, *rate, *push) for time, q, rate, push in rows]))


def holding(attitude: Quat) -> Trajectory:
    """A reference that stays at an attitude."""
    return trajectory_of([Segment(0.0, attitude)])


def check_names(key: str, named: Collection[str]) -> None:
    """Refuse a section that names nothing, or whose names could not stand in a dotted key."""
    if not named:
        raise SettingError(key, f"give at least one {key[:-1]}")
    for name in named:
        if "." in name:
            raise SettingError(key, f"{name!r} holds a dot, which parts keys: rename it")


def trajectory_of_legs(legs: Iterable[tuple[float, Quat | None, Vec3]]) -> Trajectory:
    """From (time, attitude, rate) in order. With no attitude, a leg goes on from the last."""
    rows = [(0.0, IDENTITY, ZERO)]
    for time, attitude, rate in legs:
        since, start, spin = rows[-1]
        rows.append((time, attitude or start @ from_rotation_vector(spin * (time - since)), rate))
    return trajectory_of(Segment(*row) for row in rows)


class FramedGuidance(Guidance):
    """Guidance whose attitudes are relative to a frame of the user's choice."""

    frame: Annotated[Literal["inertial", "orbit"], ANY_CASE] = setting(
        "inertial", "`orbit` has z toward nadir and y against the orbit normal."
    )

    def relative(self, orbit: Orbit | None) -> GuidanceLaw:
        """The kernel of the motion within the frame."""
        raise NotImplementedError

    def build(self, orbit: Orbit | None) -> GuidanceLaw:
        """The kernel."""
        if self.frame == "inertial":
            return self.relative(orbit)
        return InOrbitFrame(ephemeris(orbit, "frame"), self.relative(orbit))


class Hold(FramedGuidance):
    """Hold one attitude."""

    type: str = "hold"
    attitude: Attitude = section(Attitude, "The attitude to hold.")

    def relative(self, orbit: Orbit | None) -> Trajectory:
        """One leg at rest."""
        return trajectory_of_legs([(0.0, self.attitude.quat(), ZERO)])


class Spin(FramedGuidance):
    """Turn at a constant rate."""

    type: str = "spin"
    attitude: Attitude = section(Attitude, "The reference at t = 0.")
    rate: Annotated[Vector, RATE] = setting(
        REQUIRED, "The rate of the spin, in the reference's own axes."
    )

    def relative(self, orbit: Orbit | None) -> Trajectory:
        """One leg."""
        return trajectory_of_legs([(0.0, self.attitude.quat(), vec(self.rate))])


class Leg(Settings):
    """One step of a sequence."""

    at: Annotated[float, TIME, NOT_NEGATIVE] = setting(REQUIRED, "When the step starts.")
    attitude: Attitude | None = setting(
        None, "The attitude at which this step starts. Left out: where the step before it ended."
    )
    rate: Annotated[Vector, RATE] = setting((0.0, 0.0, 0.0), "Makes the step a ramp.")


class Sequence(FramedGuidance):
    """Holds and ramps, one after another. Before the first, the identity."""

    type: str = "sequence"
    steps: dict[str, Leg] = setting(REQUIRED, "The steps, under names of your choice.")

    @model_validator(mode="after")
    def _one_step_at_a_time(self) -> "Sequence":
        check_names("steps", self.steps)
        names: dict[float, str] = {}
        for name, leg in self.steps.items():
            if names.setdefault(leg.at, name) != name:
                raise SettingError(f"steps.{name}.at", f"'{names[leg.at]}' starts then too")
        return self

    def relative(self, orbit: Orbit | None) -> Trajectory:
        """The legs in the order of their times."""
        legs = sorted(self.steps.values(), key=lambda leg: leg.at)
        return trajectory_of_legs(
            (leg.at, leg.attitude.quat() if leg.attitude else None, vec(leg.rate)) for leg in legs
        )
