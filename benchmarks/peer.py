"""The three-wheel loop in Basilisk, built from the same scenario as ours."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.fswAlgorithms import attTrackingError, inertial3D, mrpFeedback, rwMotorTorque
from Basilisk.simulation import reactionWheelStateEffector, simpleNav, spacecraft
from Basilisk.utilities import SimulationBaseClass, macros, simIncludeRW

from attitude_control.math.quaternion import to_mrp


@dataclass
class Run:
    """A Basilisk simulation that is ready to go, and its recorders."""

    simulation: Any
    recorders: dict[str, Any]
    kept_alive: Any

    def fly(self) -> None:
        """Run to the end."""
        self.simulation.ExecuteSimulation()


def prepare(scenario: Any, modules: list[Any], recorded: dict[str, Any], kept_alive: Any) -> Run:
    """Put the modules in one task, in this order, and record each message at every step."""
    simulation = SimulationBaseClass.SimBaseClass()
    task = simulation.CreateNewTask("loop", macros.sec2nano(scenario.period))
    simulation.CreateNewProcess("process").addTask(task)
    recorders = {name: message.recorder() for name, message in recorded.items()}
    for module in [*modules, *recorders.values()]:
        simulation.AddModelToTask("loop", module)
    simulation.InitializeSimulation()
    simulation.ConfigureStopTime(macros.sec2nano(scenario.duration))
    return Run(simulation, recorders, kept_alive)


def mrp_law(scenario: Any, body: Any) -> tuple[list[Any], Any]:
    """Perfect navigation, a hold at the identity and MRP feedback, with the law last."""
    navigation, reference = simpleNav.SimpleNav(), inertial3D.inertial3D()
    error, law = attTrackingError.attTrackingError(), mrpFeedback.mrpFeedback()
    vehicle = messaging.VehicleConfigMsgPayload()
    vehicle.ISCPntB_B = np.ravel(body.hub.IHubPntBc_B).tolist()
    described = messaging.VehicleConfigMsg().write(vehicle)
    reference.sigma_R0N = [0.0, 0.0, 0.0]
    law.K, law.P, law.Ki = scenario.law.k, scenario.law.p, -1.0
    navigation.scStateInMsg.subscribeTo(body.scStateOutMsg)
    error.attNavInMsg.subscribeTo(navigation.attOutMsg)
    error.attRefInMsg.subscribeTo(reference.attRefOutMsg)
    law.guidInMsg.subscribeTo(error.attGuidOutMsg)
    law.vehConfigInMsg.subscribeTo(described)
    return [navigation, reference, error, law], described


def three_wheels(scenario: Any) -> Run:
    """Basilisk counts the wheels' spin inertia as part of the hub's; we do not."""
    wheels, body = scenario.actuators.wheels, spacecraft.Spacecraft()
    axes = np.array(wheels.axes)
    inertia = np.array(scenario.spacecraft.inertia) + wheels.spin_inertia * axes.T @ axes
    body.hub.mHub, body.hub.IHubPntBc_B = 750.0, inertia.tolist()
    body.hub.sigma_BNInit = [[part] for part in to_mrp(scenario.spacecraft.attitude.quat())]
    body.hub.omega_BN_BInit = [[part] for part in scenario.spacecraft.rate]

    factory, effector = (
        simIncludeRW.rwFactory(),
        reactionWheelStateEffector.ReactionWheelStateEffector(),
    )
    for axis, speed in zip(wheels.axes, wheels.speed, strict=True):
        factory.create(
            "custom",
            list(axis),
            Js=wheels.spin_inertia,
            Omega=speed / macros.RPM,
            useMaxTorque=False,
        )
    factory.addToSpacecraft("wheels", effector, body)
    geometry = factory.getConfigMessage()

    flight, described = mrp_law(scenario, body)
    steering = rwMotorTorque.rwMotorTorque()
    steering.controlAxes_B = np.eye(3).ravel().tolist()
    steering.vehControlInMsg.subscribeTo(flight[-1].cmdTorqueOutMsg)
    steering.rwParamsInMsg.subscribeTo(geometry)
    effector.rwMotorCmdInMsg.subscribeTo(steering.rwMotorTorqueOutMsg)
    recorded = {
        "state": body.scStateOutMsg,
        "error": flight[-2].attGuidOutMsg,
        "speeds": effector.rwSpeedOutMsg,
        "torques": steering.rwMotorTorqueOutMsg,
    }
    modules = [effector, body, *flight, steering]
    return prepare(scenario, modules, recorded, (factory, geometry, described))
