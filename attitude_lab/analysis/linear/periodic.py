"""Sampled linear systems whose matrices repeat after some steps, as when a sensor is slow."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import matrix_balance, schur

from attitude_control.errors import AttitudeError
from attitude_control.kernel import Array

Complex = NDArray[np.complex128]
FORGOTTEN = 1e-9  # a motion that shrinks to this share in one cycle has no pole worth listing


class NotLinearError(AttitudeError):
    """No linear model describes this loop. The message says why."""


class PeriodicSystem(NamedTuple):
    """x⁺ = Aₖ x + Bₖ u and y = Cₖ x + Dₖ u. The first index of each array is k."""

    A: Array
    B: Array
    C: Array
    D: Array

    @property
    def steps(self) -> int:
        """The length of the cycle; 1 for a time-invariant system."""
        return len(self.A)

    @property
    def size(self) -> int:
        """The number of states."""
        return int(self.A.shape[1])

    def repeated(self, steps: int) -> "PeriodicSystem":
        """The same system over a multiple of its cycle."""
        return PeriodicSystem(*(np.tile(each, (steps // self.steps, 1, 1)) for each in self))

    def simulate(self, inputs: Array) -> Array:
        """The outputs from rest, with one row for each row of the inputs."""
        state, outputs = np.zeros(self.size), []
        for index, given in enumerate(inputs):
            A, B, C, D = (each[index % self.steps] for each in self)
            outputs.append(C @ state + D @ given)
            state = A @ state + B @ given
        return np.array(outputs)

    def monodromy(self) -> Array:
        """What one whole cycle makes of the state."""
        product = self.A[0]
        for A in self.A[1:]:
            product = A @ product
        return np.asarray(product)

    def poles(self, period: float, watched: slice) -> Complex:
        """The poles s = ln(z) / period, in 1/s.

        A cycle of several steps fixes a frequency only up to a multiple of its own. The multiple is
        taken from the strongest harmonic in the `watched` states.
        """
        multipliers, vectors = np.linalg.eig(self.monodromy())
        lasting = np.abs(multipliers) > FORGOTTEN
        per_step = np.log(multipliers[lasting].astype(complex)) / self.steps
        motion, history = vectors[:, lasting].astype(complex), []
        for A in self.A:
            history.append(motion[watched])
            motion = A @ motion * np.exp(-per_step)
        harmonic = (np.abs(np.fft.fft(history, axis=0)) ** 2).sum(axis=1).argmax(axis=0)
        turn = np.angle(np.exp(1j * (per_step.imag + math.tau * harmonic / self.steps)))
        return np.asarray((per_step.real + 1j * turn) / period)

    def averaged(self) -> "PeriodicSystem":
        """The time-invariant system that answers a sinusoid as this one does at that frequency.

        It holds a copy of the state for each step of the cycle.
        """
        count, n = self.steps, self.size
        A = np.zeros((count * n, count * n))
        for k in range(count):
            A[(k + 1) % count * n :][:n, k * n : (k + 1) * n] = self.A[k]
        B, C = np.vstack(list(np.roll(self.B, 1, axis=0))), np.hstack(list(self.C)) / count
        return PeriodicSystem(A[None], B[None], C[None], self.D.mean(axis=0)[None])


class FrequencyResponse:
    """Each output's part at the frequency of a sinusoid on the input of the same number."""

    def __init__(self, system: PeriodicSystem, period: float) -> None:
        count, n, width = system.steps, system.size, system.B.shape[2]
        self._period, self._count = period, count
        # Over one cycle: what the state and each step's input become, and what the outputs show.
        carried, driven = np.eye(n), np.zeros((n, 0))
        seen, self._direct = [], np.zeros((count, width))
        for k, (A, B, C, D) in enumerate(zip(*system, strict=True)):
            seen.append(C @ carried)
            self._direct[0] += np.diag(D)
            self._direct[k:0:-1] += np.einsum("iji->ji", (C @ driven).reshape(width, k, width))
            carried, driven = A @ carried, np.hstack([A @ driven, B])
        balanced, (scale, _) = matrix_balance(carried, permute=False, separate=True)
        self._triangle, basis = schur(balanced, output="complex")
        turned = basis.conj().T @ (driven / scale[:, None])
        self._driven = turned.reshape(n, count, width).transpose(2, 0, 1)
        self._seen = (np.array(seen) * scale @ basis).transpose(1, 2, 0)

    def __call__(self, frequencies: Any, axis: int) -> Complex:
        """At these frequencies in rad/s, for one pair of input and output."""
        angles = np.asarray(frequencies, dtype=float) * self._period
        ahead = np.exp(1j * np.outer(np.arange(self._count), angles))
        state, whole = self._driven[axis] @ ahead, np.exp(1j * self._count * angles)
        for i in reversed(range(len(state))):
            known = self._triangle[i, i + 1 :] @ state[i + 1 :]
            state[i] = (state[i] + known) / (whole - self._triangle[i, i])
        through = ((self._seen[axis] @ ahead.conj()) * state).sum(axis=0)
        return np.asarray((through + self._direct[:, axis] @ ahead.conj()) / self._count)
