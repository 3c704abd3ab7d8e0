"""Calls between kernels, in a fraction of the LLVM code that Numba would write for them."""

from typing import Any

from llvmlite import ir as llvm_ir
from numba.core import cgutils, types
from numba.core.callconv import CPUCallConv, Status
from numba.core.cpu import CPUContext
from numba.core.datamodel import default_manager, models

OURS = ("attitude_control", "attitude_lab", "plant_sim")
FALSE, TRUE = cgutils.false_bit, cgutils.true_bit
SUCCESS = Status(None, TRUE, FALSE, FALSE, FALSE, FALSE, FALSE, None)
_never_fail: set[str] = set()  # by their names in LLVM


def is_foreign(module: str) -> bool:
    """Whether a module holds a user's code."""
    return module.partition(".")[0] not in (*OURS, "builtins")


class _PassedWhole:
    """Numba passes a tuple number by number, which for a plant is hundreds in every call."""

    def get_argument_type(self: Any) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    from_argument = as_return = from_return = as_argument
    get_return_type = get_argument_type


def _pass_whole(kind: type, usual: type) -> None:
    """For the stack's own tuples alone, so that other users of Numba see no change."""
    whole = type(usual.__name__, (_PassedWhole, usual), {})

    def model(manager: Any, tuple_type: Any) -> Any:
        return (usual if is_foreign(tuple_type.instance_class.__module__) else whole)(
            manager, tuple_type
        )

    default_manager.register(kind, model)


_pass_whole(types.NamedTuple, models.TupleModel)
_pass_whole(types.NamedUniTuple, models.UniTupleModel)


def note_if_infallible(function: Any) -> None:
    """Remember a finished LLVM function whose every exit returns the status of success."""
    exits = (block.terminator for block in function.blocks)
    statuses = [each.return_value for each in exits if isinstance(each, llvm_ir.Ret)]
    if all(getattr(status, "constant", None) == 0 for status in statuses):
        _never_fail.add(function.name)


class CallingConvention(CPUCallConv):
    """Numba's own, without the check for an exception after a call that cannot raise one."""

    def call_function(
        self, builder: Any, callee: Any, result: Any, kinds: Any, values: Any, attrs: Any = None
    ) -> tuple[Any, Any]:
        """Give the status and the result."""
        if callee.name not in _never_fail:
            status, value = super().call_function(builder, callee, result, kinds, values, attrs)
            return status, value
        room = cgutils.alloca_once(builder, self.get_return_type(result).pointee)
        no_exception = llvm_ir.Constant(callee.args[1].type, None)
        arguments = self._get_arg_packer(kinds).as_arguments(builder, values)
        builder.call(callee, [room, no_exception, *arguments])
        return SUCCESS, self.context.get_returned_value(builder, result, builder.load(room))

    def return_status_propagate(self, builder: Any, status: Any) -> None:
        """Pass an exception on, if there can be one."""
        if status is not SUCCESS:
            super().return_status_propagate(builder, status)


class KernelContext(CPUContext):
    """Numba's own, with that convention."""

    call_conv = property(CallingConvention)
