"""Every shipped scenario with its exported C in the loop, against the same with its Python.

    python -m benchmarks.c_agreement [PREFIX...]

A loop that is chaotic amplifies the last bit, so any run that differs is also compared step by
step: the C is given the inputs that were recorded from the Python source.
"""

import ctypes
import sys
import tempfile
from pathlib import Path

import numpy as np

import attitude_lab
from attitude_lab.flight_code.library import load_library
from attitude_lab.flight_code.project import flight_code_of
from attitude_lab.flight_code.vectors import RELATIVE, record
from attitude_lab.scenario.catalog import shipped
from attitude_lab.scenario.model import Scenario, load
from benchmarks.measure import show


def closed_loop(name: str, scenario: Scenario, folder: Path) -> float:
    """The greatest difference in any channel, over that channel's greatest size."""
    python, c = attitude_lab.simulate(name), attitude_lab.simulate(name, flight_code=folder)
    if (python.summary["status"], python.summary["steps"]) != (
        c.summary["status"],
        c.summary["steps"],
    ):
        return np.inf
    worst = 0.0
    for channel in scenario.layout.channels.values():
        one, other = (np.array([r.telemetry[n] for n in channel.columns]) for r in (python, c))
        worst = max(worst, np.abs(one - other).max() / (np.abs(one).max() or 1.0))
    return worst


def step_by_step(scenario: Scenario, folder: Path) -> float:
    """The same for the outputs, when the C is given recorded inputs."""
    code = flight_code_of(scenario)
    vectors, computer = (
        record(scenario, code, scenario.steps + 1),
        load_library(folder, code.interface),
    )
    (function, state), scales = (
        computer.native,
        vectors.tolerances(code.interface.outputs) / RELATIVE,
    )
    addresses = [
        ctypes.c_void_p(a)
        for a in (state, computer.inputs.ctypes.data, computer.outputs.ctypes.data)
    ]
    worst = 0.0
    for computer.inputs[:], outputs, status in zip(*vectors, strict=True):
        if function(*addresses) != status:
            return np.inf
        worst = max(worst, np.max(np.abs(computer.outputs - outputs) / scales))
    return worst


def main() -> None:
    """Print each scenario that is not the same to the last bit, and the counts."""
    differences = []
    for name in (name for name in shipped() if name.startswith(tuple(sys.argv[1:]) or "")):
        scenario = load(name)
        if not scenario.flight.is_commanded:
            continue
        with tempfile.TemporaryDirectory() as work:
            code = flight_code_of(scenario)
            Path(work, "attitude.h").write_text(code.header, encoding="utf-8")
            Path(work, "attitude.c").write_text(code.source, encoding="utf-8")
            differences.append(difference := closed_loop(name, scenario, Path(work)))
            if difference > 0.0:
                show(f"{name}: closed loop", difference, most=RELATIVE)
            if difference > RELATIVE:
                show(f"{name}: step by step", step_by_step(scenario, Path(work)), most=RELATIVE)
    show("scenarios", len(differences))
    show("of these, the same to the last bit", differences.count(0.0))
    show("within 1e-9", sum(each <= RELATIVE for each in differences))


if __name__ == "__main__":
    main()
