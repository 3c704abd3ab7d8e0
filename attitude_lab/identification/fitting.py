"""Fits a scenario's spacecraft to a log."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from attitude_control.errors import InputError, suggestion
from attitude_lab.identification.friction import fit_friction
from attitude_lab.identification.gyro import calibrate
from attitude_lab.identification.gyro_noise import fit_gyro
from attitude_lab.identification.inertia import fit_body
from attitude_lab.identification.magnetometer import fit_magnetometer
from attitude_lab.identification.outcome import Estimate, Outcome
from attitude_lab.identification.writing import fitted_scenario
from attitude_lab.logs.conventions import check_agreement
from attitude_lab.logs.log import Log
from attitude_lab.logs.reading import LogSource, read_log
from attitude_lab.scenario.catalog import Draft, Source, find
from attitude_lab.scenario.document import Section, adopt
from attitude_lab.scenario.model import Scenario, validate

SUBJECTS = ("inertia", "balance", "friction", "gyro", "magnetometer")
POOR = 0.5  # a prediction's error, as a share of the signal, at which a model is not to be trusted


@dataclass(frozen=True, eq=False)
class Fit:
    """What `attitude_lab.fit` found."""

    log: Log
    outcome: Outcome
    scenario: str  # the given scenario with the estimates filled in, as YAML

    @property
    def estimates(self) -> Mapping[str, Estimate]:
        """For each scenario key, `value` and `sigma` in SI, with NaN for what is not determined."""
        return self.outcome.estimates

    @property
    def warnings(self) -> list[str]:
        """What was dropped or assumed, what is not determined, and the manoeuvre that would."""
        return self.outcome.warnings

    @property
    def summary(self) -> dict[str, Any]:
        """All of that as `attitude fit --json` prints it."""
        errors = {each.title: each.error for each in self.outcome.overlays}
        return {
            "name": self.log.name,
            "estimates": {key: each.plain() for key, each in self.estimates.items()},
            "prediction_errors": {title: e for title, e in errors.items() if np.isfinite(e)},
            **self.outcome.details,
            "warnings": self.warnings,
        }

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the fitted scenario. A file that exists is kept, and raises `InputError`."""
        return _write_new(Path(path), self.scenario)

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write the report as one HTML file, under the same rule."""
        from attitude_lab.identification.page import render  # plotly is slow to import

        return _write_new(Path(path), render(self.log, self.outcome, self.scenario))


def fit(
    log: LogSource,
    scenario: Source,
    what: str | Iterable[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Fit:
    """Estimate a spacecraft's properties from a log, which is a path or a `Log`.

    `scenario` and `overrides` are as for `simulate`, and give what is known, such as the wheels.
    `what` names some of `inertia`, `balance`, `friction`, `gyro` and `magnetometer`. Left out, it
    is all for which the log has the signals.

    >>> found = attitude_lab.fit("flight.yaml", "satellite.yaml", "inertia,gyro")
    >>> found.estimates["spacecraft.inertia"].value
    """
    changes = overrides if isinstance(overrides, Section) else adopt(overrides or {}, "overrides")
    return fit_draft(log, find(scenario).overridden(changes), what)


def fit_draft(
    source: LogSource, draft: Draft, what: str | Iterable[str] | None, trusted: bool = True
) -> Fit:
    """`fit`, for a scenario that has been found."""
    wanted, scenario = _subjects(what), validate(draft, trusted)
    log = read_log(source)
    wanted = wanted or _possible(log, scenario)
    whole = Outcome(warnings=[*check_agreement(log)[1]])
    with np.errstate(all="ignore"):
        needs_gyro = "rate" in log and wanted & {"inertia", "balance", "gyro"}
        calibration, gyro = calibrate(log) if needs_gyro else (None, None)
        parts = [
            wanted & {"inertia", "balance"} and fit_body(log, scenario, calibration, wanted),
            "friction" in wanted and fit_friction(log, scenario),
            "gyro" in wanted and fit_gyro(log, scenario, gyro),
            "magnetometer" in wanted and fit_magnetometer(log, scenario),
        ]
    for part in (part for part in parts if isinstance(part, Outcome)):
        whole.estimates |= part.estimates
        whole.details |= part.details
        whole.warnings += part.warnings
        whole.findings += part.findings
        whole.overlays += part.overlays
    for overlay in (each for each in whole.overlays if each.error > POOR):
        cause = f"the fitted model misses unused data by {overlay.error:.0%} of their variation"
        whole.warnings.append(
            f"{overlay.title.lower()}: {cause}: see the report before you trust it"
        )
    text = fitted_scenario(log, draft, scenario, whole)
    whole.warnings += log.warnings
    return Fit(log, whole, text)


def _subjects(what: str | Iterable[str] | None) -> set[str]:
    items = [what] if isinstance(what, str) else what or ()
    names = {name.lower() for item in items for name in item.replace(",", " ").split()}
    for name in sorted(names - set(SUBJECTS)):
        raise InputError(f"cannot fit '{name}': {suggestion(name, SUBJECTS)}")
    return names


def _possible(log: Log, scenario: Scenario) -> set[str]:
    bearing, signals = scenario.environment.air_bearing, log.signals.keys()
    has_wheels = len(scenario.actuators.cluster().wheels) > 0
    is_possible = {
        "inertia": has_wheels and "rate" in log and signals & {"wheel_speed", "gimbal_angle"},
        "balance": bearing and bearing.mass and signals >= {"rate", "attitude"},
        "friction": has_wheels and signals >= {"wheel_speed", "wheel_torque"},
        "gyro": "rate" in log,
        "magnetometer": "magnetic_field" in log,
    }
    if not any(is_possible.values()):
        cause = f"nothing can be fitted to {', '.join(signals)} alone"
        raise InputError(f"{log.name}: {cause}: add the gyro's `rate`, or a `magnetic_field`")
    return {name for name, can in is_possible.items() if can}


def _write_new(path: Path, text: str) -> Path:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written: {error.strerror}: choose another name"
        ) from None
    return path
