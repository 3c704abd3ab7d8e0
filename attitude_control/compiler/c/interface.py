"""What `attitude_step` takes and gives: its inputs, its outputs and its status."""

from typing import NamedTuple

from attitude_control.gnc.plan import FlightPlan
from attitude_control.kernel import Array
from attitude_control.signals import Channel

FORMAT = 1  # of the header, of the file of tables, and of the frames between host and board

OK, SAMPLE_HELD, NO_SAMPLE, BAD_INPUT, BAD_TIME, TABLES_ENDED, NOT_FINITE = range(7)
STATUSES = {
    "OK": "All is well.",
    "SAMPLE_HELD": "A sample that the laws need is NaN, so the one before it was used.",
    "NO_SAMPLE": "A sample that the laws need has never come, or has been NaN for too long.",
    "BAD_INPUT": "An input is infinite, or a quaternion is far from unit length.",
    "BAD_TIME": "The time is not finite, is over 1e10 s, or is earlier than the last one.",
    "TABLES_ENDED": "The time is outside the tables of the orbit and the field: load new ones.",
    "NOT_FINITE": "A law gave a number that is not finite: check its gains, and initialise again.",
}
STAGES = ("controller", "steering", "estimator")  # those that publish signals


class Inputs(NamedTuple):
    """The fields of `attitude_inputs`. A single number is an array of one."""

    time: Array
    attitude: Array
    rate: Array
    magnetic_field: Array
    sun: Array
    wheel_speed: Array
    gimbal_angle: Array
    gimbal_rate: Array
    reference_attitude: Array
    reference_rate: Array
    reference_acceleration: Array
    use_applied: Array
    applied_thruster_torque: Array
    applied_dipole: Array
    applied_wheel_torque: Array
    applied_gimbal_rate: Array


class Outputs(NamedTuple):
    """The fields of `attitude_outputs`."""

    thruster_torque: Array
    dipole: Array
    wheel_torque: Array
    gimbal_rate: Array
    reference_attitude: Array
    reference_rate: Array
    reference_acceleration: Array
    controller_signals: Array
    steering_signals: Array
    estimator_signals: Array


SINGLE = ("time", "use_applied")  # these are not arrays in C
INPUT_TEXTS = {
    "time": "s since the scenario's t = 0, which is the orbit's epoch. It must never go back.",
    "attitude": "Unit quaternion w, x, y, z (Hamilton) that rotates body vectors into the inertial "
    "frame. Zeros, like NaN, are no sample.",
    "rate": "rad/s, of the body relative to inertial space, in body axes.",
    "magnetic_field": "T, in body axes. Zeros without a magnetometer.",
    "sun": "Unit vector to the Sun, in body axes. Zeros while it is not seen.",
    "wheel_speed": "rad/s, of each wheel about its spin axis, relative to its mount.",
    "gimbal_angle": "rad, of each gimbal about its axis.",
    "gimbal_rate": "rad/s, of each gimbal about its axis. If it is not measured, leave zeros or "
    "NaN, and the last command stands in.",
    "reference_attitude": "A commanded attitude, in the form of `attitude`, to follow in place of "
    "the scenario's guidance. Zeros follow the guidance, and NaN keeps the last choice.",
    "reference_rate": "rad/s, of the commanded reference, in its own axes.",
    "reference_acceleration": "rad/s², of the commanded reference, in its own axes.",
    "use_applied": "1 if the fields below say what the actuators did in the last period. With 0, "
    "they are taken to have done as they were told.",
    "applied_thruster_torque": "N m, on the body, in body axes.",
    "applied_dipole": "A m², in body axes.",
    "applied_wheel_torque": "N m, on each wheel about its spin axis.",
    "applied_gimbal_rate": "rad/s, the command that each gimbal's servo followed.",
}
OUTPUT_TEXTS = {
    "thruster_torque": "N m, on the body, in body axes.",
    "dipole": "A m², of the magnetic torquers, in body axes.",
    "wheel_torque": "N m, on each wheel about its spin axis. The body feels the opposite.",
    "gimbal_rate": "rad/s, of each gimbal about its axis.",
    "reference_attitude": "The attitude that is being followed: w, x, y, z, body to inertial.",
    "reference_rate": "rad/s, of the reference, in its own axes.",
    "reference_acceleration": "rad/s², of the reference, in its own axes.",
} | {f"{stage}_signals": f"Telemetry: see `attitude_{stage}_signal`." for stage in STAGES}


class Interface(NamedTuple):
    """The shape of one build. A field that this spacecraft does not have is left out."""

    period: float
    inputs: dict[str, int]  # the number of doubles in each field, in the order of the struct
    outputs: dict[str, int]

    def views(self, inputs: Array, outputs: Array) -> tuple[Inputs, Outputs]:
        """The fields of two arrays that are laid out like the structs."""
        return (
            Inputs(*_split(inputs, self.inputs, Inputs._fields)),
            Outputs(*_split(outputs, self.outputs, Outputs._fields)),
        )


def _split(numbers: Array, sizes: dict[str, int], names: tuple[str, ...]) -> list[Array]:
    parts, start = dict.fromkeys(names, numbers[:0]), 0
    for name, size in sizes.items():
        parts[name], start = numbers[start : start + size], start + size
    return [parts[name] for name in names]


def status_text(status: int) -> str:
    """A status of `attitude_step` by its name, with its meaning."""
    names = list(STATUSES)
    if not 0 <= status < len(names):
        return f"the unknown status {status}"
    return f"ATTITUDE_{names[status]}: {STATUSES[names[status]]}"


def channels_of(plan: FlightPlan) -> dict[str, tuple[Channel, ...]]:
    """What each stage publishes."""
    stages = {name: getattr(plan.stages, name) for name in STAGES}
    return {name: stage.channels if stage else () for name, stage in stages.items()}


def interface_of(plan: FlightPlan) -> Interface:
    """The inputs and outputs that this flight software has."""
    actuators = plan.vehicle.actuators
    wheels, gimbals = map(len, actuators.joints()[:2])
    command = {
        "thruster_torque": 3 * bool(actuators.thrusters),
        "dipole": 3 * bool(actuators.torquers),
        "wheel_torque": wheels,
        "gimbal_rate": gimbals,
    }
    reference = {"reference_attitude": 4, "reference_rate": 3, "reference_acceleration": 3}
    inputs = {"time": 1, "attitude": 4, "rate": 3, "magnetic_field": 3, "sun": 3}
    inputs |= {"wheel_speed": wheels, "gimbal_angle": gimbals, "gimbal_rate": gimbals} | reference
    if any(stage and "applied" in stage.reads for stage in plan.stages):
        inputs |= {"use_applied": 1} | {f"applied_{name}": size for name, size in command.items()}
    outputs = command | reference
    for stage, channels in channels_of(plan).items():
        outputs[f"{stage}_signals"] = sum(len(channel.columns) for channel in channels)
    present = [{name: size for name, size in each.items() if size} for each in (inputs, outputs)]
    return Interface(plan.vehicle.period, *present)
