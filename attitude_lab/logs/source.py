"""The log file, which says where each signal is and how to read it."""

import re
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, ValidationError, field_validator, model_validator

from attitude_control.errors import InputError, SettingError, error_path
from attitude_control.settings.fields import REQUIRED, Each, Settings, Whole, problems, setting
from attitude_control.settings.units import ANGLE, NUMBER, TIME, Quantity
from attitude_lab.logs.log import QUANTITIES, VECTORS
from attitude_lab.scenario.document import read_document

FORMAT = 1
QUATERNION, EULER = ("w", "x", "y", "z"), ("yaw", "pitch", "roll")
# Spellings that logs use and scenarios do not: the scenario's unit, and a factor.
_OTHER_UNITS = {
    **dict.fromkeys(["-", "1", "none", "unitless", "n/a"], ("", 1.0)),
    **dict.fromkeys(["dps", "degs-1", "°s-1", "degps"], ("deg/s", 1.0)),
    **dict.fromkeys(["rads-1", "radps", "1/s"], ("rad/s", 1.0)),
    **dict.fromkeys(["r/min", "1/min", "rev/min", "u/min"], ("rpm", 1.0)),
    **dict.fromkeys(["g", "ga", "gauss"], ("T", 1e-4)),
    **dict.fromkeys(["mg", "mgauss", "milligauss"], ("T", 1e-7)),
    **dict.fromkeys(["mdps", "mdeg/s"], ("deg/s", 1e-3)),
    "tesla": ("T", 1.0),
    "urad/s": ("rad/s", 1e-6),
}

Column = str | int  # a heading, or a number that counts from 1
_LISTED = BeforeValidator(lambda given: [given] if isinstance(given, str | int) else given)


def unit_size(quantity: Quantity, unit: str) -> float:
    """A unit in SI. Raises `ValueError` if it is not one of this quantity."""
    plain = re.sub(r"[\s^*·]", "", unit.replace("−", "-")).lower()
    unit, factor = _OTHER_UNITS.get(plain, (unit, 1.0))
    return factor * float(quantity.read(1.0, unit))


class Source(Settings):
    """Where one signal is."""

    file: str = setting(REQUIRED, "A CSV, a bag, an AEM or an STK file.")
    topic: str | None = setting(None, "The topic, if the file is a bag.")
    time: Annotated[tuple[Column, ...] | None, _LISTED] = setting(
        None, "The column of times, or one of dates and one of times of day."
    )
    columns: dict[str, Column] | tuple[Column, ...] | None = setting(
        None, "A CSV's headings, a message's fields, or the names of joints."
    )
    unit: str | None = setting(None, "The unit of the values that carry none.")
    scale: Annotated[Each, NUMBER] = setting(1.0, "Multiplies the values: one number, or one each.")
    inverse: bool = setting(
        False, "The attitude rotates the reference frame's vectors to the body."
    )
    time_unit: str | None = setting(None, "Such as ms, us, ns, jd or mjd.")
    time_format: str | None = setting(None, "The format of dates, as Python's strptime takes it.")
    time_offset: Annotated[float, TIME] = setting(0.0, "Is added to the times.")

    @field_validator("columns", mode="before")
    @classmethod
    def _are_columns(cls, given: Any) -> Any:
        given = [given] if isinstance(given, str | int) else given
        items = given.values() if isinstance(given, dict) else given
        if not isinstance(given, dict | list | tuple) or not given:
            raise ValueError("expected a list of headings, such as [X, Y, Z]")
        if not all(type(item) in (str, int) for item in items):
            raise ValueError("expected headings, or the columns' numbers from 1")
        return given

    @property
    def is_euler(self) -> bool:
        """Whether the columns are yaw, pitch and roll."""
        return isinstance(self.columns, dict) and "yaw" in self.columns

    def ordered(self) -> list[Column]:
        """The columns in the order of the signal's parts."""
        if not isinstance(self.columns, dict):
            return list(self.columns or ())
        return [self.columns[part] for part in (*QUATERNION, *EULER) if part in self.columns]

    def quantity(self, signal: str) -> Quantity:
        """What the columns hold."""
        return ANGLE if self.is_euler else QUANTITIES[signal]

    def check(self, signal: str) -> None:
        """Raise `SettingError` if this cannot give that signal."""
        parts = set(self.columns) if isinstance(self.columns, dict) else None
        if signal == "attitude" and self.columns and parts not in (set(QUATERNION), set(EULER)):
            hint = "write {w: ..., x: ..., y: ..., z: ...}, or {yaw: ..., pitch: ..., roll: ...}"
            raise SettingError("columns", f"the order of the parts must be named: {hint}")
        if signal != "attitude" and parts and parts != set("xyz"):
            raise SettingError("columns", "expected a list, or {x: ..., y: ..., z: ...}")
        if signal in VECTORS and self.columns and len(self.columns) != 3:
            raise SettingError("columns", f"expected 3 columns, not {len(self.columns)}")
        if self.inverse and signal != "attitude":
            raise SettingError("inverse", "only an attitude has one: for a sign, use `scale: -1`")
        with error_path("unit"):
            unit_size(self.quantity(signal), self.unit or "")


class Sources(Settings):
    """The signals of a log."""

    attitude: Source | None = setting(None, "The rotation from body axes to the reference frame.")
    rate: Source | None = setting(None, "The gyro, in body axes.")
    wheel_speed: Source | None = setting(None, "Speed of each wheel on its mount.")
    wheel_torque: Source | None = setting(None, "Torque of each wheel's motor, on the wheel.")
    gimbal_angle: Source | None = setting(None, "Angle of each gimbal.")
    magnetic_field: Source | None = setting(None, "The magnetometer, in body axes.")
    sun: Source | None = setting(None, "The Sun's direction in body axes; zero in eclipse.")

    @model_validator(mode="after")
    def _each_fits(self) -> "Sources":
        if not any(source for _, source in self):
            raise ValueError(f"name at least one of {', '.join(QUANTITIES)}")
        for signal, source in self:
            with error_path(signal):
                source and source.check(signal)
        return self


class LogFile(Settings):
    """A whole log file."""

    format: Whole = setting(FORMAT, "Version of the file format.")
    log: Sources = setting(REQUIRED, "Where each signal is found.")


def read_log_file(path: Path) -> tuple[dict[str, Source], dict[str, str]]:
    """The source of each signal, and the place in the file that names it."""
    document = read_document(path, "log: {rate: {file: gyro.csv}}")
    if "log" not in document and document.keys() & {"spacecraft", "extends", "duration"}:
        raise InputError(f"{path}: this is a scenario, not a log: give it with --scenario")
    if str(version := document.get("format", FORMAT)) not in (str(FORMAT), f"{FORMAT}.0"):
        cause = f"this release reads log files of format {FORMAT}, not {version}: upgrade it"
        raise InputError(f"{document.places['format']}: format: {cause}")
    try:
        sources = {signal: each for signal, each in LogFile.model_validate(document).log if each}
    except ValidationError as error:
        lines = (
            ": ".join(filter(None, [document.place_of(keys, f"{path}:1"), ".".join(keys), cause]))
            for keys, cause in problems(error)
        )
        raise InputError("\n".join(lines)) from None
    return sources, {name: f"{document['log'].places[name]}: log.{name}" for name in sources}
