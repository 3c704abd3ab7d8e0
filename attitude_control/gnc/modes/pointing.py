"""The mode in which the mission is done."""

from attitude_control.gnc.modes.base import Mode


class Pointing(Mode):
    """The scenario's `controller` follows its `guidance`. In other modes it is not run."""

    flies = "controller"

    type: str = "pointing"
