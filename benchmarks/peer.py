"""Basilisk's loops with wheels and with VSCMGs, built from the same scenarios as ours."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.fswAlgorithms import (
    attTrackingError,
    inertial3D,
    mrpFeedback,
    rwMotorTorque,
    vscmgGimbalRateServo,
    vscmgVelocitySteering,
)
from Basilisk.simulation import (
    reactionWheelStateEffector,
    simpleNav,
    spacecraft,
    vscmgStateEffector,
)
from Basilisk.utilities import SimulationBaseClass, macros, simIncludeRW

from attitude_control.math.quaternion import to_mrp
from attitude_control.math.vector import vec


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
    law.K, law.P, law.Ki = scenario.flight.controller.k, scenario.flight.controller.p, -1.0
    navigation.scStateInMsg.subscribeTo(body.scStateOutMsg)
    error.attNavInMsg.subscribeTo(navigation.attOutMsg)
    error.attRefInMsg.subscribeTo(reference.attRefOutMsg)
    law.guidInMsg.subscribeTo(error.attGuidOutMsg)
    law.vehConfigInMsg.subscribeTo(described)
    return [navigation, reference, error, law], described


def hub(scenario: Any, inertia: Any) -> Any:
    """A body of this inertia, in the scenario's first state."""
    body = spacecraft.Spacecraft()
    body.hub.mHub, body.hub.IHubPntBc_B = 750.0, np.array(inertia).tolist()
    body.hub.sigma_BNInit = [[part] for part in to_mrp(scenario.spacecraft.attitude.quat())]
    body.hub.omega_BN_BInit = [[part] for part in scenario.spacecraft.rate]
    return body


class WheelLoop(NamedTuple):
    """The modules and messages of a spacecraft with wheels under MRP feedback."""

    body: Any
    wheels: Any
    flight: list[Any]  # navigation, reference, tracking error and law
    steering: Any
    recorded: dict[str, Any]
    vehicle: Any
    geometry: Any
    factory: Any


def three_wheels(scenario: Any) -> Run:
    """With perfect navigation."""
    loop = wheel_loop(scenario)
    modules = [loop.wheels, loop.body, *loop.flight, loop.steering]
    return prepare(scenario, modules, loop.recorded, loop)


def wheel_loop(scenario: Any) -> WheelLoop:
    """Basilisk counts the wheels' spin inertia as part of the hub's; we do not."""
    wheels = scenario.actuators.wheels
    axes = np.array(wheels.axes)
    body = hub(scenario, scenario.spacecraft.inertia + wheels.spin_inertia * axes.T @ axes)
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
    if scenario.flight.controller.inertia:  # the wheels' momentum is then fed forward
        flight[-1].controlLawType = 1  # which cancels ω × H, as ours does
        flight[-1].rwParamsInMsg.subscribeTo(geometry)
        flight[-1].rwSpeedsInMsg.subscribeTo(effector.rwSpeedOutMsg)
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
    return WheelLoop(body, effector, flight, steering, recorded, described, geometry, factory)


def vscmg_spacecraft(scenario: Any) -> tuple[Any, Any, list[Any]]:
    """The body, its effector and the balanced units in it, whose mass is at the body's centre."""
    cmgs, body = scenario.actuators.vscmgs, hub(scenario, scenario.spacecraft.inertia)
    effector, joints, units = vscmgStateEffector.VSCMGStateEffector(), cmgs.joints(), []
    for i, wheel in enumerate(cmgs.wheels()):
        unit = messaging.VSCMGConfigMsgPayload()
        unit.VSCMGModel = vscmgStateEffector.vscmgBalancedWheels
        unit.gsHat0_B, unit.gtHat0_B, unit.ggHat_B = map(list, wheel.axes(0.0))
        unit.rGB_B, unit.rGcG_G, unit.massW, unit.massG = [0.0] * 3, [0.0] * 3, 6.0, 6.0
        unit.IW1 = wheel.spin_inertia
        unit.IW2 = unit.IW3 = cmgs.transverse_inertia
        unit.IG1, unit.IG2, unit.IG3 = vec(cmgs.gimbal_inertia)
        unit.Omega, unit.gamma = joints.wheel_speed[i], joints.gimbal_angle[i]
        effector.AddVSCMG(unit)
        units.append(unit)
    body.addStateEffector(effector)
    return body, effector, units


def vscmg_geometry(units: list[Any]) -> Any:
    """The message that tells flight software of the units."""
    told = messaging.VSCMGArrayConfigMsgPayload()
    told.numVSCMG = len(units)
    told.Gs0Matrix_B = np.ravel([unit.gsHat0_B for unit in units]).tolist()
    told.Gt0Matrix_B = np.ravel([unit.gtHat0_B for unit in units]).tolist()
    told.GgMatrix_B = np.ravel([unit.ggHat_B for unit in units]).tolist()
    told.JsList = [unit.IW1 + unit.IG1 for unit in units]
    told.JtList = [unit.IW2 + unit.IG2 for unit in units]
    told.JgList = [unit.IW3 + unit.IG3 for unit in units]
    told.IwsList = [unit.IW1 for unit in units]
    told.Omega0List = [unit.Omega for unit in units]
    told.gamma0List = [unit.gamma for unit in units]
    return messaging.VSCMGArrayConfigMsg().write(told)


def four_vscmgs(scenario: Any) -> Run:
    """Weighted steering and a rate servo on each gimbal, in one Runge-Kutta step a period."""
    body, effector, units = vscmg_spacecraft(scenario)
    geometry, (flight, described) = vscmg_geometry(units), mrp_law(scenario, body)
    navigation, _, error, law = flight

    steering, ours = vscmgVelocitySteering.VscmgVelocitySteering(), scenario.flight.steering
    condition = np.linalg.cond([np.ravel(unit.gtHat0_B) * unit.Omega for unit in units])
    steering.setW0_s([1.0] * len(units))
    steering.setW_g([ours.w1 * math.exp(-ours.w2 * condition)] * len(units))  # as ours start
    steering.vscmgParamsInMsg.subscribeTo(geometry)
    steering.vehControlInMsg.subscribeTo(law.cmdTorqueOutMsg)
    steering.attNavInMsg.subscribeTo(navigation.attOutMsg)
    steering.attGuideInMsg.subscribeTo(error.attGuidOutMsg)
    steering.speedsInMsg.subscribeTo(effector.speedOutMsg)

    servo, lag = vscmgGimbalRateServo.VscmgGimbalRateServo(), scenario.actuators.vscmgs.gimbal_lag
    servo.setK_gammaDot(-math.expm1(-scenario.period / lag) / scenario.period)  # our lag, sampled
    servo.vsmcgParamsInMsg.subscribeTo(geometry)
    servo.vscmgRefStatesInMsg.subscribeTo(steering.vscmgRefStatesOutMsg)
    servo.attInMsg.subscribeTo(navigation.attOutMsg)
    servo.speedsInMsg.subscribeTo(effector.speedOutMsg)
    effector.cmdsInMsg.subscribeTo(servo.cmdsOutMsg)
    recorded = {
        "state": body.scStateOutMsg,
        "error": error.attGuidOutMsg,
        "speeds": effector.speedOutMsg,
        "torques": servo.cmdsOutMsg,
    }
    modules = [body, *flight, steering, servo, effector]
    return prepare(scenario, modules, recorded, (units, geometry, described))
