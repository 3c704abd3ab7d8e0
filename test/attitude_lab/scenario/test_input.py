"""Scenario files as people really write them."""

# ruff: noqa: E501 - one case to a line

import json
from pathlib import Path

import pytest
import yaml
from support import write

from attitude_lab import InputError, simulate
from attitude_lab.cli import main
from attitude_lab.scenario.catalog import overrides, runs, shipped
from attitude_lab.scenario.model import load, validate

CLEAN = """\
format: 1
name: my-slew
duration: 120 s
period: 0.1 s                  # controller sample time
substeps: 1
seed: 1
spacecraft:
  inertia: [10, 8.333, 5]
  attitude: {axis: [1, 1, 1], angle: 40 deg}
  rate: [0, 0, 0]
actuators:
  wheels:
    axes: [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
    spin_inertia: 0.05
    speed: [0, 0, 0]
    max_torque: 1
    max_speed: 6000 rpm
sensors:
  gyro: {noise: 0.01 deg/s, bias: [0, 0, 0]}
environment:
  constant_torque: [0, 0, 0]
guidance: {type: hold, attitude: {quaternion: {w: 1, x: 0, y: 0, z: 0}}}
controller: {type: fgac}
expect:
  settling_time: {max: 60 s}
"""


def changed(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new, 1)


def loaded(data):
    Path("my sât.yaml").write_bytes(data if isinstance(data, bytes) else data.encode())
    return load("my sât.yaml").plain()


def test_a_scenario_typed_by_hand_settles():
    assert simulate(write(CLEAN)).summary["passed"]


@pytest.mark.parametrize(
    "data",
    [
        changed("0.05", "5e-2"),
        changed("0.05", "'.05'"),
        changed("seed: 1", "seed: '1.0'"),
        changed("40 deg", "40°"),
        changed("40 deg", "40deg"),
        changed("6000 rpm", "6000 RPM"),
        changed("max_torque: 1", "max_torque: 1 N·m"),
        changed("max_torque: 1", "max_torque:\t1000 mNm\t# tabbed"),
        changed("120 s", "2 min"),
        changed("[10, 8.333, 5]", "[[10, 0, 0], [0, 8.333, 0], [0, 0, 5 kg m^2]]"),
        changed("rate: [0, 0, 0]", "rate: '[0, −0, 0] deg/s'"),
        changed("rate: [0, 0, 0]", "rate: [0, 0, 0] deg/s  # unquoted"),
        changed("type: fgac", "type: FGAC"),
        changed("  constant_torque: [0, 0, 0]\n", ""),
        "---\n" + CLEAN.replace("\n", "\r\n"),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        ("# 40°\n" + CLEAN).encode("latin-1"),
        json.dumps(yaml.safe_load(CLEAN), indent="\t"),
    ],
    ids=range(20),
)
def test_another_spelling_gives_the_same_scenario(data):
    assert loaded(data) == loaded(CLEAN)


def test_set_reads_values_as_a_file_does():
    given = ["spacecraft.rate=[1, −2, 3] deg/s", "period=1e-2", "sensors=", "actuators.thrusters="]
    scenario = load(write(CLEAN), overrides(given))
    assert scenario.spacecraft.rate == pytest.approx([0.01745329, -0.03490659, 0.05235988])
    assert (scenario.period, scenario.sensors.gyro.noise) == (0.01, 0)
    assert scenario.actuators.thrusters is not None


BOMB = "a: &a [1, 1]\n" + "".join(f"k{i}: &a [*a, *a, *a, *a]\n" for i in range(20))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (changed("max_torque", "max_torqe"), ":16: actuators.wheels.max_torqe: unknown key: did you mean 'max_torque'?"),
        (CLEAN + "seed: 2\n", ":26: seed: repeated key, first given at bad.yaml:6"),
        (changed("rate: [0, 0, 0]", "rate: [0, 0]"), ":10: spacecraft.rate: expected a list of 3 numbers, not 2"),
        (changed("speed: [0, 0, 0]", "speed: [0, 0]"), ":15: actuators.wheels.speed: expected one number or a list of 3"),
        (changed("120 s", "120 deg"), ":3: duration: 'deg' is not a unit for a time: use s, ms"),
        (changed("max_torque: 1", "max_torque: 1 MNm"), ":16: actuators.wheels.max_torque: 'MNm' is not a unit"),
        (changed("0.05", ".nan"), ":14: actuators.wheels.spin_inertia: expected an inertia, as a finite number"),
        (changed("0.05", "1e999"), ":14: actuators.wheels.spin_inertia: expected an inertia, as a finite number"),
        (changed("0.05", "true"), ":14: actuators.wheels.spin_inertia: expected an inertia"),
        (changed("0.05", "0,05"), ":14: actuators.wheels.spin_inertia: '0,05' is ambiguous"),
        (changed("40 deg", "40"), ":9: spacecraft.attitude.angle: a bare angle is in radians"),
        (changed("{w: 1, x: 0, y: 0, z: 0}", "[1, 0, 0, 0]"), ":22: guidance.attitude.quaternion: the order of a bare list is ambiguous"),
        (changed("w: 1", "w: 2"), ":22: guidance.attitude.quaternion: a quaternion must have length 1"),
        (changed("[1, 1, 1]", "[0, 0, 0]"), ":9: spacecraft.attitude.axis: an axis cannot be zero"),
        (changed("[10, 8.333, 5]", "[[1, 1, 0], [0, 1, 0], [0, 0, 1]]"), ":8: spacecraft.inertia: an inertia must be symmetric"),
        (changed("8.333", "-8"), ":8: spacecraft.inertia: an inertia must be positive definite"),
        (changed("type: fgac", "type: fgc"), ":23: controller.type: unknown type 'fgc': did you mean 'fgac'?"),
        ("duration: 1\nperiod: 1\nspacecraft: {inertia: [1, 1, 1]}\norbit: {altitude: 500 km}\nactuators: {torquers: }\ncontroller: {type: mrp_adaptive}", ":6: controller.type: mrp_adaptive cannot drive torquers: choose from "),
        (changed("speed: [0, 0, 0]", "speed: [0, 7000 rpm, 0]"), ":15: actuators.wheels.speed: 7000 rpm is past max_speed, 6000 rpm"),
        (changed("duration: 120 s\n", ""), ":1: duration: this key is required"),
        (changed("120 s", "1e9"), ":3: duration: 1e+10 steps are more than the limit of 10^9"),
        (changed("format: 1", "format: 2"), ":1: format: this release reads format 1, not 2"),
        (changed("settling_time", "setling_time"), ":25: expect.setling_time: not a standard figure (did you mean 'settling_time'?)"),
        (changed("60 s", "60 deg"), ":25: expect.settling_time.max: 'deg' is not a unit for a time"),
        (changed("  rate", "\trate"), ":10: not YAML"),
        (changed("my-slew", "!!python/object/apply:os.getcwd []"), ":2: the tag tag:yaml.org,2002:python/object/apply:os.getcwd is not allowed"),
        (CLEAN + "#" * 1_000_000, ": larger than the limit of 1 MB"),
        ("a: " + "[" * 100_000, ":1: nested deeper than 32"),
        (BOMB, ":9: expands past 100,000 values"),
        ("a: &a [*a]", ":1: *a refers to no complete &a above it"),
        ("extends: bad.yaml", ":1: extends: the scenarios extend each other in a circle"),
        ("", ":1: expected keys and values"),
    ],
    ids=lambda value: value[:50] if value.startswith(":") else "",
)  # fmt: skip
def test_a_fault_is_refused_with_its_place_and_cause(text, message, capsys):
    assert main(["simulate", write(text, "bad.yaml"), "--out", "out"]) == 2
    assert "bad.yaml" + message in capsys.readouterr().err
    assert not Path("out").exists()


def test_a_fault_in_an_override_points_at_the_override():
    with pytest.raises(InputError, match=r"^--set: controller\.kpp: unknown key"):
        load("first-slew", overrides(["controller.kpp=1"]))


def test_an_impossible_inertia_is_only_a_warning():
    (warning,) = load(write(changed("[10, 8.333, 5]", "[10, 2, 1]"))).warnings()[:1]
    assert "1 + 2 < 10 breaks the triangle inequality" in warning


def test_variants_nest_and_extend():
    write(CLEAN, "base.yaml")
    write("extends: base.yaml\nseed: 7\nvariants:\n  slow: {period: 0.2, variants: {a: , b: {seed: 8}}}\n  bare: {sensors: }", "case.yaml")  # fmt: skip
    found = [
        (s.name, s.period, s.seed, s.sensors.gyro.noise > 0)
        for s in map(validate, runs("case.yaml"))
    ]
    assert found == [
        ("case/slow-a", 0.2, 7, True),
        ("case/slow-b", 0.2, 8, True),
        ("case/bare", 0.1, 7, False),
    ]
    assert (load("case.yaml").name, load("case.yaml/slow-b").seed) == ("case/slow-a", 8)


def test_every_shipped_scenario_survives_being_written_out(capsys):
    for name in shipped():
        scenario = load(name)
        assert load(write(scenario.text())).text() == scenario.text(), name
        assert main(["show", name]) == 0
        assert load(write(capsys.readouterr().out, f"{name}.yaml")).text() == scenario.text(), name
