"""`attitude codegen`, and `--flight-code`."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from exported import TLE, assert_same_flight, build, needs_compiler, run
from support import ATTITUDE, ROOT, write

import attitude_lab
from attitude_lab.cli import main

SHORT = {"duration": 3, "expect": None}


@pytest.fixture(autouse=True)
def _quick_compiler(monkeypatch):
    monkeypatch.setenv("CFLAGS", "-O0")


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in files}


def test_the_same_scenario_gives_the_same_bytes_in_another_process():
    attitude_lab.codegen("first-slew", "here")
    command = [*ATTITUDE, "codegen", "first-slew", "--out", "far/away", "--json"]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONHASHSEED": "7"}, capture_output=True, check=True
    )
    assert contents("here") == contents("far/away")
    assert json.loads(done.stdout)["build"] in Path("here/attitude.h").read_text(encoding="utf-8")
    assert sorted(p.name for p in Path("here").glob("*.*")) == ["attitude.c", "attitude.h"]
    assert not any(bytes(ROOT) in data for data in contents("here").values())


@needs_compiler
def test_a_name_stays_text():
    name = 'a */ int x; /* "b" \\ ??/\n#error ${build} %s é\u202e \\'
    attitude_lab.codegen("first-slew", "c", SHORT | {"name": name})
    Path("c/name.c").write_text(
        '#include "attitude.h"\n#include <stdio.h>\n'
        "int main(void) { return fputs(ATTITUDE_SCENARIO, stdout) < 0; }\n"
    )
    assert run(build("c", "name.c")) == name


@needs_compiler
@pytest.mark.skipif(not shutil.which("cmake"), reason="there is no cmake")
def test_cmake_builds_the_example_and_the_self_test_finds_a_changed_gain():
    attitude_lab.codegen("first-slew", "c", SHORT)
    run("cmake", "-S", "c/cmake", "-B", "build", "-DCMAKE_C_FLAGS=-Werror")
    run("cmake", "--build", "build", "-t", "attitude_example", "attitude_self_test")
    assert run("build/attitude_example").count("wheel_torque =") == 5
    assert "all vectors match" in run("build/attitude_self_test")
    source = Path("c/attitude.c").read_text(encoding="utf-8")
    Path("c/attitude.c").write_text(source.replace(".kp = ", ".kp = 1.00001 * "), encoding="utf-8")
    run("cmake", "--build", "build", "-t", "attitude_self_test")
    assert subprocess.run("build/attitude_self_test", check=False).returncode == 1


def test_an_edited_file_is_kept_and_an_untouched_export_is_replaced():
    first = attitude_lab.codegen("first-slew", "c", SHORT)
    assert (
        attitude_lab.codegen("first-slew", "c", SHORT | {"controller.kp": 1}).build != first.build
    )
    Path("c/example/main.c").write_text("mine")
    before = contents("c")
    with pytest.raises(attitude_lab.InputError, match=r"main\.c: is not as .* and is kept"):
        attitude_lab.codegen("first-slew", "c", SHORT)
    assert contents("c") == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["codegen", "own.yaml", "--out", "c"], "own.yaml:3: cannot be exported as C: controller"),
        (["codegen", "first-slew", "--set=controller=null", "--out", "c"], "no flight software"),
        (["codegen", "first-slew", "--out", "c", "--horizon", "2 kg"], "horizon: "),
        (["codegen", "first-slew", "--out", "c", "--horizon", "0"], "horizon: must be more"),
        (["codegen", "first-slew", "--out", "own.yaml"], "cannot be written"),
        (["simulate", "first-slew", "--flight-code", "c"], "there is no attitude.h here"),
        (["simulate", "first-slew", "--flight-computer", "udp://x:1"], "is not a port"),
        (["simulate", "first-slew", "--flight-computer", "tcp://:99999"], "is not a port"),
        (["simulate", "first-slew", "--flight-computer", "port?bauds=1"], "did you mean 'baud'"),
    ],
)
def test_bad_input_is_refused(arguments, message, capsys):
    write("extends: first-slew\ncontroller:\n  type: external\n", "own.yaml")
    assert main(arguments) == 2
    assert message in capsys.readouterr().err
    assert not Path("c").exists()


@needs_compiler
def test_the_compiled_loop_flies_the_c_as_it_flies_the_python():
    attitude_lab.codegen("first-slew", "c")
    flown, expected = (attitude_lab.simulate("first-slew", flight_code=c) for c in ("c", None))
    assert_same_flight(flown, expected)
    assert flown.summary["passed"] and flown.summary["warnings"] == expected.summary["warnings"]


@needs_compiler
def test_a_law_that_reads_a_delayed_command_matches(plain):
    changes = SHORT | {"controller": {"type": "auto", "inertia_scale": 2}, "command_delay": 0.2}
    attitude_lab.codegen("first-slew", "c", changes)
    flown, expected = (
        attitude_lab.simulate("first-slew", changes, flight_code=c) for c in ("c", None)
    )
    assert np.abs(expected.telemetry["wheel_torque_1"]).max() > 0
    assert_same_flight(flown, expected)


@needs_compiler
def test_the_codes_own_settings_fly_in_a_world_that_it_fits(plain):
    own = {"controller": {"type": "mrp_feedback", "inertia_scale": 2}}
    world = SHORT | {"spacecraft.inertia": [3, 2, 2]}
    attitude_lab.codegen("first-slew", "c", own)
    other = {"controller": {"type": "ebac", "inertia_scale": 2}}
    flown = attitude_lab.simulate("first-slew", world | other, flight_code="c")
    assert_same_flight(flown, attitude_lab.simulate("first-slew", world | own))
    assert flown.summary["controller"] is None
    assert "its own laws and gains flew" in flown.summary["warnings"][0]
    for misfit, cause in (
        ({"period": 0.2}, "its period is 0.1 s"),
        ({"actuators.wheels.axes": np.eye(3)}, r"commands wheel_torque\[4\]"),
    ):
        with pytest.raises(attitude_lab.InputError, match=cause):
            attitude_lab.simulate("first-slew", misfit, flight_code="c")


@needs_compiler
def test_a_run_past_the_tables_ends_with_the_cause(plain):
    orbit = {"orbit": {"tle": TLE}, "guidance": {"type": "nadir"}, "expect": None}
    attitude_lab.codegen("first-slew", "c", orbit, start="1 h")
    summary = attitude_lab.simulate("first-slew", orbit, flight_code="c").summary
    assert summary["status"] == "aborted"
    assert "at t = 0 s the flight code returned ATTITUDE_TABLES_ENDED" in summary["reason"]
