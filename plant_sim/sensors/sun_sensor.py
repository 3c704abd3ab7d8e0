"""A Sun sensor, with one head or several."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import field_validator

from attitude_control.errors import SettingError
from attitude_control.kernel import Array, Constant, kernel
from attitude_control.math.quaternion import from_rotation_vector, load_quat, unrotate
from attitude_control.math.vector import ZERO, Vec3, dot, load, unit, vec
from attitude_control.settings.attitude import Attitude
from attitude_control.settings.fields import (
    NOT_NEGATIVE,
    REQUIRED,
    Direction,
    Range,
    Settings,
    section,
    setting,
)
from attitude_control.settings.units import ANGLE, NUMBER
from plant_sim.dynamics import Truth
from plant_sim.sensors.base import Sensor
from plant_sim.sensors.feed import DirectionFeed

HalfAngle = Range(0, math.pi, open_low=True)
MOUNTING, BORESIGHT, EDGE, NOISE = 0, 4, 7, 8  # in a head's row; EDGE is the half angle's cosine


@kernel
class SunSensorModel(NamedTuple):
    """reading = (M exp(noise))ᵀ s: a unit vector, or zero while no head has the Sun in view.

    Of the heads that see the Sun, the least noisy answers; of equals, the one that faces it best.
    """

    heads: Constant

    def measure(self, time: float, truth: Truth, draws: Array) -> Vec3:
        """One sample."""
        seen, noise, facing = ZERO, math.inf, -1.0
        for i in range(len(self.heads)):
            head = self.heads[i]
            sun = unrotate(load_quat(head, MOUNTING), truth.sun)
            cosine = dot(sun, load(head, BORESIGHT))
            better = head[NOISE] < noise or (head[NOISE] == noise and cosine > facing)
            if cosine >= head[EDGE] and better:
                seen, noise, facing = sun, float(head[NOISE]), cosine
        if math.isinf(noise):
            return ZERO
        return unrotate(from_rotation_vector(load(draws, 0) * noise), seen)


class SunSensorHead(Settings):
    """One of several Sun sensors."""

    boresight: Annotated[Direction, NUMBER] = setting(REQUIRED, "Centre of its view.")
    half_angle: Annotated[float | None, ANGLE, HalfAngle] = setting(
        None,
        "The angle from the boresight to the edge of its view. Left out: that of `sun_sensor`.",
    )
    noise: Annotated[float | None, ANGLE, NOT_NEGATIVE] = setting(
        None, "Standard deviation of a sample about each axis. Left out: that of `sun_sensor`."
    )
    misalignment: Attitude = section(
        Attitude, "Misalignment of this head, beyond that of `sun_sensor`."
    )


class SunSensor(Sensor):
    """A sensor of the Sun's direction. It sees nothing in eclipse."""

    key = "sun_sensor"
    behind_feed = DirectionFeed

    noise: Annotated[float, ANGLE, NOT_NEGATIVE] = setting(
        0.0, "Standard deviation of a sample about each axis."
    )
    boresight: Annotated[Direction, NUMBER] = setting(
        (0.0, 0.0, 1.0), "Centre of its view, if it has no `heads`."
    )
    half_angle: Annotated[float, ANGLE, HalfAngle] = setting(
        math.pi, "The angle from the boresight to the edge of its view. Left out: the whole sky."
    )
    heads: dict[str, SunSensorHead] = setting(
        {}, "Several sensors, each with its own view, under names of your choice or as a list."
    )

    @field_validator("heads", mode="before")
    @classmethod
    def _may_be_a_list(cls, given: Any) -> Any:
        return _numbered(given) if isinstance(given, list | tuple) else given

    def all_heads(self) -> list[SunSensorHead]:
        """With every key filled in. They go by name, since ROS parameters keep no order."""
        heads = [self.heads[name] for name in sorted(self.heads)]
        shared = {"half_angle": self.half_angle, "noise": self.noise}
        return [
            head.model_copy(update={k: v for k, v in shared.items() if getattr(head, k) is None})
            for head in heads or [SunSensorHead(boresight=self.boresight)]
        ]

    def random_errors(self) -> tuple[float | None, ...]:
        """Each head's noise."""
        return tuple(head.noise for head in self.all_heads())

    def build(self, period: float) -> SunSensorModel:
        """The kernel."""
        rows = []
        for head in self.all_heads():
            mounting = self.misalignment.quat() @ head.misalignment.quat()
            edge = math.cos(head.half_angle or math.pi) - 1e-12
            rows.append([mounting.w, *mounting.v, *unit(vec(head.boresight)), edge, head.noise])
        return SunSensorModel(np.array(rows))


def as_heads(sensors: Sequence[Any]) -> dict[str, Any]:
    """A list of Sun sensors as the settings of one with several heads. They are read together."""
    if not sensors or not all(isinstance(each, dict) for each in sensors):
        raise ValueError("expected sensors such as [{boresight: [1, 0, 0], half_angle: 60 deg}]")
    timing = {key: sensors[0].get(key) for key in ("period", "delay")}
    for key, value in timing.items():
        if any(each.get(key) != value for each in sensors):
            raise SettingError("", f"the Sun sensors are read together: give all the same {key}")
    heads = [{key: each[key] for key in each if key not in timing} for each in sensors]
    return {**timing, "heads": heads}


def _numbered(heads: Sequence[Any]) -> dict[str, Any]:
    return {str(place): head for place, head in enumerate(heads, 1)}
