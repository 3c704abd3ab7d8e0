"""The plant's two methods that a node calls at each sample, plain or compiled."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from attitude_control.compiler.jit.stepping import compiled_method
from attitude_control.kernel import Link
from attitude_control.math.vector import Vec3
from attitude_control.signals import Command, idle_command
from plant_sim.dynamics import Plant, Truth
from plant_sim.imperfect import ImperfectPlant


class _Stepped(Protocol):
    def step(self, time: float, command: Command) -> Vec3: ...


class _Observed(Protocol):
    def truth(self, time: float) -> Truth: ...


class StepLink(Link):
    protocol = _Stepped


class TruthLink(Link):
    protocol = _Observed


class Motion(NamedTuple):
    """Either way they work on the plant's own arrays."""

    step: Callable[[float, Command], Vec3]
    truth: Callable[[float], Truth]


def motion_of(plant: Plant | ImperfectPlant, is_compiled: bool) -> Motion:
    """Of a plant."""
    if not is_compiled:
        return Motion(plant.step, plant.truth)
    step = compiled_method(plant, StepLink, 0.0, idle_command(plant.joints))
    return Motion(step, compiled_method(plant, TruthLink, 0.0))
