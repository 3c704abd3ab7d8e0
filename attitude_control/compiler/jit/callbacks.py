"""Lets the compiled loop call a torque law that is plain Python."""

import ctypes
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from attitude_control.kernel import Scratch, kernel
from attitude_control.math.quaternion import Quat, store_quat
from attitude_control.math.vector import Vec3, load, store
from attitude_control.signals import Command, Joints, Observation, Reference, idle_command

# Where each argument starts in `Caller.numbers`, and where the answer does.
TIME, POWER_DEMAND, ATTITUDE, TARGET, VECTORS, TORQUE, SIZE = 0, 1, 2, 6, 10, 25, 28


@intrinsic
def _call(typing_context: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        procedure = ir.FunctionType(ir.VoidType(), []).as_pointer()
        builder.call(builder.inttoptr(values[0], procedure), [])
        return context.get_dummy_value()

    return types.none(types.int64), generate


@kernel
class Caller(NamedTuple):
    """Leaves its arguments in arrays for a `Callback`, and finds the torque in the first."""

    address: int
    numbers: Scratch
    arrays: tuple[Scratch, ...]  # those of `Joints`, then those of `Command`

    def step(self, now: Observation, reference: Reference) -> Vec3:
        """The torque."""
        numbers = self.numbers
        numbers[TIME], numbers[POWER_DEMAND] = now.time, now.power_demand
        store_quat(numbers, ATTITUDE, now.attitude)
        store_quat(numbers, TARGET, reference.attitude)
        vectors = now.rate, now.magnetic_field, now.sun, reference.rate, reference.acceleration
        for i in range(len(vectors)):
            store(numbers, VECTORS + 3 * i, vectors[i])
        for i in range(len(self.arrays)):
            source = now.joints[i] if i < len(now.joints) else now.applied[i - len(now.joints)]
            for j in range(len(source)):
                self.arrays[i][j] = source[j]
        _call(self.address)
        return load(numbers, TORQUE)


class Callback:
    """No exception can cross compiled code: `fail` is told of it, and the torque is NaN."""

    def __init__(self, law: Any, joints: Joints, fail: Callable[[BaseException], None]) -> None:
        self._law, self._fail = law, fail
        self._procedure = ctypes.CFUNCTYPE(None)(self._answer)
        address = ctypes.cast(self._procedure, ctypes.c_void_p).value or 0
        arrays = (*map(np.zeros_like, joints), *idle_command(joints))
        self.kernel = Caller(address, np.zeros(SIZE), arrays)

    def _answer(self) -> None:
        try:
            if self._law is not None:
                self.kernel.numbers[TORQUE:] = self._law.step(*self._arguments())
                return
        except BaseException as error:
            self._law = None
            self._fail(error)
        self.kernel.numbers[TORQUE:] = math.nan

    def _arguments(self) -> tuple[Observation, Reference]:
        n, arrays = self.kernel.numbers.tolist(), [each.copy() for each in self.kernel.arrays]
        attitude, target = (Quat(n[i], Vec3(*n[i + 1 : i + 4])) for i in (ATTITUDE, TARGET))
        rate, field, sun, *motion = (Vec3(*n[i : i + 3]) for i in range(VECTORS, TORQUE, 3))
        joints, applied = Joints(*arrays[:3]), Command(*arrays[3:])
        now = Observation(n[TIME], attitude, rate, field, joints, applied, n[POWER_DEMAND], sun)
        return now, Reference(target, *motion)
