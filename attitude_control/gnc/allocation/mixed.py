"""The settings of dumping and allocation, and the kernels that they put round a law."""

from functools import cached_property
from typing import Any, NamedTuple

from pydantic import model_validator

from attitude_control.errors import error_path
from attitude_control.gnc.allocation.allocator import Allocation
from attitude_control.gnc.allocation.momentum_dumping import Dumping
from attitude_control.gnc.allocation.pipeline import (
    ActuatorPipeline,
    AllocatorLink,
    Bypass,
    DumpingLink,
)
from attitude_control.gnc.allocation.thruster_firing import firing_channels, thruster_firing
from attitude_control.gnc.program import Linker, Program, joined, unlinked
from attitude_control.kernel import Link
from attitude_control.models.actuators.base import MomentumDevice
from attitude_control.models.actuators.thrusters import Thrusters
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import setting
from attitude_control.signals import Channel


class Mix(NamedTuple):
    """The kernels that go round a law. Several laws may share them."""

    dumper: Any
    adjuster: Any
    parts: list[Any]  # the kernels that have signals, in the order of the channels

    def round(self, law: Any, may_dump: bool = True) -> ActuatorPipeline:
        """A linked steering law or direct law, with these round it."""
        return ActuatorPipeline(law, self.dumper, self.adjuster, may_dump)


class Mixed(Vehicle):
    """A vehicle whose actuators need more than a steering law."""

    dumping: Dumping | None = setting(None, "Of the wheels' momentum, by torquers or thrusters.")
    allocation: Allocation | None = setting(
        None, "Limits, wheel speeds and failures. A scenario with an actuator's fault turns it on."
    )

    @property
    def is_commanded(self) -> bool:
        """Whether anything commands the actuators."""
        return True

    @cached_property
    def dumper(self) -> Dumping | None:
        """The dumping that flies."""
        chosen, actuators = self.dumping, self.actuators
        if chosen is None and (actuators.torquers or actuators.thrusters) and self.is_commanded:
            fills = actuators.torquers or self.driven.authority().momentum < float("inf")
            chosen = Dumping() if isinstance(self.driven, MomentumDevice) and fills else None
        return chosen.resolved(self.vehicle) if chosen and chosen.by != "none" else None

    @cached_property
    def allocator(self) -> Allocation | None:
        """The allocation that flies."""
        return self.allocation

    @cached_property
    def _jets(self) -> Thrusters | None:
        thrusters = self.vehicle.actuators.thrusters
        return (
            thrusters
            if thrusters and thrusters.positions and self.actuator_type == "thrusters"
            else None
        )

    @model_validator(mode="after")
    def _mix_fits(self) -> "Mixed":
        with error_path("dumping"):
            dumps = self.dumper
        if dumps or self.allocator:
            self._mix(unlinked)
        return self

    def _mix(self, link: Linker) -> Mix:
        dumper: Any = Bypass()
        adjuster: Any = thruster_firing(self._jets, self.period) if self._jets else Bypass()
        parts: list[Any] = []
        with error_path("dumping"):
            if self.dumper:
                dumper, parts = self.dumper.build(self.vehicle)
        with error_path("allocation"):
            if self.allocator:
                adjuster = self.allocator.build(self.vehicle)
        return Mix(link(dumper, DumpingLink), link(adjuster, AllocatorLink), [*parts, adjuster])

    def _mix_channels(self) -> tuple[Channel, ...]:
        return (
            *(self.dumper.channels(self.vehicle) if self.dumper else ()),
            *(self.allocator.channels(self.vehicle) if self.allocator else ()),
            *(firing_channels(self._jets) if self._jets else ()),
        )

    def _mix_reads(self) -> set[str]:
        reads = {"rate", "joints"} if self.dumper or self.allocator else set()
        return reads | ({"magnetic_field"} if self.dumper and self.dumper.gain else set())

    def _mixed(self, plain: Program, role: type[Link]) -> Program:
        """A steering law or a direct law with the mix round it, or as it is if there is none."""

        def make(link: Linker) -> Any:
            law, mix = plain.build(link), self._mix(link)
            return joined(mix.round(link(law, role)), [law, *mix.parts])

        if not (channels := self._mix_channels()):
            return plain
        return Program(make, plain.reads | self._mix_reads(), plain.channels + channels)
