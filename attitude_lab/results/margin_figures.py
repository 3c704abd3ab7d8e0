"""The loop's margins as figures of `expect`: `gain_margin`, or for one axis `gain_margin_z`."""

import math
import re

from attitude_control.settings import units


class Gain(units.Quantity):
    """A factor, which is written as a bare number or in decibels, and shown in decibels."""

    def show(self, value: float) -> str:
        return f"{20 * math.log10(value):.1f} dB" if value > 0.0 else "none"

    def _to_si(self, digits: str | float, unit: str) -> float:
        if unit.strip().lower() == "db" and abs(float(digits)) < 600.0:
            return float(10.0 ** (float(digits) / 20.0))
        if unit:
            raise ValueError(f"{unit!r:.40} is not a unit for {self.name}: use dB, or a factor")
        return super()._to_si(digits, unit)


GAIN = Gain("a gain margin", "")
# Each is the least of the axes', and more is better. So `gain_down_margin` is 1 / gain_down.
MARGINS = {
    "gain_margin": GAIN,
    "gain_down_margin": GAIN,
    "phase_margin": units.ANGLE,
    "delay_margin": units.TIME,
    "disk_margin": units.NUMBER,
}


def margin_named(name: str) -> tuple[str, str] | None:
    """The key of `MARGINS` and the axes that a figure's name stands for, if it is a margin's."""
    found = re.fullmatch(r"(\w+_margin)(?:_([xyz]))?", name)
    return (found[1], found[2] or "xyz") if found and found[1] in MARGINS else None
