"""What a fit gives: estimates, sentences, and curves for its report."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from attitude_control.kernel import Array
from attitude_control.settings.units import Quantity
from attitude_lab.logs.log import Series

HELD_OUT = 4  # a prediction is checked on one of this many parts of the log


@dataclass(frozen=True, eq=False)
class Estimate:
    """A value and its standard deviation, in SI. Both are NaN where the log leaves it open."""

    value: Array
    sigma: Array
    quantity: Quantity

    @property
    def is_whole(self) -> bool:
        """Whether every element is determined."""
        return bool(np.isfinite(self.value).all())

    def plain(self) -> dict[str, Any]:
        """As JSON has it, with null for each number that is not determined."""
        known = np.isfinite(self.value)
        parts = {"value": self.value, "sigma": self.sigma}
        return {key: np.where(known, part, None).tolist() for key, part in parts.items()}  # type: ignore[call-overload]


def estimate(value: ArrayLike, sigma: ArrayLike, quantity: Quantity, known: ArrayLike) -> Estimate:
    """An estimate with NaN where it is not `known`."""
    known = np.logical_and(known, np.isfinite(np.add(value, sigma)))
    return Estimate(np.where(known, value, np.nan), np.where(known, sigma, np.nan), quantity)


def unknown(shape: tuple[int, ...], quantity: Quantity) -> Estimate:
    """One of which nothing is determined."""
    return estimate(np.zeros(shape), 0.0, quantity, False)


@dataclass
class Overlay:
    """A stretch of the log beside the prediction of a model that was fitted without it."""

    title: str
    names: list[str]
    quantity: Quantity
    measured: Series
    predicted: Series

    @property
    def error(self) -> float:
        """The prediction's typical error, as a share of the signal's variation."""
        measured = self.measured[self.predicted.covers(self.measured.times)]
        if len(measured) < 2:
            return np.nan
        misses = np.linalg.norm(measured.values - self.predicted.at(measured.times), axis=1)
        misses = np.minimum(misses, np.quantile(misses, 0.95))
        spread = np.sqrt(np.sum(np.var(measured.values, axis=0)))
        return float(np.sqrt(np.mean(misses**2)) / spread) if spread else np.nan


@dataclass
class Outcome:
    """Estimates go by the scenario key that each fills."""

    estimates: dict[str, Estimate] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    findings: list[tuple[str, str]] = field(default_factory=list)  # a subject and a sentence
    overlays: list[Overlay] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)  # more keys of the summary


def left_open(key: str, found: Estimate, remedy: str) -> list[str]:
    """The warning for an estimate that is not whole."""
    if found.is_whole:
        return []
    open_parts = np.argwhere(np.isnan(np.atleast_1d(found.value)))
    names = ["".join("xyz"[i] for i in part) for part in open_parts if part[0] <= part[-1]]
    which = "it" if np.isnan(found.value).all() else ", ".join(names)
    return [f"{key}: the log does not determine {which}: {remedy}"]


def parts_to_hold_out(times: Array, activity: Array) -> list[tuple[float, float]]:
    """The start and end of each part of a log, the most active first."""
    parts = [part for part in np.array_split(np.arange(len(times)), HELD_OUT) if len(part)]
    parts.sort(key=lambda part: -float(np.mean(activity[part])))
    return [(float(times[part[0]]), float(times[part[-1]])) for part in parts]
