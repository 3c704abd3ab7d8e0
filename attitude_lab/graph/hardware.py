"""The hardware file: which device moves each joint of a scenario, and where its sensors are."""

import math
import os
import re
from pathlib import Path
from typing import Annotated

from pydantic import ValidationError, model_validator

from attitude_control.drivers.base import DRIVERS, Driver, Joint, usual_timeout
from attitude_control.drivers.group import index_of, motors_of
from attitude_control.drivers.sensors import Sources
from attitude_control.errors import InputError, SettingError, error_path, suggestion
from attitude_control.models.actuators.base import MomentumDevice
from attitude_control.models.vehicle import Vehicle
from attitude_control.ros.messages import joint_names
from attitude_control.ros.priority import require_priority
from attitude_control.ros.topics import TYPES, absolute
from attitude_control.safety.monitor import Safety
from attitude_control.safety.motion import usual_friction
from attitude_control.settings.fields import (
    REQUIRED,
    Range,
    Settings,
    Whole,
    problems,
    section,
    setting,
)
from attitude_control.settings.units import DEG
from attitude_lab.graph.preflight import clean_namespace
from attitude_lab.resources import config_dir
from attitude_lab.scenario.document import read_document
from attitude_lab.scenario.model import FORMAT
from plant_sim.emulators.wiring import EMULATORS, Emulation

SPEED_MARGIN, ANGLE_MARGIN = 1.25, 5 * DEG  # of the limits that stop a run over the scenario's
BENCH_TIMEOUT = 0.75  # s; long, since the bench competes with the nodes for the processor


class Hardware(Settings):
    """A testbed."""

    format: Whole = setting(FORMAT, "Version of the file format.")
    drivers: dict[str, Annotated[Driver, DRIVERS]] = setting(
        REQUIRED, "One for each bus, under names of your choice."
    )
    sensors: Sources = setting(REQUIRED, "The topics of their own ROS drivers.")
    safety: Safety = section(Safety, "What the supervisor holds the body to.")
    namespace: str = setting("", "Namespace of the nodes, unless the command line gives one.")
    share_process: bool = setting(
        False, "Run the supervisor and the laws in one process, for a shorter latency."
    )
    priority: Annotated[Whole, Range(0, 99)] = setting(
        0,
        "Priority of the laws and the drivers, under real-time scheduling. 0: ordinary scheduling.",
    )
    emulated: Emulation | None = setting(None, "Drive emulated devices in place of these.")

    @model_validator(mode="after")
    def _is_well_formed(self) -> "Hardware":
        if self.format != FORMAT:
            cause = f"this release reads format {FORMAT}, not {self.format}: upgrade the stack"
            raise SettingError("format", cause)
        try:
            clean_namespace(self.namespace)
        except InputError as error:
            raise SettingError("namespace", str(error).removeprefix("namespace: ")) from None
        for name, driver in self.drivers.items():
            if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,99}", name):
                raise SettingError(
                    f"drivers.{name}", "this names a node: use letters, digits and _"
                )
            if driver is None:
                raise SettingError(f"drivers.{name}", "is empty: give it a `type` and `joints`")
            if self.emulated and driver.type not in EMULATORS:
                cause = f"only {' and '.join(EMULATORS)} can be emulated: leave `emulated` out"
                raise SettingError(f"drivers.{name}.type", cause)
        return self

    @property
    def stopping_time(self) -> float:
        """Ample time for the watchdogs to stop the motors, and for that to be recorded."""
        return 0.6 + max(driver.timeout or 0.0 for driver in self.drivers.values())

    def warnings(self) -> list[str]:
        """What the operator should know."""
        return [
            f"{name}: {text}" for name, each in self.drivers.items() for text in each.warnings()
        ]

    def fitted(self, vehicle: Vehicle, namespace: str) -> "Hardware":
        """With every joint of the vehicle on one driver, and every limit and timeout chosen."""
        names, drivers = joint_names(vehicle.actuators.joints()), {}
        free = list(names)
        safety = self.safety
        _require_periods("safety.timeout", safety.timeout, 2.5, vehicle.period)
        if self.emulated and not safety.timeout:
            lenient = max(BENCH_TIMEOUT, usual_timeout(vehicle.period))
            safety = safety.model_copy(update={"timeout": lenient})
        for name, driver in self.drivers.items():
            with error_path(f"drivers.{name}"):
                _require_periods("timeout", driver.timeout, 5, vehicle.period)
                joints = driver.joints or self._unclaimed(driver, free)
                for joint in joints:
                    if joint not in free:
                        hint = f"the scenario has {', '.join(names)}, each for one driver"
                        raise SettingError(f"joints.{joint}", f"unknown or driven twice: {hint}")
                    free.remove(joint)
                limited = {key: _limited(key, joint, vehicle) for key, joint in joints.items()}
                if limited:
                    chosen = driver.resolved(vehicle.period, safety.timeout)
                    drivers[name] = chosen.model_copy(update={"joints": limited})
                    drivers[name].check(motors_of(drivers[name], vehicle), vehicle.period)
        if free:
            raise SettingError(
                "drivers", f"nothing drives {free[0]}: add it to a driver's `joints`"
            )
        for name, fault in self.emulated.faults.items() if self.emulated else ():
            if fault.joint not in names:
                raise SettingError(f"emulated.faults.{name}.joint", suggestion(fault.joint, names))
        fitted = self.model_copy(
            update={"drivers": drivers, "safety": safety, "namespace": namespace}
        )
        fitted._check_topics()
        return fitted

    def _unclaimed(self, driver: Driver, free: list[str]) -> dict[str, Joint]:
        if not self.emulated:
            raise SettingError("joints", "say which joints it drives, such as wheel_1: {id: 0}")
        own = [name for name in free if name.startswith(driver.moves)]
        return {name: Joint(id=index_of(name) + 1) for name in own}

    def _check_topics(self) -> None:
        """Other drivers' topics often have the very names that the stack publishes on."""
        given = {f"sensors.{key}.topic": source.topic for key, source in self.sensors.each()}
        for name, driver in self.drivers.items():
            given |= {f"drivers.{name}.{key}": getattr(driver, key) for key in driver.topic_keys}
        ours = {absolute(topic, self.namespace) for topic in TYPES}
        for key, topic in given.items():
            if not re.fullmatch(r"(/?[A-Za-z_][A-Za-z0-9_]*)(/[A-Za-z_][A-Za-z0-9_]*)*", topic):
                raise SettingError(
                    key, f"{topic!r:.60} is not a topic: use letters, digits, _ and /"
                )
            if (full := absolute(topic, self.namespace)) in ours:
                hint = "add `namespace: table` to this file, and begin the topic with /"
                raise SettingError(key, f"the stack itself publishes {full}: {hint}")
            ours.add(full)


def _require_periods(key: str, timeout: float | None, count: float, period: float) -> None:
    if timeout and timeout < count * period * (1 - 1e-9):
        cause = f"must be at least {count:g} periods, {count * period:g} s"
        raise SettingError(key, f"{cause}: lengthen it, or shorten the scenario's period")


def _limited(name: str, joint: Joint, vehicle: Vehicle) -> Joint:
    """A joint with the limits that it leaves out taken from the scenario."""
    cluster, start, index = vehicle.actuators.cluster(), vehicle.actuators.joints(), index_of(name)
    if name.startswith("wheel"):
        wheel, first = cluster.wheel(index), {"max_speed": start.wheel_speed[index]}
        usual = {"max_torque": wheel.max_torque, "max_speed": wheel.max_speed * SPEED_MARGIN}
    else:
        gimbal, first = cluster.gimbal(index), {"max_angle": start.gimbal_angle[index]}
        usual = {"max_speed": gimbal.max_rate * SPEED_MARGIN}
        if math.isfinite(gimbal.max_angle) or joint.max_angle:
            usual["max_angle"] = gimbal.max_angle + ANGLE_MARGIN
    limits = {key: float(getattr(joint, key) or value) for key, value in usual.items()}
    for key, limit in limits.items():
        if math.isinf(limit):
            cause = "a real motor needs this limit: give it here, or in the scenario's actuators"
            raise SettingError(f"joints.{name}.{key}", cause)
        if abs(first.get(key, 0.0)) >= limit:
            raise SettingError(f"joints.{name}.{key}", "the scenario starts past this: raise it")
    return _with_friction(name, joint.model_copy(update=limits), vehicle)


def _with_friction(name: str, joint: Joint, vehicle: Vehicle) -> Joint:
    """A wheel may lose twice the friction that the scenario gives it, if that is unusual."""
    if joint.max_friction or not name.startswith("wheel"):
        return joint
    devices = [d for d in vehicle.actuators.present().values() if isinstance(d, MomentumDevice)]
    friction = [device.friction for device in devices for _ in device.wheels()][index_of(name)]
    if friction is None:
        return joint
    speeds = 0.0, joint.max_speed or 0.0
    losses = [2 * (friction.coulomb + friction.viscous * speed) for speed in speeds]
    usual = [usual_friction(joint, speed) for speed in speeds]
    if all(loss <= allowed for loss, allowed in zip(losses, usual, strict=True)):
        return joint
    return joint.model_copy(update={"max_friction": max(*losses, *usual)})


def load_hardware(source: str, vehicle: Vehicle, namespace: str = "") -> Hardware:
    """The file of a path or a shipped name, fitted to a vehicle. `namespace` overrides its own."""
    shipped = {path.stem: path for path in sorted((config_dir() / "hardware").glob("*.yaml"))}
    path = Path(os.path.expanduser(source))
    if not os.path.exists(path) or path.is_dir():
        if source not in shipped:
            raise InputError(f"{source}: no such hardware file: {suggestion(source, shipped)}")
        path = shipped[source]
    kinds = vehicle.actuators.present()
    if not kinds or {"thrusters", "torquers"} & kinds.keys():
        hint = "fly a scenario that has those and no other actuators, such as testbed-wheels"
        raise InputError(f"{source}: drivers move wheels and gimbals: {hint}")
    document = read_document(path, "drivers:")
    try:
        hardware = Hardware.model_validate(document)
        return hardware.fitted(vehicle, clean_namespace(namespace or hardware.namespace))
    except ValidationError as error:
        found = list(problems(error))[:10]
    except SettingError as error:
        found = [(tuple(error.key.split(".")), str(error))]
    places = ((document.place_of(key, f"{path}:1"), ".".join(key), cause) for key, cause in found)
    raise InputError("\n".join(": ".join(filter(None, parts)) for parts in places))


def choose_hardware(
    source: str | None, vehicle: Vehicle, namespace: str, arm: bool, speed: float | None = None
) -> Hardware | None:
    """The hardware that a command line or a launch asks for, if any."""
    if source is None and arm:
        raise InputError("arm: there is nothing to arm in a simulation: name the hardware too")
    if source is not None and speed not in (None, 1):
        raise InputError("realtime: hardware runs on the wall clock: leave the factor out")
    hardware = None if source is None else load_hardware(source, vehicle, namespace)
    if hardware and hardware.priority:
        require_priority(hardware.priority)
    return hardware
