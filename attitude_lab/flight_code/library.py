"""Compiles a folder of exported C, and loads it into this process."""

import ctypes
import os
import re
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from attitude_control.compiler.c.interface import FORMAT, STAGES, Inputs, Interface, Outputs
from attitude_control.compiler.c.text import without_comments
from attitude_control.errors import InputError
from attitude_lab.flight_code.computer import FlightComputer

# The simulation does not fuse a product and a sum into one rounding, so neither may the C.
C_FLAGS = ("-std=c99", "-ffp-contract=off")
SIZES = """#include "attitude.h"
const size_t attitude_sizes[] = {
    sizeof(attitude_state), sizeof(attitude_inputs), sizeof(attitude_outputs)};
"""


class Header(NamedTuple):
    """What `attitude.h` says of its build."""

    build: str
    interface: Interface
    signals: dict[str, list[str]]  # the constants that name each stage's signals, in order


def read_header(folder: Path) -> Header:
    """Read a header that `attitude codegen` wrote."""
    for name in ("attitude.h", "attitude.c"):
        if not (folder / name).is_file():
            fix = f"write it with: attitude codegen SCENARIO --out {shlex.quote(str(folder))}"
            raise InputError(f"{folder}: there is no {name} here: {fix}")
    path = folder / "attitude.h"
    code = without_comments(path.read_text(encoding="utf-8", errors="replace"))
    macros = dict(re.findall(r"(?m)^#define ATTITUDE_(\w+) +(.*?)\s*$", code))
    if macros.get("FORMAT", str(FORMAT)) != str(FORMAT):
        cause = f"this release reads format {FORMAT}, not {macros['FORMAT']:.20}"
        raise InputError(f"{path}: {cause}: upgrade it, or generate the code again")
    try:
        inputs, outputs = _doubles(code, "inputs", Inputs), _doubles(code, "outputs", Outputs)
        interface = Interface(float(macros["PERIOD"]), inputs, outputs)
        signals = {stage: re.findall(rf"ATTITUDE_{stage.upper()}_\w+", code) for stage in STAGES}
        return Header(macros["BUILD"].strip('"'), interface, signals)
    except (KeyError, ValueError):
        cause = "this is not a header as `attitude codegen` writes it"
        raise InputError(f"{path}: {cause}: generate the code again") from None


def _doubles(code: str, name: str, known: type[Inputs | Outputs]) -> dict[str, int]:
    (members,) = re.findall(rf"\{{([^{{}}]*)\}} attitude_{name};", code)
    sizes = {n: int(size or 1) for n, size in re.findall(r"double (\w+)(?:\[(\d+)\])?;", members)}
    fixed = {"attitude": 4, "rate": 3, "magnetic_field": 3, "sun": 3, "time": 1}
    if known is Outputs:
        fixed = {"reference_attitude": 4, "reference_rate": 3, "reference_acceleration": 3}
    if not (fixed.items() <= sizes.items() and sizes.keys() <= set(known._fields)):
        raise ValueError(name)
    return sizes


def run_compiler(command: list[str], folder: Path, package: str) -> None:
    """Run a compiler on the code in a folder. `package` is Debian's name for the compiler."""
    if not shutil.which(command[0]):
        raise InputError(
            f"{command[0]} was not found: install it (Debian, Ubuntu: apt install {package})"
        )
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode:
        messages = "\n".join(done.stderr.splitlines()[:20])
        raise InputError(f"{folder}: {command[0]} cannot compile this code:\n{messages}")


def load_library(folder: Path, interface: Interface) -> FlightComputer:
    """The code in a folder, compiled by `$CC` with `$CFLAGS`, and in its initial state."""
    compiler = shlex.split(os.environ.get("CC") or "cc")
    options = ["-O1", *C_FLAGS, *shlex.split(os.environ.get("CFLAGS", "")), "-shared", "-fPIC"]
    with tempfile.TemporaryDirectory(prefix="attitude-") as work:
        sizes, built = Path(work, "sizes.c"), Path(work, "attitude.so")
        sizes.write_text(SIZES, encoding="utf-8")
        sources = [f"-I{folder.absolute()}", str(folder.absolute() / "attitude.c"), str(sizes)]
        run_compiler(
            [*compiler, *options, *sources, "-o", str(built), "-lm"], folder, "build-essential"
        )
        try:
            library = ctypes.CDLL(str(built))
            initialise, step = library.attitude_init, library.attitude_step
        except (OSError, AttributeError) as error:
            raise InputError(f"{folder}: the compiled code cannot be loaded: {error}") from None
    state_size, *sizes_in_c = (ctypes.c_size_t * 3).in_dll(library, "attitude_sizes")
    step.state = state = np.zeros(state_size // 8 + 1)  # type: ignore[attr-defined]
    computer = FlightComputer(interface, native=(step, state.ctypes.data))
    if sizes_in_c != [computer.inputs.nbytes, computer.outputs.nbytes]:
        cause = "attitude_inputs or attitude_outputs has been changed"
        raise InputError(f"{folder / 'attitude.h'}: {cause}: generate the code again")
    initialise(ctypes.c_void_p(state.ctypes.data))
    return computer
