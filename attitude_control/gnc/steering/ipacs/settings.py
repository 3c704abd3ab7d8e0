"""The settings of IPACS steering, Yoon and Tsiotras (2002)."""

import math
from typing import Annotated, Any, Literal, get_args

import numpy as np
from pydantic import BeforeValidator

from attitude_control.errors import SettingError
from attitude_control.gnc.steering.base import Steering
from attitude_control.gnc.steering.ipacs.avoidance import avoidance_of
from attitude_control.gnc.steering.ipacs.law import ROWS, IpacsLaw, IpacsStatus
from attitude_control.gnc.steering.ipacs.losses import losses_of
from attitude_control.gnc.steering.ipacs.solver import solver
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings import units
from attitude_control.settings.fields import NOT_NEGATIVE, POSITIVE, Range, setting
from attitude_control.settings.units import ENERGY, NUMBER, PER_TIME, RATE
from attitude_control.signals import Channel

Equalization = Literal["none", "method1", "method2"]
USABLE_SHARE = 0.9  # of the energy at the speed limits; the rest is room for attitude control
RESERVE_SHARE = 0.1


def _method_name(given: Any) -> str:
    name = "".join(filter(str.isalnum, str(given).lower()))
    return f"method{name}" if name in ("1", "2") else name


class Ipacs(Steering):
    """Weighted steering that also tracks `power/demand` and evens out the wheel speeds."""

    drives = frozenset({"vscmgs"})
    reads = frozenset({"rate", "joints"})

    type: str = "ipacs"
    equalization: Annotated[Equalization, BeforeValidator(_method_name)] = setting(
        "method1", "`method1` is exact; `method2` uses no degree of freedom."
    )
    k2: Annotated[float, PER_TIME, POSITIVE] = setting(
        2e-3, "Method 1: ‖Ω_e‖² decays at this rate."
    )
    k3: Annotated[float, PER_TIME, POSITIVE] = setting(2e-3, "Method 2: the gain on Ω_e.")
    w1: Annotated[float | None, NUMBER, POSITIVE] = setting(
        None,
        "Weight of gimbal rates against wheel accelerations, in SI. Left out: from the speeds.",
    )
    w2: Annotated[float, NUMBER, NOT_NEGATIVE] = setting(1.0, "How fast it falls with condition.")
    condition_cap: Annotated[float, NUMBER, Range(1)] = setting(3.0, "The most that `w2` acts on.")
    null_motion: Annotated[float, RATE, NOT_NEGATIVE] = setting(
        0.0, "The fastest that gimbals turn to avoid singularities of torque and of power."
    )
    min_energy: Annotated[float | None, ENERGY, NOT_NEGATIVE] = setting(
        None, "Discharging stops here. Left out: a tenth of `max_energy`, or of the first energy."
    )
    max_energy: Annotated[float | None, ENERGY, POSITIVE] = setting(
        None, "Charging stops here. Left out: 90 % of the energy at the speed limits."
    )

    def resolved(self, vehicle: Vehicle) -> Steering:
        """The paper has w₁ = 1e-4 at about 1450 rad/s; the same balance needs w₁ Ω² constant."""
        cluster, joints = vehicle.driven_cluster(), vehicle.actuators.joints()
        wheels = [cluster.wheel(i) for i in range(len(cluster.wheels))]
        full = USABLE_SHARE * sum(0.5 * wheel.spin_inertia * wheel.max_speed**2 for wheel in wheels)
        most = self.max_energy or (float(full) if math.isfinite(full) else None)
        first = float(cluster.energy(joints))
        square_speed = 2.0 * (first or most or 0.0) / sum(wheel.spin_inertia for wheel in wheels)
        return self._with_defaults(
            w1=1e-4 * 1450.0**2 / float(square_speed) if square_speed > 1.0 else 1e-4,
            max_energy=most,
            min_energy=RESERVE_SHARE * (most or first),
        )

    def warnings(self, vehicle: Vehicle) -> list[str]:
        """Torque and power are four tasks, and each unit gives two unknowns."""
        if len(vehicle.driven_cluster().wheels) < 3:
            return ["fewer than three units cannot always give torque and power at once"]
        return []

    def channels(self, vehicle: Vehicle) -> tuple[Channel, ...]:
        """In the order of `IpacsStatus`."""
        return (
            Channel("power", units.POWER, "Power from the bus", beside="power_demand"),
            Channel("power_demand", units.POWER, "Power demand"),
            Channel("energy", ENERGY, "Stored energy"),
            Channel("speed_spread", units.SPEED, "Spread of the wheel speeds"),
            Channel("condition_number", NUMBER, "Condition number of C"),
            Channel(
                "power_shortfall",
                units.POWER,
                "Demand not met: a surplus above zero, a load below",
                alarm="power demand not met",
            ),
            Channel("torque_shortfall", units.TORQUE, "Torque not met", alarm="torque not met"),
            Channel(
                "equalization_shortfall",
                NUMBER,
                "Equalization not met",
                alarm="equalization not met",
            ),
        )

    def build(self, vehicle: Vehicle) -> IpacsLaw:
        """The kernel."""
        assert self.w1 is not None and self.min_energy is not None
        if self.min_energy >= (self.max_energy or math.inf):
            raise SettingError("min_energy", "must be below `max_energy`: lower it")
        cluster = vehicle.driven_cluster()
        speeds = vehicle.actuators.joints().wheel_speed[: len(cluster.wheels)]
        assert vehicle.actuators.vscmgs is not None
        return IpacsLaw(
            cluster,
            losses_of(vehicle.actuators.vscmgs, vehicle.period),
            avoidance_of(cluster, self.null_motion),
            vehicle.period,
            self.w1,
            self.w2,
            self.condition_cap,
            get_args(Equalization).index(self.equalization),
            {"none": 0.0, "method1": self.k2, "method2": self.k3}[self.equalization],
            self.min_energy,
            self.max_energy or math.inf,
            np.where(speeds < 0, -1.0, 1.0),
            solver(ROWS, 2 * len(speeds)),
            np.zeros(len(IpacsStatus._fields)),
        )
