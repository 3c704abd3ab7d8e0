"""A bag gives the run's telemetry, whoever recorded it and whatever became of it."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from recordings import rerecord, with_scenario
from support import read_csv

from attitude_control.errors import InputError
from attitude_lab.cli import main
from attitude_lab.logs.rosbag.reader import Recording


def table(path, **options):
    recording = Recording(Path(path), **options)
    return np.concatenate(list(recording.blocks())), recording


@pytest.mark.parametrize(
    ("storage", "compression"),
    [
        ("mcap", None),
        ("mcap", "storage"),
        ("mcap", "file"),
        ("sqlite3", None),
        ("sqlite3", "message"),
    ],
)
def test_other_recorders_give_the_same_telemetry(bag, storage, compression):
    rows, recording = table(rerecord(bag, "copy", storage, compression, prefixes=["/sat"]))
    assert (recording.ending.status, recording.notes) == ("ok", [])
    assert len(rows) == 301
    np.testing.assert_array_equal(rows, table(bag)[0])


def test_a_humble_database_has_no_definitions(bag):
    (file,) = rerecord(bag, "copy", "sqlite3").glob("*.db3")
    with closing(sqlite3.connect(file)) as database:
        database.execute("DROP TABLE message_definitions")
    np.testing.assert_array_equal(table(file)[0], table(bag)[0])


@pytest.mark.parametrize("storage", ["mcap", "sqlite3"])
def test_a_file_cut_in_half_with_no_metadata_gives_its_first_part(bag, storage):
    copy = rerecord(bag, "copy", storage)
    (copy / "metadata.yaml").unlink()
    (file,) = copy.iterdir()
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
    rows, recording = table(copy)
    assert 75 < len(rows) < 225
    np.testing.assert_array_equal(rows, table(bag)[0][: len(rows)])
    assert recording.ending.status == "aborted"
    assert "cut short" in recording.notes[0]


def test_a_cut_anywhere_gives_true_rows_or_a_clear_refusal(bag):
    whole, file = table(bag)[0], bag / "bag_0.mcap"
    data = file.read_bytes()
    for size in [0, 5, 30, *np.linspace(100, len(data) - 1, 7, dtype=int)]:
        file.write_bytes(data[:size])
        recording = Recording(bag)
        rows = np.concatenate([whole[:0], *recording.blocks()])
        # If the first flush caught the first sample halfway, whole topics are missing.
        if len(rows) > 1 or {"actuation", "controller/signals"} <= recording.topics:
            np.testing.assert_array_equal(rows, whole[: len(rows)])
    assert len(rows) == len(whole)
    (bag / "metadata.yaml").unlink()
    file.write_bytes(data[:30])
    with pytest.raises(InputError, match="holds no scenario"):
        Recording(bag)


def test_without_truth_the_report_uses_the_sensors_and_says_so(bag, capsys):
    copy = rerecord(bag, "copy", without=["truth", "run_status"], shift=1_800_000_000)
    assert main(["report", str(copy), "--out", "out", "--csv", "t.csv", "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert summary["status"] == "ok"
    assert "no `truth`" in summary["warnings"][0]
    assert "no `truth`" in Path("out/report.html").read_text()
    measured, true = read_csv("t.csv"), table(bag)[0]
    np.testing.assert_array_equal(measured["t"], true[:, 0])
    assert 0 < np.abs(measured["error"] - true[:, 12]).max() < np.radians(60 / 3600)


def test_the_scenario_and_the_spacecraft_can_be_named(bag):
    copy = rerecord(bag, "copy", without=["scenario", "reference"], prefixes=["/a", "/b"])
    with pytest.raises(InputError, match="/a, /b: choose with --namespace"):
        Recording(copy)
    with pytest.raises(InputError, match="--scenario"):
        Recording(copy, namespace="b")
    rows, _ = table(copy, namespace="b", scenario="first-slew")
    np.testing.assert_array_equal(rows[:, :16], table(bag)[0][:, :16])


def test_a_scenario_that_would_blow_up_is_not_read(bag):
    aliases = "".join(f"k{i + 1}: &k{i + 1} [*k{i}, *k{i}]\n" for i in range(16))
    for i, text in enumerate(["k0: &k0 1\n" + aliases, "k: " + "[" * 100_000]):
        with pytest.raises(InputError, match="holds no scenario"):
            Recording(with_scenario(bag, f"copy{i}", text))


def test_export_writes_the_telemetry_and_each_topic(bag):
    assert main(["export", str(bag), "--out", "tables"]) == 0
    telemetry, joints, gyro = (
        read_csv(f"tables/{name}.csv") for name in ("telemetry", "joint_states", "imu_data")
    )
    np.testing.assert_array_equal(joints["t"], telemetry["t"])
    np.testing.assert_array_equal(joints["velocitywheel_3"], telemetry["wheel_speed_3"])
    noise = np.diff(gyro["angular_velocityx"] - telemetry["wx"]).std() / np.sqrt(2)
    assert noise == pytest.approx(np.radians(0.005), rel=0.2)
    assert main(["export", str(bag), "--out", "tables"]) == 2
