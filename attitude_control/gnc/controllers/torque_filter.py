"""Notch and low-pass filters on a law's torque, to keep it from exciting flexible modes."""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import model_validator

from attitude_control.errors import SettingError
from attitude_control.gnc.component import signals_of
from attitude_control.kernel import Constant, State, kernel
from attitude_control.math.vector import Vec3, load, store
from attitude_control.settings.fields import POSITIVE, Each, Range, Settings, each, setting
from attitude_control.settings.units import FREQUENCY, NUMBER
from attitude_control.signals import Observation, Reference

B0, B1, B2, A1, A2 = range(5)  # in a row of `sections`
FIRST, SECOND, WIDTH = 0, 3, 6  # in a row of `delayed`
BUTTERWORTH = math.sqrt(2.0)  # twice the damping ratio of the low-pass filter


@kernel
class Biquads(NamedTuple):
    """Sections (b₀ + b₁ z⁻¹ + b₂ z⁻²) / (1 + a₁ z⁻¹ + a₂ z⁻²) in series, alike on each axis."""

    sections: Constant  # b₀, b₁, b₂, a₁ and a₂ in each row
    delayed: State  # of the transposed direct form II

    def filtered(self, value: Vec3) -> Vec3:
        """Take one sample."""
        for i in range(len(self.sections)):
            c, state = self.sections[i], self.delayed[i]
            out = value * c[B0] + load(state, FIRST)
            store(state, FIRST, value * c[B1] - out * c[A1] + load(state, SECOND))
            store(state, SECOND, value * c[B2] - out * c[A2])
            value = out
        return value


@kernel
class FilteredLaw(NamedTuple):
    """A torque law with the filters behind it."""

    law: Any
    filters: Biquads
    signals: State  # the law's own array

    def step(self, now: Observation, reference: Reference) -> Vec3:
        """The torque."""
        return self.filters.filtered(self.law.step(now, reference))


class TorqueFilter(Settings):
    """Filters in series, each made discrete by Tustin's method, exact at its own frequency ω.

    The low-pass filter is ω² / (s² + √2 ω s + ω²). A notch is
    (s² + depth × width × ω s + ω²) / (s² + width × ω s + ω²).
    """

    low_pass: Annotated[float | None, FREQUENCY, POSITIVE] = setting(
        None, "The corner of a second-order Butterworth filter."
    )
    notch: Annotated[Each | None, FREQUENCY, POSITIVE] = setting(
        None, "The centre of a notch, or a list of them."
    )
    notch_width: Annotated[Each, NUMBER, POSITIVE] = setting(
        1.0, "Width between the half-power points of a deep notch, as a share of its centre."
    )
    notch_depth: Annotated[Each, NUMBER, Range(0, 1)] = setting(0.03, "The gain at the centre.")

    @model_validator(mode="after")
    def _filters_something(self) -> "TorqueFilter":
        if not self._continuous():
            raise SettingError("", "give `low_pass` or `notch`, such as {notch: 0.6 Hz}")
        return self

    def _continuous(self) -> list[tuple[str, float, tuple[float, float, float], float]]:
        """Each section's key, its ω, and in s / ω its numerator and its denominator's middle."""
        centres = np.atleast_1d(self.notch or ()).tolist()
        widths, depths = (each(self, key, len(centres)) for key in ("notch_width", "notch_depth"))
        found = [
            ("notch", centre, (1.0, depth * width, 1.0), width)
            for centre, width, depth in zip(centres, widths.tolist(), depths.tolist(), strict=True)
        ]
        if self.low_pass:
            found.append(("low_pass", self.low_pass, (0.0, 0.0, 1.0), BUTTERWORTH))
        return found

    def delay(self) -> float:
        """The time by which the filters hold back a slow signal."""
        return sum((middle - top[1]) / centre for _, centre, top, middle in self._continuous())

    def highest(self) -> float:
        """The highest centre or corner, which the period must resolve."""
        return max(frequency for _, frequency, _, _ in self._continuous())

    def biquads(self, period: float) -> Biquads:
        """The kernel."""
        rows = []
        for key, frequency, top, middle in self._continuous():
            if frequency >= (nyquist := math.pi / period):
                cause = f"the period resolves less than {nyquist / math.tau:.4g} Hz"
                raise SettingError(f"torque_filter.{key}", f"{cause}: lower this, or the period")
            k = 1.0 / math.tan(0.5 * frequency * period)
            powers = np.array([[k * k, -2.0 * k * k, k * k], [k, 0.0, -k], [1.0, 2.0, 1.0]])
            b, a = np.array(top) @ powers, np.array([1.0, middle, 1.0]) @ powers
            rows.append(np.concatenate([b, a[1:]]) / a[0])
        return Biquads(np.array(rows), np.zeros((len(rows), WIDTH)))

    def behind(self, law: Any, period: float) -> FilteredLaw:
        """A law's kernel with these filters."""
        return FilteredLaw(law, self.biquads(period), signals_of(law))
