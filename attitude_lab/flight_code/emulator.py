"""Builds the board's side for an ARM Cortex-M4F, and runs it on QEMU's MPS2 board."""

import ctypes
import logging
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from attitude_control.compiler.c.export import FlightCode
from attitude_control.errors import InputError
from attitude_lab.flight_code.library import C_FLAGS, run_compiler
from attitude_lab.flight_code.port import LOOPBACK
from attitude_lab.flight_code.project import project_files, write_project
from attitude_lab.scenario.model import Scenario

COMPILER, QEMU = "arm-none-eabi-gcc", "qemu-system-arm"
PACKAGES = "gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm"
CORTEX_M4 = ("-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16")
FIRMWARE = ("attitude.c", "board/link.c", "board/mps2/board.c", "test/self_test.c")
# QEMU gives each instruction 2⁵ ns, and the board's timer ticks every 40 ns.
ICOUNT_SHIFT, INSTRUCTIONS_PER_TICK = 5, 40 / 2**5
PR_SET_PDEATHSIG = 1


def missing_tools() -> str:
    """What this machine lacks to emulate a board, with the fix. It is empty if nothing."""
    missing = [tool for tool in (COMPILER, QEMU) if not shutil.which(tool)]
    if COMPILER not in missing:
        where = subprocess.run(
            [COMPILER, "-print-file-name=nano.specs"], capture_output=True, check=False
        )
        missing += [] if b"/" in where.stdout else ["newlib"]
    if missing:
        return f"{' and '.join(missing)} cannot be found (Debian, Ubuntu: apt install {PACKAGES})"
    return ""


def build_firmware(folder: Path, sources: Sequence[str] = FIRMWARE, *options: str) -> Path:
    """Compile and link a project's board side, and give the path of the ELF file."""
    small = ("-Os", "-ffunction-sections", "-fdata-sections", "-Wl,--gc-sections")
    linking = ("-nostartfiles", "--specs=nano.specs", f"-T{folder / 'board/mps2/mps2.ld'}", "-lm")
    includes = [f"-I{folder / each}" for each in ("", "board", "test")]
    files, built = [str(folder / each) for each in sources], folder / "firmware.elf"
    command = [COMPILER, *C_FLAGS, *CORTEX_M4, *small, *options, *includes, *files, *linking]
    run_compiler([*command, "-o", str(built)], folder, PACKAGES)
    return built


@contextmanager
def running(firmware: Path) -> Iterator[tuple[str, int]]:
    """Start QEMU, and give the address on loopback at which its UART listens."""
    with socket.create_server((LOOPBACK, 0)) as listener:
        uart = f"socket,id=uart,fd={listener.fileno()},server=on,wait=off,nodelay=on"
        machine = ("-machine", "mps2-an386", "-icount", f"shift={ICOUNT_SHIFT}")
        quiet = ("-display", "none", "-monitor", "none", "-nic", "none")
        command = [QEMU, *machine, *quiet, "-chardev", uart, "-serial", "chardev:uart"]
        # In a session of its own, a Ctrl-C does not reach it before the run has ended in order.
        process = subprocess.Popen(
            [*command, "-kernel", str(firmware)],
            stdin=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=[listener.fileno()],
            start_new_session=True,
            preexec_fn=_end_with_parent if sys.platform == "linux" else None,  # noqa: PLW1509
        )
        place = listener.getsockname()
    try:
        yield place
    finally:
        process.kill()
        process.wait()


def _end_with_parent() -> None:
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, int(signal.SIGKILL))


@contextmanager
def emulated_board(scenario: Scenario, code: FlightCode) -> Iterator[tuple[str, int]]:
    """A board that runs this code, at the address that is given."""
    if missing := missing_tools():
        raise InputError(f"--flight-computer qemu: {missing}")
    logging.getLogger("attitude_stack").info("Building for a Cortex-M4F, to run under QEMU.")
    with tempfile.TemporaryDirectory(prefix="attitude-") as work:
        write_project(Path(work), project_files(scenario, code))
        with running(build_firmware(Path(work))) as place:
            yield place
