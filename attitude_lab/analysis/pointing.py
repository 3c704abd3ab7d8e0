"""The pointing of a flown run once it is steady: its ECSS indices, its spectrum and its budget."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.signal import welch

from attitude_control.kernel import Array
from attitude_control.settings.units import DEG
from attitude_lab.analysis.budget import Budget, pointing_budget, rms_by_axis
from attitude_lab.analysis.flight import Flight
from attitude_lab.results.pointing import INDICES, KNOWLEDGE, PERFORMANCE, PointingIndex
from attitude_lab.scenario.model import Scenario

CONFIDENCE = 0.95
WINDOWS, SEPARATION = 20, 5  # windows in the steady part at the least, and in a separation
LEAST_SAMPLES = 16
SEGMENTS = 4  # that the spectrum's record is cut into, before they are overlapped


@dataclass(frozen=True)
class Pointing:
    """Times are in seconds and angles in radians."""

    time: Array
    error: Array
    window: float
    separation: float
    confidence: float
    indices: dict[str, dict[str, float | None]]  # by index, then by x, y, z and total
    frequencies: Array  # Hz
    density: Array  # rad²/Hz, with a column for each axis
    budget: Budget | None

    def strongest_frequency(self) -> float | None:
        """In Hz, where the most of the error's variance lies within a tenth of a decade."""
        power = np.append(0.0, np.cumsum(self.density.sum(axis=1)))
        low, high = (np.searchsorted(self.frequencies, self.frequencies * k) for k in (0.89, 1.12))
        if not power[-1] > 0.0:
            return None
        best = int((power[high] - power[low]).argmax())
        band = slice(low[best], high[best])
        return float(self.frequencies[band][self.density[band].sum(axis=1).argmax()])

    def plain(self) -> dict[str, Any]:
        """As the summary has it."""
        strongest = self.strongest_frequency()
        return {
            "after": float(self.time[0]),
            "before": float(self.time[-1]),
            **{key: getattr(self, key) for key in ("window", "separation", "confidence")},
            "rms": rms_by_axis(self.error),
            **self.indices,
            "strongest_frequency": strongest and math.tau * strongest,
            "budget": self.budget and self.budget.plain(),
        }


def pointing_of(
    scenario: Scenario,
    flight: Flight,
    last_step: float,
    progress: Callable[[float], None] | None,
) -> Pointing | None:
    """None if the steady part is too short. Without `progress` there is no budget.

    The times, the window and the confidence are those of the first pointing indices in `expect`
    that give them. `last_step` is when the reference last jumped.
    """
    figures = [each for each in scenario.expect.values() if each.take in INDICES]

    def stated(key: str) -> Any:
        return next(
            (getattr(each, key) for each in figures if getattr(each, key) is not None), None
        )

    after, end = stated("after"), min(stated("before") or math.inf, flight.time[-1])
    after = min(_steady_from(scenario, flight, last_step), end) if after is None else after
    steady = slice(*np.searchsorted(flight.time, [after - 1e-9, end + 1e-9]).tolist())
    time, error = flight.time[steady], flight.error[steady]
    if len(time) < LEAST_SAMPLES:
        return None
    spacing = float(time[-1] - time[0]) / (len(time) - 1)
    window = stated("window") or max(_rounded_down((end - after) / WINDOWS), 2 * spacing)
    separation = stated("separation") or SEPARATION * window
    confidence = stated("confidence") or CONFIDENCE
    lengths = [max(round(seconds / spacing), 1) for seconds in (window, separation)]
    series = {name: (name, error) for name in PERFORMANCE}
    if flight.estimate_error is not None:
        series |= {name: (kind, flight.estimate_error[steady]) for name, kind in KNOWLEDGE.items()}
    indices = {}
    for name, (kind, errors) in series.items():
        index = PointingIndex(
            kind, lengths[0] if kind != "ape" else 1, lengths[1] * (kind == "pde"), confidence
        )
        indices[name] = {axis: index.of(errors[:, [i]]) for i, axis in enumerate("xyz")}
        indices[name]["total"] = index.of(errors)
    frequencies, density = welch(error, 1 / spacing, nperseg=len(time) // SEGMENTS, axis=0)
    budget = pointing_budget(scenario, flight, steady, progress) if progress else None
    return Pointing(
        time, error, window, separation, confidence, indices, frequencies[1:], density[1:], budget
    )


def _steady_from(scenario: Scenario, flight: Flight, last_step: float) -> float:
    """From when `expect` judges the error; or else halfway from the last arrival to the end."""
    for figure in scenario.expect.values():
        if figure.of == "error" and figure.after is not None and figure.before is None:
            return figure.after
    since = max([last_step, *(time for time, _ in flight.modes)])
    arrived = (flight.time >= since) & (np.linalg.norm(flight.error, axis=1) < DEG)
    return 0.5 * float((flight.time[arrived.argmax()] if arrived.any() else 0.0) + flight.time[-1])


def _rounded_down(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(value))
    return decade * max(step for step in (1, 2, 5) if step * decade <= value * (1 + 1e-9))
