"""What a person runs: scenarios, the in-process loop, the node graph, bags and reports.

>>> result = attitude_lab.simulate("first-slew", {"seed": 2})
>>> result.summary["settling_time"], result.telemetry["error"]
"""

import importlib
from typing import TYPE_CHECKING, Any

from attitude_control.errors import AttitudeError, InputError

if TYPE_CHECKING:
    from attitude_lab.analysis.result import Analysis, analyze
    from attitude_lab.flight_code.project import codegen
    from attitude_lab.identification.fitting import Fit, fit
    from attitude_lab.logs.log import Log
    from attitude_lab.logs.reading import read_log
    from attitude_lab.simulation.result import Result, simulate
    from attitude_lab.studies.compare import Comparison, compare
    from attitude_lab.studies.sweep import Sweep, sweep
    from attitude_lab.studies.tune import Tuning, tune

__all__ = [
    "Analysis",
    "AttitudeError",
    "Comparison",
    "Fit",
    "InputError",
    "Log",
    "Result",
    "Sweep",
    "Tuning",
    "analyze",
    "codegen",
    "compare",
    "fit",
    "read_log",
    "simulate",
    "sweep",
    "tune",
]
_MODULES = {
    "Comparison": "studies.compare",
    "compare": "studies.compare",
    "Sweep": "studies.sweep",
    "sweep": "studies.sweep",
    "Tuning": "studies.tune",
    "tune": "studies.tune",
    "Analysis": "analysis.result",
    "analyze": "analysis.result",
    "Fit": "identification.fitting",
    "Log": "logs.log",
    "fit": "identification.fitting",
    "read_log": "logs.reading",
    "Result": "simulation.result",
    "codegen": "flight_code.project",
    "simulate": "simulation.result",
}


def __getattr__(name: str) -> Any:
    """Load each function on first use, so that the command line starts at once."""
    if name not in _MODULES:
        raise AttributeError(f"module 'attitude_lab' has no attribute {name!r}")
    return getattr(importlib.import_module(f"attitude_lab.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
