"""How a node or a replay runs an estimator: as plain source, or compiled where time is short."""

from collections.abc import Callable
from functools import partial

from attitude_control.gnc.estimation.base import EstimationLaw, EstimatorLink
from attitude_control.math.quaternion import IDENTITY
from attitude_control.math.vector import ZERO
from attitude_control.signals import Readings

SHORT_PERIOD = 0.01  # s; in plain Python the Kalman filter takes up to a fifth of this


def stepper(
    law: EstimationLaw, period: float, on_testbed: bool
) -> Callable[[float, Readings], Readings]:
    """The estimator's `step`. Compiled or not, it works on the estimator's own memory."""
    if not on_testbed or period >= SHORT_PERIOD:
        return law.step
    from attitude_control.compiler.jit.links import compiled, link

    linked = link(law, EstimatorLink)
    return partial(compiled(_step, linked, 0.0, Readings(IDENTITY, ZERO, ZERO, ZERO)), linked)


def _step(law: EstimationLaw, time: float, samples: Readings) -> Readings:
    return law.step(time, samples)
