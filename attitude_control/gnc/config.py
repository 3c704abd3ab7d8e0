"""The settings of the flight software, as a scenario gives them. `resolve` fills in the rest.

Each section is declared once here, so that a node's parameters can take just the ones it runs.
"""

from typing import Annotated, Any

from pydantic import Field

from attitude_control.gnc.allocation.allocator import Allocation
from attitude_control.gnc.allocation.momentum_dumping import Dumping
from attitude_control.gnc.controllers.base import CONTROLLERS, Controller
from attitude_control.gnc.estimation.base import ESTIMATORS, Estimator
from attitude_control.gnc.guidance.base import GUIDANCE, Guidance
from attitude_control.gnc.modes.base import MODES, Mode
from attitude_control.gnc.power.base import POWER, Power
from attitude_control.gnc.steering.base import STEERING, Steering
from attitude_control.models.vehicle import Vehicle


def _means(description: str) -> Any:
    return Field(description=description)


GuidanceSection = Annotated[
    Guidance | None,
    GUIDANCE,
    _means("The attitude to follow. Left out: hold the identity attitude."),
]
EstimatorSection = Annotated[
    Estimator | None,
    ESTIMATORS,
    _means(
        "What estimates the attitude from the sensors. Left out: the controller takes the "
        "sensors' samples as they are."
    ),
]
ControllerSection = Annotated[
    Controller | None,
    CONTROLLERS,
    _means("The control law. Left out: the spacecraft is not controlled."),
]
DumpingSection = Annotated[
    Dumping | None, _means("Dumping of the wheels' momentum, by torquers or thrusters.")
]
AllocationSection = Annotated[
    Allocation | None,
    _means("Limits, wheel speeds and failures. A scenario with an actuator's fault turns it on."),
]
SteeringSection = Annotated[
    Steering | None,
    STEERING,
    _means("How a torque becomes actuator commands. Left out: the usual law for the actuators."),
]
ModesSection = Annotated[
    dict[str, Annotated[Mode | None, MODES]],
    _means(
        "Flight modes, under names of your choice. The run starts in the first. Left out: the "
        "controller flies the whole run."
    ),
]
PowerSection = Annotated[
    Power | None,
    POWER,
    _means(
        "The power that the flywheels are to store or give. Left out: keep the energy as it is."
    ),
]


class FlightConfig(Vehicle):
    """A vehicle and the sections of its flight software."""

    guidance: GuidanceSection = None
    estimator: EstimatorSection = None
    controller: ControllerSection = None
    dumping: DumpingSection = None
    allocation: AllocationSection = None
    steering: SteeringSection = None
    modes: ModesSection = {}  # noqa: RUF012 (pydantic copies it)
    power: PowerSection = None


SECTIONS = tuple(key for key in FlightConfig.model_fields if key not in Vehicle.model_fields)


def sections_of(settings: Vehicle) -> dict[str, Any]:
    """Those of the flight software's sections that some settings have, by their keys."""
    return {key: value for key, value in vars(settings).items() if key in SECTIONS}
