"""What a person runs: scenarios, the in-process loop, the node graph, bags and reports.

>>> result = attitude_lab.simulate("first-slew", {"seed": 2})
>>> result.summary["settling_time"], result.telemetry["error"]
"""

from typing import TYPE_CHECKING, Any

from attitude_control.errors import AttitudeError, InputError

if TYPE_CHECKING:
    from attitude_lab.simulation.run import Result, simulate

__all__ = ["AttitudeError", "InputError", "Result", "simulate"]


def __getattr__(name: str) -> Any:
    """Load the simulation on first use, so that the command line starts at once."""
    if name not in __all__:
        raise AttributeError(f"module 'attitude_lab' has no attribute {name!r}")
    from attitude_lab.simulation import run

    return getattr(run, name)
