"""The supervisor's view of motors that are simulated here, on a clock that the test turns."""

import math
from collections import deque

import numpy as np
import pytest
from support import write

from attitude_control.math.quaternion import IDENTITY
from attitude_control.math.vector import vec
from attitude_control.safety.limiter import CommandLimiter
from attitude_control.safety.monitor import SafetyMonitor
from attitude_control.safety.supervisor import Phase, Supervisor
from attitude_control.signals import idle_command
from attitude_lab.graph.hardware import load_hardware
from attitude_lab.scenario.model import load

PERIOD = 0.02
HARDWARE = {
    "emulated": {},
    "drivers": {
        "wheels": {"type": "odrive", "firmware": "0.6", "max_current": 10},
        "gimbals": {"type": "dynamixel", "baud_rate": 1e6},
    },
    "sensors": {"imu": {"topic": "raw"}},
}


class Motors:
    """A table's joints, each with a gain, a delay, dry friction and a noisy encoder."""

    def __init__(self, scenario="testbed-wheels", changes=None, delay=0.0, **safety):
        vehicle = load(scenario, changes or {})
        hardware = load_hardware(write(HARDWARE | {"safety": {"timeout": 0.2} | safety}), vehicle)
        limits = {k: v for each in hardware.drivers.values() for k, v in each.joints.items()}
        self.monitor = SafetyMonitor(hardware.safety, PERIOD, limits, ["imu/data", "attitude"])
        self.limiter = CommandLimiter(vehicle, limits)
        self.supervisor = Supervisor(self.monitor, self.limiter, duration=1000.0)
        self.speed, self.angle = self.limiter.joints.wheel_speed, self.limiter.joints.gimbal_angle
        self.inertia = self.limiter.wheels[0].spin_inertia
        self.gain, self.gimbal_gain = np.ones_like(self.speed), np.ones_like(self.angle)
        self.stray, self.friction, self.body_rate = np.zeros_like(self.speed), 0.0, 0.0
        idle = idle_command(self.limiter.joints)
        self.queue = deque([(idle.wheel_torque, idle.gimbal_rate)] * round(delay / PERIOD))
        self.now, self.random = 0.0, np.random.default_rng(1)

    def step(self, torque, rate):
        self.now += PERIOD
        now, request = self.now, idle_command(self.limiter.joints)
        self.monitor.rate(now, vec([self.body_rate, 0, 0]), 0.0)
        self.monitor.attitude(now, IDENTITY)
        for i, speed in enumerate(self.speed + self.random.normal(0, 0.3, len(self.speed))):
            self.supervisor.joint(now, f"wheel_{i + 1}", 0.0, speed)
        for i, angle in enumerate(self.angle):
            self.supervisor.joint(now, f"gimbal_{i + 1}", angle, 0.0)
        request.wheel_torque[:], request.gimbal_rate[:] = torque, rate
        sent = self.supervisor.command(now, round(now * 1e9), request)
        sent = sent or idle_command(self.limiter.joints)
        self.queue.append((sent.wheel_torque.copy(), sent.gimbal_rate.copy()))
        torques, rates = self.queue.popleft()
        self.speed += (self.gain * torques + self.stray) / self.inertia * PERIOD
        loss = self.friction / self.inertia * PERIOD
        self.speed -= np.clip(self.speed, -loss, loss)
        self.angle += self.gimbal_gain * rates * PERIOD

    def run(self, seconds, torque=0.0, rate=0.0):
        """The reason for a stop within this time, if any. A command may be a function of time."""
        for _ in range(round(seconds / PERIOD)):
            self.step(*(each(self.now) if callable(each) else each for each in (torque, rate)))
            if self.supervisor.reason:
                break
        return self.supervisor.reason

    def fly(self):
        assert self.run(0.1) == self.supervisor.arm(self.now) == ""
        self.supervisor.activated(self.now)
        while self.now * 1e9 < self.supervisor.start:
            assert not self.run(PERIOD)
        return self


@pytest.mark.parametrize(("speed", "stray"), [(0, 0.002), (0, -0.05), (100, 0.01), (-20, 0.02)])
def test_a_wheel_that_is_driven_while_unarmed_latches_the_safe_state(speed, stray):
    motors = Motors()
    motors.speed[1] = speed
    assert not motors.run(1)
    motors.stray[1] = stray
    assert motors.run(3).startswith("wheel_2 moves while unarmed")
    assert "latched" in motors.supervisor.arm(motors.now)


def test_a_gimbal_that_creeps_while_unarmed_is_seen():
    motors = Motors("testbed-cmgs")
    for _ in range(60):
        motors.angle[2] += math.radians(0.05)
        motors.run(0.1)
    assert motors.supervisor.reason.startswith("gimbal_3 moves while unarmed")


@pytest.mark.parametrize("friction", [0.0, 0.02])
def test_coasting_wheels_a_turn_by_hand_and_a_bad_reading_do_not_block_arming(friction):
    motors = Motors()
    motors.speed[:], motors.friction = [300, -150, 0], friction
    assert not motors.run(1)
    for wrong in (0.0, 400.0):
        motors.supervisor.joint(motors.now, "wheel_1", 0.0, wrong)
        assert not motors.run(0.5)
    motors.body_rate = 6.0
    motors.speed[2] -= 6.0  # a free wheel stays behind
    assert not motors.run(1)
    motors.body_rate = 0.0
    motors.speed[2] = 0.0
    assert not motors.run(10)
    assert motors.supervisor.arm(motors.now) == ""


def test_after_a_run_a_wheel_may_coast_but_not_speed_up():
    motors = Motors(delay=0.1).fly()
    assert not motors.run(1, torque=0.05)
    motors.supervisor.stop(motors.now, "")
    assert not motors.run(2)
    motors.stray[0] = 0.02
    assert motors.run(1).startswith("wheel_1 moves while unarmed")


@pytest.mark.parametrize(
    ("gain", "stray", "torque", "within"),
    [(0, 0, 0.03, 2), (0, 0, -0.004, 20), (-1, 0, 0.02, 2), (0.1, 0, 0.05, 2), (1, 0.04, 0, 2)],
    ids=["dead", "dead under a weak command", "encoder reversed", "weak", "runs away"],
)
def test_a_wheel_that_does_not_follow_is_named(gain, stray, torque, within):
    motors = Motors().fly()
    motors.gain[2], motors.stray[2] = gain, stray
    assert motors.run(within, [0, 0, torque]).startswith("wheel_3 does not follow its command")


@pytest.mark.parametrize(("gain", "delay"), [(1, 0), (0.5, 0.2), (2, 0.2)])
@pytest.mark.parametrize("hertz", [0.2, 0.9, 4])
def test_a_late_and_inexact_motor_with_friction_is_no_fault(gain, delay, hertz):
    motors = Motors(delay=delay).fly()
    motors.gain[:], motors.friction = gain, 0.002
    assert not motors.run(18, lambda t: math.copysign(0.04, math.sin(math.tau * hertz * t)))


def test_a_stiff_bearing_is_allowed_for_if_the_scenario_has_it():
    stiff = {"actuators.wheels.friction": {"coulomb": 0.01}}
    for changes, stops in (({}, True), (stiff, False)):
        motors = Motors(changes=changes).fly()
        motors.friction = 0.01
        assert bool(motors.run(18, 0.009)) == stops


def test_a_stuck_gimbal_is_named():
    motors = Motors("testbed-cmgs", delay=0.06).fly()
    assert not motors.run(5, rate=lambda t: math.sin(3 * t))
    motors.gimbal_gain[1] = 0
    assert motors.run(2, rate=0.3).startswith("gimbal_2 does not follow its command")


def test_a_cmg_wheel_that_slowly_runs_down_is_named():
    motors = Motors("testbed-cmgs").fly()
    motors.stray[3] = -0.001
    assert motors.run(15).startswith("wheel_4 does not follow its command")


def test_a_speed_servo_may_catch_up_with_its_set_point():
    motors = Motors("testbed-cmgs", {"actuators.cmgs.speed": "60 rpm"}).fly()
    motors.gain[:] = 0.5
    assert not motors.run(3, 0.03)
    motors.stray[:] = 0.03
    assert not motors.run(1.5)


def test_a_trial_of_fault_tolerance_goes_on_with_a_warning():
    motors = Motors(following="warn").fly()
    motors.gain[0] = 0
    assert not motors.run(3, 0.03)
    assert motors.supervisor.phase == Phase.RUNNING
    assert list(motors.supervisor.warnings) == ["wheel_1"]
