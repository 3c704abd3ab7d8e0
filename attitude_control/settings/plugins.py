"""Loads a user's Python code, and words its failures with file and line."""

import copy
import hashlib
import importlib
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from attitude_control.errors import AttitudeError

OURS = str(Path(__file__).parents[1])
LENT = "python_object_"  # how the names of the modules that `lend` makes begin


def load(name: str) -> ModuleType:
    """An installed module, or one on PYTHONPATH. Raises `ValueError`."""
    if name.startswith(LENT) and name not in sys.modules:
        raise ValueError("this law was an object in another Python process: put it in a `file`")
    with blamed("cannot be imported", ValueError):
        return importlib.import_module(name)


def load_file(file: str) -> ModuleType:
    """A file as a module, loaded again once it has changed. It can import its neighbours."""
    path = Path(file)
    try:
        source = path.read_bytes()
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror}: check the path") from None
    name = "attitude_plugin_" + hashlib.sha256(file.encode() + source).hexdigest()[:16]
    if name not in sys.modules:
        if str(path.parent) not in sys.path:
            sys.path.append(str(path.parent))
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = file
        try:
            with blamed("cannot be loaded", ValueError):
                exec(compile(source, file, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def lend(law: Any) -> dict[str, str]:
    """Make a class, a function or a ready law importable in this process, for settings to name.

    Gives the keys `module` and `law`. A ready law is copied for each run, so each starts alike.
    """
    is_ready = not isinstance(law, type) and hasattr(law, "step")
    title = type(law).__name__ if is_ready else getattr(law, "__name__", "law")
    name = f"{LENT}{id(law):x}"
    module = sys.modules[name] = ModuleType(name)  # which keeps the law, and so its id, alive
    setattr(module, title, (lambda: copy.deepcopy(law)) if is_ready else law)
    return {"module": name, "law": title}


@contextmanager
def blamed(what: str, kind: type[Exception] = AttitudeError) -> Iterator[None]:
    """Turn what the user's code raises into one line, with the last place in that code."""
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = [
            frame
            for frame in traceback.extract_tb(error.__traceback__)
            if not frame.filename.startswith((OURS, "<", sys.base_prefix + "/lib"))
        ]
        theirs = [frame for frame in frames if frame.filename == frames[0].filename]
        place = f"{theirs[-1].filename}:{theirs[-1].lineno}: " if theirs else ""
        raise kind(f"{what}: {place}{type(error).__name__}: {error}") from error
