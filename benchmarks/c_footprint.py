"""What exported C takes on a Cortex-M4F, which computes its doubles in software.

    python -m benchmarks.c_footprint [SCENARIO...]

Flash and RAM are those of a whole firmware at -Os: the flight software, libm, the link to the host
and the start-up code, but neither the tables nor the self-test. The stack is the deepest chain in
the compiler's call graph, with an allowance for libm, and beside it what a flight under QEMU used.
Instructions are counted by QEMU over the first steps of the scenario.
"""

import os
import re
import subprocess
import sys
import tempfile
from contextlib import closing
from functools import cache
from pathlib import Path

from attitude_lab.flight_code import emulator
from attitude_lab.flight_code.board import Board
from attitude_lab.flight_code.computer import StandIn
from attitude_lab.flight_code.port import Port, read_address
from attitude_lab.flight_code.project import flight_code_of, project_files, write_project
from attitude_lab.scenario.catalog import shipped
from attitude_lab.scenario.model import load
from attitude_lab.simulation.run import Simulation
from benchmarks.measure import show

MISSION, STEPS = "mission-cubesat", 200
LIBM_STACK = 1024  # bytes; newlib's sine of a huge angle takes most of this
SOURCES = [name for name in emulator.FIRMWARE if "self_test" not in name]


def one_for_each_law() -> dict[str, str]:
    """A shipped scenario for each controller and each steering law."""
    chosen: dict[str, str] = {}
    seen: set[str] = set()
    for name in shipped():
        plan = load(name).flight
        laws = [each.type for each in (plan.controller, plan.steering) if each]
        if not (plan.modes or plan.estimator or seen.issuperset(laws)):
            chosen[name] = " + ".join(laws)
            seen.update(laws)
    return chosen


def deepest_stack(folder: Path) -> int:
    """In bytes, from the call graph. There is no recursion, and no call through a pointer."""
    graph = "".join(path.read_text(encoding="utf-8") for path in folder.glob("*.ci"))
    sizes = dict(re.findall(r'title: "([^"]+)" label: "[^"]*\\n(\d+) bytes', graph))
    calls = re.findall(r'sourcename: "([^"]+)" targetname: "([^"]+)"', graph)

    @cache
    def depth(function: str) -> int:
        below = (depth(callee) for caller, callee in calls if caller == function)
        return int(sizes.get(function, 0)) + max(below, default=0)

    return depth("reset") + LIBM_STACK


def footprint(name: str) -> dict[str, float]:
    """The sizes in kB of 1024 bytes, and the instructions of a step."""
    scenario = load(name)
    scenario = load(name, {"duration": STEPS * scenario.period, "expect": None})
    code = flight_code_of(scenario)
    with tempfile.TemporaryDirectory() as work:
        write_project(folder := Path(work), project_files(scenario, code))
        options = "-DATTITUDE_NO_SELF_TEST", "-fcallgraph-info=su"
        firmware = emulator.build_firmware(folder, SOURCES, *options)
        listing = subprocess.check_output(["arm-none-eabi-size", "-A", firmware], text=True)
        size = {key: int(n) for key, n in re.findall(r"(?m)^\.(\S+) +(\d+)", listing)}
        stack = deepest_stack(folder)
        with emulator.running(firmware) as place:
            address = read_address("qemu")._replace(tcp=place)
            with closing(Port(address)) as port:
                board = Board(port, address, code)
                simulation = Simulation(
                    scenario, stand_in=StandIn(board.computer, scenario.vehicle)
                )
                assert sum(map(len, simulation.blocks())) == STEPS + 1, simulation.ending
                usage = board.usage()
    flash = size["text"] + size.get("ARM.exidx", 0) + size["data"] - code.tables.nbytes
    return {
        "flash": flash / 1024,
        "RAM": (size["data"] + size["bss"] + stack) / 1024,
        "stack": stack / 1024,
        "used": usage.stack / 1024,
        "mean": usage.mean_ticks * emulator.INSTRUCTIONS_PER_TICK,
        "most": usage.most_ticks * emulator.INSTRUCTIONS_PER_TICK,
    }


def main() -> None:
    """A row for each law, and then the mission against its budget."""
    if missing := emulator.missing_tools():
        print(f"  skipped: {missing}")
        return
    os.environ["NUMBA_DISABLE_JIT"], earlier = "1", os.environ.get("NUMBA_DISABLE_JIT", "0")
    cases = dict.fromkeys(sys.argv[1:], "") or one_for_each_law() | {MISSION: "filter and modes"}
    print(f"  {'':<62}flash   RAM  stack (used) in kB  instructions: mean, most")
    for name, laws in cases.items():
        f = footprint(name)
        sizes = f"{f['flash']:5.1f} {f['RAM']:5.1f} {f['stack']:5.1f} ({f['used']:4.1f})"
        print(f"  {name:<26}{laws:<36}{sizes} {f['mean']:19,.0f} {f['most']:11,.0f}", flush=True)
        if name == MISSION:
            show(f"{MISSION}: flash", f["flash"], "kB", most=128)
            show(f"{MISSION}: RAM, with the stack", f["RAM"], "kB", most=32)
    os.environ["NUMBA_DISABLE_JIT"] = earlier


if __name__ == "__main__":
    main()
