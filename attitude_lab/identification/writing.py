"""The scenario with a fit's estimates filled in. What the log leaves open stays as it was."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from attitude_control.errors import InputError
from attitude_control.math.quaternion import to_rotation_vector
from attitude_lab.identification.inertia import INERTIA_KEY, completed
from attitude_lab.identification.outcome import Estimate, Outcome
from attitude_lab.logs.log import Log
from attitude_lab.scenario.catalog import Draft
from attitude_lab.scenario.document import adopt, as_yaml
from attitude_lab.scenario.model import Scenario, validate

NOT_NEGATIVE = ("coulomb", "viscous", "delay")


def fitted_scenario(log: Log, draft: Draft, scenario: Scenario, outcome: Outcome) -> str:
    """Its YAML. An estimate that the scenario would refuse is left out, with a warning."""
    refused: dict[str, list[str]] = {}
    fitted = scenario
    for key, found in outcome.estimates.items():
        if np.isfinite(found.value).any():
            changes = _changes(key, found, scenario, log)
            changes = {k: v for k, v in changes.items() if v is not None or _has(draft, k)}
            changed = draft.overridden(adopt(changes, "the fit"))
            try:
                draft, fitted = changed, validate(changed, trusted=False)
            except InputError as error:
                cause = str(error).partition("\n")[0].removeprefix("the fit: ")
                refused.setdefault(cause, []).append(key)
    for cause, keys in refused.items():
        outcome.warnings.append(f"the fitted scenario leaves out {', '.join(keys)}: {cause}")
    scale = getattr(fitted.flight.controller, "inertia_scale", None)
    moments = np.linalg.eigvalsh(fitted.spacecraft.body_inertia())
    if scale and INERTIA_KEY in outcome.estimates and not moments[0] < scale < 1.2 * moments[2]:
        text = f"controller.inertia_scale stays at {scale:g} kg m², but the principal moments are"
        outcome.findings.append(("Retune", f"{text} {', '.join(f'{m:.3g}' for m in moments)}."))
    name = " ".join(log.name.split())
    return f"# Fitted to the log {name}. The fitted values are in SI.\n{as_yaml(draft.document)}"


def _has(draft: Draft, key: str) -> bool:
    section: Any = draft.document
    for step in key.split("."):
        section = section.get(step) if isinstance(section, dict) else None
    return section is not None


def _changes(key: str, found: Estimate, scenario: Scenario, log: Log) -> dict[str, Any]:
    known, name = np.isfinite(found.value), key.rpartition(".")[2]
    if key == INERTIA_KEY:
        inertia = completed(found.value, known, np.array(scenario.spacecraft.body_inertia()))
        return {key: _rounded(inertia), "spacecraft.principal_axes": None}
    given: Any = scenario
    for step in key.split("."):
        given = getattr(given, step, None)
    if name == "misalignment":
        turn = np.where(known, found.value, to_rotation_vector(given.quat()) if given else 0.0)
        angle = np.linalg.norm(turn)
        return {key: {"axis": _rounded(turn / angle), "angle": _rounded(angle)}} if angle else {}
    value = np.where(known, found.value, given or (np.eye(3) if name == "soft_iron" else 0.0))
    if key == "sensors.gyro.noise":
        # The noise of a sample depends on the sample rate; its density does not.
        interval, period = log["rate"].interval, scenario.sensors.gyro.period or scenario.period
        if abs(interval / period - 1) > 0.1:
            return {key: None, "sensors.gyro.angle_random_walk": _rounded(value * interval**0.5)}
        return {key: _rounded(value), "sensors.gyro.angle_random_walk": None}
    if name == "delay" and value < 3 * found.sigma:
        is_early = value < -3 * found.sigma  # then it is the attitude that is late
        late = scenario.sensors.star_tracker.delay - value
        return {key: None} | ({"sensors.star_tracker.delay": _rounded(late)} if is_early else {})
    return {key: _rounded(value.clip(0) if name in NOT_NEGATIVE else value)}


def _rounded(values: ArrayLike) -> Any:
    return np.vectorize(lambda value: float(f"{value:.6g}"))(values).tolist()
