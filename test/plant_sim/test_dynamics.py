"""The plant against closed forms, conservation laws and an independent integration."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import simpson, solve_ivp
from scipy.spatial.transform import Rotation
from scipy.special import ellipj
from support import INERTIA, numbered, rates, rotations, scenario, to_scipy, torques

from attitude_control.signals import idle_command
from attitude_lab import simulate
from attitude_lab.scenario.model import load

SKEWED = np.array([[1, 1, 1], [-1, 1, 1], [-1, -1, 1], [1, -1, 1], [0, 0, np.sqrt(3)]]) / np.sqrt(3)
PD = {"type": "mrp_feedback", "k": 3, "p": 6}
TARGET = {"type": "hold", "attitude": {"axis": [1, 2, 3], "angle": "120 deg"}}


def free_body(inertia, rate, **changes):
    return simulate(scenario(spacecraft={"inertia": inertia, "rate": rate}, **changes)).telemetry


def test_a_symmetric_body_precesses_as_the_closed_form_says():
    across, along, rate = 4.0, 7.0, np.array([0.3, -0.2, 0.5])
    run = free_body([across, across, along], rate, duration=100, period=0.01)
    t = run["t"][:, None]
    precession = Rotation.from_rotvec(t * rate * [1, 1, along / across])
    spin = Rotation.from_rotvec(t * [0, 0, rate[2] * (1 - along / across)])
    assert (rotations(run).inv() * precession * spin).magnitude().max() < 1e-8


def elliptic_error(period, substeps=1):
    """How far the rate is from Jacobi's solution, for a start with no rate about y."""
    a, b, c, x, z = 2.0, 3.0, 4.0, 0.6, 1.0
    run = free_body([a, b, c], [x, 0, z], duration=20, period=period, substeps=substeps)
    frequency = z * np.sqrt((c - a) * (c - b) / (a * b))
    sn, cn, dn, _ = ellipj(frequency * run["t"], a * (b - a) * x**2 / (c * (c - b) * z**2))
    exact = np.column_stack([x * cn, x * np.sqrt(a * (c - a) / (b * (c - b))) * sn, z * dn])
    return np.abs(rates(run) - exact).max()


def test_an_asymmetric_body_follows_jacobis_elliptic_functions():
    assert elliptic_error(0.005) < 1e-9


def test_halving_the_step_cuts_the_error_sixteen_fold():
    coarse = elliptic_error(0.05)
    assert coarse / elliptic_error(0.025) == pytest.approx(16, rel=0.1)
    assert coarse / elliptic_error(0.05, substeps=2) == pytest.approx(16, rel=0.1)


@pytest.mark.parametrize("drive", ["torque", "speed"])
def test_wheels_conserve_momentum_and_keep_their_limits(drive):
    spin = np.array([0.05, 0.04, 0.06, 0.05, 0.03])
    wheels = {"axes": SKEWED, "spin_inertia": spin, "speed": [20, -10, 5, 0, 25], "drive": drive}
    wheels |= {"max_torque": 0.2, "max_speed": 26}
    body = {"inertia": INERTIA, "rate": [0.1, -0.05, 0.08]}
    flight = {"controller": PD, "guidance": TARGET, "duration": 200}
    run = simulate(scenario(spacecraft=body, actuators={"wheels": wheels}, **flight)).telemetry
    speeds = numbered(run, "wheel_speed")
    in_body = rates(run) @ np.array(INERTIA) + (spin * (speeds + rates(run) @ SKEWED.T)) @ SKEWED
    momentum = rotations(run).apply(in_body)
    assert np.abs(momentum - momentum[0]).max() < 1e-9 * np.linalg.norm(momentum[0])
    assert np.abs(numbered(run, "wheel_torque")).max() == 0.2
    assert np.abs(speeds).max() == pytest.approx(26, abs=0.01)


def test_wheels_and_disturbances_against_eulers_equations():
    """The recorded motor torques, fed to SciPy's integrator, give the same motion."""
    spin, turn = 0.05, Rotation.from_rotvec([0, 0.1, 0])
    axes = turn.apply(SKEWED)
    wheels = {
        "axes": SKEWED,
        "spin_inertia": spin,
        "misalignment": {"axis": [0, 1, 0], "angle": 0.1},
    }
    wave = {"amplitude": [0.1, 0, -0.2], "frequency": "0.2 Hz", "phase": "30 deg"}
    environment = {"constant_torque": [0, 0.05, 0], "harmonic_torques": {"wave": wave}}
    flight = {"controller": PD, "guidance": TARGET, "substeps": 4}
    run = simulate(
        scenario(actuators={"wheels": wheels}, environment=environment, **flight)
    ).telemetry

    def euler(t, state, motors):
        rate, speeds = state[:3], state[3:]
        outside = np.array([0.1, 0, -0.2]) * np.sin(0.4 * np.pi * t + np.pi / 6) + [0, 0.05, 0]
        momentum = INERTIA @ rate + spin * (speeds + axes @ rate) @ axes
        acceleration = np.linalg.solve(INERTIA, np.cross(momentum, rate) - motors @ axes + outside)
        return np.concatenate([acceleration, motors / spin - axes @ acceleration])

    state = np.zeros(8)
    for t, motors in zip(run["t"][:-1], numbered(run, "wheel_torque"), strict=False):
        state = solve_ivp(euler, (t, t + 0.1), state, args=(motors,), rtol=1e-11, atol=1e-13).y[
            :, -1
        ]
    assert_allclose(state, [*rates(run)[-1], *numbered(run, "wheel_speed")[-1]], atol=1e-8)
    # Steering uses the axes as drawn, so the body feels the commanded torque turned.
    commanded = (
        3 * Rotation.from_rotvec(np.radians(120) * np.array([1, 2, 3]) / np.sqrt(14)).as_mrp()
    )
    assert_allclose(torques(run)[0], turn.apply(commanded), atol=1e-12)


def test_gravity_gradient_librates_at_the_pitch_frequency():
    orbit, moments = {"period": 6000}, [9.0, 10.0, 4.0]
    nadir = load(scenario(orbit=orbit, guidance={"type": "nadir"}))
    start = nadir.flight.guidance.build(nadir.orbit).step(0.0)
    pitched = to_scipy(start.attitude) * Rotation.from_rotvec([0, 1e-3, 0])
    body = {"inertia": moments, "attitude": {"matrix": pitched.as_matrix()}, "rate": start.rate}
    changes = {"duration": 9000, "period": 5, "environment": {"gravity_gradient": True}}
    run = simulate(
        scenario(orbit=orbit, guidance={"type": "nadir"}, spacecraft=body, **changes)
    ).telemetry
    pitch = (rotations(run, "ref_").inv() * rotations(run)).as_rotvec()[:, 1]
    frequency = 2 * np.pi / 6000 * np.sqrt(3 * (moments[0] - moments[2]) / moments[1])
    assert_allclose(pitch, 1e-3 * np.cos(frequency * run["t"]), atol=1e-8)


class TestVariableSpeedCmgs:
    """A pyramid under a constant command, described here again from Yoon and Tsiotras (2002)."""

    SPIN, FRAME, LAG, STEP = 0.7, np.array([0.1, 0.55, 0.6]), 0.5, 0.002
    WANTED, MOTORS = np.array([0.5, -0.3, 0.2, 0.8]), np.array([0.3, -0.2, 0.1, -0.4])

    @pytest.fixture
    def motion(self):
        cluster = {"spin_inertia": self.SPIN, "speed": [15, 14, -16, 13], "gimbal_lag": self.LAG}
        cluster |= {"transverse_inertia": 0.4, "gimbal_inertia": [0.1, 0.15, 0.2], "skew": "60 deg"}
        body = {"inertia": INERTIA, "rate": [0.1, -0.2, 0.15]}
        plant = load(
            scenario(period=self.STEP, spacecraft=body, actuators={"vscmgs": cluster})
        ).plant()
        command = idle_command(plant.joints)
        command.gimbal_rate[:], command.wheel_torque[:] = self.WANTED, self.MOTORS
        samples = []
        for step in range(1001):
            truth = plant.truth(step * self.STEP)
            samples.append(
                (to_scipy(truth.attitude).as_quat(), truth.rate, *map(np.copy, plant.joints))
            )
            plant.step(step * self.STEP, command)
        attitude, rate, speed, angle, gimbal_rate = map(np.array, zip(*samples, strict=True))
        s, c = np.sin(np.pi / 3), np.cos(np.pi / 3)
        gimbal = np.array([[s, 0, c], [0, s, c], [-s, 0, c], [0, -s, c]])
        first = np.array([[0, 1, 0], [-1, 0, 0], [0, -1, 0], [1, 0, 0]])
        spin = np.cos(angle)[..., None] * first + np.sin(angle)[..., None] * np.cross(gimbal, first)
        axes = np.stack([spin, np.cross(gimbal, spin), np.broadcast_to(gimbal, spin.shape)], axis=2)
        frame_rate = np.einsum("tuij,tj->tui", axes, rate)  # by time, unit, and (s, t, g)
        frame_rate[..., 2] += gimbal_rate
        return Rotation.from_quat(attitude), rate, speed, gimbal_rate, axes, frame_rate

    def unit_momenta(self, speed, frame_rate):
        momenta = self.FRAME * frame_rate
        momenta[..., 0] += self.SPIN * (speed + frame_rate[..., 0])
        return momenta

    def test_momentum_is_conserved_while_the_gimbals_move(self, motion):
        attitude, rate, speed, gimbal_rate, axes, frame_rate = motion
        cluster = np.einsum("tui,tuij->tj", self.unit_momenta(speed, frame_rate), axes)
        momentum = attitude.apply(rate @ np.array(INERTIA) + cluster)
        assert np.abs(momentum - momentum[0]).max() < 1e-9 * np.linalg.norm(momentum[0])
        assert_allclose(gimbal_rate[-1], self.WANTED * (1 - np.exp(-2 / self.LAG)), rtol=1e-10)

    def test_the_kinetic_energy_changes_by_the_motors_work(self, motion):
        _, rate, speed, gimbal_rate, _, frame_rate = motion
        wheel_rate, momenta = speed + frame_rate[..., 0], self.unit_momenta(speed, frame_rate)
        energy = 0.5 * (
            np.einsum("ti,ij,tj->t", rate, INERTIA, rate)
            + (self.FRAME * frame_rate**2).sum(axis=(1, 2))
            + (self.SPIN * wheel_rate**2).sum(axis=1)
        )
        # Each motor's torque, from Euler's equation for the part that it turns.
        wheel_motor = self.SPIN * np.gradient(wheel_rate, self.STEP, axis=0, edge_order=2)
        gimbal_motor = np.gradient(momenta[..., 2], self.STEP, axis=0, edge_order=2)
        gimbal_motor += np.cross(frame_rate, momenta)[..., 2]
        work = simpson((wheel_motor * speed + gimbal_motor * gimbal_rate).sum(axis=1), dx=self.STEP)
        assert abs(work) > 1
        assert energy[-1] - energy[0] == pytest.approx(work, rel=1e-5)


@pytest.mark.parametrize("lag", [0, 0.3])
def test_gimbals_keep_their_limits_of_angle_rate_and_acceleration(lag):
    limits = {"max_gimbal_angle": 1, "max_gimbal_rate": 0.5, "max_gimbal_acceleration": 0.4}
    cluster = {"spin_inertia": 0.01, "speed": 100, "gimbal_lag": lag, **limits}
    plant = load(scenario(actuators={"cmgs": cluster})).plant()
    command, history = idle_command(plant.joints), []
    for step in range(200):
        command.gimbal_rate[:] = np.array([9, -9, 0.2, 0]) * (1 if step < 80 else -1)
        plant.step(0.1 * step, command)
        history.append((plant.joints.gimbal_angle.copy(), plant.joints.gimbal_rate.copy()))
    angles, gimbal_rates = np.moveaxis(history, 1, 0)
    assert_allclose(np.abs(angles).max(axis=0), [1, 1, 1, 0], atol=1e-4)
    assert np.abs(angles).max() <= 1 + 1e-12
    assert 0.49 < np.abs(gimbal_rates).max() <= 0.5
    assert np.abs(np.diff(gimbal_rates, axis=0)).max() <= 0.04 + 1e-9
