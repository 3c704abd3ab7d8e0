"""Translates Python's expressions."""

import ast
import builtins
import inspect
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from types import FunctionType, ModuleType
from typing import Any

from attitude_control.compiler.c import access, operators, text
from attitude_control.compiler.c.body import Body
from attitude_control.compiler.c.calls import call, call_method, method_of
from attitude_control.compiler.c.datatypes import (
    BOOL,
    INT,
    Binding,
    Either,
    Expression,
    View,
    common_type,
    derived,
    described,
    named,
    record,
    record_of,
)
from attitude_control.compiler.c.program import scalar
from attitude_control.compiler.c.source import (
    ExportError,
    Source,
    SubsetError,
    constant_origin,
    is_ours,
)

METHODS = {
    ast.Add: "add",
    ast.Sub: "sub",
    ast.Mult: "mul",
    ast.Div: "truediv",
    ast.MatMult: "matmul",
}
NOT_GLOBAL = object()
CAUSES = {
    ast.List: "a list allocates memory: use a tuple, or an array that the kernel holds",
    ast.Dict: "a dict allocates memory: use a NamedTuple",
    ast.ListComp: "a comprehension allocates memory: write a loop",
    ast.GeneratorExp: "a generator allocates memory: write a loop",
    ast.Lambda: "a lambda is outside the subset: write a function, and mark it with `@kernel`",
    ast.Try: "flight code has no exceptions: test for the case with `if`",
    ast.Raise: "flight code has no exceptions: return a safe value, or NaN to report a fault",
    ast.Assert: "flight code has no exceptions: test for the case with `if`",
}


def outside_subset(node: ast.AST) -> SubsetError:
    """The error for a kind of syntax that has no translation."""
    shown = ast.unparse(node).partition("\n")[0]
    return SubsetError(CAUSES.get(type(node), f"`{shown:.50}` is outside the subset"))


class Evaluator:
    """The expressions of one function. Statements that one needs first are emitted to `body`."""

    def __init__(self, body: Body, function: FunctionType, source: Source) -> None:
        self.body, self.source = body, source
        self._locals = {*function.__code__.co_varnames, *function.__code__.co_cellvars}
        cells = (cell.cell_contents for cell in function.__closure__ or ())
        enclosed = dict(zip(function.__code__.co_freevars, cells, strict=True))
        self._namespaces = enclosed, function.__globals__, vars(builtins)

    @contextmanager
    def blaming(self, node: ast.expr | ast.stmt) -> Iterator[None]:
        """Give a node's line to whatever is refused within, even in a function of ours."""
        try:
            yield
        except SubsetError as error:
            raise ExportError(f"{self.source.file}:{node.lineno}", str(error)) from None
        except ExportError as error:
            if is_ours(self.source.file) or not is_ours(error.place):
                raise
            cause = f"an argument here does not suit what it is given to: {error.cause}"
            raise ExportError(f"{self.source.file}:{node.lineno}", cause) from None

    def value(self, node: ast.expr) -> Expression:
        """Any expression."""
        with self.blaming(node):
            if (known := self.global_of(node)) is not NOT_GLOBAL:
                return self._global(node, known)
            if (translate := getattr(self, f"_{type(node).__name__}", None)) is None:
                raise outside_subset(node)
            result: Expression = translate(node)
            return result

    def values(self, nodes: list[ast.expr]) -> list[Expression]:
        """Several expressions, evaluated from left to right."""
        return self.body.each_in_order(self.value, nodes)

    def condition(self, node: ast.expr) -> Expression:
        """An expression of which only the truth matters."""
        with self.blaming(node):
            if isinstance(node, ast.BoolOp):
                steps = [partial(self.condition, each) for each in node.values]
                return self._logical(isinstance(node.op, ast.And), steps)
            return operators.truth(self.value(node))

    def global_of(self, node: ast.expr) -> Any:
        """What a global name, or a name within a module or a class, stands for."""
        if isinstance(node, ast.Name) and node.id not in self._locals:
            for namespace in self._namespaces:
                if node.id in namespace:
                    return namespace[node.id]
            raise SubsetError(f"`{node.id}` is not defined")
        if isinstance(node, ast.Attribute):
            owner = self.global_of(node.value)
            if isinstance(owner, ModuleType) or inspect.isclass(owner):
                if not hasattr(owner, node.attr):
                    raise SubsetError(f"`{ast.unparse(node)}` is not defined")
                return getattr(owner, node.attr)
        return NOT_GLOBAL

    def binary(self, operator: ast.operator, left: Expression, right: Expression) -> Expression:
        """An operator on numbers, or one that a class defines."""
        name = METHODS.get(type(operator))
        if method_of(left, f"__{name}__"):
            return call_method(self.body, left, f"__{name}__", [right], {})
        if method_of(right, f"__r{name}__"):
            return call_method(self.body, right, f"__r{name}__", [left], {})
        return operators.arithmetic(operator, left, right)

    def _global(self, node: ast.expr, value: Any) -> Expression:
        if isinstance(node, ast.Name):
            return self.body.program.constant(
                node.id, value, *constant_origin(self.source, node.id)
            )
        assert isinstance(node, ast.Attribute)
        if isinstance(value, float) and not math.isfinite(value):
            return scalar(value)
        return self.body.program.constant(node.attr.upper(), value, ast.unparse(node.value))

    def _Constant(self, node: ast.Constant) -> Expression:
        return scalar(node.value)

    def _Name(self, node: ast.Name) -> Expression:
        variable = self.body.find(node.id)
        if variable is None or variable.type is None:
            raise SubsetError(f"`{node.id}` may be read before it has a value: assign it earlier")
        value = named(variable.name, variable.type, variable.is_parameter)
        return replace(value, is_natural=variable.is_natural)

    def _Tuple(self, node: ast.Tuple) -> Expression:
        return self._tuple(self.values(node.elts))

    def _tuple(self, parts: list[Expression]) -> Expression:
        return self.body.tuple_of(record(tuple, tuple(each.type for each in parts)), parts)

    def _Attribute(self, node: ast.Attribute) -> Expression:
        return self._attribute(self.value(node.value), node.attr)

    def _attribute(self, owner: Expression, name: str) -> Expression:
        if isinstance(owner.type, Either):
            return access.dispatched(
                self.body, owner, name, [], lambda _, one, __: self._attribute(one, name)
            )
        if isinstance(owner.type, View) and name in ("shape", "size"):
            array = self.body.reusable(owner, "array")
            sizes = [access.extent(array, axis) for axis in range(owner.type.dimensions)]
            product = derived(" * ".join(s.code for s in sizes), INT, sizes, Binding.PRODUCT)
            return self._tuple(sizes) if name == "shape" else product
        struct = record_of(owner.type)
        if struct is None or name not in struct.fields:
            raise SubsetError(f"{described(owner.type)} has no field `{name}` within the subset")
        return access.field(owner, struct.fields.index(name))

    def _Subscript(self, node: ast.Subscript) -> Expression:
        indices = node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]
        cut = indices[-1] if isinstance(indices[-1], ast.Slice) else None
        plain = indices[:-1] if cut else indices
        if any(isinstance(each, ast.Slice) for each in plain) or (cut and cut.step):
            raise SubsetError("a slice must be contiguous: only the last index may be a range")
        ends = [each for each in (cut.lower, cut.upper) if each] if cut else []
        result, *rest = self.values([node.value, *plain, *ends])
        for index in rest[: len(plain)]:
            result = access.item(self.body, result, index)
        if cut is None:
            return result
        start, stop = rest[len(plain)] if cut.lower else None, rest[-1] if cut.upper else None
        if record_of(result.type) and all(each.value is not None for each in rest[len(plain) :]):
            items = access.fields(self.body, result)
            return self._tuple(items[start.value if start else 0 : stop.value if stop else None])
        return access.sliced(self.body, result, start, stop)

    def _Call(self, node: ast.Call) -> Expression:
        callee, names = self.global_of(node.func), [str(each.arg) for each in node.keywords]
        nodes = [*node.args, *(each.value for each in node.keywords)]
        if callee is not NOT_GLOBAL:
            given = self.values(nodes)
            keywords = dict(zip(names, given[len(node.args) :], strict=True))
            return call(self.body, callee, given[: len(node.args)], keywords)
        if not isinstance(node.func, ast.Attribute):
            raise SubsetError("a function cannot be kept in a variable: call it by its name")
        owner, *given = self.values([node.func.value, *nodes])
        keywords = dict(zip(names, given[len(node.args) :], strict=True))
        return call_method(self.body, owner, node.func.attr, given[: len(node.args)], keywords)

    def _BinOp(self, node: ast.BinOp) -> Expression:
        return self.binary(node.op, *self.values([node.left, node.right]))

    def _UnaryOp(self, node: ast.UnaryOp) -> Expression:
        if isinstance(node.op, ast.Not):
            return operators.negated(self.condition(node.operand))
        if isinstance(node.op, ast.Invert):
            raise outside_subset(node)
        value = self.value(node.operand)
        if isinstance(node.op, ast.UAdd):
            return value
        if method_of(value, "__neg__"):
            return call_method(self.body, value, "__neg__", [], {})
        return operators.minus(value)

    def _Compare(self, node: ast.Compare) -> Expression:
        """In a chain, each operand in the middle is evaluated once and used twice."""
        if len(node.ops) == 1:
            return operators.compared(node.ops[0], *self.values([node.left, *node.comparators]))
        operands = self.values([node.left, *node.comparators])
        if any(each.writes for each in operands):
            raise SubsetError("a call in this chain of comparisons changes state: assign it first")
        operands[1:-1] = [self.body.reusable(each, "middle") for each in operands[1:-1]]
        links = zip(node.ops, operands, operands[1:], strict=False)
        return self._logical(True, [partial(operators.compared, *each) for each in links])

    def _BoolOp(self, node: ast.BoolOp) -> Expression:
        def step(each: ast.expr) -> Expression:
            if (value := self.value(each)).type != BOOL:
                cause = f"`and` and `or` give a value only of bools, not of {described(value.type)}"
                raise SubsetError(f"{cause}: write `a if condition else b`")
            return value

        return self._logical(isinstance(node.op, ast.And), [partial(step, v) for v in node.values])

    def _logical(self, is_and: bool, steps: list[Any]) -> Expression:
        """An operand that needs statements of its own runs within an `if`, to stay conditional."""
        body, (symbol, binding) = self.body, ("&&", Binding.AND) if is_and else ("||", Binding.OR)
        result: Expression = steps[0]()
        for step in steps[1:]:
            with body.captured() as lines:
                right = step()
            if lines:
                body.declare(name := body.new_name("holds", True), BOOL, result.code)
                lines.append(f"{name} = {right.code};")
                body.emit(*text.block(f"if ({'' if is_and else '!'}{name})", lines))
                result = Expression(name, BOOL)
                continue
            # Compilers ask for parentheses round `&&` within `||`.
            one, other = (
                each.code if each.binding == binding else each.within(Binding.BITWISE)
                for each in (result, right)
            )
            result = derived(f"{one} {symbol} {other}", BOOL, [result, right], binding)
        return result

    def _IfExp(self, node: ast.IfExp) -> Expression:
        body, test = self.body, self.condition(node.test)
        branches = []
        for each in (node.body, node.orelse):
            with body.captured() as lines:
                branches.append((lines, self.value(each)))
        first, second = (value.type for _, value in branches)
        if (kind := common_type(first, second)) is None:
            raise SubsetError(
                f"this is {described(first)} or {described(second)}: give it one type"
            )
        for i, (lines, value) in enumerate(branches):
            with body.captured() as more:
                branches[i] = lines, access.converted(body, value, kind)
            lines.extend(more)
        (first_lines, one), (second_lines, other) = branches
        if not first_lines and not second_lines:
            parts = (each.within(Binding.OR) for each in (test, one, other))
            code = "{} ? {} : {}".format(*parts)
            result = derived(code, kind, [test, one, other], Binding.CONDITIONAL)
            return replace(result, is_natural=one.is_natural and other.is_natural)
        body.declare(name := body.new_name("chosen", True), kind, None)
        body.emit(*text.block(f"if ({test.code})", [*first_lines, f"{name} = {one.code};"])[:-1])
        body.emit(*text.block("} else", [*second_lines, f"{name} = {other.code};"]))
        return Expression(name, kind)
