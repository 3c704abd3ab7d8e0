"""The graph as other people's nodes meet it: standard messages, parameters and services."""

import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from live import PATIENCE, Run, messages, outside_node
from support import read_csv, rotations, scenario, write

import attitude_lab
from attitude_lab.graph import preflight
from attitude_lab.graph.preflight import Claim

pytestmark = pytest.mark.usefixtures("ros")
TURNED = {"inertia": [10, 8, 5], "attitude": {"axis": [1, 1, 0], "angle": "40 deg"}}
OUTSIDE = scenario(spacecraft=TURNED, actuators={"thrusters": {}}, controller={"type": "external"})


def test_an_outside_node_flies_the_plant_through_standard_messages():
    from geometry_msgs.msg import QuaternionStamped, WrenchStamped
    from sensor_msgs.msg import Imu

    latest = {}

    def answer(kind, message):
        latest[kind] = message
        if len(latest) == 2 and latest["imu"].header.stamp == latest["attitude"].header.stamp:
            q, rate = latest["attitude"].quaternion, latest["imu"].angular_velocity
            command = WrenchStamped(header=message.header)
            for axis in "xyz":
                torque = -20 * getattr(q, axis) - 15 * getattr(rate, axis)
                setattr(command.wrench.torque, axis, torque)
            publisher.publish(command)

    with Run(write(OUTSIDE), "--namespace", "sat", "--csv", "graph.csv") as run:
        with outside_node("/sat") as (node, spin_until):
            spin_until(lambda: node.count_publishers("/sat/truth"), "the plant appeared")
            node.create_subscription(Imu, "imu/data", lambda m: answer("imu", m), 10)
            node.create_subscription(
                QuaternionStamped, "attitude", lambda m: answer("attitude", m), 10
            )
            publisher = node.create_publisher(WrenchStamped, "torque_command", 10)
            spin_until(lambda: run.process.poll() is not None, "the run ended")
        status, summary = run.finish()
    assert status == 0, summary["reason"]
    assert summary["settling_time"] is not None
    own = OUTSIDE | {"controller": {"type": "quaternion_pd", "kp": 20, "kd": 15}}
    difference = (
        rotations(read_csv("graph.csv")) * rotations(attitude_lab.simulate(own).telemetry).inv()
    )
    assert difference.magnitude().max() < 1e-9
    assert len(messages("out/bag", "/sat/imu/data")) == 101


def test_a_controller_that_never_comes_is_named():
    with Run(write(OUTSIDE), "--set", "controller.wait=1 s") as run:
        status, summary = run.finish()
    assert status == 1
    assert "torque_command" in summary["reason"]


def test_a_simulation_never_joins_a_live_testbed():
    from sensor_msgs.msg import JointState

    with outside_node() as (node, spin_until):
        node.create_publisher(JointState, "joint_states", 10)
        seen = set()
        with Run("first-slew") as run:
            spin_until(
                lambda: seen.update(node.get_node_names()) or run.process.poll() is not None,
                "the run ended",
            )
            assert run.nodes() == {}
    assert run.process.returncode == 2
    assert "the node outside publishes /joint_states" in run.errors.read_text()
    assert seen <= {"outside", "_attitude_preflight"}
    assert not run.out.exists()


def test_a_testbed_that_is_slow_to_be_discovered_is_still_found():
    from sensor_msgs.msg import JointState

    with outside_node("/slow") as (node, _):
        claim = Claim("/slow")
        late = threading.Timer(2, node.create_publisher, (JointState, "joint_states", 10))
        late.start()
        try:
            with pytest.raises(attitude_lab.InputError, match="publishes /slow/joint_states"):
                claim.confirm()
        finally:
            late.join()


@pytest.mark.parametrize("reports_joints", [False, True])
def test_a_driver_is_told_from_a_listener_by_what_it_publishes(reports_joints, monkeypatch):
    from sensor_msgs.msg import JointState

    from attitude_stack.msg import ActuatorCommand

    monkeypatch.setattr(preflight, "LISTEN_SECONDS", 1.0)  # enough within one process
    with outside_node("/lab") as (node, _):
        node.create_subscription(ActuatorCommand, "actuator_command", print, 10)
        claim = Claim("/lab")
        try:
            if reports_joints:
                node.create_publisher(JointState, "/my_motors/state", 10)
                with pytest.raises(attitude_lab.InputError, match="joints on /my_motors/state"):
                    claim.confirm()
            else:
                assert "taken for a listener" in claim.confirm()[0]
        finally:
            claim.release()


def test_the_recorder_keeps_a_mode_that_comes_before_the_first_sample():
    from rclpy.duration import Duration
    from std_msgs.msg import Header

    from attitude_control.ros.publisher import StampedPublisher

    code = "from attitude_lab.nodes.recorder import main; main()"
    process = subprocess.Popen([sys.executable, "-c", code, "--ros-args", "-p", "out:=out"])
    try:
        with outside_node() as (node, spin_until):
            mode, truth, confirmed = (
                StampedPublisher(node, "mode"),
                StampedPublisher(node, "truth"),
                [],
            )
            node.create_subscription(Header, "recorded", confirmed.append, 10)
            spin_until(mode.publisher.get_subscription_count, "the recorder listened")
            mode.message.data = "detumble"
            mode.send()
            assert mode.publisher.wait_for_all_acked(Duration(seconds=PATIENCE))
            node.create_timer(1.0, lambda: truth.send(0))
            spin_until(lambda: confirmed, "the sample was recorded")
    finally:
        process.terminate()
        process.wait(PATIENCE)
    assert [message.data for message in messages("out/bag", "/mode")] == ["detumble"]


def test_real_time_takes_the_time_and_an_outside_node_may_set_the_power():
    from attitude_stack.msg import PowerDemand

    changes = ("--set", "duration=4", "--set", "power={type: external}", "--csv", "graph.csv")
    with Run("yoon-orbit-method1", "--realtime", *changes) as run:
        with outside_node() as (node, spin_until):
            publisher = node.create_publisher(PowerDemand, "power/demand", 10)
            node.create_timer(0.1, lambda: publisher.publish(PowerDemand(power=-250.0)))
            spin_until(lambda: run.process.poll() is not None, "the run ended")
        status, summary = run.finish()
    assert status == 0, summary["reason"]
    assert summary["loop_seconds"] >= 4
    assert read_csv("graph.csv")["power"][-1] == pytest.approx(-250, abs=1)


PARAMETERS = """
controller:
  ros__parameters:
    period: 100 ms
    actuators: {thrusters: {max_torque: 5}}
    controller: {type: MRP_Feedback, k: 2, p: [3.0, 4.0, 5.0]}
"""


def start_alone(parameters):
    Path("alone.yaml").write_text(parameters)
    code = "from attitude_control.nodes.controller import main; main()"
    command = [sys.executable, "-c", code, "--ros-args", "--params-file", "alone.yaml"]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True)


def test_a_node_refuses_a_misspelt_parameter():
    process = start_alone(PARAMETERS.replace("max_torque", "max_torqe"))
    _, errors = process.communicate(timeout=90)
    assert process.returncode == 2
    assert "actuators.thrusters.max_torqe: unknown key: did you mean 'max_torque'?" in errors


def test_a_node_ends_cleanly_however_often_it_is_interrupted():
    process = start_alone(PARAMETERS)
    try:
        with outside_node() as (node, spin_until):
            spin_until(lambda: "controller" in node.get_node_names(), "the node appeared")
        deadline = time.monotonic() + 30
        while process.poll() is None and time.monotonic() < deadline:
            process.send_signal(signal.SIGINT)
            time.sleep(0.002)
    finally:
        process.kill()
        _, errors = process.communicate()
    assert process.returncode == 0, errors


def test_a_node_alone_hears_best_effort_sensors_and_takes_new_gains():
    from geometry_msgs.msg import QuaternionStamped, WrenchStamped
    from rcl_interfaces.msg import ParameterType
    from rclpy.parameter import Parameter
    from rclpy.parameter_client import AsyncParameterClient
    from rclpy.qos import qos_profile_sensor_data
    from sensor_msgs.msg import Imu

    from attitude_stack.msg import AttitudeReference

    process = start_alone(PARAMETERS)
    try:
        with outside_node() as (node, spin_until):
            imu, answers = Imu(), []
            imu.angular_velocity.y = 0.1
            sample = {
                "imu/data": imu,
                "attitude": QuaternionStamped(),
                "reference": AttitudeReference(),
            }
            publishers = {
                topic: node.create_publisher(type(message), topic, qos_profile_sensor_data)
                for topic, message in sample.items()
            }
            node.create_subscription(WrenchStamped, "torque_command", answers.append, 10)

            def publish():
                for topic, message in sample.items():
                    message.header.stamp.sec += 1
                    publishers[topic].publish(message)

            def call(future):
                spin_until(future.done, "the service answered")
                return future.result()

            def assert_torque_becomes(expected):
                spin_until(
                    lambda: answers and np.isclose(answers[-1].wrench.torque.y, expected), expected
                )

            node.create_timer(0.05, publish)
            assert_torque_becomes(-0.4)
            client = AsyncParameterClient(node, "controller")
            assert client.wait_for_services(60)
            gain, period = call(client.describe_parameters(["controller.k", "period"])).descriptors
            assert (gain.type, gain.read_only) == (ParameterType.PARAMETER_DOUBLE, False)
            assert (gain.description, gain.additional_constraints) == (
                "Gain on the attitude error σ, in modified Rodrigues parameters.",
                "N m/rad, at least 0",
            )
            assert period.read_only

            (refused,) = call(
                client.set_parameters([Parameter("controller.p", value=-1.0)])
            ).results
            assert not refused.successful
            assert refused.reason == "controller.p: must be at least 0, not -1"
            (taken,) = call(client.set_parameters([Parameter("controller.p", value=7)])).results
            assert taken.successful
            assert_torque_becomes(-0.7)
    finally:
        process.terminate()
        _, errors = process.communicate(timeout=30)
    assert process.returncode == 0, errors
