"""RCAC: Weiss et al. (2012), (102) to (122), and Zhao et al. (2019), (24) to (35).

The control is u(k) = θ φ(k). Had it been û instead of u, the error that followed would have been
z + H (û - u), and θ is fitted to the û that makes this least. The papers differ in `rcac.cost`.
The `profiled` form has Zhao's cost, with the z of `rcac.profile`.
"""

from typing import NamedTuple

from attitude_control.gnc.controllers.rcac.cost import Cost
from attitude_control.gnc.controllers.rcac.history import History
from attitude_control.gnc.controllers.rcac.least_squares import RecursiveLeastSquares
from attitude_control.gnc.controllers.rcac.profile import RateProfile, leave_singularity
from attitude_control.kernel import Array, Constant, State, kernel
from attitude_control.math.arrays import inner, multiply
from attitude_control.math.quaternion import to_matrix
from attitude_control.math.tracking import shortened, tracking_error, weighted_error
from attitude_control.math.vector import ZERO, Vec3, dot, store
from attitude_control.models.actuators.jacobian import SINGULARITY_SIGNALS, Jacobian
from attitude_control.signals import Command, Observation, Reference

THRUSTERS, WHEELS, GIMBALS = range(3)
RATE_ERROR, ATTITUDE_ERROR, TRACE_ERROR = 0, 3, 6  # in z
COUNT, SATURATED = 0, 1  # in `Memory.samples`


class Memory(NamedTuple):
    """All that changes."""

    history: History
    estimate: RecursiveLeastSquares
    control: State  # u, held between steps
    commanded: State  # the last command, in SI
    samples: State  # the number so far, and 1 if the last u was past a limit


@kernel
class RcacLaw(NamedTuple):
    """Works in units in which the spacecraft is like the papers': see `rcac.scaling`."""

    driven: int  # THRUSTERS, WHEELS or GIMBALS
    unit: Constant  # each actuator's command for u = 1
    limit: Constant  # of u
    time_unit: float  # s; the rate error times this is its part of z
    stride: int  # samples in one step
    wait: int  # steps
    weights: Vec3  # A
    max_error: float  # S vanishes at half a turn, and with it all that RCAC learns from
    is_profiled: bool  # otherwise z is the papers'
    profile: RateProfile
    most_change: Constant  # of each command in one period; empty for no limit
    forgetting: float  # λ
    cost: Cost
    jacobian: Jacobian  # of no columns, unless gimbals are driven
    memory: Memory
    signals: State  # θ by rows, then the singularity measures of gimbals

    def drive(self, now: Observation, reference: Reference, command: Command) -> None:
        """Write the command. It is zero for the first `wait` steps, Weiss's (115)."""
        memory, sample = self.memory, int(self.memory.samples[COUNT])
        memory.samples[COUNT] += 1.0
        applied, wanted = now.applied.thruster_torque, command.thruster_torque
        if self.driven == WHEELS:
            applied, wanted = now.applied.wheel_torque, command.wheel_torque
        elif self.driven == GIMBALS:
            applied, wanted = now.applied.gimbal_rate, command.gimbal_rate
        # The history must hold what was applied: with the unlimited command, θ grows without end.
        for i in range(len(self.unit)):
            memory.history.controls[0, i] += applied[i] / (self.unit[i] * self.stride)
        if self.driven == GIMBALS:
            self.jacobian.update(now)
            self.jacobian.report(self.signals, len(self.signals) - SINGULARITY_SIGNALS)
        if sample % self.stride == 0:
            if self.is_profiled:
                self.measure_profiled(now, reference, memory.history.errors[0])
            else:
                self.measure(now, reference, memory.history.errors[0])
            if sample >= self.wait * self.stride:
                if self.forgetting < 1.0:
                    memory.estimate.forget(self.forgetting, sample // self.stride)
                self.adapt()
                self.saturate()
            memory.history.shift()
        self.ramp(wanted)

    def ramp(self, wanted: Array) -> None:
        """Move the command straight toward u, as far as the gimbals' acceleration allows."""
        control, last, excess = self.memory.control, self.memory.commanded, 1.0
        for i in range(len(self.most_change)):
            excess = max(excess, abs(control[i] * self.unit[i] - last[i]) / self.most_change[i])
        for i in range(len(control)):
            target = control[i] * self.unit[i]
            last[i] = target if excess == 1.0 else last[i] + (target - last[i]) / excess
            wanted[i] = last[i]

    def measure(self, now: Observation, reference: Reference, z: Array) -> None:
        """z = [ω̃, S], Weiss's (119); Zhao's (23) adds s = tr(A - A R̃)."""
        error = tracking_error(now, reference)
        rotation = shortened(error.rotation, error.rate, self.max_error)[0]
        store(z, RATE_ERROR, error.rate * self.time_unit)
        store(z, ATTITUDE_ERROR, weighted_error(rotation, self.weights))
        if len(z) > TRACE_ERROR:
            R = to_matrix(rotation)
            z[TRACE_ERROR] = dot(self.weights, Vec3(1.0 - R.x.x, 1.0 - R.y.y, 1.0 - R.z.z))

    def measure_profiled(self, now: Observation, reference: Reference, z: Array) -> None:
        """z is the departure from the rate profile, along the torque of each actuator."""
        cluster, saturated = self.jacobian.cluster, self.memory.samples[SATURATED] > 0.0
        stored = ZERO if self.driven == THRUSTERS else cluster.momentum(now.joints)
        departure = self.profile.departure(tracking_error(now, reference), stored, saturated)
        for i in range(len(z)):
            if self.driven == THRUSTERS:
                z[i] = departure[i]
            elif self.driven == WHEELS:
                z[i] = -dot(cluster.wheel(i).spin_axis, departure)
            else:
                z[i] = -dot(self.jacobian.column(i), departure)
        if self.driven == GIMBALS:
            leave_singularity(self.jacobian, z)

    def adapt(self) -> None:
        """Fit θ to û = u - H⁺ z, Weiss's (108); then u = θ φ, Weiss's (110) and Zhao's (25).

        Zhao's (25) prints the θ from before the update, with which the law diverges.
        """
        cost, history, estimate = self.cost, self.memory.history, self.memory.estimate
        u, z, phi = history.controls[cost.delay], history.errors[cost.delay], history.regressor
        history.recall(cost.delay + 1)
        for i in range(len(cost.fit)):
            if cost.fit[i] > 0.0:
                u_hat = inner(cost.directions[i], u) - inner(cost.inverse_markov[i], z)
                estimate.update(i, phi, cost.shrink * u_hat, float(cost.fit[i]))
        history.recall(0)
        if cost.effort > 0.0:
            for i in range(len(cost.fit)):
                estimate.update(i, phi, 0.0, cost.effort)
        multiply(estimate.theta, phi, self.memory.control)

    def saturate(self) -> None:
        """Shorten u, keeping its direction, until it is within the limits: Weiss's (121)."""
        control, excess = self.memory.control, 1.0
        for i in range(len(control)):
            excess = max(excess, abs(control[i]) / self.limit[i])
        for i in range(len(control)):
            control[i] /= excess
        self.memory.samples[SATURATED] = 1.0 if excess > 1.0 else 0.0
