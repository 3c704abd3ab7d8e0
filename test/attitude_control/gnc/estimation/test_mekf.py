"""The Kalman filter against the truth of the simulation, and against its own covariance."""

import numpy as np
import pytest
from filter_flights import (
    DAY,
    GYRO,
    TRACKER,
    TUMBLING,
    VECTORS,
    any_attitude,
    errors_in_sigmas,
    flight,
    flown,
    normalized_errors,
    within_bounds,
)
from scipy.linalg import solve_discrete_are
from support import columns, to_scipy

from attitude_control.compiler.jit.stepping import stepper
from attitude_control.gnc.estimation.mekf.state import load_state
from attitude_control.math.quaternion import Quat
from attitude_control.math.vector import ZERO, Vec3, X
from attitude_control.signals import Readings
from attitude_lab import InputError, simulate
from attitude_lab.scenario.model import load
from plant_sim.sensors.feed import NO_SAMPLE


def bias_step(sensor, bias, **times):
    return {"fault": {"type": "bias_step", "sensor": sensor, "bias": bias, **times}}


@pytest.mark.parametrize("sensors", [TRACKER, VECTORS, TRACKER | VECTORS], ids="+".join)
def test_the_normalized_error_of_100_runs_is_within_the_chi_square_bounds(sensors):
    """A perfect filter leaves the 95 % bounds in one batch of 20, so four batches are flown."""
    whole, by_axis = normalized_errors(sensors, runs=400)
    assert within_bounds(whole.sum(), 6 * 400)
    assert within_bounds(whole.reshape(4, 100).sum(axis=1), 6 * 100).sum() >= 3
    assert within_bounds(by_axis.sum(axis=0), 400, chance=0.05 / 27).all()  # there are 27 of these


def test_at_rest_the_covariance_settles_where_the_riccati_equation_says():
    period, noise, walk, tracker = 0.5, 1e-4, 1e-5, 2e-4
    errors = {"gyro": {"noise": noise, "bias_walk": walk}, "star_tracker": {"noise": tracker}}
    world = load(flight(errors, period=period))
    mekf = world.flight.estimator.build(world.vehicle)
    for step in range(400):
        flicker = X * (1e-15 * (-1) ** step)  # or the sensors would be taken for frozen
        mekf.step(step * period, Readings(Quat(1.0, flicker), flicker, ZERO, ZERO))
    moved, added = np.array([[1, -period], [0, 1]]), np.diag([noise**2 * period, walk**2]) * period
    before = solve_discrete_are(moved.T, [[1], [0]], added, tracker**2)
    after = before - np.outer(before[0], before[0]) / (before[0, 0] + tracker**2)
    belief = load_state(mekf.memory)
    found = [block.y.y for block in (belief.aa, belief.ab, belief.bb)]
    np.testing.assert_allclose(found, after[np.triu_indices(2)], rtol=1e-6)


def test_it_learns_the_bias_and_beats_its_star_tracker():
    telemetry = flown({"star_tracker": {"noise": "60 arcsec"}}, duration=200)
    bias = columns(telemetry, *(f"bias_estimate_{axis}" for axis in "xyz"))
    assert np.abs(bias[-1] - GYRO["bias"]).max() < 1e-4
    assert np.sqrt(np.mean(telemetry["estimate_error"][500:] ** 2)) < np.radians(60 / 3600) / 2


@pytest.mark.parametrize(
    ("sensors", "fault", "count"),
    [
        (TRACKER, bias_step("star_tracker", "[5, 0, 0] deg", at=30, until=33), 3),
        (VECTORS, bias_step("sun_sensor", "[20, 20, 20] deg", at=30, until=33), 6),
        (VECTORS, bias_step("magnetometer", "[9, 9, -9] uT", at=30, until=33), 10),
    ],
)
def test_outliers_are_rejected_and_counted(sensors, fault, count):
    telemetry = flown(sensors, faults=fault)
    assert telemetry["rejected"][-1] == count
    assert np.abs(errors_in_sigmas(telemetry)).max() < 4.5


@pytest.mark.parametrize("sensor", ["gyro", "star_tracker", "sun_sensor", "magnetometer"])
def test_a_frozen_sensor_is_as_good_as_a_lost_one(sensor):
    frozen, lost = (
        flown(TRACKER | VECTORS, faults={"a": {"type": kind, "sensor": sensor, "at": 30}})
        for kind in ("sensor_frozen", "sensor_lost")
    )
    assert frozen["rejected"][-1] > lost["rejected"][-1] + 30
    np.testing.assert_array_equal(frozen["estimate_error"], lost["estimate_error"])


def test_a_sensor_without_noise_may_repeat_itself():
    still = TUMBLING | {"rate": [0, 0, 0]}
    telemetry = flown({"gyro": {"bias": 1e-3}}, spacecraft=still)
    assert telemetry["rejected"][-1] == 0
    assert telemetry["estimate_error"][-1] < 1e-6


@pytest.mark.parametrize("sensor", ["star_tracker", "sun_sensor"])
def test_a_sensor_that_is_knocked_askew_is_outvoted(sensor):
    fault = bias_step(sensor, "[5, 5, 0] deg", at=30)
    telemetry = flown(TRACKER | VECTORS, faults=fault, duration=300)
    assert telemetry["rejected"][-1] > 250
    assert telemetry["estimate_error"][300:].max() < np.radians(0.5)


def test_a_step_in_the_magnetometers_bias_is_learned():
    """One that looks like a turn about the Sun's direction misleads the filter for a while."""
    worst = []
    for step in [[5e-6, -8e-6, 2e-6], *np.random.default_rng(0).normal(0, 5e-6, (9, 3))]:
        telemetry = flown(VECTORS, faults=bias_step("magnetometer", step, at=100), duration=1500)
        learned = columns(telemetry, *(f"field_bias_estimate_{axis}" for axis in "xyz"))
        np.testing.assert_allclose(learned[-1], step, atol=2e-7)
        assert telemetry["estimate_error"][-1] < np.radians(0.5)
        worst.append(telemetry["estimate_error"][1000:].max())
    assert np.median(worst) < np.radians(0.5)


@pytest.mark.parametrize("sensors", [TRACKER, VECTORS, TRACKER | VECTORS], ids="+".join)
@pytest.mark.parametrize(
    "fault",
    [
        bias_step("gyro", [0.5, 0, 0], at=20, until=21),
        bias_step("gyro", [0.01, -0.02, 0.01], at=20),
        bias_step("gyro", [3e-4, 0, 0], at=20),
        {"fault": {"type": "sensor_lost", "sensor": "gyro", "at": 20, "until": 60}},
    ],
    ids=["jolt", "large step", "small step", "dropout"],
)
def test_it_recovers_from_a_fault_of_the_gyro(sensors, fault):
    error = flown(sensors, faults=fault, duration=300)["estimate_error"]
    assert error[-500:].max() < np.radians(0.05 if "star_tracker" in sensors else 0.5)


@pytest.mark.parametrize("late", ["gyro", "star_tracker", "sun_sensor", "magnetometer"])
def test_a_known_delay_is_made_up_for(late):
    sensors = {"gyro": GYRO} | (TRACKER if late in ("gyro", "star_tracker") else VECTORS)
    sensors[late] = sensors[late] | {"delay": 0.45}
    untold = {"type": "mekf"} | {f"{key}_delay": 0 for key in ("gyro", "tracker", "sun", "field")}
    body = TUMBLING | {"rate": [0.06, -0.09, 0.03]}
    prompt, naive = (flown(sensors, spacecraft=body, **how) for how in ({}, {"estimator": untold}))
    assert prompt["rejected"][-1] == 0
    assert prompt["estimate_error"][300:].mean() < naive["estimate_error"][300:].mean() / 4


def test_directions_that_never_arrive_together_still_fix_the_attitude():
    world = load(flight(VECTORS | {"gyro": {}}, spacecraft=TUMBLING | {"rate": [0, 0, 0]}))
    mekf, truth = world.flight.estimator.build(world.vehicle), world.plant().truth(0.0)
    mekf.step(0.0, Readings(NO_SAMPLE, ZERO, NO_SAMPLE.v, truth.sun))
    seen = mekf.step(0.1, Readings(NO_SAMPLE, ZERO, truth.magnetic_field, NO_SAMPLE.v))
    assert (to_scipy(seen.attitude).inv() * to_scipy(truth.attitude)).magnitude() < 1e-3


def test_nothing_that_a_sensor_gives_makes_the_estimate_not_finite():
    world = load(flight(TRACKER | VECTORS))
    mekf, field = (
        world.flight.estimator.build(world.vehicle),
        world.plant().truth(0.0).magnetic_field,
    )
    odd = [NO_SAMPLE.v, Vec3(np.inf, 0.0, 0.0), ZERO, field, -field]
    picks = np.random.default_rng(1).integers(5, size=(200, 3))
    for step, (rate, magnetic, sun) in enumerate(picks):
        seen = mekf.step(step // 2, Readings(NO_SAMPLE, odd[rate], odd[magnetic], odd[sun]))
        assert np.isfinite([seen.attitude.w, *np.ravel(seen[1:]), *mekf.signals]).all()


@pytest.mark.parametrize("seed", range(6))
def test_a_cubesat_holds_nadir_within_a_degree_through_eclipse(seed):
    """From any attitude and place on the orbit, on a gyro, a Sun sensor and a magnetometer."""
    random = np.random.default_rng(seed)
    attitude = any_attitude(random)
    gyro = {"noise": "0.01 deg/s", "bias": random.normal(0, 2e-3, 3), "bias_walk": 1e-7}
    magnetometer = {"noise": "200 nT", "bias": random.normal(0, 1e-6, 3)}
    telemetry = flown(
        {"gyro": gyro, "sun_sensor": {"noise": "0.5 deg"}, "magnetometer": magnetometer},
        duration="5 h",
        period=0.5,
        seed=seed,
        orbit=DAY | {"anomaly": seed},
        spacecraft={"inertia": [0.04, 0.042, 0.007], "attitude": attitude, "rate": [0.02, 0, 0.03]},
        actuators={"wheels": {"spin_inertia": 2e-5, "max_torque": 1e-3, "max_speed": "8000 rpm"}},
        guidance={"type": "nadir"},
        controller={"type": "fgac", "inertia_scale": 0.03},
    )
    settled = telemetry["t"] > 3000
    assert telemetry["eclipse"][settled].mean() > 0.25
    assert telemetry["error"][settled].max() < np.radians(1)


def test_the_magnetometer_alone_finds_the_attitude_within_an_orbit():
    telemetry = flown({"magnetometer": {"noise": "200 nT"}}, duration=6000, period=0.5)
    assert telemetry["estimate_error"][-2000:].max() < np.radians(1)
    assert np.abs(errors_in_sigmas(telemetry)[-2000:]).max() < 4.5


def test_the_controller_flies_on_the_estimate():
    biased = {"sensors.gyro.bias": "[300, 0, 0] deg/h", "duration": 200}
    raw = simulate("first-slew", biased).summary
    filtered = simulate("first-slew", biased | {"estimator.type": "mekf"}).summary
    assert filtered["final_error"] < np.radians(0.01) < raw["final_error"] / 10


def test_the_filter_is_told_the_size_of_the_bias_and_not_the_bias():
    assert load(flight(TRACKER)).flight.estimator.gyro_bias == 1e-3


@pytest.mark.parametrize(
    ("uses", "cause"), [(["sun_sensor"], "there is no sun_sensor"), ([], "the gyro alone")]
)
def test_sensors_that_cannot_give_an_attitude_are_refused(uses, cause):
    with pytest.raises(InputError, match=rf"estimator\.uses: {cause}"):
        load(flight(TRACKER, estimator={"type": "mekf", "uses": uses}))


def test_compiled_for_a_fast_testbed_it_gives_the_same_estimates_and_signals():
    world, random = load("testbed-wheels", {"period": 0.005}), np.random.default_rng(0)
    plain, other = (world.flight.estimator.build(world.vehicle) for _ in range(2))
    compiled = stepper(other, world.period, on_testbed=True)
    assert compiled != other.step
    for step in range(100):
        turn, rate = (Vec3(*row) for row in random.normal(0, 5e-4, (2, 3)).tolist())
        samples = step * world.period, Readings(Quat(1.0, turn), rate, ZERO, ZERO)
        ours, theirs = compiled(*samples), plain.step(*samples)
        assert [*ours.attitude.v, *ours.rate] == pytest.approx([*theirs.attitude.v, *theirs.rate])
    assert other.signals.any()
    np.testing.assert_allclose(other.signals, plain.signals)
