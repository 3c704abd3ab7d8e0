"""Each fault leaves the emulated motors safe, with its cause on /diagnostics."""

import os
import signal

import pytest

WHEELS, GIMBALS = ([f"{kind}_{i}" for i in (1, 2, 3, 4)] for kind in ("wheel", "gimbal"))
# A long period spares the processor, and slow wheels are soon at their speed.
BRIEF = {"period": 0.04, "duration": 60, "actuators.cmgs.speed": "60 rpm"}
AT = 0.3


def hardware(injected=None, firmware="0.6", **more):
    return {
        "emulated": {"faults": {"it": injected | {"at": AT}} if injected else {}},
        "drivers": {
            "wheels": {"type": "odrive", "firmware": firmware, "max_current": 10, "timeout": 1},
            "gimbals": {"type": "dynamixel", "timeout": 1},
        },
        "sensors": {"imu": {"topic": "raw_imu"}, "pose": {"topic": "raw_pose"}},
        "safety": {"timeout": 0.7},
    } | more


def flying(table):
    table.until_phase("running")
    table.until(lambda: table.motors.get("wheel_1") == "driven", "the wheels were driven")
    return table


def ending(table):
    """The cause, and the motors that something other than their driver had to stop."""
    table.until(lambda: table.phase == "safe", "the safe state")
    motors = table.until_motors_are_safe()
    assert any(each["wheel_1"] == "driven" for each in table.motor_history)
    return table.said, {joint: state for joint, state in motors.items() if state != "off"}


def test_the_controller_is_killed(start_table):
    table = flying(start_table(hardware(), "testbed-cmgs", BRIEF))
    os.kill(table.pids["controller"], signal.SIGKILL)
    cause, forced = ending(table)
    assert "actuator_request has fallen silent: the controller" in cause
    assert not forced.keys() & WHEELS


def test_a_driver_is_killed_and_its_successor_resumes_nothing(start_table):
    table = flying(start_table(hardware(firmware="0.5.6"), "testbed-cmgs", BRIEF))
    os.kill(table.pids["wheels_driver"], signal.SIGKILL)
    cause, forced = ending(table)
    assert "wheels_driver has fallen silent" in cause
    assert [forced[wheel] for wheel in WHEELS] == ["watchdog"] * 4

    since = len(table.motor_history)
    table.start("wheels_driver")
    table.until(lambda: table.motors["wheel_1"] == "off", "the new driver cleared the errors")
    table.until_motors_are_safe()
    assert all("driven" not in each.values() for each in table.motor_history[since:])


def test_a_driver_freezes_and_thaws(start_table):
    table = flying(start_table(hardware(), "testbed-cmgs", BRIEF))
    os.kill(table.pids["gimbals_driver"], signal.SIGSTOP)
    table.until(lambda: table.motors["gimbal_4"] == "watchdog", "the servos' watchdogs expired")
    since = len(table.motor_history)
    os.kill(table.pids["gimbals_driver"], signal.SIGCONT)
    cause, forced = ending(table)
    assert "gimbals_driver has fallen silent" in cause
    assert forced == dict.fromkeys(GIMBALS, "watchdog")
    assert all(each["gimbal_4"] == "watchdog" for each in table.motor_history[since:])


def test_the_supervisor_is_killed(start_table):
    table = flying(start_table(hardware(), "testbed-cmgs", BRIEF))
    os.kill(table.pids["supervisor"], signal.SIGKILL)
    table.until_motors_are_safe()
    table.until(lambda: "no command came for 1 s" in table.log.read_text(), "a driver said why")


def test_the_gyro_falls_silent(start_table):
    lost = {"faults": {"lost": {"type": "sensor_lost", "sensor": "gyro", "at": AT}}}
    cause, _ = ending(start_table(hardware(share_process=True), "testbed-cmgs", BRIEF | lost))
    assert "imu/data has fallen silent" in cause


@pytest.mark.parametrize(
    ("kind", "joint", "words", "state"),
    [
        ("nan", "wheel_1", "imu/data is not finite", "off"),
        (
            "unplugged",
            "wheel_1",
            "wheels_driver: the CAN bus has failed or is unplugged",
            "watchdog",
        ),
        ("corrupt", "gimbal_1", "gimbals_driver: gimbal_1 (id 1) sends corrupt packets", "off"),
        ("overheated", "wheel_2", "wheels_driver: wheel_2 (node 2) reports motor too hot", "error"),
        ("runaway", "wheel_3", "overspeed: wheel_3 turns at", "off"),
    ],
)
def test_a_mishap_of_the_bench(start_table, kind, joint, words, state):
    bench = hardware({"type": kind, "joint": joint}, share_process=True)
    table = start_table(bench, "testbed-cmgs", BRIEF | {"actuators.cmgs.max_speed": "600 rpm"})
    cause, forced = ending(table)
    assert words in cause
    assert forced.get(joint, "off") == state


def test_nothing_moves_until_armed_nor_after_an_emergency_stop(start_table):
    from lifecycle_msgs.srv import GetState

    def states():
        answers = (table.call(f"{bus}_driver/get_state", GetState) for bus in ("wheels", "gimbals"))
        return {answer.current_state.label for answer in answers}

    table = start_table(hardware(share_process=True), "testbed-cmgs", BRIEF, arm=False)
    table.until(lambda: table.said == "ready to be armed", "all was ready")
    table.until_motors_are_safe()
    assert all(set(each.values()) == {"off"} for each in table.motor_history)
    assert states() == {"inactive"}

    assert table.call("arm").success
    flying(table)
    assert states() == {"active"}

    assert table.call("estop").success
    refusal = table.call("arm")
    assert not refusal.success and "latched (emergency stop)" in refusal.message
    cause, forced = ending(table)
    assert (cause, forced) == ("safe state: emergency stop", {})
    assert states() == {"inactive"}
