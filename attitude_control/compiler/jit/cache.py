"""Where machine code is kept between runs: one folder for each function and set of sources."""

import ast
import hashlib
import importlib.util
import json
import logging
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from attitude_control.compiler.jit.calls import is_foreign
from attitude_control.compiler.jit.kernels import OPTIONS, register_kernels

UNUSED_SECONDS = 30 * 86400


def dispatcher(function: Callable[..., Any], shape: Sequence[Any], **options: bool) -> Any:
    """A cached Numba function for one `shape` of arguments, which lists the classes in them."""
    folder = _root() / _fingerprint(function, shape)
    if folder.exists():
        folder.touch()
    if any(is_foreign(each.__module__) for each in shape if isinstance(each, type)):
        # Two versions of a user's class have one name, and would share a symbol in one process.
        function = FunctionType(function.__code__, function.__globals__)
        function.__qualname__ += f"_{folder.name}"
    made = numba.njit(**OPTIONS, **options)(function)
    elsewhere, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        made._cache = _Cache(function)
    finally:
        numba.config.CACHE_DIR = elsewhere
    return made


class _Cache(FunctionCache):
    """Numba's own loads the whole compiler and SciPy before it looks. A hit needs neither."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            if (found := self._load_overload(signature, context)) is not None:
                return found
        _begin_compiling()
        register_kernels()
        context.refresh()
        return None


def _fingerprint(function: Callable[..., Any], shape: Sequence[Any]) -> str:
    """A hash of the shape and of every source that its classes import: Numba watches one file."""
    digest = hashlib.sha256(
        repr((function.__name__, shape, numba.__version__, sys.version)).encode()
    )
    classes = [each for each in shape if isinstance(each, type) and each is not tuple]
    digest.update(b"".join(_identity(each) for each in classes))
    pending = sorted(
        {"attitude_control.compiler.jit.links", *(c.__module__ for c in [function, *classes])}
    )
    packages = {name.partition(".")[0] for name in pending}
    for name in pending:
        source_hash, imports = _source(name)
        digest.update(source_hash)
        pending += [
            other
            for other in imports
            if other in sys.modules
            and other not in pending
            and (other.partition(".")[0] in packages or (is_foreign(name) and _is_local(other)))
        ]
    return digest.hexdigest()[:24]


@cache
def _identity(kernel: type) -> bytes:
    """A class from a notebook or a function has no file that tells its versions apart."""
    has_file = Path(getattr(sys.modules[kernel.__module__], "__file__", None) or "").is_file()
    is_known = not is_foreign(kernel.__module__) or (has_file and "<" not in kernel.__qualname__)
    return b"" if is_known else os.urandom(8)


def _is_local(module: str) -> bool:
    """Whether a module is source that is neither Python's own nor an installed library."""
    file = getattr(sys.modules[module], "__file__", None) or ""
    installed = "-packages" in file or module.partition(".")[0] in sys.stdlib_module_names
    return file.endswith(".py") and not installed


@cache
def _source(module: str) -> tuple[bytes, list[str]]:
    """The hash of a module's source, and the names that it imports."""
    file = getattr(sys.modules[module], "__file__", None) or ""
    if not Path(file).is_file():  # typed at a prompt, or a namespace package
        return b"", []
    text = Path(file).read_bytes()
    digest = hashlib.sha256(text).digest()
    return digest, _listed_imports(module, text, digest) if file.endswith(".py") else []


def _listed_imports(module: str, text: bytes, digest: bytes) -> list[str]:
    """The list is kept on disk, since parsing every source would add a tenth to a short run."""
    listing = _root() / "imports" / f"{module}-{digest.hex()[:24]}"
    with suppress(OSError, ValueError):
        return list(json.loads(listing.read_bytes()))
    imports = list(dict.fromkeys(_imports(text, sys.modules[module].__package__)))
    with suppress(OSError):
        listing.parent.mkdir(exist_ok=True)
        listing.write_text(json.dumps(imports))  # half of it is not JSON, and so is never used
    return imports


def _imports(text: bytes, package: str | None) -> Iterator[str]:
    """The modules that a source may import, in every form of the statement."""
    for node in _statements(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and (package or not node.level):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (base, *(f"{base}.{alias.name}" for alias in node.names))


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Every statement at any depth. Expressions are passed over, which saves most of the time."""
    for block in ("body", "orelse", "finalbody", "handlers", "cases"):
        for child in getattr(node, block, ()):
            yield child
            yield from _statements(child)


@cache
def _root() -> Path:
    root = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "attitude_stack"
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="attitude_stack-"))
    return root


@cache
def _begin_compiling() -> None:
    """Once in a process: say so, and drop what has not been used for a month."""
    logging.getLogger("attitude_stack").info("Compiling; later runs reuse the result.")
    for folder in _root().iterdir():
        if folder.is_dir() and time.time() - folder.stat().st_mtime > UNUSED_SECONDS:
            shutil.rmtree(folder, ignore_errors=True)
