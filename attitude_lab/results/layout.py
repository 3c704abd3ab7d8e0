"""The columns of the telemetry, and the writing of one row: the same for the loop and a bag."""

from typing import Annotated, NamedTuple

import numpy as np

from attitude_control.errors import suggestion
from attitude_control.gnc.modes.pointing import own_guidance
from attitude_control.gnc.modes.sun_search import SunMode
from attitude_control.gnc.plan import FlightPlan
from attitude_control.gnc.steering.ipacs.settings import Ipacs
from attitude_control.kernel import Array, Constant, Role, Switch, kernel, switch
from attitude_control.math.quaternion import Quat, angle, conjugate, load_quat, rotate, store_quat
from attitude_control.math.vector import Vec3, between, load, norm, store
from attitude_control.models.orbit import NO_ORBIT, Ephemeris
from attitude_control.models.orbit.motion import in_shadow
from attitude_control.settings import units
from attitude_control.signals import Channel, Command, Joints, numbered, per_axis
from attitude_lab.results.metering import PowerMeter
from plant_sim.actuators.errors import ActuatorErrors, actuator_errors
from plant_sim.deflections import Deflections, deflection_channels
from plant_sim.dynamics import Truth
from plant_sim.faults import fault_table
from plant_sim.world import World

ABSENT = -1
ALWAYS = (
    Channel("t", units.TIME, "Time"),
    Channel("attitude", units.NUMBER, "Attitude", ("qw", "qx", "qy", "qz")),
    Channel("rate", units.RATE, "Body rate", ("wx", "wy", "wz")),
    Channel("reference", units.NUMBER, "Reference", ("ref_qw", "ref_qx", "ref_qy", "ref_qz")),
    Channel("error", units.ANGLE, "Attitude error"),
    per_axis("torque", units.TORQUE, "Torque on the body"),
)
TIME, ATTITUDE, RATE, REFERENCE, ERROR, TORQUE = 0, 1, 5, 8, 12, 13  # the first column of each
STORE_POWER = (  # in the order of `StorePower`
    Channel("bus_power", units.POWER, "True power from the bus", beside="power_demand"),
    Channel("power_loss", units.POWER, "Losses of the store", ("friction_loss", "motor_loss")),
)
KEEP_OUT_ANGLE = Channel("keep_out_angle", units.ANGLE, "From the Sun to the guarded axis")
SUN_ANGLE = Channel("sun_angle", units.ANGLE, "From the Sun to the Sun-safe axis")
ERROR_VECTOR = per_axis("error", units.ANGLE, "Error by axis")._replace(name="error_vector")
ESTIMATE_ERROR_VECTOR = per_axis(
    "estimate_error", units.ANGLE, "Error of the estimate by axis"
)._replace(name="estimate_error_vector")
DISTURBANCES = {
    "gravity_gradient": per_axis("gravity_gradient", units.TORQUE, "Gravity gradient torque"),
    "atmosphere": per_axis("atmosphere", units.TORQUE, "Aerodynamic torque"),
    "solar_pressure": per_axis("solar_pressure", units.TORQUE, "Solar pressure torque"),
    "magnetic": per_axis("residual_magnetic", units.TORQUE, "Torque of the residual dipole"),
    "total": per_axis("disturbance", units.TORQUE, "All disturbance torques"),
}


@kernel
def write_error(row: Array, size: int, vector: int, error: Quat) -> None:
    """Write a rotation's angle to one column, and its rotation vector to three others."""
    row[size], sine = angle(error), norm(error.v)
    scale = row[size] / (-sine if error.w < 0.0 else sine) if sine > 0.0 else 0.0
    store(row, vector, error.v * float(scale))


@kernel
def copy_into(row: Array, start: int, values: Array) -> None:
    """Write values to a row from a column on, unless that column is absent."""
    if start != ABSENT:
        for i in range(len(values)):
            row[start + i] = values[i]


@kernel
class TelemetryWriter(NamedTuple):
    """Writes rows. Its whole numbers are the first column of each channel, or `ABSENT`."""

    has_gimbals: Switch
    in_orbit: Switch
    meter: PowerMeter
    joints: Annotated[Joints, Role.SCRATCH]  # as they were at the start of the period
    orbit: Ephemeris
    sun_axes: Constant  # the body axes whose angle from the Sun is written, one in each row
    wheel_speed: int
    gimbal_angle: int
    dipole: int
    wheel_torque: int
    gimbal_rate: int
    electrical_power: int
    store_power: int
    eclipse: int
    sun_angle: int
    controller: int
    steering: int
    estimator: int
    estimate_error: int
    error_vector: int
    estimate_error_vector: int
    position: int
    magnetic_field: int
    deflection: int

    def state(self, row: Array, time: float, truth: Truth, joints: Joints, target: Quat) -> None:
        """What holds at the start of the period."""
        row[TIME] = time
        store_quat(row, ATTITUDE, truth.attitude)
        store(row, RATE, truth.rate)
        store_quat(row, REFERENCE, target)
        write_error(row, ERROR, self.error_vector, conjugate(target) @ truth.attitude)
        copy_into(row, self.wheel_speed, joints.wheel_speed)
        copy_into(self.joints.wheel_speed, 0, joints.wheel_speed)
        if len(self.has_gimbals):
            copy_into(row, self.gimbal_angle, joints.gimbal_angle)
            copy_into(self.joints.gimbal_angle, 0, joints.gimbal_angle)
            copy_into(self.joints.gimbal_rate, 0, joints.gimbal_rate)
        if len(self.in_orbit):
            self.surroundings(row, time, truth)

    def surroundings(self, row: Array, time: float, truth: Truth) -> None:
        """Where the spacecraft is, and how the field and the Sun lie."""
        position, sun = self.orbit.position(time).value, self.orbit.sun(time).value
        store(row, self.position, position)
        row[self.eclipse] = 1.0 if in_shadow(position, sun) else 0.0
        if self.magnetic_field != ABSENT:
            store(row, self.magnetic_field, truth.magnetic_field)
        for i in range(len(self.sun_axes)):
            axis = rotate(truth.attitude, load(self.sun_axes[i], 0))
            row[self.sun_angle + i] = between(axis, sun)

    def vibration(self, row: Array, deflections: Deflections) -> None:
        """The flexible and slosh modes at the start of the period. It follows `state`."""
        if self.deflection != ABSENT:
            deflections.write(row, self.deflection, load(row, RATE))

    def action(self, row: Array, torque: Vec3, applied: Command) -> None:
        """What the actuators did during the period. It follows `state`."""
        store(row, TORQUE, torque)
        copy_into(row, self.dipole, applied.dipole)
        copy_into(row, self.wheel_torque, applied.wheel_torque)
        if self.electrical_power != ABSENT:
            row[self.electrical_power] = self.meter.wheel_power(row[TIME], self.joints, applied)
        if len(self.has_gimbals):
            copy_into(row, self.gimbal_rate, applied.gimbal_rate)
            power = self.meter.motors.gimbal_power(self.joints, load(row, RATE), applied)
            row[self.electrical_power + 1] = power
        if len(self.has_gimbals) and self.store_power != ABSENT:
            flows = self.meter.store_power(row[TIME], self.joints, load(row, RATE), applied)
            for i in range(len(flows)):
                row[self.store_power + i] = flows[i]

    def signals(self, row: Array, controller: Array, steering: Array) -> None:
        """What the components published."""
        copy_into(row, self.controller, controller)
        copy_into(row, self.steering, steering)

    def estimate(self, row: Array, estimator: Array) -> None:
        """What the estimator published, which begins with its attitude. It follows `state`."""
        if self.estimator != ABSENT:
            copy_into(row, self.estimator, estimator)
            error = conjugate(load_quat(estimator, 0)) @ load_quat(row, ATTITUDE)
            write_error(row, self.estimate_error, self.estimate_error_vector, error)


def disturbances_in(world: World) -> list[str]:
    """The keys of `DISTURBANCES` that a world has. A constant torque alone needs no column."""
    around, dipole = world.environment, world.spacecraft.residual_dipole
    sources: list[object] = [
        around.gravity_gradient,
        around.atmosphere,
        around.solar_pressure,
        dipole,
    ]
    sources.append(any(sources) or around.air_bearing or around.harmonic_torques)
    return [key for key, there in zip(DISTURBANCES, sources, strict=True) if there]


def _sunward(flight: FlightPlan) -> dict[Channel, tuple[float, float, float]]:
    """The axis that is kept from the Sun, and the one that is turned to it, with their channels."""
    safe = (mode.axis for mode in flight.modes.values() if isinstance(mode, SunMode))
    guarded = (
        each.guarded_axis() for each in (flight.guidance, *own_guidance(flight.modes).values())
    )
    axes = {KEEP_OUT_ANGLE: next(filter(None, guarded), None), SUN_ANGLE: next(safe, None)}
    return {channel: axis for channel, axis in axes.items() if axis}


def _power_meter(world: World, flight: FlightPlan) -> PowerMeter:
    """It counts flywheels only where IPACS steers them, and losses or faults make that matter."""
    actuators, vscmgs = world.actuators, world.actuators.vscmgs
    faults = [each for each in world.faults.values() if each.wheel]
    rows = actuator_errors(actuators)
    errors = ActuatorErrors(rows, fault_table(faults), actuators.cluster(), np.zeros(len(rows)))
    flywheels, feeds_gimbals = 0, False
    if vscmgs and isinstance(flight.steering, Ipacs) and (vscmgs.has_losses() or faults):
        flywheels, feeds_gimbals = len(vscmgs.wheels()), vscmgs.feeds_gimbals()
    has_errors = bool(faults or rows.any())
    return PowerMeter(actuators.motors(world.period), errors, has_errors, flywheels, feeds_gimbals)


class Layout:
    """The channels of a scenario, in the order of their columns."""

    def __init__(self, world: World, flight: FlightPlan) -> None:
        cluster = world.actuators.cluster()
        wheels, gimbals = len(cluster.wheels), len(cluster.gimbals)
        drawing = ("electrical_power_wheels", "electrical_power_gimbals")[: 2 if gimbals else 1]
        stages, sunward = flight.stages, _sunward(flight)
        control, steering, estimated = (
            stage.channels if stage else ()
            for stage in (stages.controller, stages.steering, stages.estimator)
        )
        self.channels: dict[str, Channel] = {}
        self.columns: list[str] = []
        self._add(*ALWAYS)
        meter = _power_meter(world, flight)
        self.writer = TelemetryWriter(
            switch(gimbals),
            switch(world.orbit),
            meter,
            world.actuators.joints(),
            world.orbit.build() if world.orbit else NO_ORBIT,
            np.array(list(sunward.values())).reshape(-1, 3),
            wheel_speed=self._add(
                numbered("wheel_speed", units.SPEED, "Wheel speed", wheels), when=wheels
            ),
            gimbal_angle=self._add(
                numbered("gimbal_angle", units.ANGLE, "Gimbal angle", gimbals), when=gimbals
            ),
            dipole=self._add(
                per_axis("dipole", units.DIPOLE, "Dipole"), when=world.actuators.torquers
            ),
            wheel_torque=self._add(
                numbered("wheel_torque", units.TORQUE, "Wheel motor torque", wheels), when=wheels
            ),
            gimbal_rate=self._add(
                numbered("gimbal_rate", units.RATE, "Gimbal rate command", gimbals), when=gimbals
            ),
            electrical_power=self._add(
                Channel("electrical_power", units.POWER, "Electrical power", drawing), when=wheels
            ),
            store_power=self._add(*STORE_POWER, when=meter.flywheels),
            eclipse=self._add(Channel("eclipse", units.NUMBER, "In eclipse"), when=world.orbit),
            sun_angle=self._add(*sunward),
            controller=self._add(*control),
            steering=self._add(*steering),
            estimator=self._add(*estimated),
            estimate_error=self._add(
                Channel("estimate_error", units.ANGLE, "Error of the estimate"), when=estimated
            ),
            error_vector=self._add(ERROR_VECTOR),
            estimate_error_vector=self._add(ESTIMATE_ERROR_VECTOR, when=estimated),
            position=self._add(per_axis("position", units.LENGTH, "Position"), when=world.orbit),
            magnetic_field=self._add(
                per_axis("magnetic_field", units.FIELD, "Magnetic field"), when=world.needs_field
            ),
            deflection=self._add(*deflection_channels(world.spacecraft)),
        )
        self.written = len(self.columns)  # by the loop; `results.disturbances` fills in the rest
        self._add(*(DISTURBANCES[key] for key in disturbances_in(world)))

    def _add(self, *channels: Channel, when: object = True) -> int:
        if not when or not channels:
            return ABSENT
        start = len(self.columns)
        for channel in channels:
            self.channels[channel.name] = channel
            self.columns += channel.columns
        return start

    @property
    def has_disturbances(self) -> bool:
        """Whether there are columns of disturbance torques."""
        return self.written < len(self.columns)

    def select(self, name: str) -> tuple[slice, units.Quantity]:
        """The columns of a channel, or one column, and their kind."""
        for channel in self.channels.values():
            if name == channel.name or name in channel.columns:
                names = channel.columns if name == channel.name else (name,)
                start = self.columns.index(names[0])
                return slice(start, start + len(names)), channel.quantity
        hint = suggestion(name, dict.fromkeys([*self.channels, *self.columns]))
        raise ValueError(f"this run has no column or channel '{name}': {hint}")
