"""Devices that are not the bench's: ros2_control, sensor drivers, and someone else's driver."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy.spatial.transform import Rotation
from support import ROOT, write

from attitude_control.drivers.base import DRIVERS, DeviceError, DrivenMotor, SetPoint
from attitude_control.drivers.ros2_control import Ros2Control
from attitude_control.errors import InputError
from attitude_lab.graph.hardware import load_hardware
from attitude_lab.scenario.model import load
from plant_sim.emulators.terminal import Terminal

BODY, RATE = Rotation.from_rotvec([0.1, -0.2, 0.3]), np.array([0.01, 0.02, -0.03])
IMU, MARKERS = Rotation.from_rotvec([math.pi / 2, 0, 0]), Rotation.from_rotvec([0, 0, 0.8])
IMU_MOUNTING = {"axis": [1, 0, 0], "angle": "90 deg"}
K, P = 0.1, 0.05
HELD = {
    "duration": 60,
    "period": 0.04,
    "guidance": {"type": "hold"},
    "estimator": None,
    "controller": {"type": "mrp_feedback", "k": K, "p": P},
}
WHEEL_TORQUES = K * BODY.as_mrp() + P * RATE  # minus the torque on the body
PATIENT = {"safety": {"timeout": 1}, "share_process": True}


class Sensors:
    """Best-effort drivers of an IMU and a tracker on a body that someone holds still."""

    def __init__(self, node, clock_error=0):
        from geometry_msgs.msg import PoseStamped
        from rclpy.qos import qos_profile_sensor_data
        from sensor_msgs.msg import Imu

        self.node, self.clock_error, self.is_tracked = node, clock_error, True
        self.imu, self.pose = Imu(), PoseStamped()
        rate = self.imu.angular_velocity
        rate.x, rate.y, rate.z = IMU.inv().apply(RATE)
        for q, mounting in ((self.imu.orientation, IMU), (self.pose.pose.orientation, MARKERS)):
            q.x, q.y, q.z, q.w = (BODY * mounting).as_quat()
        self.outlets = [
            (node.create_publisher(type(message), topic, qos_profile_sensor_data), message)
            for topic, message in (("/mocap/pose", self.pose), ("/xsens/imu", self.imu))
        ]
        node.create_timer(0.02, self.send)

    def send(self):
        for _, message in self.outlets[not self.is_tracked :]:
            message.header.stamp = self.node.get_clock().now().to_msg()
            message.header.stamp.sec += self.clock_error
        for publisher, message in self.outlets:
            publisher.publish(message)


def test_ros2_control_with_motion_capture(outside, start_table):
    from sensor_msgs.msg import JointState
    from std_msgs.msg import Float64MultiArray

    node, commands = outside[0], []
    sensors = Sensors(node)
    sensors.imu.orientation_covariance[0] = -1.0
    states = JointState(name=["door", "yaw", "roll", "pitch"], velocity=[99.0, 1.0, 0.5, 0.0])
    broadcaster = node.create_publisher(JointState, "/joint_states", 10)
    node.create_timer(0.02, lambda: broadcaster.publish(states))
    node.create_subscription(
        Float64MultiArray, "/efforts/commands", lambda m: commands.append(list(m.data)), 100
    )
    joints = {
        "wheel_1": {"id": 2, "name": "roll"},
        "wheel_2": {"id": 0, "name": "pitch", "direction": -1},
        "wheel_3": {"id": 1, "name": "yaw", "gear_ratio": 4},
    }
    bridge = {"type": "ros2_control", "commands": "/efforts/commands", "interface": "effort"}
    hardware = PATIENT | {
        "namespace": "table",
        "drivers": {"wheels": bridge | {"joints": joints}},
        "sensors": {
            "imu": {"topic": "/xsens/imu", "mounting": IMU_MOUNTING},
            "pose": {"topic": "/mocap/pose", "mounting": {"axis": [0, 0, 1], "angle": 0.8}},
        },
    }
    table = start_table(hardware, "testbed-wheels", HELD)
    table.until_phase("running")
    x, y, z = WHEEL_TORQUES
    table.until(lambda: commands[-1:] == [pytest.approx([-y, z / 4, x])], "the law's torques came")

    sensors.is_tracked = False  # its last pose is repeated from now on
    table.until(lambda: table.phase == "safe" and commands[-1] == [0, 0, 0], "the efforts ended")
    assert "attitude has fallen silent" in table.said


class Loopback:
    """The topics of a device, without ROS."""

    def __init__(self):
        self.sent = []

    def advertise(self, topic, kind):
        return lambda **fields: self.sent.append(fields["data"])

    def subscribe(self, topic, kind, callback):
        self.tell = lambda **fields: callback(type("JointState", (), fields))


def test_under_a_velocity_controller_wheels_keep_their_speed_and_gimbals_stop():
    motors = [
        DrivenMotor("wheel_1", 0, "rotor", True, 500.0),
        DrivenMotor("gimbal_1", 1, "yoke", True, 1.0),
    ]
    topics = Loopback()
    device = Ros2Control(commands="c", interface="velocity", timeout=99).open(motors, topics)
    assert device.read() is None
    topics.tell(name=["rotor"], position=[0.0], velocity=[200.0])
    with pytest.raises(DeviceError, match="set the `name` of gimbal_1 to one of rotor"):
        device.read()
    topics.tell(name=["yoke"], position=[0.3], velocity=[0.1])
    assert device.read() == [(0.0, 200.0), (0.3, 0.1)]
    device.enable()
    device.write([SetPoint(210.0, 0.01), SetPoint(-0.5, 0.0)])
    topics.tell(name=["rotor"], position=[], velocity=[209.0])
    device.disable()
    topics.tell(name=["rotor"], position=[], velocity=[209.5])
    device.read()
    assert topics.sent == [[200.0, 0.0], [210.0, -0.5], [209.0, 0.0], [209.0, 0.0]]


def test_a_state_that_the_broadcaster_only_repeats_is_a_dead_motor(monkeypatch):
    clock, topics = [0.0], Loopback()
    monkeypatch.setattr("time.monotonic", lambda: clock[0])
    motors = [DrivenMotor(f"wheel_{i + 1}", i, name, False, 500.0) for i, name in enumerate("abc")]
    device = Ros2Control(commands="c", interface="effort", timeout=0.4).open(motors, topics)

    def step(angle):
        clock[0] += 0.02
        # One stands still, and one turns steadily under an interface that gives no position.
        topics.tell(name="abc", position=[2.0, 0.0, angle], velocity=[0.0, 50.0, 50.0])
        return device.read()

    assert all(step(float(i)) for i in range(50))
    with pytest.raises(DeviceError, match=r"repeats an old state of c \(wheel_3\)"):
        all(step(49.0) for _ in range(10))


def block(language):
    page = (ROOT / "docs" / "own-driver.md").read_text()
    return re.search(rf"```{language}\n(.*?)```", page, re.S)[1]


@pytest.fixture
def installed(monkeypatch):
    """The manual's driver, laid out as pip would leave it."""
    Path("text_wheels.py").write_text(block("python"))
    (record := Path("text_wheels-1.0.dist-info")).mkdir()
    (record / "METADATA").write_text("Name: text-wheels\nVersion: 1.0\n")
    entries = block("toml").replace("project.entry-points.", "").replace('"', "")
    (record / "entry_points.txt").write_text(entries)
    monkeypatch.syspath_prepend(Path.cwd())
    vars(DRIVERS).pop("types", None)
    yield record
    vars(DRIVERS).pop("types", None)


class Board:
    """The manual's microcontroller."""

    def __init__(self):
        self.pending, self.state = b"", {}

    def receive(self, data, now):
        *lines, self.pending = (self.pending + data).split(b"\n")
        for line in lines:
            key, _, value = line.decode().rpartition(" ")
            self.state[key] = float(value)
        return b"0.5 0.0\n" * sum(line.startswith(b"R") for line in lines)


def test_the_manuals_driver_with_an_imu_on_its_own_clock(installed, outside, start_table):
    from attitude_stack.msg import RunStatus

    board, hardware = Board(), yaml.safe_load(block("yaml")) | PATIENT
    line = Terminal(board, Path("port").absolute())
    hardware["drivers"]["wheels"]["port"] = str(line.link)
    hardware["sensors"]["imu"]["mounting"] = IMU_MOUNTING
    hardware["sensors"]["restamp"] = True
    Sensors(outside[0], clock_error=-3600)

    def torques():
        return [board.state.get(f"T {i}") for i in (1, 2, 3)]

    table = start_table(hardware, "testbed-wheels", HELD)
    table.until_phase("running")
    expected = pytest.approx(WHEEL_TORQUES * [1, 1, -1], abs=1e-6)
    table.until(lambda: torques() == expected, "the law's torques came")
    assert (board.state["W"], board.state["E"]) == (2000, 1)

    # Ctrl-C and a full disk both end a run in this way.
    status = outside[0].create_publisher(RunStatus, "run_status", 10)
    outside[0].create_timer(0.1, lambda: status.publish(RunStatus(status="aborted", reason="full")))
    table.until(lambda: (board.state["E"], table.said) == (0, "safe state: full"), "it stopped")
    line.unplug()


def test_a_driver_that_cannot_be_loaded_is_named(installed):
    (installed / "entry_points.txt").write_text("[attitude_stack.drivers]\ntext_wheels = math:pi")
    with pytest.raises(InputError, match=r"text_wheels \(math:pi\) cannot be loaded"):
        load_hardware(write(block("yaml")), load("testbed-wheels"))
