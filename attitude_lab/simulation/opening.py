"""Chooses what flies in a simulation: the Python source, exported C, or a board."""

import os
from contextlib import AbstractContextManager, nullcontext

from attitude_lab.scenario.model import Scenario
from attitude_lab.simulation.run import Simulation


def open_simulation(
    scenario: Scenario,
    flight_code: str | os.PathLike[str] | None = None,
    flight_computer: str | None = None,
) -> AbstractContextManager[Simulation]:
    """A run that is ready to fly. A board's port stays open for as long as the context does."""
    if flight_code is None and flight_computer is None:
        return nullcontext(Simulation(scenario))
    from attitude_lab.flight_code.flying import in_the_loop

    return in_the_loop(scenario, flight_code, flight_computer)
