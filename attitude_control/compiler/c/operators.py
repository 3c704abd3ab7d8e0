"""Python's operators and built-in functions on numbers, with the same meaning in C."""

import ast
import math
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from attitude_control.compiler.c.access import as_double, converted, fields, length
from attitude_control.compiler.c.body import Body
from attitude_control.compiler.c.datatypes import (
    BOOL,
    DOUBLE,
    INT,
    NUMBERS,
    Binding,
    Expression,
    call_of,
    derived,
    described,
    literal,
)
from attitude_control.compiler.c.program import LIBM
from attitude_control.compiler.c.source import SubsetError

ARITHMETIC = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}
BITWISE = {ast.BitAnd: "&", ast.BitOr: "|", ast.BitXor: "^", ast.LShift: "<<", ast.RShift: ">>"}
COMPARISONS = {
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "==",
    ast.NotEq: "!=",
}
# NumPy's functions of one number are those of libm too, some under another name.
FROM_NUMPY = {f"arc{name[1:]}": name for name in ("asin", "acos", "atan", "atan2")}


def require_numbers(what: str, *values: Expression) -> None:
    """Refuse anything but bools, ints and floats."""
    for value in values:
        if value.type not in NUMBERS:
            raise SubsetError(
                f"{what} takes numbers here, not {described(value.type)}: "
                "work on the elements of an array in a loop, and on vectors with `Vec3`"
            )


def truth(value: Expression) -> Expression:
    """A value as a condition."""
    require_numbers("a condition", value)
    if value.type == BOOL:
        return value
    return compared(ast.NotEq(), value, literal(0.0 if value.type == DOUBLE else 0))


def negated(condition: Expression) -> Expression:
    """`not`."""
    return derived(f"!{condition.within(Binding.ATOM)}", BOOL, [condition], Binding.UNARY)


def minus(value: Expression) -> Expression:
    """Unary minus."""
    require_numbers("`-`", value)
    kind = DOUBLE if value.type == DOUBLE else INT
    result = derived(f"-{value.within(Binding.ATOM)}", kind, [value], Binding.UNARY)
    return replace(result, value=None if value.value is None else -value.value)


def compared(operator: ast.cmpop, left: Expression, right: Expression) -> Expression:
    """One comparison."""
    if type(operator) not in COMPARISONS:
        raise SubsetError("`is` and `in` are outside the subset: compare numbers")
    require_numbers("a comparison", left, right)
    # Compilers ask for parentheses round a `!` that is compared.
    one, other = (
        f"({each.code})" if each.code.startswith("!") else each.within(Binding.SUM)
        for each in (left, right)
    )
    code = f"{one} {COMPARISONS[type(operator)]} {other}"
    return derived(code, BOOL, [left, right], Binding.COMPARISON)


def arithmetic(operator: ast.operator, left: Expression, right: Expression) -> Expression:
    """A binary operator on two numbers."""
    require_numbers("this operator", left, right)
    which, is_whole = type(operator), DOUBLE not in (left.type, right.type)
    kind = INT if is_whole else DOUBLE
    if which is ast.Div and is_whole:
        return arithmetic(operator, as_double(left), right)
    if which in ARITHMETIC:
        binding = Binding.SUM if which in (ast.Add, ast.Sub) else Binding.PRODUCT
        code = f"{left.within(binding)} {ARITHMETIC[which]} {right.within(binding + 1)}"
        is_natural = is_whole and which is not ast.Sub and left.is_natural and right.is_natural
        return replace(derived(code, kind, [left, right], binding), is_natural=is_natural)
    if which in (ast.Mod, ast.FloorDiv):
        helper = "modulo" if which is ast.Mod else "quotient"
        return call_of(f"{helper}_of_ints" if is_whole else helper, kind, left, right)
    if which is ast.Pow:
        return _power(left, right)
    if which in BITWISE and is_whole:
        first = f"(int64_t){left.within(Binding.UNARY)}" if which is ast.LShift else None
        code = f"{first or left.within(Binding.ATOM)} {BITWISE[which]} {right.within(Binding.ATOM)}"
        if left.type == right.type == BOOL and which in (ast.BitAnd, ast.BitOr):
            code, kind = f"(int){code}", BOOL  # Clang would take it for a slip
        return derived(code, kind, [left, right], Binding.CONDITIONAL)
    raise SubsetError(f"this operator does not apply to {described(left.type)}")


def _power(base: Expression, exponent: Expression) -> Expression:
    if exponent.type == DOUBLE:
        return call_of("pow", DOUBLE, base, exponent)
    if base.type != DOUBLE and (exponent.value is None or exponent.value >= 0):
        return call_of("int_to_power", INT, base, exponent)
    if exponent.value == 2:
        return call_of("squared", DOUBLE, base)
    return call_of("to_power", DOUBLE, base, exponent)


def builtin_call(body: Body, function: Any, arguments: list[Expression]) -> Expression | None:
    """A call of a function of Python or of `math`. None if the subset has no such function."""
    name, count = getattr(function, "__name__", ""), len(arguments)
    if function is len and count == 1:
        return length(arguments[0])
    if function in (min, max) and count:
        return _extreme(body, name, fields(body, arguments[0]) if count == 1 else arguments)
    if function in (abs, bool, float, int, round, math.degrees, math.radians) and count == 1:
        require_numbers(f"`{name}`", *arguments)
        return _of_one_number(name, arguments[0])
    in_libm = FROM_NUMPY.get(name, name)
    if (
        function in (getattr(math, name, None), getattr(np, name, None))
        and LIBM.get(in_libm) == count
    ):
        require_numbers(f"`{name}`", *arguments)
        result = call_of(in_libm, DOUBLE, *map(as_double, arguments))
        if name.startswith("is"):  # these give any int that is not zero
            return replace(result, type=BOOL, code=f"(bool){result.code}", binding=Binding.UNARY)
        is_whole = function in (math.floor, math.ceil, math.trunc)
        return call_of("to_int", INT, result) if is_whole else result
    return None


def _extreme(body: Body, name: str, values: list[Expression]) -> Expression:
    require_numbers(f"`{name}`", *values)
    kind = DOUBLE if any(each.type == DOUBLE for each in values) else INT
    helper = f"{name}_of" if kind == DOUBLE else f"{name}_of_ints"
    operands = [converted(body, each, kind) for each in values]
    return reduce(lambda a, b: call_of(helper, kind, a, b), operands)


def _of_one_number(name: str, value: Expression) -> Expression:
    is_float = value.type == DOUBLE
    if name == "abs":
        return call_of("fabs", DOUBLE, value) if is_float else call_of("abs_of_int", INT, value)
    if name == "bool":
        return truth(value)
    if name in ("int", "round"):
        whole = call_of("rint", DOUBLE, value) if name == "round" else value
        return call_of("to_int", INT, whole) if is_float else replace(value, type=INT)
    if name == "float":
        return as_double(value)
    return arithmetic(ast.Mult(), value, literal(getattr(math, name)(1.0)))
