"""The mode in which the mission is done."""

from collections.abc import Mapping
from typing import Annotated

from attitude_control.gnc.controllers.base import CONTROLLERS, Controller
from attitude_control.gnc.guidance.base import GUIDANCE, Guidance
from attitude_control.gnc.modes.base import Mode
from attitude_control.gnc.modes.handover import Handover
from attitude_control.settings.fields import setting


class Pointing(Mode):
    """A controller follows guidance. Each is the mode's own, or else the scenario's."""

    flies = "controller"

    type: str = "pointing"
    guidance: Annotated[Guidance | None, GUIDANCE] = setting(
        None,
        "This mode's own guidance. Its times count from the start of the run. Left out: the "
        "scenario's `guidance`.",
    )
    controller: Annotated[Controller | None, CONTROLLERS] = setting(
        None,
        "This mode's own controller. It inherits only `inertia_scale`. Left out: the scenario's "
        "`controller`.",
    )
    handover: Handover | None = setting(None, "How it takes over from the mode before it.")


def own_guidance(modes: Mapping[str, Mode | None]) -> dict[str, Guidance]:
    """The guidance of each mode that has its own, by the mode's name."""
    return {n: m.guidance for n, m in modes.items() if isinstance(m, Pointing) and m.guidance}


def own_controllers(modes: Mapping[str, Mode | None]) -> dict[str, Controller]:
    """The controller of each mode that has its own, by the mode's name."""
    return {n: m.controller for n, m in modes.items() if isinstance(m, Pointing) and m.controller}
