"""Where machine code is kept between runs: one folder for each function and set of sources."""

import hashlib
import inspect
import logging
import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numba

from attitude_control.compiler.kernels import OPTIONS, register_kernels

UNUSED_SECONDS = 30 * 86400


def dispatcher(function: Callable[..., Any], shape: Sequence[Any], **options: bool) -> Any:
    """A cached Numba function for one `shape` of arguments, which lists the classes in them."""
    register_kernels()
    folder = _root() / _fingerprint(function, shape)
    if folder.exists():
        folder.touch()
    if not any(folder.glob("*/*.nbc")):
        _begin_compiling()
    elsewhere, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return numba.njit(cache=True, **OPTIONS, **options)(function)
    finally:
        numba.config.CACHE_DIR = elsewhere


def _fingerprint(function: Callable[..., Any], shape: Sequence[Any]) -> str:
    """A hash of the shape and of every source that its classes import: Numba watches one file."""
    digest = hashlib.sha256(
        repr((function.__name__, shape, numba.__version__, sys.version)).encode()
    )
    classes = [each for each in shape if isinstance(each, type) and each is not tuple]
    pending = sorted(
        {"attitude_control.compiler.links", *(c.__module__ for c in [function, *classes])}
    )
    packages = {name.partition(".")[0] for name in pending}
    for name in pending:
        source_hash, imports = _source(name)
        digest.update(source_hash)
        pending += [
            other
            for other in imports
            if other.partition(".")[0] in packages and other in sys.modules and other not in pending
        ]
    return digest.hexdigest()[:24]


@cache
def _source(module: str) -> tuple[bytes, list[str]]:
    text = Path(inspect.getfile(sys.modules[module])).read_bytes()
    imports = re.findall(r"^(?:from|import) ([\w.]+)", text.decode(), re.MULTILINE)
    return hashlib.sha256(text).digest(), list(dict.fromkeys(imports))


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
