"""Which drivers can be emulated, how they are plugged in, and what can be made to go wrong."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

from attitude_control.drivers.base import Driver, Joint
from attitude_control.settings.fields import (
    ANY_CASE,
    NOT_NEGATIVE,
    REQUIRED,
    Part,
    Settings,
    setting,
)
from attitude_control.settings.units import TIME
from plant_sim.emulators.base import Bus
from plant_sim.emulators.dynamixel import DynamixelEmulator
from plant_sim.emulators.odrive import OdriveEmulator

EMULATORS: dict[str, Callable[[Any], Bus]] = {
    "odrive": OdriveEmulator,
    "dynamixel": DynamixelEmulator,
}


class InjectedFault(Settings):
    """A fault of an emulated device. The scenario's `faults` also happen on the bench."""

    type: Annotated[
        Literal["unplugged", "corrupt", "overheated", "runaway", "stalled", "reversed", "nan"],
        ANY_CASE,
    ] = setting(REQUIRED, "The first two strike the joint's bus, and `nan` strikes the IMU.")
    at: Annotated[float, TIME, NOT_NEGATIVE] = setting(
        0.0, "When it happens. A motor is `reversed` from power-up."
    )
    joint: str = setting("wheel_1", "Whose motor or bus it strikes.")


class Emulation(Part):
    """The emulated bench."""

    faults: dict[str, InjectedFault] = setting(
        {}, "Faults of the emulated devices, under names of your choice."
    )
    cold: bool = setting(False, "Start the devices as just switched on, and not yet calibrated.")

    def mounted(self, name: str, joint: Joint) -> Joint:
        """A joint as it really is on the bench: against the file's `direction`, if `reversed`."""
        if any(fault.type == "reversed" and fault.joint == name for fault in self.faults.values()):
            return joint.model_copy(update={"direction": -joint.direction})
        return joint


def rewired(driver: Driver, port: Path) -> Driver:
    """The driver, on the pseudo-terminal of its emulator."""
    can = {"interface": "slcan", "channel": str(port)}
    return driver.model_copy(update=can if driver.type == "odrive" else {"port": str(port)})
