"""Reaction wheels with an inner loop on each wheel's momentum, which cancels its friction."""

from typing import Annotated, NamedTuple

import numpy as np

from attitude_control.errors import SettingError
from attitude_control.gnc.steering.base import Steering
from attitude_control.gnc.steering.pseudo_inverse import PseudoInverse, WheelAllocation
from attitude_control.kernel import Array, State, clip, kernel
from attitude_control.math.vector import Vec3, dot
from attitude_control.models.actuators.cluster import Cluster, Wheel
from attitude_control.models.actuators.envelope import wheel_shares
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import POSITIVE, setting
from attitude_control.settings.units import TIME, TORQUE
from attitude_control.signals import Channel, Command, Observation, numbered

MOMENTUM, OWED, WIDTH = range(3)  # in a wheel's row of `wheels`
LAST_TIME = 0  # the one place in `clock`
MOST_FRICTION = 0.25  # of a motor's torque; a wheel that loses more than this has failed
FEWEST_PERIODS = 2.0  # in the time constant


@kernel
class FrictionLoop(NamedTuple):
    """Motor torque = the pseudo-inverse's + the friction's estimate + a share of what is owed.

    A wheel's friction is the torque that its drive applied, less the rate of change of its momentum
    I (Ω + aᵀ ω), where a is its axis. The estimate follows that with a first-order lag. What the
    wheel loses during the lag is owed, and is paid back at the same pace.
    """

    allocation: WheelAllocation
    cluster: Cluster
    period: float
    gain: float  # the period over the time constant
    wheels: State  # for each: its last momentum, and what it is owed
    clock: State  # s, the time of the last step
    signals: State  # the estimate for each wheel

    def steer(self, now: Observation, torque: Vec3, command: Command) -> None:
        """Write the motor torques. After a gap, as when another mode flew, nothing is learnt."""
        self.allocation.steer(now, torque, command)
        follows = abs(now.time - self.clock[LAST_TIME] - self.period) < 0.5 * self.period
        self.clock[LAST_TIME] = now.time
        for i in range(len(self.signals)):
            wheel, row = self.cluster.wheel(i), self.wheels[i]
            speed = now.joints.wheel_speed[i] + dot(wheel.spin_axis, now.rate)
            gained = wheel.spin_inertia * speed - row[MOMENTUM]
            row[MOMENTUM] = wheel.spin_inertia * speed
            if follows:
                self.learn(i, wheel, row, now.applied.wheel_torque[i] - gained / self.period)
            paid = self.gain * row[OWED]
            row[OWED] -= paid
            command.wheel_torque[i] += self.signals[i] + paid

    def learn(self, index: int, wheel: Wheel, row: Array, lost: float) -> None:
        """Take the torque that was lost in the last period. `OWED` is a torque for one period."""
        surprise, most = lost - self.signals[index], MOST_FRICTION * wheel.max_torque
        self.signals[index] = clip(self.signals[index] + self.gain * surprise, most)
        row[OWED] = clip(row[OWED] + surprise, most / self.gain)


class FrictionCompensation(Steering):
    """The pseudo-inverse for torque-driven wheels, with their friction measured and cancelled.

    It carries a wheel through zero speed, where friction would otherwise hold it.
    """

    drives = frozenset({"wheels"})
    reads = frozenset({"rate", "joints", "applied"})

    type: str = "friction_compensation"
    time_constant: Annotated[float | None, TIME, POSITIVE] = setting(
        None,
        "Time constant of the estimate. Raise it for noisy tachometers. Left out: two periods, "
        "the least.",
    )

    def resolved(self, vehicle: Vehicle) -> Steering:
        """As quick as the period allows."""
        return self._with_defaults(time_constant=FEWEST_PERIODS * vehicle.period)

    def warnings(self, vehicle: Vehicle) -> list[str]:
        """Those of the pseudo-inverse."""
        return PseudoInverse().warnings(vehicle)

    def channels(self, vehicle: Vehicle) -> tuple[Channel, ...]:
        """The estimates."""
        count = len(vehicle.driven_cluster().wheels)
        return (numbered("friction_estimate", TORQUE, "Estimate of the wheels' friction", count),)

    def build(self, vehicle: Vehicle) -> FrictionLoop:
        """The kernel."""
        assert self.time_constant is not None
        cluster, period = vehicle.driven_cluster(), vehicle.period
        if cluster.wheel(0).speed_driven:
            cause = "wheels with `drive: speed` cancel their own friction: use pseudo_inverse"
            raise SettingError("type", cause)
        if self.time_constant < FEWEST_PERIODS * period * (1 - 1e-9):
            cause = f"must be at least two periods, {TIME.show(FEWEST_PERIODS * period)}: raise it"
            raise SettingError("time_constant", cause)
        count = len(cluster.wheels)
        return FrictionLoop(
            WheelAllocation(wheel_shares(cluster)),
            cluster,
            period,
            period / self.time_constant,
            wheels=np.zeros((count, WIDTH)),
            clock=np.full(1, -2.0 * period),
            signals=np.zeros(count),
        )
