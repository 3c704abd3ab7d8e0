"""How much of the pointing error comes from each noise and each disturbance.

The run is flown again with one source taken out, and with the same flight software and the same
random draws. What the error loses is that source's part. This holds for any loop that is nearly
linear, and a run without any source shows whether it is.
"""

from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from pydantic import BaseModel

from attitude_control.kernel import Array
from attitude_control.math.quaternion import angle
from attitude_control.settings.attitude import Attitude
from attitude_lab.analysis.flight import Flight, fly
from attitude_lab.scenario.model import Scenario

FAINT = 1e-12  # what is left of a source: zero would change the kernels, and so compile them anew
REST = "rest"  # the error that is left without any source
# The dotted keys of each source. A star stands for every entry of a section.
SOURCES = {
    "gyro noise": ("sensors.gyro.noise", "sensors.gyro.angle_random_walk"),
    "gyro bias": ("sensors.gyro.bias",),
    "gyro drift": ("sensors.gyro.bias_walk", "sensors.gyro.bias_instability"),
    "gyro sinusoid": ("sensors.gyro.sinusoid.amplitude",),
    "gyro scale and alignment": ("sensors.gyro.scale_error", "sensors.gyro.misalignment"),
    "star tracker noise": ("sensors.star_tracker.noise",),
    "star tracker alignment": ("sensors.star_tracker.misalignment",),
    "Sun sensor noise": ("sensors.sun_sensor.noise", "sensors.sun_sensor.heads.*.noise"),
    "Sun sensor alignment": (
        "sensors.sun_sensor.misalignment",
        "sensors.sun_sensor.heads.*.misalignment",
    ),
    "magnetometer noise": ("sensors.magnetometer.noise",),
    "magnetometer bias and alignment": (
        "sensors.magnetometer.bias",
        "sensors.magnetometer.misalignment",
    ),
    "gravity gradient": ("environment.gravity_gradient",),
    "atmosphere": ("environment.atmosphere.density",),
    "solar pressure": ("environment.solar_pressure",),
    "residual dipole": ("spacecraft.residual_dipole",),
    "constant torque": ("environment.constant_torque",),
    "harmonic torques": ("environment.harmonic_torques.*.amplitude",),
    "air bearing": ("environment.air_bearing.offset", "environment.air_bearing.drag"),
    "wheel friction": ("actuators.*.friction.coulomb", "actuators.*.friction.viscous"),
    "wheel imbalance": ("actuators.*.imbalance.dynamic", "actuators.*.imbalance.static"),
}


class Budget(NamedTuple):
    """Each source's part of the error, over the steady part of the run."""

    parts: dict[str, Array]  # with `REST`
    error: Array
    mismatch: float  # what the parts do not add up to, as a share of the error's RMS

    def plain(self) -> dict[str, dict[str, float]]:
        """The RMS on each axis and in all, and the share of the mean square; the largest first.

        The share is the mean product of a part with the whole, so the shares add up to 1, and that
        of a source which offsets the others is negative.
        """
        whole = max(float(np.sum(self.error**2)), 1e-300)
        rows = {
            name: rms_by_axis(part) | {"share": float(np.sum(part * self.error)) / whole}
            for name, part in self.parts.items()
        }
        return dict(sorted(rows.items(), key=lambda row: -row[1]["total"]))


def rms_by_axis(errors: Array) -> dict[str, float]:
    """By the keys x, y, z and total."""
    squares = np.mean(errors**2, axis=0)
    return dict(
        zip(("x", "y", "z", "total"), np.sqrt([*squares, squares.sum()]).tolist(), strict=True)
    )


def sources_of(scenario: Scenario) -> list[str]:
    """The keys of `SOURCES` that a scenario has."""
    return [name for name in SOURCES if _without(scenario, [name]) is not scenario]


def pointing_budget(
    scenario: Scenario, flight: Flight, steady: slice, progress: Callable[[float], None]
) -> Budget | None:
    """None if a run without some source does not fly to the end."""
    names, error = sources_of(scenario), flight.error[steady]
    cases = [[name] for name in names] + ([names] if len(names) > 1 else [])
    left = []
    for done, removed in enumerate(cases, 1):
        other = fly(_without(scenario, removed))
        if other.ending.status != "ok":
            return None
        left.append(other.error[steady])
        progress(done / len(cases))
    parts = {name: error - rest for name, rest in zip(names, left, strict=False)}
    parts[REST] = left[-1] if left else error
    missed = np.linalg.norm(error - sum(parts.values())) / max(float(np.linalg.norm(error)), 1e-300)
    return Budget(parts, error, float(missed))


def _without(scenario: Scenario, names: list[str]) -> Scenario:
    """A copy keeps the resolved flight software, so a filter stays tuned as it was."""
    scenario.flight, scenario.layout  # noqa: B018 (each is worked out once, and then copied)
    keys = [key.split(".") for name in names for key in SOURCES[name]]
    return reduce(_faded, keys, scenario)


def _faded(value: Any, path: list[str]) -> Any:
    """With what is at the path all but gone. It is the very same value if there was nothing."""
    if value is None:
        return None
    if not path:
        if isinstance(value, Attitude):
            return Attitude() if angle(value.quat()) else value
        if not np.any(value):
            return value
        if value is True:
            return False
        return tuple(FAINT * each for each in value) if isinstance(value, tuple) else FAINT * value
    changed = {
        key: new
        for key, old in _entries(value, path[0])
        if (new := _faded(old, path[1:])) is not old
    }
    if not changed:
        return value
    return value.model_copy(update=changed) if isinstance(value, BaseModel) else value | changed


def _entries(section: Any, key: str) -> Iterator[tuple[str, Any]]:
    entries = vars(section) if isinstance(section, BaseModel) else section
    return ((name, value) for name, value in entries.items() if key in ("*", name))
