"""Between nested settings and the flat, dotted names of ROS parameters."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from pydantic.fields import FieldInfo

from attitude_control.settings.fields import Range, Settings
from attitude_control.settings.units import Quantity

# ROS parameters have no empty mapping, and `ros2 param load` cannot send the text "{}".
EMPTY_SECTION, EMPTY_SPELLINGS = "(empty)", ("(empty)", "{}")
ONLY_A_GUARD = 1e9  # an upper limit from here on only keeps numbers finite, and is not shown
DOT = "%2E"  # within a name that the user has chosen
# The inertia scale only chooses the first gains, and no parameter may bring in other code.
FIXED = ("type", "inertia_scale", "number", "file", "module", "law")


def flatten(plain: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Plain settings by dotted name, with the rows of a matrix end to end."""
    flat: dict[str, Any] = {}
    for name, value in plain.items():
        key = name.replace(".", DOT)
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{key}.") or {prefix + key: EMPTY_SECTION}
        elif isinstance(value, list) and value and isinstance(value[0], list):
            flat[prefix + key] = [number for row in value for number in row]
        elif name == "epoch" and isinstance(value, str):  # `ros2 param load` fails on a bare date
            flat[prefix + key] = f"{value.removesuffix(' UTC')} UTC"
        elif value != []:
            flat[prefix + key] = value
    return flat


def nest(flat: Mapping[str, Any]) -> dict[str, Any]:
    """The reverse of `flatten`. A parameter that is not set is left out."""
    nested: dict[str, Any] = {}
    for name, value in sorted(flat.items()):
        if value is None:
            continue
        *parents, last = (key.replace(DOT, ".") for key in name.split("."))
        section = nested
        for key in parents:
            section = section.setdefault(key, {})
            if not isinstance(section, dict):
                raise ValueError(f"{name}: `{key}` is set as a value too: keep one of the two")
        section[last] = {} if isinstance(value, str) and value in EMPTY_SPELLINGS else value
    return nested


def is_fixed(name: str) -> bool:
    """Whether a parameter keeps its first value, whichever section it is in."""
    return "." not in name or name.rpartition(".")[2] in FIXED


def fields(settings: Settings, prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    """The declaration of each setting, and of each section, by dotted name."""
    for key, field in type(settings).model_fields.items():
        yield prefix + key, field
        value = getattr(settings, key)
        for name, inner in value.items() if isinstance(value, dict) else [("", value)]:
            if isinstance(inner, Settings):
                yield from fields(inner, f"{prefix}{key}.{name}".rstrip(".") + ".")


def constraints(field: FieldInfo) -> str:
    """The unit and the range of a setting, in words."""
    units = [mark.si for mark in field.metadata if isinstance(mark, Quantity) and mark.si]
    ranges = [mark for mark in field.metadata if isinstance(mark, Range)]
    if not ranges:
        return ", ".join(units)
    strictest = max(ranges, key=lambda each: (each.low, each.open_low))
    high = min(each.high for each in ranges)
    shown = replace(strictest, high=high if high < ONLY_A_GUARD else math.inf)
    return ", ".join([*units, str(shown)])
