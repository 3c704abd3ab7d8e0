"""Runs a scenario in this process, compiled."""

import os
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from attitude_control.errors import AttitudeError, InputError
from attitude_control.gnc.state import Snapshot
from attitude_control.kernel import Array, unlinked
from attitude_control.signals import sample_time
from attitude_lab.results.disturbances import disturbance_meter, fill_in
from attitude_lab.results.summary import Ending
from attitude_lab.scenario.model import Scenario
from attitude_lab.simulation.loop import build_loop, build_sensors, fly, noise_sources
from plant_sim.deflections import deflections
from plant_sim.dynamics import Plant
from plant_sim.imperfect import ImperfectPlant
from plant_sim.world import divergence

if TYPE_CHECKING:
    from attitude_lab.flight_code.computer import StandIn

BLOCK = 8192  # steps between two looks at progress, interrupts and figures
NO_ROWS = np.zeros((0, 0))


class Simulation:
    """One run. `ending` is final once `blocks` is used up.

    Without `disturbances`, the columns of the disturbance torques are left at zero, to save time.
    With a `stand_in`, exported C or a board flies in place of the scenario's flight software.
    """

    def __init__(
        self, scenario: Scenario, disturbances: bool = True, stand_in: "StandIn | None" = None
    ) -> None:
        for key, component in (("controller", scenario.controller), ("power", scenario.power)):
            if component and component.type == "external" and not stand_in:
                raise InputError(f"{key}.type: `external` is a ROS node: use `attitude run`")
        self.scenario, self.ending = scenario, Ending()
        self._meters = disturbances and scenario.layout.has_disturbances
        self._interruption: BaseException | None = None
        self._link, self._compiled = compiler(self._fail)
        self._noises = noise_sources(scenario)
        self._draws = self._room_for_draws()
        self._stand_in, self._block = stand_in, (stand_in and stand_in.block) or BLOCK
        other = partial(stand_in.build, fail=self._fail) if stand_in else None
        self._loop = build_loop(scenario, self._draws, self._link, other)
        self._first = scenario, self._loop, self._draws
        self._start = Snapshot(self._loop.sensors, self._loop.software, self._loop.command)
        self._fly = self._compiled(fly, self._loop, 0, NO_ROWS)

    def _room_for_draws(self) -> list[Array]:
        longest = min(BLOCK, self.scenario.steps + 1)
        return [np.zeros((1 if noise.silent else longest, noise.width)) for noise in self._noises]

    def restart(self, scenario: Scenario, plant: Plant | ImperfectPlant) -> None:
        """Begin a run of a `revised` scenario in its fresh plant, and build only what differs."""
        first, loop, self._draws = self._first
        if scenario.sensors is not self.scenario.sensors or not all(n.silent for n in self._noises):
            self._noises = noise_sources(scenario)
        self.scenario, self.ending = scenario, Ending()
        self._start.restore()
        sensors = loop.sensors
        if scenario.sensors is not first.sensors:
            self._draws = self._room_for_draws()
            sensors = build_sensors(scenario, self._draws, self._link)
        software = scenario.flight.rebuild(first.flight, loop.software, self._link)
        earlier, modes = self._loop, deflections(scenario.spacecraft, plant)
        self._loop = loop._replace(
            plant=plant, sensors=sensors, software=software, deflections=modes
        )
        if type(self._loop.plant) is not type(earlier.plant):
            self._fly = self._compiled(fly, self._loop, 0, NO_ROWS)

    def stop(self, reason: str) -> None:
        """End the run after the block in hand."""
        self.ending.status, self.ending.reason = "aborted", reason

    def _fail(self, error: BaseException) -> None:
        """A user's law has raised. Its torque is NaN from now on, which ends the block."""
        self.stop(str(error) if isinstance(error, AttitudeError) else "interrupted")
        self._interruption = None if isinstance(error, AttitudeError) else error

    def blocks(self, table: Array | None = None) -> Iterator[Array]:
        """The telemetry: parts of `table`, or without one a buffer that each block overwrites."""
        scenario, done = self.scenario, 0
        total = scenario.steps + 1
        store = (
            np.empty((min(BLOCK, total), len(scenario.layout.columns))) if table is None else table
        )
        if self._meters:
            meter = disturbance_meter(scenario, self._loop.plant, scenario.layout)
            derive = self._compiled(fill_in, meter, NO_ROWS)
        while done < total and self.ending.status == "ok":
            rows = store[0 if table is None else done :][: min(self._block, total - done)]
            started = time.perf_counter()
            for noise, draws in zip(self._noises, self._draws, strict=True):
                noise.fill(draws[: len(rows)])
            filled, sound = self._fly(self._loop, done, rows)
            self.ending.loop_seconds += time.perf_counter() - started
            if self._interruption:
                raise self._interruption
            if self._stand_in and (failure := self._stand_in.failure()):
                self.stop(failure)
            if self._meters:
                derive(meter, rows[:filled])
            else:
                rows[:, scenario.layout.written :] = 0.0
            rows, spoilt = self._finite(rows[:filled])
            done += len(rows)
            if (spoilt or not sound) and done < total and self.ending.status == "ok":
                last, command = sample_time(max(done - 1, 0), scenario.period), self._loop.command
                self.ending.status = "diverged"
                self.ending.reason = divergence(last, command, spoilt if sound else "")
            yield rows
        if self._stand_in:
            self.ending.notes += self._stand_in.warnings()
        else:
            self.ending.software, self.ending.joints = self._loop.software, self._loop.plant.joints

    def _finite(self, rows: Array) -> tuple[Array, str]:
        """The rows before the first value that is not finite, and the name of its column."""
        if (finite := np.isfinite(rows)).all():
            return rows, ""
        row, column = np.argwhere(~finite)[0]
        return rows[:row], self.scenario.layout.columns[column]


def compiler(
    fail: Callable[[BaseException], None],
) -> tuple[Callable[..., Any], Callable[..., Any]]:
    """`link` and `compiled`; under NUMBA_DISABLE_JIT=1 both leave the source as it is."""
    if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
        return unlinked, lambda function, *_: function
    from attitude_control.compiler.jit.links import compiled, link

    return partial(link, fail=fail), compiled
