"""Plans a short move of one joint, and judges from the gyro whether it agrees with the scenario."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from attitude_control.drivers.base import Joint
from attitude_control.drivers.group import index_of
from attitude_control.kernel import Array
from attitude_control.settings.units import ANGLE, DEG, RATE, SPEED
from attitude_control.signals import Joints
from attitude_lab.scenario.model import Scenario

BODY_RATE = 5 * DEG  # that a wheel is to give the table
GIMBAL_TRAVEL = 15 * DEG
EFFORT_SHARE, RANGE_SHARE = 0.5, 0.25  # of the limits of torque and rate; of speed and angle
LONGEST_PULSE, REST = 1.5, 0.3  # s
FEWEST_PERIODS = 8

WIDEST_ANGLE = 25 * DEG  # between the gyro's answer and the expected one
SIZE_FACTOR = 2.0
LEAST_SHARE = 0.15  # of a planned motion, below which it counts as none
SIGMAS = 5.0


class JogPlan(NamedTuple):
    """A jog: rest, a pulse, rest, the opposite pulse, and rest."""

    joint: str
    effort: float  # a wheel's torque or a gimbal's rate
    pulse: float  # s
    travel: float  # the change of the wheel's speed or the gimbal's angle that a pulse should give
    spin_torques: list[float]  # for each wheel: a gimbal's is spun up before, and down after
    spin: float  # s
    rest: float = REST

    @property
    def duration(self) -> float:
        """Of the whole jog."""
        return 2 * self.spin + 2 * self.pulse + 3 * self.rest


def plan_jog(
    scenario: Scenario, name: str, limits: Mapping[str, Joint], max_rate: float
) -> JogPlan:
    """A jog that the gyro can see, well within the limits of the joint and of the body."""
    cluster, index, period = scenario.vehicle.actuators.cluster(), index_of(name), scenario.period
    start = scenario.vehicle.actuators.joints()
    compliance = np.linalg.norm(np.linalg.inv(_inertia(scenario)), 2)
    momentum = min(BODY_RATE, RANGE_SHARE * max_rate) / compliance

    def pulse(travel: float, fastest: float) -> tuple[float, float]:
        """The size and the length of a pulse of whole periods."""
        periods = max(math.ceil(min(travel / fastest, LONGEST_PULSE) / period), FEWEST_PERIODS)
        return min(fastest, travel / (periods * period)), periods * period

    def wheel_pulse(i: int) -> tuple[float, float]:
        wheel, own = cluster.wheel(i), limits[f"wheel_{i + 1}"]
        storable = wheel.spin_inertia * min(wheel.max_speed, own.max_speed or math.inf)
        strongest = min(wheel.max_torque, own.max_torque or math.inf)
        return pulse(float(min(momentum, RANGE_SHARE * storable)), float(EFFORT_SHARE * strongest))

    torques, rest = [0.0] * len(cluster.wheels), max(REST, FEWEST_PERIODS * period)
    if name.startswith("wheel"):
        torque, seconds = wheel_pulse(index)
        travel = torque * seconds / float(cluster.wheel(index).spin_inertia)
        return JogPlan(name, torque, seconds, travel, torques, 0.0, rest)
    gimbal, own = cluster.gimbal(index), limits[name]
    reach = min(GIMBAL_TRAVEL, RANGE_SHARE * min(gimbal.max_angle, own.max_angle or math.inf))
    fastest = EFFORT_SHARE * min(gimbal.max_rate, own.max_speed or math.inf)
    rate, seconds = pulse(float(reach), float(fastest))
    carried = {i: wheel_pulse(i) for i in range(len(torques)) if cluster.wheel(i).gimbal == index}
    spin = max(length for _, length in carried.values())
    for i, (torque, length) in carried.items():
        torques[i] = math.copysign(torque * length / spin, start.wheel_speed[i])
    return JogPlan(name, rate, seconds, rate * seconds, torques, spin, rest)


def judge_jog(scenario: Scenario, plan: JogPlan, log: Mapping[str, Any]) -> dict[str, Any]:
    """Compare the body's rate with what the joints' measured motion gives by the scenario.

    `log` has the `sign` of the first pulse, and for each sample `time`, `rate`, `wheel_speed` and
    `gimbal_angle`.
    """
    time, rate, speeds, angles = (
        np.array(log[key]) for key in ("time", "rate", "wheel_speed", "gimbal_angle")
    )
    is_wheel, cluster = plan.joint.startswith("wheel"), scenario.vehicle.actuators.cluster()
    state = (speeds if is_wheel else angles)[:, index_of(plan.joint)]
    # Out and back, from 0 to 1 and to 0 again. A steady drift of the table is fitted beside it.
    corners = plan.spin + np.cumsum([plan.rest, plan.pulse, plan.rest, plan.pulse])
    shape = np.interp(time, corners, [0, 1, 1, 0])
    used = (time >= plan.spin + plan.rest / 2) & (time <= plan.duration - plan.spin)
    design = np.column_stack([shape, np.ones_like(time), time])[used]
    momenta = [
        cluster.momentum(Joints(speed, angle, np.zeros_like(angle)))
        for speed, angle in zip(speeds, angles, strict=True)
    ]
    predicted = -np.array(momenta) @ np.linalg.inv(_inertia(scenario))
    moved, expected, measured = (
        np.linalg.pinv(design)[0] @ y[used] for y in (state, predicted, rate)
    )
    noise = np.diff(rate[used], 2, axis=0).std() / math.sqrt(6)  # white noise, whatever the motion
    sigma = float(noise * np.linalg.norm(np.linalg.pinv(design)[0]))
    commanded = log["sign"] * plan.travel
    verdict, advice = _verdict(plan.joint, moved / commanded, expected, measured, sigma)
    return {
        "joint": plan.joint,
        "agrees": verdict == "agrees",
        "verdict": verdict,
        "advice": advice,
        "commanded": commanded,
        "moved": float(moved),
        "expected_rate": expected.tolist(),
        "measured_rate": measured.tolist(),
        "rate_sigma": sigma,
    }


def _verdict(
    joint: str, share: float, expected: Array, measured: Array, sigma: float
) -> tuple[str, str]:
    """`share` is the joint's motion over the commanded one."""
    if abs(share) < LEAST_SHARE:
        return "did not move", "check its power, its `id`, and that it turns freely"
    if share < 0:
        return "encoder reversed", "the encoder counts against the motor: calibrate the device"
    wanted, found = float(np.linalg.norm(expected)), float(np.linalg.norm(measured))
    if wanted < SIGMAS * sigma:
        more = "" if joint.startswith("wheel") else ", and that the gimbal's wheel spins"
        return "too weak", f"the gyro's noise hides so small an answer: check the limits{more}"
    if found < max(LEAST_SHARE * wanted, 0.6 * SIGMAS * sigma):
        return "no answer", "the gyro saw nothing: let the table float, and check `sensors.imu`"
    angle = math.acos(np.clip(expected @ measured / (wanted * found), -1, 1))
    imu = "if the gyro's own signs are right"
    if angle > math.pi - WIDEST_ANGLE:
        imu += "" if joint.startswith("wheel") else " and its wheel's jog agrees"
        return "reversed", f"{imu}, change the sign of the `direction` of {joint}"
    if angle > WIDEST_ANGLE:
        keys = "the joints' `id`, the gimbals' `zero`, the IMU's `mounting` and the scenario's axes"
        return "wrong axis", f"the answer is {angle / DEG:.0f}° from the expected one: check {keys}"
    if not 1 / SIZE_FACTOR < found / wanted < SIZE_FACTOR:
        keys = "`gear_ratio`, and the scenario's `spin_inertia` and `inertia`"
        return "wrong size", f"the answer is {found / wanted:.2g} times the expected: check {keys}"
    if not 1 / SIZE_FACTOR < share < SIZE_FACTOR:
        keys = "the motor's torque constant, " if joint.startswith("wheel") else ""
        cause = f"it moved {share:.2g} times as far as commanded"
        return "wrong size", f"{cause}: check {keys}`gear_ratio`, and that it turns freely"
    return "agrees", ""


def describe_jog(result: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The figures of a jog, for people."""
    is_wheel = result["joint"].startswith("wheel")
    show, what = (SPEED.show, "speed") if is_wheel else (ANGLE.show, "angle")

    def vector(rate: list[float]) -> str:
        return f"[{', '.join(f'{part / DEG:+.2f}' for part in rate)}] deg/s"

    return [
        (f"commanded {what}", show(result["commanded"])),
        (f"measured {what}", show(result["moved"])),
        ("expected body rate", vector(result["expected_rate"])),
        ("gyro", f"{vector(result['measured_rate'])} ± {RATE.show(result['rate_sigma'])}"),
    ]


def _inertia(scenario: Scenario) -> Array:
    actuators = scenario.vehicle.actuators
    carried = actuators.cluster().carried_inertia(actuators.joints())
    return np.array(scenario.spacecraft.body_inertia() + carried)
