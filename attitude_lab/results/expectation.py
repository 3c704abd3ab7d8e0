"""The settings of `expect`: which figure is measured, and the band that it should lie in."""

import math
import re
from typing import Annotated, Any, Literal

from pydantic import model_validator

from attitude_control.errors import SettingError, error_path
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
from attitude_lab.results.pointing import (
    INDICES,
    KNOWLEDGE,
    PointingIndex,
)
from attitude_lab.results.reducers import REDUCERS
from attitude_lab.results.units import fitted

Quantity = Any  # read once the kind of the figure is known
Seconds = Annotated[float | None, units.TIME, NOT_NEGATIVE]
SHARE = units.Quantity("a share", "", {"%": 0.01}, "%")

POINTING_KEYS = {  # and the indices that each goes with
    "window": ("mpe", "rpe", "pde"),
    "separation": ("pde",),
    **dict.fromkeys(("confidence", "over", "boresight"), ("ape", "mpe", "rpe", "pde")),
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
            read_scalar(self, "min", quantity, -math.inf),
            read_scalar(self, "max", quantity, math.inf),
        )
        if self.near is not None:
            centre, relative = read_scalar(self, "near", quantity), str(self.within).endswith("%")
            width = read_scalar(self, "within", units.NUMBER if relative else quantity)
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


def read_scalar(
    settings: Settings, key: str, quantity: units.Quantity, default: float = 0.0
) -> float:
    """The value of a key in SI, once its kind is known."""
    with error_path(key):
        value = quantity.read(getattr(settings, key))
        if isinstance(value, tuple):
            raise ValueError("expected one value, not a list")
    return default if value is None else float(value)
