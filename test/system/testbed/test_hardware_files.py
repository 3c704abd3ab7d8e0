"""Hardware files as people write them."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
import yaml
from support import ROOT, attitude, to_scipy, write

from attitude_control.errors import InputError
from attitude_lab.graph.hardware import load_hardware
from attitude_lab.scenario.model import load

CLEAN = """\
format: 1
drivers:
  wheels:
    type: odrive
    firmware: 0.6
    max_current: 10.0
    joints:
      wheel_1: {id: 0, max_torque: 0.001, max_speed: 3000 rpm}
      wheel_2: {id: 1, direction: -1, gear_ratio: 0.5}
      wheel_3: {id: 2}
      wheel_4: {id: 3}
  gimbals:
    type: dynamixel
    baud_rate: 1000000
    joints:
      gimbal_1: {id: 1, zero: 40 deg}
      gimbal_2: {id: 2, max_angle: 90 deg}
      gimbal_3: {id: 3}
      gimbal_4: {id: 4}
sensors:
  imu:
    topic: /xsens/imu
    mounting: {axis: [0, 0, 1], angle: 90 deg}
"""
MOUNTING = "{axis: [0, 0, 1], angle: 90 deg}"


@pytest.fixture(scope="module")
def vehicle():
    return load("testbed-cmgs", {"actuators.cmgs.gimbal_angle": ["0 deg", "30 deg", 0, 0]}).vehicle


def edited(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new, 1)


@pytest.mark.parametrize(
    "form",
    [
        *(edited("0.001", new) for new in ("1e-3", '"0.001"', "0.001 Nm", "0.001 N·m", "1 mN m")),
        *(edited("10.0", new) for new in ("10", "10 A", "10000 mA")),
        *(edited("40 deg", new) for new in ("40deg", "40°")),
        *(edited("0.6", new) for new in ('"0.6"', "0.6.11", "v0.6.10-1")),
        *(edited("1000000", new) for new in ("1e6", '"1000000"')),
        edited("0.5", ".5"),
        edited("3000 rpm", "3000 RPM"),
        edited("-1", "−1"),
        edited("odrive", "ODrive"),
        edited(": odrive", ":\todrive"),
        CLEAN + "safety:\n",
        json.dumps(yaml.safe_load(CLEAN)),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n").encode(),
        ("# ±90°\n" + CLEAN).encode("latin-1"),
    ],
    ids=lambda form: "form",
)
def test_another_spelling_gives_the_same_hardware(vehicle, form):
    path = Path("mon établi 2.yaml")
    path.write_bytes(form if isinstance(form, bytes) else form.encode())
    assert load_hardware(str(path), vehicle).plain() == load_hardware(write(CLEAN), vehicle).plain()


@pytest.mark.parametrize(
    "mounting",
    [
        "{axis: [0, 0, 5], angle: 90 deg}",
        "{quaternion: {w: 0.707, x: 0, y: 0, z: 0.707}}",
        "{matrix: [[0.001, -1, 0], [1, 0, 0], [0, 0, 0.999]]}",
    ],
)
def test_a_rounded_mounting(vehicle, mounting):
    found = load_hardware(write(edited(MOUNTING, mounting)), vehicle).sensors.imu.mounting.quat()
    np.testing.assert_allclose(to_scipy(found).as_rotvec(), [0, 0, math.pi / 2], atol=1e-3)


BOMB = "a: &a [0, 0, 0, 0, 0, 0, 0, 0]\n" + "".join(
    f"{new}: &{new} [{', '.join([f'*{old}'] * 8)}]\n"
    for old, new in zip("abcdefg", "bcdefgh", strict=True)
)
BRIDGE = "type: ros2_control\n    commands: /c\n    states: /s\n    interface: effort"
ODRIVE = "type: odrive\n    firmware: 0.6\n    max_current: 10.0"


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (edited("baud_rate", "baudrate"), 14, "baudrate: unknown key: did you mean 'baud_rate'"),
        (edited("odrive", "odriv"), 4, "did you mean 'odrive'"),
        (edited("wheel_3", "wheel_2"), 10, "wheel_2: repeated key"),
        (edited("[0, 0, 1]", "[0, 1]"), 23, "mounting.axis: expected a list of 3"),
        (edited("3000 rpm", "3 N m"), 8, "wheel_1.max_speed"),
        (edited("0.001", ".nan"), 8, "wheel_1.max_torque"),
        (edited("10.0", "1e40"), 6, "max_current"),
        (edited("40 deg", "40"), 16, "deg"),
        (edited(MOUNTING, "{quaternion: [1, 0, 0, 0]}"), 23, "order"),
        (edited("3000 rpm", "1500 rpm"), 8, "max_speed: the scenario starts past this"),
        (edited("90 deg", "20 deg"), 17, "max_angle: the scenario starts past this"),
        (edited("-1", "0"), 9, "must be 1 or -1"),
        (edited("id: 2", "id: 1"), 10, "wheel_2 has this id too"),
        (edited("id: 2", "id: 63"), 10, "must be at most 62"),
        (edited("wheel_4", "wheel_5"), 11, "the scenario has wheel_1, wheel_2"),
        (edited("wheel_4", "gimbal_4"), 11, "odrive drives joints named wheel_1"),
        (edited("      gimbal_4: {id: 4}\n", ""), 2, "nothing drives gimbal_4"),
        (edited("id: 2", "id: 2, max_angle: 1"), 10, "max_angle: a wheel has no"),
        (edited("id: 4", "id: 4, max_torque: 1"), 19, "max_torque: a gimbal has no"),
        (edited("0.6", "0.5.1"), 5, "firmware"),
        (edited("0.6", "0.6\n    interface: udp_multicast"), 6, "the whole network"),
        (edited("0.6", "0.6\n    interface: sockecan"), 6, "did you mean 'socketcan'"),
        (edited("0.6", "0.6\n    file: none.json"), 6, "cannot be read"),
        (edited("0.6", "0.6\n    timeout: 30 ms"), 6, "timeout: must be at least 5 periods"),
        (edited("1000000", "1000001"), 14, "baud_rate: choose from 9600, 57600"),
        (edited("1000000", "57600"), 14, "baud_rate: too slow for 4 servos"),
        (edited("1000000", "1000000\n    timeout: 3 s"), 15, "at most 2.54 s"),
        (edited(ODRIVE, BRIDGE), 7, "the scenario drives wheel_1 by velocity"),
        (edited("/xsens/imu", "/imu/data"), 22, "the stack itself publishes /imu/data"),
        (edited("/xsens/imu", "my imu"), 22, "is not a topic"),
        (edited("  wheels", "  my wheels"), 3, "use letters, digits and _"),
        (edited("format: 1", "format: 2"), 1, "reads format 1, not 2"),
        (CLEAN + "namespace: my table", 24, "namespace"),
        (CLEAN + "safety: {timeout: 20 ms}", 24, "timeout: must be at least 2.5 periods"),
        (CLEAN + "emulated: {faults: {a: {type: nan, joint: wheel_9}}}", 24, "faults.a.joint"),
        (CLEAN + "safety: !!python/object/apply:os.getcwd []", 24, "is not allowed"),
        (CLEAN + "safety: " + "[" * 40 + "]" * 40, 24, "nested deeper than 32"),
        (BOMB, 6, "expands past 100,000"),
        ("", 1, "such as `drivers:`"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_mistake_is_refused_with_its_place(vehicle, text, line, words):
    with pytest.raises(InputError) as caught:
        load_hardware(write(text, "table.yaml"), vehicle)
    assert str(caught.value).startswith(f"table.yaml:{line}: ")
    assert words in str(caught.value)


def test_what_cannot_be_flown_at_all(vehicle):
    with pytest.raises(InputError, match="larger than the limit of 1 MB"):
        load_hardware(write(CLEAN + "#" * 1_000_000), vehicle)
    with pytest.raises(InputError, match="did you mean 'emulated'"):
        load_hardware("emulate", vehicle)
    with pytest.raises(InputError, match="drivers move wheels and gimbals"):
        load_hardware("emulated", load("weiss-rest").vehicle)
    unlimited = load("testbed-wheels", {"actuators": {"wheels": {"spin_inertia": 0.01}}})
    with pytest.raises(InputError, match="a real motor needs this limit"):
        load_hardware("emulated", unlimited.vehicle)


def test_the_command_refuses_a_file_before_anything_starts():
    name = write(edited("40 deg", "40"), "table.yaml")
    done = attitude("run", "testbed-cmgs", "--hardware", name, "--arm", "--out", "out")
    assert done.returncode == 2
    assert "table.yaml:16: drivers.gimbals.joints.gimbal_1.zero" in done.stderr
    assert "Traceback" not in done.stderr and not Path("out").exists()


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("config/hardware/*-*.yaml")), ids=lambda p: p.stem
)
def test_a_shipped_file_fits_its_scenario(path):
    scenario = load("testbed-" + path.stem.rpartition("-")[2])
    limits = load_hardware(path.stem, scenario).drivers["wheels"].joints["wheel_1"]
    assert limits.max_speed > scenario.actuators.cluster().wheel(0).max_speed
