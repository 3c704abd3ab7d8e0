"""Steering of variable-speed CMGs for torque, power and equal wheel speeds at once.

The unknowns are u = (γ̇, Ω̇). Equation numbers are those of Yoon and Tsiotras (2002).
"""

import math
from typing import NamedTuple

from attitude_control.gnc.steering.ipacs.avoidance import Avoidance
from attitude_control.gnc.steering.ipacs.losses import Losses
from attitude_control.gnc.steering.ipacs.solver import Solver, inner
from attitude_control.kernel import Constant, State, kernel, out_of_line
from attitude_control.math.matrix import NULL, eigenvalues, outer
from attitude_control.math.vector import Vec3, norm
from attitude_control.models.actuators.cluster import Cluster
from attitude_control.models.actuators.drives import limited_rate, limited_torque
from attitude_control.signals import Command, Joints, Observation

TORQUE_ROW, POWER_ROW, EQUALIZATION_ROW, ROWS = 0, 3, 4, 5  # of Q; torque has three
NO_EQUALIZATION, METHOD_1, METHOD_2 = 0, 1, 2
EQUAL_ENOUGH = 0.01  # rad/s of ‖Ω_e‖, under which the last row of (45) would be nearly zero
MOST_TURN = 0.5  # rad of gimbal in one period, beyond which (19) no longer describes the period
MOST_CONDITION = 1e6
ROUNDING = 1e-7  # the share of a task that may be lacking without a report
MOST_TRIALS = 12  # to meet the demand at the bus; one to three are usual
MOST_GAIN = 10.0  # times the drive's own: bounds a secant step where the bus hardly answers
MOST_DRAIN = 0.1  # the share of the store that losses may take in one period


class IpacsStatus(NamedTuple):
    """The signals, which are also the fields of `power/status`."""

    power: float  # at the bus
    demand: float
    energy: float
    speed_spread: float
    condition_number: float
    power_shortfall: float
    torque_shortfall: float
    equalization_shortfall: float


@kernel
def beyond_rounding(lacking: float, size: float) -> float:
    """What a task lacks, or zero if that is only rounding."""
    return lacking if abs(lacking) > ROUNDING * (size + 1e-3) else 0.0


@kernel
class IpacsLaw(NamedTuple):
    """Attitude comes first, then power, then equalization. What is not met is in `signals`."""

    cluster: Cluster
    losses: Losses
    avoidance: Avoidance
    period: float
    w1: float
    w2: float
    condition_cap: float
    equalization: int  # NO_EQUALIZATION, METHOD_1 or METHOD_2
    equalization_gain: float  # k₂ or k₃
    min_energy: float
    max_energy: float  # J, the most that the wheels may store
    senses: Constant  # ±1: the way each wheel turns
    solver: Solver
    signals: State

    def steer(self, now: Observation, torque: Vec3, command: Command) -> None:
        """Write the gimbal rates and the wheel torques I_ws Ω̇."""
        solver, count = self.solver, len(self.senses)
        condition = self.set_torque_rows(now, torque)
        # Uncapped, (41) freezes the gimbals in a singularity, which they then never leave.
        weight = self.w1 * math.exp(-self.w2 * min(condition, self.condition_cap))
        self.set_weights_and_bounds(now.joints, math.sqrt(weight))
        energy, demand = self.cluster.energy(now.joints), now.power_demand
        # What may go into the store in this period, and what may come out of it.
        most = max(0.0, (self.max_energy - energy) / self.period)
        floor = self.min_energy
        if self.avoidance.rate > 0.0:
            floor = max(floor, self.avoidance.least_energy(self.cluster, now.joints))
        least = min(0.0, (floor - energy) / self.period)
        if self.losses.present:
            power, unequalized = self.meet_at_bus(now, demand, least, most, command)
            if demand < 0.0 and power > 0.0:
                # A bus that needs power has none to give, so the losses eat into the reserve.
                least = -MOST_DRAIN * energy / self.period
                power, unequalized = self.meet_at_bus(now, 0.0, least, most, command)
            unmet_power = demand - power
        else:
            unequalized = self.solve(now.joints, max(min(demand, most), least), energy, command)
            power = self.wheel_power(now.joints, command)
            unmet_power = demand - inner(solver.rows[POWER_ROW], solver.solution)

        slowest, fastest = math.inf, -math.inf
        for i in range(count):
            slowest = min(slowest, now.joints.wheel_speed[i] * self.senses[i])
            fastest = max(fastest, now.joints.wheel_speed[i] * self.senses[i])
        unmet_torque = Vec3(solver.residual(0), solver.residual(1), solver.residual(2))
        status = IpacsStatus(
            power,
            demand,
            energy,
            fastest - slowest,
            condition,
            beyond_rounding(unmet_power, abs(demand) + energy * 1e-3),
            beyond_rounding(norm(unmet_torque), norm(torque) + 1.0),
            beyond_rounding(unequalized, 10.0),
        )
        for i in range(len(status)):
            self.signals[i] = status[i]

    @out_of_line
    def solve(self, joints: Joints, stored_power: float, energy: float, command: Command) -> float:
        """Write the command that stores this power. Gives the share of equalization not met."""
        solver, count = self.solver, len(self.senses)
        self.set_power_row(joints, stored_power, energy)
        solver.start()
        solver.meet(TORQUE_ROW, POWER_ROW)
        solver.meet(POWER_ROW, EQUALIZATION_ROW)
        unequalized = self.equalize(joints)
        for i in range(count):
            inertia = self.cluster.wheel(i).spin_inertia
            command.gimbal_rate[i] = solver.solution[i]
            command.wheel_torque[i] = inertia * solver.solution[count + i]
        return unequalized

    def wheel_power(self, joints: Joints, command: Command) -> float:
        """The mean rate at which a command changes the stored energy."""
        count, power = len(self.senses), 0.0
        for i in range(count):
            gained = self.solver.solution[count + i] * self.period
            power += command.wheel_torque[i] * (joints.wheel_speed[i] + 0.5 * gained)
        return power

    @out_of_line
    def meet_at_bus(
        self, now: Observation, demand: float, least: float, most: float, command: Command
    ) -> tuple[float, float]:
        """Find the stored power, within bounds, whose command takes the demand from the bus.

        The losses depend on how the wheels share the work, so this is a secant iteration round
        `solve`. Gives the power at the bus, and the share of equalization that is not met.
        """
        joints, losses, energy = now.joints, self.losses, self.cluster.energy(now.joints)
        stored = max(min(losses.stored_power(joints, demand), most), least)
        unequalized = self.solve(joints, stored, energy, command)
        power, gain = losses.bus_power(joints, now.rate, command), losses.gain(demand)
        for _ in range(MOST_TRIALS):
            trial = max(min(stored + (demand - power) * gain, most), least)
            if trial == stored or not beyond_rounding(demand - power, abs(demand) + energy * 1e-3):
                break
            left = self.solve(joints, trial, energy, command)
            reached = losses.bus_power(joints, now.rate, command)
            if (reached - power) * (trial - stored) <= 0.0:
                # A motor is at its limit, or more current would only heat the windings.
                return power, self.solve(joints, stored, energy, command)
            gain = min((trial - stored) / (reached - power), MOST_GAIN * losses.gain(-1.0))
            stored, power, unequalized = trial, reached, left
        return power, unequalized

    def set_torque_rows(self, now: Observation, torque: Vec3) -> float:
        """[C D] u = -torque, equations (16), (17) and (19). Gives the condition number of C."""
        rows, count, gram = self.solver.rows, len(self.senses), NULL
        for i in range(count):
            wheel = self.cluster.wheel(i)
            axes = wheel.axes_at(now.joints)
            c = wheel.gimbal_effect(axes, float(now.joints.wheel_speed[i]), now.rate)
            gram += outer(c, c)
            for axis in range(3):
                rows[axis, i], rows[axis, count + i] = c[axis], axes.spin[axis] * wheel.spin_inertia
        for axis in range(3):
            self.solver.targets[axis] = -torque[axis]
        squares = eigenvalues(gram)
        if squares.x * MOST_CONDITION**2 <= squares.z:
            return MOST_CONDITION
        return math.sqrt(squares.z / squares.x)

    def set_weights_and_bounds(self, joints: Joints, gimbal_weight: float) -> None:
        """W^½ of (41), and what the motors can do in this period."""
        solver, count, period = self.solver, len(self.senses), self.period
        for i in range(count):
            gimbal, wheel, most = self.cluster.gimbal(i), self.cluster.wheel(i), MOST_TURN / period
            angle, rate, speed = (
                joints.gimbal_angle[i],
                joints.gimbal_rate[i],
                joints.wheel_speed[i],
            )
            solver.weights[i], solver.weights[count + i] = gimbal_weight, 1.0
            solver.lower[i] = limited_rate(gimbal, -most, angle, rate, period)
            solver.upper[i] = limited_rate(gimbal, most, angle, rate, period)
            drag = self.losses.drag(speed)  # which takes its share of the motor's torque
            lower = max(limited_torque(wheel, -math.inf, speed, period), -wheel.max_torque - drag)
            upper = min(limited_torque(wheel, math.inf, speed, period), wheel.max_torque - drag)
            solver.lower[count + i] = lower / wheel.spin_inertia
            solver.upper[count + i] = max(upper, lower) / wheel.spin_inertia

    def set_power_row(self, joints: Joints, power: float, energy: float) -> None:
        """Ωᵀ I_ws Ω̇ = P, equation (36), where P is the power that goes into the store."""
        count = len(self.senses)
        self.solver.targets[POWER_ROW] = power
        for i in range(count):
            inertia, speed = self.cluster.wheel(i).spin_inertia, joints.wheel_speed[i]
            if 4.0 * energy < power * self.period:
                # From rest (36) has no solution: take the mean speed of this period instead.
                speed = self.senses[i] * math.sqrt(power * self.period / (2.0 * count * inertia))
            self.solver.rows[POWER_ROW, count + i] = inertia * speed

    def equalize(self, joints: Joints) -> float:
        """Method 1, equation (45), or method 2, equation (49). Gives the share that is not met."""
        solver, count = self.solver, len(self.senses)
        row, mean = solver.rows[EQUALIZATION_ROW], inner(self.senses, joints.wheel_speed) / count
        scale = 1.0 if self.equalization == METHOD_1 else self.equalization_gain
        for i in range(count):
            row[count + i] = scale * (joints.wheel_speed[i] - self.senses[i] * mean)
        clearance, unmet = 1.0, 0.0
        if self.avoidance.rate > 0.0:
            clearance = self.avoid(joints)
        elif self.equalization == METHOD_2:
            unmet = 1.0 - solver.descend(EQUALIZATION_ROW, row)
        if self.equalization != METHOD_1 or clearance == 0.0 or inner(row, row) < EQUAL_ENOUGH**2:
            return unmet
        exact = -self.equalization_gain * 0.5 * inner(row, row)
        so_far = inner(row, solver.solution)
        solver.targets[EQUALIZATION_ROW] = clearance * exact + (1.0 - clearance) * so_far
        solver.meet(EQUALIZATION_ROW, ROWS)
        return min(1.0, abs(solver.residual(EQUALIZATION_ROW) / exact))

    def avoid(self, joints: Joints) -> float:
        """Add null motion that leaves singularities and, as in method 2, evens out the speeds.

        Gives the share of method 1 that may follow. Near a singularity the speeds must be free to
        part, for only so can the gimbals leave it while torque and power are met.
        """
        solver, avoidance, count = self.solver, self.avoidance, len(self.senses)
        clearance = avoidance.set_gradient(self.cluster, joints, solver.weights)
        room = avoidance.energy_room(self.cluster, joints)
        scale = room * (self.equalization_gain if self.equalization == METHOD_1 else 1.0)
        for i in range(count, 2 * count):
            avoidance.gradient[i] = scale * solver.rows[EQUALIZATION_ROW, i]
        solver.slide(EQUALIZATION_ROW, avoidance.gradient, avoidance.rate / solver.weights[0])
        return clearance * room
