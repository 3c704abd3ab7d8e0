"""Calls of kernel functions, of methods and operators of kernel classes, and of constructors."""

import inspect
from typing import Any

from attitude_control.compiler.c.access import applied, converted, dispatched
from attitude_control.compiler.c.body import Body
from attitude_control.compiler.c.datatypes import (
    DOUBLE,
    NUMBERS,
    VOID,
    Either,
    Expression,
    annotated_floats,
    described,
    record,
    record_of,
)
from attitude_control.compiler.c.operators import builtin_call
from attitude_control.compiler.c.program import scalar
from attitude_control.compiler.c.source import SubsetError
from attitude_control.kernel import KERNELS

Keywords = dict[str, Expression]


def call(body: Body, callee: Any, arguments: list[Expression], keywords: Keywords) -> Expression:
    """A call of whatever a global name stands for."""
    if isinstance(callee, type) and issubclass(callee, tuple) and hasattr(callee, "_fields"):
        parts = _bound(body, callee, arguments, keywords)
        return body.tuple_of(record(callee, tuple(each.type for each in parts)), parts)
    if inspect.isfunction(callee) and callee in KERNELS:
        return _call_function(body, callee, arguments, keywords)
    if not keywords and (result := builtin_call(body, callee, arguments)):
        return result
    name, module = getattr(callee, "__name__", callee), getattr(callee, "__module__", None) or ""
    if inspect.isfunction(callee) and not module.startswith(("numpy", "scipy")):
        raise SubsetError(f"`{name}` is not a kernel: mark it with `@kernel`")
    raise SubsetError(
        f"this call of `{name}` is outside the subset: a kernel calls other kernels, the functions "
        "of `math`, and abs, bool, float, int, len, max, min and round"
    )


def method_of(owner: Expression, name: str) -> Any:
    """The function of this name that was written in a value's class, if there is one."""
    struct = record_of(owner.type)
    found = vars(struct.cls).get(name) if struct else None
    return found if inspect.isfunction(found) and found.__module__ != "collections" else None


def call_method(
    body: Body, owner: Expression, name: str, arguments: list[Expression], keywords: Keywords
) -> Expression:
    """owner.name(...)"""
    if isinstance(owner.type, Either) and not keywords:
        return dispatched(
            body, owner, name, arguments, lambda b, one, given: call_method(b, one, name, given, {})
        )
    if (method := method_of(owner, name)) is None:
        raise SubsetError(f"{described(owner.type)} has no method `{name}` within the subset")
    return _call_function(body, method, [owner, *arguments], keywords)


def _call_function(
    body: Body, function: Any, arguments: list[Expression], keywords: Keywords
) -> Expression:
    bound = _bound(body, function, arguments, keywords)
    return applied(body, body.translate(function, tuple(each.type for each in bound)), bound)


def _bound(
    body: Body, callee: Any, given: list[Expression], keywords: Keywords
) -> list[Expression]:
    """The arguments in the order of the parameters, with defaults for those left out."""
    signature = inspect.signature(callee)
    if any(p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD) for p in signature.parameters.values()):
        raise SubsetError(f"`{callee.__name__}` takes * or **: name each of its parameters")
    try:
        binding = signature.bind(*given, **keywords)
    except TypeError as error:
        raise SubsetError(f"the call of `{callee.__name__}` is wrong: {error}") from None
    binding.apply_defaults()
    arguments = []
    for name, each in binding.arguments.items():
        value = each
        if isinstance(each, tuple):
            value = body.program.constant(f"DEFAULT_{name.upper()}", each)
        elif not isinstance(each, Expression):
            value = scalar(each)
        if value.type == VOID:
            raise SubsetError(f"`{name}` is given None")
        is_float = name in annotated_floats(callee) and value.type in NUMBERS
        arguments.append(converted(body, value, DOUBLE) if is_float else value)
    return arguments
