"""Gains that are set in flight are in the summary, and a replay follows them."""

import json

import numpy as np
import pytest
from live import Run, outside_node, set_parameters
from support import attitude, rates, read_csv, scenario, torques, write

pytestmark = pytest.mark.usefixtures("ros", "plain")
DAMPED = scenario(
    duration="10 h",
    spacecraft={"inertia": [1e4, 1e4, 1e4], "rate": [0.1, 0, 0]},
    actuators={"thrusters": {}},
    controller={"type": "mrp_feedback", "k": 0, "p": 2},
)


def test_the_summary_names_the_sample_at_which_a_gain_changed_and_replay_follows():
    with Run(write(DAMPED), "--composed", "--namespace", "sat", "--csv", "graph.csv") as run:
        run.wait_until_flying()
        with outside_node("/sat") as (node, spin_until):
            (result,) = set_parameters(node, spin_until, "/sat/controller", controller__p=5)
            assert result.successful
        for _ in range(2):  # flushes of the bag, of which the second is all after the change
            run.wait_until_flying(run.recorded_seconds() + 1)
        run.process.terminate()
        _, summary = run.finish()
    (change,) = summary["parameter_changes"]
    assert (change["name"], change["old"], change["new"]) == ("controller.p", 2, 5)
    assert summary["controller"]["p"] == 5
    flown = read_csv("graph.csv")
    gain = -torques(flown)[:, 0] / rates(flown)[:, 0]
    np.testing.assert_allclose(gain, np.where(flown["t"] < change["time"], 2, 5))

    followed = json.loads(attitude("replay", "out", "--json").stdout)
    assert (followed["max_command_difference"], followed["warnings"]) == (0, [])
    held = json.loads(attitude("replay", "out", "--set", "controller.p=2", "--json").stdout)
    assert held["first_difference_time"] == change["time"]
