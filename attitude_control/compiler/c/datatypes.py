"""The types of the subset, and the C expressions that have them."""

import inspect
import typing
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from typing import Any

from attitude_control.compiler.c.text import identifier, number
from attitude_control.kernel import KERNELS


@dataclass(frozen=True)
class Scalar:
    """A number, or nothing."""

    name: str


@dataclass(frozen=True)
class View:
    """A contiguous array of doubles. In C it is the address of the numbers, and the shape."""

    dimensions: int


@dataclass(frozen=True, eq=False)
class Record:
    """A tuple or a NamedTuple, which becomes a struct. Make one with `record`."""

    cls: type
    types: tuple["Type", ...]

    @property
    def fields(self) -> tuple[str, ...]:
        """The names in Python."""
        return field_names(self.cls, len(self.types))

    def member(self, index: int) -> str:
        """The name of a field in C."""
        return identifier(self.fields[index])


@dataclass(frozen=True)
class Pointer:
    """A kernel that lives in `attitude_state`. Unlike a computed value, it is never copied."""

    target: Record


@dataclass(frozen=True)
class Either:
    """One of several kernels, chosen while running. Its methods are called through a switch."""

    targets: tuple[Record, ...]


Type = Scalar | View | Record | Pointer | Either
VOID, BOOL, INT, DOUBLE = map(Scalar, ("void", "bool", "int64_t", "double"))
NUMBERS = (BOOL, INT, DOUBLE)  # each converts to the next
MOST_WORDS_BY_VALUE = 13  # of 8 bytes: a matrix, a reference or the sensors' readings


def field_names(cls: type, count: int) -> tuple[str, ...]:
    """Those of a NamedTuple. A plain tuple has item0, item1 and so on."""
    return getattr(cls, "_fields", tuple(f"item{i}" for i in range(count)))


@cache
def record(cls: type, types: tuple[Type, ...]) -> Record:
    """The one `Record` of a class with fields of these types."""
    return Record(cls, types)


def record_of(kind: Type) -> Record | None:
    """The struct that a value is or points to, if there is one."""
    return kind.target if isinstance(kind, Pointer) else kind if isinstance(kind, Record) else None


def is_component(cls: type) -> bool:
    """Whether a class is a kernel other than a vector, a quaternion or the like."""
    return cls in KERNELS and not any(
        map(vars(cls).__contains__, ("__add__", "__sub__", "__mul__"))
    )


def is_large(kind: Type) -> bool:
    """Whether a value is passed by its address, since copies of it would fill a small stack."""
    return _words(kind) > MOST_WORDS_BY_VALUE


@cache
def _words(kind: Type) -> int:
    return sum(map(_words, kind.types)) if isinstance(kind, Record) else 1


def common_type(first: Type, second: Type) -> Type | None:
    """The type that can hold values of both, if there is one."""
    if first == second:
        return first
    if first in NUMBERS and second in NUMBERS:
        return max(first, second, key=NUMBERS.index)
    if isinstance(first, Pointer | Either) and isinstance(second, Pointer | Either):
        return Either(tuple(dict.fromkeys([*targets_of(first), *targets_of(second)])))
    one, other = record_of(first), record_of(second)
    if one and other and one.cls is other.cls and len(one.types) == len(other.types):
        parts = list(map(common_type, one.types, other.types))
        return record(one.cls, tuple(parts)) if all(parts) else None
    return None


def targets_of(kind: Pointer | Either) -> tuple[Record, ...]:
    """The kernels that a value may point to."""
    return (kind.target,) if isinstance(kind, Pointer) else kind.targets


def described(kind: Type) -> str:
    """A type in Python's words, for an error."""
    if isinstance(kind, Scalar):
        return {VOID: "None", BOOL: "a bool", INT: "an int", DOUBLE: "a float"}[kind]
    if struct := record_of(kind):
        return f"a {struct.cls.__name__}"
    return "an array" if isinstance(kind, View) else "one of several kernels"


@cache
def annotated_floats(definition: Any) -> frozenset[str]:
    """The fields or parameters that are declared as floats, and so are floats if given an int."""
    return frozenset(
        name
        for name, hint in inspect.get_annotations(definition).items()
        if hint in (float, "float", typing.ForwardRef("float"))
    )


class Binding(IntEnum):
    """How tightly an operator of C binds."""

    CONDITIONAL = 0
    OR = 1
    AND = 2
    BITWISE = 3
    COMPARISON = 4
    SUM = 5
    PRODUCT = 6
    UNARY = 7
    ATOM = 8


@dataclass(frozen=True)
class Expression:
    """A piece of C that gives a value.

    C leaves the order of operands open, and Python does not. So each expression says whether it
    `reads` or `writes` arrays, and `Body.in_order` keeps Python's order where it matters.
    """

    code: str
    type: Type
    binding: Binding = Binding.ATOM
    reads: bool = False
    writes: bool = False
    value: Any = None  # of a number that is known when translating
    is_natural: bool = False  # an int that is known not to be negative
    parts: tuple["Expression", ...] | None = None  # of a tuple that is written out

    def within(self, binding: int) -> str:
        """The code as an operand, in parentheses if it binds less tightly than this."""
        return self.code if self.binding >= binding else f"({self.code})"


def derived(
    code: str, kind: Type, operands: Iterable[Expression], binding: Binding = Binding.ATOM
) -> Expression:
    """An expression that has the effects of its operands."""
    operands = list(operands)
    reads, writes = any(each.reads for each in operands), any(each.writes for each in operands)
    return Expression(code, kind, binding, reads, writes)


def call_of(function: str, kind: Type, *arguments: Expression) -> Expression:
    """A call of a C function that touches no array's numbers."""
    return derived(f"{function}({', '.join(each.code for each in arguments)})", kind, arguments)


def named(name: str, kind: Type, is_parameter: bool = False) -> Expression:
    """The value of a variable. A large parameter holds its address."""
    if is_parameter and is_large(kind):
        return Expression(f"*{name}", kind, Binding.UNARY)
    return Expression(name, kind)


def literal(value: float) -> Expression:
    """A bool, an int or a float."""
    kind = BOOL if isinstance(value, bool) else INT if isinstance(value, int) else DOUBLE
    code = number(value)
    binding = Binding.UNARY if code.startswith("-") else Binding.ATOM
    return Expression(code, kind, binding, value=value, is_natural=kind == INT and value >= 0)
