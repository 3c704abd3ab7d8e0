"""The mark on code that runs in the control loop.

A kernel is a function, or a NamedTuple with methods, written in the part of Python that Numba
compiles. Debuggers and most nodes run the plain source, and only `compiler` imports Numba.
A kernel allocates no arrays, and passes floats, never ints, where floats are meant.
"""

from collections.abc import Callable
from enum import Enum
from typing import Annotated, Any, ClassVar, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
T = TypeVar("T")

KERNELS: list[Any] = []


class Role(Enum):
    """What an array in a kernel is for. Retuning, snapshots and export all go by this.

    The places within an array are named by constants beside the kernel, such as `row[AGE]`.
    """

    CONSTANT = "never changes once the kernel is built"
    STATE = "carries what the kernel knows from one step to the next"
    SCRATCH = "is work space, in which no step needs what an earlier one left"


Constant = Annotated[Array, Role.CONSTANT]
State = Annotated[Array, Role.STATE]
Scratch = Annotated[Array, Role.SCRATCH]
Switch = tuple[bool, ...]  # made by `switch`, and tested with `len`


def switch(is_on: object) -> Switch:
    """A flag that is part of a kernel's type, so that the code behind it is compiled only if on.

    Each one doubles the forms in which its kernel may be compiled, so use it sparingly.
    """
    return (True,) if is_on else ()


def kernel(definition: T) -> T:
    """Make a function or a NamedTuple class usable in the compiled loop."""
    KERNELS.append(definition)
    if isinstance(definition, type) and "__rmul__" in vars(definition):
        # Otherwise a NumPy number on the left would turn the product into an array.
        definition.__array_ufunc__ = None  # type: ignore[attr-defined]
    return definition


def out_of_line(function: T) -> T:
    """Compile a long kernel function once, and not again into each place that calls it."""
    function.is_out_of_line = True  # type: ignore[attr-defined]
    return function


def is_kernel(value: object) -> bool:
    """Whether a value is an instance of a class that can be compiled."""
    return isinstance(value, tuple) and type(value) in KERNELS


class _Addresses(NamedTuple):
    code: int
    data: int


class Link(_Addresses):
    """In compiled code, any kernel that follows `protocol`. `compiler.jit.links.link` makes one."""

    protocol: ClassVar[type]


Linker = Callable[[Any, type[Link]], Any]


def unlinked(part: Any, _: type[Link]) -> Any:
    """The linker of plain Python, where one kernel calls another as it is."""
    return part


@kernel
def clip(value: float, limit: float) -> float:
    """The value, cut off at plus and minus the limit. NaN stays NaN."""
    if value > limit:
        return limit
    if value < -limit:
        return -limit
    return value
