"""The user's own nodes in the loop, with stamps that are missing or from another clock."""

import time

import numpy as np
import pytest
from live import Run, outside_node
from support import rates, read_csv, scenario, write

pytestmark = pytest.mark.usefixtures("ros")
SPINNING = scenario(
    duration=4,
    spacecraft={"inertia": [1, 1, 1], "rate": [0.1, 0, 0]},
    actuators={"thrusters": {}},
    controller={"type": "external", "timeout": 1},
)


def fly_beside(start_node, *options, **changes):
    """Gives the exit status and the summary of a run that has the test's node in its loop."""
    flight = write(SPINNING | changes)
    with Run(flight, "--composed", "--csv=graph.csv", *options) as run:
        while not (run.out / "parameters.yaml").exists() and run.process.poll() is None:
            time.sleep(0.05)  # so that the guard has no node to listen for
        with outside_node() as (node, spin_until):
            start_node(node)
            spin_until(lambda: run.process.poll() is not None, "the run ended")
        return run.finish()


def unstamped_damper(node):
    from geometry_msgs.msg import WrenchStamped
    from sensor_msgs.msg import Imu

    publisher = node.create_publisher(WrenchStamped, "torque_command", 10)

    def answer(sample):
        command = WrenchStamped()
        command.wrench.torque.x = -2 * sample.angular_velocity.x
        publisher.publish(command)

    node.create_subscription(Imu, "imu/data", answer, 10)


def test_in_real_time_an_unstamped_command_is_the_latest_and_is_warned_of_once():
    changes = {"duration": 8, "controller": {"type": "external"}}
    status, summary = fly_beside(unstamped_damper, "--realtime", **changes)
    assert status == 0, summary["reason"]
    assert sum("torque_command has no stamp" in each for each in summary["warnings"]) == 1
    # The first torque, held, would take the rate through zero within half a second.
    assert np.abs(rates(read_csv("graph.csv"))[-1]).max() < 0.01


def test_in_lockstep_an_unstamped_command_aborts_the_run_with_the_cause():
    status, summary = fly_beside(unstamped_damper)
    assert status == 1
    assert (
        "no torque_command stamped t = 0.1 s came within 1 s, but one stamped 0 s"
        in summary["reason"]
    )


@pytest.mark.parametrize(
    ("is_stamped", "options", "cause"),
    [(True, [], "with the wall clock"), (False, ["--realtime"], "t = 0 s")],
)
def test_a_gyro_whose_stamps_cannot_be_right_aborts_the_run(is_stamped, options, cause):
    from sensor_msgs.msg import Imu

    def gyro(node):
        publisher, sample = node.create_publisher(Imu, "imu/data", 10), Imu()

        def measure():
            if is_stamped:
                sample.header.stamp = node.get_clock().now().to_msg()
            publisher.publish(sample)

        node.create_timer(0.05, measure)

    law = {"type": "quaternion_pd", "kp": 1, "kd": 2}
    status, summary = fly_beside(gyro, "--without=gyro", *options, controller=law, duration=60)
    assert (status, summary["status"]) == (1, "aborted")
    assert f"imu/data is stamped {cause}" in summary["reason"]
    assert any("gyro was left out" in each for each in summary["warnings"])
