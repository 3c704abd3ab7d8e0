"""Bags that the stack did not record, written by `rosbags`."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore
from support import write

from attitude_lab import InputError, read_log
from attitude_lab.cli import main

STORE = get_typestore(Stores.ROS2_HUMBLE)
START = 1_772_359_200


def make(kind, *fields):
    return STORE.types[kind.replace("/", "/msg/")](*fields)


def header(i, frame="base", stamped=True):
    stamp = make("builtin_interfaces/Time", stamped * (START + i // 10), stamped * (i % 10) * 10**8)
    return make("std_msgs/Header", stamp, frame)


def vector(*parts):
    return make("geometry_msgs/Vector3", *map(float, parts))


def imu(i, stamped=True):
    absent, orientation = np.r_[-1.0, np.zeros(8)], make("geometry_msgs/Quaternion", 0, 0, 0.6, 0.8)
    parts = orientation, absent, vector(i, 2, 3), np.zeros(9), vector(0, 0, 9.8), np.zeros(9)
    return make("sensor_msgs/Imu", header(i, "imu" * (1 + i % 3), stamped), *parts)


def joints(i):
    names, speeds = ["rw_10", "gimbal", "rw_9"], np.array([i, 0.0, -i])
    order = slice(None, None, 1 if i % 2 else -1)
    fields = names[order], np.full(3, 0.5), speeds[order].copy(), np.zeros(0)
    return make("sensor_msgs/JointState", header(i), *fields)


def transform(i):
    pose = make(
        "geometry_msgs/Transform", vector(0, 0, 0), make("geometry_msgs/Quaternion", 0.6, 0, 0, 0.8)
    )
    return make(
        "tf2_msgs/TFMessage",
        [make("geometry_msgs/TransformStamped", header(i, "map"), "table", pose)],
    )


def record(topics, storage="MCAP", little_endian=True):
    with Writer("foreign", version=8, storage_plugin=StoragePlugin[storage]) as writer:
        for topic, message in topics.items():
            kind = message(0).__msgtype__
            connection = writer.add_connection(topic, kind, typestore=STORE)
            for i in range(20):
                data = STORE.serialize_cdr(message(i), kind, little_endian=little_endian)
                writer.write(connection, START * 10**9 + i * 2 * 10**8, data)
    return "foreign"


@pytest.mark.parametrize(("storage", "little_endian"), [("MCAP", True), ("SQLITE3", False)])
def test_signals_are_found_by_type(storage, little_endian):
    log = read_log(record({"/xsens": imu, "/js": joints, "/tf": transform}, storage, little_endian))
    assert list(log.signals) == ["attitude", "rate", "wheel_speed", "gimbal_angle"]
    assert (log.frame, log.warnings) == ("map", [])
    assert_allclose(log["rate"].times, np.arange(20) / 10)
    assert_allclose(log["rate"].values[7], [7, 2, 3])
    assert_allclose(log["wheel_speed"].values[6:8], [[-6, 6], [-7, 7]])
    assert_allclose(log["attitude"].values[0], [0.8, 0.6, 0, 0])


def test_a_choice_of_topic_and_missing_stamps_are_named(capsys):
    bag = record({"/a": lambda i: imu(i, False), "/b": imu})
    assert main(["report", bag, "--out", "out", "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert summary["signals"]["rate"]["interval"] == pytest.approx(0.2)
    assert "/a has no stamps" in Path("out/report.html").read_text()
    assert "not from /b" in " ".join(summary["warnings"])
    fields = "[linear_acceleration.z, angular_velocity.x, angular_velocity.y]"
    log = read_log(write(f"log:\n  sun: {{file: foreign, topic: b, columns: {fields}}}", "l.yaml"))
    assert_allclose(log["sun"].values[5], [9.8, 5, 2])


def test_a_bag_without_signals_says_what_it_holds():
    with pytest.raises(InputError, match=r"holds /chatter \(String\)"):
        read_log(record({"/chatter": lambda _: make("std_msgs/String", "hello")}))
