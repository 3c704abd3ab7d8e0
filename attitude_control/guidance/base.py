"""What every kind of guidance provides."""

from typing import Protocol

from attitude_control.errors import SettingError
from attitude_control.orbit import Ephemeris, Orbit
from attitude_control.registry import Component, Registry
from attitude_control.signals import Reference


class Guide(Protocol):
    """The kernel of guidance."""

    def step(self, time: float) -> Reference:
        """The reference at a time. Times never go backward."""


class Guidance(Component):
    """The settings of guidance."""

    def build(self, orbit: Orbit | None) -> Guide:
        """The kernel. Raises `SettingError` for a geometry that has no answer."""
        raise NotImplementedError


GUIDANCE = Registry("attitude_control.guidance", Guidance)


def ephemeris(orbit: Orbit | None, key: str = "type") -> Ephemeris:
    """The orbit's kernel, for a setting that makes no sense without one."""
    if orbit is None:
        raise SettingError(key, "this needs an orbit: add, say, orbit: {altitude: 500 km}")
    return orbit.build()
