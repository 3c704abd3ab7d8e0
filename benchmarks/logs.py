"""How the time and the memory of reading a log grow with its length.

    python -m benchmarks.logs [ROWS]

Each log has a quaternion and a rate at 100 Hz, and is read in a process of its own.
"""

import struct
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from mcap.writer import Writer

DAY = 8_640_000  # rows at 100 Hz
START = 1_772_323_200  # Unix seconds
MINUTE = 6000  # rows, after which the motion repeats
READ = """
import resource, sys, attitude_lab
count = len(attitude_lab.read_log(sys.argv[1])["rate"])
usage = resource.getrusage(resource.RUSAGE_SELF)
print(count, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e6)
"""


def _minute() -> np.ndarray:
    """Rows of x, y, z and w of a quaternion, and a rate."""
    half, axis = np.arange(MINUTE)[:, None] * 2 * np.pi / MINUTE, np.array([0.6, 0.48, 0.64])
    rate = axis * np.pi / 15 + np.random.default_rng(0).normal(0, 1e-3, (MINUTE, 3))
    return np.hstack([np.sin(half) * axis, np.cos(half), rate])


def _csv(folder: Path, rows: int, unit: str = "") -> Path:
    form = ",%.9f" * 4 + f",%.9f{unit}" * 3
    lines = [f":{i / 100:05.2f}{form % tuple(row)}\n" for i, row in enumerate(_minute())]
    with (path := folder / "log.csv").open("w", encoding="utf-8") as file:
        file.write("time,qx,qy,qz,qw,wx,wy,wz\n")
        for minute in range(rows // MINUTE):
            file.write(str(np.datetime64(START // 60 + minute, "m")).join(["", *lines]))
    return path


def _bag(folder: Path, rows: int) -> Path:
    bodies = [struct.pack("<4d72x3d168x", *row) for row in _minute()]
    with (path := folder / "log.mcap").open("wb") as file:
        writer = Writer(file)
        writer.start()
        schema = writer.register_schema("sensor_msgs/msg/Imu", "", b"")
        channel = writer.register_channel("/imu", "cdr", schema)
        for i in range(rows):
            head = struct.pack(
                "<4siII4s", b"\0\1\0\0", START + i // 100, i % 100 * 10**7, 4, b"imu"
            )
            writer.add_message(channel, i, head + bodies[i % MINUTE], i)
        writer.finish()  # type: ignore[no-untyped-call]
    return path


KINDS: dict[str, Callable[[Path, int], Path]] = {
    "CSV with ISO dates": _csv,
    "the same with units in the cells": lambda folder, rows: _csv(folder, rows, " °/s"),
    "MCAP bag of Imu messages": _bag,
}

if __name__ == "__main__":
    most = int(sys.argv[1]) if sys.argv[1:] else DAY
    for name, write in KINDS.items():
        for size in (most // 10, most):
            with TemporaryDirectory() as scratch:
                command = [sys.executable, "-c", READ, str(write(Path(scratch), size))]
                count, seconds, memory = map(float, subprocess.check_output(command).split())
            print(
                f"{name}: {count:,.0f} rows in {seconds:.1f} s of CPU and {memory:.2f} GB",
                flush=True,
            )
