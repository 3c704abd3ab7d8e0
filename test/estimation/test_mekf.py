import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from scipy.stats import chi2
from support import columns, rotations, scenario

from attitude_control.estimation.belief import load_belief
from attitude_lab import InputError, simulate
from attitude_lab.scenario.model import load
from attitude_lab.simulation import build_loop

ORBIT = {"altitude": "500 km", "inclination": "60 deg", "anomaly": "280 deg"}
TUMBLING = {
    "inertia": [10, 8, 5],
    "attitude": {"axis": [1, 2, -1], "angle": "140 deg"},
    "rate": [0.02, -0.03, 0.01],
}
TRACKER = {"star_tracker": {"noise": "[20, 20, 90] arcsec", "period": 1}}
VECTORS = {
    "sun_sensor": {"noise": "0.3 deg", "period": 0.5},
    "magnetometer": {"noise": "200 nT", "period": 0.3},
}
GYRO = {"noise": 5e-5, "bias_walk": 2e-6, "bias": [1e-3, -5e-4, 2e-4]}


def flight(sensors, **changes):
    usual = {"duration": 60, "spacecraft": TUMBLING, "orbit": ORBIT, "estimator": {"type": "mekf"}}
    return scenario(sensors={"gyro": GYRO, **sensors}, **usual | changes)


@pytest.mark.parametrize("sensors", [TRACKER, VECTORS, TRACKER | VECTORS], ids="+".join)
def test_the_normalized_error_of_100_runs_is_within_the_chi_square_bounds(sensors, monkeypatch):
    from attitude_lab import simulation

    kernels = []

    def remembering(scenario, draws, link):
        def spy(kernel, role):
            kernels.append(kernel)
            return link(kernel, role)

        return build_loop(scenario, draws, spy)

    monkeypatch.setattr(simulation, "build_loop", remembering)
    gap = {"type": "sensor_lost", "sensor": next(iter(sensors)), "at": 20, "until": 40}
    runs, squares = 100, []
    for seed in range(runs):
        kernels.clear()
        bias = np.random.default_rng(seed).normal(0, 1e-3, 3)
        document = flight(
            sensors | {"gyro": GYRO | {"bias": bias}},
            seed=seed,
            faults={"gap": gap},
            estimator={"type": "mekf", "gyro_bias": 1e-3},
        )
        telemetry = simulate(document).telemetry
        senses, mekf = kernels[:2]
        belief, true_bias = load_belief(mekf.memory), senses.gyro.sensor.bias
        estimate = Rotation.from_quat([*belief.attitude.v, belief.attitude.w])
        turn = (estimate.inv() * rotations(telemetry)[-1]).as_rotvec()
        error = np.concatenate([turn, true_bias - np.array(belief.bias)])
        aa, ab, bb = map(np.array, belief[2:])
        squares.append(error @ np.linalg.solve(np.block([[aa, ab], [ab.T, bb]]), error))
    low, high = chi2.ppf([0.025, 0.975], 6 * runs)
    assert low < sum(squares) < high


def test_it_learns_the_bias_and_beats_its_star_tracker():
    noisy = {"star_tracker": {"noise": "60 arcsec"}}
    telemetry = simulate(flight(noisy, duration=200)).telemetry
    bias = columns(telemetry, *(f"bias_estimate_{axis}" for axis in "xyz"))
    assert np.abs(bias[-1] - GYRO["bias"]).max() < 1e-4
    assert np.sqrt(np.mean(telemetry["estimate_error"][500:] ** 2)) < np.radians(60 / 3600) / 2


def test_outliers_are_rejected_and_counted():
    glitch = {"type": "bias_step", "sensor": "star_tracker", "bias": "[5, 0, 0] deg"}
    faults = {"glitch": glitch | {"at": 30, "until": 33}}
    telemetry = simulate(flight(TRACKER, faults=faults)).telemetry
    assert telemetry["rejected"][-1] == 3
    assert telemetry["estimate_error"][200:].max() < np.radians(0.05)


def test_an_estimate_that_every_sample_contradicts_is_given_up():
    jolt = {"type": "bias_step", "sensor": "gyro", "bias": [0.5, 0, 0], "at": 20, "until": 21}
    error = simulate(flight(TRACKER, faults={"jolt": jolt})).telemetry["estimate_error"]
    assert error[215] > 0.4
    assert error[-200:].max() < np.radians(0.1)


def test_from_a_start_in_eclipse_it_finds_the_attitude_and_keeps_it_through_the_next():
    night = ORBIT | {"anomaly": "60 deg"}
    telemetry = simulate(flight(VECTORS, duration=9000, orbit=night)).telemetry
    eclipse, error = telemetry["eclipse"], telemetry["estimate_error"]
    dawn = np.argmin(eclipse)
    assert eclipse[0] and eclipse[dawn:].any()
    assert error[dawn + 1000 :].max() < np.radians(3)
    assert np.mean(error[dawn + 1000 :] < 4 * telemetry["attitude_sigma_x"][dawn + 1000 :]) > 0.5


def test_the_controller_flies_on_the_estimate():
    biased = {"sensors.gyro.bias": "[300, 0, 0] deg/h", "duration": 200}
    raw = simulate("first-slew", biased).summary
    filtered = simulate("first-slew", biased | {"estimator.type": "mekf"}).summary
    assert filtered["final_error"] < np.radians(0.01) < raw["final_error"] / 10


def test_the_filter_is_told_the_size_of_the_bias_and_not_the_bias():
    assert load(flight(TRACKER)).observer.gyro_bias == 1e-3


def test_a_sensor_that_is_not_there_is_refused():
    with pytest.raises(InputError, match=r"estimator\.uses: there is no sun_sensor"):
        load(flight(TRACKER, estimator={"type": "mekf", "uses": ["sun_sensor"]}))
