"""Teaches Numba the kernels: their functions, and the methods and operators of their classes."""

import inspect
import operator
from functools import cache
from typing import Any

from numba import types
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr
from numba.extending import lower_builtin, overload, register_jitable

from attitude_control.compiler.jit.pipeline import Pipeline
from attitude_control.kernel import KERNELS

# Without the runtime no array is reference-counted, which would cost more than the arithmetic.
OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "pipeline_class": Pipeline,
}
INLINED = {**OPTIONS, "forceinline": True}
OPERATORS = {
    "__add__": (operator.add, operator.iadd),
    "__sub__": (operator.sub, operator.isub),
    "__mul__": (operator.mul, operator.imul),
    "__rmul__": (operator.mul,),
    "__truediv__": (operator.truediv, operator.itruediv),
    "__matmul__": (operator.matmul,),
    "__neg__": (operator.neg,),
}


def register_kernels() -> None:
    """Register every kernel that has been imported so far."""
    for definition in KERNELS:
        _register(definition)


@cache
def _register(definition: Any) -> None:
    if not isinstance(definition, type):
        register_jitable(**INLINED)(definition)
        return
    for name, function in vars(definition).items():
        if name in OPERATORS:
            _register_operator(name)
        elif (
            inspect.isfunction(function)
            and not name.startswith("__")
            and function.__module__ == definition.__module__
        ):
            _register_method(function)


def member(owner: Any, name: str) -> Any:
    """The function of this name in the class of a NamedTuple's Numba type, if there is one."""
    found = (
        vars(owner.instance_class).get(name) if isinstance(owner, types.BaseNamedTuple) else None
    )
    return found if inspect.isfunction(found) else None


def emit_call(
    context: Any, builder: Any, function: Any, kinds: Any, values: Any
) -> tuple[Any, Any]:
    """Generate a call of a kernel function. Gives the result and its type."""
    callee = context.typing_context.resolve_value_type(function)
    signature = callee.get_call_type(context.typing_context, tuple(kinds), {})
    call = context.get_function(callee, signature)
    context.add_linking_libs(getattr(call, "libs", ()))
    return call(builder, values), signature.return_type


@cache
def _register_operator(name: str) -> None:
    def direct(owner: Any, *_: Any) -> Any:
        return member(owner, name)

    def reflected(_: Any, owner: Any) -> Any:
        return (lambda factor, value: value * factor) if member(owner, name) else None

    for target in OPERATORS[name]:
        overload(target, jit_options=INLINED, strict=False)(
            reflected if name == "__rmul__" else direct
        )


def _register_method(method: Any) -> None:
    register_jitable(**INLINED)(method)

    @lower_builtin(("method", method), types.VarArg(types.Any))
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        # Numba leaves out a receiver that is an empty tuple.
        missing = signature.args[: len(signature.args) - len(values)]
        values = (*map(context.get_constant_null, missing), *values)
        return emit_call(context, builder, method, signature.args, values)[0]


@infer_getattr
class _Methods(AttributeTemplate):
    """Types `value.method(...)` as `method(value, ...)`, by the class of the NamedTuple.

    Numba's own overload_method fixes one signature for a name, and hides fields of that name.
    """

    key = types.BaseNamedTuple

    def generic_resolve(self, owner: Any, name: str) -> Any:
        if (method := member(owner, name)) is None:
            return None

        class Call(AbstractTemplate):
            key = ("method", method)

            def generic(self, arguments: Any, keywords: Any) -> Any:
                function = self.context.resolve_value_type(method)
                call = function.get_call_type(self.context, (owner, *arguments), keywords)
                bound = inspect.signature(method.__get__(owner))
                return call.replace(args=call.args[1:], recvr=owner, pysig=bound)

        return types.BoundFunction(Call, owner)
