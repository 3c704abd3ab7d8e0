"""Nothing but a living, armed supervisor moves a motor, whatever else is on the graph."""

import os
import re
import signal

HARDWARE = {
    "emulated": {},
    "share_process": True,
    "drivers": {"wheels": {"type": "odrive", "firmware": "0.6", "max_current": 10, "timeout": 1}},
    "sensors": {"imu": {"topic": "raw_imu"}},
    "safety": {"timeout": 0.7},
}
BRIEF = {"period": 0.04, "duration": 60}


def keep_commanding(node):
    """Publish a torque on the drivers' own topic, as `ros2 topic pub` would."""
    from attitude_stack.msg import ActuatorCommand

    publisher = node.create_publisher(ActuatorCommand, "actuator_command", 10)
    command, sent = ActuatorCommand(wheel_torque=[0.001, 0.0, 0.0]), []

    def send():
        command.header.stamp = node.get_clock().now().to_msg()
        publisher.publish(command)
        sent.append(publisher.get_subscription_count())

    node.create_timer(0.04, send)
    return sent


def test_a_driver_obeys_no_one_without_an_armed_supervisor(start_table, outside):
    from lifecycle_msgs.msg import Transition
    from lifecycle_msgs.srv import ChangeState

    table = start_table(HARDWARE, "testbed-wheels", BRIEF, arm=False)
    table.until(lambda: table.said == "ready to be armed", "all was ready")
    sent = keep_commanding(outside[0])
    table.until(lambda: sum(sent) > 5, "the driver was sent commands")
    activate = Transition(id=Transition.TRANSITION_ACTIVATE)
    assert not table.call("wheels_driver/change_state", ChangeState, transition=activate).success
    table.until_motors_are_safe()
    assert all("driven" not in each.values() for each in table.motor_history)

    assert table.call("arm").success
    table.until(lambda: table.motors["wheel_1"] == "driven", "the wheels were driven")
    os.kill(table.pids["shared"], signal.SIGKILL)
    assert set(table.until_motors_are_safe().values()) == {"off"}
    table.until(lambda: "supervisor has fallen silent" in table.log.read_text(), "it said why")


def test_subscriptions_that_hear_nothing_are_made_again_before_the_run(start_table):
    deaf = [("supervisor", topic) for topic in ("motor_states", "driver_active")]
    deaf += [("wheels_driver", topic) for topic in ("actuator_command", "armed", "run_status")]
    deaf += [("sensors", "raw_imu"), ("bench", "start")]
    table = start_table(HARDWARE, "testbed-wheels", BRIEF, deaf=deaf)
    table.until_phase("running")
    assert table.log.read_text().count("deafened") == len(deaf)
    assert table.call("estop").success
    assert set(table.until_motors_are_safe().values()) == {"off"}
    logged = r"\[ERROR\].*safe state: emergency stop"
    table.until(lambda: re.search(logged, table.log.read_text()), "the error was logged")


class Ros2Control:
    """A controller's subscription and a broadcaster, with wheels whose states the test sets."""

    def __init__(self, node):
        from sensor_msgs.msg import Imu, JointState
        from std_msgs.msg import Float64MultiArray

        self.commands, self.node, self.imu = [], node, Imu()
        self.imu.orientation.w = 1.0
        names = [f"wheel_{i}" for i in (1, 2, 3)]
        self.states = JointState(name=names, velocity=[0.0] * 3)
        self.outlets = [
            (node.create_publisher(type(message), topic, 10), message)
            for topic, message in (("/joint_states", self.states), ("/xsens", self.imu))
        ]
        node.create_subscription(
            Float64MultiArray, "/efforts/commands", lambda m: self.commands.append(list(m.data)), 10
        )
        node.create_timer(0.02, self.send)

    def send(self):
        for publisher, message in self.outlets:
            message.header.stamp = self.node.get_clock().now().to_msg()
            publisher.publish(message)


def bridged(commands="/efforts/commands"):
    joints = {f"wheel_{i + 1}": {"id": i} for i in range(3)}
    bridge = {"type": "ros2_control", "commands": commands, "interface": "effort", "joints": joints}
    return {
        "namespace": "table",
        "share_process": True,
        "drivers": {"wheels": bridge},
        "sensors": {"imu": {"topic": "/xsens"}},
        "safety": {"timeout": 1},
    }


def cause_of_stop(table):
    table.until(lambda: table.phase == "safe", "the safe state")
    return table.said


def test_a_mistyped_commands_topic_is_named_with_the_right_one(start_table, outside):
    Ros2Control(outside[0])
    cause = cause_of_stop(start_table(bridged("/effort/commands"), "testbed-wheels", BRIEF))
    assert "nothing listens on /effort/commands" in cause
    assert cause.endswith("would fit: /efforts/commands")


def test_a_dead_motor_under_ros2_control_ends_the_run(start_table, outside):
    device = Ros2Control(outside[0])
    table = start_table(bridged(), "testbed-wheels", BRIEF)
    assert re.search("wheel_. does not follow its command", cause_of_stop(table))
    assert max(abs(command[2]) for command in device.commands) > 0.01
    table.until(lambda: device.commands[-1] == [0, 0, 0], "the efforts ended")


def test_a_wheel_that_something_else_spins_up_ends_in_the_safe_state(start_table, outside):
    device = Ros2Control(outside[0])
    table = start_table(bridged(), "testbed-wheels", BRIEF, arm=False)
    table.until(lambda: table.said == "ready to be armed", "all was ready")

    def accelerate():
        device.states.velocity[1] += 0.5

    outside[0].create_timer(0.02, accelerate)
    assert "wheel_2 moves while unarmed" in cause_of_stop(table)
    assert not table.call("arm").success
