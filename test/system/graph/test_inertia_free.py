"""Each inertia-free law and each of its actuators flies on the nodes as it does in process.

Reaction wheels fly in test_agreement.py.
"""

import pytest
from support import assert_graph_matches_loop

pytestmark = pytest.mark.usefixtures("ros")

FLIGHTS = {
    "SO(3)/0, torquers and a magnetometer": (
        "weiss-magnetic-limited",
        {"duration": 100, "sensors.magnetometer": {"noise": "100 nT", "bias": "1 uT"}},
    ),
    "SO(3)/3 and on-off thrusters": (
        "weiss-on-off/so3-3",
        {"duration": 1, "actuators.thrusters.deadzone": 1, "actuators.thrusters.hysteresis": 0.2},
    ),
    "SO(3)/6, VAG-S and extremum tracking": (
        "cruz-extremum",
        {"duration": 1, "controller.extremum.wait": 0.3, "controller.saturation": "scaling"},
    ),
    "SO(3)/9 and CMGs": (
        "weiss-cmg-rest-disturbed",
        {"duration": 0.2, "controller.harmonics": [0.5]},
    ),
}


@pytest.mark.parametrize("flight", FLIGHTS)
def test_the_nodes_agree_with_the_loop(flight):
    summary = assert_graph_matches_loop(*FLIGHTS[flight])
    assert summary["steps"] == 100
    assert summary["peak_torque"] > 0
