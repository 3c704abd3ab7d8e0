"""Distributions that a key's value can be drawn from, written as `normal(0, 1 deg/s)`."""

import math
import re
import threading
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from attitude_control.errors import suggestion
from attitude_control.kernel import Array
from attitude_control.math.quaternion import Quat, from_rotation_vector, to_matrix
from attitude_control.math.vector import unit, vec
from attitude_control.settings.attitude import Attitude
from attitude_control.settings.units import ANGLE, INERTIA, NUMBER, Quantity, split_items

FORMS = {
    "uniform": "uniform(LOW, HIGH)",
    "normal": "normal(MEAN, DEVIATION)",
    "attitude": "attitude() or attitude(LARGEST ANGLE)",
    "inertia": "inertia(SHARE) or inertia(SHARE, LARGEST ANGLE)",
}
CALL = re.compile(r"\s*(\w+)\s*\((.*)\)\s*", re.DOTALL)


class _Streams(threading.local):
    def __init__(self) -> None:
        self.generator = np.random.Generator(np.random.Philox(0))
        self.start: Any = self.generator.bit_generator.state


_STREAMS = _Streams()


def stream(seed: int, key: str) -> np.random.Generator:
    """The random numbers of one key in one run, good until the next call.

    Philox has an independent stream for each key of its own, and setting that takes a tenth of the
    time of making a generator.
    """
    _STREAMS.start["state"]["key"][:] = seed % 2**64, zlib.crc32(key.encode())
    _STREAMS.generator.bit_generator.state = _STREAMS.start
    return _STREAMS.generator


class Distribution:
    """Gives values as a scenario would write them, in SI."""

    def draw(self, random: np.random.Generator) -> Any:
        """One value."""
        raise NotImplementedError


@dataclass(frozen=True)
class Independent(Distribution):
    """Each number of a setting drawn on its own."""

    normal: bool
    first: Array
    second: Array
    kind: Quantity

    def draw(self, random: np.random.Generator) -> Any:
        """One value."""
        if self.normal:
            value = self.first + self.second * random.standard_normal(self.first.shape)
        else:
            value = self.first + (self.second - self.first) * random.random(self.first.shape)
        wraps = self.kind is ANGLE and np.abs(value).max() > math.tau
        return f"{value.tolist()} rad" if wraps else value.tolist()


@dataclass(frozen=True)
class RandomAttitude(Distribution):
    """Uniform over the attitudes that lie within an angle of the scenario's own."""

    centre: Quat
    largest: float

    def draw(self, random: np.random.Generator) -> Any:
        """One value."""
        q = self.centre @ _random_rotation(random, self.largest)
        return {"quaternion": dict(zip("wxyz", (q.w, *q.v), strict=True))}


@dataclass(frozen=True)
class RandomInertia(Distribution):
    """The scenario's body, stretched along each principal axis and then turned.

    The second moments of mass are what is drawn, so that every result is a possible rigid body
    whose principal moments lie within the share of the scenario's own.
    """

    second_moments: Array
    axes: Array
    share: float
    largest: float

    def draw(self, random: np.random.Generator) -> Any:
        """One value."""
        second = self.second_moments * (1 + self.share * (2 * random.random(3) - 1))
        axes = self.axes
        if self.largest:
            axes = np.array(to_matrix(_random_rotation(random, self.largest))) @ axes
        inertia = (axes * (second.sum() - second)) @ axes.T
        return ((inertia + inertia.T) / 2).tolist()


def _random_rotation(random: np.random.Generator, largest: float) -> Quat:
    """Under the uniform measure the density of the angle goes as sin²(angle / 2)."""
    while True:
        angle = largest * random.random()
        if random.random() * math.sin(largest / 2) ** 2 <= math.sin(angle / 2) ** 2:
            return from_rotation_vector(unit(vec(random.standard_normal(3))) * angle)


def distribution(text: str, kind: Quantity | None, nominal: Any, is_attitude: bool) -> Distribution:
    """Read a distribution for a setting of this kind and present value. Raises `ValueError`."""
    if not (call := CALL.fullmatch(text)):
        forms = ", ".join(FORMS.values())
        raise ValueError(f"expected a list such as [1, 2, 3], or one of {forms}")
    name, given = call[1].lower(), split_items(call[2])
    if name not in FORMS:
        raise ValueError(f"unknown distribution {name!r}: {suggestion(name, FORMS)}")
    if len(given) not in {"attitude": (0, 1), "inertia": (1, 2)}.get(name, (2,)):
        raise ValueError(f"write {FORMS[name]}")
    if name == "attitude":
        if not is_attitude:
            raise ValueError("this key is not an attitude: use uniform or normal")
        centre = (nominal or Attitude()).quat()
        return RandomAttitude(centre, _largest_angle(given[0]) if given else math.pi)
    if name == "inertia":
        return _random_inertia(given, kind, nominal)
    if kind is None:
        raise ValueError("this key is not a quantity: give a list, or attitude() for an attitude")
    return _independent(name == "normal", given, kind, nominal)


def _independent(normal: bool, given: list[str], kind: Quantity, nominal: Any) -> Independent:
    try:
        like = np.zeros(np.shape(0.0 if nominal is None else nominal))
        first, second, _ = np.broadcast_arrays(*(np.array(kind.read(g)) for g in given), like)
    except ValueError as error:
        if "shape" not in str(error):
            raise
        raise ValueError("give single numbers, or lists as long as the key's own") from None
    if (second < (0 if normal else first)).any():
        raise ValueError("the deviation is negative" if normal else "HIGH is below LOW: swap them")
    return Independent(normal, first.copy(), second.copy(), kind)


def _random_inertia(given: list[str], kind: Quantity | None, nominal: Any) -> RandomInertia:
    if kind is not INERTIA or np.shape(nominal) != (3, 3):
        raise ValueError("this key does not hold an inertia matrix to start from")
    share = NUMBER.read(given[0])
    if not isinstance(share, float) or not 0 <= share < 1:
        raise ValueError("the share must be from 0 to below 100 %: write, say, inertia(20 %)")
    moments, axes = np.linalg.eigh(nominal)
    second = moments.sum() / 2 - moments
    if second.min() < -1e-9 * moments.max():
        raise ValueError("the scenario's inertia breaks the triangle inequality: correct it first")
    largest = _largest_angle(given[1]) if len(given) > 1 else 0.0
    return RandomInertia(np.maximum(second, 0), axes, share, largest)


def _largest_angle(text: str) -> float:
    angle = ANGLE.read(text)
    if not isinstance(angle, float) or not 0 <= angle <= math.pi + 1e-3:
        raise ValueError("the largest angle must be from 0 to 180 deg")
    return min(angle, math.pi)
