"""Logs from a simulation that shares no code with the stack: Euler's equation under SciPy.

Run as a script, it measures how often the fits' sigmas cover the truth, over many seeds.
"""

import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

from attitude_lab import fit
from attitude_lab.logs.log import Log, Series

INERTIA = np.array([[0.31, 0.012, -0.008], [0.012, 0.36, 0.006], [-0.008, 0.006, 0.48]])
AXES = np.array([[1, 0, 1], [0, 1, 1], [-1, 0, 1], [0, -1, 1]]) / np.sqrt(2)
SPIN, MASS, OFFSET = 8e-4, 12.0, np.array([40e-6, -25e-6, -300e-6])
COULOMB, VISCOUS = 4e-4, 6e-6
BIAS, SCALE = np.array([2e-3, -1e-3, 1.5e-3]), np.array([0.012, -0.008, 0.004])
MISALIGNMENT, DELAY, NOISE = np.array([0.006, -0.01, 0.004]), 0.03, 5e-4
SOFT_IRON = np.array([[1.06, 0.03, -0.02], [0.03, 0.95, 0.01], [-0.02, 0.01, 0.99]])
HARD_IRON, FIELD = np.array([8e-6, -5e-6, 12e-6]), np.array([20e-6, 2e-6, -43e-6])
DURATION = 120.0


def known(table=False, axes=AXES):
    """What a user knows beforehand. The inertia is a poor guess."""
    return {
        "duration": 10,
        "period": 0.02,
        "spacecraft": {"inertia": [0.2, 0.2, 0.2]},
        "actuators": {"wheels": {"axes": axes.tolist(), "spin_inertia": SPIN}},
    } | ({"environment": {"air_bearing": {"mass": MASS}}} if table else {})


@dataclass
class Flight:
    """The true motion, as functions of time."""

    state: CubicSpline
    torque: CubicSpline

    def attitude(self, t):
        return Rotation.from_quat(self.state(t)[:, :4])

    def rate(self, t):
        return self.state(t)[:, 4:7]


@cache
def flight(table=False, excited="xyz", three=False):
    """The wheels follow sums of sines that turn the body about these axes."""
    axes = np.eye(3) if three else AXES
    inertia = INERTIA if excited == "xyz" else np.diag(np.diag(INERTIA))
    whole = inertia + SPIN * axes.T @ axes
    sizes = np.array([[0.03, 0.015], [0.03, 0.02], [0.07, 0.03]])
    sizes *= [[axis in excited] for axis in "xyz"]
    paces = np.array([[0.55, 1.3], [0.7, 1.1], [0.15, 0.9]])
    spread = np.linalg.pinv(axes.T) / SPIN
    null = np.zeros(3) if three else 150.0 * np.array([1, -1, 1, -1])

    def wheels(t):
        speeds = spread @ np.sum(sizes * np.sin(paces * t), axis=1) + null * np.cos(0.04 * t)
        change = spread @ np.sum(sizes * paces * np.cos(paces * t), axis=1)
        return speeds, change - 0.04 * null * np.sin(0.04 * t)

    def slope(t, state):
        (x, y, z, w), rate, (speeds, change) = state[:4], state[4:], wheels(t)
        up = np.array([2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)])
        torque = np.cross(up, OFFSET) * MASS * 9.80665 - 2e-4 * rate if table else 0.0
        torque = torque - np.cross(rate, whole @ rate + SPIN * speeds @ axes) - SPIN * change @ axes
        turning = 0.5 * (w * rate + np.cross(state[:3], rate))
        return [*turning, -0.5 * state[:3] @ rate, *np.linalg.solve(whole, torque)]

    t = np.arange(-1, DURATION + 1, 0.05)
    start = [0, 0, 0, 1, *np.linalg.solve(whole, -SPIN * wheels(t[0])[0] @ axes)]
    states = solve_ivp(slope, t[[0, -1]], start, "DOP853", t, rtol=1e-8, atol=1e-10).y.T
    speeds, changes = np.array([wheels(each) for each in t]).transpose(1, 0, 2)
    state = CubicSpline(t, np.hstack([states, speeds]))
    return Flight(state, CubicSpline(t, SPIN * (changes + state(t, 1)[:, 4:7] @ axes.T)))


def sampled(flown, seed=0, perfect_gyro=False, spikes=0.0):
    """Each sensor has its own rate, jitter and noise. `spikes` is the share of wild samples."""
    random = np.random.default_rng(seed)

    def clock(rate):
        ticks = np.arange(random.uniform(0, 1 / rate), DURATION, 1 / rate)
        return ticks + random.uniform(0, 0.3 / rate, len(ticks))

    def series(times, values, noise):
        wild = (random.random((len(values), 1)) < spikes) * random.normal(0, 300, values.shape)
        return Series(times, values + noise * (random.normal(size=values.shape) + wild))

    t = clock(50)
    rate = flown.rate(t)
    if not perfect_gyro:
        turned = Rotation.from_rotvec(MISALIGNMENT).inv().apply(flown.rate(t - DELAY))
        rate = turned * (1 + SCALE) + BIAS
    signals = {"rate": series(t, rate, NOISE)}
    t = clock(10)
    errors = Rotation.from_rotvec(series(t, np.zeros((len(t), 3)), 5e-4).values)
    signals["attitude"] = Series(t, (flown.attitude(t) * errors).as_quat()[:, [3, 0, 1, 2]])
    t = clock(20)
    signals["wheel_speed"] = series(t, flown.state(t)[:, 7:], 0.2)
    t = np.arange(0, DURATION, 0.04)
    speeds = flown.state(t + 0.02)[:, 7:]  # a torque is held for the period that follows it
    motor = flown.torque(t + 0.02) + COULOMB * np.sign(speeds) + VISCOUS * speeds
    signals["wheel_torque"] = Series(t, motor + random.normal(0, 1e-4, motor.shape))
    t = clock(15)
    field = flown.attitude(t).inv().apply(FIELD) @ SOFT_IRON + HARD_IRON
    signals["magnetic_field"] = series(t, field, 1e-7)
    return Log("simulated", signals)


def only(log, *signals):
    return Log(log.name, {signal: log[signal] for signal in signals})


def save(series, path, headings, size=1.0):
    rows = np.column_stack([series.times, series.values / size])
    np.savetxt(path, rows, "%.9g", ",", header=headings, comments="")
    return str(Path(path))


TRUTH = {
    "spacecraft.inertia": INERTIA,
    "environment.air_bearing.offset": OFFSET,
    "actuators.wheels.friction.coulomb": COULOMB,
    "actuators.wheels.friction.viscous": VISCOUS,
    "sensors.gyro.bias": BIAS,
    "sensors.gyro.scale_error": SCALE,
    "sensors.gyro.misalignment": MISALIGNMENT,
    "sensors.gyro.delay": DELAY,
    "sensors.gyro.noise": NOISE,
    "sensors.magnetometer.bias": HARD_IRON,
    "sensors.magnetometer.soft_iron": SOFT_IRON,
    "sensors.magnetometer.misalignment": 0.0,
    "sensors.magnetometer.noise": 1e-7,
}

if __name__ == "__main__":
    seeds = range(int(sys.argv[1]) if sys.argv[1:] else 100)
    fits = [fit(sampled(flight(True), seed, spikes=0.005), known(True)).estimates for seed in seeds]
    for key, true in TRUTH.items():
        errors = np.array([np.abs(each[key].value - true).ravel() for each in fits])
        scores = errors / [each[key].sigma.ravel() for each in fits]
        covered = f"all within 3 sigma in {(scores < 3).all(axis=1).sum()} of {len(fits)}"
        rms = np.sqrt(np.mean(scores**2))
        print(f"{key}: worst {errors.max():.2g}, rms {rms:.2f} sigma, {covered}")
