"""The parameters of a node that runs one stage of the flight software."""

from functools import cached_property
from typing import Any, ClassVar, TypeVar

from pydantic import model_validator

from attitude_control.gnc.config import sections_of
from attitude_control.gnc.plan import FlightPlan, Stage
from attitude_control.gnc.resolve import resolve
from attitude_control.models.vehicle import Vehicle
from attitude_control.ros.timing import GraphSettings

S = TypeVar("S", bound="StageSettings")


class StageSettings(Vehicle, GraphSettings):
    """The vehicle and the wiring. Each node adds the sections that its stage is made from."""

    slot: ClassVar[str]  # the field of `Stages` that the node runs
    missing: ClassVar[str] = ""  # the error if the parameters give no such stage
    assumed: ClassVar[dict[str, Any]] = {}  # sections that stand for the nodes around this one

    @cached_property
    def flight(self) -> FlightPlan:
        """The plan for this node's sections alone."""
        return resolve(self.vehicle, **self.assumed, **sections_of(self))

    @property
    def stage(self) -> Stage:
        """What this node runs."""
        stage: Stage = getattr(self.flight.stages, self.slot)
        return stage

    @model_validator(mode="after")
    def _has_its_stage(self) -> "StageSettings":
        if self.stage is None:
            raise ValueError(self.missing)
        return self

    def completed(self: S) -> S:
        """With every default of the stage filled in, as the parameters are to show them."""
        return self.model_copy(update=self.stage.settings)
