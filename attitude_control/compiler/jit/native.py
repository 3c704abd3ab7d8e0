"""Lets the compiled loop call a C function that has the form of `attitude_step`."""

from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from attitude_control.kernel import kernel


@intrinsic
def _call(typing_context: Any, function: Any, state: Any, inputs: Any, outputs: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        pointer = ir.IntType(8).as_pointer()
        form = ir.FunctionType(ir.IntType(32), [pointer] * 3).as_pointer()
        arguments = [builder.inttoptr(each, pointer) for each in values[1:]]
        return builder.call(builder.inttoptr(values[0], form), arguments)

    return types.int32(*[types.int64] * 4), generate


@kernel
class NativeCall(NamedTuple):
    """The addresses of a function and of its three arguments. It runs only when compiled."""

    function: int
    state: int
    inputs: int
    outputs: int

    def run(self) -> Any:
        """Call it, and give the int that it returns."""
        return _call(self.function, self.state, self.inputs, self.outputs)
