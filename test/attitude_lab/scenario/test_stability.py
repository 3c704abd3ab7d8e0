"""The warning on delays agrees with a closed form, and with flight."""

import math
import re

import pytest
from support import scenario

from attitude_lab import simulate
from attitude_lab.scenario.model import load

INERTIA, SPRING, DAMPER = 20.0, 20.0, 28.0
# For J s² + (k + d s) exp(-s τ) = 0: the crossover frequency, and the phase margin over it.
CROSSOVER = math.sqrt((DAMPER**2 + math.hypot(DAMPER**2, 2 * INERTIA * SPRING)) / 2) / INERTIA
DELAY_MARGIN = math.atan(DAMPER * CROSSOVER / SPRING) / CROSSOVER
BODY = {"inertia": [INERTIA] * 3, "attitude": {"axis": [1, 2, 3], "angle": 0.01}}


def flight(**changes):
    law = {"type": "quaternion_pd", "kp": 2 * SPRING, "kd": DAMPER}
    common = {"duration": 200, "period": 0.02, "spacecraft": BODY, "controller": law}
    return scenario(**common | {"actuators": {"thrusters": {"max_torque": 2}}} | changes)


def delayed(place, delay):
    if place == "command":
        return flight(command_delay=delay)
    return flight(sensors={"gyro": {"delay": delay}, "star_tracker": {"delay": delay}})


@pytest.mark.parametrize("period", [0.0005, 0.02, 0.1])
@pytest.mark.parametrize("place", ["command", "sensors"])
def test_the_delay_that_the_gains_bear_is_the_delay_margin(place, period):
    (warning,) = load(delayed(place, 1.0), {"period": period}).warnings()
    assert "makes the loop unstable" in warning
    tolerated = int(re.search(r"tolerate (\d+)%", warning)[1]) / 100
    assert tolerated + period / 2 == pytest.approx(DELAY_MARGIN, abs=0.015)


@pytest.mark.parametrize("place", ["command", "sensors"])
@pytest.mark.parametrize(("share", "words"), [(0.6, ""), (0.9, "nearly"), (1.1, "loop unstable")])
def test_the_warning_agrees_with_flight(place, share, words):
    document = delayed(place, share * DELAY_MARGIN)
    said = " ".join(load(document).warnings())
    assert words in said and bool(words) == bool(said)
    assert simulate(document).summary["oscillates"] == (share > 1)


def test_a_delay_that_only_a_flexible_mode_cannot_tolerate():
    mode = {"frequency": "1 Hz", "damping": 0.005, "axis": [1, 0, 0], "inertia": 5}
    for modes, unstable in (({}, False), ({"panel": mode}, True)):
        document = flight(command_delay=0.35, spacecraft=BODY | {"flexible_modes": modes})
        assert any("loop unstable" in text for text in load(document).warnings()) == unstable
        assert simulate(document).summary["oscillates"] == unstable


def test_a_filter_hides_the_star_trackers_delay():
    sensors = {"star_tracker": {"delay": 2.0, "noise": "1 arcsec"}}
    for estimator, unstable in ((None, True), ({"type": "mekf"}, False)):
        document = flight(sensors=sensors, estimator=estimator)
        assert any("loop unstable" in text for text in load(document).warnings()) == unstable
        assert simulate(document).summary["oscillates"] == unstable
