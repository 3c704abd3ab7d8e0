"""The drivers and the makers' client libraries, over pseudo-terminals, against the emulators."""

import contextlib
import errno
import json
import math
import os
import re
import struct
import threading
import time
from collections import deque
from pathlib import Path

import can
import numpy as np
import pytest
from can.interfaces.socketcan import SocketcanBus
from live import wait_until
from support import write

from attitude_control.drivers import dynamixel, odrive, odrive_arming
from attitude_control.drivers.base import DeviceError, Joint
from attitude_control.drivers.cansimple import Frame
from attitude_control.drivers.group import MotorGroup
from attitude_control.drivers.slcan import open_adapter
from attitude_control.signals import idle_command
from attitude_lab.graph.hardware import load_hardware
from attitude_lab.scenario.model import load
from plant_sim.emulators import odrive as emulated_odrive
from plant_sim.emulators.rig import Rig
from plant_sim.emulators.terminal import Terminal
from plant_sim.emulators.wiring import EMULATORS, Emulation, rewired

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

    def __init__(self, stack, scenario, name, cold=False, **changes):
        drivers = {"wheels": ODRIVE, "gimbals": DYNAMIXEL}
        drivers[name] = drivers[name] | changes
        document = {"emulated": {}, "drivers": drivers, "sensors": {"imu": {"topic": "raw"}}}
        self.stack, self.vehicle = stack, load(scenario).vehicle
        fitted = load_hardware(write(document), self.vehicle).drivers[name]
        self.driver = rewired(fitted, Path("port"))
        self.emulator = EMULATORS[fitted.type](fitted)
        if cold:
            self.emulator.power_cycle()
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
    wheels.drive_until(lambda: not wheels.group.device.starting and wheels.units[0].holds_speed)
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


def test_the_endpoints_of_another_firmware_are_never_written(bus, monkeypatch):
    monkeypatch.setattr(odrive, "ANSWER_SECONDS", 2.0)
    wheels = bus("testbed-wheels", "wheels", file=write(ENDPOINTS, "flat_endpoints.json"))
    Path("flat_endpoints.json").write_text(json.dumps(ENDPOINTS | {"fw_version": "0.6.9"}))
    with pytest.raises(DeviceError, match=r"is not hardware 4\.4\.58 with 0\.6\.9"):
        wheels.open()
    assert not any(axis.is_watched for axis in wheels.units)


@pytest.mark.parametrize(
    ("strike", "words"),
    [
        (lambda it: it.units[0].break_down(), "wheel_1 (node 1) reports motor failed (0x40)"),
        (lambda it: setattr(it.emulator, "garbled", True), "a corrupt CAN frame was received"),
        (lambda it: it.units.pop(), "wheel_3 (node 3) has fallen silent"),
        (lambda it: setattr(it.units[1], "axis_state", 1), "wheel_2 (node 2) is not in closed"),
        (lambda it: it.command.wheel_torque.fill(np.nan), "command for wheel_1 is not finite"),
        (lambda it: setattr(it.group, "timeout", 0.01), "no command came for 0.01 s"),
    ],
)
def test_a_fault_on_the_can_bus_is_named(bus, strike, words):
    wheels = bus("testbed-wheels", "wheels", firmware="0.5.6")
    wheels.open().enable()
    wheels.drive_until(lambda: not wheels.group.device.starting)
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


class KernelQueue:
    """The socket under python-can's own SocketCAN bus, as Linux treats it.

    It always selects as writable, and a send fails when the link's queue holds 10 frames. Here the
    axes' own frames crowd the wire, so only one of ours leaves every 4 ms, for the emulator.
    """

    def __init__(self, wheels):
        self.adapter = open_adapter("port", 250_000)
        self.frames, self.is_acknowledged, self.refused = deque(), True, 0
        self.fileno = self.adapter.fileno
        self.bus = object.__new__(SocketcanBus)
        vars(self.bus).update(
            socket=self, channel="can0", recv=self.adapter.recv, shutdown=lambda: None
        )
        self.bus._is_shutdown = True
        done = threading.Event()

        def transmit():
            while not done.wait(0.004):
                if self.frames and self.is_acknowledged:
                    self.adapter.send(self.frames.popleft())

        (wire := threading.Thread(target=transmit)).start()
        for undo in (self.adapter.shutdown, wire.join, done.set):
            wheels.stack.callback(undo)

    def send(self, data):
        if len(self.frames) >= 10:
            self.refused += 1
            raise OSError(errno.ENOBUFS, os.strerror(errno.ENOBUFS))
        number, size, payload = struct.unpack("=IB3x8s", data)
        frame = can.Message(arbitration_id=number, data=payload[:size], is_extended_id=False)
        self.frames.append(frame)
        return len(data)


@pytest.fixture
def socketcan(bus, monkeypatch, request):
    wheels = bus("testbed-cmgs", "wheels", timeout=0.2, cold=getattr(request, "param", False))
    wheels.driver = wheels.driver.model_copy(update={"interface": "socketcan", "channel": "can0"})
    queue = KernelQueue(wheels)
    monkeypatch.setattr(can, "Bus", lambda *given, **named: queue.bus)
    return wheels, queue


def test_arming_waits_for_room_in_socketcans_queue(socketcan):
    wheels, queue = socketcan
    wheels.open().enable()
    wheels.drive_until(lambda: all(unit.drive() and unit.holds_speed for unit in wheels.units))
    assert queue.refused
    assert all(unit.speed_limit > 40 for unit in wheels.units)  # no frame was left out


def test_a_queue_that_never_drains_is_named(socketcan):
    wheels, queue = socketcan
    wheels.open()
    queue.is_acknowledged = False
    with pytest.raises(DeviceError, match=r"transmit queue of can0 has been full.*acknowledges"):
        wheels.group.enable()


@pytest.mark.parametrize("socketcan", [True], ids=["cold"], indirect=True)
def test_axes_without_power_are_not_taken_for_a_full_queue(socketcan, monkeypatch):
    monkeypatch.setattr(odrive, "ANSWER_SECONDS", 0.5)
    wheels, queue = socketcan
    queue.is_acknowledged = False
    with pytest.raises(DeviceError, match=r"wheel_1 \(node 1\) sends no heartbeat: check power"):
        wheels.open()
    assert queue.refused


def test_firmware_0_6_is_spoken_to_until_it_has_found_the_bit_rate(bus):
    wheels = bus("testbed-wheels", "wheels", cold=True)
    wheels.units[1].speed, wheels.units[1].is_calibrated = math.tau, True
    assert wheels.open().read()[1].speed == pytest.approx(math.tau)


@pytest.fixture
def quick_calibration(monkeypatch):
    """A ninth of the time: for the encoder's offset 1 s, which outlasts the tests' watchdogs."""
    for state, parts in emulated_odrive.PROCEDURES.items():
        shorter = [(seconds / 9, speed) for seconds, speed in parts]
        monkeypatch.setitem(emulated_odrive.PROCEDURES, state, shorter)


@pytest.mark.parametrize("fed", [False, True])
def test_a_saved_watchdog_cuts_off_a_calibration_unless_it_is_fed(fed):
    # main.cpp of 0.5.6 disarms the motor in any state; encoder.cpp takes 1 + 4 + 4 s.
    axis = emulated_odrive.Axis("wheel_1", 0, "0.5.6", watchdog=0.4)
    axis.power_cycle()
    axis.obey(Frame.SET_STATE, (7,), 0.0)
    for now in np.arange(0.05, 9.1, 0.1):
        assert not axis.is_calibrated
        if fed:
            axis.obey(Frame.SET_TORQUE, (0.0,), now)
        axis.mind_watchdog(now)
        axis.calibrate(now)
    assert (axis.is_calibrated, axis.errors) == ((True, 0) if fed else (False, 0x800))


@pytest.mark.parametrize(
    ("firmware", "calibrate", "state"),
    [("0.5.6", "encoder_offset", 7), ("0.5.6", "index_search", 6), ("0.6", "full", 3)],
)
def test_a_cold_axis_is_calibrated_once_armed(bus, quick_calibration, firmware, calibrate, state):
    wheels = bus("testbed-wheels", "wheels", cold=True, firmware=firmware, calibrate=calibrate)
    wheels.units[2].is_calibrated = True
    group, seen = wheels.open(), set()
    assert not any(unit.drive() for unit in wheels.units)
    group.enable()
    for axis in wheels.units:
        axis.fed_at, axis.watchdog = time.monotonic(), 0.7
    wheels.command.wheel_torque[:] = 0.02

    def has_started():
        seen.update((unit.id, unit.axis_state) for unit in wheels.units)
        return not group.device.starting

    wheels.drive_until(lambda: has_started() or wheels.units[2].torque == pytest.approx(0.02))
    assert not group.device.starting  # the warm axis waited for the cold ones
    assert {pair for pair in seen if pair[1] not in (1, 8)} == {(1, state), (2, state)}
    wheels.drive_until(lambda: all(u.drive().torque == pytest.approx(0.02) for u in wheels.units))


@pytest.mark.parametrize("firmware", ["0.5.6", "0.6"])
def test_a_cold_axis_that_may_not_be_calibrated_is_refused_with_the_steps(bus, firmware):
    wheels = bus("testbed-wheels", "wheels", cold=True, firmware=firmware)
    wheels.open().enable()
    fault = wheels.fault()
    assert "wheel_1 (node 1) does not enter closed-loop control" in fault
    assert "`calibrate: encoder_offset`" in fault


@pytest.mark.parametrize(
    ("firmware", "words"), [("0.5.6", "encoder failed"), ("0.6", "the encoder does not respond")]
)
def test_a_calibration_that_fails_is_named(bus, quick_calibration, firmware, words):
    wheels = bus("testbed-wheels", "wheels", True, firmware=firmware, calibrate="encoder_offset")
    wheels.units[1].has_encoder = False
    wheels.open().enable()
    assert re.match(rf"wheel_2 \(node 2\) failed to calibrate.*{words}", wheels.fault())


def test_a_calibration_is_bounded_and_ends_with_the_run(bus, monkeypatch):
    monkeypatch.setattr(odrive_arming, "CALIBRATION_SECONDS", 0.3)
    wheels = bus("testbed-wheels", "wheels", cold=True, firmware="0.5.6", calibrate="full")
    wheels.open().enable()
    assert "wheel_1 (node 1) is still calibrating after 0.3 s" in wheels.fault()
    wheels.group.close()
    wait_until(lambda: not any(unit.drive() for unit in wheels.units), "the calibration ended")


def test_a_spinning_wheel_that_reports_zero_is_not_braked(bus):
    wheels = bus("testbed-cmgs", "wheels", cold=True, firmware="0.5.6")
    for axis in wheels.units:
        axis.is_calibrated, axis.speed = True, 25 * math.tau  # as with an absolute encoder
    device = wheels.open().device
    assert device.read()[0].speed == 0
    device.enable()
    wait_until(lambda: device.read() and axis.drive() and axis.holds_speed, "it held a speed")
    assert axis.drive().speed == pytest.approx(25 * math.tau)


def test_an_axis_needs_no_position_but_must_know_its_speed_once_it_is_driven(bus):
    wheels = bus("testbed-cmgs", "wheels")
    axis, estimates = wheels.units[0], [math.nan, 2.0]
    sound = axis.report
    axis.report = lambda frame: estimates if frame == Frame.ESTIMATES else sound(frame)
    assert wheels.open().read()[0] == pytest.approx((0.0, 2 * math.tau))
    estimates[1] = math.nan
    wheels.group.enable()
    assert "wheel_1 (node 1) has no estimate of its speed" in wheels.fault()
    assert math.isfinite(axis.wanted_speed)


def test_a_link_that_is_down_is_named_with_its_mend(socketcan):
    wheels, queue = socketcan

    def send(data):
        raise OSError(errno.ENETDOWN, os.strerror(errno.ENETDOWN))

    queue.send = send
    with pytest.raises(DeviceError, match="ip link set can0 up type can bitrate 250000"):
        wheels.open()


@pytest.mark.parametrize(("fault", "sign"), [("nan", 1), ("reversed", -1), ("stalled", 0)])
def test_only_the_body_shows_that_a_motor_is_reversed(fault, sign):
    axis = emulated_odrive.Axis("wheel_1", 0, "0.6", watchdog=0.0)
    axis.obey(Frame.SET_MODE, (1, 1), 0.0)
    axis.obey(Frame.SET_TORQUE, (0.03,), 0.0)
    axis.obey(Frame.SET_STATE, (8,), 0.0)
    joint = Emulation(faults={"it": {"type": fault}}).mounted("wheel_1", Joint(id=0))
    rig = Rig(load("testbed-wheels"), [(axis, joint)])
    rig.stalled = {"wheel_1"} if fault == "stalled" else set()
    rig.release()
    rig.step()
    impulse = 0.03 * 0.02  # over the inertias of the wheel, and of the table about x
    assert axis.speed == pytest.approx(abs(sign) * impulse / 0.0006, abs=0.02)
    assert rig.truth().rate.x == pytest.approx(-sign * impulse / 0.14, abs=2e-4)


def test_an_axis_that_something_else_powers_is_a_fault(bus):
    wheels = bus("testbed-wheels", "wheels")
    wheels.open()
    with wheels.line.lock:
        wheels.units[1].obey(Frame.CLEAR_ERRORS, (), time.monotonic())
        wheels.units[1].obey(Frame.SET_STATE, (8,), time.monotonic())
    assert "wheel_2 (node 2) is powered, though the driver is not armed" in wheels.fault()


@pytest.mark.parametrize(
    ("strike", "words"),
    [
        (lambda servo: servo.put(dynamixel.FIRMWARE, 37), "has firmware 37.*no bus watchdog"),
        (lambda servo: setattr(servo, "undefined", {44}), r"address 44 \(access error\).*X series"),
    ],
)
def test_a_servo_that_cannot_be_driven_safely_is_refused(bus, strike, words):
    gimbals = bus("testbed-cmgs", "gimbals")
    strike(gimbals.units[1])
    with pytest.raises(DeviceError, match=rf"gimbal_2 \(id 2\) .*{words}"):
        gimbals.open()


def test_settings_left_in_a_servos_memory_are_replaced(bus):
    gimbals = bus("testbed-cmgs", "gimbals")
    gimbals.units[0].put(dynamixel.STATUS_RETURN, 0)  # it answers no read
    gimbals.units[0].put(dynamixel.ACCELERATION, 1)  # it would stop slowly
    assert len(gimbals.open().read()) == 4
    assert gimbals.units[0].get(dynamixel.ACCELERATION) == 0
