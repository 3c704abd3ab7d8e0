"""The disturbances, the momentum and the actuators' needs, against hand calculation and flight."""

import math

import numpy as np
import pytest
from support import JETS, numbered, scenario

from attitude_control.models.actuators.envelope import MomentumEnvelope
from attitude_lab import simulate
from attitude_lab.analysis.report.envelope_plot import singular_momenta
from attitude_lab.analysis.sizing.study import size_actuators
from attitude_lab.scenario.model import load

pytestmark = pytest.mark.usefixtures("plain")
J = np.array([10.0, 8.0, 5.0])
RADIUS, MU = 6878137.0, 3.986004418e14
MOTION = math.sqrt(MU / RADIUS**3)
ORBIT = {"altitude": "500 km", "inclination": 0}
PYRAMID = [[1, 1, 1], [-1, 1, 1], [-1, -1, 1], [1, -1, 1]]
TURN = {"axis": [1, 0, 0], "angle": 1.0}
SLEW = {"type": "eigenaxis", "attitude": TURN, "max_rate": 0.05, "max_acceleration": 0.01}


def sized(**changes):
    return size_actuators(load(scenario(**{"spacecraft": {"inertia": J}} | changes)), ()).plain()


@pytest.mark.parametrize("duration", [2 * math.tau / MOTION, 1500])
def test_the_gravity_gradient_on_an_inertial_hold(duration):
    """Tilted by 45° about x, in the equator: a pitch torque that cycles, and one that adds up."""
    tilt = {"axis": [1, 0, 0], "angle": "45 deg"}
    found = sized(
        duration=duration,
        period=duration / 600,
        orbit=ORBIT,
        spacecraft={"inertia": J, "attitude": tilt},
        environment={"gravity_gradient": True},
        guidance={"type": "hold", "attitude": tilt},
    )
    angle = MOTION * np.linspace(0, duration, 20_001)
    up = np.column_stack([np.cos(angle), np.sin(angle) / 2**0.5, -np.sin(angle) / 2**0.5])
    torque = 3 * MOTION**2 * np.cross(up, up * J)
    size, impulse = np.linalg.norm(torque, axis=1), torque.cumsum(axis=0) * duration / 20_000
    expected = {"peak": size.max(), "rms": np.sqrt(np.mean(size**2))}
    assert found["disturbances"]["gravity_gradient"] == pytest.approx(expected, rel=5e-3)
    assert found["momentum"]["peak"] == pytest.approx(
        np.linalg.norm(impulse, axis=1).max(), rel=5e-3
    )
    secular = 0.75 * MOTION**2 * (J[1] - J[2]) * math.tau / MOTION
    assert found["momentum"]["secular"] == pytest.approx(secular, rel=5e-3)


def test_wheels_need_what_they_use_in_flight_and_twice_that_with_one_failed():
    wheels = {"axes": PYRAMID, "spin_inertia": 0.002, "max_torque": 0.06, "max_speed": 500}
    law = {"type": "mrp_feedback", "inertia": J, "k": 4, "p": 6}
    keys = {"duration": 30, "actuators": {"wheels": wheels}, "guidance": SLEW, "controller": law}
    found, flown = sized(**keys), simulate(scenario(spacecraft={"inertia": J}, **keys)).telemetry
    torque, momentum = found["sizing"]["wheels.max_torque"], found["sizing"]["wheels.momentum"]
    assert torque["needed"] == pytest.approx(0.1 * 3**0.5 / 4, rel=1e-3)
    assert torque["needed"] == pytest.approx(
        np.abs(numbered(flown, "wheel_torque")).max(), rel=0.02
    )
    assert momentum["needed"] == pytest.approx(
        0.002 * numbered(flown, "wheel_speed").max(), rel=0.02
    )
    assert torque["margin"] == pytest.approx(0.06 / torque["needed"] - 1)
    assert torque["one_failed"]["needed"] == pytest.approx(2 * torque["needed"])
    assert torque["one_failed"]["margin"] < 0 < momentum["one_failed"]["margin"]
    assert found["momentum"]["secular"] is None


def test_a_step_is_sized_for_the_expected_settling_time_and_three_wheels_have_no_spare():
    found = sized(
        duration=100,
        period=1,
        actuators={"wheels": {"spin_inertia": 1e-9}},
        guidance={"type": "hold", "attitude": TURN},
        expect={"settling_time": {"max": 20}},
    )
    assert found["slews"] == pytest.approx({"torque": 4 * 10 / 20**2, "momentum": 2 * 10 / 20})
    assert found["sizing"]["wheels.momentum"]["needed"] == pytest.approx(1.0)
    assert found["sizing"]["wheels.momentum"]["one_failed"] == {"needed": None, "margin": -1.0}


def test_a_pyramid_of_cmgs_is_sized_by_its_envelope_and_its_singular_surfaces_are_singular():
    cmgs = {"cmgs": {"spin_inertia": 1e-3, "speed": 1000, "max_gimbal_rate": 1}}
    yaw = SLEW | {"attitude": TURN | {"axis": [0, 0, 1]}}
    needs, sine = (
        sized(duration=30, actuators=cmgs, guidance=yaw)["sizing"],
        math.sin(math.radians(54.75)),
    )
    assert needs["cmgs.momentum"]["needed"] == pytest.approx(5 * 0.05 / (4 * sine), rel=0.01)
    assert needs["cmgs.max_gimbal_rate"]["needed"] == pytest.approx(5 * 0.01 / (4 * sine), rel=0.01)

    envelope = MomentumEnvelope(load(scenario(actuators=cmgs)).actuators.cluster(), np.ones(4))
    # The singular gimbal angles -90°, 0, 90° and 0 hold 2 h cos(skew) along x.
    inner = np.concatenate([singular_momenta(envelope, np.ones(4), (i,)) for i in range(4)])
    assert np.linalg.norm(inner - [2 * (1 - sine**2) ** 0.5, 0, 0], axis=1).min() < 0.15


def test_jets_need_the_thrust_and_the_propellant_of_the_rocket_equation():
    jets = JETS | {"specific_impulse": 60, "propellant": 0.01}
    needs = sized(duration=30, period=0.05, actuators={"thrusters": jets}, guidance=SLEW)["sizing"]
    assert needs["thrusters.thrust"]["needed"] == pytest.approx(10 * 0.01 / 0.5, rel=1e-3)
    used = 2 * 10 * 0.05 / 0.5 / (60 * 9.80665)
    assert needs["thrusters.propellant"]["needed"] == pytest.approx(used, rel=0.01)
    assert needs["thrusters.thrust"]["one_failed"]["needed"] is None


def test_the_dipole_that_is_needed_keeps_the_wheels_from_filling():
    def keys(most):
        return {
            "duration": 8000,
            "period": 10,
            "orbit": ORBIT | {"inclination": "80 deg"},
            "environment": {"constant_torque": [0, 1e-5, 0]},
            "actuators": {"wheels": {"spin_inertia": 0.01}, "torquers": {"max_dipole": most}},
            "controller": {"type": "quaternion_pd", "kp": 0.01, "kd": 0.3},
        }

    needed = sized(**keys(1))["sizing"]["torquers.max_dipole"]["needed"]
    for share, fills in ((1.0, False), (0.25, True)):
        flown = simulate(scenario(spacecraft={"inertia": J}, **keys(share * needed))).telemetry
        assert (flown["stored_momentum_y"][-1] > 0.4 * 1e-5 * 8000) == fills


def test_flywheels_are_sized_for_the_eclipse():
    needs = sized(
        orbit=ORBIT | {"sun": [1, 0, 0]},
        period=1,
        actuators={"vscmgs": {"spin_inertia": 0.5, "speed": 1000, "max_speed": 2000}},
        controller={"type": "mrp_feedback", "k": 1, "p": 1},
        steering={"type": "ipacs", "min_energy": 1e5},
        power={"type": "orbit", "sunlight": 900, "eclipse": -500},
    )["sizing"]
    energy = 500 * 2 * math.asin(6378137 / RADIUS) / MOTION
    assert needs["vscmgs.energy"]["needed"] == pytest.approx(energy, rel=3e-3)
    speed, inertia = (needs[f"vscmgs.{key}"]["needed"] for key in ("max_speed", "spin_inertia"))
    for stored in (4 * 0.5 * 0.5 * speed**2, 4 * 0.5 * inertia * 2000**2):
        assert 0.9 * stored - 1e5 == pytest.approx(energy, rel=3e-3)
