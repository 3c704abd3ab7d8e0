"""The body of one C function while it is being written: its lines, variables and temporaries."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from attitude_control.compiler.c import text
from attitude_control.compiler.c.datatypes import (
    Expression,
    Pointer,
    Record,
    Type,
    common_type,
    described,
)
from attitude_control.compiler.c.program import Function, Program
from attitude_control.compiler.c.source import SubsetError

Translate = Callable[[Any, tuple[Type, ...]], Function]  # a Python function, for these arguments


class WidenedError(Exception):
    """A variable needs a wider type than it was given, so the function must be written again."""


@dataclass
class Variable:
    """A variable of C. `key` is the same each time that the function is written."""

    name: str
    type: Type | None  # None while it is declared ahead of a block that has yet to assign it
    key: Any = None
    is_natural: bool = False
    is_parameter: bool = False


class Body:
    """`scopes` maps Python's names to variables, for each open block. None hides an outer one."""

    def __init__(self, program: Program, translate: Translate, widened: dict[Any, Type]) -> None:
        self.program, self.translate, self.widened = program, translate, widened
        self.lines: list[str] = []
        self.scopes: list[dict[str, Variable | None]] = [{}]
        self.reads = self.writes = False
        self.python_names: set[str] = set()  # which a temporary must not take
        self._names: list[list[str]] = [[]]  # in C, for each open block

    def emit(self, *lines: str) -> None:
        """Add lines."""
        self.lines += lines

    @contextmanager
    def captured(self) -> Iterator[list[str]]:
        """Collect what is emitted within, for the caller to place."""
        outer, self.lines = self.lines, []
        try:
            yield self.lines
        finally:
            self.lines = outer

    @contextmanager
    def scope(self, hidden: Iterable[str] = ()) -> Iterator[list[str]]:
        """Collect the lines of a block, whose variables end with it."""
        self.scopes.append(dict.fromkeys(hidden))
        self._names.append([])
        with self.captured() as lines:
            yield lines
        self.scopes.pop()
        for name in self._names.pop():
            _mark_if_unread(name, lines)

    def find(self, name: str) -> Variable | None:
        """The variable that a Python name stands for here."""
        return next((scope[name] for scope in reversed(self.scopes) if name in scope), None)

    def new_name(self, wanted: str, is_temporary: bool = False) -> str:
        """A name that hides no other variable, and none of the functions that C is given."""
        taken = self.program.builtins.union(*self._names, self.python_names if is_temporary else ())
        self._names[-1].append(name := text.unique(text.identifier(wanted), taken))
        return name

    def new_variable(self, name: str, kind: Type | None, line: int) -> Variable:
        """Let a Python name stand for a new variable in this block. The caller declares it."""
        variable = Variable(self.new_name(name), self.widened.get((name, line), kind), (name, line))
        self.scopes[-1][name] = variable
        return variable

    def widen(self, variable: Variable, kind: Type, what: str) -> Type:
        """The variable's type, which must also hold values of this one."""
        variable.type = variable.type or kind
        if (common := common_type(variable.type, kind)) is None:
            raise SubsetError(
                f"{what} is {described(kind)} here and {described(variable.type)} elsewhere: "
                "in C it must keep one type"
            )
        if common != variable.type:
            self.widened[variable.key] = common
            raise WidenedError
        return common

    def declare(self, name: str, kind: Type, code: str | None, is_constant: bool = False) -> None:
        """Declare a variable with its first value, or with zero."""
        qualifier = "const " if is_constant and not isinstance(kind, Pointer) else ""
        is_struct = self.program.type_name(kind)[0].isupper() or isinstance(kind, Record)
        if code is None:
            code = "{0}" if is_struct else "0"
        self.emit(f"{qualifier}{self.program.declaration(kind, name)} = {code};")

    def temporary(self, value: Expression, name: str = "value") -> Expression:
        """Evaluate an expression now, and keep its value."""
        if value.parts is not None:  # the items of a tuple that is written out need no struct
            return self.tuple_of(value.type, [self.settled(each) for each in value.parts])
        self.declare(name := self.new_name(name, True), value.type, value.code, is_constant=True)
        return Expression(name, value.type, is_natural=value.is_natural)

    def settled(self, value: Expression) -> Expression:
        """The value as it is now, in a form that no later statement can change."""
        return value if value.value is not None else self.temporary(value)

    def reusable(self, value: Expression, name: str = "value") -> Expression:
        """The value in a form that can be written twice, since it calls nothing."""
        is_plain = not value.writes and re.fullmatch(r"[-&*\w.>\[\]]+", value.code)
        return value if is_plain else self.temporary(replace(value, parts=None), name)

    def tuple_of(self, kind: Type, parts: list[Expression]) -> Expression:
        """A struct that is written out."""
        items = ", ".join(each.code for each in parts) or "0"
        reads, writes = any(each.reads for each in parts), any(each.writes for each in parts)
        code = f"({self.program.type_name(kind)}){{{items}}}"
        return Expression(code, kind, reads=reads, writes=writes, parts=tuple(parts))

    def in_order(self, steps: Iterable[Callable[[], Expression]]) -> list[Expression]:
        """Operands, with temporaries for those whose order C could otherwise change."""
        evaluated = []
        for step in steps:
            with self.captured() as lines:
                evaluated.append((lines, step()))
        values = []
        for i, (lines, value) in enumerate(evaluated):
            self.emit(*lines)
            later = evaluated[i + 1 :]
            later_write = any(setup or each.writes for setup, each in later)
            later_touch = later_write or any(each.reads for _, each in later)
            clashes = (value.reads and later_write) or (value.writes and later_touch)
            values.append(self.temporary(value) if clashes else value)
        return values

    def each_in_order(self, step: Callable[..., Expression], *items: Any) -> list[Expression]:
        """`in_order`, for one function mapped over some lists."""
        return self.in_order(partial(step, *each) for each in zip(*items, strict=True))


def is_read(name: str, lines: Iterable[str]) -> bool:
    """Whether some lines use a variable, other than by assigning to it."""
    code = text.without_comments("\n".join(lines))
    return bool(re.search(rf"(?<![\w.>]){name}\b(?! [-+*/]?= )", code))


def _mark_if_unread(name: str, lines: list[str]) -> None:
    """Compilers warn of a variable that is never read."""
    if not is_read(name, lines):
        for i, line in enumerate(lines):
            if re.match(rf"[\w ]+[ *]{name} = ", line):
                lines.insert(i + 1, f"(void){name};")
                return
