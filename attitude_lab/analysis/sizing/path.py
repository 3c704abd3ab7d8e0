"""The reference, and the disturbances that a spacecraft exactly on it would meet."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from attitude_control.gnc.guidance.base import Guidance, GuidanceLaw, GuidanceLink
from attitude_control.gnc.modes.pointing import own_guidance
from attitude_control.gnc.software import store_reference
from attitude_control.kernel import Array
from attitude_control.math.vector import store
from attitude_control.models.geomagnetic import FieldTable
from attitude_lab.results.disturbances import disturbance_meter, fill_in
from attitude_lab.results.layout import ATTITUDE, DISTURBANCES, RATE, TIME, disturbances_in
from attitude_lab.scenario.model import Scenario
from attitude_lab.simulation.run import BLOCK, NO_ROWS, compiler

MOST_SAMPLES, ORBIT_SAMPLES = 400_000, 720
ACCELERATION, FIELD, WIDTH = RATE + 3, RATE + 6, RATE + 9  # after the telemetry's first columns
ROUNDING = 1e-18  # rad/s², as of the gravity gradient about a principal axis
Spell = tuple[float, str]  # when a mode begins, and its name


class ReferencePath(NamedTuple):
    """One row for each sample. Vectors are in the reference's own axes unless named inertial."""

    time: Array
    attitude: Rotation
    rate: Array
    acceleration: Array
    inertial_field: Array
    torques: dict[str, Array]  # by the keys of `DISTURBANCES`; `total` is always there

    def impulse(self) -> Array:
        """The integral of the total disturbance, in inertial axes."""
        torque = self.attitude.apply(self.torques["total"])
        gained = 0.5 * (torque[1:] + torque[:-1]) * np.diff(self.time)[:, None]
        return np.vstack([np.zeros(3), np.cumsum(gained, axis=0)])


def follow(guide: GuidanceLaw, field: FieldTable, rows: Array) -> None:
    """Write the reference and the field after the time in each row. It can be compiled."""
    for k in range(len(rows)):
        store_reference(rows[k][ATTITUDE:], guide.step(rows[k, TIME]))
        store(rows[k], FIELD, field.at(rows[k, TIME]))


def path_of_run(scenario: Scenario, modes: Sequence[Spell]) -> ReferencePath:
    """Over the run, with the guidance of each mode for as long as that mode flew."""
    count = min(scenario.steps, MOST_SAMPLES) + 1
    return _path(scenario, np.linspace(0.0, scenario.steps * scenario.period, count), modes)


def path_of_one_orbit(scenario: Scenario, modes: Sequence[Spell]) -> ReferencePath:
    """For a run that is shorter than that: its last guidance simply goes on."""
    seconds = orbit_period(scenario)
    return _path(lengthened(scenario, seconds), np.linspace(0.0, seconds, ORBIT_SAMPLES + 1), modes)


def orbit_period(scenario: Scenario) -> float:
    """Infinite without an orbit."""
    return math.tau / scenario.orbit.elements().mean_motion if scenario.orbit else math.inf


def lengthened(scenario: Scenario, seconds: float) -> Scenario:
    """The scenario with an orbit whose tables reach at least this far."""
    if scenario.orbit is None or scenario.orbit.span >= seconds:
        return scenario
    return scenario.model_copy(
        update={"orbit": scenario.orbit.model_copy(update={"span": seconds})}
    )


def _path(scenario: Scenario, times: Array, modes: Sequence[Spell]) -> ReferencePath:
    link, compiled = compiler(print)
    meter = disturbance_meter(scenario, scenario.plant(), scenario.layout)
    own, rows = own_guidance(scenario.flight.modes), np.zeros((len(times), WIDTH))
    rows[:, TIME] = times
    spells: list[tuple[float, Guidance]] = [(0.0, scenario.flight.guidance)]
    spells += [(start, own.get(name, scenario.flight.guidance)) for start, name in modes if own]
    starts = np.searchsorted(times, [start for start, _ in spells]).tolist()
    for (_, guidance), start, end in zip(spells, starts, [*starts[1:], len(times)], strict=True):
        guide = link(guidance.build(scenario.orbit), GuidanceLink)
        compiled(follow, guide, meter.field, NO_ROWS)(guide, meter.field, rows[start:end])

    torques = {key: np.zeros((len(times), 3)) for key in disturbances_in(scenario)}
    for start in range(0, len(times) if torques else 0, BLOCK):
        known = rows[start : start + BLOCK, :ACCELERATION]
        block = np.zeros((len(known), len(scenario.layout.columns)))
        block[:, :ACCELERATION] = known
        if len(angles := scenario.actuators.joints().gimbal_angle):
            block[:, scenario.layout.select("gimbal_angle")[0]] = angles
        compiled(fill_in, meter, NO_ROWS)(meter, block)
        for key, values in torques.items():
            values[start : start + BLOCK] = block[
                :, scenario.layout.select(DISTURBANCES[key].name)[0]
            ]
    for values in torques.values():
        values[np.abs(values) < ROUNDING * np.trace(scenario.spacecraft.inertia)] = 0.0
    torques.setdefault("total", np.tile(scenario.environment.constant_torque, (len(times), 1)))
    attitude = Rotation.from_quat(np.roll(rows[:, ATTITUDE:RATE], -1, axis=1))
    motion = rows[:, RATE:ACCELERATION], rows[:, ACCELERATION:FIELD]
    return ReferencePath(times, attitude, *motion, rows[:, FIELD:], torques)
