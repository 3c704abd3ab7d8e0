"""The open-loop motion of a VSCMG pyramid beside Basilisk's.

Basilisk's units take motor torques, and ours take gimbal rates and wheel accelerations. So Basilisk
flies under constant torques, and our plant is given the commands that meet its gimbal rates and
wheel speeds at each sample. The body's motion is each model's own. If the models are the same, what
differs is the motion between samples, which falls fourfold as the period is halved.
"""

import math
from typing import NamedTuple

import numpy as np
from Basilisk.architecture import messaging
from scipy.spatial.transform import Rotation

from attitude_control.signals import idle_command
from attitude_lab.scenario.model import load
from benchmarks import peer
from benchmarks.measure import show

CASE = {
    "duration": 10,
    "spacecraft": {
        "inertia": [[10, 0.4, -0.3], [0.4, 8, 0.2], [-0.3, 0.2, 5]],
        "attitude": {"mrp": [0.1, 0.2, -0.3]},
        "rate": [0.1, -0.2, 0.15],
    },
    "actuators": {
        "vscmgs": {
            "spin_inertia": 0.16,
            "transverse_inertia": 0.08,
            "gimbal_inertia": [0.1, 0.2, 0.3],
            "gimbal_lag": 0.5,
            "gimbal_angle": [0.3, -0.5, 1.0, 0.0],
            "speed": [15, 14, -16, 13],
        }
    },
}
WHEEL_TORQUES, GIMBAL_TORQUES = [0.1, -0.05, 0.08, -0.12], [0.05, -0.08, 0.03, 0.1]  # N m
PERIOD = 0.001


class Agreement(NamedTuple):
    """The largest of each over the run, in rad and rad/s."""

    body_turn: float
    gimbal_turn: float
    attitude_apart: float
    rate_apart: float


def main() -> None:
    """At two periods."""
    coarse, fine = compare(2 * PERIOD), compare(PERIOD)
    show("the body turns by up to", math.degrees(fine.body_turn), "deg")
    show("a gimbal turns by up to", math.degrees(fine.gimbal_turn), "deg")
    show("largest difference in attitude", fine.attitude_apart, "rad", most=1e-5)
    show("largest difference in rate", fine.rate_apart, "rad/s", most=1e-5)
    growth = coarse.attitude_apart / fine.attitude_apart
    show("its growth in attitude at twice the period", growth, least=3.5)


def compare(period: float) -> Agreement:
    """Fly Basilisk, and then our plant after it."""
    scenario = load(CASE, {"period": period})
    body, effector, units = peer.vscmg_spacecraft(scenario)
    torques = messaging.VSCMGArrayTorqueMsgPayload()
    torques.wheelTorque, torques.gimbalTorque = WHEEL_TORQUES, GIMBAL_TORQUES
    message = messaging.VSCMGArrayTorqueMsg().write(torques)
    effector.cmdsInMsg.subscribeTo(message)
    recorded = {"state": body.scStateOutMsg, "joints": effector.speedOutMsg}
    run = peer.prepare(scenario, [body, effector], recorded, (units, message))
    run.fly()
    state, joints = run.recorders["state"], run.recorders["joints"]
    speeds, gimbal_rates = joints.wheelSpeeds[:, : len(units)], joints.gimbalRates[:, : len(units)]

    plant, cmgs = scenario.plant(), CASE["actuators"]["vscmgs"]
    command, truths = idle_command(plant.joints), [plant.truth(0.0)]
    followed = -math.expm1(-period / cmgs["gimbal_lag"])  # of a step in rate, in one period
    for k in range(scenario.steps):
        command.wheel_torque[:] = cmgs["spin_inertia"] * (speeds[k + 1] - speeds[k]) / period
        change = gimbal_rates[k + 1] - gimbal_rates[k]
        command.gimbal_rate[:] = gimbal_rates[k] + change / followed
        plant.step(k * period, command)
        truths.append(plant.truth((k + 1) * period))

    ours = Rotation.from_quat([[*truth.attitude.v, truth.attitude.w] for truth in truths])
    theirs = Rotation.from_mrp(state.sigma_BN)
    return Agreement(
        (theirs[0].inv() * theirs).magnitude().max(),
        np.abs(joints.gimbalAngles - joints.gimbalAngles[0]).max(),
        (theirs.inv() * ours).magnitude().max(),
        np.linalg.norm([truth.rate for truth in truths] - state.omega_BN_B, axis=1).max(),
    )
