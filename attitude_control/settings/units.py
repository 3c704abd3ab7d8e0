"""Kinds of quantity, and the reading of numbers as people write them: `40 deg`, `[1, 2] rpm`."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from numbers import Real
from typing import Any

from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

DEG = math.pi / 180
RPM = math.tau / 60

_NUMBER = re.compile(r"([-+]?(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
_LIST = re.compile(r"\[(.*)\]([^\]]*)", re.DOTALL)
_SPELLINGS = (
    (r"[\s·⋅*^.]", ""),
    (r"°|(?i:degrees?)", "deg"),
    (r"(?i:radians?)", "rad"),
    (r"(?i:(?<!arc)sec(?:ond)?s?)", "s"),
    (r"(?i:minutes?)", "min"),
    (r"(?i:hours?|hr)", "h"),
    (r"(?i:days?)", "d"),
    (r"μ", "u"),
    (r"(?:sqrt|rt|root|√)-?\(?(\w+)\)?", r"√\1"),
)


@lru_cache(maxsize=1024)
def _spelling(unit: str) -> str:
    unit = unicodedata.normalize("NFKC", unit)
    for pattern, plain in _SPELLINGS:
        unit = re.sub(pattern, plain, unit)
    return unit


@dataclass(frozen=True, eq=False)
class Quantity:
    """A kind of quantity. As an annotation on a setting, it converts the value to SI."""

    name: str
    si: str
    others: Mapping[str, float] = field(default_factory=dict)
    shown_in: str = ""

    @property
    def shown(self) -> tuple[str, float]:
        """The unit that people read this kind in, and its size in SI."""
        return (self.shown_in, self.others[self.shown_in]) if self.shown_in else (self.si, 1.0)

    def show(self, value: float) -> str:
        """An SI value as text for people."""
        unit, size = self.shown
        value /= size
        return f"{value:{'.0f' if 1e4 <= abs(value) < 1e7 else '.4g'}} {unit}".strip()

    def read(self, value: Any, unit: str = "") -> Any:
        """A number, a text or nested lists of them, in SI. `unit` is for the bare numbers."""
        if type(value) is float:
            return self._to_si(value, unit)
        if value is None:
            return None
        if hasattr(value, "tolist"):
            value = value.tolist()
        if isinstance(value, list | tuple):
            items = tuple([self.read(item, unit) for item in value])
            if None in items:
                raise ValueError("an item of the list is empty")
            return items
        if isinstance(value, str):
            return self._read_text(value, unit)
        if isinstance(value, bool) or not isinstance(value, Real):
            raise ValueError(f"expected {self.name}, not {value!r:.40}")
        return self._to_si(str(value), unit)

    def _read_text(self, text: str, unit: str) -> Any:
        text = unicodedata.normalize("NFKC", text.replace("º", "°")).strip()
        text = re.sub("[−–]", "-", text)
        if listed := _LIST.fullmatch(text):
            if text.count("[") > 1000 or re.search(r"\[\s*\[\s*\[", text):
                raise ValueError("the lists are nested too deeply")
            return self.read(split_items(listed[1]), listed[2].strip() or unit)
        if not (number := _NUMBER.fullmatch(text)):
            raise ValueError(f"expected {self.name}, as a finite number, not {text!r:.40}")
        if re.match(r",\d", number[2]):
            raise ValueError(f"{text!r:.40} is ambiguous: use a decimal point, or [ ] for a list")
        return self._to_si(number[1], number[2] or unit)

    def _to_si(self, digits: str | float, unit: str) -> float:
        value = float(digits) * (self._size(unit) if unit else 1.0)
        if not math.isfinite(value):
            raise ValueError(f"expected {self.name}, as a finite number, not {digits!s:.40}")
        if self is ANGLE and not unit and abs(value) > math.tau + 1e-3:
            raise ValueError(
                f"a bare angle is in radians, and {value:g} is more than a full turn: "
                f"write '{value:g} deg' or '{value:g} rad'"
            )
        return value

    def _size(self, unit: str) -> float:
        written = _spelling(unit)
        for name, size in {self.si: 1.0, **self.others}.items():
            known = _spelling(name)
            # Case tells milli from mega, so it is forgiven only where no such prefix is in play.
            if written == known or (written.lower() == known.lower() and known[:1] not in "mM"):
                return size
        units = ", ".join(filter(None, [self.si, *self.others]))
        hint = f"use {units}" if units else "leave the unit out"
        raise ValueError(f"{unit!r:.40} is not a unit for {self.name}: {hint}")

    def _write(self, value: Any) -> Any:
        """The value in a form that `read` turns back into exactly the same."""
        if isinstance(value, tuple):
            items = [self._write(item) for item in value]
            return f"{list(value)} rad" if any(isinstance(i, str) for i in items) else items
        if self is ANGLE and value is not None and abs(value) > math.tau:
            return f"{value!r} rad"
        return value

    def __get_pydantic_core_schema__(self, source: Any, inner: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(
            self.read,
            inner(source),
            serialization=core_schema.plain_serializer_function_ser_schema(self._write),
        )


def split_items(text: str) -> list[str]:
    """Split at the commas that stand outside brackets."""
    items, depth = [""], 0
    for character in text:
        depth += {"[": 1, "]": -1}.get(character, 0)
        if character == "," and depth == 0:
            items.append("")
        else:
            items[-1] += character
    return items if items[-1].strip() else items[:-1]


_RATES = {"deg/s": DEG, "rpm": RPM, "deg/min": DEG / 60, "deg/h": DEG / 3600, "mrad/s": 1e-3}

NUMBER = Quantity("a number", "", {"%": 0.01, "ppm": 1e-6})
TIME = Quantity("a time", "s", {"ms": 1e-3, "us": 1e-6, "min": 60, "h": 3600, "d": 86400})
PER_TIME = Quantity("a rate per second", "1/s", {"/s": 1})
ANGLE = Quantity(
    "an angle",
    "rad",
    {"deg": DEG, "arcmin": DEG / 60, "arcsec": DEG / 3600, "mrad": 1e-3, "urad": 1e-6},
    "deg",
)
RATE = Quantity("an angular rate", "rad/s", _RATES, "deg/s")
SPEED = Quantity("a wheel speed", "rad/s", {**_RATES, "rev/s": math.tau}, "rpm")
FREQUENCY = Quantity("a frequency", "rad/s", {"Hz": math.tau, "deg/s": DEG, "rpm": RPM})
ACCELERATION = Quantity(
    "an angular acceleration", "rad/s²", {"deg/s²": DEG, "rpm/s": RPM}, "deg/s²"
)
ANGLE_WALK = Quantity(
    "an angle random walk",
    "rad/√s",
    {
        "deg/√h": DEG / 60,
        "deg/√s": DEG,
        "rad/√h": 1 / 60,
        "urad/√s": 1e-6,
        "arcsec/√s": DEG / 3600,
        # A rate noise density is the same quantity.
        "rad/s/√Hz": 1,
        "deg/s/√Hz": DEG,
        "deg/h/√Hz": DEG / 3600,
        "dps/√Hz": DEG,
        "mdps/√Hz": DEG / 1000,
    },
    "deg/√h",
)
RATE_WALK = Quantity(
    "a rate random walk", "rad/s/√s", {"deg/s/√s": DEG, "deg/h/√h": DEG / 3600 / 60}
)
INERTIA = Quantity("an inertia", "kg m²", {"g cm²": 1e-7, "g m²": 1e-3, "kg cm²": 1e-4})
TORQUE = Quantity("a torque", "N m", {"mN m": 1e-3, "uN m": 1e-6, "kN m": 1e3})
MOMENTUM = Quantity("an angular momentum", "N m s", {"mN m s": 1e-3})
STIFFNESS = Quantity("a torque per angle", "N m/rad", {"N m": 1, "N m/deg": 1 / DEG})
DAMPING = Quantity("a torque per rate", "N m s/rad", {"N m s": 1, "N m s/deg": 1 / DEG})
POWER = Quantity("a power", "W", {"kW": 1e3, "mW": 1e-3})
ENERGY = Quantity("an energy", "J", {"kJ": 1e3, "MJ": 1e6, "Wh": 3600, "kWh": 3.6e6}, "Wh")
LENGTH = Quantity("a length", "m", {"km": 1e3, "cm": 1e-2, "mm": 1e-3}, "km")
DIPOLE = Quantity("a magnetic dipole", "A m²", {"mA m²": 1e-3})
FIELD = Quantity("a magnetic field", "T", {"mT": 1e-3, "uT": 1e-6, "nT": 1e-9}, "uT")
SIZE = Quantity("a length", "m", {"cm": 1e-2, "mm": 1e-3, "um": 1e-6})
AREA = Quantity("an area", "m²", {"cm²": 1e-4})
FORCE = Quantity("a force", "N", {"mN": 1e-3, "uN": 1e-6, "kN": 1e3})
MASS = Quantity("a mass", "kg", {"g": 1e-3})
DENSITY = Quantity("a density", "kg/m³")
STATIC_IMBALANCE = Quantity("a static imbalance", "kg m", {"g cm": 1e-5, "g mm": 1e-6})
