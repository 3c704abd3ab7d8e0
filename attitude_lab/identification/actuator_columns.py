"""Checks that a log has one column for each of the scenario's wheels and gimbals."""

from attitude_control.errors import InputError
from attitude_lab.logs.log import Log
from attitude_lab.scenario.model import Scenario


def check_columns(log: Log, scenario: Scenario, signal: str, count: int) -> None:
    """Refuse a signal that is logged with another number of columns."""
    if signal in log and (logged := log[signal].values.shape[1]) != count:
        cause = f"has {logged} columns of {signal}, but {scenario.name} has {count}"
        raise InputError(f"{log.name}: {cause}: give the actuators that were logged, in order")
