"""Figures: single numbers measured on the telemetry, and the bands that `expect` sets for them."""

import math
import re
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
    POSITIVE,
    REQUIRED,
    Direction,
    Range,
    Settings,
    setting,
)
from attitude_control.settings.memo import cache_by_identity
from attitude_lab.results.layout import Layout
from attitude_lab.results.margin_figures import MARGINS, margin_named
from attitude_lab.results.pointing import (
    INDICES,
    KNOWLEDGE,
    PointingIndex,
    PointingReducer,
    across_boresight,
)
from attitude_lab.results.reducers import REDUCERS, TIMES, Reducer
from attitude_lab.results.units import fitted

Quantity = Any  # read once the kind of the figure is known
Seconds = Annotated[float | None, units.TIME, NOT_NEGATIVE]
SHARE = units.Quantity("a share", "", {"%": 0.01}, "%")

COMBINERS: dict[str, Callable[[Array], Array]] = {
    "largest": lambda columns: np.abs(columns.T, order="C").max(axis=0),
    "norm": lambda columns: np.sqrt(np.square(columns.T, order="C").sum(axis=0)),
    "sum": lambda columns: np.abs(columns.T, order="C").sum(axis=0),
    "spread": lambda columns: np.ptp(columns, axis=1),
}
POINTING_KEYS = {  # and the indices that each goes with
    "window": ("mpe", "rpe", "pde"),
    "separation": ("pde",),
    **dict.fromkeys(("confidence", "over", "boresight"), ("ape", "mpe", "rpe", "pde")),
}
ERROR_VECTORS = {"error": "error_vector", "estimate_error": "estimate_error_vector"}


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
            ends = centre - width, centre + width
            if str(self.within).lower().endswith("db"):  # which is a factor
                ends = centre / width, centre * width
            low, high = max(low, ends[0]), min(high, ends[1])
        if low > high:
            raise SettingError("", "no value lies in this band: widen it")
        return low, high

    def shown_as(self, quantity: units.Quantity, value: float | None) -> units.Quantity:
        """A band that was written in arcseconds or the like is not shown in degrees."""
        if not re.search("arcsec|[uµμ]rad", f"{self.min} {self.max} {self.near}"):
            return quantity
        return fitted(quantity, units.DEG / 3600)

    def verdict(self, value: float | None, quantity: units.Quantity) -> dict[str, Any]:
        """How a value fared, as plain data. `passed` is None where there is no band."""
        low, high = self.limits(quantity)
        passed: bool | None = value is not None and low <= value <= high
        quantity = self.shown_as(quantity, value)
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
        if value == math.inf:
            value, shown = None, "unbounded"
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
    take: Annotated[str | None, ANY_CASE] = setting(
        None, "One of " + ", ".join([*REDUCERS, *INDICES]) + "."
    )
    level: Quantity = setting(None, "The threshold, where a time is taken.")
    hold: Seconds = setting(None, "How long `first_below` and `first_above` must last.")
    after: Seconds = setting(None, "Look only from this time on.")
    before: Seconds = setting(None, "Look only up to this time.")
    window: Annotated[float | None, units.TIME, POSITIVE] = setting(
        None, "For `mpe`, `rpe` and `pde`: the length of the sliding window."
    )
    separation: Annotated[float | None, units.TIME, POSITIVE] = setting(
        None, "For `pde`: from the start of one window to the start of the other."
    )
    confidence: Annotated[float | None, SHARE, Range(0, 1, open_low=True)] = setting(
        None, "For a pointing index: the share that must be within it. Left out: 100 %."
    )
    over: Annotated[Literal["time", "runs"] | None, ANY_CASE] = setting(
        None, "What `confidence` is a share of: the time, or the runs of a sweep. Left out: time."
    )
    boresight: Annotated[Direction | None, units.NUMBER] = setting(
        None, "For a pointing index: count only the error of this direction, in body axes."
    )
    across: dict[str, Comparison] | None = setting(
        None, "For `attitude reproduce`: each name pools the variants of a case that give it."
    )

    def shown_as(self, quantity: units.Quantity, value: float | None) -> units.Quantity:
        """A pointing index is shown in the unit that suits its band, or else its value."""
        if self.take not in INDICES:
            return super().shown_as(quantity, value)
        return fitted(quantity, self.limits(quantity)[1] if self.max else value or 0.0)

    def pointing_index(self, period: float) -> PointingIndex | None:
        """The index that it takes, if any. Refuses keys that do not go with `take`."""
        kind = KNOWLEDGE.get(str(self.take), self.take)
        for key, takes in POINTING_KEYS.items():
            if getattr(self, key) is not None and kind not in takes:
                raise SettingError(key, f"this goes only with `take`: {', '.join(takes)}")
            if getattr(self, key) is None and kind in takes and key in ("window", "separation"):
                raise SettingError(key, f"`take: {self.take}` needs this key: add it")
        if self.take not in INDICES:
            return None
        lengths = {key: getattr(self, key) or 0.0 for key in ("window", "separation")}
        for key, seconds in lengths.items():
            if 0.0 < seconds < period * (1.5 if kind == "rpe" else 0.5):
                raise SettingError(key, f"too short to see at a period of {period:g} s: raise it")
        window, separation = (round(seconds / period) for seconds in lengths.values())
        confidence = 1.0 if self.over == "runs" else self.confidence or 1.0
        return PointingIndex(str(kind), max(window, 1), separation, confidence)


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
        self.level = _scalar(figure, "level", quantity)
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
        for key in figure.plain().keys() - Band.model_fields.keys() - {"across"}:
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


def _scalar(settings: Settings, key: str, quantity: units.Quantity, default: float = 0.0) -> float:
    with error_path(key):
        value = quantity.read(getattr(settings, key))
        if isinstance(value, tuple):
            raise ValueError("expected one value, not a list")
    return default if value is None else float(value)
