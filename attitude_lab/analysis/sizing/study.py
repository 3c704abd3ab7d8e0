"""The disturbances, the momentum and every actuator's needs, for one scenario."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from attitude_lab.analysis.sizing import external, momentum_devices
from attitude_lab.analysis.sizing.demand import Demand, demand_of, largest
from attitude_lab.analysis.sizing.need import Need
from attitude_lab.analysis.sizing.path import Spell
from attitude_lab.scenario.model import Scenario


@dataclass(frozen=True)
class Sizing:
    """For a spacecraft that follows its reference exactly. Feedback needs room on top of this."""

    demand: Demand
    needs: list[Need]

    def plain(self) -> dict[str, Any]:
        """Its keys of the summary."""
        demand = self.demand
        return {
            "disturbances": {
                name: {"peak": largest(torque), "rms": float(np.sqrt(3 * np.mean(torque**2)))}
                for name, torque in demand.path.torques.items()
            },
            "momentum": {
                "peak": largest(demand.undumped),
                "secular": demand.secular,
                "cyclic": demand.cyclic,
            },
            "slews": {
                "torque": max([demand.slew_torque, *(jump.torque for jump in demand.jumps)]),
                "momentum": max([demand.slew_momentum, *(jump.momentum for jump in demand.jumps)]),
            },
            "sizing": {need.key: need.plain() for need in self.needs},
        }


def size_actuators(scenario: Scenario, modes: Sequence[Spell]) -> Sizing:
    """`modes` says when each mode flew, since a mode may have its own guidance."""
    demand = demand_of(scenario, modes)
    return Sizing(demand, list(_needs(scenario, demand)))


def _needs(scenario: Scenario, demand: Demand) -> Iterator[Need]:
    thrusters, torquers = scenario.actuators.thrusters, scenario.actuators.torquers
    if thrusters and scenario.actuator_type == "thrusters":
        yield from external.thruster_needs(thrusters, demand.outer_torque, demand.seconds)
    elif torquers and scenario.actuator_type == "torquers":
        yield external.pointing_dipole(torquers, demand)
    elif scenario.actuator_type:
        if momentum_devices.turns_gimbals(scenario):
            yield from momentum_devices.gyroscope_needs(scenario, demand)
        else:
            yield from momentum_devices.wheel_needs(scenario, demand)
        yield from momentum_devices.storage_needs(scenario)
    by, mean = getattr(scenario.flight.dumping, "by", ""), external.secular_torque(demand)
    if torquers and by == "torquers":
        yield external.dumping_dipole(torquers, demand.orbit_path, mean)
    elif thrusters and by == "thrusters":
        torques = demand.path.attitude.inv().apply(mean)
        yield from external.thruster_needs(thrusters, torques, np.gradient(demand.path.time))
