"""Gimbals on Dynamixel X-series servos, by Protocol 2.0."""

import math
import select
import struct
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated, Any, NamedTuple

from attitude_control.drivers.base import (
    DeviceError,
    DrivenMotor,
    Driver,
    Reading,
    SetPoint,
    Topics,
    flags,
)
from attitude_control.errors import SettingError
from attitude_control.kernel import clip
from attitude_control.settings.fields import POSITIVE, Whole, setting
from attitude_control.settings.units import RPM


class Register(NamedTuple):
    """An entry of the control table. No read may span a gap in it: that is an access error."""

    address: int
    layout: str


MODE, SPEED_LIMIT = Register(11, "<B"), Register(44, "<I")
TORQUE_ON, HARDWARE_ERROR, WATCHDOG = Register(64, "<B"), Register(70, "<B"), Register(98, "<b")
GOAL_SPEED, MOTION = Register(104, "<i"), Register(128, "<ii")  # present velocity and position
FIRMWARE, STATUS_RETURN, ACCELERATION = Register(6, "<B"), Register(68, "<B"), Register(108, "<I")

STATUS = "<4xBHxB"  # the start of an answer: id, length and error
SPEED_MODE, ANSWER_ALL, ALERT = 1, 2, 0x80
OLDEST_FIRMWARE = 38  # the first with a bus watchdog
SPEED_UNIT, ANGLE_UNIT, WATCHDOG_UNIT = 0.229 * RPM, math.tau / 4096, 0.02
LONGEST_WATCHDOG = 127 * WATCHDOG_UNIT
HEALTH_SECONDS = 0.1
BAUD_RATES = (9600, 57_600, 115_200, 1_000_000, 2_000_000, 3_000_000, 4_000_000)
REFUSALS = {2: "unknown instruction", 4: "out of range", 5: "wrong length", 7: "access error"}
ERRORS = {
    0x01: "input voltage out of range",
    0x04: "overheating",
    0x08: "encoder fault",
    0x10: "electrical shock",
    0x20: "overload",
}


class Dynamixel(Driver):
    """Servos on one serial bus, in velocity mode."""

    moves = ("gimbal",)
    highest_id = 252

    type: str = "dynamixel"
    port: str = setting("/dev/ttyUSB0", "The port of the serial adapter.")
    baud_rate: Annotated[Whole, POSITIVE] = setting(57_600, "The baud rate, as set in the servos.")

    def check(self, motors: Sequence[DrivenMotor], period: float) -> None:
        """The wire carries only so much, and the watchdog register holds only so much."""
        if self.baud_rate not in BAUD_RATES:
            raise SettingError("baud_rate", f"choose from {', '.join(map(str, BAUD_RATES))}")
        # A write and a read of 14 bytes each, and 25 bytes for each servo, at 10 bits a byte.
        if (28 + 25 * len(motors)) * 10 / self.baud_rate > period:
            cause = f"too slow for {len(motors)} servos every {period:g} s"
            raise SettingError("baud_rate", f"{cause}: raise it, in the servos and in this file")
        if (self.timeout or 0) > LONGEST_WATCHDOG:
            cause = f"a servo's watchdog allows at most {LONGEST_WATCHDOG:g} s: shorten it"
            raise SettingError("timeout", cause)

    def open(self, motors: Sequence[DrivenMotor], topics: Topics) -> "ServoBus":
        """Connect, and put each servo in velocity mode, at rest."""
        device = ServoBus(self, motors)
        try:
            device.prepare()
        except DeviceError:
            device.close()
            raise
        return device


class ServoBus:
    """One read and one write a period serve all the servos."""

    def __init__(self, settings: Dynamixel, motors: Sequence[DrivenMotor]) -> None:
        import dynamixel_sdk as sdk

        class Port(sdk.PortHandler):
            """Sleeps where the SDK would spin, and allows for a busy computer."""

            def readPort(self, length: int) -> Any:
                select.select([self.ser], [], [], 0.005)
                return super().readPort(length)

            def setPacketTimeout(self, length: int) -> None:
                super().setPacketTimeout(length)
                self.setPacketTimeoutMillis(max(self.packet_timeout, 500 * settings.patience))

        self.settings, self.motors, self.sdk = settings, motors, sdk
        self.port, self.protocol = Port(settings.port), sdk.PacketHandler(2.0)
        self.enabled, self.health_due = False, 0.0
        self.quiet_seconds = 500 * len(motors) / settings.baud_rate  # 50 bytes from each
        self.limits: list[int] = []
        self.owed = [0.0] * len(motors)  # what rounding has left out of each speed so far
        if not self.port.setBaudRate(settings.baud_rate):  # which opens the port
            raise DeviceError(f"{settings.baud_rate} is not a baud rate that the servos have")
        with suppress(ValueError):  # from a port that has no such mode
            self.port.ser.set_low_latency_mode(True)  # else an FTDI adapter holds answers for 16 ms

    def _put(self, register: Register, values: Sequence[int] | int) -> None:
        values = [values] * len(self.motors) if isinstance(values, int) else values
        data = b"".join(
            bytes([motor.id]) + struct.pack(register.layout, value)
            for motor, value in zip(self.motors, values, strict=True)
        )
        size, self.port.is_using = struct.calcsize(register.layout), False
        if self.protocol.syncWriteTxOnly(self.port, register.address, size, list(data), len(data)):
            raise DeviceError(f"{self.settings.port} does not accept data: check the adapter")

    def _get(self, register: Register) -> list[tuple[int, ...]]:
        """Each servo's values. One bad answer is put down to noise; a second is a fault."""
        try:
            return self._ask(register)
        except DeviceError:
            time.sleep(self.quiet_seconds)  # one wire carries both ways: let the others finish
            return self._ask(register)

    def _ask(self, register: Register) -> list[tuple[int, ...]]:
        size, ids, found = struct.calcsize(register.layout), [m.id for m in self.motors], []
        self.port.is_using = False
        self.protocol.syncReadTx(self.port, register.address, size, ids, len(ids), False)
        for motor in self.motors:
            who = f"{motor.joint} (id {motor.id})"
            data, result, error = self._answer(motor.id, size)
            if result == self.sdk.COMM_RX_TIMEOUT:
                raise DeviceError(f"{who} is silent: is it unplugged, or at another baud rate?")
            if refusal := REFUSALS.get(error & ~ALERT):
                hint = "this driver needs a servo of the X series, other than the XL-320"
                raise DeviceError(f"{who} refuses address {register.address} ({refusal}): {hint}")
            if result or error & ~ALERT:
                raise DeviceError(f"{who} sends corrupt packets: check the wiring and the ids")
            found.append(struct.unpack(register.layout, data))
            if error & ALERT and register != HARDWARE_ERROR:
                (bits,) = self._get(HARDWARE_ERROR)[ids.index(motor.id)]
                hint = "remove the cause, and reboot the servo"
                raise DeviceError(f"{who} reports {flags(bits, ERRORS)}: {hint}")
        return found

    def _answer(self, address: int, size: int) -> tuple[bytes, int, int]:
        """As the SDK's `readRx`, which would take a late answer of another size for this one."""
        while True:
            packet, result = self.protocol.rxPacket(self.port, False)
            if result:
                return b"", result, 0
            sender, length, error = struct.unpack_from(STATUS, bytes(packet))
            if sender == address and (length == size + 4 or error & ~ALERT):
                return bytes(packet[struct.calcsize(STATUS) :][:size]), result, error

    def prepare(self) -> None:
        """The mode is written only if it differs: it is in EEPROM, and needs the torque off."""
        self._put(ACCELERATION, 0)  # no ramp, which would lag the law and delay a stop
        self.disable()
        self._put(STATUS_RETURN, ANSWER_ALL)
        for motor, (version,) in zip(self.motors, self._get(FIRMWARE), strict=True):
            if version < OLDEST_FIRMWARE:
                raise DeviceError(
                    f"{motor.joint} (id {motor.id}) has firmware {version}, which has no bus "
                    f"watchdog: update it to {OLDEST_FIRMWARE} or later in Dynamixel Wizard"
                )
        if any(mode != SPEED_MODE for (mode,) in self._get(MODE)):
            self._put(TORQUE_ON, 0)
            self._put(MODE, SPEED_MODE)
            time.sleep(0.05)
        for motor, (mode,) in zip(self.motors, self._get(MODE), strict=True):
            if mode != SPEED_MODE:
                raise DeviceError(f"{motor.joint} (id {motor.id}) does not accept velocity mode")
        self.limits = [limit for (limit,) in self._get(SPEED_LIMIT)]

    def _watchdog(self) -> int:
        return max(1, int((self.settings.timeout or 0) / WATCHDOG_UNIT + 1e-9))

    def read(self) -> list[Reading]:
        """The present positions and velocities."""
        if time.monotonic() >= self.health_due:
            self.health_due = time.monotonic() + HEALTH_SECONDS
            self._check_health()
        return [Reading(at * ANGLE_UNIT, speed * SPEED_UNIT) for speed, at in self._get(MOTION)]

    def _check_health(self) -> None:
        if not self.enabled:
            self.disable()  # reads feed the watchdog, so a lost stop would otherwise last
            return
        health = zip(self.motors, self._get(TORQUE_ON), self._get(WATCHDOG), strict=True)
        for motor, (torque_on,), (watchdog,) in health:
            if watchdog != self._watchdog() or not torque_on:
                what = "its watchdog has expired" if watchdog < 0 else "it has restarted"
                raise DeviceError(f"{motor.joint} (id {motor.id}) has stopped: {what}")

    def enable(self) -> None:
        """An expired watchdog locks the goal until it is cleared."""
        self._put(WATCHDOG, 0)
        self._put(GOAL_SPEED, 0)
        self._put(WATCHDOG, self._watchdog())
        self._put(TORQUE_ON, 1)
        self.enabled, self.health_due, self.owed = True, 0.0, [0.0] * len(self.motors)

    def write(self, set_points: Sequence[SetPoint]) -> None:
        """A unit is 1.4°/s, so what rounding leaves out is carried into the next period."""
        goals = []
        for i, (speed, _) in enumerate(set_points):
            wanted = clip(speed / SPEED_UNIT + self.owed[i], self.limits[i])
            goals.append(round(wanted))
            self.owed[i] = wanted - goals[-1]
        self._put(GOAL_SPEED, goals)

    def disable(self) -> None:
        """The torque stays on: a limp gimbal would be swung by its wheel."""
        self.enabled = False
        self._put(GOAL_SPEED, 0)

    def close(self) -> None:
        """Release the port."""
        self.port.closePort()
