"""Try imports in another process, since a broken library can crash or end the one that loads it."""

import importlib
import json
import signal
import subprocess
import sys
import traceback
from collections.abc import Sequence
from typing import NamedTuple

MARK = "attitude_stack import: "  # sets our lines apart from what the libraries print


class Outcome(NamedTuple):
    """What came of importing one module."""

    error: str = ""  # nothing if it was imported
    is_absent: bool = False  # the module itself is not installed, as opposed to broken
    version: str = ""


def try_imports(modules: Sequence[str]) -> dict[str, Outcome]:
    """Import each module in turn. After one that ends the process, go on in a new process."""
    outcomes: dict[str, Outcome] = {}
    while remaining := [module for module in modules if module not in outcomes]:
        # The child searches the same folders as this process.
        program = f"import sys; sys.path[:] = {sys.path!r}; import {__name__} as p; p._report()"
        child = subprocess.run(
            [sys.executable, "-c", program, *remaining],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            check=False,
        )
        lines = [line for line in child.stdout.splitlines() if line.startswith(MARK)]
        for module, line in zip(remaining, lines, strict=False):
            outcomes[module] = Outcome(*json.loads(line.removeprefix(MARK)))
        if len(lines) < len(remaining):
            outcomes[remaining[len(lines)]] = Outcome(_cause_of_exit(child))
    return outcomes


def _cause_of_exit(child: subprocess.CompletedProcess[str]) -> str:
    if child.returncode < 0:
        return f"it crashed Python ({signal.strsignal(-child.returncode)})"
    last_words = child.stderr.strip().rpartition("\n")[2]
    return f"it ended Python with status {child.returncode}: {last_words}".rstrip(": ")


def _report() -> None:
    for module in sys.argv[1:]:
        try:
            importlib.import_module(module)
            package = sys.modules[module.partition(".")[0]]
            outcome = Outcome(version=str(getattr(package, "__version__", "")))
        except Exception as error:  # a library that does not suit its NumPy can raise anything
            lines = "".join(traceback.format_exception_only(error)).split("\n")
            cause = " ".join([line.strip() for line in lines if line.strip()][:2])
            absent = isinstance(error, ModuleNotFoundError) and f"{module}.".startswith(
                f"{error.name}."
            )
            outcome = Outcome(cause, absent)
        print(f"\n{MARK}{json.dumps(outcome)}", flush=True)
