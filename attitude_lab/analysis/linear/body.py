"""The plant as a linear system about a reference, from the command to the motion.

Its state is the attitude error as a rotation vector, the rate, `Joints`, and each mode's η and η̇.
Limits, dead zones, dry friction and imbalance are left out: they have no small-signal gain.
"""

import math

import numpy as np

from attitude_control.kernel import Array
from attitude_control.math.quaternion import (
    IDENTITY,
    conjugate,
    from_rotation_vector,
    load_quat,
    rotate,
    store_quat,
    to_rotation_vector,
    unrotate,
)
from attitude_control.math.vector import ZERO, X, Y, Z, cross, dot, load, norm, store, vec
from attitude_control.models.actuators import cluster as tables
from attitude_control.models.actuators.bearings import VISCOUS
from attitude_control.signals import Command, Joints, Reference, idle_command
from attitude_lab.analysis.linear.differences import slope
from attitude_lab.scenario.model import Scenario
from attitude_lab.simulation.run import compiler
from plant_sim.assembly import PlantConfig, assemble
from plant_sim.dynamics import ATTITUDE, MOMENTUM, RATE, Instant, Plant
from plant_sim.faults import GIMBAL_STUCK, WHEEL_DEAD, fault_table
from plant_sim.imperfect import ImperfectPlant
from plant_sim.structure import ETA, PSI, START, SUM, TRIAL, couplings

TURN = 1e-6  # rad: each nudge is sized to turn the body by about this much in a period
SLOW_TURN = 5e-3  # rad/s, below which a change in the stored momentum makes next to no torque


def advance(plant: Plant | ImperfectPlant, time: float, command: Command) -> None:
    """Hold a command for one period. It can be compiled."""
    plant.step(time, command)


class SmoothPlant:
    """The scenario's plant without its limits and its delay, which can be set to any state."""

    def __init__(self, scenario: Scenario, joints: Joints) -> None:
        faults = {name: each for name, each in scenario.faults.items() if each.type != "wheel_drag"}
        config = PlantConfig(*(getattr(scenario, key) for key in PlantConfig._fields))
        plant = assemble(config._replace(command_delay=0.0, faults=faults))
        self.ideal = _unlimited(plant.ideal if isinstance(plant, ImperfectPlant) else plant)
        self.plant: Plant | ImperfectPlant = self.ideal
        if isinstance(plant, ImperfectPlant):
            flaws = np.zeros_like(plant.errors.wheels)
            flaws[:, VISCOUS] = plant.errors.wheels[:, VISCOUS]
            errors = plant.errors._replace(wheels=flaws, cluster=self.ideal.cluster)
            self.plant = plant._replace(ideal=self.ideal, errors=errors)
        self._scenario, self._joints = scenario, joints
        self._couplings = couplings(scenario.spacecraft.modes())
        self._sizes = [3, 3, *map(len, joints), len(self._couplings), len(self._couplings)]
        self._advance = advance
        if len(self._couplings):  # modes take many substeps, which is worth compiling for
            self._advance = compiler(print)[1](advance, self.plant, 0.0, idle_command(joints))
        # With the identity for its attitude, it gives the field and the Sun in inertial axes.
        self.sky = self.ideal._replace(motion=np.zeros_like(self.ideal.motion))
        store_quat(self.sky.motion, ATTITUDE, IDENTITY)

    def effect(self, goal: Reference, time: float) -> Array:
        """The torque on the body for a unit of each number in `Command`, as a column.

        It is that of the actuators as drawn, and zero for those that have failed.
        """
        cluster, joints = self._scenario.vehicle.actuators.cluster(), self._joints
        faults = fault_table(self._scenario.faults.values())
        field = unrotate(goal.attitude, self.sky.truth(time).magnetic_field)
        wheels, gimbals = [], [ZERO] * len(cluster.gimbals)
        for i in range(len(cluster.wheels)):
            wheel, speed = cluster.wheel(i), float(joints.wheel_speed[i])
            axes = wheel.axes_at(joints)
            wheels.append(ZERO if faults.holds(WHEEL_DEAD, i, time) else -axes.spin)
            if wheel.gimbal != tables.FIXED and not faults.holds(GIMBAL_STUCK, wheel.gimbal, time):
                gimbals[wheel.gimbal] -= wheel.gimbal_effect(axes, speed, goal.rate)
        return np.transpose(
            [X, Y, Z, *(cross(axis, field) for axis in (X, Y, Z)), *wheels, *gimbals]
        )

    def linearized(
        self, goal: Reference, time: float, command: Array, used: list[int]
    ) -> tuple[Array, Array]:
        """A and B, where B has a column for each number of the command that is `used`."""
        period, effect = self.ideal.period, self.effect(goal, time)
        flat = np.zeros(2 * len(self._couplings))
        state = np.concatenate([np.zeros(3), goal.rate, *self._joints, flat])
        held = np.zeros_like(command)
        held[3:6] = command[3:6]  # a steady dipole is a spring, as a compass needle is
        self._fix_substeps(self._set(state, goal, time))
        inertia = float(np.trace(self._scenario.spacecraft.inertia)) / 3
        spin, reach = self._wheel_inertias(), np.linalg.norm(self._couplings, axis=1)
        gimbals = np.full(len(self._joints.gimbal_angle), 10.0)
        scales = [[1.0] * 3, [1 / period] * 3, inertia / spin / period, gimbals, gimbals / period]
        steps = TURN * np.concatenate([*scales, reach, reach / period])

        def of_state(i: int) -> Array:
            def increment(nudge: float) -> Array:
                nudged = state + nudge * (np.arange(len(state)) == i)
                return self._step(nudged, held, goal, time) - nudged

            return slope(increment, [steps[i]])

        def of_command(i: int) -> Array:
            size = TURN * inertia / period**2 / (float(np.linalg.norm(effect[:, i])) or 1.0)
            if i >= len(command) - len(gimbals):
                size = min(size, 100 * TURN / period)
            unit = np.arange(len(command)) == i
            return slope(lambda nudge: self._step(state, held + nudge * unit, goal, time), [size])

        A = np.eye(len(state)) + np.transpose([of_state(i) for i in range(len(state))])
        B = np.reshape([of_command(i) for i in used], (-1, len(state))).T
        if len(gimbals) and (norm(goal.rate) < SLOW_TURN or np.abs(command).max() > 1e-9):
            # Gyroscopes wander in their null space, unseen by the body: freeze their geometry.
            frozen = slice(6, 6 + len(spin) + len(gimbals))
            A[frozen], A[:, frozen], B[frozen] = 0.0, 0.0, 0.0
        return A, B

    def _wheel_inertias(self) -> Array:
        return self.ideal.cluster.wheels[:, tables.SPIN_INERTIA]

    def _fix_substeps(self, now: Instant) -> None:
        """A number of substeps that changed with the nudge would look like a slope."""
        count, plant = self.ideal.substeps(now, ZERO), self.plant
        if isinstance(plant, ImperfectPlant):
            count = max(count, plant.vibration_steps())
        rule = self.ideal.steps._replace(automatic=False, least=count)
        self.plant = self.ideal = self.ideal._replace(steps=rule)
        if isinstance(plant, ImperfectPlant):
            self.plant = plant._replace(ideal=self.ideal, fastest_mode=0.0)

    def _set(self, state: Array, goal: Reference, time: float) -> Instant:
        turn, rate, *joints, eta, eta_rate = np.split(state, np.cumsum(self._sizes)[:-1])
        ideal, plant, attitude = (
            self.ideal,
            self.plant,
            goal.attitude @ from_rotation_vector(vec(turn)),
        )
        for part, values in zip(ideal.joints, joints, strict=True):
            part[:] = values
        ideal.applied.wheel_torque[:], ideal.applied.gimbal_rate[:] = 0.0, joints[2]
        for i, speed in enumerate(joints[0]):
            wheel = ideal.cluster.wheel(i)
            carried = 0.0 if wheel.speed_driven else dot(wheel.spin_axis, vec(rate))
            ideal.wheel_momentum[i] = wheel.spin_inertia * (speed + carried)
        now = plant.instant(time, 0.0)
        if isinstance(plant, ImperfectPlant):
            for stage in (START, TRIAL, SUM):
                plant.modes.state[:, stage + ETA] = eta
                plant.modes.state[:, stage + PSI] = eta_rate + self._couplings @ rate
            now = plant.with_modes(now)
        store_quat(ideal.motion, ATTITUDE, attitude)
        store(ideal.motion, MOMENTUM, rotate(attitude, now.inertia @ vec(rate) + now.stored))
        store(ideal.motion, RATE, vec(rate))
        return now

    def _step(self, state: Array, command: Array, goal: Reference, time: float) -> Array:
        self._set(state, goal, time)
        ideal, plant, ends = (
            self.ideal,
            self.plant,
            np.cumsum([*map(len, idle_command(self._joints))]),
        )
        self._advance(plant, time, Command(*np.split(command, ends[:-1])))
        target = goal.attitude @ from_rotation_vector(goal.rate * ideal.period)
        turn = to_rotation_vector(conjugate(target) @ load_quat(ideal.motion, ATTITUDE))
        rate, modes = load(ideal.motion, RATE), []
        if isinstance(plant, ImperfectPlant):
            eta, psi = plant.modes.state[:, START + ETA], plant.modes.state[:, START + PSI]
            modes = [eta, psi - self._couplings @ np.array(rate)]
        return np.concatenate([turn, rate, *ideal.joints, *modes])


def _unlimited(plant: Plant) -> Plant:
    wheels, gimbals = plant.cluster.wheels.copy(), plant.cluster.gimbals.copy()
    wheels[:, [tables.MAX_TORQUE, tables.MAX_SPEED]] = math.inf
    gimbals[:, [tables.MAX_ANGLE, tables.MAX_RATE, tables.MAX_ACCELERATION]] = math.inf
    free = vec(math.inf)
    return plant._replace(
        cluster=tables.Cluster(wheels, gimbals),
        thrusters=plant.thrusters._replace(limit=free, start=ZERO, stop=ZERO, on_off=False),
        coils=plant.coils._replace(limit=free),
    )
