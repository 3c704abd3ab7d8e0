"""Fits a magnetometer's hard and soft iron: reading = S Mᵀ B + bias.

With the attitude, the reading is compared with the field as a vector. Without it, only the strength
of S⁻¹ (reading - bias) is, which leaves the misalignment M open. The field is the IGRF along the
scenario's orbit, or else a constant one, as in a lab. A constant field's strength is not known, so
S is then scaled to a mean diagonal of 1.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import polar
from scipy.spatial.transform import Rotation

from attitude_control.kernel import Array
from attitude_control.models.geomagnetic import field_table
from attitude_control.settings import units
from attitude_lab.identification.outcome import (
    Estimate,
    Outcome,
    Overlay,
    estimate,
    left_open,
    parts_to_hold_out,
    unknown,
)
from attitude_lab.identification.regression import MAD, Equations, Solution, solve
from attitude_lab.identification.sampling import (
    averaged,
    despiked,
    noise_at,
    sample_noise,
    smooth_at,
)
from attitude_lab.logs.filtering import orbit_time
from attitude_lab.logs.log import Index, Log, Series
from attitude_lab.logs.rotations import attitudes_at, matrices
from attitude_lab.scenario.model import Scenario

KEY = "sensors.magnetometer."
MATRIX, BIAS, FIELD, COUNT = slice(0, 9), slice(9, 12), slice(12, 15), 15  # the matrix is less I
DETERMINED = 0.03  # the largest sigma, as a share of the field
TUMBLE = "turn the body through many attitudes, about at least two axes"


@dataclass
class FieldModel:
    """One way to explain the readings. All fields are in units of their usual strength."""

    description: str
    times: Array
    readings: Array
    noise: Array  # a sample of that in the readings
    axes: Array | None  # the attitude's matrices
    field: Array | None  # along the orbit, in inertial axes

    def basis(self) -> Array:
        """The directions in which the matrix may change, one column for each."""
        steps = np.eye(9).reshape(9, 3, 3)
        if self.axes is None:
            steps = (steps + steps.transpose(0, 2, 1)) / 2
        if self.field is None:
            steps = steps - np.eye(3) * np.trace(steps, axis1=1, axis2=2)[:, None, None] / 3
        return np.asarray(steps.reshape(9, 9).T)

    def matrix(self, values: Array) -> Array:
        """S Mᵀ."""
        return np.asarray(np.eye(3) + (self.basis() @ values[MATRIX]).reshape(3, 3))

    def terms(self, values: Array, readings: Array) -> tuple[Array, Array, Array]:
        """What is measured, what the model expects, and the derivatives of their difference."""
        A, count = self.matrix(values), len(readings)
        X = np.zeros((count, 1 if self.axes is None else 3, COUNT))
        if self.axes is not None:
            field = np.broadcast_to(values[FIELD], (count, 3)) if self.field is None else self.field
            seen = np.einsum("nji,nj->ni", self.axes, field)
            X[:, :, MATRIX] = (
                np.einsum("ai,nj->naij", np.eye(3), seen).reshape(-1, 3, 9) @ self.basis()
            )
            X[:, :, BIAS], X[:, :, FIELD] = (
                np.eye(3),
                A @ self.axes.transpose(0, 2, 1) * (self.field is None),
            )
            return readings, seen @ A.T + values[BIAS], X
        inverse = np.linalg.inv(A)
        seen = (readings - values[BIAS]) @ inverse.T
        strength = np.linalg.norm(seen, axis=1, keepdims=True) + 1e-12
        X[:, 0, BIAS] = normal = (seen / strength) @ inverse
        X[:, 0, MATRIX] = np.einsum("ni,nj->nij", normal, seen).reshape(-1, 9) @ self.basis()
        X[:, 0, FIELD.start] = self.field is None
        known = (
            values[None, FIELD][:, :1]
            if self.field is None
            else np.linalg.norm(self.field, axis=1)[:, None]
        )
        return strength, known * np.ones_like(strength), X

    def solved(self, rows: Index | slice = slice(None)) -> Solution:
        """By Gauss-Newton steps, from a sphere through the readings."""
        values, prior = np.zeros(COUNT), np.r_[np.full(9, 0.3), np.full(6, 3.0)]
        centred = self.readings - self.readings.mean(axis=0)
        if self.axes is not None:
            both = np.concatenate(
                [np.broadcast_to(np.eye(3), self.axes.shape), self.axes.transpose(0, 2, 1)], 2
            )
            values[BIAS.start :] = np.linalg.lstsq(
                both.reshape(-1, 6), self.readings.ravel(), 1e-2
            )[0]
        else:
            known = 0.0 if self.field is None else np.sum(self.field**2, axis=1)
            centre = np.linalg.lstsq(2 * centred, np.sum(centred**2, axis=1) - known, 1e-1)[0]
            values[BIAS] = self.readings.mean(axis=0) + centre
            values[FIELD.start] = np.median(np.linalg.norm(centred - centre, axis=1))
        for _ in range(10):
            pairs = []
            for readings in (self.readings, self.readings + self.noise):
                measured, expected, X = self.terms(values, readings)
                pairs.append((X, measured - expected + X @ values))
            noise = pairs[1][0] - pairs[0][0], pairs[1][1] - pairs[0][1]
            solution = solve(Equations(*pairs[0], 2, noise)[rows], prior)
            step, values = solution.value - values, solution.value
            if (np.abs(step) < 0.3 * solution.sigma).all() or np.abs(values[MATRIX]).max() > 0.9:
                break
        return solution


def _models(
    log: Log, scenario: Scenario, readings: Series, size: float, notes: list[str]
) -> list[FieldModel]:
    """The most telling first."""
    fields: dict[str, Array | None] = {}
    attitude = log.signals.get("attitude")
    if attitude and (covered := attitude.covers(readings.times)).sum() > 24:
        readings = readings[covered]
    else:
        attitude = None
    times = readings.times
    if attitude and attitude.interval > 2 * readings.interval:  # interpolate the faster signal
        times = attitude.times[readings.covers(attitude.times)]
    if scenario.orbit:
        start = orbit_time(log, scenario, notes)
        table = field_table(scenario.orbit, start, start + log.duration)
        fields["the IGRF along the orbit"] = (
            np.array([table.at(start + t) for t in times.tolist()]) / size
        )
    fields["a constant field"] = None
    shared = times, smooth_at(readings, times) / size, noise_at(readings, times) / size
    ways: dict[str, Array | None] = {}
    if attitude:
        ways["the direction and strength of"] = matrices(attitudes_at(attitude, times))
    ways["the strength of"] = None
    return [
        FieldModel(f"{way} {name}", *shared, axes, field)
        for way, axes in ways.items()
        for name, field in fields.items()
    ]


def _errors(model: FieldModel, values: Array) -> Array:
    """The nine elements of S, and the rotation vector of M."""
    turn, soft_iron = polar(model.matrix(values), side="left")
    return np.r_[
        soft_iron.ravel(), Rotation.from_matrix(turn.T * np.sign(np.linalg.det(turn))).as_rotvec()
    ]


def fit_magnetometer(log: Log, scenario: Scenario) -> Outcome:
    """The bias, the soft iron and the noise, and with an attitude the misalignment."""
    outcome, remedy = Outcome(), "it needs some dozens of samples of `magnetic_field`"
    found = {"bias": unknown((3,), units.FIELD), "soft_iron": unknown((3, 3), units.NUMBER)}
    found["noise"] = unknown((3,), units.FIELD)
    if (
        "magnetic_field" in log
        and len(log["magnetic_field"]) > 24
        and log["magnetic_field"].values.any()
    ):
        raw, remedy = despiked(log["magnetic_field"]), TUMBLE
        noise, sigma = sample_noise(raw)
        found["noise"] = estimate(noise, sigma, units.FIELD, sigma <= 0.25 * noise)
        # Means over a few samples are safe in any motion; beyond that, samples are passed over.
        readings = averaged(raw, min(len(raw) // 20_000, 4) * raw.interval)
        readings = readings[:: len(readings) // 5000 + 1]
        size = float(np.median(np.linalg.norm(raw.values[:: len(raw) // 5000 + 1], axis=1))) or 1.0
        trials = [(m, m.solved()) for m in _models(log, scenario, readings, size, outcome.warnings)]
        misfits = [MAD * np.median(np.abs(solution.residuals)) for _, solution in trials]
        chosen = next(i for i, misfit in enumerate(misfits) if misfit <= 3 * min(misfits) + 0.01)
        model, solution = trials[chosen]
        left = units.FIELD.show(misfits[chosen] * size)
        text = f"The fit is to {model.description}, and leaves {left}."
        outcome.findings.append(("Magnetometer", text))
        if chosen:
            cause = f"the magnetometer does not follow {trials[0][0].description}"
            outcome.warnings.append(f"{cause}, so it is fitted to {model.description}")
        if (
            misfits[chosen] > 0.1 + 3 * noise.max() / size
            or np.abs(solution.value[MATRIX]).max() > 0.6
        ):
            remedy = (
                "no model explains the readings: check the orbit, or keep iron and currents still"
            )
        else:
            found |= _estimates(model, solution, size)
            if found["bias"].is_whole:
                outcome.overlays.append(_overlay(model, size))
    for name, each in found.items():
        outcome.estimates[KEY + name] = each
        outcome.warnings += left_open(
            KEY + name, each, "sample faster" if name == "noise" and remedy == TUMBLE else remedy
        )
    return outcome


def _estimates(model: FieldModel, solution: Solution, size: float) -> dict[str, Estimate]:
    values, sigma = solution.value, solution.sigma
    errors = _errors(model, values)
    slopes = (
        np.array([_errors(model, values + 1e-6 * step) - errors for step in np.eye(COUNT)]).T / 1e-6
    )
    spread = np.sqrt(np.diag(slopes @ solution.covariance @ slopes.T).clip(0))
    # A few readings in one place lie on any number of small ellipsoids.
    is_sound = (
        model.field is not None or np.linalg.norm(values[FIELD]) * size > 10e-6 or size < 10e-6
    )
    known, has_bias = (spread < DETERMINED) & is_sound, (sigma[BIAS] < DETERMINED) & is_sound
    iron, iron_sigma, has_iron = (each[:9].reshape(3, 3) for each in (errors, spread, known))
    found = {
        "bias": estimate(values[BIAS] * size, sigma[BIAS] * size, units.FIELD, has_bias),
        "soft_iron": estimate(iron, iron_sigma, units.NUMBER, has_iron),
    }
    if model.axes is not None:
        found["misalignment"] = estimate(errors[9:], spread[9:], units.ANGLE, known[9:])
    return found


def _overlay(model: FieldModel, size: float) -> Overlay:
    start = parts_to_hold_out(model.times, model.times)[0][0]  # of the last part
    held = model.times >= start
    values = model.solved(~held).value
    strength, expected, _ = model.terms(values, model.readings)
    if model.axes is None:  # the point of the fitted ellipsoid that lies in the reading's direction
        expected = values[BIAS] + (model.readings - values[BIAS]) * expected / strength
    measured, predicted = (
        Series(model.times, each * size)[held] for each in (model.readings, expected)
    )
    return Overlay("Magnetic field", list("xyz"), units.FIELD, measured, predicted)
