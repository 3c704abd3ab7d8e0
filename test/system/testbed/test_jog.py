"""`attitude jog` tells a joint that agrees with the scenario from each kind of mistake."""

import json
import re

import numpy as np
import pytest
from support import ROOT, attitude, write

from attitude_lab.graph.hardware import load_hardware
from attitude_lab.graph.jog import judge_jog, plan_jog
from attitude_lab.scenario.model import load

PAGE = (ROOT / "docs" / "hardware-file.md").read_text(encoding="utf-8")
TABLE = re.search(r"```yaml\n(.*?)```", PAGE, re.S)[1]
SPIN_INERTIA = 0.0006  # of the wheels of testbed-wheels, which lie on the body axes


@pytest.fixture(scope="module")
def scenario():
    return load("testbed-wheels")


def planned(scenario, joint, hardware=TABLE):
    hardware = load_hardware(write(hardware, "table.yaml"), scenario.vehicle)
    limits = {key: own for each in hardware.drivers.values() for key, own in each.joints.items()}
    return plan_jog(scenario, joint, limits, hardware.safety.max_rate)


def jog_of_wheel_2(scenario, plan, axis=(0, 1, 0), share=1.0, noise=5e-4):
    """The log of a drifting table that keeps its momentum, with the wheel really on `axis`."""
    time = np.arange(0, plan.duration, scenario.period)
    out = np.clip(time - plan.rest, 0, plan.pulse)
    back = np.clip(time - 2 * plan.rest - plan.pulse, 0, plan.pulse)
    speed = share * plan.effort * (out - back) / SPIN_INERTIA
    momentum = SPIN_INERTIA * np.outer(speed, axis)
    rate = -np.linalg.solve(np.array(scenario.spacecraft.inertia), momentum.T).T
    rate += 0.01 + 0.005 * time[:, None] + np.random.default_rng(1).normal(0, noise, rate.shape)
    speeds, angles = np.outer(speed, [0, 1, 0]), np.zeros((len(time), 0))
    return {"sign": 1, "time": time, "rate": rate, "wheel_speed": speeds, "gimbal_angle": angles}


@pytest.mark.parametrize(
    ("truth", "verdict"),
    [
        ({}, "agrees"),
        ({"axis": (0, -1, 0)}, "reversed"),
        ({"axis": (1, 0, 0)}, "wrong axis"),
        ({"axis": (0, 3, 0)}, "wrong size"),
        ({"share": 0.3}, "wrong size"),
        ({"share": 0.0}, "did not move"),
        ({"share": -1.0}, "encoder reversed"),
        ({"axis": (0, 0, 0)}, "no answer"),
        ({"noise": 0.2}, "too weak"),
    ],
)
def test_each_mistake_has_its_verdict(scenario, truth, verdict):
    plan = planned(scenario, "wheel_2")
    result = judge_jog(scenario, plan, jog_of_wheel_2(scenario, plan, **truth))
    assert (result["verdict"], result["agrees"]) == (verdict, verdict == "agrees")


@pytest.mark.parametrize("limits", ["", ", max_torque: 2 mN m", ", max_speed: 100 rpm"])
def test_a_jog_is_brief_and_well_within_the_limits(scenario, limits):
    text = TABLE.replace("{id: 0}", f"{{id: 0{limits}}}")
    joint = load_hardware(write(text), scenario.vehicle).drivers["wheels"].joints["wheel_1"]
    plan = planned(scenario, "wheel_1", text)
    momentum = plan.effort * plan.pulse
    assert 0 < plan.effort <= joint.max_torque / 2
    assert plan.pulse <= 1.5
    assert momentum / SPIN_INERTIA <= joint.max_speed / 2
    assert momentum / np.linalg.eigvalsh(scenario.spacecraft.inertia)[0] < np.radians(5.001)


def test_the_manuals_jog_finds_a_reversed_motor_on_cold_devices(ros):
    bench = "emulated: {cold: true, faults: {wiring: {type: reversed, joint: wheel_2}}}\n"
    table = write(TABLE + bench, "table.yaml")
    done = attitude("jog", "testbed-wheels", "wheel_2", "--hardware", table, "--json")
    assert "is calibrating" in done.stderr
    result = json.loads(done.stdout)
    assert (done.returncode, result["verdict"]) == (1, "reversed")
    assert result["moved"] == pytest.approx(result["commanded"], rel=0.3)
