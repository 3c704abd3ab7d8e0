"""attitude simulate"""

import signal
from argparse import Namespace
from collections.abc import Iterator

from attitude_control.kernel import Array
from attitude_lab.results.files import check_csv, claim_folder, digest
from attitude_lab.scenario.catalog import overrides
from attitude_lab.scenario.model import load
from attitude_lab.simulation.opening import open_simulation
from attitude_lab.simulation.run import Simulation
from attitude_lab.terminal import conclude, progress_bar


def main(arguments: Namespace) -> int:
    """Fly in this process. An interrupt keeps the data so far."""
    scenario = load(arguments.scenario, overrides(arguments.set))
    with open_simulation(scenario, arguments.flight_code, arguments.flight_computer) as simulation:
        return _fly(simulation, arguments)


def _fly(simulation: Simulation, arguments: Namespace) -> int:
    scenario = simulation.scenario
    out = arguments.out and claim_folder(arguments.out, scenario.name)
    check_csv(arguments.csv)

    def blocks() -> Iterator[Array]:
        def stop(number: int, _: object) -> None:
            simulation.stop(f"interrupted by {signal.Signals(number).name}")

        earlier = {n: signal.signal(n, stop) for n in (signal.SIGINT, signal.SIGTERM)}
        with progress_bar(scenario.name, scenario.duration) as advance:
            for rows in simulation.blocks():
                advance(rows[-1, 0] if len(rows) else 0.0)
                yield rows
        for number, handler in earlier.items():
            signal.signal(number, handler)

    summary = digest(scenario, blocks(), simulation.ending, out, arguments.csv)
    return conclude(scenario, summary, out, arguments.json)
