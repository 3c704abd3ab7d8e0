"""Compiles each component on its own, and lets the loop call it by address.

So the loop is compiled once for all scenarios, and a new law costs only its own compilation, not
that of every combination that it is part of. A linked kernel is flattened to 8-byte words, from
which its compiled entry point puts it together again.
"""

import inspect
import itertools
import re
import struct
import sys
import typing
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.errors import NumbaError
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr
from numba.extending import intrinsic, lower_builtin
from numba.np.arrayobj import populate_array

from attitude_control.compiler.jit.cache import dispatcher
from attitude_control.compiler.jit.calls import is_foreign
from attitude_control.compiler.jit.kernels import emit_call, member
from attitude_control.errors import InputError
from attitude_control.kernel import Array, Link

WORD = ir.IntType(64)
_functions: dict[tuple[Any, ...], tuple[Callable[..., Any], Any]] = {}
_entries: dict[tuple[Any, ...], tuple[int, Any]] = {}


def compiled(function: Callable[..., Any], *arguments: Any) -> Callable[..., Any]:
    """The compiled form of a kernel function, for arguments of exactly these types."""
    shape: list[Any] = []
    _flatten(arguments, shape, [])
    if (key := (function, *shape)) not in _functions:
        made = dispatcher(function, shape)
        # Numba's entry point, without the dispatcher that looks at every type at every call.
        _functions[key] = made.compile(tuple(map(numba.typeof, arguments))), made
    return _functions[key][0]


def link(kernel: Any, role: type[Link], fail: Callable[[BaseException], None] = print) -> Any:
    """A stand-in for a kernel that compiled code can call, whatever the kernel's class.

    A torque law that is no kernel is called back in Python, and `fail` hears what it raises.
    """
    owner = kernel
    if not isinstance(kernel, tuple):
        from attitude_control.compiler.jit.callbacks import Callback

        owner = Callback(kernel, kernel.joints, fail)
        kernel = owner.kernel
    shape: list[Any] = [role.protocol]
    words: list[tuple[str, Any]] = []
    try:
        _flatten(kernel, shape, words)
        if (key := tuple(shape)) not in _entries:
            _entries[key] = _compile_entry(kernel, role, key)
    except (TypeError, NumbaError) as error:
        classes = (each for each in shape if isinstance(each, type))
        if (law := next((c for c in classes if is_foreign(c.__module__)), None)) is None:
            raise
        raise InputError(_refusal(law, error)) from None
    packed = struct.pack("".join(code for code, _ in words), *(value for _, value in words))
    data = np.frombuffer(packed + bytes(8), dtype=np.int64)
    linked = role(_entries[key][0], data.ctypes.data)
    vars(linked).update(linked=owner, words=data)  # which must outlive their addresses
    return linked


def _compile_entry(kernel: Any, role: type[Link], shape: tuple[Any, ...]) -> tuple[int, Any]:
    name, signature = _protocol_method(role.protocol)
    entry = dispatcher(_entry, shape, no_cpython_wrapper=True)
    witness = types.Tuple([numba.typeof(kernel), types.BaseTuple.from_types(signature.args)])
    kinds = (types.TypeRef(witness), types.literal(name), types.int64, types.int64)
    entry.compile(signature.return_type(*kinds))
    result = entry.overloads[kinds]
    return result.library.get_pointer_to_function(result.fndesc.llvm_func_name), entry


def _refusal(law: type, error: Exception) -> str:
    """Numba's message is long: keep its first cause, and its first place in the user's file."""
    text = re.sub(r"\x1b\[\d+m", "", str(error))
    file = getattr(sys.modules[law.__module__], "__file__", law.__module__)
    line = re.search(rf'{re.escape(Path(str(file)).name)}", line (\d+)', text)
    causes = re.findall(r"Failed in nopython mode pipeline.*\n(.+)", text) or [text]
    cause = causes[-1].strip().partition("\n")[0]
    place = f"{file}:{line[1]}" if line else file
    return f"{place}: {law.__name__} cannot be compiled: {cause:.300}: fix it, or drop `@kernel`"


def _flatten(value: Any, shape: list[Any], words: list[tuple[str, Any]]) -> None:
    if isinstance(value, float):
        shape.append("f")
        words.append(("d", value))
    elif isinstance(value, tuple):
        shape += [type(value), len(value)]
        for item in value:
            _flatten(item, shape, words)
    elif isinstance(value, np.ndarray) and value.flags.c_contiguous:
        shape.append((value.dtype.char, value.ndim))
        words += [("q", word) for word in (value.ctypes.data, *value.shape)]
    elif isinstance(value, int | np.integer | np.bool_):
        shape.append(type(value).__name__)
        words.append(("q", int(value)))
    else:
        raise TypeError(f"a kernel holds numbers, tuples and contiguous arrays, not {value!r:.60}")


def _rebuild(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    """The reverse of `_flatten`, as machine code."""
    if isinstance(kind, types.BaseTuple):
        return context.make_tuple(
            builder, kind, [_rebuild(context, builder, k, words) for k in kind]
        )
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder)
        data = builder.inttoptr(next(words), array.data.type)
        shape = [next(words) for _ in range(kind.ndim)]
        strides = [WORD(size := context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
        for length in reversed(shape[1:]):
            strides.insert(0, builder.mul(strides[0], length))
        strides = strides[: kind.ndim]
        return populate_array(array, data, shape, strides, size, meminfo=None)._getvalue()
    if isinstance(kind, types.Float):
        return builder.bitcast(next(words), ir.DoubleType())
    return context.cast(builder, next(words), types.int64, kind)


def _words(context: Any, builder: Any, kind: Any, value: Any) -> Iterator[Any]:
    """`_flatten`, as machine code. An array takes two words, where Numba would pass seven."""
    if isinstance(kind, types.BaseTuple):
        for i, part in enumerate(kind):
            yield from _words(context, builder, part, builder.extract_value(value, i))
    elif isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, value)
        yield builder.ptrtoint(array.data, WORD)
        yield from cgutils.unpack_tuple(builder, array.shape)
    elif isinstance(kind, types.Float):
        yield builder.bitcast(value, WORD)
    else:
        yield context.cast(builder, value, kind, types.int64)


def _read(context: Any, builder: Any, kind: Any, address: Any) -> Any:
    start = builder.inttoptr(address, WORD.as_pointer())
    words = (builder.load(builder.gep(start, [WORD(i)])) for i in itertools.count())
    return _rebuild(context, builder, kind, words)


@intrinsic(prefer_literal=True)
def _call_flattened(typing_context: Any, witness: Any, name: Any, data: Any, given: Any) -> Any:
    if not isinstance(name, types.Literal):  # Numba tries again this way after a typing error
        return None
    owner, arguments = witness.instance_type
    method = member(owner, name.literal_value)
    call = typing_context.resolve_value_type(method).get_call_type(
        typing_context, (owner, *arguments), {}
    )

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        kernel = _read(context, builder, owner, values[2])
        rest = cgutils.unpack_tuple(builder, _read(context, builder, arguments, values[3]))
        return emit_call(context, builder, method, (owner, *arguments), (kernel, *rest))[0]

    return call.return_type(witness, name, data, given), generate


def _entry(witness: Any, name: Any, data: int, given: int) -> Any:
    """`witness` carries only the types of the kernel and the arguments, whose addresses follow."""
    return _call_flattened(witness, name, data, given)


@cache
def _protocol_method(protocol: type) -> tuple[str, Any]:
    """The name of a protocol's one method, and the Numba signature of its annotations."""
    (method,) = (f for n, f in vars(protocol).items() if inspect.isfunction(f) and n[0] != "_")
    *arguments, result = map(_numba_type, typing.get_type_hints(method).values())
    return method.__name__, result(*arguments)


def _numba_type(hint: Any) -> Any:
    if hasattr(hint, "_fields"):
        parts = [_numba_type(each) for each in typing.get_type_hints(hint).values()]
        return types.BaseTuple.from_types(parts, hint)
    plain = {float: types.float64, int: types.int64, bool: types.boolean, type(None): types.none}
    return types.float64[::1] if hint == Array else plain[hint]


@infer_getattr
class _LinkedMethods(AttributeTemplate):
    key = types.BaseNamedTuple

    def generic_resolve(self, owner: Any, name: str) -> Any:
        if not issubclass(owner.instance_class, Link):
            return None
        method, signature = _protocol_method(owner.instance_class.protocol)

        class Call(AbstractTemplate):
            key = "linked call"

            def generic(self, arguments: Any, keywords: Any) -> Any:
                return signature.replace(recvr=owner)

        return types.BoundFunction(Call, owner) if name == method else None


@lower_builtin("linked call", types.VarArg(types.Any))
def _lower_linked_call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    _, declared = _protocol_method(signature.args[0].instance_class.protocol)
    kinds = (types.voidptr, types.voidptr, types.int64, types.int64)
    function_type = context.call_conv.get_function_type(declared.return_type, kinds)
    function = builder.inttoptr(builder.extract_value(values[0], 0), function_type.as_pointer())
    nothing = context.get_constant_null(types.voidptr)
    given = zip(declared.args, values[1:], strict=True)
    words = [word for kind, value in given for word in _words(context, builder, kind, value)]
    room = cgutils.alloca_once(builder, WORD, size=len(words))
    for i, word in enumerate(words):
        builder.store(word, builder.gep(room, [WORD(i)]))
    status, result = context.call_conv.call_function(
        builder,
        function,
        declared.return_type,
        kinds,
        (nothing, nothing, builder.extract_value(values[0], 1), builder.ptrtoint(room, WORD)),
    )
    with builder.if_then(status.is_error, likely=False):
        context.call_conv.return_status_propagate(builder, status)
    return result
