"""Figures across the variants of a case, such as the spread of their settling times."""

from typing import Any, NamedTuple

from attitude_control.errors import InputError
from attitude_lab.results.expectation import Comparison
from attitude_lab.results.summary import Summary
from attitude_lab.scenario.model import Scenario


class Entry(NamedTuple):
    """What one run brings to one comparison."""

    name: str
    comparison: Comparison
    value: float | None
    varied: float | None  # the setting that `comparison.of` names


def entries(scenario: Scenario, summary: Summary) -> list[Entry]:
    """One for each comparison that the run takes part in."""
    return [
        Entry(name, comparison, summary["expect"][figure]["value"], _varied(scenario, comparison))
        for figure, expectation in scenario.expect.items()
        for name, comparison in (expectation.across or {}).items()
    ]


def _varied(scenario: Scenario, comparison: Comparison) -> float | None:
    if comparison.of is None:
        return None
    found: Any = scenario
    for key in comparison.of.split("."):
        found = getattr(found, key, None)
    if not isinstance(found, int | float):
        raise InputError(f"{scenario.name}: across: `{comparison.of}` must be set to one number")
    return float(found)


def compare(pooled: list[Entry]) -> dict[str, Any]:
    """The verdict. There is no figure if one of the runs has none."""
    comparison = pooled[0].comparison
    values = [entry.value for entry in pooled if entry.value is not None]
    if len(values) < len(pooled):
        return comparison.verdict(None, comparison.quantity)
    first, last, least = values[0], values[-1], min(values)
    if comparison.take == "best":
        return comparison.verdict(pooled[values.index(least)].varied, comparison.quantity)
    above, below = {
        "spread": (max(abs(value - first) for value in values), abs(first)),
        "ratio": (last, first),
        "ends": (min(first, last), least),
    }[comparison.take]
    return comparison.verdict(above / below if below else None, comparison.quantity)
