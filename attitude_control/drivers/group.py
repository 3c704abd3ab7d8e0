"""The joints on one bus: between the spacecraft's terms and the motors'."""

import math
import termios
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from attitude_control.drivers.base import (
    DeviceError,
    DrivenMotor,
    Driver,
    Reading,
    SetPoint,
    Topics,
)
from attitude_control.kernel import clip
from attitude_control.models.vehicle import Vehicle
from attitude_control.signals import Command

HEADROOM = 1.1  # of a device's own speed limit over ours, so that the supervisor acts first
LONGEST_STEP = 3  # periods over which one late command may move a speed set-point


def index_of(joint: str) -> int:
    """A joint's place among the wheels or among the gimbals."""
    return int(joint.rpartition("_")[2]) - 1


def motors_of(driver: Driver, vehicle: Vehicle) -> list[DrivenMotor]:
    """A driver's motors in the order of their ids, for settings with their limits filled in."""
    cluster = vehicle.actuators.cluster()
    return [
        DrivenMotor(
            name,
            joint.id,
            joint.name or name,
            name.startswith("gimbal") or bool(cluster.wheel(index_of(name)).speed_driven),
            (joint.max_speed or math.inf) * joint.gear_ratio * HEADROOM,
        )
        for name, joint in sorted(driver.joints.items(), key=lambda item: item[1].id)
    ]


class MotorGroup:
    """An open device, with directions, gears, zeros and the command timeout.

    Every fault is a `DeviceError`, after which the caller closes the group.
    """

    def __init__(self, driver: Driver, vehicle: Vehicle, topics: Topics) -> None:
        assert driver.timeout is not None
        self.timeout, self.period = driver.timeout, vehicle.period
        self.motors = motors_of(driver, vehicle)
        self.joints = [driver.joints[motor.joint] for motor in self.motors]
        self.cluster = vehicle.actuators.cluster()
        self.zeros: list[float] = []
        self.readings: list[Reading] = []
        self.speeds: list[float] = []  # set-points of the wheels that hold a speed
        self.commanded_at: float | None = None  # nothing while motion is not permitted
        with _bus_faults("cannot be opened"):
            self.device = driver.open(self.motors, topics)

    @property
    def starting(self) -> str:
        """What the device is still doing before its motors follow commands; empty once they do."""
        return str(getattr(self.device, "starting", ""))

    def read(self) -> list[Reading]:
        """Each joint's state; empty until it is known. This also minds the command timeout."""
        self._mind_timeout()
        was_starting = self.starting
        with _bus_faults():
            shafts = self.device.read()
        if shafts is None:
            return []
        for motor, shaft in zip(self.motors, shafts, strict=True):
            if not math.isfinite(shaft.angle + shaft.speed):
                raise DeviceError(f"{motor.joint} reports a state that is not finite")
        self.zeros = self.zeros or self._nearest_zeros(shafts)
        self.readings = [
            Reading((shaft.angle - zero) / joint.ratio, shaft.speed / joint.ratio)
            for shaft, zero, joint in zip(shafts, self.zeros, self.joints, strict=True)
        ]
        if was_starting or self.starting:
            self.speeds = [reading.speed for reading in self.readings]
        return self.readings

    def _mind_timeout(self) -> None:
        if self.commanded_at is not None and time.monotonic() - self.commanded_at > self.timeout:
            raise DeviceError(f"no command came for {self.timeout:g} s")

    def _nearest_zeros(self, shafts: Sequence[Reading]) -> list[float]:
        """An encoder forgets whole turns at power-up, which without gears changes nothing."""
        return [
            shaft.angle - math.remainder(shaft.angle - joint.zero, math.tau)
            if joint.gear_ratio == 1
            else joint.zero
            for shaft, joint in zip(shafts, self.joints, strict=True)
        ]

    def enable(self) -> None:
        """Permit motion. A wheel that holds a speed starts from the one that it has."""
        if not self.read():
            raise DeviceError("the motors have not reported their state yet")
        self.speeds = [reading.speed for reading in self.readings]
        self.commanded_at = time.monotonic()
        with _bus_faults():
            self.device.enable()

    def write(self, command: Command) -> None:
        """Pass a command on, if motion is permitted."""
        if self.commanded_at is None:
            return
        self._mind_timeout()
        now = time.monotonic()
        step, self.commanded_at = min(now - self.commanded_at, LONGEST_STEP * self.period), now
        set_points = [self._set_point(i, command, step) for i in range(len(self.motors))]
        with _bus_faults():
            self.device.write(set_points)

    def _set_point(self, i: int, command: Command, step: float) -> SetPoint:
        motor, joint = self.motors[i], self.joints[i]
        index, fastest = index_of(motor.joint), joint.max_speed or math.inf
        wanted = float((command.wheel_torque if motor.is_wheel else command.gimbal_rate)[index])
        if not math.isfinite(wanted):
            raise DeviceError(f"the command for {motor.joint} is not finite")
        if not motor.is_wheel:
            return SetPoint(clip(wanted, fastest) * joint.ratio, 0.0)
        torque = clip(wanted, joint.max_torque or math.inf)
        if not motor.holds_speed:
            return SetPoint(0.0, torque / joint.ratio)
        change = torque / float(self.cluster.wheel(index).spin_inertia) * step
        self.speeds[i] = clip(self.speeds[i] + change, fastest)
        return SetPoint(self.speeds[i] * joint.ratio, torque / joint.ratio)

    def disable(self) -> None:
        """Let the wheels coast and stop the gimbals."""
        self.commanded_at = None
        with _bus_faults():
            self.device.disable()

    def close(self) -> None:
        """Make the motors safe if the bus allows. The silence that follows trips the watchdogs."""
        with suppress(DeviceError):
            self.disable()
        with suppress(DeviceError), _bus_faults():
            self.device.close()


@contextmanager
def _bus_faults(what: str = "has failed or is unplugged") -> Iterator[None]:
    try:
        yield
    except (OSError, termios.error) as error:
        raise DeviceError(f"the bus {what}: {error}") from None
