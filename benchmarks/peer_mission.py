"""Basilisk's whole mission: orbit, field, noisy sensors, a Kalman filter and momentum dumping.

Its field is its World Magnetic Model, given our IGRF coefficients to degree 12. Its filter is the
unscented one that it ships for a star tracker. It integrates the orbit, which we do not.
"""

import tempfile
from datetime import datetime
from functools import cache
from typing import Any

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.fswAlgorithms import inertialUKF, mtbMomentumManagement, stComm, tamComm
from Basilisk.simulation import (
    GravityGradientEffector,
    MtbEffector,
    imuSensor,
    magneticFieldWMM,
    magnetometer,
    starTracker,
)
from Basilisk.utilities import simIncludeGravBody
from ppigrf.ppigrf import read_shc

from benchmarks.peer import Run, prepare, wheel_loop

DUMPING_GAIN = 0.003  # 1/s
EPOCH = datetime(2025, 1, 1)


def mission(scenario: Any) -> Run:
    """The wheel loop, with the filter in place of perfect navigation and dumping behind the law."""
    loop = wheel_loop(scenario)
    _, reference, error, law = loop.flight
    planets, gradient, field = _environment(scenario, loop.body)
    gyro, tracker, compass = _sensors(scenario, loop.body, field)
    tracker_reader, compass_reader = stComm.stComm(), tamComm.tamComm()
    tracker_reader.dcm_BP = compass_reader.dcm_BS = np.eye(3).ravel().tolist()
    tracker_reader.stSensorInMsg.subscribeTo(tracker.sensorOutMsg)
    compass_reader.tamInMsg.subscribeTo(compass.tamDataOutMsg)
    kalman, no_gyro_buffer = _filter(scenario, loop, tracker_reader)
    error.attNavInMsg.subscribeTo(kalman.navStateOutMsg)
    dumping, coils, limits = _dumping(scenario, loop, field, compass_reader)

    modules = [loop.wheels, coils, loop.body, gradient, field, gyro, tracker, compass]
    modules += [tracker_reader, compass_reader, kalman, reference, error, law, loop.steering]
    recorded = loop.recorded | {"estimate": kalman.navStateOutMsg, "dipole": dumping.mtbCmdOutMsg}
    # These are read once before their modules first write them, which Basilisk would report.
    tracker_reader.stAttOutMsg.write(messaging.STAttMsgPayload())
    kalman.navStateOutMsg.write(messaging.NavAttMsgPayload())
    return prepare(scenario, [*modules, dumping], recorded, (loop, planets, no_gyro_buffer, limits))


def _environment(scenario: Any, body: Any) -> tuple[Any, Any, Any]:
    planets = simIncludeGravBody.gravBodyFactory()
    earth = planets.createEarth()
    earth.isCentralBody = True
    planets.addBodiesTo(body)
    start = scenario.orbit.build().position(0.0)
    body.hub.r_CN_NInit, body.hub.v_CN_NInit = list(start.value), list(start.rate)
    gradient = GravityGradientEffector.GravityGradientEffector()
    gradient.addPlanetName(earth.planetName)
    body.addDynamicEffector(gradient)
    field = magneticFieldWMM.MagneticFieldWMM()
    field.configureWMMFile(_coefficients().name)
    field.epochDateFractionalYear = float(EPOCH.year)
    field.addSpacecraftToModel(body.scStateOutMsg)
    return planets, gradient, field


@cache
def _coefficients() -> Any:
    """A temporary file in the form that Basilisk would otherwise download."""
    g, h = (table.loc[EPOCH] for table in read_shc())
    rows = [f"{n} {m} {g[n, m]} {h[n, m]} 0.0 0.0" for n, m in g.index if n <= 12]
    file = tempfile.NamedTemporaryFile("w", suffix=".COF")  # noqa: SIM115 (it lasts until exit)
    print(
        f"{EPOCH.year}.0 IGRF 01/01/{EPOCH.year}", *rows, "9" * 48, sep="\n", file=file, flush=True
    )
    return file


def _sensors(scenario: Any, body: Any, field: Any) -> tuple[Any, Any, Any]:
    ours = scenario.sensors
    gyro, tracker = imuSensor.ImuSensor(), starTracker.StarTracker()
    gyro.PMatrixGyro = (np.eye(3) * ours.gyro.noise).tolist()
    gyro.setAMatrixGyro(np.zeros((3, 3)))  # white noise, and no random walk
    tracker.PMatrix = (np.eye(3) * ours.star_tracker.noise).tolist()
    tracker.setAMatrix(np.zeros((3, 3)))
    compass = magnetometer.Magnetometer()
    compass.senNoiseStd = [ours.magnetometer.noise] * 3
    compass.setAMatrix(np.zeros((3, 3)))
    for port in (gyro.scStateInMsg, tracker.scStateInMsg, compass.stateInMsg):
        port.subscribeTo(body.scStateOutMsg)
    compass.magInMsg.subscribeTo(field.envOutMsgs[0])
    return gyro, tracker, compass


def _filter(scenario: Any, loop: Any, tracker: Any) -> tuple[Any, Any]:
    kalman, tracked = inertialUKF.inertialUKF(), inertialUKF.STMessage()
    kalman.alpha, kalman.beta, kalman.kappa, kalman.switchMag = 0.02, 2.0, 0.0, 1.2
    kalman.stateInit = [*np.ravel(loop.body.hub.sigma_BNInit), 0.0, 0.0, 0.0]
    kalman.covarInit = np.diag([1e-2] * 3 + [1e-3] * 3).ravel().tolist()
    kalman.qNoise = np.diag([1e-10] * 3 + [1e-9] * 3).ravel().tolist()
    tracked.noise = (np.eye(3) * (scenario.sensors.star_tracker.noise / 4) ** 2).ravel().tolist()
    kalman.STDatasStruct.STMessages, kalman.STDatasStruct.numST = [tracked], 1
    kalman.STDatasStruct.STMessages[0].stInMsg.subscribeTo(tracker.stAttOutMsg)
    empty = messaging.AccDataMsg().write(messaging.AccDataMsgPayload())
    kalman.gyrBuffInMsg.subscribeTo(empty)
    kalman.massPropsInMsg.subscribeTo(loop.vehicle)
    kalman.rwParamsInMsg.subscribeTo(loop.geometry)
    kalman.rwSpeedsInMsg.subscribeTo(loop.wheels.rwSpeedOutMsg)
    return kalman, empty


def _dumping(scenario: Any, loop: Any, field: Any, compass: Any) -> tuple[Any, Any, Any]:
    told = messaging.MTBArrayConfigMsgPayload()
    told.numMTB, told.GtMatrix_B = 3, np.eye(3).ravel().tolist()
    told.maxMtbDipoles = list(scenario.actuators.torquers.limit())
    limits = messaging.MTBArrayConfigMsg().write(told)
    dumping, coils = mtbMomentumManagement.mtbMomentumManagement(), MtbEffector.MtbEffector()
    dumping.cGain = DUMPING_GAIN
    dumping.rwParamsInMsg.subscribeTo(loop.geometry)
    dumping.mtbParamsInMsg.subscribeTo(limits)
    dumping.tamSensorBodyInMsg.subscribeTo(compass.tamOutMsg)
    dumping.rwSpeedsInMsg.subscribeTo(loop.wheels.rwSpeedOutMsg)
    dumping.rwMotorTorqueInMsg.subscribeTo(loop.steering.rwMotorTorqueOutMsg)
    loop.wheels.rwMotorCmdInMsg.subscribeTo(dumping.rwMotorTorqueOutMsg)
    coils.mtbCmdInMsg.subscribeTo(dumping.mtbCmdOutMsg)
    coils.mtbParamsInMsg.subscribeTo(limits)
    coils.magInMsg.subscribeTo(field.envOutMsgs[0])
    loop.body.addDynamicEffector(coils)
    return dumping, coils, limits
