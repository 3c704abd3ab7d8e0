"""Products of arrays of any size, which allocate nothing when compiled.

Loops are fast compiled and slow interpreted, and NumPy is the reverse, so each has both bodies.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from attitude_control.kernel import Array, kernel

F = TypeVar("F", bound=Callable[..., Any])


def _compiled_as(loops: Callable[..., Any]) -> Callable[[F], F]:
    """A kernel whose compiled form is made from another function with the same arguments."""

    def mark(function: F) -> F:
        # Numba reads the bytecode of the attribute that `__numba__` names.
        vars(function).update(__numba__="loops", loops=loops)
        return kernel(function)

    return mark


def _inner(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@_compiled_as(_inner)
def inner(a: Array, b: Array) -> float:
    """aᵀ b."""
    return float(a @ b)


def _multiply(matrix: Array, vector: Array, out: Array) -> None:
    for i in range(len(out)):
        out[i] = inner(matrix[i], vector)


@_compiled_as(_multiply)
def multiply(matrix: Array, vector: Array, out: Array) -> None:
    """out = M v."""
    np.dot(matrix, vector, out)


def _multiply_transposed(matrix: Array, vector: Array, out: Array) -> None:
    for j in range(len(out)):
        out[j] = 0.0
    for i in range(len(vector)):
        row, factor = matrix[i], vector[i]
        for j in range(len(out)):
            out[j] += factor * row[j]


@_compiled_as(_multiply_transposed)
def multiply_transposed(matrix: Array, vector: Array, out: Array) -> None:
    """out = Mᵀ v."""
    np.dot(vector, matrix, out)


def _add_outer(matrix: Array, factor: float, a: Array, b: Array) -> None:
    for i in range(len(a)):
        row, scaled = matrix[i], factor * a[i]
        for j in range(len(b)):
            row[j] += scaled * b[j]


@_compiled_as(_add_outer)
def add_outer(matrix: Array, factor: float, a: Array, b: Array) -> None:
    """M += factor × a bᵀ."""
    matrix += (factor * a)[:, None] * b
