"""The ways in which a scenario may write an attitude."""

import math
import re
from typing import Annotated, Any

import numpy as np
from pydantic import model_validator
from transforms3d.euler import euler2quat
from transforms3d.quaternions import mat2quat

from attitude_control.errors import SettingError
from attitude_control.math.quaternion import (
    IDENTITY,
    Quat,
    from_mrp,
    from_rotation_vector,
    normalized,
)
from attitude_control.math.vector import unit, vec
from attitude_control.settings.fields import (
    REQUIRED,
    Direction,
    Matrix,
    Range,
    Settings,
    Vector,
    setting,
)
from attitude_control.settings.units import ANGLE, NUMBER

ROUNDING = 0.02  # how far from a true rotation a typed quaternion or matrix may be


class QuaternionParts(Settings):
    """A Hamilton quaternion with named parts."""

    w: Annotated[float, NUMBER] = setting(REQUIRED, "Scalar part.")
    x: Annotated[float, NUMBER] = setting(REQUIRED, "Vector part along x.")
    y: Annotated[float, NUMBER] = setting(REQUIRED, "Vector part along y.")
    z: Annotated[float, NUMBER] = setting(REQUIRED, "Vector part along z.")

    @model_validator(mode="after")
    def _is_a_rotation(self) -> "QuaternionParts":
        if abs((length := math.hypot(self.w, self.x, self.y, self.z)) - 1) > ROUNDING:
            raise ValueError(f"a quaternion must have length 1, not {length:g}: check its parts")
        return self


class Attitude(Settings):
    """A rotation from body axes to the reference axes. Write it in one of the forms below.
    If you give none, the two sets of axes are aligned.
    """

    axis: Annotated[Direction | None, NUMBER] = setting(None, "Axis to turn about, any length.")
    angle: Annotated[float | None, ANGLE] = setting(None, "Angle about `axis`.")
    quaternion: QuaternionParts | None = setting(None, "Named parts w, x, y and z.")
    matrix: Annotated[Matrix | None, NUMBER] = setting(
        None, "A rotation matrix, whose columns are the body axes."
    )
    mrp: Annotated[Vector | None, NUMBER, Range(-1e9, 1e9)] = setting(
        None, "Modified Rodrigues parameters."
    )
    euler: Annotated[Vector | None, ANGLE] = setting(None, "Three angles, in `sequence` order.")
    sequence: str | None = setting(
        None, "Axes of `euler`: ZYX or 321 turn about body axes, zyx about fixed axes."
    )

    @model_validator(mode="before")
    @classmethod
    def _unambiguous(cls, given: Any) -> Any:
        parts = given.get("quaternion") if isinstance(given, dict) else given
        if isinstance(parts, list | tuple) and (parts is not given or len(parts) == 4):
            raise SettingError(
                "" if parts is given else "quaternion",
                "the order of a bare list is ambiguous: "
                "write quaternion: {w: ..., x: ..., y: ..., z: ...}",
            )
        euler = given.get("euler") if isinstance(given, dict) else None
        if isinstance(euler, dict) and set(euler) == {"angles", "sequence"}:
            return {**given, "euler": euler["angles"], "sequence": euler["sequence"]}
        return given

    @model_validator(mode="after")
    def _one_form(self) -> "Attitude":
        for pair in (("axis", "angle"), ("euler", "sequence")):
            for present, absent in (pair, pair[::-1]):
                if getattr(self, present) is not None and getattr(self, absent) is None:
                    raise SettingError(present, f"`{present}` needs `{absent}` beside it")
        forms = [f for f in ("axis", "quaternion", "matrix", "mrp", "euler") if getattr(self, f)]
        if len(forms) > 1:
            raise SettingError(forms[1], f"give one form of attitude, not {' and '.join(forms)}")
        self.quat()
        return self

    def quat(self) -> Quat:
        """The attitude as a unit quaternion."""
        if self.axis and self.angle is not None:
            return from_rotation_vector(unit(vec(self.axis)) * self.angle)
        if self.mrp:
            return from_mrp(vec(self.mrp))
        if parts := self.quaternion:
            w, *v = parts.w, parts.x, parts.y, parts.z
        elif self.matrix:
            w, *v = mat2quat(_rotation_matrix(np.array(self.matrix)))
        elif self.euler and self.sequence is not None:
            w, *v = euler2quat(*self.euler, axes=_euler_axes(self.sequence))
        else:
            return IDENTITY
        return normalized(Quat(float(w), vec(v)))


def _rotation_matrix(matrix: np.ndarray) -> np.ndarray:
    bounded = np.abs(matrix).max() < 2
    if not bounded or np.abs(matrix @ matrix.T - np.eye(3)).max() > ROUNDING:
        raise SettingError("matrix", "not a rotation: the rows must be perpendicular unit vectors")
    if np.linalg.det(matrix) < 0:
        raise SettingError("matrix", "this is a reflection: change the sign of one column")
    return matrix


def _euler_axes(sequence: str) -> str:
    letters = sequence.replace("-", "").translate(str.maketrans("123", "XYZ"))
    if not re.fullmatch("[XYZ]{3}|[xyz]{3}", letters) or re.search(r"(.)\1", letters):
        raise SettingError(
            "sequence", f"{sequence!r:.40} is not an Euler sequence such as ZYX or 321"
        )
    return ("r" if letters.isupper() else "s") + letters.lower()
