"""The bands behind every plot: a tint for each mode, and grey for eclipses."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from attitude_lab.report.sketch import POINTS, Sketch
from attitude_lab.scenario.model import Scenario
from attitude_lab.view.palette import COLOURS

MOST_BANDS = 300  # of one column; a mode that chatters is drawn more coarsely
ECLIPSE = "#3C465A"
BAND = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line": {"width": 0}}
BAND |= {"opacity": 0.12}


def bands(scenario: Scenario, sketch: Sketch) -> list[dict[str, Any]]:
    """As Plotly's shapes."""
    columns, shades = scenario.layout.columns, []
    if scenario.modes:
        modes = _spells(sketch, columns.index("mode"))
        shades += [(start, end, COLOURS[mode % len(COLOURS)]) for start, end, mode in modes]
    if "eclipse" in columns:
        eclipses = _spells(sketch, columns.index("eclipse"))
        shades += [(start, end, ECLIPSE) for start, end, dark in eclipses if dark]
    return [{**BAND, "x0": start, "x1": end, "fillcolor": colour} for start, end, colour in shades]


def _spells(sketch: Sketch, column: int) -> Iterator[tuple[float, float, int]]:
    """The start, the end and the value of each stretch in which a whole number stays the same."""
    for most in (POINTS, MOST_BANDS):
        times, values = sketch.column(column, most)
        starts = np.flatnonzero(np.diff(values, prepend=np.inf))
        if len(starts) <= MOST_BANDS:
            break
    for start, end in zip(starts, [*starts[1:], -1], strict=False):
        yield float(times[start]), float(times[end]), int(values[start])
