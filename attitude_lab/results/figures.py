"""Figures: single numbers measured on the telemetry."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from attitude_control.errors import SettingError, error_path, suggestion
from attitude_control.kernel import Array
from attitude_control.settings import units
from attitude_lab.results.expectation import Band, Expectation, read_scalar
from attitude_lab.results.layout import Layout
from attitude_lab.results.margin_figures import MARGINS, margin_named
from attitude_lab.results.pointing import (
    INDICES,
    KNOWLEDGE,
    PointingReducer,
    across_boresight,
)
from attitude_lab.results.reducers import REDUCERS, TIMES, Reducer

COMBINERS: dict[str, Callable[[Array], Array]] = {
    "largest": lambda columns: np.abs(columns.T, order="C").max(axis=0),
    "norm": lambda columns: np.sqrt(np.square(columns.T, order="C").sum(axis=0)),
    "sum": lambda columns: np.abs(columns.T, order="C").sum(axis=0),
    "spread": lambda columns: np.ptp(columns, axis=1),
}
ERROR_VECTORS = {"error": "error_vector", "estimate_error": "estimate_error_vector"}


STANDARD: dict[str, dict[str, Any]] = {
    "settling_time": {"of": "error", "take": "settle", "level": units.DEG},
    # Weiss et al. (2012), equation (48), with steps of 0.1 s; the 10 s count toward it.
    "settling_weiss": {"of": "error", "take": "first_below", "level": 0.05, "hold": 10.0},
    # The threshold of Cruz et al. (2011), equation (29), whose window has no stated length.
    "settling_cruz": {"of": "error", "take": "settle", "level": 0.03},
    "final_error": {"of": "error", "take": "final"},
    "peak_rate": {"of": "rate", "combine": "norm", "take": "max"},
    "peak_torque": {"of": "torque", "take": "max"},
    "impulse": {"of": "torque", "combine": "sum", "take": "integral"},
}


class Gauge:
    """Measures one figure while the telemetry streams past."""

    def __init__(self, name: str, figure: Expectation, layout: Layout, period: float) -> None:
        self.name, self.figure = name, figure
        of = _error_of(figure, layout) if figure.take in INDICES else figure.of
        if of is None or figure.take is None:
            hint = suggestion(name, [*STANDARD, *MARGINS])
            raise SettingError("", f"not a standard figure ({hint}), so it needs `of` and `take`")
        if figure.take not in (takes := [*REDUCERS, *INDICES]):
            raise SettingError("take", f"unknown: {suggestion(figure.take, takes)}")
        if (figure.take in TIMES) != (figure.level is not None):
            raise SettingError("level", f"`level` goes with, and only with, {', '.join(TIMES)}")
        with error_path("of"):
            self._columns, quantity = layout.select(of)
        with error_path("minus"):
            self._offset = self._read_offset(layout, quantity)
        if figure.angle_to:
            if self._columns.stop - self._columns.start != 3 or figure.combine:
                raise SettingError("angle_to", "needs a channel of 3 columns, and no `combine`")
            quantity = units.ANGLE
        self.quantity = units.TIME if figure.take in TIMES else quantity
        if figure.take == "integral":
            self.quantity = units.Quantity(f"an integral of {quantity.name}", f"{quantity.si} s")
        figure.limits(self.quantity)
        self.level = read_scalar(figure, "level", quantity)
        self._new_reducer: Callable[[], Reducer] = (
            partial(PointingReducer, index)
            if (index := figure.pointing_index(period))
            else partial(REDUCERS[figure.take], period, self.level, figure.hold or 0.0)
        )
        self.restart()

    @property
    def reach(self) -> int:
        """The number of leading columns that it needs."""
        return int(max(self._columns.stop, getattr(self._offset, "stop", 0)))

    def restart(self) -> None:
        """Forget the rows so far."""
        self._reducer = self._new_reducer()

    def _read_offset(self, layout: Layout, quantity: units.Quantity) -> slice | Array | None:
        given, width = self.figure.minus, self._columns.stop - self._columns.start
        if given is None:
            return None
        offset: slice | Array
        if isinstance(given, str) and given[:1].isalpha():
            offset = layout.select(given)[0]
            count = offset.stop - offset.start
        else:
            offset = np.ravel(quantity.read(given))
            count = len(offset)
        if count not in (1, width):
            raise ValueError(
                f"expected 1 or {width} values, as `{self.figure.of}` has, not {count}"
            )
        return offset

    def add(self, rows: Array) -> None:
        """Take the next rows."""
        figure = self.figure
        if figure.after is not None:
            rows = rows[np.searchsorted(rows[:, 0], figure.after - 1e-9) :]
        if figure.before is not None:
            rows = rows[: np.searchsorted(rows[:, 0], figure.before + 1e-9)]
        if not len(rows):
            return
        columns = rows[:, self._columns]
        if self._offset is not None:
            offset = self._offset
            columns = columns - (rows[:, offset] if isinstance(offset, slice) else offset)
        self._reducer.add(rows[:, 0], self._combined(columns))

    def _combined(self, columns: Array) -> Array:
        figure = self.figure
        if figure.angle_to:
            sideways = COMBINERS["norm"](np.cross(columns, figure.angle_to))
            return np.arctan2(sideways, columns @ figure.angle_to)
        if figure.take in INDICES and figure.combine is None:
            return across_boresight(columns, figure.boresight) if figure.boresight else columns
        if columns.shape[1] == 1 and self._offset is None and figure.combine is None:
            return columns[:, 0]
        return COMBINERS[figure.combine or "largest"](columns)

    @property
    def value(self) -> float | None:
        """The figure so far, in SI."""
        value = self._reducer.value
        return value if value is not None and math.isfinite(value) else None


class PlannedTime(Gauge):
    """The one figure that is known before the flight."""

    def __init__(
        self, band: Expectation, layout: Layout, period: float, time: float | None
    ) -> None:
        if time is None:
            raise SettingError("", "only `guidance: {type: optimal}` plans a time: use that")
        as_a_time = band.model_copy(update={"of": "t", "take": "final"})
        super().__init__("planned_time", as_a_time, layout, period)
        self._time = time

    @property
    def value(self) -> float:
        """How long the planned slews take in all."""
        return self._time


def _error_of(figure: Expectation, layout: Layout) -> str:
    """What a pointing index reads. An error's mean is that of its vector, not of its size."""
    of = figure.of or ("estimate_error" if figure.take in KNOWLEDGE else "error")
    if figure.take in KNOWLEDGE:
        if "estimate_error" not in layout.channels:
            raise SettingError("take", "a knowledge error is that of an `estimator`: add one")
        of = f"estimate_{of}" if of.startswith("error") else of
    of = ERROR_VECTORS.get(of, of)
    if figure.boresight and (of not in ERROR_VECTORS.values() or figure.combine or figure.angle_to):
        raise SettingError("boresight", "this takes the whole `error` or `estimate_error`")
    return of


class MarginGauge(Gauge):
    """Stands for a margin of the loop, which the `Summarizer` finds once the run has ended."""

    reach, level, value = 0, 0.0, None

    def __init__(self, name: str, figure: Expectation, quantity: units.Quantity) -> None:
        self.name, self.figure, self.quantity = name, figure, quantity
        for key in sorted(figure.plain().keys() - Band.model_fields.keys() - {"across"}):
            raise SettingError(key, "a margin takes only a band, such as {min: 6 dB}")
        figure.limits(quantity)

    def restart(self) -> None:
        """It keeps nothing."""

    def add(self, rows: Array) -> None:
        """It reads no telemetry."""


def gauges(
    expect: Mapping[str, Expectation], layout: Layout, period: float, planned: float | None = None
) -> list[Gauge]:
    """A gauge for each standard figure and each expectation."""
    made: list[Gauge] = []
    for name in {**STANDARD, **expect}:
        figure = expect.get(name) or Expectation()
        unset = {k: v for k, v in STANDARD.get(name, {}).items() if getattr(figure, k) is None}
        with error_path(name):
            if name == "planned_time" and figure.of is None:
                made.append(PlannedTime(figure, layout, period, planned))
            elif (margin := margin_named(name)) and figure.take is None:
                made.append(MarginGauge(name, figure, MARGINS[margin[0]]))
            else:
                made.append(Gauge(name, figure.model_copy(update=unset), layout, period))
    return made
