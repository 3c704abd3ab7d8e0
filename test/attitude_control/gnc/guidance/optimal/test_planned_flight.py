"""Plans, flown by the plant. Its equations of motion share no code with the planner's."""

import math

import numpy as np
import pytest
from support import INERTIA, JETS, numbered, rates, rotations, scenario, to_scipy, torques

from attitude_lab import analyze, simulate
from attitude_lab.scenario.model import load
from benchmarks.planning import fly

pytestmark = pytest.mark.usefixtures("plain")

TURN = {"axis": [1, 2, -1], "angle": "100 deg"}
NO_FEEDBACK = {"type": "quaternion_pd", "kp": 0, "kd": 0}
PYRAMID = [[1, 1, 1], [-1, 1, 1], [-1, -1, 1], [1, -1, 1]]
WHEELS = {"axes": PYRAMID, "spin_inertia": 0.02, "max_torque": 0.5, "max_speed": 60}
GIMBALS = {"spin_inertia": 0.01, "speed": 100, "max_gimbal_rate": 0.6}
SLOW_SERVOS = {"gimbal_lag": 0.1, "max_gimbal_acceleration": 1.0, "max_gimbal_angle": 1.5}
ACTUATORS = {
    "thrusters": {"max_torque": [0.5, 0.8, 0.3]},
    "wheels": WHEELS | {"speed": [20, -10, 0, 5]},
    "cmgs": GIMBALS | SLOW_SERVOS | {"gimbal_inertia": 0.002},
    "vscmgs": GIMBALS | {"max_torque": 0.05, "max_speed": 130},
    "scissored_pairs": GIMBALS | {"max_torque": 0.05, "max_speed": 130},
}


def planned(actuators, duration=20, **guidance):
    guidance = {"type": "optimal", "inertia": INERTIA, "attitude": TURN} | guidance
    return scenario(
        duration=duration, actuators=actuators, guidance=guidance, controller=NO_FEEDBACK
    )


def during_the_slew(result):
    inside = result.telemetry["t"] < result.summary["planned_time"]
    return {name: values[inside] for name, values in result.telemetry.items()}


@pytest.mark.parametrize("kind", ACTUATORS)
def test_the_planned_efforts_alone_fly_the_slew_and_use_all_but_the_reserve(kind):
    given = ACTUATORS[kind]
    result = simulate(planned({kind: given}), {"period": 0.05, "duration": 15})
    flown = during_the_slew(result)
    assert result.summary["planned_time"] < 15 and result.summary["warnings"] == []
    assert flown["error"].max() < math.radians(0.1)
    if kind == "thrusters":
        used = [np.abs(torques(flown)) / given["max_torque"]]
    else:
        keys = {"max_torque": "wheel_torque", "max_speed": "wheel_speed"}
        keys |= {"max_gimbal_rate": "gimbal_rate", "max_gimbal_angle": "gimbal_angle"}
        used = [np.abs(numbered(flown, keys[key])) / given[key] for key in keys if key in given]
    assert max(each.max() for each in used) == pytest.approx(0.9, abs=0.01)
    if kind == "vscmgs":
        assert np.ptp(flown["energy"]) < 1e-3 * flown["energy"][0]


def test_single_jets_can_give_every_torque_of_their_plan():
    extra = {"positions": [[0.3, 0.4, 0]], "directions": [[0, 0, 1]]}
    jets = {key: JETS[key] + extra[key] for key in extra} | {"thrust": 1}
    flown = during_the_slew(simulate(planned({"thrusters": jets}, 12, reserve=0)))
    assert flown["error"].max() < math.radians(0.1)
    assert numbered(flown, "firing").max() > 0.99


def test_a_slew_between_two_spins_joins_both_without_a_jump():
    spins = {"start_rate": [0.02, 0, 0.03], "rate": [0, -0.04, 0], "at": 2}
    document = planned({"wheels": WHEELS}, **spins)
    result = simulate(document, {"spacecraft.rate": spins["start_rate"]})
    ends = 2 + result.summary["planned_time"]
    assert result.telemetry["error"][result.telemetry["t"] < ends].max() < math.radians(0.1)
    flight = load(document)
    guide, step = flight.flight.guidance.build(None), 1e-5
    assert guide.step(ends + 1).rate == pytest.approx(spins["rate"])
    assert guide.step(ends).attitude.w == pytest.approx(math.cos(math.radians(50)))
    for time in (1.0, 2.0, 3.3, 7.7, ends):
        early, now, late = (guide.step(time + i * step) for i in (-1, 0, 1))
        turn = (to_scipy(early.attitude).inv() * to_scipy(late.attitude)).as_rotvec()
        np.testing.assert_allclose(turn / (2 * step), now.rate, atol=1e-6)
        change = np.subtract(tuple(late.rate), tuple(early.rate))
        slack = 1e-2 if time in (2.0, ends) else 1e-7  # the acceleration may step there
        np.testing.assert_allclose(change / (2 * step), now.acceleration, atol=slack)


def test_least_energy_is_the_closed_form_of_a_cubic_turn():
    sphere = {"inertia": [10, 10, 10], "minimize": "energy", "time": 20}
    result = simulate(planned({"thrusters": {}}, **sphere), {"spacecraft.inertia": [10, 10, 10]})
    energy = np.square(torques(during_the_slew(result))).sum() * 0.1
    assert result.summary["planned_time"] == pytest.approx(20)
    assert energy == pytest.approx(12 * (10 * math.radians(100)) ** 2 / 20**3, rel=0.01)


def test_a_slew_goes_round_two_cones_within_its_rate_and_never_halts():
    cones = {"keep_out": {"angle": "40 deg", "margin": 0}, "max_rate": 0.15}
    cones["also_keep_out"] = {"tracker": {"axis": [1, 0, 0], "direction": [0, 0, 1], "angle": 0.5}}
    document = planned({"wheels": WHEELS}, 30, attitude={"axis": [1, 0, 0], "angle": 2.8}, **cones)
    flown = during_the_slew(simulate(document | {"orbit": {"altitude": 5e5, "sun": [0, -1, 0]}}))
    reference, speeds = rotations(flown, "ref_"), np.linalg.norm(rates(flown), axis=1)
    from_sun = np.degrees(np.arccos(reference.apply([0, 0, 1]) @ [0, -1, 0]))
    assert 40 <= from_sun.min() < 40.5
    assert np.arccos(reference.apply([1, 0, 0])[:, 2]).min() >= 0.5
    assert speeds.max() == pytest.approx(0.15, rel=0.006)
    assert speeds[len(speeds) // 5 : -len(speeds) // 5].min() > 0.14


def test_a_named_flexible_mode_is_left_at_rest():
    modes = {"wing": {"frequency": "0.3 Hz", "axis": [1, 0.3, 0], "inertia": 3, "damping": 0.002}}
    changes = {"spacecraft.flexible_modes": modes, "controller": {"type": "quaternion_pd"}}
    changes["controller"] |= {"kp": 40, "kd": 20}
    swings = []
    for named in ({}, modes):
        document = planned({"thrusters": {"max_torque": 0.5}}, flexible_modes=named)
        flown = simulate(document, changes).telemetry
        swings.append(np.abs(flown["deflection_wing"][flown["t"] > 16]).max())
    assert swings[1] < 0.01 * swings[0]


def test_a_spacecraft_of_the_fleet_arrives_on_time_although_its_model_is_off():
    outcome = fly("4 wheels", 5)
    assert outcome.is_optimal and outcome.flown < 1.02 * outcome.planned < 1.1


def test_sizing_takes_the_share_of_each_wheel_from_the_plan():
    document = planned({"wheels": ACTUATORS["wheels"]}, 15)
    document["controller"] = {"type": "auto", "inertia_scale": 8}
    sizing = analyze(document, budget=False).summary["sizing"]
    assert sizing["wheels.max_torque"]["needed"] == pytest.approx(0.9 * 0.5, rel=0.01)
