"""The parts of values: fields, items, elements and slices, and conversions between types."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from attitude_control.compiler.c import text
from attitude_control.compiler.c.body import Body
from attitude_control.compiler.c.datatypes import (
    DOUBLE,
    INT,
    NUMBERS,
    VOID,
    Binding,
    Either,
    Expression,
    Pointer,
    Record,
    Type,
    View,
    call_of,
    common_type,
    derived,
    described,
    is_component,
    is_large,
    literal,
    named,
    record_of,
)
from attitude_control.compiler.c.program import Function
from attitude_control.compiler.c.source import SubsetError

SHAPES = {1: ("length",), 2: ("length", "columns"), 3: ("length", "rows", "columns")}


def field(owner: Expression, index: int) -> Expression:
    """A field of a struct, by its place."""
    struct = record_of(owner.type)
    assert struct
    if owner.parts is not None and not owner.writes:
        return owner.parts[index]
    kind, member = struct.types[index], struct.member(index)
    if not isinstance(owner.type, Pointer):
        start = f"{owner.code[1:]}->" if _is_pointed_to(owner) else f"{owner.within(Binding.ATOM)}."
        return derived(start + member, kind, [owner])
    is_address = owner.binding == Binding.UNARY and owner.code.startswith("&")
    code = f"{owner.code[1:]}.{member}" if is_address else f"{owner.within(Binding.ATOM)}->{member}"
    if isinstance(kind, Record) and (is_component(kind.cls) or _holds_components(kind)):
        return derived(f"&{code}", Pointer(kind), [owner], Binding.UNARY)
    return derived(code, kind, [owner])


def _is_pointed_to(value: Expression) -> bool:
    return bool(re.fullmatch(r"\*[-\w.>]+", value.code))


def _address(body: Body, value: Expression) -> Expression:
    """Of a variable, of a field of one or of a struct that is written out; else of a temporary."""
    if _is_pointed_to(value):
        return replace(value, code=value.code[1:])
    if value.parts is None and not re.fullmatch(r"[-\w.>]+", value.code):
        assert isinstance(value.type, Record)
        value = body.temporary(value, text.snake_case(value.type.cls.__name__))
    return replace(value, code=f"&{value.code}")


def _holds_components(kind: Record) -> bool:
    inner = (each for each in kind.types if isinstance(each, Record))
    return any(is_component(each.cls) or _holds_components(each) for each in inner)


def fields(body: Body, owner: Expression) -> list[Expression]:
    """All the items of a tuple, which is evaluated once."""
    if (struct := record_of(owner.type)) is None:
        raise SubsetError(f"{described(owner.type)} cannot be unpacked: only a tuple can")
    if owner.parts is not None:
        return list(owner.parts)
    owner = body.reusable(owner, "result")
    return [field(owner, i) for i in range(len(struct.types))]


def extent(array: Expression, axis: int) -> Expression:
    """An array's size along an axis."""
    assert isinstance(array.type, View)
    code = f"{array.within(Binding.ATOM)}.{SHAPES[array.type.dimensions][axis]}"
    return replace(derived(code, INT, [array]), is_natural=True)


def length(value: Expression) -> Expression:
    """Python's `len`."""
    if isinstance(value.type, View):
        return extent(value, 0)
    if (struct := record_of(value.type)) is None or value.writes:
        raise SubsetError(
            f"`len` takes an array or a tuple in a variable: not {described(value.type)}"
        )
    return literal(len(struct.types))


def item(body: Body, owner: Expression, index: Expression) -> Expression:
    """owner[index], for an array or a tuple."""
    if index.type not in NUMBERS[:2]:
        raise SubsetError(f"an index must be an int, not {described(index.type)}")
    if isinstance(owner.type, View):
        if owner.type.dimensions > 1:
            helper = "row_of" if owner.type.dimensions == 2 else "plane_of"
            return call_of(helper, View(owner.type.dimensions - 1), owner, index)
        body.reads = True
        code = f"{owner.within(Binding.ATOM)}.data[{index.code}]"
        if not index.is_natural:
            code = f"AT({owner.code}, {index.code})"
        return replace(derived(code, DOUBLE, [owner, index]), reads=True)
    if (struct := record_of(owner.type)) is None:
        raise SubsetError(f"{described(owner.type)} cannot be indexed")
    count = len(struct.types)
    if index.value is None and count:
        chooser = _item_function(body, owner.type, count)
        return applied(body, chooser, [owner, index])
    if not -count <= (index.value or 0) < count:
        raise SubsetError(f"this index is outside a tuple of {count} items")
    return field(owner, index.value % count)


def sliced(
    body: Body, owner: Expression, start: Expression | None, stop: Expression | None
) -> Expression:
    """owner[start:stop] of an array, which shares its numbers."""
    if not isinstance(owner.type, View) or owner.type.dimensions == 3:
        raise SubsetError("only an array of 1 or 2 dimensions can be sliced")
    helper = "slice_of" if owner.type.dimensions == 1 else "rows_of"
    if stop is None:
        owner = body.reusable(owner, "array")
    return call_of(helper, owner.type, owner, start or literal(0), stop or extent(owner, 0))


def converted(body: Body, value: Expression, kind: Type) -> Expression:
    """A value as one of a type that can hold it: see `common_type`."""
    if value.type == kind or isinstance(value.type, Either):
        return replace(value, type=kind)
    if kind in NUMBERS:  # C converts these itself
        if kind == DOUBLE and value.code.lstrip("-").isdigit():
            return literal(float(value.value))
        return replace(value, type=kind, is_natural=False) if kind == INT else as_double(value)
    if isinstance(kind, Either):
        assert isinstance(value.type, Pointer)
        tag = body.program.tag(value.type.target)
        return derived(f"(AnyKernel){{{tag}, {value.code}}}", kind, [value])
    assert isinstance(kind, Record)
    if value.type == Pointer(kind):
        if value.binding == Binding.UNARY and value.code.startswith("&"):
            return derived(value.code[1:], kind, [value])
        return derived(f"*{value.within(Binding.UNARY)}", kind, [value], Binding.UNARY)
    parts = zip(fields(body, value), kind.types, strict=True)
    return body.tuple_of(kind, [converted(body, part, wanted) for part, wanted in parts])


def as_double(value: Expression) -> Expression:
    """A number with the type double in C too, so that a division of it is not one of ints."""
    if value.type == DOUBLE:
        return value
    if value.code.lstrip("-").isdigit():
        return literal(float(value.value))
    return derived(f"(double){value.within(Binding.UNARY)}", DOUBLE, [value], Binding.UNARY)


def _item_function(body: Body, kind: Type, count: int) -> Function:
    """A struct has no index, so a switch takes its place."""
    owner = named("self", kind, is_parameter=True)
    name = body.program.type_name(record_of(kind) or kind)
    cases: dict[str, Callable[[Body], Expression]] = {
        str(i): lambda _, i=i: field(owner, i)  # type: ignore[misc]
        for i in range(count)
    }
    parameters = {"self": kind, "index": INT}
    return switch(
        body, f"{name}_item", parameters, f"from_start(index, {count})", cases, "self[index]"
    )


def dispatched(
    body: Body,
    owner: Expression,
    name: str,
    arguments: list[Expression],
    act: Callable[[Body, Expression, list[Expression]], Expression],
) -> Expression:
    """A method or a field of whichever kernel an `Either` points to. `act` gives it for one."""
    assert isinstance(owner.type, Either)
    program = body.program
    kinds = {f"argument_{i + 1}": each.type for i, each in enumerate(arguments)}
    given = [named(*each, is_parameter=True) for each in kinds.items()]

    def case(target: Record) -> Callable[[Body], Expression]:
        cast = f"({program.type_name(Pointer(target))})self.kernel"
        return lambda inner: act(inner, Expression(cast, Pointer(target), Binding.UNARY), given)

    cases = {program.tag(target): case(target) for target in owner.type.targets}
    parameters = {"self": owner.type} | kinds
    remark = f"`{name}` of whichever kernel was chosen."
    function = switch(body, f"AnyKernel_{name}", parameters, "self.kind", cases, remark)
    return applied(body, function, [owner, *arguments])


def applied(body: Body, function: Function, arguments: list[Expression]) -> Expression:
    """A call of a translated function."""
    body.reads, body.writes = body.reads or function.reads, body.writes or function.writes
    passed = [_address(body, each) if is_large(each.type) else each for each in arguments]
    call = call_of(function.name, function.result, *passed)
    return replace(call, reads=call.reads or function.reads, writes=call.writes or function.writes)


def switch(
    outer: Body,
    name: str,
    parameters: dict[str, Any],
    selector: str,
    cases: dict[str, Callable[[Body], Expression]],
    remark: str,
) -> Function:
    """A function that gives one of several expressions. The last is also the default."""
    program = outer.program

    def write() -> tuple[Function, list[str]]:
        body = Body(program, outer.translate, {})
        values = [case(body) for case in cases.values()]
        result: Type | None = values[0].type
        for value in values:
            result = result and common_type(result, value.type)
        if result is None:
            kinds = " or ".join(dict.fromkeys(described(each.type) for each in values))
            raise SubsetError(f"this may be {kinds}: in C it must have one type")
        lines = []
        for label, value in zip(
            [*(f"case {c}" for c in [*cases][:-1]), "default"], values, strict=True
        ):
            with body.captured() as steps:
                code = converted(body, value, result).code
                body.emit(*([f"{code};", "return;"] if result == VOID else [f"return {code};"]))
            lines += (
                text.block(f"{label}:", steps)
                if len(steps) > 2 - (result != VOID)
                else [f"{label}:", *text.indented(steps)]
            )
        function = Function(program.claim(name), result, body.reads, body.writes)
        head = program.head(function, parameters)
        choice = [*body.lines, f"switch ({selector}) {{", *lines, "}"]
        return function, [*text.comment(remark), head, *text.block("", choice)]

    return program.function((name, *parameters.values()), write)
