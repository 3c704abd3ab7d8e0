"""Translates assignments: to names, to elements of arrays, and to several targets at once."""

import ast
import re
from collections import Counter
from collections.abc import Container, Iterator

from attitude_control.compiler.c import access, operators
from attitude_control.compiler.c.datatypes import (
    DOUBLE,
    VOID,
    Binding,
    Expression,
    View,
    common_type,
)
from attitude_control.compiler.c.expressions import Evaluator
from attitude_control.compiler.c.source import SubsetError


class Assigner:
    """The assignments of one function."""

    def __init__(self, evaluator: Evaluator, function: ast.FunctionDef) -> None:
        self.evaluator, self.body = evaluator, evaluator.body
        stored = (n for n in ast.walk(function) if isinstance(getattr(n, "ctx", None), ast.Store))
        self._times_assigned = Counter(each.id for each in stored if isinstance(each, ast.Name))

    def assign(self, targets: list[ast.expr], value: Expression, live: Container[str]) -> None:
        """`live` has the names that are read later. What is assigned to any other is dropped."""
        if len(targets) > 1 and value.value is None:
            value = self.body.temporary(value)
        pairs = [pair for target in targets for pair in self._paired(target, value)]
        # Python evaluates the whole right side before it assigns any part of it.
        for i, (target, part) in enumerate(pairs):
            if any(self._would_change(earlier, part) for earlier, _ in pairs[:i]):
                name = f"next_{target.id}" if isinstance(target, ast.Name) else "value"
                pairs[i] = target, self.body.temporary(part, name)
        for target, part in pairs:
            if isinstance(target, ast.Subscript):
                self._to_element(target, part)
            elif not isinstance(target, ast.Name):
                raise SubsetError("a field cannot be assigned: keep what changes in an array")
            elif target.id in live:
                self._to_name(target, part)
            elif part.writes:
                self.body.emit(f"(void){part.within(Binding.UNARY)};")

    def update(self, node: ast.AugAssign, live: Container[str]) -> None:
        """`+=` and its like."""
        target, body = node.target, self.body
        old, change = self.evaluator.values([target, node.value])
        symbol = operators.ARITHMETIC.get(type(node.op))
        is_in_place = isinstance(target, ast.Name) or old.reads  # no temporary has taken its place
        if old.writes:
            raise SubsetError("this index changes state: assign it to a name first")
        new = self.evaluator.binary(node.op, old, change)
        if symbol and is_in_place and old.type == new.type and new.code.startswith(f"{old.code} "):
            if isinstance(target, ast.Subscript):
                self._require_array(target)
                body.writes = True
            elif not isinstance(target, ast.Name):
                raise SubsetError("a field cannot be assigned: keep what changes in an array")
            body.emit(f"{old.code} {symbol}= {change.code};")
        else:
            self.assign([target], new, live)

    def _paired(self, target: ast.expr, value: Expression) -> Iterator[tuple[ast.expr, Expression]]:
        if value.type == VOID:
            raise SubsetError("this call gives None, which cannot be assigned")
        if not isinstance(target, ast.Tuple | ast.List):
            yield target, value
            return
        parts = access.fields(self.body, value)
        if len(parts) != len(target.elts):
            raise SubsetError(f"{len(parts)} values are assigned to {len(target.elts)} targets")
        for each, part in zip(target.elts, parts, strict=True):
            yield from self._paired(each, part)

    def _would_change(self, target: ast.expr, value: Expression) -> bool:
        if not isinstance(target, ast.Name):
            return value.reads or value.writes
        variable = self.body.find(target.id)
        return bool(variable and re.search(rf"(?<![\w.>]){variable.name}\b", value.code))

    def _to_name(self, target: ast.Name, value: Expression) -> None:
        body, name = self.body, target.id
        variable = body.find(name)
        # Within the block that declared it, a name that changes its type begins a new variable.
        if variable and variable.type and body.scopes[-1].get(name) is variable:
            variable = variable if common_type(variable.type, value.type) == variable.type else None
        if variable is None:
            variable = body.new_variable(name, value.type, target.lineno)
            kind = body.widen(variable, value.type, f"`{name}`")
            is_constant = self._times_assigned[name] == 1
            variable.is_natural = is_constant and value.is_natural
            body.declare(variable.name, kind, access.converted(body, value, kind).code, is_constant)
            return
        code = access.converted(body, value, body.widen(variable, value.type, f"`{name}`")).code
        if code != variable.name:
            body.emit(f"{variable.name} = {code};")

    def _to_element(self, target: ast.Subscript, value: Expression) -> None:
        body = self.body
        operators.require_numbers("an element of an array", value)
        self._require_array(target)
        value, place = body.in_order([lambda: value, lambda: self.evaluator.value(target)])
        code, body.writes = access.converted(body, value, DOUBLE).code, True
        if place.type not in (DOUBLE, View(1)):
            raise SubsetError("several rows cannot be assigned at once: write a loop")
        is_element = place.type == DOUBLE
        body.emit(f"{place.code} = {code};" if is_element else f"fill_with({place.code}, {code});")

    def _require_array(self, target: ast.Subscript) -> None:
        with self.body.scope():
            owner = self.evaluator.value(target.value)
        if not isinstance(owner.type, View):
            raise SubsetError(
                "an item of a tuple cannot be assigned: keep what changes in an array"
            )
