"""All nodes in one process: the same numbers, the same bag, and the same graph for others."""

import json
from pathlib import Path

import pytest
from live import Run, messages, outside_node
from rosbags.highlevel import AnyReader
from support import assert_graph_matches_loop, attitude, scenario, write

pytestmark = pytest.mark.usefixtures("ros")


def test_a_long_run_is_compiled_and_still_agrees_with_the_loop_and_its_replay():
    assert_graph_matches_loop("first-slew", {"duration": 200}, ["--composed"])
    assert "compiled: true" in Path("out/parameters.yaml").read_text()
    replay = json.loads(attitude("replay", "out", "--json").stdout)
    assert (replay["max_command_difference"], replay["warnings"]) == (0, [])


@pytest.mark.usefixtures("plain")
def test_a_mission_with_modes_and_a_filter_agrees_with_the_loop_and_has_every_sample():
    changes = {"duration": 100, "expect": None, "modes.detumble.until.sun_safe.rate_below": 1}
    assert_graph_matches_loop("mission-cubesat", changes, ["--composed", "--namespace=sat"])
    with AnyReader([Path("out/bag")]) as reader:
        counts = {each.topic: each.msgcount for each in reader.connections}
    sampled = ("truth", "joint_states", "imu/data", "imu/mag", "sun", "estimate", "reference")
    assert {counts[f"/sat/{topic}"] for topic in (*sampled, "actuator_command", "actuation")} == {
        101
    }
    assert [each.data for each in messages("out/bag", "/sat/mode")][:2] == ["detumble", "sun_safe"]
    assert messages("out/bag", "/sat/imu/data")[0].header.frame_id == "sat/base_link"
    assert messages("out/bag", "/sat/truth")[0].header.frame_id == "world"
    assert '<link name="sat/base_link">' in messages("out/bag", "/sat/robot_description")[0].data


def test_another_process_finds_each_node_hears_every_sample_and_is_heard():
    from geometry_msgs.msg import Quaternion, QuaternionStamped

    from attitude_stack.msg import AttitudeReference

    law = {"type": "quaternion_pd", "kp": 1, "kd": 3}
    flight = scenario(duration="1 h", actuators={"thrusters": {}}, controller=law)
    with Run(write(flight), "--composed", "--realtime", "5") as run:
        run.wait_until_flying(0.1)
        assert list(run.nodes()) == ["composed"]
        with outside_node() as (node, spin_until):
            heard = []
            node.create_subscription(AttitudeReference, "reference", heard.append, 1000)
            target = node.create_publisher(QuaternionStamped, "target", 10)
            turned = QuaternionStamped(quaternion=Quaternion(w=0.6, z=0.8))
            node.create_timer(0.1, lambda: target.publish(turned))
            spin_until(lambda: len(heard) > 9 and heard[-1].attitude.z == 0.8, "it was heard")
            names = {"plant", "gyro", "star_tracker", "guidance", "controller", "steering"}
            spin_until(lambda: names <= set(node.get_node_names()), "every node was there")
        run.process.terminate()
        run.finish()
    tenths = [round(10 * m.header.stamp.sec + m.header.stamp.nanosec / 1e8) for m in heard]
    assert tenths == list(range(tenths[0], tenths[-1] + 1))
    assert messages("out/bag", "/actuator_command")[-1].thruster_torque.z > 0
