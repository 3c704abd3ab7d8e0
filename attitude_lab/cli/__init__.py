"""The `attitude` command. Only the chosen subcommand's module is imported."""

import atexit
import gc
import importlib
import logging
import os
import sys
import traceback
from collections.abc import Sequence
from types import ModuleType

from attitude_control.errors import AttitudeError, InputError
from attitude_lab.cli.arguments import parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and give its exit status."""
    arguments = parser().parse_args(argv)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are tiny
    # The libraries make many objects and little garbage: collecting took a fifth of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    log = logging.getLogger("attitude_stack")
    log.handlers, log.level = [logging.StreamHandler()], logging.INFO
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    try:
        return int(_load(arguments.command).main(arguments))
    except AttitudeError as error:
        print(error, file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except ImportError as error:  # of a library that the command loads only when it needs it
        print(_cannot_load(error), file=sys.stderr)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        print(f"{error.filename or 'cannot write'}: {error.strerror or error}", file=sys.stderr)
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
    return 1


def _load(command: str) -> ModuleType:
    try:
        return importlib.import_module(f"attitude_lab.cli.commands.{command}")
    except Exception as error:  # a library that does not suit its NumPy can raise anything
        raise AttitudeError(_cannot_load(error)) from error


def _cannot_load(error: Exception) -> str:
    place = traceback.extract_tb(error.__traceback__)[-1]
    return (
        f"{place.filename}:{place.lineno}: an import failed: {type(error).__name__}: {error}\n"
        "Run `attitude doctor` to see which library is missing or broken, and how to fix it."
    )
