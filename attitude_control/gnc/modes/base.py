"""What every mode provides."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from attitude_control.gnc.component import Component, Registry
from attitude_control.gnc.controllers.base import DirectLaw, TorqueLaw
from attitude_control.gnc.modes.transitions import Condition
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import NOT_NEGATIVE, Whole, setting


class Mode(Component):
    """The settings of a mode."""

    reads: ClassVar[frozenset[str]] = frozenset()  # the parts of `Observation` that it needs
    # What flies: a torque law of its own, a direct law of its own, or the scenario's controller.
    flies: ClassVar[Literal["torque", "direct", "controller"]]

    until: dict[str, Condition] = setting({}, "Each mode that may follow, and when it does.")
    number: Annotated[Whole | None, NOT_NEGATIVE] = setting(
        None,
        "The mode's value in the channel `mode`. The run starts in 0. Left out: its place in the "
        "list, from 0.",
    )

    def needs(self) -> frozenset[str]:
        """What its law and its transitions read."""
        sighted = any(condition.sun_seen is not None for condition in self.until.values())
        return self.reads | {"sun"} if sighted else self.reads

    def informed(self, data_sheet: Mapping[str, Any]) -> "Mode":
        """A copy that takes what it leaves out about its sensors from their data sheet."""
        return self

    def resolved(self, vehicle: Vehicle, inertia: float | None) -> "Mode":
        """A copy with every gain chosen, from the controller's rough inertia if it has one."""
        return self

    def build(self, vehicle: Vehicle) -> TorqueLaw | DirectLaw:
        """The kernel of its own law, for resolved settings."""
        raise NotImplementedError


MODES = Registry("attitude_control.gnc.modes", Mode)
NEEDS_INERTIA = "give this, or controller.inertia_scale for it to be derived from"
