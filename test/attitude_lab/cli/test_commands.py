"""The command line and the Python API, without ROS."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from live import wait_until
from support import ATTITUDE, attitude, read_csv, scenario, write

from attitude_lab import InputError, simulate
from attitude_lab.cli import main

CONTRACT = "t,qw,qx,qy,qz,wx,wy,wz,ref_qw,ref_qx,ref_qy,ref_qz,error,torque_x,torque_y,torque_z"


def test_simulate_writes_only_what_is_asked_and_the_csv_is_the_telemetry(capsys):
    assert main(["simulate", "first-slew"]) == 0
    assert "expect settling_time" in capsys.readouterr().out
    assert list(Path().iterdir()) == []
    assert main(["simulate", "first-slew", "--csv", "a b/é.csv", "--json"]) == 0
    summary, result = json.loads(capsys.readouterr().out), simulate("first-slew")
    assert summary | {"loop_seconds": 0} == result.summary | {"loop_seconds": 0}
    assert Path("a b/é.csv").read_text().startswith(CONTRACT + ",wheel_speed_1,")
    table = read_csv("a b/é.csv")
    assert all((table[name] == values).all() for name, values in result.telemetry.items())
    assert (table["t"] == np.arange(1201) / 10).all()
    assert summary["settling_time"] == table["t"][table["error"] >= np.radians(1)][-1] + 0.1
    assert (summary["steps"], summary["final_error"]) == (1200, table["error"][-1])


def test_earlier_results_and_other_files_are_never_overwritten(capsys):
    assert main(["simulate", "first-slew", "--out", "out"]) == 0
    before = Path("out/report.html").read_bytes()
    for command in ("simulate", "run"):
        assert main([command, "first-slew", "--set", "seed=2", "--out", "out"]) == 2
        assert "holds an earlier run" in capsys.readouterr().err
    assert Path("out/report.html").read_bytes() == before
    name = write(scenario())
    assert main(["simulate", name, "--csv", name]) == 2
    assert json.loads(Path(name).read_text()) == scenario()


def test_a_miss_is_printed_but_only_divergence_fails(capsys):
    assert main(["simulate", "first-slew", "--set", "duration=5"]) == 0
    assert "Missed 2 of 2" in capsys.readouterr().out
    stiff = [
        "--set",
        "actuators={thrusters: {}}",
        "--set",
        "controller={type: mrp_feedback, p: 100}",
    ]
    assert main(["simulate", "first-slew", *stiff, "--csv", "t.csv", "--out", "out", "--json"]) == 1
    summary = json.loads(capsys.readouterr().out)
    assert (summary["status"], summary["settling_time"]) == ("diverged", None)
    assert "period is too long" in summary["reason"]
    rates = read_csv("t.csv")["wx"]
    assert len(rates) == summary["steps"] + 1 > 2
    assert np.isfinite(rates).all()


def test_an_interrupt_keeps_the_data_so_far():
    long_run = ["--set", "duration=1e7", "--csv", "t.csv", "--out", "out", "--json"]
    process = subprocess.Popen(
        [*ATTITUDE, "simulate", "first-slew", *long_run], stdout=subprocess.PIPE
    )
    try:
        wait_until(lambda: Path("t.csv").exists() and Path("t.csv").stat().st_size, "rows came")
        process.send_signal(signal.SIGINT)
        summary = json.loads(process.communicate(timeout=90)[0])
    finally:
        process.kill()
    assert (process.returncode, summary["status"]) == (1, "aborted")
    assert len(Path("t.csv").read_text().splitlines()) == summary["steps"] + 2
    assert Path("out/report.html").exists()


@pytest.mark.parametrize("arguments", [["--help"], ["list"], ["check", "first-slew"]])
def test_light_commands_load_neither_numba_nor_ros(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "attitude_lab", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "argparse" in imported
    assert not imported & {"numba", "rclpy", "scipy", "plotly"}


def test_bad_input_has_no_traceback():
    done = attitude("simulate", "frist-slew")
    assert (done.returncode, done.stdout) == (2, "")
    assert (
        done.stderr
        == "frist-slew: neither a file nor a shipped scenario: did you mean 'first-slew'?\n"
    )
    assert attitude("report", ".").stderr.startswith(".: not a bag: give the folder with its .mcap")
    with pytest.raises(InputError, match="use `attitude run`"):
        simulate("first-slew", {"controller": {"type": "external"}})
