"""Settings are declared once, with unit, range, default and description.

    max_torque: Annotated[Each | None, TORQUE, POSITIVE] = setting(None, "Limit of each wheel.")

Validation, ROS parameters and the reference page all come from that line.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, get_args, get_origin

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    ValidationError,
    model_validator,
)
from pydantic_core import CoreSchema, core_schema

from attitude_control.errors import SettingError, suggestion
from attitude_control.kernel import Array
from attitude_control.settings.units import NUMBER

REQUIRED: Any = ...


def setting(default: Any, description: str) -> Any:
    """Declare a setting's default, or `REQUIRED`, and what it means."""
    return Field(default, description=description)


def section(model: type[BaseModel], description: str) -> Any:
    """Declare a group of settings that may be left out as a whole."""
    return Field(default_factory=model, description=description)


class Settings(BaseModel):
    """A mapping of settings that refuses unknown keys."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", defer_build=True, coerce_numbers_to_str=True
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if isinstance(given, cls):
            return given
        declared = cls.model_fields
        if not isinstance(given, dict):
            raise ValueError(f"expected a mapping (of {', '.join(declared)}), not {given!r:.40}")
        filled = {}
        for key, value in given.items():
            if key not in declared:
                raise SettingError(str(key), f"unknown key: {suggestion(str(key), declared)}")
            if value is not None:
                filled[key] = value
            elif cls._is_bare_section(key):
                filled[key] = {}
        return filled

    @classmethod
    def _is_bare_section(cls, key: str) -> bool:
        """Whether the key alone, with nothing under it, asks for a section with its defaults."""
        field = cls.model_fields[key]
        return any(
            get_origin(option) is None and isinstance(option, type) and issubclass(option, Part)
            for option in get_args(field.annotation)
        )

    def plain(self) -> dict[str, Any]:
        """The settings as plain data in SI, which validate back to the same."""
        return self.model_dump(mode="json", exclude_none=True)


class Part(Settings):
    """The settings of something that a spacecraft has only if the scenario names it."""


def problems(error: ValidationError) -> Iterator[tuple[tuple[str, ...], str]]:
    """Each refusal as the path of its key and the cause in words."""
    for found in error.errors():
        path = tuple(str(step) for step in found["loc"])
        cause = found.get("ctx", {}).get("error")
        if isinstance(cause, SettingError):
            path += tuple(filter(None, cause.key.split(".")))
        if found["type"] == "missing":
            yield path, "this key is required: add it"
        elif cause is not None:
            yield path, str(cause)
        else:
            expected = found["msg"].replace("Input should be", "expected")
            yield path, f"{expected}, not {found['input']!r:.40}"


@dataclass(frozen=True)
class Range:
    """An annotation that bounds a number, or every number in a list."""

    low: float
    high: float = math.inf
    open_low: bool = False

    def __str__(self) -> str:
        low = f"more than {self.low:g}" if self.open_low else f"at least {self.low:g}"
        return low if self.high == math.inf else f"{low} and at most {self.high:g}"

    def _check(self, value: Any) -> Any:
        if isinstance(value, tuple):
            for item in value:
                self._check(item)
        elif value is not None and not self._holds(value):
            raise ValueError(f"must be {self}, not {value:g}")
        return value

    def _holds(self, number: float) -> bool:
        return self.low <= number <= self.high and not (self.open_low and number == self.low)

    def __get_pydantic_core_schema__(self, source: Any, inner: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_after_validator_function(self._check, inner(source))


POSITIVE = Range(0, open_low=True)
NOT_NEGATIVE = Range(0)


def _flat(value: Any) -> bool:
    return isinstance(value, tuple) and tuple not in map(type, value)


def _vector(value: Any) -> Any:
    if not _flat(value) or len(value) != 3:
        count = f", not {len(value)}" if _flat(value) else ""
        raise ValueError(f"expected a list of 3 numbers{count}: write [x, y, z]")
    return value


def _direction(value: Any) -> Any:
    if not 1e-100 < math.hypot(*_vector(value)) < 1e100:
        raise ValueError("an axis cannot be zero: give a vector along it, such as [0, 0, 1]")
    return value


def _per_axis(value: Any) -> Any:
    return _vector(value) if isinstance(value, tuple) else value


def _numbers(value: Any) -> Any:
    if not _flat(value):
        raise ValueError("expected a list of numbers")
    return value


def _each(value: Any) -> Any:
    return _numbers(value) if isinstance(value, tuple) else value


def _rows(value: Any) -> Any:
    """Rows of three. ROS parameters cannot nest lists, so the rows may stand end to end."""
    if _flat(value) and len(value) % 3 == 0:
        value = tuple(value[start : start + 3] for start in range(0, len(value), 3))
    if (
        not isinstance(value, tuple)
        or not value
        or not all(_flat(r) and len(r) == 3 for r in value)
    ):
        raise ValueError("expected rows of 3 numbers: write [[x, y, z], ...]")
    return value


def _directions(value: Any) -> Any:
    return tuple(map(_direction, _rows(value)))


def _matrix(value: Any) -> Any:
    if _flat(value) and len(value) == 3:
        return tuple(tuple(value[i] if i == j else 0.0 for j in range(3)) for i in range(3))
    if not isinstance(value, tuple) or len(value) != (9 if _flat(value) else 3):
        raise ValueError("expected the 3 numbers of the diagonal, or 3 rows of 3")
    return _rows(value)


def _inertia(value: Any) -> Any:
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = value = _matrix(value)
    if max(abs(xy - yx), abs(xz - zx), abs(yz - zy)) > 1e-9 * max(
        map(abs, (xx, yy, zz, xy, xz, yz))
    ):
        raise ValueError("an inertia must be symmetric: make row i, column j equal row j, column i")
    margins = xx - abs(xy) - abs(xz), yy - abs(xy) - abs(yz), zz - abs(xz) - abs(yz)
    if max(1e-9 * (xx + yy + zz), 1e-20) < min(margins) < 1e20:  # then Gershgorin's discs suffice
        return value
    moments = np.linalg.eigvalsh(value).tolist()
    if moments[0] <= max(1e-12 * moments[2], 1e-30) or moments[2] > 1e30:
        found = ", ".join(f"{moment:g}" for moment in moments)
        raise ValueError(f"an inertia must be positive definite, but its moments are {found}")
    return value


def _whole(value: Any) -> Any:
    if value is None or type(value) is int:
        return value
    if not isinstance(number := NUMBER.read(value), float) or not number.is_integer():
        raise ValueError(f"expected a whole number, not {value!r:.40}")
    return int(number)


def _lower(value: Any) -> Any:
    return value.strip().lower().replace("-", "_") if isinstance(value, str) else value


_Triple = tuple[float, float, float]
Vector = Annotated[_Triple, BeforeValidator(_vector)]
Direction = Annotated[_Triple, BeforeValidator(_direction)]
Directions = Annotated[tuple[_Triple, ...], BeforeValidator(_directions)]
Matrix = Annotated[tuple[_Triple, ...], BeforeValidator(_matrix)]
Inertia = Annotated[tuple[_Triple, ...], BeforeValidator(_inertia)]
Numbers = Annotated[tuple[float, ...], BeforeValidator(_numbers)]
Whole = Annotated[int, BeforeValidator(_whole)]
PerAxis = Annotated[float | _Triple, BeforeValidator(_per_axis)]  # one for all axes, or three
Each = Annotated[float | tuple[float, ...], BeforeValidator(_each)]  # one for all units, or a list
ANY_CASE = BeforeValidator(_lower)


def each(settings: Settings, key: str, count: int) -> Array:
    """An `Each` setting with one number for every unit. A limit left out is infinite."""
    value = getattr(settings, key)
    if isinstance(value, tuple) and len(value) != count:
        raise SettingError(key, f"expected one number or a list of {count}, not {len(value)}")
    return np.full(count, math.inf if value is None else value, dtype=float)
