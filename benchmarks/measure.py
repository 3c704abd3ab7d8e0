"""Timing a call or a whole command, and printing a figure beside its target."""

import math
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

SCENARIOS = Path(__file__).with_name("scenarios")
THREE_WHEELS = str(SCENARIOS / "three-wheels.yaml")
FOUR_VSCMGS = str(SCENARIOS / "four-vscmgs.yaml")
MISSION = str(SCENARIOS / "mission.yaml")
ATTITUDE = [sys.executable, "-m", "attitude_lab"]
LOOK_SECONDS = 0.25  # between two looks at the memory; a hundredth of the time so far, if longer


class Cost(NamedTuple):
    """What a command took. Memory is the sum over its processes, with shared pages counted once."""

    seconds: float
    megabytes: dict[float, float]  # by the seconds since the start
    stdout: str
    stderr: str

    @property
    def peak(self) -> float:
        """The most memory, in MB."""
        return max(self.megabytes.values())


def seconds(action: Callable[[], object]) -> float:
    """The wall time of a call."""
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def attitude(*arguments: object, watched: bool = True, cache: str | None = None) -> Cost:
    """Run a command of `attitude` in a scratch folder. Watching its memory takes some time."""
    megabytes: dict[float, float] = {}
    finished = threading.Event()

    def watch(process: psutil.Process) -> None:
        while not finished.wait(max(LOOK_SECONDS, (time.perf_counter() - started) / 100)):
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                used = sum(each.memory_full_info().pss for each in family)
                megabytes[time.perf_counter() - started] = used / 1e6

    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        process = psutil.Popen(
            [*ATTITUDE, *map(str, arguments)],
            cwd=folder,
            env=os.environ | ({"XDG_CACHE_HOME": cache} if cache else {}),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        if watched:
            threading.Thread(target=watch, args=(process,), daemon=True).start()
        stdout, stderr = process.communicate()
        took = time.perf_counter() - started
        finished.set()
    if process.returncode:
        raise SystemExit(f"attitude {arguments[0]} failed:\n{stderr}")
    return Cost(took, megabytes, stdout, stderr)


def show(
    label: str, value: float, unit: str = "", least: float = -math.inf, most: float = math.inf
) -> None:
    """Print a figure, with its target if it has one."""
    target = f"at least {least:g}" if least > -math.inf else f"at most {most:g}"
    verdict = f"{target}: {'met' if least <= value <= most else 'MISSED'}"
    number = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    aimed = least > -math.inf or most < math.inf
    print(f"  {label:<56}{number:>10} {unit:<8}{verdict if aimed else ''}".rstrip(), flush=True)


def show_ratios(label: str, ratios: np.ndarray, least: float) -> None:
    """Print the median of some rounds, and their range."""
    spread = f"{ratios.min():.3g} to {ratios.max():.3g}"
    show(f"{label} ({spread})", float(np.median(ratios)), least=least)
