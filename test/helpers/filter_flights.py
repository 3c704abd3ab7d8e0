"""Flights of the Kalman filter. Run as a script, it measures consistency over 2,000 seeds."""

from unittest.mock import patch

import numpy as np
from scipy.spatial.transform import Rotation
from scipy.stats import chi2
from support import columns, rotations, scenario, to_scipy

from attitude_control.gnc.estimation.mekf.settings import Mekf
from attitude_control.gnc.estimation.mekf.state import load_state
from attitude_lab import simulate
from plant_sim.sensors.gyro import Gyro

DAY = {"altitude": "500 km", "inclination": "60 deg", "anomaly": "280 deg"}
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
    usual = {"duration": 60, "spacecraft": TUMBLING, "orbit": DAY, "estimator": {"type": "mekf"}}
    return scenario(sensors={"gyro": GYRO, **sensors}, **usual | changes)


def flown(sensors, **changes):
    return simulate(flight(sensors, **changes)).telemetry


def errors_in_sigmas(telemetry):
    turn = (rotations(telemetry, "est_").inv() * rotations(telemetry)).as_rotvec()
    return turn / columns(telemetry, *(f"attitude_sigma_{axis}" for axis in "xyz"))


def any_attitude(random):
    return {"matrix": Rotation.random(None, random).as_matrix()}


def keeping(settings, kernels):
    """While in force, the kernel that these settings last built is found in `kernels`."""
    build = settings.build

    def kept(*arguments):
        kernels[settings] = build(*arguments)
        return kernels[settings]

    return patch.object(settings, "build", kept)


def normalized_errors(sensors, runs):
    """Squared: of all six states at the end, and of each angle at 0 s, 5 s and late in a gap."""
    gap = {"type": "sensor_lost", "sensor": next(iter(sensors)), "at": 20, "until": 40}
    kernels, whole, by_axis = {}, [], []
    for seed in range(runs):
        random = np.random.default_rng(seed)
        with keeping(Gyro, kernels), keeping(Mekf, kernels):
            telemetry = flown(
                sensors | {"gyro": GYRO | {"bias": random.normal(0, 1e-3, 3)}},
                seed=seed,
                spacecraft=TUMBLING | {"attitude": any_attitude(random)},
                faults={"gap": gap},
                estimator={"type": "mekf", "gyro_bias": 1e-3},
            )
        state, gyro = load_state(kernels[Mekf].memory), kernels[Gyro]
        turn = (to_scipy(state.attitude).inv() * rotations(telemetry)[-1]).as_rotvec()
        error = np.concatenate([turn, gyro.bias - np.array(state.bias)])
        aa, ab = np.array(state.aa), np.array(state.ab)
        bb = np.array(state.bb) + np.diag(gyro.walk) ** 2  # the true bias has taken its next step
        whole.append(error @ np.linalg.solve(np.block([[aa, ab], [ab.T, bb]]), error))
        by_axis.append(errors_in_sigmas(telemetry)[[0, 50, 399]] ** 2)
    return np.array(whole), np.array(by_axis)


def within_bounds(total, freedom, chance=0.05):
    low, high = chi2.ppf([chance / 2, 1 - chance / 2], freedom)
    return (low < total) & (total < high)


if __name__ == "__main__":
    for suite in (TRACKER, VECTORS, TRACKER | VECTORS):
        batches = normalized_errors(suite, 2000)[0].reshape(20, 100)
        inside = within_bounds(batches.sum(axis=1), 600).sum()
        print(f"{', '.join(suite)}: mean {batches.mean():.2f}, {inside} of 20 batches inside")
