"""The filters agree with SciPy's, work behind any torque law, and steady a flexible mode."""

import numpy as np
import pytest
from scipy import signal
from support import scenario, torques, write

from attitude_control.gnc.controllers.torque_filter import TorqueFilter
from attitude_control.math.vector import vec
from attitude_lab import simulate
from attitude_lab.scenario.model import load

PERIOD = 0.05
OWN_LAW = """
class Law:
    def step(self, now, reference):
        return [1.0, 2.0, 0.0]
"""


def response(samples, **keys):
    filters = TorqueFilter(**keys).biquads(PERIOD)
    return np.array([filters.filtered(vec(row)) for row in samples])


def test_the_low_pass_is_butterworths_and_the_notch_is_tustins():
    samples = np.random.default_rng(0).normal(size=(200, 3))
    low = signal.lfilter(*signal.butter(2, 2.0, fs=1 / PERIOD), samples, axis=0)
    np.testing.assert_allclose(response(samples, low_pass="2 Hz"), low, atol=1e-12)
    w = 2 / PERIOD * np.tan(np.pi * 3.0 * PERIOD)
    notch = signal.bilinear([1, 0.05 * w, w * w], [1, 0.5 * w, w * w], 1 / PERIOD)
    both = response(samples, low_pass="2 Hz", notch="3 Hz", notch_width=0.5, notch_depth=0.1)
    np.testing.assert_allclose(both, signal.lfilter(*notch, low, axis=0), atol=1e-12)


def test_a_ramp_comes_out_late_by_the_delay():
    keys, time = {"low_pass": 2.0, "notch": [1.0, 3.0]}, np.arange(1000) * PERIOD
    late = time[-1] - response(time, **keys)[-1, 0]
    assert late == pytest.approx(TorqueFilter(**keys).delay(), rel=0.01)


def test_a_law_of_ones_own_is_filtered_too(plain):
    law = {"type": "python", "file": write(OWN_LAW, "law.py"), "torque_filter": {"low_pass": 4}}
    flown = simulate(
        scenario(period=PERIOD, duration=2, actuators={"thrusters": {}}, controller=law)
    )
    step = signal.lfilter(*signal.butter(2, 4 / (2 * np.pi), fs=1 / PERIOD), np.ones(41))
    np.testing.assert_allclose(torques(flown.telemetry), np.outer(step, [1, 2, 0]), atol=1e-12)


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({}, "makes the loop unstable"),
        ({"torque_filter": {"notch": "1.15 Hz"}}, ""),
        ({"torque_filter": {"low_pass": 0.3}}, "torque_filter: the filters' lag"),
        ({"torque_filter": {"notch": "1.15 Hz"}, "ki": 15}, "ki: the integral term"),
    ],
)
def test_check_and_flight_agree_on_a_notch_at_a_flexible_mode(keys, warning):
    """With the body free, the mode is at 1 Hz / √(1 - 5 / 20) = 1.15 Hz."""
    mode = {"frequency": "1 Hz", "damping": 0.005, "axis": [1, 0, 0], "inertia": 5}
    start = {"axis": [1, 2, 3], "angle": 0.01}
    document = scenario(
        duration=300,
        period=PERIOD,
        command_delay=0.35,
        spacecraft={"inertia": [20] * 3, "flexible_modes": {"panel": mode}, "attitude": start},
        actuators={"thrusters": {"max_torque": 2}},
        controller={"type": "quaternion_pd", "kp": 6, "kd": 15} | keys,
    )
    said = " ".join(load(document).warnings())
    assert warning in said and bool(warning) == bool(said)
    assert (simulate(document).telemetry["error"][-1000:].max() > 1e-4) == bool(warning)
