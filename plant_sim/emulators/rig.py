"""The plant behind emulated motors: their set-points move it, and it turns their shafts."""

import numpy as np

from attitude_control.drivers.base import Joint
from attitude_control.drivers.group import index_of
from attitude_control.math.quaternion import rotate, store_quat
from attitude_control.math.vector import ZERO, Vec3, store, vec
from attitude_control.models.orbit.renewal import TableRenewal
from attitude_control.signals import idle_command
from plant_sim.dynamics import ATTITUDE, MOMENTUM, RATE, Plant, Truth
from plant_sim.emulators.base import Unit
from plant_sim.imperfect import ImperfectPlant
from plant_sim.world import World

SERVO_SECONDS = 0.1  # in which a wheel's speed loop closes a gap


class Rig:
    """The wheels start at rest, and the body is held at its initial attitude until `release`."""

    def __init__(self, world: World, motors: list[tuple[Unit, Joint]]) -> None:
        self.world, self.motors, self.plant = world, motors, _unguarded(world).plant()
        self._renewal = TableRenewal(world.orbit, world.period)
        self.command = idle_command(self.plant.joints)
        self.wheel_angle = np.zeros_like(self.plant.joints.wheel_speed)
        self.runaways: set[str] = set()  # joints whose motors give all they have while powered
        self.stalled: set[str] = set()  # joints whose motors give nothing, and report no error
        self.steps: int | None = None  # since the release
        self.plant.joints.wheel_speed[:] = self.ideal.wheel_momentum[:] = 0.0
        self._place(ZERO)
        self._turn_shafts()

    @property
    def ideal(self) -> Plant:
        """The dynamics, without the actuators' imperfections."""
        return self.plant.ideal if isinstance(self.plant, ImperfectPlant) else self.plant

    @property
    def time(self) -> float:
        """The scenario's time, which stands still until the release."""
        return (self.steps or 0) * self.world.period

    def truth(self) -> Truth:
        """The state now."""
        return self.plant.truth(self.time)

    def release(self) -> None:
        """Let go of the body, with the scenario's initial rate."""
        self.steps = 0
        self._place(vec(self.world.spacecraft.rate))

    def step(self) -> None:
        """One period with the motors as they are driven now."""
        self.plant = self._renewal.covering(self.plant, self.time)
        for unit, joint in self.motors:
            wheel = unit.joint.startswith("wheel")
            part = self.command.wheel_torque if wheel else self.command.gimbal_rate
            part[index_of(unit.joint)] = self._effort(unit, joint)
        # Before t = 0 no fault of the scenario has begun.
        self.plant.step(-self.world.period if self.steps is None else self.time, self.command)
        self.wheel_angle += self.plant.joints.wheel_speed * self.world.period
        if self.steps is None:
            self._place(ZERO)
        else:
            self.steps += 1
        self._turn_shafts()

    def _effort(self, unit: Unit, joint: Joint) -> float:
        """A wheel's torque or a gimbal's rate. A gimbal's gears hold it when it is not powered."""
        wanted = unit.drive()
        if wanted is None or unit.state() == "watchdog" or unit.joint in self.stalled:
            return 0.0
        if not unit.joint.startswith("wheel"):
            running_away = unit.joint in self.runaways and wanted.speed
            return 2 * (joint.max_speed or 0.0) if running_away else wanted.speed / joint.ratio
        if unit.joint in self.runaways:
            return joint.max_torque or 0.0
        inertia = self.ideal.cluster.wheel(index_of(unit.joint)).spin_inertia
        gap = (wanted.speed - unit.speed) / joint.ratio if unit.holds_speed else 0.0
        lag = max(SERVO_SECONDS, 2 * self.world.period)
        return float(wanted.torque * joint.ratio + inertia * gap / lag)

    def _turn_shafts(self) -> None:
        joints = self.plant.joints
        states = {
            "wheel": (self.wheel_angle, joints.wheel_speed),
            "gimbal": (joints.gimbal_angle, joints.gimbal_rate),
        }
        for unit, joint in self.motors:
            kind, index = unit.joint.partition("_")[0], index_of(unit.joint)
            angle, unit.speed = (float(part[index]) * joint.ratio for part in states[kind])
            unit.angle = angle + joint.zero

    def _place(self, rate: Vec3) -> None:
        attitude, motion = self.world.spacecraft.attitude.quat(), self.ideal.motion
        for part in self.ideal.applied:
            part[:] = 0.0
        now = self.plant.instant(0.0, 0.0)
        store_quat(motion, ATTITUDE, attitude)
        store(motion, MOMENTUM, rotate(attitude, now.inertia @ rate + now.stored))
        store(motion, RATE, rate)


def _unguarded(world: World) -> World:
    """Without the limits of speed, which on a testbed only the software keeps."""
    freed = {
        kind: device.model_copy(
            update={key: None for key in ("max_speed", "max_gimbal_rate") if hasattr(device, key)}
        )
        for kind, device in world.actuators.present().items()
    }
    return world.model_copy(update={"actuators": world.actuators.model_copy(update=freed)})
