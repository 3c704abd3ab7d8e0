"""What every emulated bus provides. `now` is in seconds on any steady clock."""

from collections.abc import Sequence
from typing import Protocol

from attitude_control.drivers.base import SetPoint


class Unit:
    """One motor and its electronics. The bench moves its shaft."""

    def __init__(self, joint: str, address: int) -> None:
        self.joint, self.id = joint, address
        self.angle = self.speed = 0.0  # of the shaft, in SI
        self.holds_speed = True

    def drive(self) -> SetPoint | None:
        """What the motor is doing; nothing while it is not powered."""
        raise NotImplementedError

    def state(self) -> str:
        """`driven`, or why it is not: `off`, `watchdog` or `error`."""
        raise NotImplementedError

    def break_down(self) -> None:
        """Overheat, as the firmware would report it."""
        raise NotImplementedError


class Bus(Protocol):
    """The far end of a serial line. Each method gives the bytes that the devices send."""

    garbled: bool  # whether all that is sent from now on is corrupt

    @property
    def units(self) -> Sequence[Unit]:
        """The motors."""

    def power_cycle(self) -> None:
        """Forget all that the devices do not save, as when they have just been switched on."""

    def receive(self, data: bytes, now: float) -> bytes:
        """Take bytes from the host, in pieces of any size."""

    def tick(self, now: float) -> bytes:
        """Let time pass."""
