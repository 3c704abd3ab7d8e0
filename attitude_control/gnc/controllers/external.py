"""A controller that is the user's own ROS node."""

from typing import Annotated

from attitude_control.gnc.controllers.base import AGILE, Controller
from attitude_control.settings.fields import POSITIVE, setting
from attitude_control.settings.units import TIME


class External(Controller):
    """Your own node reads the sensor topics and answers on `torque_command` with their stamp."""

    drives = AGILE | {"torquers"}
    built_in = False

    type: str = "external"
    wait: Annotated[float, TIME, POSITIVE] = setting(
        30.0, "Wall time allowed for the first answer."
    )
    timeout: Annotated[float, TIME, POSITIVE] = setting(
        5.0, "Wall time allowed for each later one."
    )
