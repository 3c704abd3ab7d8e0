"""What a planned slew needs of each unit. It shares the work better than a steering law."""

from typing import NamedTuple

import numpy as np

from attitude_control.gnc.guidance.optimal.base import Planned
from attitude_control.gnc.guidance.optimal.table import EFFORTS, INTEGRAL, VALUE
from attitude_control.kernel import Array
from attitude_lab.analysis.sizing.demand import Demand
from attitude_lab.scenario.model import Scenario
from attitude_lab.scenario.planning import heaviness


class PlannedNeeds(NamedTuple):
    """The peaks of each planned effort, scaled up if the body is heavier than the plan's model."""

    efforts: Array  # the wheels' torques, and then the gimbals' rates
    integrals: Array  # for the wheels, their momenta
    is_unplanned: Array  # 1 for each row of the demand that lies outside the plan, else 0


def planned_needs(scenario: Scenario, demand: Demand) -> PlannedNeeds | None:
    """None unless a plan is fed forward."""
    guidance, stage = scenario.flight.guidance, scenario.flight.stages.controller
    if not (isinstance(guidance, Planned) and stage and "guidance" in stage.settings):
        return None
    table, is_unplanned = guidance.table(), np.ones((len(demand.stored), 1))
    is_unplanned[: len(demand.path.time), 0] = demand.path.time >= table.end()
    peaks = np.abs(table.rows[:, EFFORTS:]).max(axis=0) * max(heaviness(scenario, guidance), 1.0)
    return PlannedNeeds(peaks[VALUE::2], peaks[INTEGRAL::2], is_unplanned)
