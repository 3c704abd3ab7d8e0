"""How a node or a replay runs a kernel: as plain source, or compiled where time is short."""

from collections.abc import Callable
from functools import partial
from typing import Any

from attitude_control.gnc.estimation.base import EstimationLaw, EstimatorLink
from attitude_control.kernel import Link, Linker, unlinked
from attitude_control.math.quaternion import IDENTITY
from attitude_control.math.vector import ZERO
from attitude_control.signals import Readings

SHORT_PERIOD = 0.01  # s; in plain Python the Kalman filter takes up to a fifth of this


def stepper(
    law: EstimationLaw, period: float, on_testbed: bool, always: bool = False
) -> Callable[[float, Readings], Readings]:
    """The estimator's `step`. Compiled or not, it works on the estimator's own memory."""
    if always or (on_testbed and period < SHORT_PERIOD):
        return compiled_method(law, EstimatorLink, 0.0, Readings(IDENTITY, ZERO, ZERO, ZERO))
    return law.step


def linker(is_compiled: bool) -> Linker:
    """With which to build a kernel that has parts."""
    if not is_compiled:
        return unlinked
    from attitude_control.compiler.jit.links import link

    return link


def method_name(role: type[Link]) -> str:
    """That of the one method of a role's protocol."""
    return next(name for name, _ in _CALLS if hasattr(role.protocol, name))


def compiled_method(kernel: Any, role: type[Link], *example: Any) -> Callable[..., Any]:
    """A kernel's method in a role, for arguments of exactly the types of the example."""
    from attitude_control.compiler.jit.links import compiled, link

    linked = link(kernel, role)
    return partial(compiled(_CALLS[method_name(role), len(example)], linked, *example), linked)


def _step_at(part: Any, time: float) -> Any:
    return part.step(time)


def _step(part: Any, first: Any, second: Any) -> Any:
    return part.step(first, second)


def _truth(part: Any, time: float) -> Any:
    return part.truth(time)


def _drive(part: Any, now: Any, reference: Any, command: Any) -> None:
    part.drive(now, reference, command)


def _steer(part: Any, now: Any, torque: Any, command: Any) -> None:
    part.steer(now, torque, command)


# By a method's name and its number of arguments.
_CALLS: dict[tuple[str, int], Callable[..., Any]] = {
    ("step", 1): _step_at,
    ("step", 2): _step,
    ("truth", 1): _truth,
    ("drive", 3): _drive,
    ("steer", 3): _steer,
}
