"""What the flight software is told of the true world: the one place where that happens.

It is told what an engineer would know before the flight, such as a sensor's data sheet. It is
never told the true state, the true inertia, or which actuator will fail and when. (The orbit is
known to both alike, and `World` sets the span of its tables to that of the run.)
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from attitude_control.errors import SettingError, error_path
from attitude_control.gnc.allocation.allocator import Allocation
from attitude_control.gnc.config import FlightConfig, sections_of
from attitude_control.gnc.controllers.base import Controller
from attitude_control.gnc.controllers.gains import LoopErrors
from attitude_control.gnc.controllers.tuned import TunedController
from attitude_control.gnc.estimation.base import Estimator
from attitude_control.gnc.estimation.hold import HoldSamples
from attitude_control.gnc.estimation.mekf import Mekf
from attitude_control.gnc.modes.base import Mode
from attitude_control.gnc.modes.pointing import own_controllers
from attitude_control.settings.memo import cache_by_identity
from plant_sim.sensors.suite import Sensors
from plant_sim.world import World

HOLD_SAMPLES, ALLOCATION = HoldSamples(), Allocation()
ATTITUDE_DELAY_WEIGHT = 0.25  # a late attitude costs a PD loop less phase than a late rate


def with_priors(config: FlightConfig, world: World) -> dict[str, Any]:
    """The flight software's sections, with the defaults that follow from the world."""
    sections = sections_of(config)
    if isinstance(config.estimator, Mekf):
        # The filter is tuned from the sizes of the sensors' errors.
        with error_path("estimator"):
            for key in sorted(set(config.estimator.uses or ()) - set(world.sensor_keys)):
                raise SettingError("uses", f"there is no {key}: add it under `sensors`")
            sections["estimator"] = _tuned(config.estimator, world.sensors, world.period)
    else:
        if config.estimator is None and world.has_gaps:
            # A law cannot do without a sample, so the last one is held.
            sections["estimator"] = HOLD_SAMPLES
        if config.modes:
            # Without a filter to make up for the sensors' delays, each mode must do so itself.
            sections["modes"] = _informed(config.modes, world.sensors, world.period)
    if config.controller or config.modes:
        # Default gains are kept soft enough for the loop's delay and the sensors' noise.
        errors = _loop_errors(world.sensors, world.period, world.command_delay, config.estimator)
        sections["controller"] = _law_informed(config.controller, errors)
        sections["modes"] = _laws_informed(sections["modes"], errors)
    is_commanded = config.controller or config.modes
    if is_commanded and any(not fault.sensor for fault in world.faults.values()):
        # A run that tests an actuator's failure flies with the software that looks for one.
        sections["allocation"] = config.allocation or ALLOCATION
    return sections


@cache_by_identity
def _tuned(given: Mekf, sensors: Sensors, period: float) -> Mekf:
    return Mekf.model_validate(sensors.data_sheet(period) | given.plain())


@cache_by_identity
def _informed(
    modes: Mapping[str, Mode | None], sensors: Sensors, period: float
) -> dict[str, Mode | None]:
    sheet = sensors.data_sheet(period)
    return {name: mode and mode.informed(sheet) for name, mode in modes.items()}


@cache_by_identity
def _loop_errors(
    sensors: Sensors, period: float, command_delay: float, estimator: Estimator | None
) -> LoopErrors:
    """A held sample is half its period old on average. A filter brings an attitude up to date."""
    gyro, tracker = sensors.gyro, sensors.star_tracker
    rate_age, attitude_age = (
        each.delay + 0.5 * max((each.period or period) - period, 0.0) for each in (gyro, tracker)
    )
    if isinstance(estimator, Mekf):
        attitude_age = 0.0
    delay = command_delay + max(rate_age, ATTITUDE_DELAY_WEIGHT * attitude_age)
    return LoopErrors(delay, float(np.max(gyro.sample_noise(period))), float(np.max(tracker.noise)))


@cache_by_identity
def _law_informed(law: Controller | None, errors: LoopErrors) -> Controller | None:
    return law.informed(errors) if isinstance(law, TunedController) else law


@cache_by_identity
def _laws_informed(
    modes: Mapping[str, Mode | None], errors: LoopErrors
) -> Mapping[str, Mode | None]:
    own = own_controllers(modes)
    if not own:
        return modes
    return {
        name: mode.model_copy(update={"controller": _law_informed(own[name], errors)})
        if mode and name in own
        else mode
        for name, mode in modes.items()
    }
