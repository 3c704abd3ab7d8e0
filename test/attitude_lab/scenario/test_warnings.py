"""`attitude check` warns of what then really goes wrong, and of nothing that flies."""

import numpy as np
import pytest
from support import attitude, scenario

from attitude_lab import simulate
from attitude_lab.scenario.model import load

BODY = {"inertia": [10, 8, 5], "attitude": {"axis": [1, 1, 1], "angle": "2 deg"}}
SPIN = {"type": "spin", "rate": [0.1, 0.1, 0.1]}
EBAC = {"type": "ebac", "inertia_scale": 8}


def fly(word, **changes):
    """Whether a warning has the word, and whether the flight settles."""
    summary = simulate(scenario(**{"duration": 2000, "spacecraft": BODY} | changes)).summary
    return any(word in text for text in summary["warnings"]), summary["final_error"] < 0.01


@pytest.mark.parametrize(
    ("law", "longest"),
    [
        ({"type": "fgac", "kp": 1, "kv": 20, "rolloff": "none"}, 2 * 5 / 20),
        ({"type": "quaternion_pd", "kp": 20, "kd": 2}, 2 * 2 / 10),
        ({"type": "mrp_feedback", "k": 4, "p": [1, 40, 1]}, 2 * 8 / 40),
    ],
)
def test_a_period_too_long_for_the_gains(law, longest):
    flight = {"actuators": {"thrusters": {}}, "controller": law}
    assert fly("too long", **flight, period=0.5 * longest) == (False, True)
    assert fly(f"above {longest:g} s", **flight, period=1.1 * longest) == (True, False)


@pytest.mark.parametrize("law", ["fgac", "quaternion_pd"])
def test_default_gains_for_a_body_of_another_size(law):
    heavy = BODY | {"inertia": [50_000, 40_000, 30_000]}
    flight = {"spacecraft": heavy, "actuators": {"thrusters": {"max_torque": 100}}, "duration": 200}
    for scale, outcome in ((None, (True, False)), (10, (True, False)), (40_000, (False, True))):
        controller = {"type": law, "inertia_scale": scale}
        assert fly("default gains suit", **flight, controller=controller) == outcome


def test_a_period_too_long_for_the_inertia_estimate():
    for period, flies in ((0.02, True), (0.05, False)):
        summary = simulate("cruz-spin", {"period": period}).summary
        assert any("too long" in text for text in summary["warnings"]) != flies
        assert (summary["settling_cruz"] is not None) == flies


@pytest.mark.parametrize(("share", "outcome"), [(0.8, (True, False)), (1.5, (False, True))])
class TestASpinThatNeeds:
    def test_more_torque_than_the_thrusters_have(self, share, outcome):
        thrusters = {"max_torque": [0.03 * share, 0.05 * share, 0.02 * share]}  # ω × J ω
        flight = {"actuators": {"thrusters": thrusters}, "guidance": SPIN, "controller": EBAC}
        assert fly("of torque", **flight) == outcome

    def test_more_momentum_than_the_wheels_have(self, share, outcome):
        wheels = {"spin_inertia": 0.01, "max_torque": 0.1, "max_speed": 100 * share}
        flight = {"actuators": {"wheels": wheels}, "guidance": SPIN, "controller": EBAC}
        assert fly("of momentum", **flight) == outcome

    def test_more_torque_than_it_takes_to_turn_the_wheels_momentum(self, share, outcome):
        wheels = {"spin_inertia": 0.01, "max_torque": 0.2 * share, "speed": [200, 0, 0]}
        spin = {"type": "spin", "rate": [0, 0, 0.1]}
        flight = {"actuators": {"wheels": wheels}, "guidance": spin, "controller": EBAC}
        assert fly("of torque", **flight) == outcome


def test_a_spin_beyond_the_envelope_of_cmgs():
    reach = 4 * np.sin(np.radians(54.75))  # of a pyramid of unit momenta, along z
    for share, warns in ((0.95, False), (1.05, True)):
        flight = scenario(
            spacecraft=BODY,
            actuators={"cmgs": {"spin_inertia": 0.001, "speed": 1000}},
            guidance={"type": "spin", "rate": [0, 0, share * reach / 5]},
            controller=EBAC,
        )
        assert any("of momentum" in text for text in load(flight).warnings()) == warns


def test_check_prints_the_chosen_gains_and_the_warnings():
    law = load("first-slew").flight.controller
    done = attitude("check", "first-slew")
    assert f"kp {law.kp:.4g}, kv {law.kv:.4g}" in done.stdout
    assert "warning" not in done.stdout
    done = attitude("check", "cruz-vag-infeasible")
    assert done.returncode == 0
    assert "needs 0.01237 N m of torque, but the thrusters have 0.005 N m" in done.stdout
