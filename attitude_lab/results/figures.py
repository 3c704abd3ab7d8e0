"""Figures: single numbers measured on the telemetry, and the bands that `expect` sets for them."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import model_validator

from attitude_control.errors import SettingError, error_path, suggestion
from attitude_control.kernel import Array
from attitude_control.settings import units
from attitude_control.settings.fields import (
    ANY_CASE,
    NOT_NEGATIVE,
    REQUIRED,
    Direction,
    Settings,
    setting,
)
from attitude_control.settings.memo import cache_by_identity
from attitude_lab.results.layout import Layout
from attitude_lab.results.reducers import REDUCERS, TIMES

Quantity = Any  # read once the kind of the figure is known
Seconds = Annotated[float | None, units.TIME, NOT_NEGATIVE]
SHARE = units.Quantity("a share", "", {"%": 0.01}, "%")

COMBINERS: dict[str, Callable[[Array], Array]] = {
    "largest": lambda columns: np.abs(columns.T, order="C").max(axis=0),
    "norm": lambda columns: np.sqrt(np.square(columns.T, order="C").sum(axis=0)),
    "sum": lambda columns: np.abs(columns.T, order="C").sum(axis=0),
    "spread": lambda columns: np.ptp(columns, axis=1),
}


class Band(Settings):
    """What a figure should be. With no band it is only reported."""

    min: Quantity = setting(None, "Least value that passes.")
    max: Quantity = setting(None, "Greatest value that passes.")
    near: Quantity = setting(None, "Centre of a band, with `within`.")
    within: Quantity = setting(None, "Half the band's width: a quantity, or a share such as `5 %`.")
    never: bool = setting(False, "Pass only if the time that is measured never comes.")
    claim: str | None = setting(None, "What the paper says of this figure.")
    reproduced: bool = setting(True, "False marks a claim that does not reproduce.")
    remark: str | None = setting(None, "How or why our figure differs from the claim.")

    @cache_by_identity
    def limits(self, quantity: units.Quantity) -> tuple[float, float]:
        """The least and the greatest value that pass, in SI."""
        if (self.near is None) != (self.within is None):
            raise SettingError("", "`near` and `within` go together: give both")
        low, high = (
            _scalar(self, "min", quantity, -math.inf),
            _scalar(self, "max", quantity, math.inf),
        )
        if self.near is not None:
            centre, relative = _scalar(self, "near", quantity), str(self.within).endswith("%")
            width = _scalar(self, "within", units.NUMBER if relative else quantity)
            width *= abs(centre) if relative else 1.0
            low, high = max(low, centre - width), min(high, centre + width)
        if low > high:
            raise SettingError("", "no value lies in this band: widen it")
        return low, high

    def verdict(self, value: float | None, quantity: units.Quantity) -> dict[str, Any]:
        """How a value fared, as plain data. `passed` is None where there is no band."""
        low, high = self.limits(quantity)
        passed: bool | None = value is not None and low <= value <= high
        if self.never:
            band, passed = "never", value is None
        elif low == -math.inf:
            band = f"at most {quantity.show(high)}"
            if high == math.inf:
                band, passed = "report only", None
        elif high == math.inf:
            band = f"at least {quantity.show(low)}"
        else:
            band = f"{quantity.show(low)} to {quantity.show(high)}"
        absent = "never" if quantity is units.TIME else "none"
        shown = absent if value is None else quantity.show(value)
        verdict = {"value": value, "shown": shown, "band": band, "passed": passed}
        if self.claim:
            verdict |= self.model_dump(include={"claim", "reproduced", "remark"}, exclude_none=True)
        return verdict


class Comparison(Band):
    """A figure of a figure's values in several variants, and its band."""

    take: Annotated[Literal["spread", "ratio", "ends", "best"], ANY_CASE] = setting(
        REQUIRED,
        "`spread`: the largest departure from the first, as a share of it. `ratio`: the last over "
        "the first. `ends`: the lesser of those two over the least. `best`: `of` at the least.",
    )
    of: str | None = setting(None, "For `best`: the dotted key of the number that is varied.")

    @property
    def quantity(self) -> units.Quantity:
        """What is compared with the band."""
        return SHARE if self.take == "spread" else units.NUMBER

    @model_validator(mode="after")
    def _is_complete(self) -> "Comparison":
        if (self.take == "best") != (self.of is not None):
            raise SettingError("of", "`of` goes with, and only with, `take: best`")
        self.limits(self.quantity)
        return self


class Expectation(Band):
    """A figure and its band. A standard figure needs only the band."""

    of: str | None = setting(None, "A column of the telemetry, or a channel such as `rate`.")
    minus: Quantity = setting(None, "A column, or numbers, to subtract first; the size is kept.")
    combine: Annotated[Literal["largest", "norm", "sum", "spread"] | None, ANY_CASE] = setting(
        None, "How a channel's columns become one value. Left out: the largest in size."
    )
    angle_to: Annotated[Direction | None, units.NUMBER] = setting(
        None, "Measure the angle between a channel of three columns and this direction."
    )
    take: Annotated[str | None, ANY_CASE] = setting(None, "One of " + ", ".join(REDUCERS) + ".")
    level: Quantity = setting(None, "The threshold, where a time is taken.")
    hold: Seconds = setting(None, "How long `first_below` and `first_above` must last.")
    after: Seconds = setting(None, "Look only from this time on.")
    before: Seconds = setting(None, "Look only up to this time.")
    across: dict[str, Comparison] | None = setting(
        None, "For `attitude reproduce`: each name pools the variants of a case that give it."
    )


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
        if figure.of is None or figure.take is None:
            hint = suggestion(name, STANDARD)
            raise SettingError("", f"not a standard figure ({hint}), so it needs `of` and `take`")
        if figure.take not in REDUCERS:
            raise SettingError("take", f"unknown: {suggestion(figure.take, REDUCERS)}")
        if (figure.take in TIMES) != (figure.level is not None):
            raise SettingError("level", f"`level` goes with, and only with, {', '.join(TIMES)}")
        with error_path("of"):
            self._columns, quantity = layout.select(figure.of)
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
        self.level = _scalar(figure, "level", quantity)
        self._new_reducer = partial(REDUCERS[figure.take], period, self.level, figure.hold or 0.0)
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


def gauges(
    expect: Mapping[str, Expectation], layout: Layout, period: float, planned: float | None = None
) -> list[Gauge]:
    """A gauge for each standard figure and each expectation."""
    made = []
    for name in {**STANDARD, **expect}:
        figure = expect.get(name) or Expectation()
        unset = {k: v for k, v in STANDARD.get(name, {}).items() if getattr(figure, k) is None}
        with error_path(name):
            if name == "planned_time" and figure.of is None:
                made.append(PlannedTime(figure, layout, period, planned))
            else:
                made.append(Gauge(name, figure.model_copy(update=unset), layout, period))
    return made


def _scalar(settings: Settings, key: str, quantity: units.Quantity, default: float = 0.0) -> float:
    with error_path(key):
        value = quantity.read(getattr(settings, key))
        if isinstance(value, tuple):
            raise ValueError("expected one value, not a list")
    return default if value is None else float(value)
