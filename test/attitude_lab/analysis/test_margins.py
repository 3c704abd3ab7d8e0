"""The margins against closed forms, python-control, and flights on either side of them."""

import control as ct
import numpy as np
import pytest
from support import JETS, scenario, write

from attitude_lab import InputError, analyze, simulate

pytestmark = pytest.mark.usefixtures("plain")
J, T, SPRING, DAMPER = np.array([10.0, 8.0, 5.0]), 0.1, 10.0, 14.0
PD = {"type": "quaternion_pd", "kp": 2 * SPRING, "kd": DAMPER}
RIGID = scenario(duration=1, spacecraft={"inertia": J}, actuators={"thrusters": {}}, controller=PD)
Z = ct.tf([1, 0], [1], T)
OWN_LAW = """
import numpy as np

class Law:
    def __init__(self):
        self.integral, self.rates, self.calls = 0, np.zeros((4, 3)), 0

    def step(self, now, reference):
        angle = 2 * np.array(now.attitude.v)
        self.rates[self.calls % 4] = now.rate
        self.calls += 1
        self.integral = self.integral + 0.1 * angle
        return -(10 * angle + 14 * self.rates.mean(axis=0) + 2 * self.integral)
"""


def analyzed(changes=None, source=RIGID):
    return analyze(source, changes, budget=False)


def held_body(inertia):
    """The angle and the rate under a torque that is held for a period."""
    return T**2 / (2 * inertia) * (Z + 1) / (Z - 1) ** 2, T / inertia / (Z - 1)


def numbers(margins):
    return {key: value or 0 for key, value in margins.items()}


def assert_margins_are_those_of(margins, loop):
    """Against a dense sampling of a transfer function, which shares no code with the analysis."""
    frequencies = np.geomspace(0.02, np.pi / T, 40_000)
    L = loop(np.exp(1j * frequencies * T))
    crossings = np.flatnonzero(np.diff(np.sign(L.imag[:-1])) * (L.real[1:-1] < 0))
    factors = -1 / L.real[[*crossings, -1]]
    unit = np.flatnonzero(np.diff(np.abs(L) > 1))
    lags = np.angle(-L[unit])
    expected = {
        "gain": min(factors[factors > 1]),
        "gain_down": max(factors[(factors > 1e-3) & (factors < 1)], default=0),
        "phase": np.abs(lags).min(),
        "crossover": frequencies[unit[np.abs(lags).argmin()]],
        "delay": (lags % (2 * np.pi) / frequencies[unit]).min(),
        "disk": 1 / np.abs(1 / (1 + L) - 0.5).max(),
    }
    assert numbers(margins) == pytest.approx(expected, rel=5e-3)


def test_a_sampled_spring_and_damper_with_a_delay_of_two_and_a_half_periods():
    analysis = analyzed({"command_delay": 0.25})
    assert analysis.summary["stable"] is True
    for axis, inertia in zip("xyz", J, strict=True):
        angle, rate = held_body(inertia)
        loop = (SPRING * angle + DAMPER * rate) * (Z + 1) / (2 * Z**3)
        assert_margins_are_those_of(analysis.summary["margins"][axis], loop)
        given = analysis.state_space(axis)
        assert (given.dt, given(np.exp(0.2j))) == (T, pytest.approx(loop(np.exp(0.2j)), rel=1e-6))
    assert ct.dcgain(analysis.state_space(closed_loop=True)) == pytest.approx(
        np.eye(3) / SPRING, abs=1e-8
    )
    poles = np.log(ct.feedback(analysis.state_space(), np.eye(3)).poles() + 1e-300) / T
    assert analysis.summary["poles"][0][0] == pytest.approx(poles.real.max())


def test_without_a_delay_the_gain_margin_is_two_inertias_over_the_damper_and_the_period():
    margins = analyzed().summary["margins"]
    assert [margins[axis]["gain"] for axis in "xyz"] == pytest.approx(2 * J / (DAMPER * T))
    assert margins["x"]["gain_down"] is None


def test_a_law_of_your_own_with_an_integral_and_a_ring_buffer():
    analysis = analyzed({"controller": {"type": "python", "file": write(OWN_LAW, "law.py")}})
    angle, rate = held_body(J[1])
    loop = (10 + 0.2 * Z / (Z - 1)) * angle + 14 * rate * (Z**3 + Z**2 + Z + 1) / (4 * Z**3)
    assert_margins_are_those_of(analysis.summary["margins"]["y"], loop)


def test_stored_momentum_and_a_flexible_mode_couple_as_the_equations_say():
    mode = {"frequency": 4.0, "damping": 0.01, "axis": [1, 0, 0], "inertia": 3}
    wheels = {"spin_inertia": 0.05, "speed": [0, 0, 160]}
    changes = {"actuators": {"wheels": wheels}, "spacecraft.flexible_modes.wing": mode}
    analysis = analyzed(changes | {"command_delay": 0.1})
    # θx, θy and η, with 8 N m s about z.
    mass = np.array([[J[0], 0, 3**0.5], [0, J[1], 0], [3**0.5, 0, 1]])
    forces = np.hstack([np.diag([0, 0, 16.0]), [[0, 8, 0], [-8, 0, 0], [0, 0, 0.08]]])
    A = np.vstack([np.eye(3, 6, 3), -np.linalg.solve(mass, forces)])
    B = np.vstack([np.zeros((3, 2)), np.linalg.inv(mass)[:, :2]])
    both = ct.c2d(ct.ss(A, B, SPRING * np.eye(2, 6) + DAMPER * np.eye(2, 6, 3), 0), T)

    def loop(z):
        L = both.C @ np.linalg.solve(z[:, None, None] * np.eye(6) - both.A, both.B[None])
        L = L / z[:, None, None]
        return L[:, 0, 0] - L[:, 0, 1] * L[:, 1, 0] / (1 + L[:, 1, 1])

    assert_margins_are_those_of(analysis.summary["margins"]["x"], loop)


def growth(source, changes):
    """Of the rate, from the second quarter of a flight to the last."""
    kick = {"spacecraft.rate": [1e-7, 1e-7, 1e-7], "duration": 24}
    telemetry = simulate(source, changes | kick).telemetry
    quarters = np.array_split(np.abs([telemetry[f"w{axis}"] for axis in "xyz"]).max(axis=0), 4)
    return quarters[3].max() / quarters[1].max()


@pytest.mark.parametrize(
    "changes",
    [
        {"sensors.gyro.period": 0.3, "sensors.star_tracker": {"period": 0.6, "delay": 0.15}},
        {
            "estimator.type": "mekf",
            "sensors.gyro.delay": 0.2,
            "sensors.star_tracker.period": 0.2,
            "controller.torque_filter.notch": 12,
        },
        {
            "actuators": {"cmgs": {"spin_inertia": 0.01, "speed": 500, "gimbal_lag": 0.1}},
            "spacecraft.slosh.tank": {"mass": 4, "position": [0.5, 0, 0], "frequency": 2},
            "command_delay": 0.1,
        },
    ],
    ids=["slow sensors", "filter and notch", "gimbal lag and slosh"],
)
def test_gains_settle_at_nine_tenths_of_the_margin_and_diverge_at_eleven(changes):
    margin = analyzed(changes).summary["margins"]["z"]["gain"]
    assert 1 < margin < 10
    for share, grows in ((0.9, False), (1.1, True)):
        scale = np.array([1, 1, share * margin])
        gains = {"controller.kp": PD["kp"] * scale, "controller.kd": PD["kd"] * scale}
        assert (growth(RIGID, changes | gains) > 1) == grows


def test_a_filter_on_a_spinning_body_leaves_the_margins_as_they_are():
    spin = {"guidance": {"type": "spin", "rate": [0, 0, 0.3]}, "spacecraft.rate": [0, 0, 0.3]}
    filtered = analyzed(spin | {"estimator.type": "mekf"}).summary["margins"]
    for axis, margins in analyzed(spin).summary["margins"].items():
        assert numbers(filtered[axis]) == pytest.approx(numbers(margins), rel=2e-3)


def test_an_unstable_mode_is_named_and_the_advice_cures_it():
    mode = {"frequency": "0.6 Hz", "axis": [0, 0, 1], "inertia": 1}
    weak = {"controller.kp": [1, 1, 1], "controller.kd": [2, 2, 2], "command_delay": 0.5}
    changes = weak | {"spacecraft.flexible_modes.array": mode, "expect.gain_margin.min": "6 dB"}
    summary = analyzed(changes).summary
    assert summary["stable"] is False
    assert summary["expect"]["gain_margin"]["passed"] is False
    (advice,) = (text for text in summary["findings"] if "z has" in text)
    assert "the 0.6 Hz mode `array`: add a notch" in advice
    scale = np.array([1, 1, summary["margins"]["z"]["gain"] / 2])
    assert f"to {100 * scale[2]:.2g} %" in advice
    cured = analyzed(changes | {"controller.kp": scale, "controller.kd": 2 * scale}).summary
    assert (cured["stable"], cured["margins"]["z"]["gain"]) == (True, pytest.approx(2, rel=1e-3))


def test_an_adaptive_law_says_what_is_frozen():
    notes = analyzed({"controller": {"type": "ebac", "inertia_scale": 8}}).summary["notes"]
    assert any("Frozen in the law: `inertia_estimate` at 8 kg m²" in note for note in notes)


def test_a_damper_alone_does_not_hold_the_attitude():
    assert analyzed({"controller.kp": 0}).summary["stable"] is False


class Relay:
    def step(self, now, reference):
        return -np.sign(np.array(now.attitude.v) + np.array(now.rate))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"actuators.thrusters": JETS | {"mode": "pulse_width"}}, "either on or off"),
        ({"controller": {"type": "rcac"}}, "keeps learning"),
        ({"controller": None}, "no controller"),
        ({"controller": Relay()}, "switches"),
        ({"controller": {"type": "external"}}, "ROS node"),
    ],
)
def test_where_no_linear_margin_means_anything_it_says_so(changes, cause):
    analysis = analyzed(changes)
    assert analysis.summary["stable"] is analysis.summary["margins"] is None
    assert cause in analysis.summary["findings"][0]
    with pytest.raises(InputError, match=cause):
        analysis.state_space()


def test_margins_can_be_expected_of_a_run():
    expect = {"gain_margin": {"min": "20 dB"}, "gain_margin_x": {"min": 10}}
    expect["gain_down_margin"] = {"min": "6 dB"}
    expect["gain_margin_z"] = {"near": "18.2 dB", "within": "1 dB"}  # it has 17.1 dB
    verdicts = simulate(RIGID | {"expect": expect}).summary["expect"]
    assert [each["passed"] for each in verdicts.values()] == [False, True, True, False]
    assert verdicts["gain_margin"]["value"] == pytest.approx(2 * J[2] / (DAMPER * T))
    assert verdicts["gain_down_margin"]["shown"] == "unbounded"
    with pytest.raises(InputError, match="use dB, or a factor"):
        simulate(RIGID, {"expect.gain_margin.min": "6 deg"})
