"""Turns what a Python user holds into the plain values that a scenario file would have."""

import os
from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

import numpy as np

from attitude_control.math.quaternion import Quat
from attitude_control.settings import plugins


def as_plain(value: Any) -> Any:
    """One level of a value as numbers, text, lists and mappings. Anything else is left as it is."""
    if isinstance(value, Quat):
        return _quaternion(*value.v, value.w)
    if _is_law(value):
        return {"type": "python", **plugins.lend(value)}
    if isinstance(value, Mapping):
        return _with_law(value) if "law" in value else value
    if hasattr(value, "as_quat"):  # SciPy's Rotation, which puts the scalar part last
        parts = value.as_quat()
        return _quaternion(*parts) if parts.ndim == 1 else [_quaternion(*row) for row in parts]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, timedelta):
        return f"{value.total_seconds()!r} s"
    return _from_array(value) if hasattr(value, "__array__") else value


def _quaternion(x: float, y: float, z: float, w: float) -> dict[str, Any]:
    return {"quaternion": {"w": w, "x": x, "y": y, "z": z}}


def _is_law(value: Any) -> bool:
    return not isinstance(value, Mapping) and callable(getattr(value, "step", None))


def _with_law(section: Mapping[str, Any]) -> Mapping[str, Any]:
    """A controller whose `law` is the class or the function itself, and not its name."""
    law = section["law"]
    if not (callable(law) or _is_law(law)):
        return section
    return {"type": "python", **section, **plugins.lend(law)}


def _from_array(value: Any) -> Any:
    """A quantity of Astropy or Pint becomes text, so that its unit is read and never dropped."""
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        return f"{np.asarray(value.magnitude).tolist()} {value.units:~C}"
    if hasattr(value, "value") and hasattr(value, "unit"):
        return f"{np.asarray(value.value).tolist()} {value.unit}"
    array = np.asarray(value)
    if array.dtype.kind == "M":
        return np.datetime_as_string(array, "us").tolist()
    if array.dtype.kind == "m":
        return f"{(array / np.timedelta64(1, 's')).tolist()} s"
    return array.tolist()
