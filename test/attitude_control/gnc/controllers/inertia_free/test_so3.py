"""The inertia-free laws against their theorems, with matrices and SciPy in place of our own."""

import numpy as np
import pytest
from scipy.integrate import trapezoid
from scipy.spatial.transform import Rotation
from support import INERTIA, columns, rates, rotations, scenario, torques

from attitude_control.errors import InputError
from attitude_control.math.inertia import ELEMENTS
from attitude_lab import simulate

J, A = np.array(INERTIA), np.diag([1.0, 2.0, 3.0])
KP, KV, K1 = 0.7, np.array([3.0, 2.0, 4.0]), 0.4
GAINS = {"kp": KP, "kv": KV.tolist(), "rolloff": "smooth"}
TUMBLING = {"inertia": INERTIA, "attitude": {"mrp": [0.5, -0.3, 0.4]}, "rate": [0.4, -0.5, 0.3]}
WHEELS = {"spin_inertia": 0.5, "speed": [4, -6, 2]}
# The actuators, and what they add to the inertia in V.
ACTUATORS = {
    "thrusters": ({"thrusters": {}}, 0.0),
    "torque wheels": ({"wheels": WHEELS}, 0.0),
    "speed wheels": ({"wheels": WHEELS | {"drive": "speed"}}, 0.5),
}
LAWS = {
    "so3-0": {"type": "fgac"},
    "so3-3": {"type": "fgac", "integrators": 3},
    "so3-6": {"type": "ebac", "integrators": 6},
    "so3-9": {"type": "ebac"},
}


def fly(**changes):
    return simulate(scenario(**{"actuators": {"thrusters": {}}} | changes)).telemetry


def quadratic(vectors, matrix):
    return np.einsum("ti,ij,tj->t", vectors, matrix, vectors)


def error_terms(telemetry, spin):
    """tr(A - A R̃), S, ω̃ and the diagonal of K_v(ω)."""
    error = (rotations(telemetry, "ref_").inv() * rotations(telemetry)).as_matrix()
    S = sum(A[i, i] * np.cross(error[:, i], np.eye(3)[i]) for i in range(3))
    rate = rates(telemetry)
    potential = np.trace(A - A @ error, axis1=1, axis2=2)
    return potential, S, rate - np.einsum("tji,j->ti", error, spin), KV / (1 + abs(rate))


def assert_falls_at(V, loss, times):
    assert V[-1] < V[0] - 1
    assert np.all(np.diff(V[::500]) < 0)
    assert V[0] - V[-1] == pytest.approx(trapezoid(loss, times), rel=2e-3)


@pytest.mark.parametrize("kind", ACTUATORS)
def test_fgac_meets_equation_34(kind):
    actuators, added = ACTUATORS[kind]
    law = LAWS["so3-0"] | GAINS
    telemetry = fly(period=5e-4, spacecraft=TUMBLING, actuators=actuators, controller=law)
    potential, _, rate, kv = error_terms(telemetry, np.zeros(3))
    V = 0.5 * quadratic(rate, J + added * np.eye(3)) + KP * potential
    assert_falls_at(V, (kv * rate**2).sum(axis=1), telemetry["t"])


@pytest.mark.parametrize("integrators", [6, 9])
@pytest.mark.parametrize("kind", ACTUATORS)
def test_ebac_meets_equation_72(kind, integrators):
    (actuators, added), spin = ACTUATORS[kind], np.array([0.2, -0.5, 0.3])
    law = GAINS | {"type": "ebac", "integrators": integrators, "k1": K1, "adaptation": 2.0}
    push = np.array([0.7, -0.3, 0.2]) * (integrators == 9)
    telemetry = fly(
        period=2e-4,
        spacecraft=TUMBLING,
        actuators=actuators,
        environment={"constant_torque": push.tolist()},
        guidance={"type": "spin", "rate": spin.tolist()},
        controller=law | ({"ki": 0.5} if integrators == 9 else {}),
    )
    potential, S, rate, kv = error_terms(telemetry, spin)
    slip, inertia = rate + K1 * S, J + added * np.eye(3)
    estimate = columns(telemetry, *(f"inertia_estimate_{element}" for element in ELEMENTS))
    V = 0.5 * quadratic(slip, inertia) + KP * potential
    V += 0.5 / 2.0 * ((estimate - inertia[np.triu_indices(3)]) ** 2).sum(axis=1)
    if integrators == 9:
        felt = columns(telemetry, *(f"disturbance_estimate_{axis}" for axis in "xyz"))
        V += 0.5 / 0.5 * ((felt - push) ** 2).sum(axis=1)
    assert_falls_at(V, (kv * slip**2 + KP * K1 * S**2).sum(axis=1), telemetry["t"])


def test_so3_3_is_equation_38():
    law = LAWS["so3-3"] | GAINS | {"k1": K1, "ki": 0.05}
    telemetry = fly(period=0.01, spacecraft=TUMBLING, controller=law)
    _, S, rate, kv = error_terms(telemetry, np.zeros(3))
    slip = rate + K1 * S
    integral = 0.01 * (np.cumsum(slip, axis=0) - slip)
    expected = -(KP * S + kv * slip + 0.05 * integral)
    np.testing.assert_allclose(torques(telemetry), expected, atol=1e-12)


@pytest.mark.parametrize("law", ["so3-3", "so3-9"])
def test_the_internal_model_learns_a_constant_and_two_sinusoids(law):
    waves = {
        "slow": {"amplitude": [0.1, 0, -0.05], "frequency": 0.3, "phase": 1},
        "quick": {"amplitude": [0, 0.08, 0.02], "frequency": 0.9},
    }
    flight = {
        "duration": 600,
        "actuators": {"thrusters": {"max_torque": 2}},
        "environment": {"constant_torque": [0.05, -0.1, 0], "harmonic_torques": waves},
    }
    plain = LAWS[law] | {"inertia_scale": 10}
    without = fly(**flight, controller=plain)["error"][-1000:]
    modelled = fly(**flight, controller=plain | {"harmonics": [0.3, 0.9]})["error"][-1000:]
    # A held torque leaves a ripple in the sampled rate, of T² / 12 × the slope of torque / J.
    ripple = 0.1**2 / 12 * (0.08 * 0.9 / 8 + 0.02 * 0.9 / 5 + 0.1 * 0.3 / 10 + 0.05 * 0.3 / 5)
    assert modelled.max() < ripple / 0.4 < 0.01 * without.max()  # λ is 0.4 /s


@pytest.mark.parametrize("gains", [{}, {"inertia_scale": 10}], ids=["printed", "scaled"])
@pytest.mark.parametrize("law", LAWS)
def test_either_sign_of_a_quaternion_flies_the_same_short_way(law, gains):
    parts = dict(zip("xyzw", Rotation.from_rotvec([0.4, -0.3, 0.5]).as_quat(), strict=True))
    flights = [
        fly(
            duration=300,
            period=0.01,
            spacecraft={
                "inertia": INERTIA,
                "attitude": {"quaternion": {key: sign * part for key, part in parts.items()}},
            },
            controller=LAWS[law] | gains,
        )
        for sign in (1, -1)
    ]
    assert flights[0]["qw"][0] == -flights[1]["qw"][0]
    np.testing.assert_allclose(torques(flights[0]), torques(flights[1]), atol=1e-9)
    for telemetry in flights:
        assert telemetry["error"][-1] < 0.01
        assert np.all(telemetry["qw"] * telemetry["qw"][0] > 0)  # never through half a turn


def test_the_papers_settling_times_on_a_slew_that_swings_through_its_target():
    result = simulate("weiss-rest", {"period": 0.1})
    error, summary = result.telemetry["error"], result.summary
    k0 = next(k for k in range(101, len(error)) if np.all(error[k - 100 : k] < 0.05))  # (48)
    assert error[: k0 - 200].min() < 0.03
    assert summary["settling_weiss"] == pytest.approx(0.1 * k0)
    assert summary["settling_cruz"] == pytest.approx(0.1 * (np.flatnonzero(error >= 0.03)[-1] + 1))


@pytest.mark.parametrize(
    ("law", "cause"),
    [
        ({"type": "fgac", "integrators": 6}, "use `type: ebac`"),
        ({"type": "ebac", "integrators": 3}, "use `type: fgac`"),
        ({"type": "fgac", "ki": 0.1}, "controller.ki: has no effect"),
        ({"type": "ebac", "vag_inertia": 1}, "set `anti_windup: vag`"),
        ({"type": "ebac", "harmonics": ["6 Hz"]}, "the period resolves less"),
        ({"type": "fgac", "delta": 0.5}, "`max_torque`"),
    ],
)
def test_settings_that_could_do_nothing_are_refused(law, cause):
    with pytest.raises(InputError, match=cause):
        fly(controller=law)
