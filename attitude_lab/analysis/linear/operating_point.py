"""Where the loop is linearised: on the final reference, in the state that the flight left."""

import math
from typing import Any, NamedTuple

import numpy as np

from attitude_control.gnc.allocation.fault_detection import FaultDetector
from attitude_control.gnc.controllers.base import Controller
from attitude_control.gnc.modes.transitions import MODE_NUMBER, Transitions
from attitude_control.gnc.software import FlightSoftware, NoEstimator
from attitude_control.signals import Joints, sample_time
from attitude_lab.analysis.linear.periodic import NotLinearError
from attitude_lab.analysis.linear.state_vector import as_source, parts_of
from attitude_lab.results.summary import Ending
from attitude_lab.scenario.model import Scenario

NEVER_LINEAR = {
    "rcac": "RCAC keeps learning its coefficients, so its gain is never fixed",
    "momentum_bias": "torquers hold two axes, and can do so only as the field turns over an orbit",
    "phase_plane": "the law switches its jets on and off",
}


class OperatingPoint(NamedTuple):
    """The flight software after its estimator, and the actuators, at the end of the run."""

    step: int  # the number of the next sample
    software: FlightSoftware  # as plain source, and held in its mode
    joints: Joints
    mode: str  # empty without modes
    controller: Controller
    is_flown: bool  # False if the software and the joints are as at t = 0

    def time(self, period: float, later: int = 0) -> float:
        """The time of the next sample, or of one after it."""
        return sample_time(self.step + later, period)


def operating_point(scenario: Scenario, ending: Ending, flown: bool) -> OperatingPoint:
    """With `flown`, what the run learnt and stored is kept. Otherwise only its last mode is."""
    flight = scenario.flight
    if not flight.controllers:
        raise NotLinearError("no controller points the spacecraft")
    mode, joints = _pointing_mode(scenario, ending), scenario.actuators.joints()
    controller = flight.controllers.get(f"modes.{mode}.controller") or flight.controller
    assert controller is not None
    _check_is_linear(scenario, controller)
    source = ending.software if flown else flight.build()
    if flown and ending.joints:
        joints = Joints(*(each.copy() for each in ending.joints))
    joints.gimbal_rate[:] = 0.0
    software = as_source(source, _without_switching)
    software = software._replace(has_estimator=False, estimator=NoEstimator())
    for transitions in _transitions(software):
        transitions.signals[MODE_NUMBER] = list(flight.modes).index(mode)
    return OperatingPoint(scenario.steps + 1, software, joints, mode, controller, flown)


def last_mode(scenario: Scenario, ending: Ending) -> str:
    """The mode in which the run ended; empty without modes."""
    found = _transitions(ending.software)
    return list(scenario.flight.modes)[found[0].mode()] if found else ""


def _transitions(software: Any) -> list[Transitions]:
    return [part for part in parts_of(software) if isinstance(part, Transitions)]


def _pointing_mode(scenario: Scenario, ending: Ending) -> str:
    """That in which the run ended, or else the last in the file that follows guidance."""
    modes, last = scenario.flight.modes, last_mode(scenario, ending)
    pointing = [name for name, mode in modes.items() if mode.flies == "controller"]
    if modes and not pointing:
        raise NotLinearError("no mode flies the controller")
    return last if last in pointing or not modes else pointing[-1]


def _check_is_linear(scenario: Scenario, controller: Controller) -> None:
    thrusters, driven = scenario.actuators.thrusters, scenario.actuator_type
    if driven == "torquers":
        raise NotLinearError(
            "torquers alone give no torque about the field, so the loop is stable only as the "
            "field turns over an orbit"
        )
    if driven == "thrusters" and thrusters and thrusters.mode != "continuous":
        raise NotLinearError(f"the thrusters are either on or off (`mode: {thrusters.mode}`)")
    if controller.type in NEVER_LINEAR:
        raise NotLinearError(NEVER_LINEAR[controller.type])


def _without_switching(part: Any) -> Any:
    """The mode stays as it is, and no actuator is taken to have failed because it stands still."""
    if isinstance(part, Transitions):
        return part._replace(rows=np.zeros((0, 0)))
    return part._replace(tolerance=math.inf) if isinstance(part, FaultDetector) else part
