"""The drivers and the makers' client libraries, over pseudo-terminals, against the emulators."""

import contextlib
import json
import math
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from live import wait_until
from support import write

from attitude_control.drivers import dynamixel
from attitude_control.drivers.base import DeviceError
from attitude_control.drivers.group import MotorGroup
from attitude_control.signals import idle_command
from attitude_lab.graph.hardware import load_hardware
from attitude_lab.scenario.model import load
from plant_sim.emulators.terminal import Terminal
from plant_sim.emulators.wiring import EMULATORS, rewired

ODRIVE = {"type": "odrive", "firmware": "0.6", "max_current": 10, "timeout": 0.1}
DYNAMIXEL = {"type": "dynamixel", "baud_rate": 1e6, "timeout": 2.5}
ENDPOINTS = {
    "hw_version": "4.4.58",
    "fw_version": "0.6.11-1",
    "endpoints": {
        "axis0.config.watchdog_timeout": {"id": 251, "type": "float"},
        "axis0.config.enable_watchdog": {"id": 252, "type": "bool"},
    },
}


class Bus:
    """One driver and its emulator. The devices' clock runs on a thread, as the bench's would."""

    def __init__(self, stack, scenario, name, **changes):
        drivers = {"wheels": ODRIVE, "gimbals": DYNAMIXEL}
        drivers[name] = drivers[name] | changes
        document = {"emulated": {}, "drivers": drivers, "sensors": {"imu": {"topic": "raw"}}}
        self.stack, self.vehicle = stack, load(scenario).vehicle
        fitted = load_hardware(write(document), self.vehicle).drivers[name]
        self.driver = rewired(fitted, Path("port"))
        self.emulator = EMULATORS[fitted.type](fitted)
        self.units, self.line = self.emulator.units, Terminal(self.emulator, Path("port"))
        self.command = idle_command(self.vehicle.actuators.joints())
        done = threading.Event()

        def tick():
            while not done.wait(0.01):
                self.line.tick()

        (clock := threading.Thread(target=tick)).start()
        for undo in (self.line.unplug, clock.join, done.set):
            stack.callback(undo)

    def open(self):
        self.group = MotorGroup(self.driver, self.vehicle, None)
        self.stack.callback(self.group.close)
        if self.driver.type == "odrive":
            # The watchdog was proved with a short time, which a busy computer could not keep to.
            self.group.timeout = 60
            self.group.device.settings = self.driver.model_copy(update={"timeout": 2.5})
            for axis in self.units:
                self.proved, axis.watchdog = axis.watchdog, 60
        return self.group

    def drive_until(self, condition, what="it happened"):
        def cycle():
            self.group.write(self.command)
            self.group.read()
            return condition()

        wait_until(cycle, what)

    def fault(self):
        with pytest.raises(DeviceError) as caught:
            self.drive_until(lambda: False, "a fault")
        return str(caught.value)


@pytest.fixture
def bus():
    with contextlib.ExitStack() as stack:
        yield lambda *given, **named: Bus(stack, *given, **named)


@pytest.mark.parametrize("firmware", ["0.5.6", "0.6"])
def test_a_geared_wheel_that_turns_backward(bus, firmware):
    joints = {f"wheel_{i}": {"id": i} for i in (1, 2, 3)}
    joints["wheel_1"] |= {"direction": -1, "gear_ratio": 2, "max_torque": 0.03}
    wheels = bus("testbed-wheels", "wheels", firmware=firmware, joints=joints)
    axis, group = wheels.units[0], wheels.open()
    axis.speed, wheels.command.wheel_torque[:] = 20 * math.tau, [0.04, 0.02, 0]
    wheels.drive_until(lambda: group.readings[0].speed == pytest.approx(-10 * math.tau))
    assert axis.drive() is None  # commands go nowhere until motion is permitted

    group.enable()
    wait_until(axis.drive, "the axis was in closed loop")
    assert axis.drive().torque == 0  # and not what the last user left
    wheels.drive_until(lambda: wheels.units[1].drive() and wheels.units[1].drive().torque)
    assert [unit.drive().torque for unit in wheels.units[:2]] == pytest.approx([-0.015, 0.02])

    group.disable()
    wait_until(lambda: not any(unit.drive() for unit in wheels.units), "the wheels coasted")


def test_a_spinning_cmg_wheel_is_taken_up_at_its_speed(bus):
    wheels = bus("testbed-cmgs", "wheels")
    wheels.units[0].speed = 25 * math.tau
    wheels.open().enable()
    wheels.drive_until(wheels.units[0].drive)
    assert wheels.units[0].holds_speed
    assert wheels.units[0].drive().speed == pytest.approx(25 * math.tau)


@pytest.mark.parametrize("flaw", [{"is_watched": False}, {"watchdog": 30}, {"firmware": "0.5.6"}])
def test_an_odrive_whose_watchdog_does_not_bite_is_refused(bus, flaw):
    wheels = bus("testbed-wheels", "wheels", timeout=0.2)
    with wheels.line.lock:
        vars(wheels.units[1]).update(flaw, errors=0)
    with pytest.raises(DeviceError, match=r"wheel_2 \(node 2\) has no watchdog that expires"):
        wheels.open()


def test_firmware_0_6_has_its_watchdog_set_by_the_driver(bus):
    wheels = bus("testbed-wheels", "wheels", file=write(ENDPOINTS, "flat_endpoints.json"))
    assert not wheels.units[2].is_watched
    wheels.open()
    assert wheels.units[2].is_watched and wheels.proved == pytest.approx(0.1)


def test_the_endpoints_of_another_firmware_are_never_written(bus):
    wheels = bus("testbed-wheels", "wheels", file=write(ENDPOINTS, "flat_endpoints.json"))
    Path("flat_endpoints.json").write_text(json.dumps(ENDPOINTS | {"fw_version": "0.6.9"}))
    with pytest.raises(DeviceError, match=r"is not hardware 4\.4\.58 with 0\.6\.9"):
        wheels.open()
    assert not any(axis.is_watched for axis in wheels.units)


@pytest.mark.parametrize(
    ("strike", "words"),
    [
        (lambda it: it.units[0].break_down(), "wheel_1 (node 1) reports motor failed (0x40)"),
        (lambda it: setattr(it.emulator, "garbled", True), "a corrupt CAN frame came"),
        (lambda it: it.units.pop(), "wheel_3 (node 3) has fallen silent"),
        (lambda it: setattr(it.units[1], "axis_state", 1), "wheel_2 (node 2) is not in closed"),
        (lambda it: it.command.wheel_torque.fill(np.nan), "command for wheel_1 is not finite"),
        (lambda it: setattr(it.group, "timeout", 0.01), "no command came for 0.01 s"),
    ],
)
def test_a_fault_on_the_can_bus_is_named(bus, strike, words):
    wheels = bus("testbed-wheels", "wheels", firmware="0.5.6")
    wheels.open().enable()
    wheels.drive_until(wheels.units[2].drive)
    strike(wheels)
    assert words in wheels.fault()
    wheels.group.close()
    wait_until(lambda: not any(unit.drive() for unit in wheels.units), "the wheels coasted")


def test_a_gimbal_with_a_zero_that_turns_backward(bus):
    joints = {f"gimbal_{i}": {"id": 9 - i} for i in (1, 2, 3, 4)}
    joints["gimbal_1"] |= {"direction": -1, "zero": "350 deg"}
    gimbals = bus("testbed-cmgs", "gimbals", joints=joints)
    servo = gimbals.units[0]
    servo.angle, servo.speed = math.radians(20), 0.24  # 30° past the zero, over the encoder's wrap
    group = gimbals.open()
    assert group.motors[-1].joint == "gimbal_1"
    assert group.read()[-1] == pytest.approx((math.radians(-30), -0.24), abs=1e-3)

    group.enable()
    gimbals.command.gimbal_rate[0], speeds = 0.01, []  # less than half of a unit
    for _ in range(50):
        group.write(gimbals.command)
        group.read()
        speeds.append(servo.drive().speed)
    assert np.mean(speeds) == pytest.approx(-0.01, abs=dynamixel.SPEED_UNIT / 50)
    assert servo.get(dynamixel.WATCHDOG) == 125

    gimbals.command.gimbal_rate[0] = 1
    gimbals.drive_until(lambda: servo.drive().speed < -0.9)
    group.disable()
    group.read()
    assert servo.drive().speed == 0  # still powered, so that it holds


def test_a_servo_left_turning_is_stopped_when_the_bus_is_opened(bus):
    gimbals = bus("testbed-cmgs", "gimbals")
    for servo in gimbals.units:
        servo.put(dynamixel.MODE, 1)
        servo.put(dynamixel.TORQUE_ON, 1)
        servo.put(dynamixel.GOAL_SPEED, 30)
    gimbals.open()
    assert [servo.state() for servo in gimbals.units] == ["off"] * 4


@pytest.mark.parametrize(
    ("strike", "words"),
    [
        (lambda it: it.units[2].break_down(), "gimbal_3 (id 3) reports overheating"),
        (lambda it: it.units[0].put(dynamixel.TORQUE_ON, 0), "gimbal_1 (id 1) has stopped: it has"),
        (lambda it: it.units[1].mind_watchdog(time.monotonic() + 9), "its watchdog has expired"),
        (lambda it: it.units.pop(), "gimbal_4 (id 4) is silent"),
        (lambda it: it.line.unplug(), "the bus has failed or is unplugged"),
    ],
)
def test_a_fault_on_the_servo_bus_is_named(bus, strike, words):
    gimbals = bus("testbed-cmgs", "gimbals")
    gimbals.open().enable()
    gimbals.command.gimbal_rate[:] = 0.5
    gimbals.drive_until(lambda: gimbals.units[3].state() == "driven")
    strike(gimbals)
    assert words in gimbals.fault()


@pytest.mark.parametrize("name", ["wheels", "gimbals"])
def test_a_port_that_is_not_there(bus, name):
    absent = bus("testbed-cmgs", name)
    absent.line.unplug()
    with pytest.raises(DeviceError, match=r"cannot be opened.*No such file"):
        absent.open()
