"""An emulated testbed: motors on pseudo-terminals, and sensors on their drivers' topics."""

import math
import shutil
import time
from pathlib import Path
from typing import Annotated

import numpy as np
from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from attitude_control.drivers.base import DRIVERS, Driver
from attitude_control.drivers.sensors import Sources
from attitude_control.errors import AttitudeError
from attitude_control.ros.messages import Message, nanoseconds, put_state
from attitude_control.ros.node import BaseNode
from attitude_control.ros.publisher import StampedPublisher
from attitude_control.ros.topics import INERTIAL_FRAME
from attitude_control.settings.fields import REQUIRED, section, setting
from plant_sim.emulators.rig import Rig
from plant_sim.emulators.terminal import Terminal
from plant_sim.emulators.wiring import EMULATORS, Emulation, InjectedFault
from plant_sim.nodes._bench_sensors import BenchSensors
from plant_sim.sensors.base import Seed
from plant_sim.world import World

LEAD_SECONDS = 0.003


class BenchSettings(World):
    """The parameters of the bench node."""

    seed: Seed = setting(0, "Seed of the noise.")
    ports: str = setting(REQUIRED, "A new folder, for a link to each driver's pseudo-terminal.")
    drivers: dict[str, Annotated[Driver, DRIVERS]] = setting(
        REQUIRED, "The drivers' settings, as in the hardware file."
    )
    sources: Sources = setting(REQUIRED, "The hardware file's `sensors`.")
    emulated: Emulation = section(Emulation, "The emulation's settings, as in the hardware file.")


class BenchNode(BaseNode[BenchSettings]):
    """It tells how things really stand on `bench_truth` and `/diagnostics`, which no law reads."""

    name = "bench"
    model = BenchSettings

    def __init__(self) -> None:
        super().__init__()
        settings = self.settings
        buses = {name: EMULATORS[each.type](each) for name, each in settings.drivers.items()}
        for bus in buses.values() if settings.emulated.cold else ():
            bus.power_cycle()
        motors = [
            (unit, settings.emulated.mounted(unit.joint, settings.drivers[name].joints[unit.joint]))
            for name, bus in buses.items()
            for unit in bus.units
        ]
        self.rig = Rig(settings, motors)
        self.sensors = BenchSensors(self, settings, settings.sources, settings.seed)
        self.truth = StampedPublisher(self, "bench_truth", INERTIAL_FRAME)
        self.diagnostics = StampedPublisher(self, "/diagnostics")
        self.injected_faults = sorted(
            settings.emulated.faults.values(), key=lambda injected: -injected.at
        )
        self.start: float = math.inf
        self.listen("start", self.on_start)
        try:
            Path(settings.ports).mkdir(mode=0o700)
            self.terminals = [Terminal(bus, Path(settings.ports, n)) for n, bus in buses.items()]
        except OSError as error:
            raise AttitudeError(f"cannot make the pseudo-terminals: {error}") from None
        self.stamp, self.due_at = 0, 0.0  # of the latest sample, and of the next
        self.deadline, self.is_integrated = 0.0, False

    def on_start(self, message: Message) -> None:
        self.start = nanoseconds(message.stamp)

    def on_deadline(self) -> None:
        """Each period is integrated shortly before its end, so that its sample leaves on time."""
        period = self.settings.period
        if not self.stamp:
            self.stamp, self.due_at = time.time_ns() - round(period * 1e9), time.monotonic()
        if self.is_integrated:
            self.sample()
            self.due_at += period
        else:
            self.integrate()
        self.is_integrated = not self.is_integrated
        self.deadline = self.due_at - (0.0 if self.is_integrated else min(LEAD_SECONDS, period / 3))

    def integrate(self) -> None:
        rig, period = self.rig, self.settings.period
        # While the table is held nothing is lost by skipping samples that are overdue.
        skipped = int((time.monotonic() - self.due_at) / period) if self.start == math.inf else 0
        self.due_at += skipped * period
        self.stamp += (1 + skipped) * round(period * 1e9)
        with np.errstate(all="ignore"):
            rig.step()
        if rig.steps is None and self.stamp >= self.start:
            rig.release()
        while (
            rig.steps is not None
            and self.injected_faults
            and self.injected_faults[-1].at <= rig.time
        ):
            self.strike(self.injected_faults.pop())

    def sample(self) -> None:
        seconds = -self.settings.period if self.rig.steps is None else self.rig.time
        self.sensors.send(self.stamp, seconds, self.rig.truth())
        for terminal in self.terminals:
            terminal.tick()

    def strike(self, injected: InjectedFault) -> None:
        terminal, unit = next(
            (t, unit)
            for t in self.terminals
            for unit in t.bus.units
            if unit.joint == injected.joint
        )
        if injected.type == "unplugged":
            terminal.unplug()
        elif injected.type == "corrupt":
            terminal.bus.garbled = True
        elif injected.type == "overheated":
            with terminal.lock:
                unit.break_down()
        elif injected.type == "runaway":
            self.rig.runaways.add(unit.joint)
        elif injected.type == "stalled":
            self.rig.stalled.add(unit.joint)
        elif injected.type == "nan":
            self.sensors.gives_nan = True

    def housekeeping(self) -> None:
        put_state(self.truth.message, self.rig.truth())
        self.truth.send(self.stamp)
        states = [KeyValue(key=unit.joint, value=unit.state()) for unit, _ in self.rig.motors]
        name = self.get_fully_qualified_name()
        self.diagnostics.message.status = [
            DiagnosticStatus(name=name, message="emulated motors", values=states)
        ]
        self.diagnostics.send(self.stamp)

    def shutdown(self, reason: str) -> None:
        for terminal in self.terminals:
            terminal.unplug()
        shutil.rmtree(self.settings.ports, ignore_errors=True)


main = BenchNode.main
