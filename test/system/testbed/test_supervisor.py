"""What the supervisor lets through, on a clock that the test turns."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import from_scipy

from attitude_control.drivers.sensors import Thinner
from attitude_control.math.quaternion import IDENTITY, Quat
from attitude_control.math.vector import ZERO, vec
from attitude_control.safety.limiter import CommandLimiter
from attitude_control.safety.monitor import Safety, SafetyMonitor
from attitude_control.safety.supervisor import Phase, Supervisor
from attitude_control.signals import idle_command
from attitude_lab.graph.hardware import load_hardware
from attitude_lab.scenario.model import load

PERIOD = 0.02


class Run:
    """The shipped CMG table, whose inputs are all well unless `step` is told otherwise."""

    def __init__(self, attitude_period=None):
        vehicle = load("testbed-cmgs", {"actuators.cmgs.max_gimbal_angle": "90 deg"}).vehicle
        hardware = load_hardware("dynamixel-cmgs", vehicle)
        joints = {k: v for each in hardware.drivers.values() for k, v in each.joints.items()}
        sources = ["imu/data", "attitude", "motors", "actuator_request"]
        self.monitor = SafetyMonitor(hardware.safety, PERIOD, joints, sources, attitude_period)
        self.limiter = CommandLimiter(vehicle, joints)
        self.supervisor = Supervisor(self.monitor, self.limiter, duration=2.0)
        self.steps, self.now = 0, 0.0

    def step(self, rate=ZERO, age=0.0, attitude=IDENTITY, joint=("wheel_1", 0, 0), torque=0.01):
        self.steps += 1
        self.now = now = self.steps * PERIOD
        if attitude and rate:
            self.monitor.attitude(now, attitude)
        if rate:
            self.monitor.rate(now, rate, age)
        if joint:
            self.monitor.note("motors", now, self.monitor.joint_flaw(*joint))
        request = idle_command(self.limiter.joints)
        request.wheel_torque[0] = torque
        if command := self.supervisor.command(now, round(now * 1e9), request):
            self.limiter.joints.wheel_speed[:] += command.wheel_torque / 0.0003 * PERIOD
        return command

    def arm(self):
        self.step()
        assert self.supervisor.arm(self.now) == ""
        self.supervisor.activated(self.now)
        return self

    def start(self):
        while self.now * 1e9 < self.supervisor.start:
            assert self.step()
        return self


def test_a_run_from_arming_to_its_end():
    run = Run()
    assert "has sent nothing yet" in run.supervisor.arm(0.0)
    assert [run.step() for _ in range(50)] == [None] * 50

    run.arm().start()
    np.testing.assert_allclose(run.limiter.joints.wheel_speed, 2000 * math.tau / 60, rtol=0.01)
    assert run.step(torque=-0.01).wheel_torque.tolist() == [-0.01, 0, 0, 0]
    assert run.step(torque=-5).wheel_torque[0] == -0.04

    while run.step(torque=0):
        pass
    assert run.now - run.supervisor.start / 1e9 == pytest.approx(2.0 + PERIOD)
    assert (run.supervisor.phase, run.supervisor.reason) == (Phase.SAFE, "")


TILTED = from_scipy(Rotation.from_euler("ZX", [100, 31], degrees=True))


@pytest.mark.parametrize(
    ("wrong", "words", "steps"),
    [
        ({"rate": vec(math.nan)}, "imu/data is not finite", 1),
        ({"rate": vec([0.5, 0.5, 0.5])}, "past the limit of 45 deg/s", 1),
        ({"age": 0.3}, "imu/data is stamped 0.3 s ago", 1),
        ({"attitude": Quat(math.nan, ZERO)}, "attitude is not finite", 1),
        ({"attitude": Quat(0.0, ZERO)}, "attitude is not a rotation", 1),
        ({"attitude": TILTED}, "tilts by 31 deg", 1),
        ({"joint": ("wheel_2", 0, -330)}, "overspeed: wheel_2", 1),
        ({"joint": ("gimbal_1", 0, 1.4)}, "overspeed: gimbal_1", 1),
        ({"joint": ("gimbal_3", -1.7, 0)}, "past its limit of 95 deg", 1),
        ({"joint": ("gimbal_3", math.inf, 0)}, "gimbal_3 is not finite", 1),
        ({"torque": math.nan}, "the command is not finite", 1),
        ({"rate": None}, "imu/data has fallen silent", 11),
        ({"attitude": None}, "attitude has fallen silent", 11),
        ({"joint": None}, "motors has fallen silent", 11),
    ],
)
def test_a_fault_latches_the_safe_state(wrong, words, steps):
    run = Run().arm().start()
    assert [run.step(**wrong) for _ in range(steps)][-1] is None
    assert words in run.supervisor.reason
    assert run.step() is None
    assert words in run.supervisor.arm(run.now)


def test_a_short_gap_and_any_turn_about_the_vertical_are_no_faults():
    run = Run().arm().start()
    assert all(run.step(attitude=None) for _ in range(9))
    assert run.step(attitude=from_scipy(Rotation.from_euler("ZX", [170, 29], degrees=True)))


def test_a_wheel_that_never_spins_up_is_named():
    run = Run().arm()
    while run.step():
        run.limiter.joints.wheel_speed[2] = 0.0
    assert run.supervisor.reason == "wheel_3 did not reach its initial state within 60 s"


@pytest.mark.parametrize(("hertz", "taken"), [(50, 500), (400, 500), (73, 500), (20, 200)])
def test_a_jittery_imu_is_thinned_to_the_period(hertz, taken):
    jitter = np.random.default_rng(1).uniform(-0.2, 0.2, 10 * hertz)
    stamps = (1e9 * (1000 + (np.arange(10 * hertz) + jitter) / hertz)).astype(int)
    assert sum(map(Thinner(PERIOD).takes, stamps.tolist())) == pytest.approx(taken, abs=2)


def test_a_slow_attitude_sensor_is_stale_only_once_its_next_sample_is_overdue():
    run = Run(attitude_period=1.0).arm()
    sampled = run.now
    while run.step(attitude=None):
        pass
    assert run.supervisor.reason.startswith("attitude has fallen silent")
    assert run.now - sampled == pytest.approx(1.0 + run.monitor.timeout, abs=1.5 * PERIOD)


def test_every_driver_that_has_fallen_silent_is_named():
    monitor = SafetyMonitor(Safety(timeout=1), PERIOD, {}, ["gimbals", "wheels", "sound"])
    for driver, last in {"gimbals": 0.0, "wheels": 0.1, "sound": 1.0}.items():
        monitor.note(driver, last)
    cause = monitor.fault(1.05)
    assert cause.startswith("gimbals has fallen silent")
    assert cause.endswith("; wheels has fallen silent too")
