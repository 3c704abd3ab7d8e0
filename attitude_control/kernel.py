"""The mark on code that runs in the control loop.

A kernel is a function, or a NamedTuple with methods, written in the part of Python that Numba
compiles. The mark changes nothing: nodes and debuggers run the plain source, and only `compiler`
imports Numba. A kernel allocates no arrays, and passes floats, never ints, where floats are meant.
"""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
T = TypeVar("T")

KERNELS: list[Any] = []


def kernel(definition: T) -> T:
    """Make a function or a NamedTuple class usable in the compiled loop."""
    KERNELS.append(definition)
    return definition


@kernel
def clip(value: float, limit: float) -> float:
    """The value, cut off at plus and minus the limit. NaN stays NaN."""
    if value > limit:
        return limit
    if value < -limit:
        return -limit
    return value
