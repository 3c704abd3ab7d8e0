"""A controller from the user's own Python file or package."""

import inspect
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ConfigDict, PrivateAttr, model_validator

from attitude_control.errors import InputError, SettingError, error_path, suggestion
from attitude_control.gnc.controllers.base import AGILE, Controller, ScaledController, TorqueLaw
from attitude_control.gnc.controllers.torque_filter import Biquads, TorqueFilter
from attitude_control.kernel import is_kernel
from attitude_control.math.matrix import mat
from attitude_control.math.vector import Vec3, vec
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings import plugins, units
from attitude_control.settings.fields import setting
from attitude_control.signals import Observation, Reference

# A parameter may carry a unit of any of these kinds, and reaches the law in SI.
KINDS = (
    *(units.NUMBER, units.TIME, units.ANGLE, units.RATE, units.ACCELERATION, units.INERTIA),
    *(units.TORQUE, units.MOMENTUM, units.STIFFNESS, units.DAMPING, units.PER_TIME),
)


class PlainLaw:
    """A user's law that is not compiled. It may give any three numbers, and may raise."""

    def __init__(self, law: Any, vehicle: Vehicle) -> None:
        self.law, self.joints = law, vehicle.actuators.joints()

    def step(self, now: Observation, reference: Reference) -> Vec3:
        """The torque."""
        with plugins.blamed(f"at t = {now.time:g} s the controller failed"):
            try:
                torque = self.law.step(now, reference)
            except TypeError as error:
                if "'Vec3'" in str(error) or "'Mat3'" in str(error):
                    error.args = (f"{error}: to use NumPy on it, write np.array(...) round it",)
                raise
            return _as_torque(torque)


class _Filtered:
    """A plain law with filters behind it."""

    def __init__(self, law: Any, filters: Biquads) -> None:
        self.law, self.filters = law, filters

    def step(self, now: Observation, reference: Reference) -> Vec3:
        return self.filters.filtered(_as_torque(self.law.step(now, reference)))


def _as_torque(torque: Any) -> Vec3:
    try:
        return vec(torque[:])
    except (TypeError, ValueError, IndexError):
        raise TypeError(f"`step` must return three numbers, not {torque!r:.40}") from None


class Python(ScaledController):
    """Your own law, in a file or a package. Every other key is passed to it by name."""

    model_config = ConfigDict(extra="allow")
    drives = AGILE | {"torquers"}
    built_in = False
    reads = Controller.reads | {"magnetic_field", "sun", "applied"}

    type: str = "python"
    file: str | None = setting(None, "A Python file, from the scenario's folder.")
    module: str | None = setting(None, "In place of `file`: a module that Python can import.")
    law: str | None = setting(
        None, "The law's class, or a function that makes it. Left out: the one class with a `step`."
    )
    torque_filter: TorqueFilter | None = setting(None, "Notch and low-pass filters on the torque.")
    _distrusted: str = PrivateAttr("")  # its dotted key, if its code must not run

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        """Only the law knows its keys, and validation runs none of its code."""
        if not isinstance(given, dict):
            return given
        filled = {}
        for key, value in given.items():
            with error_path(str(key)):
                if value is not None:
                    filled[key] = value if key in cls.model_fields else _in_si(value)
        if ("file" in filled) == ("module" in filled):
            raise SettingError("file", "give either `file`, such as my_law.py, or `module`")
        if "file" in filled:
            filled["file"] = str(Path(str(filled["file"])).expanduser().absolute())
        return filled

    def distrust(self, key: str = "controller") -> None:
        """Never run the code: these settings came with a recording, from who knows where."""
        self._distrusted = key

    def build(self, vehicle: Vehicle) -> TorqueLaw:
        """Run the user's code, and give a fresh law."""
        source = "file" if self.file else "module"
        if self._distrusted:
            cause = f"code that a recording names is not run: {self.file or self.module}"
            raise InputError(f"{cause}\nIf you trust it, add --set {self._distrusted}.{source}=...")
        with error_path(source):
            module = plugins.load_file(self.file) if self.file else plugins.load(str(self.module))
        maker = self._maker(module)
        arguments = self._arguments(maker, vehicle)
        with error_path("law"), plugins.blamed("the law cannot be made", ValueError):
            law = maker(**arguments)
        if not callable(getattr(law, "step", None)):
            raise SettingError("law", "what this makes has no method `step(now, reference)`")
        filters, period = self.torque_filter, vehicle.period
        if is_kernel(law):
            return filters.behind(law, period) if filters else law
        return PlainLaw(_Filtered(law, filters.biquads(period)) if filters else law, vehicle)

    def _maker(self, module: Any) -> Any:
        members = {name: each for name, each in vars(module).items() if callable(each)}
        own = [
            name
            for name, each in members.items()
            if getattr(each, "__module__", "").startswith(module.__name__)
            or module.__name__.startswith(plugins.LENT)
        ]
        if self.law is not None:
            if self.law not in own:
                raise SettingError("law", f"not found there: {suggestion(self.law, own)}")
            return members[self.law]
        laws = [name for name in own if hasattr(members[name], "step")]
        if len(laws) != 1:
            found = f"choose from {', '.join(laws)}" if laws else "no class there has a `step`"
            raise SettingError("law", f"name the law's class: {found}")
        return members[laws[0]]

    def _arguments(self, maker: Any, vehicle: Vehicle) -> dict[str, Any]:
        declared = inspect.signature(maker).parameters
        named = {
            k: p for k, p in declared.items() if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
        }
        offered = {
            "period": vehicle.period,
            "vehicle": vehicle,
            "inertia_scale": self.inertia_scale,
        }
        arguments = {key: value for key, value in offered.items() if key in named and value}
        for key, value in (self.model_extra or {}).items():
            if key not in named and not any(p.kind is p.VAR_KEYWORD for p in declared.values()):
                hint = suggestion(key, [*named, *type(self).model_fields])
                raise SettingError(key, f"unknown key: {hint}")
            with error_path(key):
                arguments[key] = _shaped(value, named[key].annotation if key in named else None)
        for key, parameter in named.items():
            if key not in arguments and parameter.default is parameter.empty:
                raise SettingError(key, "the law requires this key: add it")
        return arguments


def _in_si(value: Any) -> Any:
    """Numbers and lists of them, with or without a unit. Other text stays text."""
    if isinstance(value, bool):
        return value
    refusals = []
    for kind in KINDS:
        try:
            return kind.read(value)
        except ValueError as error:
            refusals.append(error)
    if not isinstance(value, str):
        raise refusals[0]
    if value.lstrip("[+-. ")[:1].isdigit():
        raise ValueError(f"the unit of {value!r:.40} is not known here: give the number in SI")
    return value


def _shaped(value: Any, annotation: Any) -> Any:
    """A value as its annotation asks. With none, 3 numbers are a Vec3, and 9 are a Mat3."""
    wanted = getattr(annotation, "__name__", annotation)
    if wanted in ("float", "int", "Vec3", "Mat3") and isinstance(value, str):
        raise ValueError(f"expected numbers, not {value!r:.40}")
    if wanted == "str" and isinstance(value, float):
        return f"{value:.15g}"
    if wanted in ("float", "int"):
        if isinstance(value, tuple) or (wanted == "int" and value != int(value)):
            raise ValueError(f"expected one {'whole ' * (wanted == 'int')}number")
        return int(value) if wanted == "int" else value
    if isinstance(value, bool | str):
        return value
    numbers = np.ravel(value)  # ROS parameters keep no rows
    if wanted == "Vec3" and numbers.size not in (1, 3):
        raise ValueError("expected one number, or a list of 3")
    if wanted == "Mat3" and numbers.size not in (3, 9):
        raise ValueError("expected the 3 numbers of the diagonal, or 3 rows of 3")
    free = wanted not in ("Vec3", "Mat3", "Array", "NDArray", "ndarray")
    if wanted == "Mat3" or (free and numbers.size == 9):
        return mat(numbers.reshape(3, 3) if numbers.size == 9 else np.diag(numbers))
    if wanted == "Vec3" or (free and numbers.size == 3):
        return vec(np.broadcast_to(numbers, 3))
    return value if free and isinstance(value, float) else numbers
