"""Compiles kernels with Numba and caches the machine code. No other module imports Numba."""

import hashlib
import inspect
import logging
import operator
import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba import types
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr
from numba.extending import lower_builtin, overload, register_jitable

from attitude_control.kernel import KERNELS

# Without the runtime no array is reference-counted, which would cost more than the arithmetic.
OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
INLINED = {**OPTIONS, "forceinline": True}
OPERATORS = {
    "__add__": (operator.add, operator.iadd),
    "__sub__": (operator.sub, operator.isub),
    "__mul__": (operator.mul, operator.imul),
    "__truediv__": (operator.truediv, operator.itruediv),
    "__matmul__": (operator.matmul,),
    "__neg__": (operator.neg,),
}
UNUSED_CACHE_SECONDS = 30 * 86400

_registered: set[Any] = set()


def compiled(function: Callable[..., Any], *arguments: Any) -> Callable[..., Any]:
    """The compiled form of a kernel function, for arguments of the classes given."""
    return _dispatcher(function, tuple(_classes(arguments)))


def _classes(value: Any) -> Iterator[type]:
    if hasattr(value, "_fields"):
        yield type(value)
    if isinstance(value, tuple):
        for item in value:
            if isinstance(item, tuple):
                yield from _classes(item)


@cache
def _dispatcher(function: Callable[..., Any], classes: tuple[type, ...]) -> Callable[..., Any]:
    for definition in KERNELS:
        if definition not in _registered:
            _registered.add(definition)
            _register(definition)
    folder = _cache_root() / _fingerprint(function, classes)
    if folder.exists():
        folder.touch()
    if not any(folder.glob("*/*.nbc")):
        logging.getLogger("attitude_stack").info("Compiling this loop; later runs reuse it.")
        _drop_unused(folder.parent)
    elsewhere, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return numba.njit(cache=True, **OPTIONS)(function)  # type: ignore[no-any-return]
    finally:
        numba.config.CACHE_DIR = elsewhere


def _register(definition: Any) -> None:
    if not isinstance(definition, type):
        register_jitable(**INLINED)(definition)
        return
    for name, member in vars(definition).items():
        if name in OPERATORS or name == "__rmul__":
            _register_operator(name)
        elif inspect.isfunction(member) and member.__module__ == definition.__module__:
            register_jitable(**INLINED)(member)
            _register_method(member)


def _member(owner: Any, name: str) -> Any:
    """The function of this name in the class of a NamedTuple's Numba type, if there is one."""
    found = (
        vars(owner.instance_class).get(name) if isinstance(owner, types.BaseNamedTuple) else None
    )
    return found if inspect.isfunction(found) else None


@cache
def _register_operator(name: str) -> None:
    def direct(owner: Any, *_: Any) -> Any:
        return _member(owner, name)

    def reflected(_: Any, owner: Any) -> Any:
        return (lambda factor, value: value * factor) if _member(owner, name) else None

    for target in OPERATORS.get(name, [operator.mul]):
        source = direct if name in OPERATORS else reflected
        overload(target, jit_options=INLINED, strict=False)(source)


@infer_getattr
class _Methods(AttributeTemplate):
    """Types `value.method(...)` as `method(value, ...)`, by the class of the NamedTuple.

    Numba's own overload_method fixes one signature for a name, and hides fields of that name.
    """

    key = types.BaseNamedTuple

    def generic_resolve(self, owner: Any, name: str) -> Any:
        if (method := _member(owner, name)) is None:
            return None

        class Call(AbstractTemplate):
            key = ("method", method)

            def generic(self, arguments: Any, keywords: Any) -> Any:
                function = self.context.resolve_value_type(method)
                call = function.get_call_type(self.context, (owner, *arguments), keywords)
                return call.replace(
                    args=call.args[1:], recvr=owner, pysig=inspect.signature(method.__get__(owner))
                )

        return types.BoundFunction(Call, owner)


def _register_method(method: Any) -> None:
    @lower_builtin(("method", method), types.VarArg(types.Any))
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        function = context.typing_context.resolve_value_type(method)
        typed = function.get_call_type(context.typing_context, signature.args, {})
        call = context.get_function(function, typed)
        context.add_linking_libs(getattr(call, "libs", ()))
        return call(builder, arguments)


def _fingerprint(function: Callable[..., Any], classes: tuple[type, ...]) -> str:
    """A hash of the classes and of every source they import: Numba watches only one file."""
    digest = hashlib.sha256(repr((classes, numba.__version__, sys.version)).encode())
    pending = sorted({__name__, function.__module__, *(each.__module__ for each in classes)})
    packages = {name.partition(".")[0] for name in pending}
    for name in pending:
        source = Path(inspect.getfile(sys.modules[name])).read_bytes()
        digest.update(source)
        for imported in re.findall(r"^from ([\w.]+) import", source.decode(), re.MULTILINE):
            if imported.partition(".")[0] in packages and imported not in pending:
                pending.append(imported)
    return digest.hexdigest()[:24]


@cache
def _cache_root() -> Path:
    root = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "attitude_stack"
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="attitude_stack-"))
    return root


def _drop_unused(root: Path) -> None:
    for folder in root.iterdir():
        if time.time() - folder.stat().st_mtime > UNUSED_CACHE_SECONDS:
            shutil.rmtree(folder, ignore_errors=True)
