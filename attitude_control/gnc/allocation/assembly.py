"""Builds the actuator pipeline from the resolved settings of dumping and allocation."""

from typing import Any, NamedTuple

from attitude_control.gnc.allocation.allocator import Allocation
from attitude_control.gnc.allocation.momentum_dumping import Dumping
from attitude_control.gnc.allocation.pipeline import (
    ActuatorPipeline,
    AllocatorLink,
    Bypass,
    DumpingLink,
)
from attitude_control.gnc.allocation.thruster_firing import firing_channels, thruster_firing
from attitude_control.kernel import Linker
from attitude_control.models.actuators.thrusters import Thrusters
from attitude_control.models.vehicle import Vehicle
from attitude_control.signals import Channel


class PipelineParts(NamedTuple):
    """The kernels that go round a law. Several laws may share them."""

    dumping: Any
    allocator: Any
    publishers: list[Any]  # the kernels that have signals, in the order of the channels

    def around(self, law: Any, may_dump: bool = True) -> ActuatorPipeline:
        """A linked steering law or direct law, with these round it."""
        return ActuatorPipeline(law, self.dumping, self.allocator, may_dump)


class PipelinePlan(NamedTuple):
    """What comes before and after a law's command. It is empty if it has no channels."""

    vehicle: Vehicle
    dumping: Dumping | None
    allocation: Allocation | None

    def jets(self) -> Thrusters | None:
        """The driven thrusters, if they are single jets that must be fired one by one."""
        thrusters = self.vehicle.actuators.thrusters
        is_driven = self.vehicle.actuator_type == "thrusters"
        return thrusters if thrusters and thrusters.positions and is_driven else None

    def channels(self) -> tuple[Channel, ...]:
        """Those of dumping, then those of allocation or of the jets."""
        jets = self.jets()
        return (
            *(self.dumping.channels(self.vehicle) if self.dumping else ()),
            *(self.allocation.channels(self.vehicle) if self.allocation else ()),
            *(firing_channels(jets) if jets else ()),
        )

    def reads(self) -> set[str]:
        """The parts of `Observation` that it needs."""
        reads = {"rate", "joints"} if self.dumping or self.allocation else set()
        return reads | ({"magnetic_field"} if self.dumping and self.dumping.gain else set())

    def build(self, link: Linker) -> PipelineParts:
        """Fresh kernels."""
        vehicle, jets = self.vehicle, self.jets()
        dumping, publishers = self.dumping.build(vehicle) if self.dumping else (Bypass(), [])
        allocator: Any = thruster_firing(jets, vehicle.period) if jets else Bypass()
        if self.allocation:
            allocator = self.allocation.build(vehicle)
        linked = link(dumping, DumpingLink), link(allocator, AllocatorLink)
        return PipelineParts(*linked, [*publishers, allocator])
