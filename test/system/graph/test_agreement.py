"""The nodes and the in-process loop give the same numbers."""

import pytest
from support import assert_graph_matches_loop, scenario

pytestmark = pytest.mark.usefixtures("ros")


def test_wheels_with_every_sensor_error():
    summary = assert_graph_matches_loop(
        "first-slew",
        {
            "duration": 30,
            "sensors.gyro.bias_walk": 1e-4,
            "sensors.gyro.scale_error": 0.01,
            "sensors.gyro.sinusoid": {"amplitude": 1e-3, "frequency": "0.5 Hz"},
            "sensors.star_tracker.misalignment": {"mrp": [0.001, 0, 0.002]},
            "actuators.wheels.misalignment": {"axis": [1, 0, 1], "angle": "3 deg"},
            "environment.harmonic_torques.drag": {"amplitude": [0, 1e-3, 0], "frequency": 0.3},
        },
    )
    assert summary["steps"] == 300


def test_a_free_body_outruns_neither_guidance_nor_the_recorder():
    steps = {"b": {"at": 20, "rate": [0, 0.1, 0]}, "a": {"at": 50, "attitude": {}}}
    free = scenario(duration=150, guidance={"type": "sequence", "steps": steps})
    assert_graph_matches_loop(free, {"spacecraft.rate": [0.1, 0.2, -0.1]})


def test_ipacs_with_a_change_of_demand():
    assert_graph_matches_loop("yoon-orbit-method1", {"duration": 20, "power.start": 3770})


def test_flexible_modes_and_disturbance_torques():
    orbit = {"altitude": "500 km", "inclination": "50 deg"}
    changes = {"duration": 3, "orbit": orbit, "environment.gravity_gradient": True}
    assert_graph_matches_loop(
        "mission-flexible", changes | {"spacecraft.residual_dipole": [1, 0, 2]}
    )
