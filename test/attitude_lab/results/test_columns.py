"""The error by axis, the disturbance torques and the deflections, against independent mechanics."""

import numpy as np
import pytest
from support import columns, rates, rotations, scenario

from attitude_lab import simulate
from attitude_lab.report.panels import panels
from attitude_lab.report.sketch import Sketch
from attitude_lab.scenario.model import load

pytestmark = pytest.mark.usefixtures("plain")
J = np.diag([10.0, 8.0, 5.0])


def vector(telemetry, stem):
    return columns(telemetry, *(f"{stem}_{axis}" for axis in "xyz"))


def test_the_error_by_axis_is_the_rotation_vector_the_short_way_round():
    body = {"inertia": J, "rate": [0.9, -0.5, 0.3]}
    target = {"type": "hold", "attitude": {"axis": [1, 2, 0], "angle": "100 deg"}}
    flown = simulate(scenario(spacecraft=body, guidance=target, estimator={"type": "mekf"}))
    telemetry = flown.telemetry
    for stem, prefix in (("error", "ref_"), ("estimate_error", "est_")):
        expected = (rotations(telemetry, prefix).inv() * rotations(telemetry)).as_rotvec()
        np.testing.assert_allclose(vector(telemetry, stem), expected, atol=1e-12)
    assert not {"position_x", "magnetic_field_x", "disturbance_x"} & set(telemetry)


def test_the_disturbances_add_up_to_the_change_of_momentum():
    body = {
        "inertia": J,
        "attitude": {"axis": [1, 2, 3], "angle": "50 deg"},
        "box": {"size": [1, 2, 1], "centre": [0.1, 0.2, -0.1], "specular": 0.3},
        "residual_dipole": [0.1, 0.2, -0.3],
    }
    around = {"gravity_gradient": True, "solar_pressure": True, "atmosphere": {"density": 1e-13}}
    orbit = {"altitude": "500 km", "inclination": "50 deg", "sun": [1, 0, 0]}
    telemetry = simulate(scenario(spacecraft=body, environment=around, orbit=orbit)).telemetry
    attitude, total = rotations(telemetry), vector(telemetry, "disturbance")
    gained = np.diff(attitude.apply(rates(telemetry) @ J), axis=0) / 0.1
    inertial = attitude.apply(total)
    np.testing.assert_allclose(gained, (inertial[1:] + inertial[:-1]) / 2, rtol=1e-5)

    stems = ("gravity_gradient", "atmosphere", "solar_pressure", "residual_magnetic")
    gradient, air, light, magnetic = (vector(telemetry, stem) for stem in stems)
    np.testing.assert_allclose(gradient + air + light + magnetic, total, rtol=1e-12)
    up = attitude.inv().apply(vector(telemetry, "position"))
    expected = 3 * 3.986004418e14 * np.cross(up, up @ J) / 6878137.0**5
    np.testing.assert_allclose(gradient, expected, rtol=1e-5)
    field = vector(telemetry, "magnetic_field")
    np.testing.assert_allclose(magnetic, np.cross([0.1, 0.2, -0.3], field), rtol=1e-9)
    thinner = around | {"atmosphere": {"density": 1e-14}}
    other = simulate(scenario(spacecraft=body, environment=thinner, orbit=orbit, duration=0.1))
    np.testing.assert_allclose(vector(other.telemetry, "atmosphere")[0], air[0] / 10)
    np.testing.assert_allclose(vector(other.telemetry, "solar_pressure")[0], light[0])


def test_a_deflection_carries_the_momentum_that_the_body_lacks():
    modes = {
        "left wing": {"frequency": 2.0, "axis": [1, 0, 0], "inertia": 4},
        "mast": {"frequency": 3.0, "axis": [0, 1, 0], "inertia": 1},
    }
    pushed = scenario(
        spacecraft={"inertia": J, "flexible_modes": modes},
        environment={"constant_torque": [0.01, 0, 0]},
    )
    telemetry = simulate(pushed).telemetry
    momentum = 10 * telemetry["wx"] + 4 * telemetry["deflection_rate_left_wing"]
    np.testing.assert_allclose(momentum, 0.01 * telemetry["t"], atol=1e-12)
    # Under a steady acceleration α, the wing swings about a lag of α / Ω².
    assert telemetry["deflection_left_wing"].min() == pytest.approx(-2 * 1e-3 / 4, rel=0.02)
    assert not telemetry["deflection_mast"].any()


def test_plots_choose_their_unit_and_show_the_end_of_a_slew():
    flown = load("first-slew")
    rows = np.zeros((900, len(flown.layout.columns)))
    rows[:, 0] = np.arange(900)
    rows[:, flown.layout.select("error_x")[0]] = np.radians(2 / 3600)
    rows[:100, flown.layout.select("error_x")[0]] = 1.0
    rows[:, flown.layout.select("wheel_torque_1")[0]] = 3e-6
    sketch = Sketch(rows.shape[1])
    sketch.add(rows)
    plots = dict(panels(flown, sketch))
    for title, unit, peak in (
        ("Error by axis", "deg", np.degrees(1)),
        ("Error by axis, in the last third of the run", "arcsec", 2),
        ("Wheel motor torque", "µN m", 3),
    ):
        assert plots[title].layout.yaxis.title.text == unit
        assert max(max(trace.y) for trace in plots[title].data) == pytest.approx(peak)
